"""The form in which values are given, and the values of a batch."""

from typing import Any

from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from ninja import Field, Query, Schema, Status

from bubbles_site.accounts.access import for_members, for_readers, person_of
from reductions import models
from reductions.api import jobs
from reductions.api.options import ValueFields
from reductions.api.results import ANY_FORMAT, RefusedInput, Skipped
from reductions.api.routing import GuardedRouter
from reductions.engine import NotStoredError
from reductions.export import format_named
from reductions.export.values import writer_named
from reductions.question import Options
from reductions.service.batches import values as batch_values

router = GuardedRouter(tags=["Values"])


class ValueOptions(ValueFields):
    pass


class ValueTerm(Schema):
    """`value` × `factor` × m^`mass_power` × ε^`power`."""

    power: int | None = Field(None, description="Absent with `at`.")
    factor: str = Field(description="A product of free symbols, or `1`.")
    value: str = Field(description="A decimal, correctly rounded. It is `0` where everything cancels.")
    exact: str | None = Field(None, description="With `exact`: in SymPy's notation, and with keys of `constants`.")
    mass_power: int | str = Field(description="The power of m, not of its square; a fraction is text.")


class Remainder(Schema):
    """An order term: `factor` × O(`variable`^`power`)."""

    factor: str = Field(description="A product of symbols, or `1`.")
    variable: str = Field(description="The name of ε, or of a coupling.")
    power: int = Field(description="The first power that is not known.")


class Evaluated(Schema):
    input: str = Field(description="The text of the entry.")
    line: int | None = Field(description="The line on which it begins, from 1.")
    name: str | None = Field(description="The F of `F = ...;`.")
    notation: str = Field(description="The notation in which it was read.")
    loops: int = Field(description="Its number of loops.")
    point: dict[str, str] | None = Field(None, description="In a scan, the symbol and its number, as a fraction.")
    at: str | None = Field(None, description="The dimension of a single value.")
    about: str | None = Field(None, description="The dimension at ε = 0 of a series.")
    order: int | None = Field(None, description="Null if a factor may depend on ε and is not expanded.")
    remainders: list[Remainder] | None = Field(None, description="The order terms, where `order` is null.")
    times: str | None = Field(None, description="The powers of the mass and the scale that depend on ε.")
    dimension: str = Field(description="Such as `4-2*ep`. It says what ε means.")
    read_as: str = Field(description="Its signs and names, as a sentence.")
    measure: str = Field(description="The measure of each loop.")
    terms: list[ValueTerm] = Field(description="Zero has none.")
    hard_region: bool = Field(description="Whether its full expansion in external momenta may have further terms.")
    vanished_terms: int = Field(description="How many terms are zero because they lack a loop momentum.")
    remarks: list[str] = Field(description="What a reader of this value should know.")
    skipped: list[Skipped] | None = Field(None, description="What was skipped before it; absent if nothing was.")


class Constant(Schema):
    """The coefficient of ε^`power` in a master, about that dimension."""

    value: str = Field(description="Its digits.")
    master: str = Field(description="The label of the master.")
    about: str = Field(description="The dimension at ε = 0.")
    power: int = Field(description="The power of ε.")


class SpecialValue(Schema):
    """A constant of an exact form that a reader may not know."""

    value: str = Field(description="Its digits.")
    definition: str = Field(description="What it is, in words.")


class Values(Schema):
    """The same as `bubbles evaluate --format json` prints."""

    version: int = Field(description="The version of this layout, which is 1.")
    results: list[Evaluated | RefusedInput] = Field(description="One for each input or point of a scan, in order.")
    constants: dict[str, Constant] = Field(description="The named constants in the exact forms.")
    special_values: dict[str, SpecialValue] = Field(description="The other constants in them that need a definition.")
    factors: dict[str, str] = Field(
        description="The text for which each symbol of a tensor, an unread factor or a logarithm stands."
    )
    renamed: dict[str, str] = Field(description="New names of symbols, each with the name in the input.")
    bubbles: str = Field(description="The version of Bubbles that wrote this.")


COMPUTING: dict[str, Any] = {"response": {200: Values, 202: jobs.Job}, "openapi_extra": ANY_FORMAT}


def accepted(response: HttpResponse, job: models.Job) -> Status:
    """The answer 202, with the job after which the same request should be sent again."""
    response["Location"] = reverse("api:show_job", args=[job.pk])
    return Status(202, jobs.described(job))


def _all(batch: models.Batch, options: Options) -> StreamingHttpResponse:
    pieces = writer_named(options["format"], "short_input" in options)(batch_values.of_all(batch, options))
    return StreamingHttpResponse(pieces, content_type=format_named(options["format"]).content_type)


@router.get("/batches/{int:batch_id}/values", response=Values, openapi_extra=ANY_FORMAT, summary="Evaluate a batch")
@for_readers
def list_values(request: HttpRequest, batch_id: int, fields: Query[ValueOptions]) -> HttpResponseBase:
    """Bad lines stand in their places. It never computes."""
    return _all(get_object_or_404(models.Batch, pk=batch_id), fields.options())


@router.post("/batches/{int:batch_id}/values", summary="Evaluate a batch, and compute if need be", **COMPUTING)
@for_members
def evaluate_batch(
    request: HttpRequest, response: HttpResponse, batch_id: int, fields: ValueOptions
) -> HttpResponseBase | Status:
    """As for one expression, send the same request again after each job."""
    batch, options = get_object_or_404(models.Batch, pk=batch_id), fields.options()
    try:
        return _all(batch, options)
    except NotStoredError as missing:
        return accepted(response, batch_values.start(batch, options, missing, person_of(request)))
