"""Writes a report's files."""

from pathlib import Path


def write_file(path: Path, content: str | bytes) -> None:
    """Make the folder if need be. An `OSError` names the path, which that of a full disk does not."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    except OSError as error:
        error.filename = error.filename or str(path)
        raise
