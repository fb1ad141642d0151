"""How far each part of an amplitude is to be expanded, and whether that is within the limits."""

from functools import cache
from typing import NamedTuple

from reductions.algebra.amplitude import Amplitude
from reductions.algebra.momenta import Line
from reductions.amplitude import limits
from reductions.amplitude.average import system_sizes
from reductions.amplitude.kinematics import Kinematics
from reductions.amplitude.pairings import Degrees
from reductions.amplitude.routing import can_avoid, shortest_routing
from reductions.amplitude.terms import Frame, Pair, Piece, pairs_in
from reductions.errors import InputError
from reductions.notation.convention import Convention
from reductions.notation.writing import momentum_text


class Task(NamedTuple):
    """Terms that are averaged together, up to the degree `depth`. `most` bounds the loop momenta at each partner."""

    frame: Frame
    pieces: list[Piece]
    depth: int
    most: Degrees


def tasks_of(
    amplitude: Amplitude,
    convention: Convention,
    kinematics: Kinematics,
    lines: tuple[Line, ...],
    frames: dict[Frame, list[Piece]],
) -> list[Task]:
    """Refuses what is past a limit."""
    loops, taylor = amplitude.loops, amplitude.taylor
    is_expanded = not can_avoid(loops, lines)
    if is_expanded and taylor is None:
        raise _needs_expansion(amplitude, convention, lines)
    held = {at for line in lines for at, entry in enumerate(line.momentum[loops:]) if entry and is_expanded}
    shifted = {at for at, added in enumerate(shortest_routing(loops, len(amplitude.external), lines)) if any(added)}
    tasks = []
    for frame, pieces in frames.items():
        depth, most, indexed = _degrees(amplitude, pieces, shifted)
        if taylor is not None:
            room = taylor - frame.degree - kinematics.degree(frame.symbols)
            if room > limits.MAX_ORDER[loops] and (is_expanded or amplitude.divisors):
                raise _past(f"a term is to be expanded by {room} orders", limits.MAX_ORDER[loops], loops)
            depth = room if is_expanded else min(depth, room)
        if depth >= 0:
            most = [depth if at in held else min(own, depth) for at, own in enumerate(most)]
            _check_rank(loops, (*most, *frame.uses), min(depth, sum(most)) + indexed, frame, indexed)
            tasks.append(Task(frame, pieces, depth, (*most, *frame.uses)))
    return tasks


def _needs_expansion(amplitude: Amplitude, convention: Convention, lines: tuple[Line, ...]) -> InputError:
    line = next(line for at, line in enumerate(lines) if not can_avoid(amplitude.loops, lines[: at + 1]))
    line = (
        line if any(line.momentum[amplitude.loops :]) else next(x for x in lines if any(x.momentum[amplitude.loops :]))
    )
    momentum = momentum_text(line.momentum, [*convention.momenta[: amplitude.loops], *amplitude.external])
    return InputError(
        f"the line with momentum {momentum} holds an external momentum that no shift removes, so this is no "
        "vacuum integral. To expand it up to degree N in the external momenta, give --taylor N"
    )


def _degrees(amplitude: Amplitude, pieces: list[Piece], shifted: set[int]) -> tuple[int, list[int], int]:
    """Bounds for the numerators: their degree in the external momenta, and the loop momenta that meet each of
    those and any other partner."""
    loops, vectors = amplitude.loops, amplitude.loops + len(amplitude.external)

    @cache
    def bounds(pairs: tuple[Pair, ...]) -> tuple[int, ...]:
        def is_external(end: int) -> bool:
            return end < vectors and (end >= loops or bool(shifted))

        mixed = [b for a, b in pairs if a < loops]
        met = [
            loops + at in mixed or (at in shifted and min(mixed, default=loops) < loops)
            for at in range(vectors - loops)
        ]
        return max(sum(map(is_external, pair)) for pair in pairs), *met, any(b >= vectors for b in mixed)

    highest = [0] * (len(amplitude.external) + 2)
    for numerators, pairs in {(piece.monomial.numerators, piece.pairs) for piece in pieces}:
        rows = [bounds(pairs_in(form)) if n == 1 else [n * x for x in bounds(pairs_in(form))] for form, n in numerators]
        if rows := [*rows, *(bounds((pair,)) for pair in pairs)]:
            highest = [*map(max, highest, map(sum, zip(*rows, strict=True)))]
    return highest[0], highest[1:-1], highest[-1]


def _check_rank(loops: int, most: Degrees, rank: int, frame: Frame, indexed: int) -> None:
    indices = min(indexed, sum(isinstance(end, str) for end, _ in frame.partners))
    if indices > limits.MAX_OPEN_RANK:
        raise InputError(f"a term has {indices} loop momenta with an index; the limit is {limits.MAX_OPEN_RANK}")
    if rank > limits.MAX_RANK[loops]:
        raise _past(f"a term has the tensor rank {rank}", limits.MAX_RANK[loops], loops)
    if min(system_sizes(most, (rank,) * loops, rank)) > limits.MAX_PAIRINGS:
        raise InputError(
            f"a term of rank {rank} has more than {limits.MAX_PAIRINGS} ways to pair its loop momenta, and as many "
            "to pair its external momenta and indices, which is the limit"
        )


def _past(what: str, limit: int, loops: int) -> InputError:
    return InputError(f"{what}; the limit at {loops} loop{'s' * (loops > 1)} is {limit}")
