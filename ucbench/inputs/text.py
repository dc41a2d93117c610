"""Files as text, whatever editor or spreadsheet saved them."""

import codecs
import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ucbench.model.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# UTF-8's mark, and what it becomes when a program takes it for Windows-1252 and saves it again.
_LEADING_MARKS = ("\ufeff", "\u00ef\u00bb\u00bf")
GUESSED_CODE_PAGE = "the file is not UTF-8, and was read as Windows-1252"
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


@dataclass(frozen=True)
class Text:
    text: str  # without byte-order marks, and with "\n" for every line end
    sha256: str  # of the file's bytes
    notices: tuple[str, ...] = ()


@contextmanager
def naming(name: str | Path) -> Iterator[None]:
    """Begin the message of any bad input within with this file's name."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def read_text(path: str | Path, *, limit_bytes: int, encoding: str | None = None) -> Text:
    content = read_bytes(path, limit_bytes=limit_bytes)
    with naming(path):
        text, notices = decode(content, encoding)
    return Text(text, hashlib.sha256(content).hexdigest(), notices)


def read_bytes(path: str | Path, *, limit_bytes: int) -> bytes:
    """A file's content. A pipe works too, and no more than the limit is ever read."""
    try:
        if Path(path).is_dir():
            raise OSError("this is a folder, not a file")
        size = Path(path).stat().st_size
        with Path(path).open("rb") as file:
            content = file.read((size or limit_bytes) + 1) if size <= limit_bytes else b""
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
    if max(size, len(content)) > limit_bytes:
        raise InputError(f"{path}: the file is larger than the limit of {limit_bytes / 2**20:g} MB")
    return content


def decode(content: bytes, encoding: str | None = None) -> tuple[str, tuple[str, ...]]:
    """The text and any notices. A byte-order mark outranks `encoding`, which outranks a guess."""
    known = _unicode_form(content) or encoding
    notices: tuple[str, ...] = ()
    try:
        text = content.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; try cp1252 or cp1250") from None
    except UnicodeError as error:
        if known:
            place = f" at byte {error.start}" if isinstance(error, UnicodeDecodeError) else ""
            raise InputError(f"the file is not valid {known}{place}") from None
        # Byte by byte, so that one stray letter in a UTF-8 file does not garble its other letters.
        text = content.decode(errors="surrogateescape").translate(_WINDOWS_1252)
        notices = (GUESSED_CODE_PAGE,)
    if "\0" in text:
        raise InputError("this is not a text file, or it is damaged (it has zero bytes)")
    while text.startswith(_LEADING_MARKS):
        text = text.removeprefix(_LEADING_MARKS[0]).removeprefix(_LEADING_MARKS[1])
    # CR CR LF is what Python's csv module writes on Windows, unless told otherwise.
    for line_end in ("\r\r\n", "\r\n", "\r"):
        if "\r" in text:
            text = text.replace(line_end, "\n")
    return text.removesuffix("\x1a"), notices


def _unicode_form(content: bytes) -> str | None:
    for mark, form in _MARKS:
        if content.startswith(mark):
            return form
    # UTF-16 without a mark: every other byte of Latin text is zero.
    head = content[:400]
    for form, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > 0.7 * len(high) and low.count(0) < 0.1 * len(low):
            return form
    return None
