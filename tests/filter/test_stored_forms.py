"""The labels and digests under which the releases stored a result, and the engine's search for them."""

from itertools import product

import pytest

from reductions.algebra.rational import D
from reductions.engine import Engine, NotStoredError
from reductions.filter import RoutedSum, StandardSum, filter_integrand, other_forms, standard_sum, summarise
from reductions.notation import read_expression
from reductions.topology.labels import integral_by_label
from tests.solver.integrals import fmft, lines

MASTER = integral_by_label("L1t1aM(1)")


def long_sum():
    """3,125 terms at four loops, and three that need more than routing."""
    terms = [
        f"{1 + a * b + 7 * c}*k1.k2^{e % 2}*k3.k4^{e // 2}*"
        + lines(f"k1:M{a}", f"k2:M{b}", f"k3:M{c}", f"k4:M{f}", "k1+k2+k3+k4")
        for e, f, c, b, a in product(range(5), *[range(1, 6)] * 4)
    ]
    terms += [lines("k1", "k1:0", "k2", "k3", "k4", "k1+k3"), lines("k1:0", "k2", "k3", "k4"), lines("k1", "k2", "k3")]
    return "+".join(terms).replace("m^2", "1")


def five_loop_sum():
    """3,159 terms."""
    numerators = ["1", *(f"k1.k{one}*k{other}.k5" for one, other in product(range(2, 6), range(1, 4)))]
    terms = [
        f"{1 + a * b + 7 * c + n}*{numerator}*"
        + lines(f"k1:M{a}", f"k2:M{b}", f"k3:M{c}", f"k4:M{e}", f"k5:M{f}", "k1+k2+k3+k4+k5")
        for (n, numerator), a, b, c, e, f in product(enumerate(numerators), *[range(1, 4)] * 5)
    ]
    return "+".join(terms).replace("m^2", "1")


INPUTS = {
    "a numerator that descends": "(d-1)*k1.k2^2*k3.k4*" + lines("k1:M2", "k2", "k3:0", "k4", "k1+k2+k3+k4"),
    "a numerator that stays in its family": fmft(-6, *[1] * 9),
    "partial fractions and a tadpole": "k1.k3^2*" + lines("k1:02", "k1:M3", "k2", "k1-k2", "k3:M3"),
    "a numerator in factors": fmft(-3, -3, -2, -1, *[1] * 6),
    "a long sum": long_sum(),
    "a long sum with five loops": five_loop_sum(),
}

RELEASED = {
    "a numerator that descends": ["cd8b0ac38132c78e"],
    "a numerator that stays in its family": ["7d881010e0a885eb"],
    "partial fractions and a tadpole": ["b6546dc7c379ecc4"],
    "a numerator in factors": [
        "737d0e788a3a2e03",
        "L4t6cMMMMMM(1,1,1,1,1,1)[-1,1,1,1,1,1,-1,2,2,2,-2]^1[0,0,1,0,0,1,0,0,0,2,-1]^3"
        "[0,1,0,0,0,1,0,0,2,0,-1]^2[0,2,2,0,0,1,-1,0,2,2,-3]^3",
    ],
    "a long sum": ["fdd0872880133854", "1c1d10cd32169014"],
    "a long sum with five loops": ["d78fea3ae6070c75"],
}
"""The start of each input's digest in the first release that took it, and any name that the second gave it instead."""


def released_forms(filtered):
    """The second release multiplied out the partial fractions of a long sum, and all of one with five loops."""
    if filtered.loops == 5:
        return [standard_sum(filtered)]
    return standard_sum(filtered), next(other_forms(filtered)) if getattr(filtered, "split", None) else filtered


@pytest.fixture(scope="module", params=INPUTS)
def case(request):
    integrand = read_expression(INPUTS[request.param]).integrand
    return integrand, filter_integrand(integrand), RELEASED[request.param]


@pytest.mark.slow
def test_digests_are_those_of_the_releases(case):
    _, filtered, released = case
    found = [total.digest[:16] for form in released_forms(filtered) for total in form.sums if total.digest]
    assert list(dict.fromkeys(found)) == [each for each in released if "[" not in each]
    assert isinstance(filtered, RoutedSum if released[1:] or filtered.loops == 5 else StandardSum)


@pytest.mark.slow
def test_a_result_is_found_under_either_name(case):
    integrand, filtered, _ = case
    with pytest.raises(NotStoredError):
        Engine().reduce_each([integrand], compute=False)
    for form in (filtered, *released_forms(filtered)):
        engine, (total,) = Engine(), form.sums
        if total.digest:
            engine.store.sums[total.digest] = {MASTER: D}
        else:
            engine.store.rows.update({integral: {MASTER: D} for integral in total.terms})
        ((reduction, summary),) = engine.reduce_each([integrand], compute=False)
        assert list(reduction.values()) == [D * total.normalised.factor]
        assert [*summary.stored_digests, *summary.stored_labels] == [total.digest or next(iter(total.terms)).label]


def test_a_numerator_in_factors_keeps_its_released_label():
    (integral,) = filter_integrand(read_expression(INPUTS["a numerator in factors"]).integrand).integrals
    assert integral.label == RELEASED["a numerator in factors"][1]


def test_the_terms_of_the_input_are_counted_under_every_plan():
    odd_ones = "(x+y)*" + lines("k1", "k1:0", "k2", "k3") + "+" + lines("k1", "k1:0", "k2", "k3", "k4")
    for text, terms in [("0", 3), (fmft(-9, *[1] * 9), 4), (long_sum().rpartition("+1/")[0], 3130)]:
        summary = summarise(read_expression(f"{odd_ones}+{text}".replace("m^2", "1")).integrand)
        assert (summary.terms, summary.free_momentum) == (terms, 2)
