"""An answer as the parts of a page, or as a file. Printing can cost more than reducing, so a job can do it too.

Nothing here depends on who is asking.
"""

from dataclasses import asdict
from typing import Any, NamedTuple

from django.template.loader import render_to_string

from reductions.algebra.integrand import Integrand, Master
from reductions.algebra.partial_fractions import denominator_factors
from reductions.answer import Answer
from reductions.drawing import coefficients, mathml
from reductions.export import ExportOptions, format_named
from reductions.notation.reading import Reading
from reductions.service import reduced, showing_values
from reductions.service.jobs import Json
from reductions.wording import counted

_SHOWN_COMPUTATIONS = 3
_SHOWN_FACTORS = 6
_HIGHEST_SHOWN_DEGREE = 12


class MasterRow(NamedTuple):
    master: Master
    pole: int
    needed_order: int | None


def as_page(form: str = "factorised", about: int = 4) -> Json:
    return {"form": form, "about": about}


def as_file(format_name: str, options: ExportOptions) -> Json:
    """Without a title, the file is named after the input's label."""
    return {"format": format_named(format_name).name, "options": asdict(options)}


def show(answer: Answer, how: Json) -> Json:
    """`how` comes from `as_page` or `as_file`."""
    if "format" in how:
        title = how["options"]["title"] or answer.filtered.label or "reduction"
        options = ExportOptions(**{**how["options"], "title": title})
        return {"title": title, "text": format_named(how["format"]).text([answer], options)}
    context = _findings(answer, how["about"]) | how
    parts = _rendered(context, "heading", "integrand", "reading", "result", "masters", "origin")
    parts["value"] = showing_values.below_reduction(answer, how["about"])
    return parts | {"label": answer.filtered.label, "has_poles": bool(context["poles"])}


def show_reading(reading: Reading) -> Json:
    """The parts of a page that need no answer."""
    return _rendered({"reading": reading}, "heading", "integrand", "reading", "given")


def _rendered(context: dict[str, Any], *parts: str) -> Json:
    return {part: render_to_string(f"reduction/{part}.html", context).strip() for part in parts}


def _findings(answer: Answer, about: int) -> dict[str, Any]:
    pole_orders = answer.poles(about)
    needed = {term.master: term.needed_order for term in answer.expanded()} if answer.options.expansion else {}
    computations = reduced.computations(answer.filtered)
    return {
        "answer": answer,
        "reading": answer.reading,
        "filtered": answer.filtered,
        "standard": reduced.standard(answer.filtered),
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
    """The first few are written out, if they are short."""
    dimension = answer.reading.convention.dimension
    factors = (factor for function in answer.reduction.values() for factor, _ in denominator_factors(function)[1])
    distinct = {tuple(factor.coeffs()): factor for factor in factors if factor.degree() > 1}
    ordered = sorted(distinct.values(), key=lambda factor: (factor.degree(), factor.coeffs()))
    short = [factor for factor in ordered[:_SHOWN_FACTORS] if factor.degree() <= _HIGHEST_SHOWN_DEGREE]
    shown = [mathml.html(coefficients.polynomial(factor, dimension)) for factor in short]
    if others := len(ordered) - len(short):
        shown.append(f"{'and ' * bool(short)}{counted(others, 'factor')} of a degree up to {ordered[-1].degree()}")
    return shown
