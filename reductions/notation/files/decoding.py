"""Decodes bytes to text, however the file was saved."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Iterator
from functools import partial
from typing import IO

from reductions.errors import InputError
from reductions.notation import limits

BLOCK_BYTES = 1 << 20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMPRESSIONS = {b"\x1f\x8b": ("gzip", gzip), b"BZh": ("bzip2", bz2), b"\xfd7zXZ\0": ("xz", lzma)}
_CONTAINERS = {
    b"PK\x03\x04": "zip, Word or Excel",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"%PDF": "PDF",
    b"{\\rtf": "RTF",
    b"(* Content-type: application/vnd.wolfram.mathematica": "Mathematica notebook",
}
_LINE_END = re.compile(r"\r+\n|[\r\x85\u2028\u2029]")


def decode(data: bytes, limit: int = limits.MAX_CHARACTERS) -> str:
    """Text with \\n as its line end. Bytes that are not UTF-8 become U+FFFD, which only a comment can hold.

    A compressed file may unpack to `limit` bytes.
    """
    return "".join(decoded_blocks(io.BytesIO(data), limit))


def whole_text(file: IO[bytes]) -> str:
    """As `decode`, for a file of any size. One that is too long is refused before all of it is in memory."""
    blocks, length = [], 0
    for block in decoded_blocks(file, limits.MAX_LONG_SUM_BYTES):
        if (length := length + len(block)) > limits.MAX_CHARACTERS:
            raise InputError(f"the text is longer than the limit of {limits.MAX_CHARACTERS:,} characters")
        blocks.append(block)
    return "".join(blocks)


def decoded_blocks(file: IO[bytes], limit: int) -> Iterator[str]:
    """As `decode`, a block at a time."""
    blocks = _unpacked(file, limit)
    first = next(blocks, b"")
    for start, kind in _CONTAINERS.items():
        if first.startswith(start):
            raise InputError(f"this is a {kind} file; give plain text")
    decoder = codecs.getincrementaldecoder(_encoding(first))(errors="replace")
    text = decoder.decode(first).lstrip("\ufeff")
    for block in blocks:
        # What these last characters mean depends on what follows them.
        whole = text.rstrip("\r\0\x1a")
        yield _with_line_feeds(_without_zeros(whole))
        text = text[len(whole) :][:BLOCK_BYTES] + decoder.decode(block)
    yield _with_line_feeds(_without_zeros((text + decoder.decode(b"", final=True)).rstrip("\0\x1a")))


def _without_zeros(text: str) -> str:
    if "\0" in text:
        raise InputError("this is a binary file; give plain text")
    return text


def prepared(text: str | bytes, limit: int) -> str:
    """The text in which errors have their places."""
    if len(text) <= 4 * limit and isinstance(text, bytes):
        text = decode(text, limit)
    if isinstance(text, bytes) or len(text) > limit:
        raise InputError(f"the text is longer than the limit of {limit:,} characters")
    return _with_line_feeds(text.lstrip("\ufeff").rstrip("\0\x1a"))


class _Rejoined(io.RawIOBase):
    """A file whose beginning has been read already."""

    def __init__(self, beginning: bytes, rest: IO[bytes]) -> None:
        self._beginning, self._rest = io.BytesIO(beginning), rest

    def read(self, size: int = -1) -> bytes:
        return self._beginning.read(size) or self._rest.read(size)


def _unpacked(file: IO[bytes], limit: int) -> Iterator[bytes]:
    block = file.read(BLOCK_BYTES)
    packing = next((each for start, each in _COMPRESSIONS.items() if block.startswith(start)), None)
    if packing is None:
        yield block
        yield from iter(partial(file.read, BLOCK_BYTES), b"")
        return
    (name, module), size = packing, 0
    try:
        with module.open(_Rejoined(block, file)) as unpacking:
            while block := unpacking.read(BLOCK_BYTES):
                if (size := size + len(block)) > limit:
                    raise InputError(f"this {name} file unpacks to more than the limit of {limit:,} bytes")
                yield block
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        raise InputError(f"this {name} file is damaged or cut off") from None


def _with_line_feeds(text: str) -> str:
    return text if text.isascii() and "\r" not in text else _LINE_END.sub("\n", text.replace("\r\n", "\n"))


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Formulas are mostly ASCII, so wide encodings without a mark show by where their zero bytes are.
    start = data[:4000]
    zeros = tuple(2 * start[offset::4].count(0) > len(start[offset::4]) for offset in range(4))
    return {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }.get((zeros[0], zeros[1], zeros[2], zeros[3]), "utf-8")
