"""The solver's entry points. Each sum comes with its number of loops, up to which tadpoles multiply its masters."""

from collections.abc import Callable, Sequence
from itertools import chain
from time import perf_counter
from typing import TypeVar

from reductions.algebra.masses import parameters_in
from reductions.algebra.rational import D
from reductions.errors import MemoryBudgetError, SolverError
from reductions.kernels.lanes import LANES
from reductions.progress import Progress
from reductions.solver import sharing
from reductions.solver.budget import Budget
from reductions.solver.planning import PLANNED, plan
from reductions.solver.primes import UnluckyError
from reductions.solver.reconstruction import Reconstruction
from reductions.solver.replay import Replay
from reductions.solver.sector_cache import SectorCache
from reductions.solver.several_variables import reconstruction as several_variables
from reductions.solver.sharing import Board
from reductions.topology.catalogue import Row, padded, terminals, topologies
from reductions.topology.topology import Integral, Topology

Value = TypeVar("Value")
Sums = Sequence[tuple[int, Row]]
Solution = tuple[list[Row], tuple[int, int, int, int, float]]
"""The exact rows; and the prime and point of their check, the primes and samples used, and the seconds."""

SCHEDULING = "Scheduling"
OUT_OF_MEMORY = (
    "the machine gave this request less memory than its budget allows. Nothing that was stored is lost: free some "
    "memory, or ask for fewer or simpler integrals at a time"
)
_ATTEMPTS = 3


def replay_of(sums: Sequence[Row], sectors: SectorCache, budget: Budget) -> Replay:
    """The program that gives the sums' coefficients at any d modulo any prime."""
    circuit = plan(sums, sectors, budget)
    budget.report(SCHEDULING, PLANNED)
    return budget.map(Replay, [circuit])[0]


def by_target(
    replay: Replay, values: Sequence[Value], loops: Sequence[int] | None = None
) -> list[dict[Integral, Value]]:
    """The values of the replay's coefficients as rows. With `loops`, the masters get back their tadpoles."""
    rows: list[dict[Integral, Value]] = [{} for _ in range(replay.circuit.targets)]
    masters = list(replay.circuit.masters)
    for target, master, value in zip(replay.targets.tolist(), replay.masters.tolist(), values, strict=True):
        rows[target][padded(masters[master], loops[target]) if loops else masters[master]] = value
    return rows


def _with_retries(attempt: Callable[[], Value], sectors: SectorCache, budget: Budget) -> Value:
    for _ in range(_ATTEMPTS):
        try:
            return attempt()
        except UnluckyError:
            sectors.clear()
        except MemoryError:
            # A sector may have been left half grown, and the memory is needed anyway.
            sectors.clear()
            raise MemoryBudgetError(OUT_OF_MEMORY) from None
        finally:
            # The holders know their budget too, and such a cycle would keep their arrays until it is collected.
            budget.release_all()
    raise SolverError("the solver's result failed its check at a fresh point three times, so none is given")


def _symbolic_part(terms: Row) -> Topology | None:
    """The hardest topology of a sum whose lines have mass parameters."""
    symbolic = {each.topology for each in terms if not each.topology.has_unit_mass}
    return max((each for each in symbolic if parameters_in(each.masses)), key=lambda each: each.sort_key, default=None)


def solve(sums: Sums, sectors: SectorCache, budget: Budget, board: Board | None = None) -> Solution:
    """Reduce the sums exactly. Samples are kept on the board, where other processes may add theirs.

    Sums with symbolic masses go topology by topology, since together they would need a grid in all their variables.
    """
    groups: dict[Topology | None, list[int]] = {}
    for number, (_, terms) in enumerate(sums):
        groups.setdefault(_symbolic_part(terms), []).append(number)
    if len(groups) < 2:
        return _solve_together(sums, sectors, budget, board)
    solutions = [
        _solve_together([sums[number] for number in group], sectors, budget, None) for group in groups.values()
    ]
    rows = dict(zip(chain(*groups.values()), chain(*(found for found, _ in solutions)), strict=True))
    prime, point, primes, samples, seconds = zip(*(check for _, check in solutions), strict=True)
    return [rows[number] for number in range(len(sums))], (prime[0], point[0], max(primes), sum(samples), sum(seconds))


def _solve_together(sums: Sums, sectors: SectorCache, budget: Budget, board: Board | None) -> Solution:
    start = perf_counter()

    def attempt() -> Solution:
        replay = replay_of([terms for _, terms in sums], sectors, budget)
        is_in_d_alone = len(replay.variables) == 1
        try:
            reconstruction = (
                Reconstruction(replay, board) if is_in_d_alone else several_variables.Reconstruction(replay)
            )
            functions, probe = reconstruction.finish()
        except UnluckyError:
            if board:
                board.clear()
            raise
        rows = by_target(replay, functions, [loops for loops, _ in sums])
        samples = (
            LANES * reconstruction.sampler.blocks if isinstance(reconstruction, Reconstruction) else replay.samples
        )
        return rows, (*probe, len(reconstruction.primes), samples, perf_counter() - start)

    return _with_retries(attempt, sectors, budget)


def help_with(sums: Sequence[Row], sectors: SectorCache, budget: Budget, board: sharing.HelpersBoard) -> None:
    """Take samples of the sums for the process that solves them."""
    _with_retries(lambda: sharing.help_with(replay_of(sums, sectors, budget), board), sectors, budget)


def sample(sums: Sums, sectors: SectorCache, budget: Budget) -> tuple[int, int, list[dict[Integral, int]]]:
    """A fresh prime and point, and the rows there."""

    def attempt() -> tuple[int, int, list[dict[Integral, int]]]:
        replay = replay_of([terms for _, terms in sums], sectors, budget)
        probe, values = budget.map(Replay.checked_sample, [replay])[0]
        return *probe, by_target(replay, values, [loops for loops, _ in sums])

    return _with_retries(attempt, sectors, budget)


def warm_up(progress: Progress | None) -> None:
    """Reduce integrals that pass through every kernel."""
    largest = topologies(3, "massive")[-1]
    terms = {Integral(largest, (2, 2, 1, 1, 1, -2)): 1 / D, Integral(largest, (16, 1, 1, 1, 1, 1)): D}
    terms[Integral(largest, (3, 3, 3, 2, 2, 2))] = D
    solve([(3, terms)], SectorCache(terminals), Budget(1 << 30, 1, progress))
