"""Files of any size in the database. Each is one stream of zlib, cut into the rows of one key."""

import io
import zlib
from collections.abc import Iterator
from itertools import count
from typing import IO, Any

from reductions.errors import BubblesError
from reductions.models import Chunk

BLOCK_BYTES = 4 << 20


def save(key: str, file: IO[bytes]) -> None:
    """Store the rest of the file, in the caller's transaction."""
    compressor, positions = zlib.compressobj(1), count()
    while True:
        block = file.read(BLOCK_BYTES)
        data = compressor.compress(block) if block else compressor.flush()
        if data:
            Chunk.objects.bulk_create([Chunk(key=key, position=next(positions), data=data)], ignore_conflicts=True)
        if not block:
            return


def blocks_of(key: str) -> Iterator[bytes]:
    decompressor = zlib.decompressobj()
    for position in count():
        data = Chunk.objects.filter(key=key, position=position).values_list("data", flat=True).first()
        if data is None:
            raise BubblesError("The file has been deleted.")
        while block := decompressor.decompress(data, BLOCK_BYTES):
            yield block
            data = decompressor.unconsumed_tail
        if decompressor.eof:
            return


class _Stream(io.RawIOBase):
    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks, self._rest = blocks, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._rest = self._rest or memoryview(next(self._blocks, b""))
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size


def opened(key: str) -> IO[bytes]:
    return io.BufferedReader(_Stream(blocks_of(key)))


def delete(*keys: str) -> None:
    Chunk.objects.filter(key__in=keys).delete()
