"""A long sum from a command's files. Its job keeps the answer, for whoever brings the same files again."""

import hashlib
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import IO

from django.db import transaction

from reductions.answer import Answer
from reductions.errors import BubblesError
from reductions.models import Job
from reductions.notation import limits
from reductions.notation.masses import mass_names
from reductions.question import Options, Question, digest_of
from reductions.service import jobs, outcomes
from reductions.service.long_sums.stages import Ending, LongSum
from reductions.storage import chunks

VERSION = 1
"""Of a job's result."""

NamedFile = tuple[str, Callable[[], AbstractContextManager[IO[bytes]]]]
"""Its name in messages, which is empty for a single file, and how to open it at its beginning."""


def _keys(params: jobs.Json) -> list[tuple[str, str]]:
    return [(name, f"{digest_of(params['input'], params['set'])} {n}") for n, name in enumerate(params["files"])]


@jobs.job_kind("long-sum", jobs.TABLES)
def _reduce(work: jobs.Work) -> None:
    params = work.job.params
    if Job.objects.filter(pk=work.job.pk, result__isnull=False).exists():
        return  # The last piece was lost just after its work, and the steps are gone.
    files = _keys(params) if not work.piece or work.piece["stage"] == "add" else []
    if ending := LongSum(work, files, params["reading"] | {"set": params["set"]}, params["shard"]).advance():
        with transaction.atomic():
            Job.objects.filter(pk=work.job.pk).update(result={"version": VERSION, **ending._asdict()})
            jobs.drop_steps(work.job)
            chunks.delete(*[key for _, key in files])


def answer_of(job: Job) -> Ending:
    """How a finished job has ended."""
    if job.result["version"] > VERSION:
        raise BubblesError(f"Job {job.pk} has no result that this release of Bubbles can read.")
    return Ending(*[job.result[name] for name in Ending._fields])


def _serves(job: Job, question: Question) -> bool:
    """Of the numbers of --set, only those for several masses go into the lines."""
    if not isinstance(answer := answer_of(job).outcome(), Answer):
        return False
    convention, earlier = answer.reading.convention, Question("", {"set": job.params["set"]}).numbers
    return all(earlier.get(name) == question.numbers.get(name) for name in {*convention.given, *mass_names(convention)})


def start(files: Sequence[NamedFile], options: Options, title: str) -> Job:
    """The job that has the sum of these files, or else the one that works on it. The options are pinned.

    Another version of the code starts anew, since it may read the text more correctly.
    """
    question, digests = Question("", options), []
    for name, opened in files:
        with opened() as file:
            digests.append((name, hashlib.file_digest(file, "sha256").hexdigest()))  # type: ignore[call-overload]
    params = {
        "input": digest_of(digests, question.reading_options, limits.SHARD_CHARACTERS, outcomes.CODE),
        "files": [name for name, _ in files],
        "reading": question.reading_options,
        "set": options.get("set", ""),
        "shard": limits.SHARD_CHARACTERS,
    }
    for job in Job.objects.filter(kind=_reduce.name, state=Job.State.DONE, params__input=params["input"]):
        if _serves(job, question):
            return job
    if (earlier := jobs.latest(_reduce, params)) and earlier.is_active:
        return earlier
    with transaction.atomic():
        for (_, key), (_, opened) in zip(_keys(params), files, strict=True):
            with opened() as file:
                chunks.save(key, file)
        return jobs.retry(earlier) if earlier and earlier.can_retry else jobs.submit(_reduce, None, params, title)
