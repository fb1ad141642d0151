"""Stored coefficients straight to text, many at once. A long table would spend its time on making objects of them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reductions.kernels import inlined, kernel, subroutine
from reductions.storage.encoding import VERSION

_PLUS, _MINUS, _TIMES, _POWER, _OPEN, _CLOSE, _COMMA, _END, _D, _DIGIT = b"+-*^(),\nd0"
_BILLION = 10**9
_LETTERS_A_BYTE = 12


class _Page(NamedTuple):
    text: NDArray
    filled: NDArray
    limbs: NDArray
    """Room for one integer, in base 10^9."""


@inlined
def _put(page: _Page, letter: int) -> None:
    page.text[page.filled[0]] = letter
    page.filled[0] += 1


@inlined
def _put_number(page: _Page, number: int, least_digits: int) -> None:
    digits, beyond = 1, 10
    while number >= beyond or digits < least_digits:
        digits, beyond = digits + 1, beyond * 10
    for place in range(digits - 1, -1, -1):
        page.text[page.filled[0] + place] = _DIGIT + number % 10
        number //= 10
    page.filled[0] += digits


@inlined
def _load_magnitude(page: _Page, data: NDArray, start: Any, width: Any) -> int:
    """Returns its number of limbs. Minus an integer is its complement plus 1."""
    flip, count = 255 * (data[start + width - 1] >> 7), 0
    for place in range(width - 1, -1, -1):
        carry = np.int64(data[start + place] ^ flip) + (flip > 0 and place == 0)
        for limb in range(count):
            carry += page.limbs[limb] << 8
            page.limbs[limb], carry = carry % _BILLION, carry // _BILLION
        if carry:
            page.limbs[count] = carry
            count += 1
    return count


@subroutine
def _put_polynomial(page: _Page, data: NDArray, start: int) -> None:
    """As `polynomial_text` writes it."""
    begun, width = page.filled[0], np.int64(data[start + 1])
    for power in range(np.int64(data[start]) - 1, -1, -1):
        count = _load_magnitude(page, data, start + 2 + power * width, width)
        if not count:
            continue
        is_negative = data[start + 1 + (power + 1) * width] > 127
        if is_negative or page.filled[0] > begun:
            _put(page, _MINUS if is_negative else _PLUS)
        if count > 1 or page.limbs[0] > 1 or not power:
            for limb in range(count - 1, -1, -1):
                _put_number(page, page.limbs[limb], 9 * (limb < count - 1))
            if power:
                _put(page, _TIMES)
        if power:
            _put(page, _D)
        if power > 1:
            _put(page, _POWER)
            _put_number(page, power, 1)


@inlined
def _end_of(data: NDArray, start: int, end: int, most: tuple[int, int]) -> int:
    """That of the polynomial there. Beyond `end`, unless it is whole and short, and its highest term is not zero."""
    if start + 2 > end or not (0 < data[start] <= most[0] and 0 < data[start + 1] <= most[1]):
        return end + 1
    stop, highest = start + 2 + data[start] * data[start + 1], 0
    for place in range(stop - data[start + 1], min(stop, end)):
        highest |= data[place]
    return stop if highest else end + 1


@inlined
def _is_power(data: NDArray, start: int, power: int) -> bool:
    """Whether the polynomial is d^0 or d^1, as asked."""
    is_monic = data[start] == power + 1 and data[start + 1] == 1 and data[start + 2 + power] == 1
    return is_monic and data[start + 2] == 1 - power


@kernel
def _print(data: NDArray, starts: NDArray, most: tuple[int, int], page: _Page) -> None:
    for number in range(len(starts) - 1):
        start, end = starts[number], starts[number + 1]
        content = _end_of(data, start + 1, end, most)
        rest = _end_of(data, content, end, most)
        is_whole = _end_of(data, rest, end, most) == end and data[start] == VERSION and data[content] == 1
        if is_whole and data[rest - 1] < 128 and data[end - 1] < 128:
            _put_polynomial(page, data, start + 1)
            _put(page, _COMMA)
            has_content, has_rest = not _is_power(data, content, 0), not _is_power(data, rest, 0)
            needs_brackets = has_content and has_rest and not _is_power(data, rest, 1)
            if has_content or not has_rest:
                _put_polynomial(page, data, content)
            if has_content and has_rest:
                _put(page, _TIMES)
            if needs_brackets:
                _put(page, _OPEN)
            if has_rest:
                _put_polynomial(page, data, rest)
            if needs_brackets:
                _put(page, _CLOSE)
        _put(page, _END)


def printed(coefficients: Sequence[bytes], most_terms: int, most_bytes: int) -> list[str]:
    """Each as `numerator,denominator`, such as d-1,2*(d^2-4). Empty if it is damaged, or beyond those limits."""
    data, starts = np.frombuffer(b"".join(coefficients), np.uint8), np.cumsum([0, *map(len, coefficients)])
    text = np.empty(_LETTERS_A_BYTE * len(data) + len(starts), np.uint8)
    page = _Page(text, np.zeros(1, np.int64), np.empty(most_bytes, np.int64))
    _print(data, starts, (most_terms, most_bytes), page)
    return text[: page.filled[0]].tobytes().decode("ascii").split("\n")[:-1]
