"""One typed input: answered at once from the tables, or else by a job on the lookup queue.

A request that has overrun its time says how often. After once, the input is not read or filtered again, but a
reduction that a job has kept is still printed. After twice, only what a job has printed is given.
"""

import time
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

from django.db import transaction

from bubbles_site.accounts.models import Person
from reductions import notation
from reductions.answer import DEFAULT_BASIS, Answer, AnswerOptions, Expansion
from reductions.calculation.bases import built_in_basis
from reductions.engine import Engine, NotStoredError
from reductions.errors import InputError
from reductions.models import Job
from reductions.notation.reading import Reading
from reductions.service import bases, jobs, outcomes, saved, showing
from reductions.service.jobs import Json
from reductions.service.outcomes import CostlyError
from reductions.service.reduced import Reduced
from reductions.storage.store import database_engine

TITLE_LENGTH = 80
SECONDS_WORTH_KEEPING = 0.3


@dataclass(frozen=True)
class Query:
    """A `public` one knows nothing of the families and bases that the group has saved."""

    text: str
    reading: saved.PlainOptions = field(default_factory=dict)
    basis: str = DEFAULT_BASIS.name
    shift: int = 0
    expansion: Expansion | None = None
    public: bool = False

    def __post_init__(self) -> None:
        if (at := self.text.find("\0")) >= 0:
            raise InputError("a null character cannot be part of an integral", (at, at + 1))

    @cached_property
    def answer_options(self) -> AnswerOptions:
        basis_named = built_in_basis if self.public else bases.basis_named
        return AnswerOptions(basis_named(self.basis), self.shift, self.expansion)

    @cached_property
    def pinned(self) -> saved.PlainOptions:
        return saved.pinned({**self.reading, "saved": {}} if self.public else self.reading, self.text)

    @cached_property
    def params(self) -> Json:
        """They mean the same for ever. An expansion needs no rows of its own, so all expansions share one job."""
        basis = bases.reference(self.answer_options.basis.name)
        return {"text": self.text, "reading": self.pinned, "basis": basis, "shift": self.shift}

    @property
    def reduced_key(self) -> str:
        return outcomes.key_of("reduced", self.text, self.pinned)

    @property
    def wish_key(self) -> str:
        """Its outcome says that the query has proved costly, and what its job is to print."""
        return outcomes.key_of("wish", self.params)

    def shown_key(self, how: Json | None) -> str:
        return outcomes.key_of("shown", self.params, self.expansion and asdict(self.expansion), how)


def read(query: Query) -> Reading:
    return notation.read_expression(query.text, saved.read_options(query.pinned))


def _kept(query: Query, kept: dict[str, Any]) -> Reduced | None:
    plain = kept.get(query.reduced_key)
    return plain and Reduced.unpacked(plain, query.text, lambda: read(query))


def _stored(query: Query, kept: dict[str, Any], overruns: int) -> Answer:
    if overruns > 1 or (query.reduced_key not in kept and (overruns or query.wish_key in kept)):
        raise CostlyError
    engine = database_engine()
    reduced = _kept(query, kept) or Reduced.of(read(query), engine, compute=False)
    return reduced.answer(query.answer_options, engine, compute=False)


def stored_answer(query: Query, overruns: int = 0) -> Answer:
    """Raises NotStoredError where the tables do not suffice, or it is known to be costly."""
    return _stored(query, outcomes.load(query.reduced_key, query.wish_key), overruns)


def shown(query: Query, how: Json, overruns: int = 0) -> Json:
    """The stored answer, as `showing.show` gives it."""
    key = query.shown_key(how)
    kept = outcomes.load(key, query.reduced_key, query.wish_key)
    return kept[key] if key in kept else showing.show(_stored(query, kept, overruns), how)


def _reduced(query: Query, engine: Engine) -> Reduced:
    if kept := _kept(query, outcomes.load(query.reduced_key)):
        return kept
    start = time.process_time()
    reduced = Reduced.of(read(query), engine, compute=True)
    if time.process_time() - start > SECONDS_WORTH_KEEPING or outcomes.load(query.wish_key):
        outcomes.keep(query.reduced_key, reduced.packed(query.text))
    return reduced


@jobs.job_kind("lookup", jobs.LOOKUPS)
def compute(work: jobs.Work) -> None:
    query, engine = Query(**work.job.params), database_engine(work.progress)
    work.progress("Reading and filtering", 0)
    answer = _reduced(query, engine).answer(query.answer_options, engine, compute=True)
    if wish := outcomes.load(query.wish_key).get(query.wish_key):
        work.progress("Writing the result", 1)
        asked = replace(query, expansion=wish["expansion"] and Expansion(**wish["expansion"]))
        outcomes.keep(
            asked.shown_key(wish["how"]), showing.show(replace(answer, options=asked.answer_options), wish["how"])
        )


def start(query: Query, person: Person | None, costly: Json | None = None) -> Job:
    """If a request has found the query `costly`, that is how the job is to show its answer."""
    text = " ".join(query.text.split())
    title = f"Reduce {text if len(text) <= TITLE_LENGTH else text[: TITLE_LENGTH - 1] + '…'}"
    if costly is None:
        return jobs.submit(compute, person, query.params, title)
    with transaction.atomic():
        outcomes.keep(query.wish_key, {"expansion": query.expansion and asdict(query.expansion), "how": costly})
        return jobs.submit(compute, person, query.params, title, jobs.SLOW)


def start_for(missing: NotStoredError, query: Query, how: Json, person: Person | None) -> Job:
    """The job after which `shown` will not raise this again."""
    return start(query, person, how if isinstance(missing, CostlyError) else None)


def look_up(query: Query, person: Person | None) -> Answer | Job:
    """The answer, or the job after which it will be there."""
    try:
        return stored_answer(query)
    except NotStoredError as missing:
        return start_for(missing, query, showing.as_page(), person)


def job_for(query: Query) -> Job | None:
    return jobs.latest(compute, query.params)
