"""Evaluate one expression, or a batch."""

from collections.abc import Callable, Iterable
from typing import Any

from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from ninja import Field, Query, Schema, Status

from bubbles_site import pacing
from bubbles_site.accounts.access import for_members, for_readers, for_visitors, may_compute, person_of, signed_in
from reductions import models
from reductions.api import jobs
from reductions.api.fields import Fields
from reductions.api.lookup import MAX_CHARACTERS
from reductions.api.options import ReadingFields
from reductions.api.results import ANY_FORMAT, RefusedInput, Skipped
from reductions.api.routing import GuardedRouter
from reductions.engine import NotStoredError
from reductions.export import format_named
from reductions.export.values import WRITERS, Result, writer_named
from reductions.service import evaluating, lookup
from reductions.values.measures import MEASURES
from reductions.values.request import DEFAULT_DIGITS, Request

router = GuardedRouter(tags=["Values"])


class ValueFields(Fields):
    about: int | str | None = Field(None, description="Expand at d = `about` − 2ε; by default 4.")
    order: int | None = Field(None, description="Up to and including this power of ε; by default 0.")
    at: int | str | None = Field(None, description="The value at this dimension, such as `26/7`, and no series.")
    digits: int = Field(DEFAULT_DIGITS, description="Significant digits.")
    exact: bool = Field(False, description="Give closed forms, or else named constants.")
    measure: str | None = Field(None, description=f"Of each loop: `{'`, `'.join(MEASURES)}`.")
    set: str = Field("", max_length=10_000, description="Numbers for symbols, the mass and the scale: `nf=5,m=2,mu=3`.")
    format: str = Field("json", json_schema_extra={"enum": list(WRITERS)}, description="The language of the answer.")

    def request(self) -> Request:
        return Request.read(self.about, self.order, self.at, self.digits, self.exact, self.measure, [self.set])


class ValueQuestion(ReadingFields, ValueFields):
    expression: str = Field(max_length=MAX_CHARACTERS, description="An integral or a sum, in any notation.")


class ValueTerm(Schema):
    """`value` × `factor` × m^`mass_power` × ε^`power`."""

    power: int | None = Field(None, description="Absent with `at`.")
    factor: str = Field(description="A product of free symbols, or `1`.")
    value: str = Field(description="A decimal, correctly rounded. It is `0` where everything cancels.")
    exact: str | None = Field(None, description="With `exact`: in SymPy's notation, and with keys of `constants`.")
    mass_power: int | str


class Evaluated(Schema):
    input: str
    line: int | None
    name: str | None
    notation: str
    loops: int
    at: str | None = None
    about: str | None = None
    order: int | None = None
    times: str | None = Field(None, description="The powers of the mass and the scale that depend on ε.")
    measure: str
    terms: list[ValueTerm] = Field(description="Zero has none.")
    hard_region: bool
    remarks: list[str]
    skipped: list[Skipped] | None = None


class Constant(Schema):
    """The coefficient of ε^`power` in a master, about that dimension."""

    value: str
    master: str
    about: str
    power: int


class Values(Schema):
    """The same as `bubbles evaluate --format json` prints."""

    version: int
    results: list[Evaluated | RefusedInput]
    constants: dict[str, Constant]
    factors: dict[str, str]
    renamed: dict[str, str]
    bubbles: str


_COMPUTING: dict[str, Any] = {"response": {200: Values, 202: jobs.Job}, "openapi_extra": ANY_FORMAT}


def _query(request: HttpRequest, fields: ValueQuestion) -> lookup.Query:
    return lookup.Query(fields.expression, fields.reading_options(), public=signed_in(request) is None)


def _one(request: HttpRequest, fields: ValueQuestion) -> HttpResponse:
    overruns, writer = pacing.announce(request, pacing.Pace.LOOKUP), writer_named(fields.format)
    results: Iterable[Result] = [evaluating.of_query(_query(request, fields), fields.request(), overruns)]
    return HttpResponse("".join(writer(results)), content_type=format_named(fields.format).content_type)


def _all(batch: models.Batch, fields: ValueFields) -> StreamingHttpResponse:
    pieces = writer_named(fields.format)(evaluating.of_batch(batch, fields.request()))
    return StreamingHttpResponse(pieces, content_type=format_named(fields.format).content_type)


def _or_job(
    request: HttpRequest, response: HttpResponse, source: evaluating.Source, answer: Callable[[], HttpResponseBase]
) -> HttpResponseBase | Status:
    try:
        return answer()
    except NotStoredError as missing:
        if not may_compute(request):
            raise
        job = evaluating.start(missing, source, person_of(request))
    response["Location"] = reverse("api:show_job", args=[job.pk])
    return Status(202, jobs.described(job))


@router.get("/evaluate", response=Values, openapi_extra=ANY_FORMAT, summary="Evaluate from what is stored")
@for_visitors
def look_up_value(request: HttpRequest, fields: Query[ValueQuestion]) -> HttpResponseBase:
    """It never computes: where a reduction or a master's value is lacking, it refuses with `not_stored`."""
    return _one(request, fields)


@router.post("/evaluate", summary="Evaluate, and compute if need be", **_COMPUTING)
@for_visitors
def evaluate(request: HttpRequest, response: HttpResponse, fields: ValueQuestion) -> HttpResponseBase | Status:
    """For a member, whatever is lacking starts a job, and the answer is 202. Send the same request again when the job
    is done, until the answer is 200: reductions and masters are separate jobs.
    """
    return _or_job(request, response, _query(request, fields), lambda: _one(request, fields))


@router.get("/batches/{int:batch_id}/values", response=Values, openapi_extra=ANY_FORMAT, summary="Evaluate a batch")
@for_readers
def list_values(request: HttpRequest, batch_id: int, fields: Query[ValueFields]) -> HttpResponseBase:
    """Bad lines stand in their places. It never computes."""
    return _all(get_object_or_404(models.Batch, pk=batch_id), fields)


@router.post("/batches/{int:batch_id}/values", summary="Evaluate a batch, and compute if need be", **_COMPUTING)
@for_members
def evaluate_batch(
    request: HttpRequest, response: HttpResponse, batch_id: int, fields: ValueFields
) -> HttpResponseBase | Status:
    """As for one expression, send the same request again after each job."""
    batch = get_object_or_404(models.Batch, pk=batch_id)
    return _or_job(request, response, batch, lambda: _all(batch, fields))
