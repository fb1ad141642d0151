"""MATAD: Euclidean lines s1m = 1/(p1.p1 + M^2) and 1/p1.p1 at one to three loops."""

import re
from collections.abc import Callable

from reductions.algebra.momenta import Momentum
from reductions.notation.convention import Convention
from reductions.notation.meaning.setting import Setting
from reductions.notation.syntax import building
from reductions.notation.syntax.tree import Call, Fault, Node, Quoted, bare, counted, power_in

_ROUTINGS: dict[int, tuple[Momentum, ...]] = {
    1: ((1,),),
    2: ((1, 0), (0, 1), (1, -1)),
    3: ((1, 0, 0), (0, 1, 0), (-1, 1, 0), (0, 0, 1), (0, -1, 1), (-1, 0, 1)),
}
_LOOP_MOMENTA = ("p1", "p2", "p4")
_NUMBERED = re.compile(r"s([1-6])m|p([1-6])")

NAMES = frozenset(f"s{number}m" for number in range(1, 7))
MASTERS = frozenset(f"mi{name}" for name in ("T1", "T111", "D6", "D5", "D4", "D3", "DN", "DM", "E3", "BN", "BN1"))
"""The names in its results, which are not read as integrals."""


def setting(names: set[str], loops: int | None) -> Setting:
    """Without `loops`, the fewest that have every line named."""
    numbers = {int(match[1] or match[2]): name for name in sorted(names) if (match := _NUMBERED.fullmatch(name))}
    highest = max(numbers, default=1)
    loops = loops or min(count for count, routing in _ROUTINGS.items() if len(routing) >= highest)
    if loops not in _ROUTINGS:
        raise Fault(f"MATAD has one to three loops, not {loops}")
    if highest > len(_ROUTINGS[loops]):
        raise Fault(f"MATAD has no line {highest} at {loops} loop{'s' * (loops > 1)}", numbers[highest])
    routing = tuple((f"p{number}", momentum) for number, momentum in enumerate(_ROUTINGS[loops], 1))
    definitions = tuple((f"s{name[1:]}m", f"1/({name}.{name}+M^2)") for name, _ in routing)
    return Setting("matad", Convention(_LOOP_MOMENTA[:loops], mass="M"), routing, definitions)


def _auxiliary(call: Call) -> Node | None:
    """tad2l([MM0],1,1,1). Without the masses it is an index list in a family of that name."""
    pattern = bare(call.arguments[0]) if call.arguments else None
    if not isinstance(pattern, Quoted):
        return None
    count = len(_ROUTINGS[int(call.head[3])])
    if len(pattern.content) != count or set(pattern.content) - set("M0"):
        raise Fault(f"{call.head} takes {count} masses, each M or 0, as in [{'M' * count}]", pattern)
    powers: list[tuple[Node, int]] = [(building.INTEGRAL_MARK, 1)]
    for number, (mass, index) in enumerate(zip(pattern.content, counted(call, count + 1)[1:], strict=True), 1):
        if mass == "M":
            powers.append((building.name(f"s{number}m"), power_in(index)))
        else:
            powers.append((building.scalar_product(building.name(f"p{number}")), -power_in(index)))
    return building.product(*powers)


SPELLINGS: dict[str, Callable[[Call], Node | None]] = {"tad2l": _auxiliary, "tad3l": _auxiliary}
