"""Hands a kernel its arguments as a row of 64-bit words: a number is one, an array its address and its shape."""

import ctypes
import struct
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Layout = tuple[Any, ...]
"""For each value in turn: a number's type; an array's (dtype, axes); or a tuple's (type, length), then its items."""

Entry = Callable[[bytes, bytes, bytes], int]
"""It is given the same words three times: as addresses, as integers and as floats."""

ENTRY = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_char_p, ctypes.c_char_p, ctypes.c_char_p)


def _address(array: Any) -> int:
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(array))  # several times as quick as the line below
    except (TypeError, ValueError):
        return array.ctypes.data


class Call:
    def __init__(self, arguments: tuple[Any, ...]) -> None:
        self._layout: list[Any] = []
        self._words: list[Any] = []
        self._format = "="
        self._copies: list[tuple[NDArray, NDArray]] = []
        self._add(arguments)
        self.layout: Layout = tuple(self._layout)

    def _add(self, value: Any) -> None:
        if isinstance(value, np.ndarray):
            if not value.flags.c_contiguous:
                self._copies.append((value, value := value.copy()))
            self._layout.append((value.dtype, value.ndim))
            self._words += _address(value), *value.shape
            self._format += "Q" + "q" * value.ndim
        elif isinstance(value, tuple):
            self._layout.append((type(value), len(value)))
            for item in value:
                self._add(item)
        else:
            kind = float if isinstance(value, float) else bool if isinstance(value, bool) else int
            self._layout.append(kind)
            self._words.append(value)
            self._format += "d" if kind is float else "q"

    def make(self, entry: Entry) -> int:
        words = struct.pack(self._format, *self._words)
        result = entry(words, words, words)
        for array, copy in self._copies:
            if array.flags.writeable:
                array[...] = copy
        return result
