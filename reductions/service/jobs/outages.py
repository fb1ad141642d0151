"""Troubles that pass by themselves, and so must not fail a job at once."""

import errno
import logging
import math
import time
from collections.abc import Callable
from typing import TypeVar

import psycopg
from django.db import InterfaceError, OperationalError, connection

DISK_FULL = "Waiting for room on the disk, which is full"
NO_DATABASE = "Waiting for the database"
SECONDS_BETWEEN_TRIES = 1

# The server is there and has refused this statement, as it would again: a limit, a timeout, no memory.
_REFUSALS = ("54", "55", "57014", "53200", "53400")

Result = TypeVar("Result")
logger = logging.getLogger(__name__)


def outage(error: BaseException) -> str | None:
    """The sentence for it, if it is one."""
    cause = error.__cause__ if isinstance(error, OperationalError | InterfaceError) and error.__cause__ else error
    if isinstance(cause, psycopg.errors.DiskFull) or getattr(cause, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
        return DISK_FULL
    if isinstance(cause, psycopg.OperationalError | psycopg.InterfaceError | OperationalError | InterfaceError):
        return None if (getattr(cause, "sqlstate", None) or "").startswith(_REFUSALS) else NO_DATABASE
    return None


def despite_outages(action: Callable[[], Result], seconds: float = math.inf) -> Result:
    reported, deadline = None, time.monotonic() + seconds
    while True:
        try:
            return action()
        except Exception as error:
            if (trouble := outage(error)) is None or connection.in_atomic_block or time.monotonic() > deadline:
                raise
            if trouble != reported:
                logger.warning("%s: %s", trouble, str(error).strip())
            reported = trouble
            connection.close()
            time.sleep(SECONDS_BETWEEN_TRIES)
