"""One typed input: answered at once from the tables, or else computed by a job on the lookup queue."""

from dataclasses import dataclass, field

from bubbles_site.accounts.models import Person
from reductions import notation
from reductions.answer import DEFAULT_BASIS, Answer, AnswerOptions, Expansion
from reductions.calculation.bases import built_in_basis
from reductions.calculation.pipeline import answer_reading
from reductions.engine import NotStoredError, sum_digests
from reductions.errors import InputError
from reductions.models import Computation, Job
from reductions.notation.reading import Reading
from reductions.service import bases, jobs, saved
from reductions.service.jobs.kinds import Json
from reductions.storage.store import DatabaseStore, database_engine

TITLE_LENGTH = 80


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

    @property
    def answer_options(self) -> AnswerOptions:
        basis_named = built_in_basis if self.public else bases.basis_named
        return AnswerOptions(basis_named(self.basis), self.shift, self.expansion)

    @property
    def params(self) -> Json:
        """An expansion needs no rows of its own, so all expansions share one job."""
        return {"text": self.text, "reading": self.reading, "basis": self.basis, "shift": self.shift}


def read(query: Query) -> Reading:
    plain = {**query.reading, "saved": {}} if query.public else query.reading
    return notation.read_expression(query.text, saved.read_options(plain))


def stored_answer(query: Query) -> Answer:
    """Raises NotStoredError where the tables do not suffice."""
    return answer_reading(read(query), database_engine(), query.answer_options, compute=False)


@jobs.job_kind("lookup", jobs.LOOKUPS)
def compute(work: jobs.Work) -> None:
    query = Query(**work.job.params)
    answer_reading(read(query), database_engine(work.progress), query.answer_options)


def start(query: Query, person: Person | None) -> Job:
    text = " ".join(query.text.split())
    shown = text if len(text) <= TITLE_LENGTH else f"{text[: TITLE_LENGTH - 1]}…"
    return jobs.submit(compute, person, query.params, f"Reduce {shown}")


def look_up(query: Query, person: Person | None) -> Answer | Job:
    """The answer, or the job after which it will be there."""
    try:
        return stored_answer(query)
    except NotStoredError:
        return start(query, person)


def job_for(query: Query) -> Job | None:
    return jobs.latest(compute, query.params)


def computations(answer: Answer) -> list[Computation]:
    """When the stored results behind an answer were computed and checked, the newest first."""
    return DatabaseStore().computations(answer.filtered.integrals, sum_digests(answer.filtered))
