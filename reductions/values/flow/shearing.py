"""A change of basis that leaves a block with no worse than a simple pole at t = 0."""

from flint import fmpq_mat, fmpz, fmpz_mat, fmpz_poly

from reductions.errors import SolverError
from reductions.values.flow.blocks import Block

Laurent = dict[int, fmpq_mat]
"""A matrix for each power of t. None is zero."""

_MOST_STEPS = 200


def diagonal(entries: list[int]) -> fmpq_mat:
    return fmpq_mat([[entry * (i == j) for j in range(len(entries))] for i, entry in enumerate(entries)])


def _sum(terms: list[tuple[int, fmpq_mat]]) -> Laurent:
    total: Laurent = {}
    for power, matrix in terms:
        total[power] = total[power] + matrix if power in total else matrix
    return {power: matrix for power, matrix in total.items() if any(matrix.entries())}


def _product(left: Laurent, right: Laurent) -> Laurent:
    return _sum([(i + j, a * b) for i, a in left.items() for j, b in right.items()])


def _laurent(matrix: list[list[fmpz_poly]], shift: int) -> Laurent:
    powers = range(1 + max(entry.degree() for row in matrix for entry in row))
    return _sum([(power + shift, fmpq_mat([[entry[power] for entry in row] for row in matrix])) for power in powers])


def denominator_of(laurent: Laurent) -> fmpz:
    common = fmpz(1)
    for matrix in laurent.values():
        common = common.lcm(matrix.numer_denom()[1])
    return common


def applied(laurent: Laurent, scale: fmpz, series: list[fmpz_poly]) -> list[fmpz_poly]:
    """The matrix times the scale, which must make it integral, times a column of series. Negative powers are lost."""
    lowest, size = min(0, *laurent), len(series)
    whole = [
        (laurent[k] * scale).numer_denom()[0] if k in laurent else fmpz_mat(size, size)
        for k in range(lowest, max(laurent) + 1)
    ]
    return [
        sum((fmpz_poly([m[i, j] for m in whole]) * series[j] for j in range(size)), fmpz_poly()).right_shift(-lowest)
        for i in range(size)
    ]


class Sheared:
    """leading t d/dt H = own H + from_sources (the block's sources), where H = forth G and G = back H.

    `leading` does not vanish at 0, and `own` has no pole. Each step adds to the basis, divided by t, the rows of the
    highest pole. Those lie in the lattice that repeated derivatives span, which is finite at a regular singular point.
    """

    def __init__(self, block: Block) -> None:
        size, common = block.size, fmpz_poly([1])
        for each in block.leading:
            common *= each // each.gcd(common)
        pole = next(power for power, coefficient in enumerate(common.coeffs()) if coefficient)
        self.leading = common.right_shift(pole)
        fills = [common // each for each in block.leading]
        self.own = _laurent(
            [[fill * entry for entry in row] for fill, row in zip(fills, block.own, strict=True)], -pole
        )
        self.forth, self.back = {0: diagonal([1] * size)}, {0: diagonal([1] * size)}
        for _ in range(_MOST_STEPS):
            if min(self.own, default=0) >= 0:
                break
            self._step(size)
        else:
            raise SolverError("a differential equation has an irregular singular point")
        filling = _laurent([[fill * int(i == j) for j in range(size)] for i, fill in enumerate(fills)], -pole)
        self.from_sources = _product(self.forth, filling)

    def _step(self, size: int) -> None:
        echelon, rank = self.own[min(self.own)].rref()
        rows = {next(j for j, entry in enumerate(row) if entry): row for row in echelon.tolist()[:rank]}
        change = fmpq_mat([rows.get(i, [int(i == j) for j in range(size)]) for i in range(size)])
        chosen, others = (diagonal([int((i in rows) == wanted) for i in range(size)]) for wanted in (True, False))
        forth = _sum([(-1, chosen * change), (0, others * change)])
        back = _sum([(1, change.inv() * chosen), (0, change.inv() * others)])
        scaling = [(power, -chosen * coefficient) for power, coefficient in enumerate(self.leading.coeffs())]
        self.own = _sum([*_product(_product(forth, self.own), back).items(), *scaling])
        self.forth, self.back = _product(forth, self.forth), _product(self.back, back)

    def taylor_terms_needed(self) -> int:
        """How many terms of G, from t^0 on, fix a solution that is a power series."""
        size = self.forth[min(self.forth)].nrows()
        roots = (self.own.get(0, fmpq_mat(size, size)) / self.leading[0]).charpoly().roots()
        return max([0, *(int(root.p) + 1 - min(self.forth) for root, _ in roots if root.q == 1)])
