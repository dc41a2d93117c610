"""Writes files into a folder without replacing any."""

from pathlib import Path

from ucbench.model.errors import InputError


def occupied(folder: Path, files: dict[str, bytes]) -> list[str]:
    """The names under which the folder has something else already."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file, not a folder")

    def differs(path: Path, content: bytes) -> bool:
        return path.read_bytes() != content if path.is_file() else path.exists() or path.is_symlink()

    return [name for name, content in files.items() if differs(folder / name, content)]


def write_missing(folder: Path, files: dict[str, bytes]) -> list[Path]:
    """Write the files that are not there yet, and return their paths."""
    written = []
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() or path.is_symlink():
            continue
        file = path.open("xb")
        try:
            with file:
                file.write(content)
        except OSError:
            # Half a file would be kept as the user's own the next time.
            path.unlink()
            raise
        written.append(path)
    return written
