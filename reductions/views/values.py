"""The pages of values: of one input, of a batch, and of a master."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from bubbles_site import pacing
from bubbles_site.accounts.access import for_readers, for_visitors, require_member, signed_in
from reductions.engine import NotStoredError
from reductions.errors import BubblesError, InputError
from reductions.export import FORMATS
from reductions.export.values import WRITERS, Result, writer_named
from reductions.service import evaluating, lookup, showing_values
from reductions.topology.catalogue import is_master
from reductions.topology.labels import integral_by_label
from reductions.values.measures import MEASURES
from reductions.values.request import DEFAULT_DIGITS, Request
from reductions.views import citing, downloads, waiting
from reductions.views.batch_pages import frame
from reductions.views.forms import CODE, PlainForm
from reductions.views.refusals import not_found
from reductions.views.subjects import WITHOUT_SAVED_FAMILIES, subject_of

SHOWN_OF_A_BATCH = 10


def _text(label: str, usual: str, size: int = 6) -> forms.CharField:
    widget = forms.TextInput({"placeholder": usual, "size": size, **CODE})
    return forms.CharField(label=label, required=False, max_length=1000, widget=widget)


def _whole(label: str, usual: int) -> forms.IntegerField:
    return forms.IntegerField(label=label, required=False, widget=forms.NumberInput({"placeholder": usual}))


class ValueForm(PlainForm):
    about = _text("About d =", "4")
    order = _whole("Up to order", 0)
    at = _text("Or at d =", "26/7")
    digits = _whole("Digits", DEFAULT_DIGITS)
    measure = forms.ChoiceField(choices={"": "as the notation has it"} | {m: m for m in MEASURES}, required=False)
    set = _text("Numbers", "m=1, nf=5", 16)
    exact = forms.BooleanField(label="Exact", required=False)

    def request(self) -> Request:
        if not self.is_valid():
            raise InputError(" ".join(f"{self[name].label}: {errors[0]}" for name, errors in self.errors.items()))
        given = dict(self.cleaned_data)
        return Request.read(settings=[given.pop("set")], **given)

    def parameters(self) -> dict[str, str]:
        return {name: self.data[name] for name in self.fields if self.data.get(name)}


def _respond(
    request: HttpRequest,
    context: dict[str, Any],
    source: evaluating.Source,
    results: Callable[[Request, bool], Iterable[Result]],
    parameters: Mapping[str, Any] = {},
) -> HttpResponseBase:
    """A GET only reads. A member's POST starts what is lacking. `results` is told whether all of them are wanted."""
    form, format_name = ValueForm(request.GET), request.GET.get("download")
    person = require_member(request) if request.method == "POST" else None
    address = f"{request.path}?{urlencode({**parameters, **form.parameters()})}".removesuffix("?")
    template = "values/batch.html" if "batch" in context else "values/value.html"
    context |= {"form": form, "parameters": parameters, "address": address}
    try:
        writer = None if format_name is None else writer_named(format_name)
        found = results(form.request(), bool(writer or person))
    except NotStoredError as missing:
        if person:
            evaluating.start(missing, source, person)
            return redirect(address)
        job = evaluating.job_for(missing, source)
        context |= {"missing": missing, **waiting.job_context(request, job)}
        return render(request, template, context, status=200 if format_name is None else 404)
    except BubblesError as error:
        return render(request, template, context | {"error": error}, status=400)
    if person:
        return redirect(address)
    if format_name and writer:
        return downloads.attachment(format_name, "values", writer(found))
    context["entries"] = [(each, "" if isinstance(each, InputError) else showing_values.shown(each)) for each in found]
    context["downloads"] = [
        link for link, name in zip(downloads.links(address), FORMATS, strict=True) if name in WRITERS
    ]
    return render(request, template, context)


@for_visitors
@require_http_methods(["GET", "HEAD", "POST"])
def value(request: HttpRequest, slug: str | None = None, label: str | None = None) -> HttpResponseBase:
    overruns = pacing.announce(request, pacing.Pace.LOOKUP)
    try:
        subject = subject_of(request, slug, label)
    except InputError as error:
        return not_found(request, error)
    query = lookup.Query(subject.text, subject.options, public=signed_in(request) is None)

    def results(asked: Request, _: bool) -> list[Result]:
        return [evaluating.of_query(query, asked, overruns)]

    return _respond(request, {"subject": subject}, query, results, subject.parameters)


@for_readers
@require_http_methods(["GET", "HEAD", "POST"])
def batch_values(request: HttpRequest, pk: int) -> HttpResponseBase:
    context = frame(request, pk)
    batch = context["batch"]

    def results(asked: Request, whole: bool) -> Iterable[Result]:
        return evaluating.of_batch(batch, asked) if whole else evaluating.first_of_batch(batch, asked, SHOWN_OF_A_BATCH)

    return _respond(request, context, batch, results)


@for_visitors
@require_safe
def master(request: HttpRequest, label: str) -> HttpResponse:
    try:
        found = integral_by_label(label)
        if not is_master(found):
            raise InputError(f"{found.label} is not a master of the default basis")
    except InputError as error:
        return not_found(request, error)
    answer = lookup.stored_answer(lookup.Query(found.label, WITHOUT_SAVED_FAMILIES))
    context = {"master": found, "bibtex": citing.bibtex(request, f"The master integral {found.label}", request.path)}
    return render(request, "values/master.html", context | showing_values.of_master(found, answer))
