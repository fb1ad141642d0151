"""One sector's differential equations at one dimension."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, reduce
from itertools import chain
from operator import mul

from flint import fmpq, fmpz, fmpz_mat, fmpz_poly

from reductions.values.flow.recipe import Derivative
from reductions.values.flow.sources import Homogeneous, Mobius, Source


@cache
def _factors(denominator: tuple[int, ...]) -> list[fmpz_poly]:
    return [factor for factor, _ in fmpz_poly([0, *denominator]).factor()[1]]


class Row:
    """leading(s) s d/ds of a master is the sum of `own` times its sector's members, plus the source."""

    def __init__(self, derivative: Derivative, members: Sequence[int], dimension: fmpq) -> None:
        leading = [[c * factor for factor in derivative.in_d] for c in derivative.in_s]
        in_d = max(len(each[0]) for each in (leading, *(polynomial for _, polynomial in derivative.terms)))
        powers = [dimension.p**power * dimension.q ** (in_d - 1 - power) for power in range(in_d)]

        def at_dimension(polynomial: list[list[int]]) -> fmpz_poly:
            used = len(polynomial[0])
            return fmpz_poly((fmpz_mat(polynomial) * fmpz_mat(used, 1, powers[:used])).entries())

        terms = {master: value for master, polynomial in derivative.terms if (value := at_dimension(polynomial))}
        degree = max([len(leading), *map(len, terms.values())]) - 1
        self.leading = Homogeneous(at_dimension(leading), degree)
        self.own = [Homogeneous(terms.pop(member, fmpz_poly()), degree) for member in members]
        self.source = Source.of(terms, degree, _factors(tuple(derivative.in_s)))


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

    def __init__(self, rows: Sequence[Row], mobius: Mobius) -> None:
        a, b, c, d = self._mobius = mobius
        left, right = fmpz_poly([a, b]) * fmpz_poly([c, d]), fmpz_poly([0, b * c - a * d])
        left, self._right = left // left.gcd(right), right // left.gcd(right)
        self.size = len(rows)
        self.leading: list[fmpz_poly] = []
        self.own: list[list[fmpz_poly]] = []
        self._lower: list[tuple[Source, fmpz_poly]] = []
        for row in rows:
            leading, own = row.leading.in_t(mobius) * left, [each.in_t(mobius) * self._right for each in row.own]
            # Most factors of a denominator belong to the source alone, and would only lengthen the recurrence.
            common = reduce(fmpz_poly.gcd, own, leading)
            common = common.right_shift(next(power for power, c in enumerate(common.coeffs()) if c))
            common = common // common.content() if common.degree() > 2 else fmpz_poly([1])
            self.leading.append(leading // common)
            self.own.append([entry // common for entry in own])
            self._lower.append((row.source, common))

    def sources(self, series: Mapping[int, fmpz_poly], length: int) -> list[fmpz_poly]:
        return [
            _quotient(source.applied(self._mobius, series) * self._right, divisor, length)
            for source, divisor in self._lower
        ]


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
