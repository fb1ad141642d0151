"""One sector's differential equations at one dimension."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, reduce
from itertools import chain
from operator import mul

from flint import fmpq, fmpz, fmpz_mat, fmpz_poly

from reductions.values.flow.recipe import Derivative

Mobius = tuple[int, int, int, int]
"""s = (a + b t) / (c + d t)."""

_SHORT, _LONG = 6, 25
"""Past 6 terms FLINT multiplies by transforms, which pay only from about 25. Between, a polynomial is cut up."""


@cache
def _substitution(mobius: Mobius, degree: int) -> fmpz_mat:
    top, bottom = fmpz_poly(list(mobius[:2])), fmpz_poly(list(mobius[2:]))
    images = (top**power * bottom ** (degree - power) for power in range(degree + 1))
    return fmpz_mat([[image[power] for power in range(degree + 1)] for image in images])


class Row:
    """leading(s) s d/ds of a master is the sum of polynomial(s) times master. `matrix` has these, leading first."""

    def __init__(self, derivative: Derivative, dimension: fmpq) -> None:
        self.masters = [master for master, _ in derivative.terms]
        polynomials = [[[c * factor for factor in derivative.in_d] for c in derivative.in_s]]
        polynomials += [polynomial for _, polynomial in derivative.terms]
        in_d, self.degree = max(len(each[0]) for each in polynomials), max(map(len, polynomials)) - 1
        powers = [dimension.p**power * dimension.q ** (in_d - 1 - power) for power in range(in_d)]
        rows = []
        for polynomial in polynomials:
            used = len(polynomial[0])
            values = (fmpz_mat(polynomial) * fmpz_mat(used, 1, powers[:used])).entries()
            rows.append(values + [0] * (self.degree + 1 - len(values)))
        self.matrix = fmpz_mat(rows)

    def in_t(self, mobius: Mobius) -> tuple[fmpz_poly, dict[int, fmpz_poly]]:
        """The same for t d/dt."""
        a, b, c, d = mobius
        leading, *others = map(fmpz_poly, (self.matrix * _substitution(mobius, self.degree)).tolist())
        left, right = fmpz_poly([a, b]) * fmpz_poly([c, d]), fmpz_poly([0, b * c - a * d])
        common = left.gcd(right)
        left, right = left // common, right // common
        return leading * left, {master: each * right for master, each in zip(self.masters, others, strict=True)}


def _quotient(series: fmpz_poly, divisor: fmpz_poly, length: int) -> fmpz_poly:
    if divisor.is_one() or not series:
        return series
    first, *others = divisor.coeffs()
    depth, terms = len(others), [fmpz(0)] * len(others)
    others.reverse()
    for power in range(length):
        terms.append((series[power] - sum(map(mul, others, terms[power:]))) // first)
    return fmpz_poly(terms[depth:])


class Block:
    """leading[i] t d/dt G_i = the sum of own[i][j] G_j, plus a source from the masters of lower sectors."""

    def __init__(self, members: Sequence[int], rows: Sequence[Row], mobius: Mobius) -> None:
        self.size = len(members)
        self.leading: list[fmpz_poly] = []
        self.own: list[list[fmpz_poly]] = []
        self._lower: list[tuple[fmpz_poly, dict[int, fmpz_poly]]] = []
        for leading, terms in (row.in_t(mobius) for row in rows):
            own = [terms.pop(member, fmpz_poly()) for member in members]
            # Most factors of a denominator belong to the source alone, and would only lengthen the recurrence.
            common = reduce(fmpz_poly.gcd, own, leading)
            common = common.right_shift(next(power for power, c in enumerate(common.coeffs()) if c))
            common = common // common.content() if common.degree() > 2 else fmpz_poly([1])
            self.leading.append(leading // common)
            self.own.append([entry // common for entry in own])
            self._lower.append((common, terms))

    def sources(self, series: Mapping[int, fmpz_poly], length: int) -> list[fmpz_poly]:
        found = []
        for divisor, terms in self._lower:
            present = [(factor, series[j]) for j, factor in terms.items() if series[j]]
            total, longest = fmpz_poly(), max((len(factor) for factor, _ in present), default=0)
            step = _SHORT if longest < _LONG else longest
            for shift in range(0, longest, step):
                parts = (
                    factor.right_shift(shift).truncate(step) * each for factor, each in present if len(factor) > shift
                )
                total += sum(parts, fmpz_poly()).left_shift(shift)
            found.append(_quotient(total, divisor, length))
        return found


Divide = Callable[[int, fmpz_mat], list[fmpz]]


def recur(
    start: list[fmpz], fixed: list[fmpz_mat], growing: list[fmpz_mat], sources: list[fmpz], columns: int, divide: Divide
) -> list[fmpz]:
    """Continue a sequence of matrices g by  g[n] = divide(n, source[n] + the sum over k of M[k] g[n - 1 - k]).

    M[k] is fixed[k] + n growing[k]. All sequences are flat: by n, then by row, then by column.
    """
    size, depth = fixed[0].nrows(), len(fixed)
    each = size * columns

    def side_by_side(matrices: list[fmpz_mat], last: int) -> fmpz_mat:
        unit = [[last * (i == j) for j in range(size)] for i in range(size)]
        parts = [*(matrix.tolist() for matrix in reversed(matrices)), unit]
        return fmpz_mat([list(chain(*rows)) for rows in zip(*parts, strict=True)])

    first, window, height = len(start) // each, depth * each, (depth + 1) * size
    step = side_by_side(growing, 0)
    matrix = side_by_side(fixed, 1) + step * first
    flat = [fmpz(0)] * window + start
    for n in range(first, len(sources) // each):
        flat += divide(n, matrix * fmpz_mat(height, columns, flat[-window:] + sources[n * each : (n + 1) * each]))
        matrix += step
    return flat[window:]


def flattened(series: Sequence[fmpz_poly], length: int, columns: int) -> list[fmpz]:
    """The series as the first column of a sequence of matrices. The other columns are zero."""
    each = len(series) * columns
    flat = [fmpz(0)] * (length * each)
    for row, polynomial in enumerate(series):
        coefficients = polynomial.truncate(length).coeffs()
        flat[row * columns : len(coefficients) * each : each] = coefficients
    return flat
