"""Whether an input can be taken in another dimension by shifting its coefficients and its masters alone."""

from reductions.algebra.amplitude import Amplitude
from reductions.algebra.symbols import names_in
from reductions.errors import InputError
from reductions.notation.reading import Reading

_USUAL_NAMES = ("d", "D", "ep", "eps", "epsilon", "Epsilon", "ε", "EpsilonUV", "EpsilonIR", "Gam", "iGam")
"""Of the dimension and of epsilon. MATAD's Gam(1,1) holds epsilon without naming it."""


def check_shift(reading: Reading, shift: int) -> None:
    if shift and (cause := _obstacle(reading)):
        raise InputError(f"the dimension cannot be shifted, because {cause}", line=reading.line)


def _obstacle(reading: Reading) -> str | None:
    integrand = reading.integrand
    symbols = {name for _, scale in integrand.terms for name, _ in scale.symbols}
    if isinstance(integrand, Amplitude):
        if any(term.tensors for term, _ in integrand.terms):
            return "the Dirac chains and tensors that are carried along would stay in the old one"
        for name, divisor in integrand.divisors.items():
            if not all(function.is_constant for function in divisor.values()):
                return f"the divisor {name} holds it"
        sums = [*integrand.divisors.values(), *integrand.kinematics.values()]
        if not all(function.is_constant for value in integrand.kinematics.values() for function in value.values()):
            return "the kinematics hold it"
        symbols |= {name for polynomial in sums for scale in polynomial for name, _ in scale.symbols}
        symbols -= integrand.divisors.keys()
    convention = reading.convention
    dimensions = {convention.dimension, convention.epsilon, *_USUAL_NAMES}
    suspect = min((name for name in symbols if not name.isidentifier() and names_in(name) & dimensions), default=None)
    return suspect and f"the factor {suspect[:60]} depends on it, and is carried along unread"
