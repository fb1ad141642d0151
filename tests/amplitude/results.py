"""Reduces amplitudes from their text. All tests of this folder share one engine's rows."""

from reductions.algebra.printing import factorised_quotient, quotient_text
from reductions.algebra.symbols import as_base
from reductions.amplitude.kinematics import named_powers
from reductions.answer import AnswerOptions
from reductions.calculation.pipeline import answer_reading
from reductions.notation import ReadOptions, read_document
from reductions.notation.writing import monomial_text
from tests.export.values import ENGINE

TADPOLE = "1/(k^2+m^2)"
SUNSET = "1/(k1^2+m^2)/(k2^2+m^2)/((k1-k2)^2+m^2)"


def answer(text, shift=0, engine=ENGINE, **options):
    (reading,) = read_document(text, ReadOptions(**options))
    if isinstance(reading, Exception):
        raise reading
    return answer_reading(reading, engine, AnswerOptions(shift=shift))


def reduced(text, **options):
    return answer(text, **options).reduction


def written_out(found):
    """The result as an input again, with an integrand for each master."""
    convention = found.reading.convention
    terms = []
    for (master, scale), function in found.terms().items():
        powers = [(as_base(name, power), power) for name, power in named_powers(scale, convention)]
        coefficient = quotient_text(factorised_quotient(function), convention.dimension, powers)
        terms.append(f"({coefficient})*{monomial_text(master.monomial, convention)}")
    return "+".join(terms)
