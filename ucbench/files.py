"""Writes files so that a target is replaced whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a draft to write, which takes the place of `path` once the block has ended without an error.

    The draft has the target's suffix, and missing folders are made. A link keeps pointing at the file, and
    the file keeps its permissions. An `OSError` names `path`, which that of a full disk does not.
    """
    draft = None
    try:
        if path.exists() and not path.is_file():  # a pipe or a device has nothing to lose
            yield path
            return
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists():
            target.open("ab").close()  # renaming would pass over a protection against writing
        draft = target.with_name(f".{os.urandom(6).hex()}{path.suffix}")
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        error.filename, error.filename2 = str(path), None
        error.strerror = error.strerror or " ".join(map(str, error.args))
        raise
    finally:
        if draft:
            with suppress(OSError):
                draft.unlink()


def write_file(path: Path, content: str | bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
