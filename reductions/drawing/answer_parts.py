"""An input and its answer as the parts of a page: plain JSON, with every formula typeset, which templates lay out.

Typesetting can cost more than reducing, so a job can do it too. Nothing here depends on who is asking.
"""

from functools import lru_cache, partial
from html import escape
from typing import Any

from reductions.algebra.integrand import Integrand
from reductions.algebra.partial_fractions import denominator_factors
from reductions.answer import Answer
from reductions.drawing import coefficients, equation, integrals, mathml
from reductions.drawing.addresses import address_of
from reductions.export.masters import MasterList, label_of
from reductions.export.names import Names
from reductions.export.text import indexed_text
from reductions.notation import NOTATIONS, Convention, Reading
from reductions.notation.masses import mass_names
from reductions.wording import counted

Parts = dict[str, Any]

_NUMBER_WORDS = ("Zero", "One", "Two", "Three", "Four", "Five")
_OTHER_I0 = {-1: " and the opposite sign of i0", None: " and both signs of i0"}
_SHOWN_SOURCE = 400
_SHOWN_FACTORS = 6
_HIGHEST_SHOWN_DEGREE = 12


def of_reading(reading: Reading) -> Parts:
    """What a page shows of an input whose answer is not known."""
    return _how_read(reading) | {"given": equation.given_html(reading)}


def of_answer(answer: Answer, coefficient_form: str, about: int) -> Parts:
    """What a page shows of an answer. Poles are those at d = about."""
    reading, summary, options = answer.reading, answer.summary, answer.options
    poles = answer.poles(about)
    needed = {term.master: term.needed_order for term in answer.expanded()} if options.expansion else {}
    masters = [
        {
            "label": label_of(master, reading.convention),
            "address": address_of(master, reading.convention),
            "formula": integrals.integral_formula(master.monomial, reading.convention),
            "pole": poles.get(master, 0),
            "needed_order": needed.get(master),
        }
        for master in answer.masters
        if master.loops
    ]
    return _how_read(reading) | {
        "equation": equation.equation_html(answer, coefficient_form),
        "basis": options.basis.name,
        "shift": options.shift,
        "about": about,
        "expanded_at": options.expansion and _typeset(options.expansion.dimension_text("ep")),
        "masters": masters,
        "opposite": [
            label_of(each, reading.convention) for each in answer.masters if reading.convention.master_sign(each) < 0
        ],
        "poles": len(poles),
        "is_master": _is_master(answer),
        "zero_reason": None if answer.reduction else answer.zero_reason,
        "warnings": answer.warnings,
        "remarks": [remark for remark in answer.remarks if remark not in answer.warnings],
        "dropped_symbols": [_symbol(name) for name in answer.dropped_symbols],
        "nonlinear": _nonlinear_denominators(answer),
        "in_family": in_family(answer, family_writer()),
        "label": summary.label,
        "label_factor": _label_factor(answer),
        "topologies": summary.topologies,
        "steps": summary.steps,
        "standard": summary.standard.hardest,
        "more_standard": summary.standard.others,
        "has_tadpoles": bool(summary.standard.number) and summary.standard.fewest_loops < summary.loops,
        "stored_under": [summary.stored_labels, summary.stored_digests],
    }


def _how_read(reading: Reading) -> Parts:
    convention, loops = reading.convention, reading.integrand.loops
    terms = reading.length
    return {
        "heading": f"{_NUMBER_WORDS[loops]}-loop {'integral' if terms < 2 else f'sum of {terms:,} terms'}",
        "integrand": equation.integrand_html(reading),
        "source": reading.source[:_SHOWN_SOURCE],
        "line": reading.line,
        "name": reading.name,
        "notation": NOTATIONS[reading.notation],
        "family": reading.family and reading.family.name,
        "has_family": reading.family is not None,
        "convention": convention_html(convention),
        "dimension": _symbol(convention.dimension),
        "is_minkowskian": convention.metric < 0,
        "has_negative_lines": convention.line_sign < 0,
        "symbols": [_symbol(name) for name in reading.symbols],
        "skipped": [each._asdict() for each in reading.skipped],
    }


def _typeset(text: str) -> str:
    return mathml.html(mathml.expression(text))


def _symbol(name: str) -> str:
    return mathml.html([mathml.factor(name)])


@lru_cache(maxsize=256)
def convention_html(convention: Convention) -> str:
    """`Convention.description`, typeset."""
    mass = f"{'squared ' * convention.mass_squared}mass {_symbol(convention.mass)}" if convention.mass else "mass 1"
    if convention.masses:
        names = ", ".join(map(_symbol, sorted(mass_names(convention))))
        mass = f"masses in {names}" if names else "numerical masses"
    is_stated = convention.epsilon or convention.states_dimension
    about = f" = {_typeset(convention.dimension_text(convention.epsilon or 'ep'))}" if is_stated else ""
    measure = f"; measure <code>{escape(convention.measure_text)}</code>" if convention.measure_text else ""
    return (
        f"{'Minkowskian' if convention.is_minkowskian else 'Euclidean'}, "
        f"with lines like {_typeset(convention.line_text)}{_OTHER_I0.get(convention.wick_power, '')}; "
        f"loop moment{'um' if len(convention.momenta) == 1 else 'a'} {', '.join(map(_symbol, convention.momenta))}; "
        f"{mass}; dimension {_symbol(convention.dimension)}{about}{measure}."
    )


def _label_factor(answer: Answer) -> str:
    """The input is this times the integral of its label. It is empty for 1."""
    if (factor := answer.summary.factor) is None:
        return ""
    convention, function = answer.reading.convention, factor.function
    if function in (1, -1) and not factor.symbols and not (factor.mass_power and convention.mass):
        return "" if function == 1 else "−1"
    typeset = coefficients.factorised({factor.scale: function}, coefficients.Names.of(convention), first=True)
    return typeset.abridged or typeset.html


def family_writer() -> MasterList:
    return MasterList(partial(indexed_text, Names()), use_families=True)


def in_family(answer: Answer, masters: MasterList) -> list[tuple[str, str, str]]:
    """The masters that downloads write in the input's family. Each text is the factor times the labelled master."""
    if answer.reading.family is None:
        return []
    rewritten, sign = masters.rewritten(answer), answer.reading.convention.master_sign
    written = map(masters.writer_for(rewritten), rewritten.masters)
    labelled = ((each, label_of(each.master, answer.reading.convention)) for each in written)
    return [(each.text, str(each.factor * sign(each.master)), label) for each, label in labelled if each.text != label]


def _is_master(answer: Answer) -> bool:
    if answer.reading.is_abridged or not isinstance(answer.reading.integrand, Integrand):
        return False
    if len(answer.reduction) != 1 or len(answer.reading.integrand.terms) != 1 or answer.options.shift:
        return False
    (((master, scale), coefficient),) = answer.terms().items()
    (((monomial, given_scale), given),) = answer.reading.integrand.terms.items()
    is_bare = given * answer.reading.convention.master_sign(monomial) == 1 and not any(given_scale)
    return is_bare and coefficient == 1 and not any(scale) and master.monomial.weight == monomial.weight


def _nonlinear_denominators(answer: Answer) -> list[str]:
    """The factors of denominators that are not linear in d. The first few are written out, if they are short."""
    dimension = answer.reading.convention.dimension
    factors = (factor for function in answer.reduction.values() for factor, _ in denominator_factors(function)[1])
    distinct = {tuple(factor.coeffs()): factor for factor in factors if factor.degree() > 1}
    ordered = sorted(distinct.values(), key=lambda factor: (factor.degree(), factor.coeffs()))
    short = [factor for factor in ordered[:_SHOWN_FACTORS] if factor.degree() <= _HIGHEST_SHOWN_DEGREE]
    shown = [mathml.html(coefficients.polynomial(factor, dimension)) for factor in short]
    if others := len(ordered) - len(short):
        shown.append(f"{'and ' * bool(short)}{counted(others, 'factor')} of a degree up to {ordered[-1].degree()}")
    return shown
