"""A reduction as an equation: terms of a typeset coefficient and a graph.

The markup is joined from strings, not from a template, because pages with hundreds of terms must be quick.
"""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from html import escape

from reductions.algebra.amplitude import Amplitude
from reductions.algebra.integrand import Integrand, Master, Monomial, Scale
from reductions.algebra.momenta import square_root
from reductions.algebra.rational import RationalFunction
from reductions.amplitude.structures import as_written
from reductions.answer import NO_INTEGRAL, Answer
from reductions.drawing import coefficients, integrals, mathml
from reductions.drawing.addresses import address_of
from reductions.drawing.coefficients import Names, Typeset
from reductions.drawing.mass_styles import MassStyles
from reductions.export.masters import label_of
from reductions.notation.convention import Convention
from reductions.notation.reading import Reading

_MOST_DRAWN_TERMS = 4
_LONGEST_RUNNING_COEFFICIENT = 64
_LONGEST_BESIDE_A_GRAPH_ON_A_PHONE = 25


def label_html(label: str) -> str:
    """A label that may break before its indices, and nowhere else unless it must."""
    name, bracket, indices = map(escape, label.partition("("))
    return f'<code class="label"><span>{name}</span><span>{bracket}{indices}</span></code>'


def given_html(reading: Reading) -> str:
    """The input in its own convention, drawn; a long sum is only counted. An amplitude is no vacuum graph."""
    if written := _amplitude_html(reading):
        return written
    if terms := _given_terms(reading):
        return "".join(
            _term_html("given", coefficient, figure_html(monomial, reading.convention, MassStyles.of(reading)))
            for monomial, coefficient in terms
        )
    count = reading.length
    words = reading.name or (f"The sum of {count:,} terms" if count else "0")
    return f'<div class="term given">{escape(words)}</div>'


def integrand_html(reading: Reading) -> str:
    """The input as a formula; nothing for a long sum, or for an amplitude, which is given as a formula."""
    return "".join(
        _term_html("written", coefficient, integrals.integral_formula(monomial, reading.convention))
        for monomial, coefficient in _given_terms(reading)
    )


def equation_html(answer: Answer, coefficient_form: str = "factorised") -> str:
    """The input, and the masters with their coefficients. Those are series if the answer has an expansion."""
    convention, typeset = answer.reading.convention, _master_coefficients(answer, coefficient_form)
    styles = MassStyles.of(answer.reading)
    right = "".join(
        _term_html("reduced", coefficient, _linked_figure(master, convention, styles))
        for master, coefficient in typeset.items()
    )
    if any(coefficient.width > _LONGEST_RUNNING_COEFFICIENT for coefficient in typeset.values()):
        right = f'<div class="rows">{right}</div>'
    left = given_html(answer.reading)
    if shift := answer.options.shift:
        before, after = (mathml.html(mathml.expression(convention.dimension + step)) for step in ("", f"{shift:+}"))
        left = f'<div class="shifted"><div class="equation">{left}</div><span>{before} → {after}</span></div>'
    right, legend = right or "<math><mn>0</mn></math>", styles.legend() if styles else ""
    return f'<div class="equation answer">{left}<span class="relation">=</span>{right}</div>{legend}'


def _amplitude_html(reading: Reading) -> str:
    amplitude = reading.integrand
    if (
        reading.is_abridged
        or reading.fewer_loops
        or not isinstance(amplitude, Amplitude)
        or len(amplitude.terms) > _MOST_DRAWN_TERMS
    ):
        return ""
    names = Names.of(reading.convention, amplitude)
    convention, terms = replace(reading.convention, momenta=names.vectors), list[str]()
    for (monomial, scale), function in as_written(amplitude, reading.convention.momenta).terms.items():
        sign, shown = _as_typed(monomial, convention)
        *symbols, (structure, _) = scale.symbols
        parts = {Scale(scale.mass_power, tuple(symbols)): function * sign}
        tensor = None if structure == "1" else mathml.factor(structure, 1, names.vectors, names.dialect)
        formula = integrals.integral_formula(shown, convention, tensor)
        terms.append(_term_html("given", coefficients.factorised(parts, names, first=not terms), formula))
    return "".join(terms)


def _given_terms(reading: Reading) -> list[tuple[Monomial, Typeset]]:
    if reading.is_abridged or reading.fewer_loops or not isinstance(reading.integrand, Integrand):
        return []
    if len(reading.integrand.terms) > _MOST_DRAWN_TERMS:
        return []
    convention, names = reading.convention, Names.of(reading.convention)
    by_monomial: dict[Monomial, dict[Scale, RationalFunction]] = {}
    for (monomial, scale), function in reading.integrand.terms.items():
        sign, shown = _as_typed(monomial, convention)
        by_monomial.setdefault(shown, {})[scale] = function * sign
    return [
        (monomial, coefficients.factorised(parts, names, first=not number))
        for number, (monomial, parts) in enumerate(by_monomial.items())
    ]


def _as_typed(monomial: Monomial, convention: Convention) -> tuple[int, Monomial]:
    """The Euclidean monomial is this sign times the one to show. With lines m^2 - k^2, k.l is not set as -(-k.l)."""
    sign, numerators = convention.master_sign(monomial), []
    for form, power in monomial.numerators:
        if convention.line_sign * convention.metric < 0 and square_root(form) is None:
            sign, form = sign * (-1) ** power, tuple(-entry for entry in form)
        numerators.append((form, power))
    return sign, Monomial(monomial.lines, tuple(numerators))


def _master_coefficients(answer: Answer, coefficient_form: str) -> dict[Master, Typeset]:
    names = Names.of(answer.reading.convention, answer.reading.integrand)
    if answer.options.expansion:
        expanded = enumerate(answer.expanded())
        return {term.master: coefficients.series(term.parts, names, first=not number) for number, term in expanded}
    write = coefficients.partial_fractions if coefficient_form == "partial-fractions" else coefficients.factorised
    exact = enumerate(answer.by_master().items())
    return {master: write(parts, names, first=not number) for number, (master, parts) in exact}


@lru_cache(maxsize=4096)
def figure_html(monomial: Monomial, convention: Convention, styles: MassStyles | None = None) -> str:
    """A graph with its numerator, or the formula if the lines form no graph."""
    graph = integrals.monomial_graph(monomial, convention.momenta, styles)
    if not graph:
        return integrals.integral_formula(monomial, convention)
    if not monomial.numerators:
        return f'<span class="figure">{graph}</span>'
    numerator = integrals.numerator_formula(monomial, convention)
    return f'<span class="figure with-numerator">{graph}<span>×&nbsp;{numerator}</span></span>'


def _linked_figure(master: Master, convention: Convention, styles: MassStyles | None) -> str:
    if master == NO_INTEGRAL:
        return "<math><mn>1</mn></math>"
    figure = figure_html(master.monomial, convention, styles)
    label = label_html(label_of(master, convention))
    return f'<a class="labelled" href="{escape(address_of(master, convention))}">{figure}{label}</a>'


def _term_html(kind: str, coefficient: Typeset, figure: str) -> str:
    shown = coefficient.html
    if coefficient.abridged and not shown:
        shown = f'{coefficient.abridged}<div class="small">too long for a page; the downloads have it</div>'
    elif coefficient.abridged:
        shown = (
            f'<details class="folded"><summary><span class="when-folded">{coefficient.abridged}</span>'
            '<span class="unfold"><span class="when-folded">show in full</span><span class="when-open">fold</span>'
            f"</span></summary><div>{coefficient.html}</div></details>"
        )
    length = " long" if coefficient.width > _LONGEST_BESIDE_A_GRAPH_ON_A_PHONE else ""
    shown = shown and f'<div class="coefficient">{shown}</div>'
    return f'<div class="term {kind}{length}">{shown}{figure}</div>'
