"""A question from the site or the API: answered at once from the tables, or else by a job on a lookup queue.

The answer comes as it is to be shown: the text of a file if the question has a `format`, and else the parts of a page.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from django.db import transaction

from bubbles_site.accounts.models import Person
from reductions.answer import Answer
from reductions.calculation.bases import built_in_basis
from reductions.drawing import answer_parts, value_parts
from reductions.engine import Engine, NotStoredError
from reductions.errors import BubblesError, only_result
from reductions.export import format_named
from reductions.export.values import writer_named
from reductions.models import Job
from reductions.question import Question, checked, steps
from reductions.question import options as declared
from reductions.service import bases, jobs, outcomes, saved, values
from reductions.service.answers import answers_to
from reductions.service.jobs import Json
from reductions.service.outcomes import CostlyError
from reductions.storage.store import database_engine
from reductions.values.evaluator import Evaluator, MissingValuesError

TITLE_LENGTH = 80
_DIGITS_BELOW_A_REDUCTION = 12
_COSTLY = None
"""The outcome of a question that has proved too costly for a web process, until a job has answered it."""


def pinned(question: Question, public: bool = False) -> Question:
    """The question in a form that means the same for ever, whatever families and bases are saved or deleted later.

    A `public` one knows nothing of what the group has saved. All other functions here take pinned questions.
    """
    options = saved.pinned(question.options | ({"saved": {}} if public else {}), question.text)
    if basis := options.pop("basis", None):
        reference = built_in_basis(basis).name if public else bases.reference(basis)
        options |= {"basis": reference} if reference != declared.BASIS.default else {}
    return replace(question, options=options)


def stored(question: Question, may_work: bool = True) -> Json:
    """The answer from what is stored, or NotStoredError. Unless it `may_work`, only what a job has written counts."""
    kept = outcomes.load(question.digest, question.input_digest)
    if written := kept.get(question.digest):
        return written
    engine = database_engine()
    return _written(question, _stored_answer(question, engine, kept, may_work), values.stored_evaluator())


def require(question: Question, may_work: bool = True) -> None:
    """Raise whatever `stored` would before it writes the answer."""
    kept = outcomes.load(question.digest, question.input_digest)
    if not kept.get(question.digest):
        _stored_answer(question, database_engine(), kept, may_work)


def stored_answer(question: Question) -> Answer:
    """The answer from what is stored, as data."""
    return only_result(answers_to(question, database_engine(), compute=False))


def _stored_answer(question: Question, engine: Engine, kept: dict[str, Any], may_work: bool) -> Answer:
    is_scan = question.evaluates and steps.value_request(question.options).scan
    if is_scan or not may_work or kept.get(question.digest, {}) is _COSTLY:
        raise CostlyError
    return only_result(answers_to(question, engine, compute=False, kept=kept))


def _written(question: Question, answer: Answer, evaluator: Evaluator) -> Json:
    options, format_name = question.options, question.options.get("format")
    if question.evaluates:
        request = steps.value_request(options)
        found = [only_result([each]) for each in evaluator.all([answer], request)]
        if format_name is None:
            return value_parts.of_scan(found) if request.scan else value_parts.of_evaluation(found[0])
        return {"title": "values", "text": "".join(writer_named(format_name, "short_input" in options)(found))}
    if format_name is not None:
        writing = steps.export_options(options, answer.summary.label or "reduction")
        return {"title": writing.title, "text": format_named(format_name).text([answer], writing)}
    about = steps.whole_dimension(options, answer.reading.convention.epsilon_about)
    parts = answer_parts.of_answer(answer, steps.export_options(options).coefficients, about)
    if "basis" not in options and "shift" not in options and answer.reduction:
        # From the shipped values alone, which cost no query. If they do not suffice, the value's own page goes on.
        with suppress(BubblesError):
            asked = {"about": about, "order": options.get("expand", 0), "digits": _DIGITS_BELOW_A_REDUCTION}
            parts["value"] = value_parts.of_evaluation(
                Evaluator(evaluator.engine).one(answer, steps.value_request(asked))
            )
    return parts


def _params(question: Question, writes: bool) -> Json:
    """A job's params. Questions that need the same rows share one job, unless it is also to write the answer."""
    options = question.options
    params = {"text": question.text, "reading": question.reading_options}
    params |= {"basis": options.get("basis", declared.BASIS.default), "shift": options.get("shift", 0)}
    return params | ({"write": {"options": options, "evaluates": question.evaluates}} if writes else {})


def question_of(params: Json) -> Question:
    """The pinned question of a job."""
    if "write" in params:
        return Question(params["text"], **params["write"])
    return pinned(Question(params["text"], params["reading"] | checked(params, declared.MASTERS_ASKED)))


@jobs.job_kind("lookup", jobs.LOOKUPS)
def compute(work: jobs.Work) -> Json | None:
    """Store the rows that a question needs. If masters lack their values, the result names the job that is `next`."""
    question, engine = question_of(work.job.params), database_engine(work.progress)
    work.progress("Reading and filtering", 0)
    answer = only_result(answers_to(question, engine, compute=True))
    if "write" in work.job.params:
        work.progress("Writing the result", 1)
        try:
            outcomes.keep(question.digest, _written(question, answer, values.reducing_evaluator(engine)))
        except MissingValuesError as missing:
            return {"next": values.start(missing.needs[0], work.job.owner).pk}
    return None


def start(question: Question, missing: NotStoredError, person: Person | None) -> Job:
    """Start the job that provides what `stored` has missed. More may be lacking after it: first rows, then values."""
    if isinstance(missing, MissingValuesError):
        return values.start(missing.needs[0], person)
    text = " ".join(question.text.split())
    title = text if len(text) <= TITLE_LENGTH else text[: TITLE_LENGTH - 1] + "…"
    if not isinstance(missing, CostlyError):
        return jobs.submit(compute, person, _params(question, writes=False), f"Reduce {title}")
    if (job := job_for(question, missing)) and job.is_active:
        return job
    with transaction.atomic():
        if not outcomes.load(question.digest):
            outcomes.keep(question.digest, _COSTLY)
        verb = "Evaluate" if question.evaluates else "Reduce"
        return jobs.submit(compute, person, _params(question, writes=True), f"{verb} {title}", jobs.SLOW)


def job_for(question: Question, missing: NotStoredError) -> Job | None:
    """The latest job that `start` has made for this, in whatever state."""
    if isinstance(missing, MissingValuesError):
        return values.job_for(missing.needs[0])
    job = jobs.latest(compute, _params(question, writes=isinstance(missing, CostlyError)))
    return Job.objects.filter(pk=job.result["next"]).first() if job and job.result else job
