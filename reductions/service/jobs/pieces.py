"""Take pieces of jobs, run them, and put back those whose worker is lost.

A running piece's worker holds an advisory lock on it, which PostgreSQL frees the moment that the worker dies.
Heartbeats find the worker that hangs, or whose machine has gone silent.
"""

import errno
import logging
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import psycopg
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import Exists, F, OuterRef, QuerySet
from django.db.models.functions import Coalesce, Now

from bubbles_site.database import locks
from bubbles_site.database.locks import Lock
from reductions.errors import BubblesError
from reductions.models import Job, Piece
from reductions.service.jobs import workers
from reductions.service.jobs.heartbeat import Heartbeat, PieceWithdrawn
from reductions.service.jobs.kinds import Json, Work, kind_named

MAX_LOSSES = 5
SECONDS_BETWEEN_TRIES = 1

Result = TypeVar("Result")
logger = logging.getLogger(__name__)


def outage(error: BaseException) -> str | None:
    """The sentence for a trouble that passes by itself, and so must not fail a job."""
    cause = error.__cause__ if isinstance(error, OperationalError | InterfaceError) and error.__cause__ else error
    if isinstance(cause, psycopg.errors.DiskFull) or getattr(cause, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
        return "Waiting for room on the disk, which is full"
    if isinstance(cause, psycopg.OperationalError | psycopg.InterfaceError | OperationalError | InterfaceError):
        past_a_limit = (getattr(cause, "sqlstate", None) or "").startswith("54")
        return None if past_a_limit else "Waiting for the database"
    return None


def despite_outages(action: Callable[[], Result]) -> Result:
    reported = None
    while True:
        try:
            return action()
        except Exception as error:
            if (trouble := outage(error)) is None or connection.in_atomic_block:
                raise
            if trouble != reported:
                logger.warning("%s: %s", trouble, str(error).strip())
            reported = trouble
            connection.close()
            time.sleep(SECONDS_BETWEEN_TRIES)


def waiting(queue: str) -> QuerySet[Piece]:
    """The pieces that can start now."""
    earlier = Piece.objects.filter(
        job=OuterRef("job"), state__in=[Piece.State.WAITING, Piece.State.RUNNING], step__lt=OuterRef("step")
    )
    return Piece.objects.filter(
        ~Exists(earlier), state=Piece.State.WAITING, job__queue=queue, job__state__in=Job.ACTIVE_STATES
    )


def _take(queue: str, only: Job | None) -> Piece | None:
    """Jobs take turns, so that a small one gets through beside a large one."""
    candidates = waiting(queue).filter(job=only) if only else waiting(queue)
    in_turn = candidates.order_by(F("job__served_at").asc(nulls_first=True), "job", "pk")
    with transaction.atomic():
        piece = in_turn.select_for_update(skip_locked=True, of=["self"]).first()
        if piece is None or not locks.try_to_take(Lock.PIECE, piece.pk):
            return None
        piece.attempt += 1
        Piece.objects.filter(pk=piece.pk).update(
            state=Piece.State.RUNNING,
            attempt=piece.attempt,
            worker=workers.own_name(),
            stage=piece.stage or "Starting",
            heartbeat_at=Now(),
        )
    Job.objects.filter(pk=piece.job_id, state__in=Job.ACTIVE_STATES).update(
        state=Job.State.RUNNING, served_at=Now(), started_at=Coalesce("started_at", Now())
    )
    return piece


def _still_ours(piece: Piece) -> QuerySet[Piece]:
    return Piece.objects.filter(pk=piece.pk, attempt=piece.attempt).exclude(state=Piece.State.DONE)


def close_if_complete(job: Job) -> None:
    if not job.pieces.exclude(state=Piece.State.DONE).exists():
        Job.objects.filter(pk=job.pk, state__in=Job.ACTIVE_STATES).update(state=Job.State.DONE, finished_at=Now())


def _complete(piece: Piece, work: Work, result: Json | None, seconds: float) -> None:
    with transaction.atomic():
        # The lock lets the last two pieces of a job see each other.
        job = Job.objects.select_for_update(no_key=True).filter(pk=piece.job_id).first()
        if job and _still_ours(piece).update(state=Piece.State.DONE, fraction=1, stage="", seconds=seconds):
            Piece.objects.bulk_create(work.added, batch_size=500)
            if result is not None:
                Job.objects.filter(pk=job.pk).update(result=result)
            close_if_complete(job)


def _put_back(piece: Piece, stage: str = "") -> int:
    return _still_ours(piece).update(state=Piece.State.WAITING, fraction=0, stage=stage, losses=0)


def _fail(job_id: int, message: str) -> None:
    Job.objects.filter(pk=job_id, state__in=Job.ACTIVE_STATES).update(
        state=Job.State.FAILED, error=message.replace("\0", ""), finished_at=Now()
    )


def _explain(error: Exception) -> str:
    if isinstance(error, BubblesError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The worker ran out of memory. Nothing that was stored is lost."
    logger.error("a piece failed", exc_info=error)
    return f"Bubbles met a fault of its own ({type(error).__name__}). The log of {workers.own_name()} has the details."


def _give_up(piece: Piece, error: Exception) -> None:
    if trouble := outage(error):
        logger.warning("%s: %s", trouble, str(error).strip())
        connection.close()
        despite_outages(lambda: _put_back(piece, trouble))
        time.sleep(SECONDS_BETWEEN_TRIES)
        return
    if not isinstance(error, PieceWithdrawn) and despite_outages(_still_ours(piece).exists):
        despite_outages(partial(_fail, piece.job_id, _explain(error)))
    despite_outages(lambda: _put_back(piece))


def run_next(queue: str, only: Job | None = None, on_beat: Callable[[], None] | None = None) -> bool:
    """Run one piece, if any can start."""
    piece = _take(queue, only)
    if piece is None:
        return False
    try:
        with Heartbeat(piece, on_beat) as heartbeat:
            work = Work(piece.job, piece.params, heartbeat.progress, piece.step)
            result = kind_named(piece.job.kind).run(work)
        _complete(piece, work, result, heartbeat.seconds)
        if work.added:
            workers.wake(queue, len(work.added))
    except Exception as error:
        _give_up(piece, error)
    except BaseException:
        connection.close()
        _put_back(piece)
        raise
    finally:
        locks.release(Lock.PIECE, piece.pk)
    return True


def hand_back() -> None:
    """Put back what this process runs, because it is about to end."""
    ours = Piece.objects.filter(state=Piece.State.RUNNING, worker=workers.own_name())
    ours.update(state=Piece.State.WAITING, attempt=F("attempt") + 1, fraction=0, stage="")


def recover() -> None:
    """Put back the running pieces of dead and silent workers."""
    # In this order: a piece is locked before it is seen to run, and until it is seen to have stopped.
    running = list(
        Piece.objects.filter(state=Piece.State.RUNNING)
        .annotate(silent_for=Now() - F("heartbeat_at"))
        .values_list("pk", "attempt", "job_id", "losses", "silent_for")
    )
    if not running:
        return
    holders = locks.holders(Lock.PIECE)
    with connection.cursor() as cursor:
        for number, attempt, job_id, losses, silent_for in running:
            if number in holders and silent_for < workers.SILENCE:
                continue
            lost = Piece.objects.filter(pk=number, attempt=attempt, state=Piece.State.RUNNING)
            if not lost.update(state=Piece.State.WAITING, fraction=0, stage="", losses=losses + 1):
                continue
            if number in holders:
                cursor.execute("SELECT pg_terminate_backend(%s)", [holders[number]])  # which frees its claims
            if losses + 1 >= MAX_LOSSES:
                _fail(
                    job_id,
                    f"{MAX_LOSSES} workers in a row died on one piece of this job. The usual cause is a lack of "
                    "memory: set BUBBLES_MEMORY to what the machine can spare, and retry.",
                )
