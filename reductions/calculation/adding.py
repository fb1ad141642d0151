"""Reduces the shards of one sum, and adds up their answers."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from reductions.algebra.amplitude import Amplitude
from reductions.algebra.integrand import Master, Reduction
from reductions.algebra.rational import ONE, add_multiple
from reductions.answer import Answer, Vanished
from reductions.calculation.pipeline import reduce_readings
from reductions.engine import Engine
from reductions.errors import MemoryBudgetError, only_result
from reductions.filter import FilterSummary, StandardIntegrals
from reductions.notation import Reading
from reductions.notation.abridging import abridged
from reductions.notation.shards import UncutError
from reductions.topology.labels import stored_integral
from reductions.wording import counted


def _halves(reading: Reading) -> Iterator[Reading]:
    """Neighbours stay together, since they share their work. The second half has all terms with fewer loops."""
    whole: Any = reading.integrand
    terms, middle = list(whole.terms.items()), len(whole.terms) // 2
    first, second = (replace(whole, terms=dict(half)) for half in (terms[:middle], terms[middle:]))
    yield reading._replace(integrand=first, fewer_loops=())
    yield reading._replace(integrand=second)


def reduced_in_parts(reading: Reading, new_engine: Callable[[], Engine]) -> list[Answer]:
    """Abridged answers that add up to a shard's. There are several if it does not fit the memory budget as a whole."""
    try:
        return [replace(only_result(reduce_readings([reading], new_engine())), reading=abridged([reading]))]
    except MemoryBudgetError:
        if len(reading.integrand.terms) < 2:
            raise
    return [answer for half in _halves(reading) for answer in reduced_in_parts(half, new_engine)]


def _way_of_reading(reading: Reading) -> tuple[object, ...]:
    amplitude = reading.integrand
    external = (amplitude.external, amplitude.kinematics) if isinstance(amplitude, Amplitude) else ((), {})
    return reading.notation, reading.convention, repr(reading.family), amplitude.loops, external


@cache
def _rank(master: Master) -> tuple[object, ...]:
    return stored_integral(master.label).sort_key if master.loops else ((0,),)


def _largest_first(labels: set[str]) -> tuple[str, ...]:
    """A label begins with its loops and its lines, as in L4t9a."""

    def size(label: str) -> tuple[int, int, str]:
        return int(label[1]), int("".join(filter(str.isdigit, label[3:5]))), label

    return tuple(sorted(labels, key=size, reverse=True))


def added_up(answers: Iterable[Answer]) -> Answer:
    """The answers are in the default basis, and there is at least one. Only the sum so far is kept in memory."""
    total, reading, vanished, is_hard_region = Reduction(), None, Vanished(), False
    topologies, standard, terms, shards = set[str](), set[str](), 0, 0
    for answer in answers:
        if reading and _way_of_reading(reading) != _way_of_reading(answer.reading):
            raise UncutError("the parts of this sum differ in their momenta, masses or signs; name those with options")
        reading = abridged([reading, answer.reading] if reading else [answer.reading])
        add_multiple(total, ONE, answer.reduction)
        vanished = Vanished(vanished.terms + answer.vanished.terms, vanished.of + answer.vanished.of)
        is_hard_region |= answer.is_hard_region
        topologies.update(answer.summary.topologies)
        standard.update(answer.summary.standard.topologies)
        terms, shards = terms + answer.summary.terms, shards + 1
    assert reading is not None
    step = f"Reduced the sum in {counted(shards, 'shard')}, and added up the results."
    summary = FilterSummary(reading.integrand.loops, steps=(step,), topologies=_largest_first(topologies), terms=terms)
    by_scale = sorted(total.items(), key=lambda term: term[0][1])
    return Answer(
        reading,
        replace(summary, standard=StandardIntegrals(topologies=tuple(sorted(standard)))),
        dict(sorted(by_scale, key=lambda term: _rank(term[0][0]), reverse=True)),
        is_hard_region=is_hard_region,
        vanished=vanished,
    )
