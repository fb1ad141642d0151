"""A batch's entries and their answers, in order and in flat memory."""

import heapq
import json
import zlib
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from django.db.models import BooleanField, ExpressionWrapper, Q, QuerySet

from reductions.answer import Answer, AnswerOptions
from reductions.calculation.pipeline import answer_all
from reductions.engine import Engine
from reductions.errors import InputError
from reductions.models import BadLine, Batch, BatchEntry
from reductions.notation.reading import Reading
from reductions.service import outcomes
from reductions.service.reduced import Reduced
from reductions.storage.readings import ReadingReader
from reductions.storage.store import database_engine

LONG_SUM = 200
"""An entry with more terms keeps a copy of its result, because filtering it for each page would take too long.
So does one that the scan has found slow, and has given an empty copy."""

ENTRIES_AT_ONCE = 1000
_KEEPS_A_COPY = Q(terms__gt=LONG_SUM) | Q(result__isnull=False)


class _Entry(NamedTuple):
    position: int
    reading: Reading
    keeps_a_copy: bool


def bad_lines(batch: Batch) -> QuerySet[BadLine]:
    return batch.bad_lines.order_by("position")


def long_sums(batch: Batch) -> dict[int, int]:
    """The number of terms of each entry that keeps a copy of its result, by position."""
    return dict(batch.entries.filter(_KEEPS_A_COPY).order_by("position").values_list("position", "terms"))


def _entries(batch: Batch, positions: Sequence[int]) -> Iterator[_Entry]:
    reader = ReadingReader(batch.vocabulary, batch.version)
    for first in range(0, len(positions), ENTRIES_AT_ONCE):
        some = positions[first : first + ENTRIES_AT_ONCE]
        chosen = Q(position__range=(some[0], some[-1])) if isinstance(some, range) else Q(position__in=some)
        entries = batch.entries.filter(chosen).annotate(keeps_a_copy=ExpressionWrapper(_KEEPS_A_COPY, BooleanField()))
        rows = list(entries.order_by("position").values_list("position", "reading", "source", "line", "keeps_a_copy"))
        if len(rows) != len(some):
            raise InputError(f"the batch {batch.name} has been deleted")
        for position, reading, source, line, keeps_a_copy in rows:
            yield _Entry(position, reader.read(reading, source, line), keeps_a_copy)


def _positions(batch: Batch, start: int, stop: int | None) -> range:
    return range(batch.scan["entries"] if batch.scan else 0)[max(start, 0) : stop]


def readings(batch: Batch, start: int = 0, stop: int | None = None) -> Iterator[Reading]:
    """Positions count the good entries from 0."""
    positions = _positions(batch, start, stop)
    return (entry.reading for entry in _entries(batch, positions)) if positions else iter(())


def answers(
    batch: Batch,
    options: AnswerOptions | None = None,
    start: int = 0,
    stop: int | None = None,
    computing: Engine | None = None,
) -> Iterator[Answer]:
    """From stored rows alone, or NotStoredError, unless an engine is given for `computing` the rest."""
    return answers_at(batch, _positions(batch, start, stop), options, computing)


def answers_at(
    batch: Batch, positions: Sequence[int], options: AnswerOptions | None = None, computing: Engine | None = None
) -> Iterator[Answer]:
    """The positions ascend."""
    if not positions:
        return
    options, engine, compute = options or AnswerOptions(), computing or database_engine(), computing is not None
    for keeps_a_copy, run in groupby(_entries(batch, positions), lambda entry: entry.keeps_a_copy):
        if keeps_a_copy:
            yield from _copied_answers(batch, run, options, engine, compute)
        else:
            yield from answer_all((entry.reading for entry in run), engine, options, compute, for_solver=False)


def results(
    batch: Batch, options: AnswerOptions | None = None, computing: Engine | None = None
) -> Iterator[Answer | InputError]:
    """The answers with the bad lines among them, as an export shows them."""
    refusals = (bad.refusal for bad in bad_lines(batch).iterator())
    return heapq.merge(answers(batch, options, computing=computing), refusals, key=_line_of)


def _line_of(result: Answer | InputError) -> int:
    return (result.reading.line if isinstance(result, Answer) else result.line) or 0


def _copied_answers(
    batch: Batch, run: Iterator[_Entry], options: AnswerOptions, engine: Engine, compute: bool
) -> Iterator[Answer]:
    for position, reading, _ in run:
        entry = batch.entries.filter(position=position)
        reduced = _decoded(reading, entry.values_list("result", flat=True).first())
        if reduced is None:
            reduced = Reduced.of(reading, engine, compute)
            entry.update(result=zlib.compress(json.dumps(reduced.to_json()).encode(), 1))
        yield reduced.answer(options, engine, compute)


def _decoded(reading: Reading, copy: bytes | memoryview | None) -> Reduced | None:
    try:
        return Reduced.from_json(reading, json.loads(zlib.decompress(copy or b"")))
    except zlib.error:  # not made yet, damaged, or in an earlier form
        return None


def forget_copies() -> None:
    """For when rows have been corrected: the copies may have been made from the wrong ones."""
    BatchEntry.objects.filter(result__isnull=False).update(result=b"")
    outcomes.forget_all()
