"""Finds closed forms of numbers by lattice reduction. A form must hold to 20 digits that the search has not seen."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache

from flint import arb, ctx, fmpq, fmpz_mat

from reductions.values.exact.numbers import CLAUSEN, PI, Exact, exponential, logarithm, zeta
from reductions.values.value import log10, nearest

UNSEEN_DIGITS = 20
_DIGITS_A_TERM = 2

_PI, _LOG2, _LOG3 = Exact.constant(PI), logarithm(Fraction(2)), logarithm(Fraction(3))
_ROOT3 = Exact.constant("3", Fraction(1, 2))


def _products(generators: Sequence[tuple[Exact, int]], weight: int) -> Iterator[Exact]:
    if not generators:
        yield Exact.of(1)
        return
    (generator, own), power = generators[0], Exact.of(1)
    for used in range(0, weight + 1, own):
        yield from (power * rest for rest in _products(generators[1:], weight - used))
        power *= generator


@cache
def _bases(odd: bool, half_powers: int) -> list[list[Exact]]:
    """The constants to try together, fewest first, for an even or odd dimension. All carry that power of sqrt(pi)."""
    zetas = [(_PI * _PI, 2), *((zeta(n), n) for n in (3, 5, 7, 9))]
    alternating = [*zetas, (_LOG2, 1), *((Exact.constant(f"polylog({n},1/2)"), n) for n in (4, 5, 6))]
    clausen = Exact.constant(CLAUSEN)
    found = [list(_products(zetas, weight)) for weight in (0, 3, 5, 6, 7, 8, 9)]
    found += [list(_products(alternating, weight)) for weight in (2, 3, 4, 5, 6)]
    if odd:
        found += [list(_products([*alternating, (_LOG3, 1)], weight)) for weight in (1, 2, 3)]
    else:
        found += [list(_products([*zetas, (clausen * _ROOT3, 2)], weight)) for weight in (2, 3, 4, 5)]
        sixth_roots = [_ROOT3 * _PI, _ROOT3 * _PI * _PI * _PI, _PI * clausen]
        found += [[*_products([*alternating, (clausen * _ROOT3, 2)], weight), *sixth_roots] for weight in (3, 4)]
    factor = Exact.constant(PI, Fraction(half_powers, 2) if half_powers % 2 else half_powers // 2)
    return [[each * factor for each in basis] for basis in sorted(found, key=len)]


def combination(number: arb, basis: Sequence[Exact]) -> Exact | None:
    """The number as a rational combination of the basis."""
    digits = int(min(log10(number) - log10(number.rad()), 0.3 * ctx.prec)) - UNSEEN_DIGITS
    if digits < _DIGITS_A_TERM * (len(basis) + 1):
        return None
    values = [number, *(each.value() for each in basis)]
    scale = arb(10) ** digits / abs(number.mid())
    rows = [[*(int(i == j) for j in range(len(values))), nearest(value * scale)] for i, value in enumerate(values)]
    own, *weights, _ = fmpz_mat(rows).lll().tolist()[0]
    if not own:
        return None
    form = sum((each * fmpq(-weight, own) for each, weight in zip(basis, weights, strict=True)), Exact())
    return form if form.value().overlaps(number) else None


def closed_form(number: arb, about: int, loops: int, largest: int = 40) -> Exact | None:
    """Of a coefficient of an integral with that many loops. No basis with more than `largest` constants is tried."""
    bases = (basis for basis in _bases(about % 2 == 1, loops * (about % 2)) if len(basis) <= largest)
    return next(filter(None, (combination(number, basis) for basis in bases)), None)


def gamma_product(series: Sequence[arb], leading: Exact) -> list[Exact] | None:
    """The forms of a whole series that is a product of Gamma functions. Its logarithm has one zeta value a term."""
    ratios = [term / series[0] for term in series]
    logarithms: list[arb] = [arb(0)]
    forms = [Exact()]
    for n in range(1, len(series)):
        logarithms.append(ratios[n] - sum((k * logarithms[k] * ratios[n - k] for k in range(1, n)), arb(0)) / n)
        basis = [Exact.of(1), zeta(n) if n > 1 else _LOG2]
        form = Exact() if logarithms[n].contains(0) else combination(logarithms[n], basis)
        if form is None or log10(logarithms[n].rad()) > -UNSEEN_DIGITS:
            break
        forms.append(form)
    return [leading * term for term in exponential(forms)] if len(forms) > len(series) // 2 else None
