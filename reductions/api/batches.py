"""Upload a list or a sum, compute what it lacks, and read its results."""

from datetime import datetime
from typing import Literal

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.urls import reverse
from ninja import Field, File, Form, Query, Schema, Status, UploadedFile

from bubbles_site.accounts.access import for_members, for_readers, may_change, person_of
from reductions import models
from reductions.api import jobs
from reductions.api.fields import Fields, Paging
from reductions.api.options import AnswerFields, BasisFields, ExportFields, ReadingFields, as_fields
from reductions.api.results import ANY_FORMAT, Results, Skipped, streamed, written
from reductions.api.routing import GuardedRouter
from reductions.engine import NotStoredError
from reductions.service import batches
from reductions.service.answers import answer_options

router = GuardedRouter(tags=["Batches"])

_FILE = File(..., description="The integrals or sums, as text or compressed.", examples=["@integrals.txt"])


class TopologyNeeds(Schema):
    label: str = Field(description="The topology's label.")
    integrals: int = Field(description="How many of its standard integrals the entries need.")
    missing: int = Field(description="How many of those are not in the tables.")
    dots: int = Field(description="The most dots on one of its integrals.")
    numerator_power: int = Field(description="The highest numerator power.")


class Scan(Schema):
    entries: int = Field(description="The inputs that were read; each has one result.")
    bad_lines: int = Field(description="The inputs that were refused.")
    integrals: int = Field(description="The distinct standard integrals that the entries need.")
    missing: int = Field(description="Those of them that are not in the tables.")
    topologies: list[TopologyNeeds] = Field(description="The same counts for each topology.")
    skipped: list[Skipped] = Field(description="The first 100 texts that are neither entries nor comments.")
    skipped_count: int = Field(description="How many texts were skipped in all.")


class Batch(Schema):
    id: int = Field(description="Its number, for the routes under `/batches`.")
    name: str = Field(description="Its name, which no other batch has.")
    owner: str | None = Field(description="The person who uploaded it.")
    created_at: datetime = Field(description="When it was uploaded.")
    state: Literal["scanning", "incomplete", "computing", "ready", "failed", "cancelled"] = Field(
        description="An `incomplete` batch waits for somebody to compute it. A `ready` one has all its results. "
        "One without a single good entry has `failed`."
    )
    scan: Scan | None = Field(description="Null until the scan has ended.")
    job: jobs.Job | None = Field(description="Its latest scan or computation.")


class BatchList(Schema):
    count: int = Field(description="On all pages together.")
    batches: list[Batch] = Field(description="The batches on this page.")


class BadLine(Schema):
    line: int | None = Field(description="Its line in the file, from 1.")
    column: int | None = Field(description="The column of the fault, from 1.")
    cause: str = Field(description="Why it was refused.")
    source: str = Field(description="The line, or its part around the fault.")


class BadLineList(Schema):
    count: int = Field(description="On all pages together.")
    bad_lines: list[BadLine] = Field(description="The bad lines on this page.")


class BatchFilter(Paging):
    name: str | None = Field(None, description="Only the batch of this name.")


class Upload(ReadingFields):
    name: str | None = Field(None, description="A name that no other batch has; by default, made from the file's.")


class NewName(Fields):
    name: str = Field(description="The new name.", examples=["renamed"])


class Computation(BasisFields):
    pass


class Export(ExportFields):
    pass


class ResultPage(AnswerFields, Paging):
    pass


@router.get("/batches", response=BatchList, summary="List the group's batches, newest first")
@for_readers
def list_batches(request: HttpRequest, fields: Query[BatchFilter]) -> BatchList:
    found = models.Batch.objects.select_related("owner", "job__owner")
    if fields.name is not None:
        found = found.filter(name=fields.name)
    return BatchList(count=found.count(), batches=[_described(batch) for batch in fields.page_of(found)])


@router.post("/batches", response={201: Batch}, summary="Upload a batch and scan it")
@for_members
def create_batch(
    request: HttpRequest, response: HttpResponse, fields: Form[Upload], file: UploadedFile = _FILE
) -> Batch:
    """The file holds integrals or sums in any notation. The scan finds the bad lines and what the tables lack, and
    computes nothing, unless the file is one very long sum. The header `Location` has the batch's path.
    """
    filename = file.name or ""
    name = batches.name_for(filename) if fields.name is None else fields.name
    batch = batches.create(name, file, person_of(request), fields.options(), filename)
    response["Location"] = reverse("api:show_batch", args=[batch.pk])
    return _described(batch)


@router.get("/batches/{int:batch_id}", response=Batch, summary="Show a batch's state and scan")
@for_readers
def show_batch(request: HttpRequest, batch_id: int) -> Batch:
    return _described(_batch(batch_id))


@router.patch("/batches/{int:batch_id}", response=Batch, summary="Rename a batch")
@for_members
def rename_batch(request: HttpRequest, batch_id: int, fields: NewName) -> Batch:
    batch = _own_batch(request, batch_id)
    batches.rename(batch, fields.name)
    return _described(batch)


@router.delete("/batches/{int:batch_id}", response={204: None}, summary="Delete a batch")
@for_members
def delete_batch(request: HttpRequest, batch_id: int) -> Status:
    """What was computed for it stays in the tables. A member may delete their own batches, and an owner any."""
    batches.delete(_own_batch(request, batch_id))
    return Status(204, None)


@router.get("/batches/{int:batch_id}/bad-lines", response=BadLineList, summary="List the lines that were refused")
@for_readers
def list_bad_lines(request: HttpRequest, batch_id: int, fields: Query[Paging]) -> BadLineList:
    found = batches.bad_lines(_batch(batch_id))
    return BadLineList(count=found.count(), bad_lines=[*map(_bad_line, fields.page_of(found))])


@router.post("/batches/{int:batch_id}/compute", response={202: jobs.Job}, summary="Compute what a batch lacks")
@for_members
def compute_batch(request: HttpRequest, batch_id: int, fields: Computation = Computation()) -> jobs.Job:  # noqa: B008
    """Another basis or dimension needs more integrals, so name those in which you will ask for the results."""
    return jobs.described(batches.compute(_batch(batch_id), person_of(request), answer_options(fields.options())))


@router.get("/batches/{int:batch_id}/results", response=Results, summary="Read a page of results")
@for_readers
def list_results(request: HttpRequest, batch_id: int, fields: Query[ResultPage]) -> HttpResponseBase:
    """One result for each entry, in order, without the bad lines. The batch's `scan.entries` counts them."""
    batch = _batch(batch_id)
    if batch.scan is None:
        raise NotStoredError(f"The scan of the batch {batch.name} has not finished.")
    answers = batches.answers(batch, answer_options(fields.options()), fields.offset, fields.offset + fields.limit)
    return written(answers, fields.options(), batch.name)


@router.get(
    "/batches/{int:batch_id}/export", response=Results, openapi_extra=ANY_FORMAT, summary="Download a whole batch"
)
@for_readers
def export_batch(request: HttpRequest, batch_id: int, fields: Query[Export]) -> HttpResponseBase:
    """Bad lines stand in their places, as comments or as results with an `error`."""
    batch, options = _batch(batch_id), answer_options(fields.options())
    batches.require_ready(batch, options)
    return streamed(batches.results(batch, options), fields.options(), batch.name)


def _bad_line(bad: models.BadLine) -> BadLine:
    return BadLine(line=bad.line, column=bad.column, cause=as_fields(bad.cause), source=bad.source)


def _described(batch: models.Batch) -> Batch:
    state, report = batches.state(batch), batches.report(batch, fresh=False)
    return Batch(
        id=batch.pk,
        name=batch.name,
        owner=batch.owner.name if batch.owner else None,
        created_at=batch.created_at,
        state=state,
        scan=Scan.from_orm(report) if report else None,
        job=jobs.described(batch.job) if batch.job else None,
    )


def _batch(batch_id: int) -> models.Batch:
    batch = models.Batch.objects.select_related("owner", "job__owner").filter(pk=batch_id).first()
    if batch is None:
        raise Http404(f"There is no batch {batch_id}.")
    return batch


def _own_batch(request: HttpRequest, batch_id: int) -> models.Batch:
    batch = _batch(batch_id)
    if not may_change(request, batch.owner):
        raise PermissionDenied("Only the person who uploaded this batch, or an owner of the group, can do this.")
    return batch
