"""Indices, Dirac chains and factors that are carried along, compared through their reductions."""

import pytest

from reductions.calculation.pipeline import answer_reading
from reductions.engine import Engine
from reductions.notation import ReadOptions, read_expression
from reductions.notation.reading import Declared
from tests.notation.samples import refusal

ENGINE = Engine()


def reduced(text, **options):
    return answer_reading(read_expression(text, ReadOptions(**options)), ENGINE).terms()


def factors(text, **options):
    return {name for _, scale in reduced(text, **options) for name, _ in scale.symbols}


@pytest.mark.parametrize(
    ("numerator", "same"),
    [
        ("SPD[k,p]^2", "SPD[k] SPD[p]/D"),
        ("FVD[k,mu] FVD[k+p,nu]", "MTD[mu,nu] SPD[k]/D"),
        ("Pair[LorentzIndex[mu,D],Momentum[k,D]-Momentum[p,D]]", "-FVD[p,mu]"),
        ("SP[k,k] + 2 SPE[k,k]", "(4+2(D-4))/D SPD[k]"),
        ("Pair[Momentum[k,D],Momentum[p]]^2", "SP[p,p] SPD[k]/D"),
        ("FV[k,mu] FVE[k,mu] + MT[mu,nu] MTD[mu,nu]", "4"),
        ("(GSD[k]+m).GAD[mu].(GSD[k+p]+m)", "SPD[k]/D GAD[a].GAD[mu].GAD[a] + m^2 GAD[mu] + m GAD[mu].GSD[p]"),
        ("GSD[k,p,k]", "SPD[k]/D Dot[GAD[a], GSD[p], GAD[a]]"),
        ("DiracTrace[(GSD[k]+m).(2 GSD[k]-m)]", "2 SPD[k]/D DiracTrace[GAD[a,a]] - m^2 DiracTrace[1]"),
        ("LCD[mu,nu][k,p] SPD[k,q]", "-LCD[mu,nu][p,q] SPD[k]/D"),
        ("LCD[mu,nu][k,p] SPD[k,p] + 1", "1"),
        ("SPD[k,Polarization[q]] SPD[k,p]", "SPD[Polarization[q],p] SPD[k]/D"),
        ("f[a] g[b] - g[b] f[a] + f[a]^2/f[a]", "f[a]"),
        ("xi/(1-xi) - 1/(1-xi)", "-1"),
        ("1/(1+1/(1-xi))", "1 - 1/(2-xi)"),
        ("1/I", "-I"),
    ],
)
def test_feyncalc_numerators(numerator, same):
    assert reduced(f"({numerator}) FAD[{{k,m,3}}]") == reduced(f"({same}) FAD[{{k,m,3}}]") != {}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("GaugeXi[ V[1] ] FAD[{k,m}]/(2 Pi)^D/Sqrt[2]", {"GaugeXi[V[1]]", "(2*Pi)^D", "Sqrt[2]"}),
        ("Gam(1,1)*Gam(1,ep)*s1m", {"Gam(1,1)", "Gam(1,ep)"}),
        ("(SUNT[a].SUNT[b] - SUNT[b].SUNT[a]) FAD[{k,m}]", {"SUNT[a].SUNT[b]", "SUNT[b].SUNT[a]"}),
        ("(T(a)*T(b) - T(b)*T(a))/(k.k+m^2)", {"T(a)*T(b)", "T(b)*T(a)"}),
        ("g_(1,k)*g5_(1)*(g_(1,k)+m*gi_(1))/(k.k+m^2)", {"g_(1,mu1)*g5_(1)*g_(1,mu1)"}),
        ("g_(1,7_,k,N1_?,k)/(k.k+m^2)", {"g_(1,7_,mu1,N1_?,mu1)"}),
        ("Spinor[Momentum[p,D],m,1].GSD[k].GSD[k] FAD[{k,m}]", {"Spinor[Momentum[p,D],m,1].GAD[mu1].GAD[mu1]"}),
        ("k(1,a)*k(1,mink4(4,11))*topo(I1L(msq,1))", {"g(a,mink4(4,11))"}),
    ],
)
def test_factors_come_back_in_their_spelling_and_order(text, expected):
    assert factors(text) == expected


def test_functions_that_are_declared_to_commute_do():
    assert reduced("(f(a)*f(b) - f(b)*f(a))/(k.k+m^2)", declared=Declared(commuting=frozenset("f"))) == {}


def test_kinematics_are_honoured():
    declared = Declared(kinematics=(("SPD[p]", "pp*ep"), ("ScalarProduct[q,p]", "0")))
    found = reduced("(SPD[k,p]^2 + SPD[k,p] SPD[k,q] + SP[p,q]) FAD[{k,m,3}]", declared=declared)
    assert found == reduced("pp*ep*SPD[k]/D FAD[{k,m,3}]")


def test_the_value_of_a_product_is_expanded_in_even_where_its_momentum_is_not_named():
    found = reduced("FAD[{k,m}]/(m^2-pp)", declared=Declared(kinematics=(("SPD[p]", "pp"),)), taylor=2)
    assert found == reduced("FAD[{k,m}] (1/m^2 + pp/m^4)")


def test_a_propagator_without_a_loop_momentum_is_a_coefficient_with_any_mass():
    found = reduced("FAD[{k,m},{p,MZ}] (SPD[p] - MZ^2)", external=("p",))
    assert found == reduced("FAD[{k,m}]")


def test_a_symbol_within_a_factor_is_not_said_to_drop_out():
    answer = answer_reading(read_expression("(xi - xi + nf - nf + Log[xi]) FAD[{k,m}]"), ENGINE)
    assert answer.dropped_symbols == ("nf",)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("FVD[k,mu] FVD[k,mu] GAD[mu] FAD[{k,m}]", "more than twice"),
        ("FAD[{k,m}]/GSD[k]", "cannot divide"),
        ("CSPD[k,k] FAD[{k,m}]", "holds the loop momentum k"),
        ("SpinorU[k,m].GSD[p] FAD[{k,m}]", "holds the loop momentum k"),
        ("SPD[k,Polarization[k]] FAD[{k,m}]", "holds the loop momentum k"),
        ("d_(1,mu)*k(mu)/(k.k+m^2)", "one component"),
        ("k1.k2.k3/(k1^2+m^2)", "cannot stand in a chain"),
        ('f["a\\\\b"] FAD[{k,m}]', "a string here"),
        ("f[" + "x+" * 2000 + "y] FAD[{k,m}]", "at most 2,000 characters"),
        ("GAD[a]." * 100 + "GAD[b] FAD[{k,m}]", "limit of 100"),
    ],
)
def test_refusals(text, cause):
    assert cause in refusal(read_expression, text)[1]
