"""The table of job kinds. A module of the service layer adds its own with `@job_kind`."""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from reductions.errors import BubblesError
from reductions.models import Job, Piece

Json = dict[str, Any]


@dataclass
class Work:
    """One piece of a job, as its kind's function gets it. The first piece of a job has empty params.

    `progress(stage, fraction)` is cheap, and raises when the job has been cancelled.
    """

    job: Job
    piece: Json
    progress: Callable[[str, float], None]
    step: int = 0
    added: list[Piece] = field(default_factory=list)

    def add_piece(self, params: Json, weight: float = 1, after: int = 0) -> None:
        """It is stored when this piece is done. With `after=1` it waits for all that were added with `after=0`."""
        self.added.append(Piece(job=self.job, params=params, weight=weight, step=self.step + after))


class JobKind(NamedTuple):
    """`run` may be called again for a piece that it has done in part or in full. It returns the job's result."""

    name: str
    queue: str
    run: Callable[[Work], Json | None]


_KINDS: dict[str, JobKind] = {}


def job_kind(name: str, queue: str) -> Callable[[Callable[[Work], Json | None]], JobKind]:
    def register(run: Callable[[Work], Json | None]) -> JobKind:
        _KINDS[name] = JobKind(name, queue, run)
        return _KINDS[name]

    return register


@cache
def load_all_kinds() -> None:
    service = importlib.import_module("reductions.service")
    for module in pkgutil.walk_packages(service.__path__, "reductions.service."):
        importlib.import_module(module.name)


def kind_named(name: str) -> JobKind:
    if name not in _KINDS:
        load_all_kinds()
    if name not in _KINDS:
        raise BubblesError(f"This release of Bubbles knows no job of the kind {name}. Upgrade the workers.")
    return _KINDS[name]
