"""What is done to an amplitude before the Filter sees it, in sentences."""

from collections.abc import Iterator

from reductions.algebra.amplitude import Amplitude
from reductions.amplitude.routing import can_avoid, holds_all, line_sets


def sentences(amplitude: Amplitude) -> Iterator[str]:
    loops = amplitude.loops
    held = [lines for lines in line_sets(amplitude) if any(any(line.momentum[loops:]) for line in lines)]
    if any(can_avoid(loops, lines) for lines in held):
        yield "Shifted the loop momenta, to take the external ones out of the lines."
    if amplitude.taylor is not None:
        yield f"Expanded in the external momenta, up to the total degree {amplitude.taylor}."
    if amplitude.external or any(term.links or term.tensors for term, _ in amplitude.terms):
        yield "Averaged over the directions of the loop momenta, in d dimensions."
    if amplitude.kinematics:
        yield f"Put in the values of {', '.join(amplitude.kinematics)}."


def zero_reason(amplitude: Amplitude) -> str:
    """For an amplitude of which no term reaches the Filter."""
    if not amplitude.terms:
        return "the integrand itself is zero"
    if not any(holds_all(amplitude.loops, term.monomial) for term, _ in amplitude.terms):
        return "no line depends on one of the loop momenta, so the integral over it has no scale"
    cut = "" if amplitude.taylor is None else f"is past the degree {amplitude.taylor}, "
    return f"each term {cut}is odd in the loop momenta, has no scale, or cancels in the average"
