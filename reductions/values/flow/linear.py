"""Small linear systems with more equations than unknowns."""

from flint import arb, arb_mat

Table = list[list[arb]]


def solve(rows: Table, sizes: list[arb], unknowns: int) -> tuple[Table, Table]:
    """Solve row . (knowns, unknowns) = 0 by complete pivoting, with each row measured against its size.

    Gives each unknown's coefficients of the knowns, and those of the rows that are left over.
    """
    left = [[(entry / size).mid() for entry in row] for row, size in zip(rows, sizes, strict=True) if size != 0]
    width, solved = len(rows[0]), dict[int, list[arb]]()
    for _ in range(unknowns):
        free = [(i, j) for i in range(len(left)) for j in range(width - unknowns, width) if j not in solved]
        i, j = max(free, key=lambda at: abs(left[at[0]][at[1]]))
        pivot = left.pop(i)
        pivot = [(entry / pivot[j]).mid() for entry in pivot]
        for row in (*left, *solved.values()):
            row[:] = [(entry - row[j] * other).mid() for entry, other in zip(row, pivot, strict=True)]
        solved[j] = pivot
    knowns = width - unknowns
    return [[-entry for entry in solved[j][:knowns]] for j in sorted(solved)], [row[:knowns] for row in left]


def matched(solutions: Table, wanted: Table) -> tuple[arb_mat, Table]:
    """The combinations of the solutions' columns that give the wanted columns, and what they miss.

    In both, the first column alone has sources, so the weight of the first solution is 1 there and 0 elsewhere.
    """
    rows, sizes = [], []
    for (particular, *others), (first, *rest) in zip(solutions, wanted, strict=False):
        rows.append([particular - first, *(-each for each in rest), *others])
        sizes.append(sum((abs(each) for each in (particular, first, *rest, *others)), arb(0)))
    constants, missed = solve(rows, sizes, len(solutions[0]) - 1)
    return arb_mat([[int(column == 0) for column in range(len(wanted[0]))], *constants]), missed
