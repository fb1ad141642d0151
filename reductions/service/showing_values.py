"""Values as the parts of pages. Nothing here computes a master."""

from contextlib import suppress
from fractions import Fraction
from math import prod
from typing import Any, NamedTuple

from django.template.loader import render_to_string

from reductions.answer import DEFAULT_BASIS, Answer
from reductions.drawing import mathml, plot
from reductions.drawing import values as drawing
from reductions.errors import BubblesError
from reductions.export.values.text import plain_writer
from reductions.export.values.writing import remarks
from reductions.models import MasterValue
from reductions.service import values
from reductions.storage.store import database_engine
from reductions.storage.values import value_of
from reductions.topology.topology import Integral
from reductions.values import shipped
from reductions.values.curve import curve
from reductions.values.evaluation import Evaluation
from reductions.values.evaluator import Evaluator
from reductions.values.exact.names import meaning_of
from reductions.values.products import factors_of
from reductions.values.request import Request
from reductions.values.value import Value

_DIGITS_BELOW_A_REDUCTION = 12
_DIGITS_OF_A_MASTER = 40
_MOST_COMPUTATIONS = 20
_LONGEST_FORM = 16


def shown(evaluation: Evaluation) -> str:
    writer = plain_writer()
    writer.begin(evaluation)
    constants = [(name, digits, *meaning_of(name)) for name, digits in sorted(writer.constants.items())]
    context = {"evaluation": evaluation, "series": drawing.series(evaluation), "constants": constants}
    return render_to_string(
        "values/series.html", context | {"measure": drawing.measure(evaluation), "remarks": list(remarks(evaluation))}
    )


def below_reduction(answer: Answer, about: int) -> str:
    """From the shipped values alone, which cost no query. If they do not suffice, the value's own page goes on."""
    options = answer.options
    if options.basis == DEFAULT_BASIS and not options.shift and answer.reduction:
        with suppress(BubblesError):
            order = options.expansion.order if options.expansion else 0
            request = Request(Fraction(about), order, digits=_DIGITS_BELOW_A_REDUCTION)
            return shown(Evaluator(database_engine()).one(answer, request))
    return ""


class Coefficient(NamedTuple):
    power: int
    digits: str
    exact: str


def _coefficients(evaluation: Evaluation) -> list[Coefficient]:
    rows = []
    for term in evaluation.terms:
        digits = mathml.html(mathml.signed_sum([drawing.number(term.number, evaluation.request.digits)]))
        is_short = term.exact is not None and len(term.exact.terms) <= _LONGEST_FORM
        form = mathml.html(mathml.signed_sum(drawing.exact(term.exact))) if term.exact and is_short else ""
        rows.append(Coefficient(term.power, digits, form))
    return rows


def _computations(label: str) -> list[tuple[Value, int, MasterValue | None]]:
    rows = MasterValue.objects.filter(label=label).order_by("-pk")[:_MOST_COMPUTATIONS]
    own = filter(None, (shipped.shipped_value(label, Fraction(about)) for about in shipped.DIMENSIONS))
    found: list[tuple[Value, MasterValue | None]] = [
        *((value, None) for value in own),
        *((value_of(r), r) for r in rows),
    ]
    return [(value, value.digits(len(value.coefficients)), row) for value, row in found]


def of_master(master: Integral, answer: Answer) -> dict[str, Any]:
    """What its page shows. The answer is that of its label."""
    evaluator, factors, tables = values.stored_evaluator(), factors_of(master.label), {}
    for about in map(Fraction, shipped.DIMENSIONS):
        with suppress(BubblesError):
            request = Request(about, shipped.ORDER, digits=_DIGITS_OF_A_MASTER, exact=True)
            tables[about] = _coefficients(evaluator.one(answer, request))
    known = ([evaluator.value(factor, Fraction(about)) for about in shipped.DIMENSIONS] for factor in factors)
    curves = [curve(list(filter(None, each)), plot.DIMENSIONS) for each in known]
    return {
        "tables": tables,
        "plot": plot.plot(list(map(prod, zip(*curves, strict=True)))),
        "factors": factors if len(factors) > 1 else (),
        "computations": _computations(master.label),
    }
