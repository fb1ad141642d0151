"""The pages of one batch."""

from typing import Any
from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_http_methods, require_safe

from bubbles_site import pacing
from bubbles_site.accounts.access import for_readers, may_change, require_member
from reductions.answer import DEFAULT_BASIS
from reductions.calculation.poles import survey_poles
from reductions.engine import NotStoredError
from reductions.errors import BubblesError
from reductions.models import Batch, Job
from reductions.question.steps import export_options
from reductions.service import batches, poles
from reductions.service.batches import browsing
from reductions.topology.labels import stored_topology
from reductions.views import citing, downloads, waiting
from reductions.views.batch_forms import RereadingForm
from reductions.views.forms import searched_text
from reductions.views.option_forms import AnswerForm

RESULTS_PER_PAGE = 10
BAD_LINES_PER_PAGE = 100
SURVEYED_AT_ONCE = 100
"""Up to this many entries, the poles are found while the page is made, and need no job."""


def address(name: str, batch: Batch, **parameters: Any) -> str:
    return reverse(name, args=[batch.pk]) + (f"?{urlencode(parameters)}" if parameters else "")


def frame(request: HttpRequest, pk: int) -> dict[str, Any]:
    """What every page of a batch shows."""
    batch = get_object_or_404(Batch.objects.select_related("owner"), pk=pk)
    state = batches.state(batch)
    report = None if state == "scanning" else batches.report(batch, fresh=False)
    return {
        "batch": batch,
        "state": state,
        "report": report,
        "may_change": may_change(request, batch.owner),
        "kept": _kept_query(request),
    }


def _kept_query(request: HttpRequest) -> str:
    """The query string by which the tabs of a batch keep what the reader has chosen."""
    kept = {name: request.GET[name] for name in ("basis", "shift", "about") if request.GET.get(name)}
    usual = {"basis": DEFAULT_BASIS.name, "shift": "0"}
    return f"?{urlencode({name: value for name, value in kept.items() if value != usual.get(name)})}".rstrip("?")


def _scan_page(request: HttpRequest, context: dict[str, Any], status: int = 200) -> HttpResponse:
    batch, report = context["batch"], context["report"]
    if context["state"] != "ready":
        context |= waiting.job_context(request, batch.job)
    if report:
        context["topologies"] = [(stored_topology(needs.label), needs) for needs in report.topologies]
        context["bad_lines"] = batches.bad_lines(batch)[:3]
    return render(request, "batches/scan.html", context, status=status)


@for_readers
@require_safe
def scan(request: HttpRequest, pk: int) -> HttpResponse:
    return _scan_page(request, frame(request, pk))


def _answer_page(request: HttpRequest, template: str, context: dict[str, Any], error: Exception | None) -> HttpResponse:
    """The page with its form, and with the reason why there are no answers if there are none."""
    status = 200
    if isinstance(error, browsing.UnpreparedError):
        context |= {"unprepared": error, **waiting.job_context(request, browsing.latest_preparation(error))}
    elif isinstance(error, NotStoredError):
        job = batches.latest_computation(context["batch"], context["form"].asked())
        context |= {"missing": error, **waiting.job_context(request, job)}
        status = 404 if "download" in request.GET else 200
    elif error or context["form"].errors:
        context["error"] = error
        status = 200 if request.headers.get("HX-Request") else 400  # htmx shows only what comes with a good status
    return render(request, template, context, status=status)


@for_readers
@require_http_methods(["GET", "HEAD", "POST"])
def results(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Until the batch is ready, its page is the scan. A member's POST starts the job that a costly page needs."""
    person = require_member(request) if request.method == "POST" else None
    context = frame(request, pk)
    batch = context["batch"]
    if context["state"] != "ready":
        return _scan_page(request, context, status=404 if "download" in request.GET else 200)
    context["form"] = form = AnswerForm(request.GET)
    context["sieve"] = sieve = _sieve(request)
    try:
        if form.is_valid():
            context["query"] = urlencode(form.parameters())
            if "download" in request.GET:
                batches.require_ready(batch, form.asked())
                return downloads.download(request, batches.results(batch, form.asked()), batch.name, form.options())
            whole = address("batch", batch, **form.parameters())
            context["downloads"] = downloads.links(whole)
            context["bibtex"] = citing.bibtex(request, "Reductions of a list of vacuum integrals", whole)
            may_work = not (pacing.announce(request, pacing.Pace.PAGE) or person)
            passing = browsing.positions(batch, sieve, form.asked(), may_work)
            context["page"] = page = Paginator(passing, RESULTS_PER_PAGE).get_page(request.GET.get("page"))
            coefficient_form = export_options(form.options()).coefficients
            context["entries"] = browsing.page(batch, list(page), form.asked(), coefficient_form, may_work)
    except BubblesError as error:
        if not (person and isinstance(error, browsing.UnpreparedError)):
            return _answer_page(request, "batches/results.html", context, error)
        browsing.prepare(batch, error, person)
    return redirect(request.get_full_path()) if person else _answer_page(request, "batches/results.html", context, None)


def _sieve(request: HttpRequest) -> browsing.Sieve:
    return browsing.Sieve(*(searched_text(request.GET.get(name)) for name in browsing.Sieve._fields))


@for_readers
@require_safe
def poles_page(request: HttpRequest, pk: int) -> HttpResponse:
    context = frame(request, pk)
    batch = context["batch"]
    if context["state"] != "ready":
        return redirect("batch", pk)
    context["form"] = form = AnswerForm(request.GET)
    try:
        if form.is_valid():
            watched = waiting.watched_job(request)
            if made := waiting.basis_made_by(watched):
                return redirect(address("batch-poles", batch, **{**form.parameters(), "basis": made.reference}))
            context |= {"query": urlencode(form.parameters()), "about": form.about, "basis": form.data["basis"]}
            context["basis_name"] = form.asked().basis.name
            context |= _survey(request, batch, form, watched)
    except BubblesError as error:
        return _answer_page(request, "batches/poles.html", context, error)
    return _answer_page(request, "batches/poles.html", context, None)


def _survey(request: HttpRequest, batch: Batch, form: AnswerForm, watched: Job | None) -> dict[str, Any]:
    if (job := poles.latest_survey(batch, form.about, form.asked())) and job.state == Job.State.DONE:
        survey = poles.survey_of(job)
    elif batch.scan["entries"] <= SURVEYED_AT_ONCE and not pacing.announce(request, pacing.Pace.PAGE):
        survey = survey_poles(batches.answers(batch, form.asked()), form.about)
    else:
        return waiting.job_context(request, job)
    masters = [(master, order, count) for master, (order, count) in survey.deepest_first()]
    return {"survey": survey, "masters": masters, **waiting.job_context(request, watched)}


@for_readers
@require_safe
def bad_lines(request: HttpRequest, pk: int) -> HttpResponse:
    context = frame(request, pk)
    page = Paginator(batches.bad_lines(context["batch"]), BAD_LINES_PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "batches/bad_lines.html", {**context, "page": page, "bad_lines": page})


@for_readers
@require_safe
def about(request: HttpRequest, pk: int) -> HttpResponse:
    """After Scan again, the address names the job. If that fails, the form has the options that were tried."""
    context, job = frame(request, pk), waiting.watched_job(request)
    options = context["batch"].options
    if job and batches.is_scan(job) and job.params["batch"] == pk:
        if job.state == Job.State.DONE:
            return redirect("batch", pk)
        context |= waiting.job_context(request, job)
        options = {**job.params.get("reading", options), "saved": options.get("saved")}
    return render(request, "batches/about.html", {**context, "form": RereadingForm(options)})


@for_readers
@require_safe
def upload(request: HttpRequest, pk: int) -> StreamingHttpResponse:
    """The input, byte for byte."""
    batch = get_object_or_404(Batch, pk=pk)
    filename = "".join(filter(str.isprintable, batch.filename)) or "input.txt"
    headers = {"Content-Disposition": content_disposition_header(as_attachment=True, filename=filename)}
    headers["Content-Length"] = str(batch.size)
    return StreamingHttpResponse(batches.upload_of(batch), content_type="application/octet-stream", headers=headers)
