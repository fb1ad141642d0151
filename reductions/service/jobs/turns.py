"""Which piece is next. Persons take turns, and so do each person's jobs."""

from collections.abc import Collection
from datetime import timedelta

from django.db import transaction
from django.db.models import Count, Exists, F, Max, OuterRef, QuerySet
from django.db.models.functions import Coalesce, Now

from bubbles_site.database import locks
from bubbles_site.database.locks import Lock
from reductions.models import Job, Piece
from reductions.service.jobs.workers import LOOKUPS, SLOW

PIECES_PER_PERSON = {LOOKUPS: 2, SLOW: 1}
"""At a time, so that nobody's lookups fill the workers alone."""
REMEMBERED = timedelta(days=1)


def waiting(queues: Collection[str]) -> QuerySet[Piece]:
    """The pieces that can start now."""
    earlier = Piece.objects.filter(
        job=OuterRef("job"), state__in=[Piece.State.WAITING, Piece.State.RUNNING], step__lt=OuterRef("step")
    )
    pieces = Piece.objects.filter(
        ~Exists(earlier), state=Piece.State.WAITING, job__queue__in=queues, job__state__in=Job.ACTIVE_STATES
    ).exclude(not_before__gt=Now())
    for queue in PIECES_PER_PERSON.keys() & queues:
        running = Piece.objects.filter(state=Piece.State.RUNNING, job__queue=queue, job__owner__isnull=False)
        busy = running.values("job__owner").annotate(count=Count("pk")).filter(count__gte=PIECES_PER_PERSON[queue])
        pieces = pieces.exclude(job__queue=queue, job__owner__in=busy.values("job__owner"))
    return pieces


def _jobs_in_turn(queues: Collection[str]) -> list[int]:
    """First those of whoever has waited longest. The command line counts as one person."""
    jobs = Job.objects.filter(queue__in=queues)
    active = jobs.filter(state__in=Job.ACTIVE_STATES).order_by(F("served_at").asc(nulls_first=True), "pk")
    owners = dict(active.values_list("pk", "owner"))
    if len(set(owners.values())) < 2:
        return list(owners)
    recent = jobs.filter(served_at__gt=Now() - REMEMBERED).values("owner").annotate(last=Max("served_at"))
    served = {owner: last.timestamp() for owner, last in recent.values_list("owner", "last")}
    return sorted(owners, key=lambda job: served.get(owners[job], 0))


def take(queues: Collection[str], worker: str, only: Job | None = None) -> Piece | None:
    candidates = waiting(queues)
    for job in [only.pk] if only else _jobs_in_turn(queues):
        with transaction.atomic():
            piece = candidates.filter(job=job).order_by("pk").select_for_update(skip_locked=True, of=["self"]).first()
            if piece is None or not locks.try_to_take(Lock.PIECE, piece.pk):
                continue
            piece.attempt += 1
            Piece.objects.filter(pk=piece.pk).update(
                state=Piece.State.RUNNING,
                attempt=piece.attempt,
                worker=worker,
                stage=piece.stage or "Starting",
                heartbeat_at=Now(),
            )
        Job.objects.filter(pk=job, state__in=Job.ACTIVE_STATES).update(
            state=Job.State.RUNNING, served_at=Now(), started_at=Coalesce("started_at", Now())
        )
        return piece
    return None
