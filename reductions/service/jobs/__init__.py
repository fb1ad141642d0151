"""Long work as jobs in pieces, whose state is in PostgreSQL. It knows no kind of job; other modules add theirs."""

from reductions.service.jobs.control import Status, cancel, finish, latest, retry, status, statuses, submit
from reductions.service.jobs.kinds import JobKind, Json, Work, job_kind
from reductions.service.jobs.steps import drop_steps, keep_step, step, steps_of
from reductions.service.jobs.workers import LOOKUPS, SLOW, TABLES

__all__ = [
    "LOOKUPS",
    "SLOW",
    "TABLES",
    "JobKind",
    "Json",
    "Status",
    "Work",
    "cancel",
    "drop_steps",
    "finish",
    "job_kind",
    "keep_step",
    "latest",
    "retry",
    "status",
    "statuses",
    "step",
    "steps_of",
    "submit",
]
