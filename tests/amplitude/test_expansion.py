from math import factorial

import pytest

from reductions.errors import InputError
from tests.amplitude.results import SUNSET, TADPOLE, answer, reduced

BUBBLE = "1/(k^2+m^2)/((k+p)^2+m^2)"
WITH_P = {"external": ["p"]}


def test_the_bubble_agrees_with_its_feynman_parameter_integral():
    """It is the integral over x of 1/(k^2 + m^2 + x (1-x) p^2)^2."""
    terms = (
        f"({(-1) ** n * (n + 1) * factorial(n) ** 2}/{factorial(2 * n + 1)})*(p.p)^{n}/(k^2+m^2)^{n + 2}"
        for n in range(11)
    )
    assert reduced(BUBBLE, taylor=21, **WITH_P) == reduced("+".join(terms), **WITH_P)


def test_minkowskian_products_keep_their_sign():
    expected = "FAD[{k,m,2}] - SPD[p]/3 FAD[{k,m,3}]"
    assert reduced("FAD[{k,m},{k+p,m}]", taylor=2, **WITH_P) == reduced(expected, **WITH_P)


def test_a_shift_needs_no_expansion():
    shifted = "(k1.q)/((k1+p)^2+m^2)/((k2-p)^2+m^2)/((k1-k2+2*p)^2+m^2)"
    assert reduced(shifted, external=["p", "q"]) == reduced(f"-p.q*{SUNSET}", external=["p", "q"])


def test_a_line_that_keeps_its_external_momentum_points_to_the_flag():
    with pytest.raises(InputError, match=r"momentum k\+p .* --taylor N"):
        answer(BUBBLE, **WITH_P)


@pytest.mark.parametrize(
    ("text", "is_hard"),
    [
        (BUBBLE, False),
        ("1/(k^2+m^2)/(k+p)^2", False),
        ("1/k^2/(k+p)^2/(k^2+m^2)", True),
        ("1/k1^2/k2^2/((k1+k2+p)^2+m^2)", False),
        ("1/k1^2/k2^2/(k1+k2+p)^2/(k1^2+m^2)", True),
    ],
)
def test_the_hard_region_is_named(text, is_hard):
    assert answer(text, taylor=2, **WITH_P).is_hard_region == is_hard


@pytest.mark.parametrize(
    ("text", "same"),
    [
        (f"{BUBBLE}/p.p", "1/p.p/(k^2+m^2)^2 - 1/3/(k^2+m^2)^3 + p.p/10/(k^2+m^2)^4"),
        (f"{BUBBLE}*p.p", "p.p/(k^2+m^2)^2"),
        (f"{BUBBLE}*p(mu)", "p(mu)/(k^2+m^2)^2"),
        (f"{TADPOLE}/(p.p+m^2)^2", f"(1/m^4-2*p.p/m^6)*{TADPOLE}"),
        (f"{TADPOLE}/(1-x+p.p)", f"(1/(1-x)-p.p/(1-x)^2)*{TADPOLE}"),
        (f"{TADPOLE}*p.p^2/(p.p+p.p^2)", f"p.p*{TADPOLE}"),
    ],
)
def test_the_total_degree_counts_every_external_momentum(text, same):
    assert reduced(text, taylor=2, **WITH_P) == reduced(same, **WITH_P)


@pytest.mark.parametrize(
    ("rule", "text", "same"),
    [
        ("pp", "FAD[{k,m},{k+p,m}]", "FAD[{k,m,2}] - pp/3 FAD[{k,m,3}]"),
        ("-qq", "FAD[{k,m},{k+p,m}] qq", "qq FAD[{k,m,2}]"),
        ("pp", "FAD[{k+p,m}]/(pp-m^2)", "-(1/m^2+pp/m^4) FAD[{k,m}]"),
        ("m^2", "FAD[{k,m},{k+p,m}]", "FAD[{k,m,2}] - m^2/3 FAD[{k,m,3}]"),
        ("0", "FAD[{k,m},{k+p,m}]", "FAD[{k,m,2}]"),
        ("s+t", "FAD[{k,m}] SPD[k,p]^2/SPD[p]^2", "m^2/D/(s+t) FAD[{k,m}]"),
    ],
)
def test_kinematics_are_put_in_after_counting(rule, text, same):
    assert reduced(f"SPD[p,p] = {rule};\n{text}", taylor=2, **WITH_P) == reduced(same)


@pytest.mark.parametrize("taylor", [None, 2])
@pytest.mark.parametrize(("value", "divisor"), [("0", "SPD[p,p]"), ("m^2", "(SPD[p,p]-m^2)")])
def test_dividing_by_what_the_kinematics_make_zero_is_refused(value, divisor, taylor):
    with pytest.raises(InputError, match="which the kinematics make zero"):
        answer(f"SPD[p,p] = {value};\nFAD[{{k,m}}]/{divisor}", taylor=taylor, **WITH_P)


@pytest.mark.parametrize(
    ("text", "same", "dropped"),
    [
        ("xi/(1-xi)/(k^2+m^2) - 1/(1-xi)/(k^2+m^2)", f"-{TADPOLE}", ("xi",)),
        ("2*xi*m^2/(1-xi)/(k^2+m^2)^2 + (d-2)/(1-xi)/(k^2+m^2)", f"(d-2)*{TADPOLE}", ("xi",)),
        ("4*x/(1-x)/(k^2+2)^2 + (d-2)/(1-x)/(k^2+2)", "(d-2)/(k^2+2)", ("x",)),
        (f"(1+x)/(1-x^2)*{TADPOLE}", f"-1/(x-1)*{TADPOLE}", ()),
        (f"(d*x-x^2)/(d-x)/x*y*{TADPOLE}", f"y*{TADPOLE}", ("x",)),
        (f"(1/(x+m^2) + x/m^2/(x+m^2))*{TADPOLE}", f"1/m^2*{TADPOLE}", ("x",)),
    ],
)
def test_divisors_cancel_once_the_sum_is_reduced(text, same, dropped):
    found = answer(text)
    assert (found.reduction, found.dropped_symbols) == (reduced(same), dropped)


def test_a_shift_of_the_dimension_takes_the_average_along():
    assert reduced(f"(k.p)^2*{TADPOLE}", shift=2, **WITH_P) == reduced(f"p.p*k.k/d*{TADPOLE}", shift=2, **WITH_P)


@pytest.mark.parametrize("factor", ["(2*Pi)^d", "Gam(1,1)", "1/(d-xi)", "g_(1,k,k)", "Gamma(ep)"])
def test_a_shift_is_refused_if_a_factor_would_stay_behind(factor):
    with pytest.raises(InputError, match="dimension cannot be shifted"):
        answer(f"{factor}*{TADPOLE}", shift=2)
