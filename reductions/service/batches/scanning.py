"""The job that reads a batch, and what is known of a batch afterwards."""

import re
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from typing import Any, Literal

from django.db import connection, transaction
from django.db.models import QuerySet

from bubbles_site.accounts.models import Person
from bubbles_site.database import locks
from reductions.answer import Answer
from reductions.errors import BubblesError, InputError
from reductions.models import BadLine, Batch, BatchEntry, Job
from reductions.notation import limits
from reductions.notation.files.decoding import whole_text
from reductions.notation.reading import Reading
from reductions.notation.shards import is_long_sum
from reductions.progress import Progress
from reductions.question import FileText, Options, Question
from reductions.question.steps import read_options
from reductions.service import jobs, saved
from reductions.service.batches.entries import answers, bad_lines, costly_entries
from reductions.service.jobs.kinds import Work, job_kind
from reductions.service.long_sums import Ending, LongSum, with_whole_source
from reductions.service.scan import Report, Scan, Scanned
from reductions.storage import chunks, readings
from reductions.storage.store import database_engine
from reductions.topology.labels import stored_integral
from reductions.topology.topology import Integral

QUICK_BYTES = 20_000
"""A batch up to this size is scanned beside lookups, so that it does not wait for a table job."""

LONG_SUM, SLOW_SECONDS = 200, 0.25
"""The answer of an entry with more terms, or that the Filter needs longer for, is kept and not made for each page."""

ROWS_AT_ONCE = 2000
SHOWN_CHARACTERS = 300

State = Literal["scanning", "incomplete", "computing", "ready", "failed", "cancelled"]

_NOT_STORABLE = re.compile("[\0\ud800-\udfff]")


def storable(text: str) -> str:
    """PostgreSQL's text holds neither a zero byte nor half a character."""
    return text if text.isascii() and "\0" not in text else _NOT_STORABLE.sub("\ufffd", text)


def batch_of(work: Work) -> Batch:
    params = work.job.params
    batch = Batch.objects.filter(pk=params["batch"]).first()
    if batch is None:
        raise BubblesError("The batch has been deleted.")
    has_read_it = params.get("reading") == batch.options
    if batch.rereads - params.get("rereads", 0) not in (0, int(has_read_it)):
        raise BubblesError("The batch has been read again since this job was started.")
    return batch


def start_scan(batch: Batch, person: Person | None, options: Options | None = None) -> Job:
    """Start the first scan or, with pinned `options`, one whose entries take the place of the present ones."""
    kind = _quick_scan if batch.size <= QUICK_BYTES else _long_scan
    params = batch.as_read | ({} if options is None else {"reading": options})
    job = jobs.submit(kind, person, params, f"Scan the batch {batch.name}{' again' * (options is not None)}")
    if batch.scan is None:
        batch.job = job
        batch.save(update_fields=["job"])
    return job


def is_scan(job: Job) -> bool:
    return job.kind in (_quick_scan.name, _long_scan.name)


def unfinished_jobs(batch: Batch) -> QuerySet[Job]:
    return Job.objects.filter(state__in=Job.ACTIVE_STATES, params__batch=batch.pk)


def delete_entries(batch: Batch) -> None:
    BatchEntry.objects.filter(batch=batch.pk).delete()
    BadLine.objects.filter(batch=batch.pk).delete()


def _copy(model: type[BatchEntry | BadLine], columns: str, rows: list[tuple[Any, ...]]) -> None:
    command = f"COPY {model._meta.db_table} (batch_id, position, line, {columns}) FROM STDIN"
    with connection.wrap_database_errors, connection.cursor() as cursor, cursor.copy(command) as copy:
        for row in rows:
            copy.write_row(row)


class _Recorder:
    """Scans entries and writes them down."""

    def __init__(self, batch: Batch, progress: Progress) -> None:
        self.scan = Scan(progress)
        self.writer = readings.ReadingWriter()
        self._batch = batch.pk
        self._good: list[tuple[Any, ...]] = []
        self._bad: list[tuple[Any, ...]] = []

    def add(self, entry: Scanned, refusal: InputError | None) -> None:
        """Call it as the scan gives each entry back, when its count is that entry's position."""
        if refusal:
            excerpt = _excerpt(getattr(entry, "source", ""), refusal.span)
            self._bad.append((self._batch, self.scan.bad_lines - 1, refusal.line, storable(refusal.cause), *excerpt))
        else:
            assert isinstance(entry, Reading)
            details = storable(entry.source), self.writer.write(entry), len(entry.integrand.terms)
            is_costly = details[-1] > LONG_SUM or self.scan.seconds_of_last > SLOW_SECONDS
            self._good.append((self._batch, self.scan.entries - 1, entry.line, *details, is_costly))
        if len(self._good) + len(self._bad) >= ROWS_AT_ONCE:
            self.flush()

    def add_long_sum(self, abridged: Reading) -> None:
        """As the only entry. Its answer is kept with the batch."""
        details = storable(abridged.source), self.writer.write(abridged), abridged.length
        self._good.append((self._batch, 0, abridged.line, *details, True))
        self.flush()

    def flush(self) -> None:
        _copy(BatchEntry, "source, reading, terms, is_costly", self._good)
        _copy(BadLine, 'cause, source, "column", start, "end"', self._bad)
        self._good, self._bad = [], []


def _excerpt(source: str, span: tuple[int, int] | None) -> tuple[str, int | None, int | None, int | None]:
    """The part of a line around its fault, the fault's column, and the fault's span in that part."""
    first = max(span[0] - SHOWN_CHARACTERS // 2, 0) if span else 0
    last, lead = first + SHOWN_CHARACTERS, "…" * bool(first)
    shown = lead + storable(source[first:last]) + "…" * (last < len(source))
    if span is None:
        return shown, None, None, None
    return shown, span[0] + 1, span[0] - first + len(lead), min(span[1], last) - first + len(lead)


def _record(batch: Batch, work: Work, options: Options, ending: Ending | None) -> None:
    """Write the entries, in the caller's transaction. Until that ends, everybody else sees the old ones."""
    recorder, fields = _Recorder(batch, work.progress), dict[str, Any](answer=None)
    delete_entries(batch)
    if ending and ending.answer and isinstance(answer := ending.outcome(), Answer):
        reading = with_whole_source(answer, chunks.opened(batch.upload_key), options).reading
        recorder.add_long_sum(reading)
        found = Report(1, 0, reading.length, 0, 0, [], [*reading.skipped], len(reading.skipped), in_shards=True)
        fields["answer"], missing = ending.answer, list[Integral]()
    else:
        refusals = [each for each in [ending and ending.outcome()] if isinstance(each, InputError)]
        for entry, refusal in recorder.scan.sift(refusals or _readings(batch, work, options)):
            recorder.add(entry, refusal)
        recorder.flush()
        _require_entries(batch, recorder.scan)
        found, missing = recorder.scan.finish(database_engine())
    fields |= {"scan": asdict(found), "needs": _encode_needs(missing), "vocabulary": recorder.writer.vocabulary()}
    if "reading" in work.job.params:
        fields |= {"options": options, "rereads": batch.rereads + 1, "job": work.job}
    if not Batch.objects.filter(pk=batch.pk).update(**fields, version=readings.VERSION):
        raise BubblesError("The batch has been deleted.")
    for outdated in unfinished_jobs(batch).exclude(pk=work.job.pk):
        jobs.cancel(outdated)


def _readings(batch: Batch, work: Work, options: Options) -> Iterator[Scanned]:
    text = whole_text(chunks.opened(batch.upload_key))
    return Question(FileText(text), saved.pinned(options, text)).readings(
        partial(work.progress, "Reading and filtering")
    )


def _require_entries(batch: Batch, scan: Scan) -> None:
    if not scan.entries + scan.bad_lines:
        raise InputError("the batch holds no integral")
    if not scan.entries and batch.scan and batch.scan["entries"]:
        first = bad_lines(batch)[0].refusal
        raise BubblesError(f"No line can be read in this way, so the batch stays as it was. The first fault: {first}")


def _is_due(batch: Batch, params: jobs.Json) -> bool:
    """False if this piece has been done before, and was lost just after that."""
    return batch.scan is None or ("reading" in params and batch.rereads == params.get("rereads", 0))


def _scan(work: Work) -> None:
    """One piece does it all, unless the batch is one long sum. That is reduced at once, by pieces of this job."""
    params, batch, ending = work.job.params, batch_of(work), None
    options = params.get("reading", batch.options)
    work.progress("Reading", 0)
    pinned = saved.pinned(options)
    is_long = work.piece or is_long_sum(chunks.opened(batch.upload_key), read_options(pinned))
    long_sum = LongSum(work, [("", batch.upload_key)], pinned, limits.SHARD_CHARACTERS)
    if is_long and _is_due(batch, params) and not (ending := long_sum.advance()):
        return
    with transaction.atomic():
        locks.take_for_transaction(locks.Lock.BATCH_ENTRIES, params["batch"])
        if _is_due(batch := batch_of(work), params):
            _record(batch, work, options, None if ending and ending.may_be_read_whole else ending)
        jobs.drop_steps(work.job)
    batch = batch_of(work)
    if not batch.scan["missing"]:
        for position in costly_entries(batch):
            work.progress("Adding up a long sum from stored rows", 1)
            next(answers(batch, start=position, stop=position + 1))


_quick_scan = job_kind("quick-scan", jobs.LOOKUPS)(_scan)
_long_scan = job_kind("scan", jobs.TABLES)(_scan)


def _encode_needs(integrals: Iterable[Integral]) -> bytes:
    return zlib.compress(" ".join(integral.label for integral in integrals).encode())


def record_missing(batch: Batch, missing: list[Integral]) -> None:
    """The list only shrinks, so of two processes the one that has seen less must not win."""
    batch.scan = asdict(Report.from_json(batch.scan).with_missing(missing))
    batch.needs = _encode_needs(missing)
    as_read = Batch.objects.filter(pk=batch.pk, rereads=batch.rereads)
    as_read.filter(scan__missing__gt=len(missing)).update(scan=batch.scan, needs=batch.needs)


def missing_integrals(batch: Batch) -> list[Integral]:
    """As of now: anybody's job may have stored some since the scan."""
    if not batch.scan["missing"]:
        return []
    needed = [stored_integral(label) for label in zlib.decompress(batch.needs).decode().split()]
    missing = database_engine().missing(needed)
    if len(missing) < batch.scan["missing"]:
        record_missing(batch, missing)
    return missing


def report(batch: Batch, fresh: bool = True) -> Report | None:
    """None until the scan has ended. Unless `fresh`, what is missing is as last counted, which takes no query."""
    if batch.scan is None:
        return None
    if fresh:
        missing_integrals(batch)
    return Report.from_json(batch.scan)


def scanned_batch_named(name: str) -> Batch:
    batch = Batch.objects.filter(name=name).first()
    if batch is None:
        known = ", ".join(Batch.objects.values_list("name", flat=True)[:20])
        raise InputError(f"no batch is called {name[:100]!r}" + (f"; the group has {known}" if known else ""))
    if report(batch) is None:
        raise InputError(f"the scan of the batch {name!r} has not finished; see `bubbles jobs`")
    return batch


def state(batch: Batch, fresh: bool = True) -> State:
    job = batch.job
    if fresh and job and not job.is_active and (batch.scan is None or batch.scan["missing"]):
        with suppress(Batch.DoesNotExist):
            batch.refresh_from_db()  # the job may have ended since the batch was read
    if job and job.is_active and is_scan(job):
        return "scanning"
    if job and job.is_active and (batch.scan["missing"] or "options" not in job.params):
        return "computing"
    found = report(batch, fresh)
    if found and not found.missing:
        return "ready" if found.entries else "failed"
    if job and job.state == Job.State.CANCELLED:
        return "cancelled"
    return "failed" if found is None or (job and job.state == Job.State.FAILED) else "incomplete"
