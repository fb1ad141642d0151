"""The one way from readings to answers: average, reduce, shift the dimension, change the basis."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, islice
from typing import TYPE_CHECKING

from reductions.algebra.amplitude import Amplitude, Polynomial
from reductions.algebra.integrand import Integrand, Reduction, symbols_in
from reductions.amplitude.dimension import check_shift
from reductions.amplitude.divisors import cancelled
from reductions.amplitude.kinematics import Kinematics
from reductions.amplitude.narration import sentences, zero_reason
from reductions.amplitude.routing import is_hard_region
from reductions.amplitude.scalars import scalar_integrand
from reductions.answer import DEFAULT_BASIS, NO_INTEGRAL, Answer, AnswerOptions, Vanished
from reductions.calculation.change import BasisChange
from reductions.calculation.named_masses import with_named_masses
from reductions.calculation.shifts import DimensionShift
from reductions.engine import DEFAULT_MEMORY_BUDGET, Engine, Reduced
from reductions.errors import InputError, only_result
from reductions.filter import FilterSummary
from reductions.notation import Reading, terms_lacking_a_loop
from reductions.topology.placement import NoGraphError

if TYPE_CHECKING:
    from reductions.progress import Progress

CHUNK_SIZE = 2000
"""Inputs that are reduced together: enough to share the solver's work, and few enough to keep memory flat."""

Readings = Iterable[Reading | InputError]
Answers = Iterator[Answer | InputError]


def answer_readings(
    readings: Readings, engine: Engine, options: AnswerOptions | None = None, compute: bool = True
) -> Answers:
    """An answer or a refusal for each input, in order. Without `compute`, a missing row raises NotStoredError."""
    options = options or AnswerOptions()
    return as_asked(reduce_readings(readings, engine, compute, options.shift), engine, options, compute)


def answer_all(
    readings: Readings, engine: Engine, options: AnswerOptions | None = None, compute: bool = True
) -> Iterator[Answer]:
    """The answer to each input. The first refusal is raised."""
    return (only_result([answer]) for answer in answer_readings(readings, engine, options, compute))


def answer_reading(
    reading: Reading, engine: Engine, options: AnswerOptions | None = None, compute: bool = True
) -> Answer:
    return only_result(answer_readings([reading], engine, options, compute))


def reduce_readings(readings: Readings, engine: Engine, compute: bool = True, shift: int = 0) -> Answers:
    """The first half of the way, and the costly one: answers in the default basis, which `as_asked` then finishes.

    An input that cannot take the `shift` is refused before any work is spent on it.
    """
    remaining = iter(readings)
    while chunk := list(islice(remaining, CHUNK_SIZE)):
        averaged = [_averaged(reading, engine, shift) for reading in chunk]
        integrands = [part for parts in averaged if isinstance(parts, list) for part in parts if part.loops]
        reduced = iter(engine.reduce_each(integrands, compute))
        for reading, parts in zip(chunk, averaged, strict=True):
            if isinstance(parts, InputError):
                yield parts
            elif isinstance(reading, Reading):
                yield _answer(reading, [next(reduced) if part.loops else _without_loops(part) for part in parts])


def as_asked(answers: Iterable[Answer | InputError], engine: Engine, options: AnswerOptions, compute: bool) -> Answers:
    """The second half of the way: give each answer of `reduce_readings` the shift, the basis and the expansion."""
    shift, change = DimensionShift(options.shift, engine, compute), BasisChange(options.basis, engine, compute)
    remaining = iter(answers)
    while chunk := list(islice(remaining, CHUNK_SIZE)):
        if options.shift:
            chunk = _shifted(chunk, shift, options.shift)
        for answer in chunk:
            yield answer if isinstance(answer, InputError) else _finished(answer, change, options)


def vacuum_integrands(reading: Reading, progress: Progress | None = None, budget: int | None = None) -> list[Integrand]:
    """The input as sums of scalar vacuum integrands, one for each number of loops. `budget` is in bytes."""
    if reading.is_abridged:
        raise InputError(
            "this needs the terms of a long sum, which are not kept; give the file and --set to `evaluate`"
        )
    return [
        scalar_integrand(part, reading.convention, budget or DEFAULT_MEMORY_BUDGET, progress)
        if isinstance(part, Amplitude)
        else part
        for part in (reading.integrand, *reading.fewer_loops)
    ]


def refusal_of(reading: Reading, error: InputError) -> InputError:
    """A later step's refusal, with the input's line and with the momenta named as in the input."""
    named = NoGraphError(error.momenta, reading.convention.momenta) if isinstance(error, NoGraphError) else error
    return InputError(named.cause, line=reading.line)


def _averaged(reading: Reading | InputError, engine: Engine, shift: int) -> list[Integrand] | InputError:
    if isinstance(reading, InputError):
        return reading
    try:
        check_shift(reading, shift)
        return vacuum_integrands(reading, engine.progress, engine.memory_budget)
    except InputError as error:
        return refusal_of(reading, error)


def _without_loops(terms: Integrand) -> Reduced:
    return Reduced({(NO_INTEGRAL, scale): value for (_, scale), value in terms.terms.items()}, FilterSummary(0))


def _answer(reading: Reading, outcomes: Sequence[Reduced | InputError]) -> Answer | InputError:
    """Join the reductions of an input's parts, of which there is one for each number of loops."""
    parts = []
    for outcome in outcomes:
        if isinstance(outcome, InputError):
            return refusal_of(reading, outcome)
        parts.append(outcome)
    (reduction, summary), sums = parts[0], (reading.integrand, *reading.fewer_loops)
    if len(sums) == 1 and isinstance(reading.integrand, Integrand):
        lacking = terms_lacking_a_loop(reading.integrand) if summary.free_momentum else 0
        return Answer(reading, summary, reduction, vanished=Vanished(lacking, len(reading.integrand.terms)))
    if isinstance(amplitude := reading.integrand, Amplitude):
        why_zero = summary.zero_reason if summary.terms else zero_reason(amplitude)
        summary = replace(summary, steps=(*sentences(amplitude), *summary.steps), zero_reason=why_zero)
    for fewer in parts[1:]:
        reduction, summary = reduction | fewer.reduction, _joined(summary, fewer.summary)
    return Answer(
        reading,
        replace(summary, label=None, factor=None),
        reduction,
        is_hard_region=any(isinstance(part, Amplitude) and is_hard_region(part) for part in sums),
        vanished=Vanished(sum(map(terms_lacking_a_loop, sums)), sum(len(part.terms) for part in sums)),
    )


def _joined(summary: FilterSummary, fewer: FilterSummary) -> FilterSummary:
    """The summary of a sum with mixed loop orders. Its steps and standard integrals are those of the highest."""
    return replace(
        summary,
        zero_reason=summary.zero_reason and fewer.zero_reason and summary.zero_reason,
        topologies=summary.topologies + fewer.topologies,
        stored_labels=summary.stored_labels + fewer.stored_labels,
        stored_digests=summary.stored_digests + fewer.stored_digests,
    )


def _by_loops(reduction: Reduction) -> dict[int, Reduction]:
    return {loops: dict(terms) for loops, terms in groupby(reduction.items(), lambda term: term[0][0].loops)}


def _shifted(chunk: list[Answer | InputError], shift: DimensionShift, steps: int) -> list[Answer | InputError]:
    """Shift the masters of a whole chunk together, so that they share the solver's work."""
    split = [_by_loops(answer.reduction) if isinstance(answer, Answer) else {} for answer in chunk]
    moved = iter(shift.apply([part for parts in split for loops, part in parts.items() if loops]))
    shifted: list[Answer | InputError] = []
    for answer, parts in zip(chunk, split, strict=True):
        reduction: Reduction = {}
        for loops, part in parts.items():
            reduction |= next(moved) if loops else {key: value.substitute(steps) for key, value in part.items()}
        shifted.append(replace(answer, reduction=reduction) if isinstance(answer, Answer) else answer)
    return shifted


def _finished(answer: Answer, change: BasisChange, options: AnswerOptions) -> Answer | InputError:
    reading, reduction, divisors = answer.reading, answer.reduction, answer.divisors
    sums: dict[str, Polynomial] = {}
    try:
        check_shift(reading, options.shift)
    except InputError as error:
        return error
    if reading.convention.masses:
        if options.basis.with_masses:
            parts = (change.for_masses(reading.convention, n).apply(part) for n, part in _by_loops(reduction).items())
            reduction = {key: value for part in parts for key, value in part.items()}
        elif options.basis != DEFAULT_BASIS:
            cause = f"the basis {options.basis.name} lists no master with several masses; leave out --basis"
            return InputError(cause, line=reading.line)
        has_divisors = any(
            getattr(part, "divisors", None) or getattr(part, "kinematics", None)
            for part in (reading.integrand, *reading.fewer_loops)
        )
        reduction, sums = with_named_masses(reduction, reading.convention, not (options.expansion or has_divisors))
    elif reading.fewer_loops:
        parts = (change.apply(part) if loops else part for loops, part in _by_loops(reduction).items())
        reduction = {key: value for part in parts for key, value in part.items()}
    else:
        reduction = change.apply(reduction)
    if amplitudes := [part for part in (reading.integrand, *reading.fewer_loops) if isinstance(part, Amplitude)]:
        for amplitude in amplitudes:
            divisors = divisors | Kinematics(amplitude, reading.convention).divisors
        if not symbols_in(reduction).isdisjoint(divisors):
            divisors, sums = divisors | sums, {}
        reduction, divisors = cancelled(reduction, divisors, reading.convention)
    if options.expansion:
        options = replace(options, expansion=options.expansion.for_input(reading.convention))
    return Answer(reading, answer.summary, reduction, options, divisors | sums, answer.is_hard_region, answer.vanished)
