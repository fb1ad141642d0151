"""Reduce one expression."""

import time

from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.urls import reverse
from ninja import Field, Query, Status

from bubbles_site import pacing
from bubbles_site.accounts.access import for_visitors, may_compute, person_of, signed_in
from reductions import models
from reductions.api import jobs
from reductions.api.options import ExportFields, ReadingFields
from reductions.api.results import ANY_FORMAT, Results
from reductions.api.routing import GuardedRouter
from reductions.engine import NotStoredError
from reductions.errors import BubblesError
from reductions.export import format_named
from reductions.service import lookup, search, showing
from reductions.service.jobs import Json
from reductions.service.outcomes import CostlyError

router = GuardedRouter(tags=["Lookup"])

TITLE = "reduction"
MAX_CHARACTERS = 200_000
MAX_WAIT = 30
MOST_JOBS_OF_A_REQUEST = 2
"""The first may be somebody else's, which prints the answer in another way."""


class Question(ReadingFields, ExportFields):
    expression: str = Field(
        max_length=MAX_CHARACTERS,
        description=f"An integral or a sum, in any notation, of up to {MAX_CHARACTERS:,} characters.",
    )

    def query(self, request: HttpRequest) -> lookup.Query:
        reading, public = self.reading_options(), signed_in(request) is None
        return lookup.Query(self.expression, reading, self.basis, self.shift, self.expansion(), public)

    def how(self) -> Json:
        return showing.as_file(self.format, self.export_options(TITLE))


class PatientQuestion(Question):
    wait: float = Field(MAX_WAIT, ge=0, le=MAX_WAIT, description="How many seconds at most to wait for a computation.")


@router.get("/reduce", response=Results, openapi_extra=ANY_FORMAT, summary="Look up a stored reduction")
@for_visitors
def look_up(request: HttpRequest, fields: Query[Question]) -> HttpResponseBase:
    """It never computes: where the tables do not suffice, it refuses with `not_stored`."""
    return _stored(request, fields)


@router.post(
    "/reduce",
    response={200: Results, 202: jobs.Job},
    openapi_extra=ANY_FORMAT,
    summary="Reduce, and compute if need be",
)
@for_visitors
def reduce(request: HttpRequest, response: HttpResponse, fields: PatientQuestion) -> HttpResponseBase | Status:
    """For a member, a new integral starts a job. If that ends within `wait`, the answer is the reduction. Otherwise
    it is 202 with the job: send the same request again when the job is done. A busy site may not wait at all.

    Anybody else gets stored reductions only, as with GET.
    """
    if not may_compute(request):
        return _stored(request, fields)
    overruns = pacing.announce(request, pacing.Pace.LOOKUP)
    query, how, person, deadline = (
        fields.query(request),
        fields.how(),
        person_of(request),
        time.monotonic() + fields.wait,
    )
    for _ in range(MOST_JOBS_OF_A_REQUEST):
        try:
            return _response(lookup.shown(query, how, overruns), how)
        except NotStoredError as missing:
            job = lookup.start_for(missing, query, how, person)
        search.remember(person, query.text, query.pinned)
        if time.monotonic() < deadline and pacing.may_wait(request):
            _wait_for(job, deadline)
        if job.is_active:
            response["Location"] = reverse("api:show_job", args=[job.pk])
            return Status(202, jobs.described(job))
        if job.state != models.Job.State.DONE:
            raise BubblesError(job.error or f"Job {job.pk} was cancelled.")
    return _response(lookup.shown(query, how, overruns), how)


def _response(shown: Json, how: Json) -> HttpResponse:
    return HttpResponse(shown["text"], content_type=format_named(how["format"]).content_type)


def _stored(request: HttpRequest, fields: Question) -> HttpResponse:
    overruns, how = pacing.announce(request, pacing.Pace.LOOKUP), fields.how()
    try:
        return _response(lookup.shown(fields.query(request), how, overruns), how)
    except NotStoredError as missing:
        cause = missing if isinstance(missing, CostlyError) else "This is not in the tables yet."
        remedy = (
            "POST the same fields to compute it" if may_compute(request) else "A member of the group can compute it"
        )
        raise NotStoredError(f"{cause} {remedy}.") from None


def _wait_for(job: models.Job, deadline: float) -> None:
    start = time.monotonic()
    while job.is_active and (now := time.monotonic()) < deadline:
        time.sleep(min(0.02 + (now - start) / 20, deadline - now))
        job.refresh_from_db(fields=["state", "error", "finished_at"])
