"""The permanent page of a reduction."""

from __future__ import annotations

from itertools import chain, count
from typing import Any, NamedTuple
from urllib.parse import unquote

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods
from django.views.decorators.vary import vary_on_headers
from django_htmx.http import push_url
from django_htmx.middleware import HtmxDetails

from bubbles_site.accounts.access import for_visitors, require_member, signed_in
from reductions.algebra.integrand import Integrand, Master
from reductions.algebra.partial_fractions import denominator_factors
from reductions.answer import Answer
from reductions.drawing import coefficients, mathml
from reductions.engine import NotStoredError
from reductions.errors import BubblesError, InputError
from reductions.models import Lookup
from reductions.service import lookup, poles
from reductions.views import downloads, waiting
from reductions.views.forms import AnswerForm
from reductions.views.refusals import not_found
from reductions.views.subjects import Subject, subject_of

_SHOWN_COMPUTATIONS = 3


class MasterRow(NamedTuple):
    master: Master
    pole: int
    needed_order: int | None


@for_visitors
@require_http_methods(["GET", "HEAD", "POST"])
@vary_on_headers("HX-Request")
def reduction(request: HttpRequest, slug: str | None = None, label: str | None = None) -> HttpResponseBase:
    """A GET only reads. A member's POST computes the answer or, given a name, a basis without spurious poles."""
    try:
        subject = subject_of(request, slug, label)
    except InputError as error:
        return not_found(request, error)
    form = AnswerForm(request.GET, in_group=signed_in(request) is not None)
    context: dict[str, Any] = {"subject": subject, "form": form}
    if not form.is_valid():
        return _page(request, context, 400)
    chosen = form.cleaned_data
    query = lookup.Query(subject.text, subject.options, chosen["basis"], chosen["shift"], form.expansion())
    if request.method == "POST":
        return _start(request, subject, form, query)
    watched = waiting.watched_job(request)
    if name := waiting.basis_made_by(watched):
        messages.success(request, f"Saved the basis {name} for the group. Here is the result in it.")
        return redirect(subject.address(**{**form.parameters(), "basis": name}))
    context["address"] = address = subject.address(**form.parameters())
    try:
        answer = lookup.stored_answer(query)
        if "download" in request.GET:
            return downloads.download(request, [answer], answer.filtered.label or "reduction")
    except NotStoredError as missing:
        context |= {"missing": missing, "reading": lookup.read(query)}
        context |= waiting.job_context(request, lookup.job_for(query))
        return _page(request, context, 404 if "download" in request.GET else 200)
    except BubblesError as error:
        return _page(request, {**context, "error": error}, 400)
    context |= _findings(answer, chosen["about"]) | waiting.job_context(request, watched)
    context |= {"downloads": downloads.links(address), "free_name": _free_name(form)}
    return _page(request, context)


def _page(request: HttpRequest, context: dict[str, Any], status: int = 200) -> HttpResponse:
    """htmx shows only what comes with a good status, and adds to the history only an address that is new."""
    htmx = HtmxDetails(request)
    response = render(request, "reduction/reduction.html", context, status=200 if htmx else status)
    address = context.get("address")
    if htmx and address and unquote(address) != unquote(htmx.current_url_abs_path or ""):
        push_url(response, address)
    return response


def _start(request: HttpRequest, subject: Subject, form: AnswerForm, query: lookup.Query) -> HttpResponse:
    person = require_member(request)
    parameters = form.parameters()
    try:
        if "name" in request.POST:
            source = Lookup.remember(subject.text, subject.options)
            name, about = request.POST["name"].strip(), form.cleaned_data["about"]
            parameters["job"] = poles.start_pole_free_basis(name, source, about, person, query.shift).pk
        else:
            lookup.look_up(query, person)
    except InputError as error:
        messages.error(request, f"Not started: {error}.")
    return redirect(subject.address(**parameters))


def _free_name(form: AnswerForm) -> str:
    """A name to suggest for a basis without poles."""
    stem = f"finite-{form.cleaned_data['about']}d"
    names = chain([stem], (f"{stem}-{number}" for number in count(2)))
    return next(name for name in names if name not in form.basis_names)


def _findings(answer: Answer, about: int) -> dict[str, Any]:
    pole_orders = answer.poles(about)
    needed = {term.master: term.needed_order for term in answer.expanded()} if answer.options.expansion else {}
    computations = lookup.computations(answer)
    return {
        "answer": answer,
        "reading": answer.reading,
        "filtered": answer.filtered,
        "about": about,
        "poles": pole_orders,
        "masters": [MasterRow(master, pole_orders.get(master, 0), needed.get(master)) for master in answer.masters],
        "is_master": _is_master(answer),
        "nonlinear": _nonlinear_denominators(answer),
        "computations": computations[:_SHOWN_COMPUTATIONS],
        "earlier_computations": len(computations[_SHOWN_COMPUTATIONS:]),
    }


def _is_master(answer: Answer) -> bool:
    if not isinstance(answer.reading.integrand, Integrand):
        return False
    if len(answer.reduction) != 1 or len(answer.reading.integrand.terms) != 1 or answer.options.shift:
        return False
    (((master, scale), coefficient),) = answer.terms().items()
    (((monomial, given_scale), given),) = answer.reading.integrand.terms.items()
    is_bare = given * answer.reading.convention.master_sign(monomial) == 1 and not any(given_scale)
    return is_bare and coefficient == 1 and not any(scale) and master.monomial.weight == monomial.weight


def _nonlinear_denominators(answer: Answer) -> list[str]:
    dimension = answer.reading.convention.dimension
    factors = (factor for function in answer.reduction.values() for factor, _ in denominator_factors(function)[1])
    return sorted({mathml.html(coefficients.polynomial(f, dimension)) for f in factors if f.degree() > 1})
