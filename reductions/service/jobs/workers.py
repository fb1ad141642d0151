"""Which workers are alive. Times come from the database's clock, which all machines share."""

import os
import socket
from datetime import timedelta

from django.db.models import QuerySet
from django.db.models.expressions import RawSQL
from django.db.models.functions import Now

from reductions.models import Worker

LOOKUPS = "lookups"
TABLES = "tables"
QUEUES = (LOOKUPS, TABLES)
"""Each has workers of its own."""
SLOW = "slow"
"""Lookups that have turned out to be long. Every worker takes them, beside its own queue."""

SILENCE = timedelta(seconds=30)
"""A worker that has sent no heartbeat for this long counts as lost."""


def own_name() -> str:
    return f"{socket.gethostname()}:{os.getpid()}"


def alive(queue: str) -> QuerySet[Worker]:
    connected = RawSQL("SELECT pid FROM pg_stat_activity", [])
    queues = QUEUES if queue == SLOW else [queue]
    return Worker.objects.filter(queue__in=queues, heartbeat_at__gt=Now() - SILENCE, backend__in=connected)


def beat(queue: str, ready: bool) -> None:
    state = {"queue": queue, "ready": ready, "backend": RawSQL("pg_backend_pid()", []), "heartbeat_at": Now()}
    Worker.objects.update_or_create(name=own_name(), defaults=state)


def sign_off() -> None:
    Worker.objects.filter(name=own_name()).delete()
    Worker.objects.filter(heartbeat_at__lt=Now() - SILENCE).delete()


def wake(queue: str, pieces: int = 1) -> None:
    """Tell as many workers as can help that there is work."""
    if count := min(pieces, alive(queue).count()):
        from bubbles_site import celery  # slow to import, and most commands never need it

        celery.wake(LOOKUPS if queue == SLOW else queue, count)
