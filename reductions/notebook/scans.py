"""A scan in Python: the values at many points, as NumPy arrays."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from reductions.errors import InputError
from reductions.export.values import writer_named
from reductions.notebook.questions import as_keywords

if TYPE_CHECKING:
    from reductions.notebook.values import Value


class Scan:
    """What `evaluate` gives if one symbol is set to an array, a list or a range. `scan[n]` is the Value at a point."""

    def __init__(self, values: Sequence["Value"]) -> None:
        self._values = values

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, number: int) -> "Value":
        return self._values[number]

    @property
    def points(self) -> NDArray[np.float64]:
        """The numbers that the scanned symbol takes."""
        return np.array([float(point[1]) for each in self._values if (point := each._evaluation.request.point)])

    @property
    def coefficients(self) -> dict[int, NDArray[np.float64 | np.complex128]]:
        """For each power of epsilon, its coefficient at all points, in floats. No other symbol may be left."""
        rows = [{n: x.subs(each.constants) for n, x in each.coefficients.items()} for each in self._values]
        if left := sorted({str(name) for row in rows for each in row.values() for name in each.free_symbols}):
            raise InputError(f"an array holds only numbers; give {', '.join(left)} with set=")
        arrays = {n: np.array([complex(row.get(n, 0)) for row in rows]) for n in sorted(set().union(*rows))}
        return {power: array if array.imag.any() else array.real for power, array in arrays.items()}

    def write(self, format: str, *, short_input: bool = False) -> str:
        """The text that `bubbles evaluate --format FORMAT` writes."""
        return "".join(writer_named(format, short_input)([each._evaluation for each in self._values]))

    def __repr__(self) -> str:
        return as_keywords(self.write("text"))
