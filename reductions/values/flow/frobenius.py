"""Series solutions t^exponent (g0 + g1 t + ...) at a singular point t = 0."""

from collections.abc import Mapping

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat, fmpz_poly

from reductions.values.flow.blocks import Block, recur
from reductions.values.flow.fixed import unit
from reductions.values.flow.shearing import Sheared, applied, denominator_of, diagonal


def divided(series: fmpz_poly, divisor: fmpz) -> fmpz_poly:
    return fmpz_poly([term // divisor for term in series.coeffs()])


def _some_inverse(singular: fmpz_mat) -> tuple[fmpz_mat, fmpz]:
    """A matrix that solves the equations whenever they have a solution, and its denominator."""
    size = singular.nrows()
    zeros = [fmpq(0)] * size
    beside = [[*row, *(fmpz(int(i == j)) for j in range(size))] for i, row in enumerate(singular.tolist())]
    rows = {next(j for j, entry in enumerate(row) if entry): row[size:] for row in fmpq_mat(beside).rref()[0].tolist()}
    return fmpq_mat(size, size, [entry for i in range(size) for entry in rows.get(i, zeros)]).numer_denom()


class Frobenius:
    """The recurrence of a sheared block. Its equations, and so its sources, are multiplied by `scale`."""

    def __init__(self, block: Block, sheared: Sheared, exponent: fmpq) -> None:
        self.block, self.sheared, self.size = block, sheared, block.size
        self.scale = denominator_of(sheared.own).lcm(denominator_of(sheared.from_sources)) * exponent.q
        one, zero = diagonal([1] * self.size), fmpq_mat(self.size, self.size)
        powers = range(1 + max([1, sheared.leading.degree(), *sheared.own]))
        fixed = [(sheared.own.get(k, zero) - one * (sheared.leading[k] * (exponent - k))) * self.scale for k in powers]
        self._first, *self._fixed = (matrix.numer_denom()[0] for matrix in fixed)
        self._one, self._step = one.numer_denom()[0], sheared.leading[0] * self.scale
        self._growing = [self._one * (-sheared.leading[k] * self.scale) for k in powers[1:]]
        # Term n is divided by x - first, where x = n step. That inverse is a polynomial in x over the determinant.
        self._determinant, self._adjugate = self._first.charpoly(), [self._one]
        for power in range(self.size - 1, 0, -1):
            self._adjugate.append(self._first * self._adjugate[-1] + self._one * self._determinant[power])

    def sources(self, series: Mapping[int, fmpz_poly], length: int) -> list[fmpz_poly]:
        return applied(self.sheared.from_sources, self.scale, self.block.sources(series, length))

    def free_terms(self) -> list[tuple[int, list[fmpz]]]:
        """The places at which the recurrence leaves a direction free, each with that direction."""
        free = []
        for root, _ in self._determinant.roots():
            if root % self._step == 0:
                directions, count = (self._one * root - self._first).nullspace()
                for direction in directions.transpose().tolist()[:count]:
                    largest = max(map(abs, direction))
                    free.append((int(root // self._step), [entry * unit() // largest for entry in direction]))
        return free

    def solve(
        self, start: list[fmpz], sources: list[fmpz], free: list[tuple[int, list[fmpz]]]
    ) -> list[list[fmpz_poly]]:
        """The series at [column][master], in the block's own basis. Each free direction starts a further column."""
        size, columns, places = self.size, 1 + len(free), {place for place, _ in free}

        def divide(n: int, matrix: fmpz_mat) -> list[fmpz]:
            x, inverse = self._step * n, self._one
            if n in places:
                inverse, denominator = _some_inverse(self._one * x - self._first)
                flat = [entry // denominator for entry in (inverse * matrix).entries()]
                for column, (place, direction) in enumerate(free, 1):
                    if place == n:
                        flat[column::columns] = direction
                return flat
            for coefficient in self._adjugate[1:]:
                inverse = inverse * x + coefficient
            determinant = self._determinant(x)
            return [entry // determinant for entry in (inverse * matrix if size > 1 else matrix).entries()]

        flat, back = recur(start, self._fixed, self._growing, sources, columns, divide), self.sheared.back
        found = [[fmpz_poly(flat[i * columns + j :: size * columns]) for i in range(size)] for j in range(columns)]
        if set(back) == {0}:
            return found
        length, common = len(flat) // (size * columns), denominator_of(back)
        return [[divided(each.truncate(length), common) for each in applied(back, common, part)] for part in found]
