"""Coefficients and sums as bytes. The first byte is the version; every release reads all earlier versions.

Version 1 of a coefficient, whose parts are those of `RationalFunction`, with all numbers little-endian:

    byte 1 | numerator: polynomial | the denominator's content: polynomial | the rest of the denominator: polynomial

    polynomial = number of coefficients: count | bytes in each: count | signed coefficients, constant term first
    count      = one byte below 255, or 255 and four bytes

Version 2 of a coefficient is only for one that depends on the ratios of several masses. It is byte 2 and then,
compressed with zlib, the JSON of `MassFunction.listed`.

Version 1 of a sum is byte 1 and then, compressed with zlib: count | label in ASCII | count | coefficient, repeated.
"""

import json
import zlib
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache
from math import gcd
from struct import Struct

from reductions.algebra.multivariate import MassFunction
from reductions.algebra.rational import RationalFunction
from reductions.errors import BubblesError

VERSION = 1
_WITH_MASSES = 2
_LONG_COUNT = 255
_CODES = {1: "b", 2: "h", 4: "i", 8: "q"}


class EncodingError(BubblesError):
    """The bytes are not what `encode` writes."""


def _count(number: int) -> bytes:
    return bytes([number]) if number < _LONG_COUNT else bytes([_LONG_COUNT]) + number.to_bytes(4, "little")


def _read_count(data: bytes, position: int) -> tuple[int, int]:
    if data[position] < _LONG_COUNT:
        return data[position], position + 1
    return int.from_bytes(data[position + 1 : position + 5], "little"), position + 5


def _polynomial(entries: Sequence[int]) -> bytes:
    width = max(map(abs, entries), default=0).bit_length() // 8 + 1
    body = [entry.to_bytes(width, "little", signed=True) for entry in entries]
    return b"".join([_count(len(body)), _count(width), *body])


@cache
def _layout(length: int, width: int) -> Struct:
    return Struct(f"<{length}{_CODES[width]}")


def _read_integers(data: bytes, position: int) -> tuple[list[int], int]:
    length, width = data[position], data[position + 1]
    if _LONG_COUNT in (length, width):
        length, position = _read_count(data, position)
        width, position = _read_count(data, position)
    else:
        position += 2
    end = position + length * width
    if end > len(data):
        raise IndexError
    if width in _CODES and length < _LONG_COUNT:
        return [*_layout(length, width).unpack_from(data, position)], end
    from_bytes = int.from_bytes
    return [from_bytes(data[at : at + width], "little", signed=True) for at in range(position, end, width)], end


@lru_cache(maxsize=1 << 15)
def _read_primitive(data: bytes) -> list[int]:
    entries, end = _read_integers(data, 0)
    if end != len(data) or entries[-1] <= 0:
        raise ValueError
    return entries


@lru_cache(maxsize=1 << 14)
def _read_denominator(data: bytes) -> tuple[int, ...]:
    (content,), position = _read_integers(data, 0)
    if content <= 0:
        raise ValueError
    return tuple([content * entry for entry in _read_primitive(data[position:])])


@lru_cache(maxsize=1 << 15)
def _is_nonlinear(primitive: bytes) -> bool:
    return bool(RationalFunction(1, _read_primitive(primitive)).nonlinear_factors())


@lru_cache(maxsize=1 << 15)
def _denominator(entries: tuple[int, ...]) -> tuple[bytes, bytes]:
    """Its content, and the rest."""
    content = gcd(*entries)
    return _polynomial([content]), _polynomial([entry // content for entry in entries])


def _parts(function: RationalFunction) -> tuple[bytes, bytes, bytes, bytes]:
    top, bottom = function.integers()
    return bytes([VERSION]), _polynomial(top), *_denominator(bottom)


def encode_and_flag(function: RationalFunction) -> tuple[bytes, bool]:
    """The bytes, and whether the denominator has a factor that is not linear in d."""
    if type(function) is MassFunction:
        return encode(function), bool(function.nonlinear_factors())
    parts = _parts(function)
    return b"".join(parts), _is_nonlinear(parts[-1])


def encode(function: RationalFunction) -> bytes:
    if type(function) is MassFunction:
        return bytes([_WITH_MASSES]) + zlib.compress(json.dumps(function.listed()).encode(), 1)
    return b"".join(_parts(function))


def _check_version(data: bytes) -> None:
    if data and data[0] != VERSION:
        raise EncodingError(f"its encoding has version {data[0]}, so it is damaged or from a later release of Bubbles")


def decode(data: bytes) -> RationalFunction:
    try:
        if data and data[0] == _WITH_MASSES:
            return MassFunction.from_listed(json.loads(zlib.decompress(data[1:])))
        _check_version(data)
        numerator, position = _read_integers(data, 1)
        return RationalFunction.from_integers(tuple(numerator), _read_denominator(data[position:]))
    except (IndexError, ValueError, TypeError, zlib.error):
        raise EncodingError("its bytes are not a rational function") from None


def encode_sum(summands: Mapping[str, RationalFunction]) -> bytes:
    """Coefficients by the label of their integral."""
    # A long sum has few distinct coefficients.
    distinct = {id(value): value for value in summands.values()}
    encoded = {key: _field(encode(value)) for key, value in distinct.items()}
    fields = [_field(label.encode("ascii")) + encoded[id(summands[label])] for label in sorted(summands)]
    return bytes([VERSION]) + zlib.compress(b"".join(fields), 1)


def _field(data: bytes) -> bytes:
    return _count(len(data)) + data


def _fields(data: bytes) -> Iterator[bytes]:
    position = 0
    while position < len(data):
        length, start = _read_count(data, position)
        position = start + length
        yield data[start:position]


def decode_sum(data: bytes) -> dict[str, RationalFunction]:
    _check_version(data)
    try:
        fields = _fields(zlib.decompress(data[1:]))
        return {label.decode("ascii"): decode(value) for label, value in zip(fields, fields, strict=True)}
    except (zlib.error, ValueError):
        raise EncodingError("its bytes are not a sum of integrals") from None
