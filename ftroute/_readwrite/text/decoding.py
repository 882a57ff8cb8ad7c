"""The one place where a file becomes text: decompressed, decoded, with plain line ends."""

import bz2
import codecs
import gzip
import io
import os
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from ftroute._errors import FileError, FormatError, ParameterError
from ftroute._limits import MAX_DECOMPRESSED_BYTES, MAX_FILE_BYTES, check_limit
from ftroute._notation.spelling import compose
from ftroute._wording import place, quoted

# The encodings that a byte-order mark stands for.
_MARKED = ("utf-8-sig", "utf-16", "utf-32")
# Without a mark, these show by the zero bytes in their spaces, digits and Latin letters.
_WIDE = ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
_NOT_TEXT = {
    b"\x89FTR": "a saved network; open it with ftroute.load_network",
    b"PK\x03\x04": "a zip archive or a workbook; unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Office document; save the sheet as CSV",
    b"\xfd7zXZ": "compressed with xz; unpack it, or compress it with gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or compress it with gzip",
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "mac-roman", "cp932", "gbk")
_DECLARATION = re.compile(rb"\s*+<\?xml[^>]{0,100}?encoding\s*=\s*[\"']([\w.-]+)")
# Other code pages, read as cp1252, show as rare symbols or as long runs of accented letters.
_NOT_WESTERN = re.compile(
    r"[^\0-\x7f\xa0§©«®°²´µ·º»À-ÿŒœŠšŽž\u2013-\u201e•…€™]|[^\0-\x7f]{4}"  # noqa: RUF001
)

Mend = Callable[[str], str]


@dataclass(frozen=True)
class Text:
    """A file's content, its name for messages, and what was guessed in decoding it."""

    origin: str
    content: str
    notices: tuple[str, ...] = ()
    # Set for a workbook's sheet, whose cells need no guessing.
    delimiter: str | None = None
    # For a workbook too: this sheet's name, and those of the rest.
    sheet: str = ""
    other_sheets: tuple[str, ...] = ()
    # Holds the JSON value from when a format is recognized by it until a reader takes it.
    peeked: list[Any] = field(default_factory=list, init=False, compare=False, repr=False)

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number, without ever holding them all."""
        start, number = 0, 1
        while start < len(self.content):
            end = self.content.find("\n", start + 2**16)
            end = len(self.content) if end < 0 else end
            block = self.content[start:end].split("\n")
            yield from enumerate(block, number)
            start, number = end + 1, number + len(block)

    @property
    def extension(self) -> str:
        """The end of the file's name, such as ".csv", without that of its compression."""
        return PurePath(self.origin.lower().removesuffix(".gz").removesuffix(".bz2")).suffix

    def line_at(self, offset: int) -> int:
        """The number of the line that holds the character at `offset`."""
        return self.content.count("\n", 0, offset) + 1


def read_text(path: str | os.PathLike[str], encoding: str | None = None) -> Text:
    """Read a file, which may be compressed. `encoding` applies if it has no byte-order mark."""
    return decode_text(read_bytes(path), os.fsdecode(path), encoding)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """What the file at `path` holds, within the limit on size."""
    origin = os.fsdecode(path)
    try:
        with open(path, "rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            check_limit(origin, size, MAX_FILE_BYTES, "bytes in a file")
            return _read_at_most(stream, MAX_FILE_BYTES, origin, "bytes in a file")
    except (OSError, ValueError) as error:
        raise FileError(f"cannot read {origin}: {getattr(error, 'strerror', error)}") from error


def decode_text(data: bytes, origin: str, encoding: str | None = None, mend: Mend = str) -> Text:
    """A file's bytes as text. A zero byte is refused, unless `mend` takes it out."""
    data = _decompress(data, origin)
    for signature, what in _NOT_TEXT.items():
        if data.startswith(signature):
            raise FormatError(f"{origin} is {what}")
    content, notices = _decode(data, origin, encoding, mend)
    content = mend(content).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Files joined end to end have a mark at each seam, and DOS tools end a file with Ctrl-Z.
    text = Text(origin, compose(content.replace("\ufeff", "").removesuffix("\x1a")), notices)
    if (offset := text.content.find("\0")) >= 0:
        raise FormatError(
            f"{place(origin, text.line_at(offset))}: a zero byte, so this is not text; "
            "if it is, name its encoding with --encoding"
        )
    return text


def _read_at_most(stream: io.BufferedIOBase, limit: int, origin: str, unit: str) -> bytes:
    blocks, size = [], 0
    while block := stream.read(2**20):
        blocks.append(block)
        size += len(block)
        check_limit(origin, size, limit, unit)
    return b"".join(blocks)


def _decompress(data: bytes, origin: str) -> bytes:
    stream: io.BufferedIOBase
    if data.startswith(b"\x1f\x8b"):
        stream = gzip.GzipFile(fileobj=io.BytesIO(data))
    elif re.match(rb"BZh[1-9]1AY&SY", data):
        stream = bz2.BZ2File(io.BytesIO(data))
    else:
        return data
    try:
        with stream:
            return _read_at_most(stream, MAX_DECOMPRESSED_BYTES, origin, "bytes once decompressed")
    except (OSError, EOFError, zlib.error) as error:
        raise FormatError(f"{origin}: the compressed data is damaged or cut off") from error


def _decode(
    data: bytes, origin: str, encoding: str | None, mend: Mend
) -> tuple[str, tuple[str, ...]]:
    if encoding is not None and not _is_encoding(encoding):
        raise ParameterError(f"unknown --encoding {quoted(encoding)}; try utf-8 or cp1252")
    has_zeros = b"\0" in data and "\0" in mend(data.decode("latin-1"))
    if not (encoding or has_zeros):
        # UTF-8 is not left to chardet, which takes some of it for binary, and is slow to load.
        with suppress(UnicodeDecodeError):
            return data.decode(), ()
    import chardet

    # With more code pages to choose from, a short file's Tromsø becomes Tromsř.
    choices = (*_MARKED, *(_WIDE if has_zeros else ()), "cp1252")
    # chardet needs a few letters, and swaps UTF-16's bytes if a terminal's controls are many.
    sample = re.sub(rb"[\a\b\x1b]", b" ", data * 4 if len(data) < 16 else data[:8192])
    guess = chardet.detect(
        sample,
        max_bytes=4096,
        include_encodings=choices,
        empty_input_encoding=None,
        compat_names=False,
    )["encoding"]
    if guess not in _MARKED and (named := encoding or _declared(data)):
        return _decode_as(named, data, origin), ()
    if guess and guess != "cp1252":
        return _decode_as(guess, data, origin), ()
    return _decode_as_western(data, origin)


def _declared(data: bytes) -> str | None:
    """The code page that an XML file's first line names."""
    name = match[1].decode() if (match := _DECLARATION.match(data)) else ""
    return name if _is_encoding(name) and not name.lower().startswith("utf") else None


def _is_encoding(name: str) -> bool:
    try:
        "a".encode(name)
        return not re.search("escape|punycode|idna|utf-7", codecs.lookup(name).name)
    except (LookupError, ValueError):
        return False


def _decode_as(encoding: str, data: bytes, origin: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise FormatError(
            f"{place(origin, line)}: not valid {encoding}; the file is damaged, "
            "or needs another --encoding"
        ) from error


def _decode_as_western(data: bytes, origin: str) -> tuple[str, tuple[str, ...]]:
    """Read cp1252, with a notice. Refuse what that garbles: another code page, or part UTF-8."""
    try:
        # This is UTF-8 with a zero byte, and will be refused for that.
        return data.decode(), ()
    except UnicodeDecodeError as error:
        offset = error.start
    line = max(data.count(b"\n", 0, offset), data.count(b"\r", 0, offset)) + 1
    before = re.split(rb"[^A-Za-z]", data[max(0, offset - 12) : offset])[-1]
    word = before + re.split(rb"[\0-?]", data[offset : offset + 16])[0]
    content = data.decode("cp1252", "replace")
    partly_utf8 = not data.decode("utf-8", "ignore").isascii()
    if not partly_utf8 and not _NOT_WESTERN.search(content):
        return content, (
            f"{place(origin, line)}: not UTF-8, so read as cp1252, which gives "
            f"{word.decode('cp1252')!r}; --encoding names another code page",
        )
    readings = {word.decode(page, "replace"): page for page in reversed(_CODE_PAGES)}
    choices = [f"{page} gives {text!r}" for text, page in readings.items() if "\ufffd" not in text]
    raise FormatError(
        f"{place(origin, line)}: not UTF-8; name the file's code page with --encoding "
        f"({', '.join(sorted(choices))})"
    )
