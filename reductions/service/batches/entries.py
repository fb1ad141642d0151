"""A batch's entries and their answers, in order and in flat memory."""

import heapq
from collections.abc import Iterator
from functools import cached_property
from itertools import groupby
from typing import Any, cast

from django.db.models import QuerySet

from reductions.answer import Answer, AnswerOptions
from reductions.calculation.change import BasisChange
from reductions.calculation.pipeline import answer_all, answer_of, filter_reading
from reductions.calculation.shifts import DimensionShift
from reductions.engine import Engine
from reductions.errors import InputError
from reductions.models import BadLine, Batch, BatchEntry
from reductions.notation.reading import Reading
from reductions.storage.readings import ReadingReader, decode_reduction, encode_reduction
from reductions.storage.store import database_engine
from reductions.topology.filter import Filtered

LONG_SUM = 200
"""An entry with more terms keeps a copy of its result, because filtering it for each page would take too long."""

ENTRIES_AT_ONCE = 1000


def bad_lines(batch: Batch) -> QuerySet[BadLine]:
    return batch.bad_lines.order_by("position")


def long_sums(batch: Batch) -> dict[int, int]:
    """The number of terms of each, by position."""
    return dict(batch.entries.filter(terms__gt=LONG_SUM).order_by("position").values_list("position", "terms"))


def _numbered_readings(batch: Batch, start: int, stop: int | None) -> Iterator[tuple[int, Reading]]:
    if batch.scan is None:
        return
    reader = ReadingReader(batch.vocabulary, batch.version)
    stop = batch.scan["entries"] if stop is None else min(stop, batch.scan["entries"])
    for first in range(max(start, 0), stop, ENTRIES_AT_ONCE):
        last = min(first + ENTRIES_AT_ONCE, stop)
        entries = batch.entries.filter(position__gte=first, position__lt=last).order_by("position")
        rows = list(entries.values_list("position", "reading", "source", "line"))
        if len(rows) != last - first:
            raise InputError(f"the batch {batch.name} has been deleted")
        for position, reading, source, line in rows:
            yield position, reader.read(reading, source, line)


def readings(batch: Batch, start: int = 0, stop: int | None = None) -> Iterator[Reading]:
    """Positions count the good entries from 0."""
    return (reading for _, reading in _numbered_readings(batch, start, stop))


def answers(
    batch: Batch,
    options: AnswerOptions | None = None,
    start: int = 0,
    stop: int | None = None,
    computing: Engine | None = None,
) -> Iterator[Answer]:
    """From stored rows alone, or NotStoredError, unless an engine is given for `computing` the rest."""
    options, engine, compute = options or AnswerOptions(), computing or database_engine(), computing is not None
    numbered = _numbered_readings(batch, start, stop)
    for is_long, run in groupby(numbered, lambda entry: len(entry[1].integrand.terms) > LONG_SUM):
        if is_long:
            yield from _long_answers(batch, run, options, engine, compute)
        else:
            yield from answer_all((reading for _, reading in run), engine, options, compute)


def results(
    batch: Batch, options: AnswerOptions | None = None, computing: Engine | None = None
) -> Iterator[Answer | InputError]:
    """The answers with the bad lines among them, as an export shows them."""
    refusals = (bad.refusal for bad in bad_lines(batch).iterator())
    return heapq.merge(answers(batch, options, computing=computing), refusals, key=_line_of)


def _line_of(result: Answer | InputError) -> int:
    return (result.reading.line if isinstance(result, Answer) else result.line) or 0


class _FilteredOnDemand:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading

    @cached_property
    def _filtered(self) -> Filtered:
        return filter_reading(self._reading)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._filtered, name)


def _long_answers(
    batch: Batch, run: Iterator[tuple[int, Reading]], options: AnswerOptions, engine: Engine, compute: bool
) -> Iterator[Answer]:
    shift, change = DimensionShift(options.shift, engine, compute), BasisChange(options.basis, engine, compute)
    for position, reading in run:
        entry = batch.entries.filter(position=position)
        reduction = decode_reduction(bytes(entry.values_list("result", flat=True).first() or b""))
        if reduction is None:
            filtered = filter_reading(reading, engine.progress, engine.memory_budget)
            (reduction,) = engine.reduce([filtered], compute)
            entry.update(result=encode_reduction(reduction))
        else:
            filtered = cast(Filtered, _FilteredOnDemand(reading))
        yield answer_of(reading, filtered, change.apply(shift.apply([reduction])[0]), options)


def forget_copies() -> None:
    """For when rows have been corrected: the copies may have been made from the wrong ones."""
    BatchEntry.objects.filter(result__isnull=False).update(result=None)
