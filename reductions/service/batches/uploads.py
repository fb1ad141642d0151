"""Create, rename and delete batches."""

import io
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import IO

from django.db import IntegrityError, transaction
from django.utils import timezone

from bubbles_site.accounts.limits import upload_limit
from bubbles_site.accounts.models import Person
from bubbles_site.database import locks
from reductions.errors import InputError
from reductions.models import Batch, Job
from reductions.notation import limits
from reductions.notation.files.decoding import decoded_blocks
from reductions.question.steps import read_options
from reductions.service import jobs, saved
from reductions.service.batches.scanning import delete_entries, is_scan, start_scan, storable, unfinished_jobs
from reductions.service.jobs.kinds import Json
from reductions.storage import chunks, readings

MAX_NAME_LENGTH = 100


def _checked_name(name: str) -> str:
    name = " ".join(unicodedata.normalize("NFC", name).split())
    if not 1 <= len(name) <= MAX_NAME_LENGTH or not name.isprintable():
        raise InputError(f"the name of a batch has 1 to {MAX_NAME_LENGTH} printable characters")
    return name


@contextmanager
def _taking(name: str) -> Iterator[None]:
    try:
        with transaction.atomic():
            yield
    except IntegrityError as error:
        raise InputError(f"a batch named {name} exists already; choose another name") from error


def name_for(filename: str = "") -> str:
    """A free name, made from that of a file, or else from the time."""
    stem = re.sub(r"\.\w{1,5}$", "", re.split(r"[/\\]", filename)[-1])
    printable = "".join(letter if letter.isprintable() else " " for letter in unicodedata.normalize("NFC", stem))
    stem = " ".join(printable[: MAX_NAME_LENGTH - 10].split()) or f"Pasted {timezone.now():%d %b %H:%M}"
    taken = set(Batch.objects.filter(name__startswith=stem).values_list("name", flat=True))
    return next(name for n in count(1) if (name := stem if n == 1 else f"{stem} {n}") not in taken)


def _checked_options(options: Json, file: IO[bytes], limit: int) -> Json:
    """Pin the options, and refuse bad ones or a bad file now, while the sender can still correct them."""
    pinned, end, is_empty = saved.pinned(options, ""), "", True
    for block in decoded_blocks(file, limit):
        pinned["saved"] |= saved.pinned(options, end + block)["saved"]
        end, is_empty = block[-limits.MAX_NAME_LENGTH :], is_empty and not block.strip()
    if is_empty:
        raise InputError("the batch is empty")
    read_options(pinned)
    return pinned


def create(
    name: str, data: IO[bytes] | bytes | str, owner: Person | None, options: Json | None = None, filename: str = ""
) -> Batch:
    """Keep the text and start its scan. `options` say how to read it, as for a lookup."""
    name = _checked_name(name)
    data = data.encode(errors="replace") if isinstance(data, str) else data
    file = io.BytesIO(data) if isinstance(data, bytes) else data
    if (size := file.seek(0, io.SEEK_END)) > limits.MAX_LONG_SUM_BYTES:
        raise InputError(f"a batch may have {limits.MAX_LONG_SUM_BYTES // 10**6:,} MB; split it")
    file.seek(0)
    options = _checked_options(options or {}, file, upload_limit(owner) if owner else limits.MAX_LONG_SUM_BYTES)
    with _taking(name):
        batch = Batch.objects.create(
            name=name,
            version=readings.VERSION,
            owner=owner,
            filename=storable(filename)[:255],
            size=size,
            options=options,
        )
        file.seek(0)
        chunks.save(batch.upload_key, file)
        start_scan(batch, owner)
    return batch


def upload_of(batch: Batch) -> Iterator[bytes]:
    return chunks.blocks_of(batch.upload_key)


def read_again(batch: Batch, options: Json, person: Person | None) -> Job:
    """Start a scan of the same text with other options. The batch stays as it is unless that finds a good entry."""
    options = _checked_options(options, chunks.opened(batch.upload_key), limits.MAX_LONG_SUM_BYTES)
    job = start_scan(batch, person, options)
    for earlier in filter(is_scan, unfinished_jobs(batch).exclude(pk=job.pk)):
        jobs.cancel(earlier)
    return job


def rename(batch: Batch, name: str) -> None:
    name = _checked_name(name)
    with _taking(name):
        Batch.objects.filter(pk=batch.pk).update(name=name)
    batch.name = name


def delete(batch: Batch) -> None:
    """Its jobs are cancelled. The reductions that were computed for it stay in the tables."""
    for job in unfinished_jobs(batch):
        jobs.cancel(job)
    with transaction.atomic():
        locks.take_for_transaction(locks.Lock.BATCH_ENTRIES, batch.pk)  # which a scan holds until it has stopped
        delete_entries(batch)
        chunks.delete(batch.upload_key)
        for job in filter(is_scan, Job.objects.filter(params__batch=batch.pk)):
            jobs.drop_steps(job)
        Batch.objects.filter(pk=batch.pk).delete()
