"""Graphs, formulas and labels for templates. All markup comes from `drawing`, which escapes every name."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from fractions import Fraction
from functools import lru_cache, partial
from urllib.parse import urlencode

from django import template
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from reductions.algebra.integrand import Master
from reductions.answer import Answer
from reductions.calculation.masters import has_standard_label
from reductions.drawing import coefficients, integrals, mathml
from reductions.drawing import equation as equations
from reductions.errors import InputError
from reductions.export.document import HARD_REGION
from reductions.export.masters import MasterList
from reductions.export.names import Names
from reductions.export.text import indexed_text
from reductions.notation import NOTATIONS, Convention, Reading
from reductions.notation.writing import monomial_text
from reductions.service.reduced import factor_of_label
from reductions.topology.topology import Integral, Topology

register = template.Library()

_CONTEXT_OF_A_FAULT = 70
_NUMBER_WORDS = ("Zero", "One", "Two", "Three", "Four", "Five")


@register.filter
def graph(subject: Topology | Integral | Master) -> SafeString:
    if isinstance(subject, Topology):
        return mark_safe(integrals.topology_graph(subject))
    return mark_safe(equations.figure_html(subject.monomial, Convention.native(subject.loops)))


@register.filter
def formula(subject: Integral | Master, convention: Convention | None = None) -> SafeString:
    return mark_safe(integrals.integral_formula(subject.monomial, convention or Convention.native(subject.loops)))


@register.filter
def typeset(text: str) -> SafeString:
    """A name, or a momentum or line that Bubbles wrote."""
    return mark_safe(mathml.html(mathml.expression(text)))


@register.filter
def symbols(names: Iterable[str]) -> SafeString:
    return mark_safe(", ".join(mathml.html([mathml.factor(name)]) for name in names))


@register.filter
def epsilon(power: int) -> SafeString:
    return mark_safe(mathml.html([mathml.symbol("ep", power)]))


@register.filter
def label(text: str) -> SafeString:
    return mark_safe(equations.label_html(text))


@register.filter
def address(master: Master | Integral) -> str:
    return _address(master if isinstance(master, Master) else master.as_master())


@lru_cache(maxsize=4096)
def _address(master: Master) -> str:
    """The page of a master. One that has a name instead of a label is looked up by its integrand."""
    if has_standard_label(master):
        return reverse("integral", args=[master.label])
    text = monomial_text(master.monomial, Convention.native(master.loops))
    return f"{reverse('typed-reduction')}?{urlencode({'q': text})}"


@register.simple_tag
def given(reading: Reading) -> SafeString:
    return mark_safe(equations.given_html(reading))


@register.simple_tag
def integrand(reading: Reading) -> SafeString:
    terms = equations.integrand_html(reading)
    return mark_safe(terms and f'<div class="equation definition">{terms}</div>')


@register.simple_tag
def equation(answer: Answer, form: str = "factorised") -> SafeString:
    """An answer, drawn and typeset in one of `drawing.equation.FORMS`."""
    return mark_safe(equations.equation_html(answer, form, _address))


@register.filter
def label_factor(reading: Reading) -> SafeString:
    """The input is this times the integral of its label. Empty for 1."""
    scale, function = factor_of_label(reading)
    if function in (1, -1) and not scale.symbols and not (scale.mass_power and reading.convention.mass):
        return mark_safe("" if function == 1 else "−1")
    typeset = coefficients.factorised({scale: function}, coefficients.Names.of(reading.convention), first=True)
    return mark_safe(typeset.abridged or typeset.html)


@register.filter
def is_opposite(master: Master, convention: Convention) -> bool:
    return convention.master_sign(master) < 0


@register.filter
def opposite_masters(answer: Answer) -> list[Master]:
    return [master for master in answer.masters if is_opposite(master, answer.reading.convention)]


@register.filter
def family_masters(answer: Answer) -> list[tuple[str, Fraction | int, Master]]:
    """The masters that downloads write in the input's family. Each text is the factor times the master on the page."""
    if answer.reading.family is None:
        return []
    masters = MasterList(partial(indexed_text, Names()), use_families=True)
    rewritten, sign = masters.rewritten(answer), answer.reading.convention.master_sign
    written = map(masters.writer_for(rewritten), rewritten.masters)
    return [(w.text, w.factor * sign(w.master), w.master) for w in written if w.text != w.master.label]


@register.simple_tag
def hard_region() -> str:
    return HARD_REGION


@register.filter
def heading(reading: Reading) -> str:
    loops, terms = _NUMBER_WORDS[reading.integrand.loops], len(reading.integrand.terms)
    return f"{loops}-loop integral" if terms < 2 else f"{loops}-loop sum of {terms:,} terms"


@register.filter
def notation(reading: Reading) -> str:
    return NOTATIONS[reading.notation]


@register.filter
@lru_cache(maxsize=256)
def described(convention: Convention) -> SafeString:
    """`Convention.description`, typeset."""
    mass = "mass 1" if convention.mass is None else f"{'squared ' * convention.mass_squared}mass "
    about = f" = {typeset(f'{convention.epsilon_about}-2*{convention.epsilon}')}" if convention.epsilon else ""
    return mark_safe(
        f"{'Euclidean' if convention.metric > 0 else 'Minkowskian'}, with lines like {typeset(convention.line_text)}; "
        f"loop moment{'um' if len(convention.momenta) == 1 else 'a'} {symbols(convention.momenta)}; "
        f"{mass}{symbols([convention.mass] if convention.mass else [])}; "
        f"dimension {symbols([convention.dimension])}{about}."
    )


@register.simple_tag
def marked(source: str, span: tuple[int, int] | None) -> SafeString:
    """The text around a fault, with the fault marked."""
    if span is None:
        return format_html("{}", _shortened(source))
    start, end = span
    before, after = source[:start], source[end:]
    if len(before) > _CONTEXT_OF_A_FAULT:
        before = "…" + before[-_CONTEXT_OF_A_FAULT:]
    return format_html("{}<mark>{}</mark>{}", before, _shortened(source[start:end]) or " ", _shortened(after))


def _shortened(text: str) -> str:
    return text if len(text) <= _CONTEXT_OF_A_FAULT else text[:_CONTEXT_OF_A_FAULT] + "…"


@register.filter
def sentence(refusal: Exception | str) -> str:
    """A refusal with a full stop, and with a capital unless it may begin with one of the user's names."""
    text = str(refusal)
    has_place = isinstance(refusal, InputError) and text != refusal.cause
    if has_place or text.startswith(("a ", "an ", "the ", "there ", "this ", "no ")):
        text = text[0].upper() + text[1:]
    return text if text.endswith((".", "?")) else text + "."


@register.filter
def either(numbers: Sequence[int]) -> str:
    *others, last = map(str, numbers)
    return f"{', '.join(others)} or {last}" if others else last


@register.filter
def duration(span: float | timedelta) -> str:
    seconds = span.total_seconds() if isinstance(span, timedelta) else span
    if seconds < 9.95:
        return f"{max(seconds, 0.01):.2g} s"
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


@register.filter
def signed(number: int) -> str:
    return str(number).replace("-", "−")
