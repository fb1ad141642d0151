"""A batch's entries and their answers, in order and in flat memory."""

import heapq
import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from django.db.models import Q, QuerySet, TextField
from django.db.models.expressions import RawSQL
from django.db.models.lookups import IContains

from reductions.answer import Answer, AnswerOptions
from reductions.calculation.pipeline import Answers, as_asked, reduce_readings
from reductions.engine import Engine
from reductions.errors import InputError, only_result
from reductions.models import BadLine, Batch, BatchEntry
from reductions.notation.reading import Reading
from reductions.question import digest_of
from reductions.service import outcomes
from reductions.storage.answers import lightened, packed, unpacked
from reductions.storage.readings import NAME_POSITION, ReadingReader
from reductions.storage.store import database_engine

ENTRIES_AT_ONCE = 1000


class _Entry(NamedTuple):
    position: int
    reading: Reading
    is_costly: bool


def bad_lines(batch: Batch) -> QuerySet[BadLine]:
    return batch.bad_lines.order_by("position")


def entries_with(text: str) -> QuerySet[BatchEntry]:
    """The entries, of any batch, that have this text in their source or in their name."""
    name = RawSQL(f"reading::json ->> {NAME_POSITION}", [], TextField())
    # The first test spares PostgreSQL the parsing of most readings.
    in_name = Q(reading__icontains=json.dumps(text)[1:-1]) & Q(IContains(name, text))
    return BatchEntry.objects.filter(Q(source__icontains=text) | in_name)


def costly_entries(batch: Batch) -> dict[int, int]:
    """The number of terms of each entry whose answer is kept, by position."""
    return dict(batch.entries.filter(is_costly=True).order_by("position").values_list("position", "terms"))


def _entries(batch: Batch, positions: Sequence[int]) -> Iterator[_Entry]:
    reader = ReadingReader(batch.vocabulary, batch.version)
    for first in range(0, len(positions), ENTRIES_AT_ONCE):
        some = positions[first : first + ENTRIES_AT_ONCE]
        chosen = Q(position__range=(some[0], some[-1])) if isinstance(some, range) else Q(position__in=some)
        # Entries of a later scan would be misread with this vocabulary.
        entries = batch.entries.filter(chosen, batch__rereads=batch.rereads).order_by("position")
        rows = list(entries.values_list("position", "reading", "source", "line", "is_costly"))
        if len(rows) != len(some):
            raise InputError(f"the batch {batch.name} has been deleted or read again meanwhile")
        for position, reading, source, line, is_costly in rows:
            yield _Entry(position, reader.read(reading, source, line), is_costly)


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
    """The answers of the entries at these positions, which ascend."""
    if not positions:
        return
    options, engine, compute = options or AnswerOptions(), computing or database_engine(), computing is not None
    for is_costly, run in groupby(_entries(batch, positions), lambda entry: entry.is_costly):
        reduced: Answers
        if is_costly:
            reduced = (_kept_answer(batch, entry, engine, compute) for entry in run)
        else:
            reduced = reduce_readings((entry.reading for entry in run), engine, compute, options.shift)
        yield from (only_result([answer]) for answer in as_asked(reduced, engine, options, compute))


def results(
    batch: Batch, options: AnswerOptions | None = None, computing: Engine | None = None
) -> Iterator[Answer | InputError]:
    """The answers with the bad lines among them, as an export shows them."""
    refusals = (bad.refusal for bad in bad_lines(batch).iterator())
    return heapq.merge(answers(batch, options, computing=computing), refusals, key=_line_of)


def _line_of(result: Answer | InputError) -> int:
    return (result.reading.line if isinstance(result, Answer) else result.line) or 0


def digest_of_part(batch: Batch, *part: object) -> str:
    """The key of an outcome that is made from this batch, as it was read."""
    return digest_of(batch.as_read, batch.created_at.isoformat(), *part)


def _kept_answer(batch: Batch, entry: _Entry, engine: Engine, compute: bool) -> Answer | InputError:
    digest, source = digest_of_part(batch, entry.position), entry.reading.source
    if batch.answer:
        answer = unpacked(batch.answer, "")
        return replace(answer, reading=answer.reading._replace(source=source))
    if plain := outcomes.load(digest).get(digest):
        return replace(unpacked(plain, source), reading=entry.reading)
    (reduced,) = reduce_readings([entry.reading], engine, compute)
    if isinstance(reduced, Answer):
        outcomes.keep(digest, packed(lightened(reduced), source))
    return reduced
