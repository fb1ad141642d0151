"""The values of a typed input or of a batch, from what is stored, and the job that is to be done next if it is not."""

from collections.abc import Iterator

from bubbles_site.accounts.models import Person
from reductions.answer import AnswerOptions
from reductions.engine import NotStoredError
from reductions.export.values import Result
from reductions.models import Batch, Job
from reductions.service import batches, lookup, showing, values
from reductions.values.evaluation import Evaluation
from reductions.values.evaluator import MissingValuesError
from reductions.values.request import Request

Source = lookup.Query | Batch


def of_query(query: lookup.Query, request: Request, overruns: int = 0) -> Evaluation:
    return values.stored_evaluator().one(lookup.stored_answer(query, overruns), request)


def of_batch(batch: Batch, request: Request) -> Iterator[Result]:
    """With the bad lines in their places. It raises NotStoredError at once or not at all."""
    batches.require_ready(batch)
    evaluator = values.stored_evaluator()
    evaluator.require(batches.answers(batch), request)
    return evaluator.all(batches.results(batch), request)


def first_of_batch(batch: Batch, request: Request, count: int) -> list[Result]:
    batches.require_ready(batch)
    return list(values.stored_evaluator().all(batches.answers(batch, stop=count), request))


def start(missing: NotStoredError, source: Source, person: Person | None) -> Job:
    """More may be lacking after this job: first reductions, then shifts, then masters, then more of their digits."""
    if isinstance(missing, MissingValuesError):
        return values.start(missing.needs[0], person)
    if isinstance(source, Batch):
        return batches.compute(source, person, AnswerOptions())
    return lookup.start_for(missing, source, showing.as_page(), person)


def job_for(missing: NotStoredError, source: Source) -> Job | None:
    if isinstance(missing, MissingValuesError):
        return values.job_for(missing.needs[0])
    return source.job if isinstance(source, Batch) else lookup.job_for(source)
