"""From the masters at d = -2n for whole n, to their series about some n in between.

A master with L loops, over Gamma(A + L n), is the n-th moment of a density between 0 and its largest determinant. So
the polynomial that comes closest to u^n there gives it from the whole moments. That amounts to interpolating by a
rational function of n with poles at -1, -2 and so on, whose weights are products of factorials.
"""

from collections.abc import Iterable, Sequence
from math import prod

from flint import arb, arb_mat, arb_series, fmpq, fmpz

from reductions.topology.labels import integral_by_label
from reductions.values.moments.rates import largest_determinant
from reductions.values.moments.whole_numbers import Numbers

_FINENESS = 1 << 20


class Moments:
    """Masters with one number of loops. Divided by `size`, each is a moment of a density between 0 and 1."""

    def __init__(self, labels: Sequence[str]) -> None:
        masters = [integral_by_label(label) for label in labels]
        self.labels, self.loops, self._weight = labels, masters[0].loops, max(each.weight for each in masters)
        largest = max(map(largest_determinant, {each.topology for each in masters}))
        self.scale = fmpq(int(largest * _FINENESS) + 2, _FINENESS)

    def size(self, n: arb_series) -> arb_series:
        return (n * arb(self.scale).log()).exp() * (n * self.loops + self._weight).gamma()

    def size_at(self, n: int) -> arb:
        return arb(self.scale) ** n * arb.fac_ui(self._weight + self.loops * n - 1)

    def growth(self, n: int) -> fmpq:
        """That of the size, from n to n + 1."""
        return self.scale * fmpz(self._weight + self.loops * n).rising(self.loops)


class Interpolation:
    """Through n = 0 to `last`, at centre + epsilon. The moments are too many to keep, so they are added as they come.

    `sums[p]` holds those of weight * moment / (n - centre)^(p + 1); the last holds the one at the centre, if any.
    """

    def __init__(self, moments: Moments, last: int, centre: fmpq, terms: int) -> None:
        self.moments, self.last, self.centre = moments, last, centre
        self.sums = [arb_mat(1, len(moments.labels)) for _ in range(terms + 1)]
        self._weight: arb | None = None

    def add(self, n: int, numbers: Numbers) -> None:
        """They must come in order."""
        if n > self.last:
            return
        if self._weight is None:
            factorials = arb.fac_ui(self.last + n + 1) / arb.fac_ui(n) ** 2 / arb.fac_ui(self.last - n)
            self._weight = (-1) ** (self.last - n) * factorials / self.moments.size_at(n)
        row = arb_mat([[+arb(numbers[label]) for label in self.moments.labels]]) * self._weight
        self._weight *= fmpq((n - self.last) * (self.last + n + 2), (n + 1) ** 2) / self.moments.growth(n)
        if distance := n - self.centre:
            for power in range(len(self.sums) - 1):
                row = row * distance.q / distance.p if distance.q > 1 else row / distance.p
                self.sums[power] += row
        else:
            self.sums[-1] = row

    def series(self) -> Iterable[tuple[str, arb_series]]:
        """To FLINT's working precision and length."""
        n = arb_series([self.centre, 1])
        distances = [arb_series([self.centre - node, 1]) for node in range(self.last + 1) if node != self.centre]
        front = prod(distances, start=self.moments.size(n)) / (n + 1).rising(self.last + 1)
        for column, label in enumerate(self.moments.labels):
            *others, central = (each[0, column] for each in self.sums)
            terms = [-each for each in others]
            yield label, front * arb_series([central, *terms] if self.centre.q == 1 else terms)
