"""Which momenta are integrated over."""

import pytest

from reductions.notation import ReadOptions, read_expression
from reductions.notation.reading import Declared
from tests.notation.samples import refusal


@pytest.mark.parametrize(
    ("text", "options", "loops", "external"),
    [
        ("SPD[k,p]^2 FAD[{k,m,3}]", {}, "k", "p"),
        ("(q^2+m^2)/(k^2+m^2)^2", {}, "k", "q"),
        ("k1.p1*k1.p2/(k1^2+m^2)", {}, "k1", "p1 p2"),
        ("k1.k2*k1.k3/(k1^2+m^2)^2", {}, "k1 k2 k3", ""),
        ("1/(k^2+m^2)/((k+p)^2+m^2)", {}, "k p", ""),
        ("1/(k^2+m^2)/((k+p)^2+m^2)", {"external": ("p",)}, "k", "p"),
        ("1/(k^2+m^2)/((k+p)^2+m^2)", {"momenta": ("p",)}, "p", "k"),
        ("1/(k^2+m^2)/((k+p)^2+m^2)", {"declared": Declared(kinematics=(("SPD[p]", "pp"),))}, "k", "p"),
        ("k.q^2/(k^2+m^2)", {"external": ("p",)}, "k", "q"),
        ("1/(k^2+m^2)/(q^2+m^2)^0", {}, "k q", ""),
        ("1/((k1-k2)^2+m^2)", {}, "k1 k2", ""),
        ("(k1^2+m^2)*k1.k2", {}, "k1 k2", ""),
        ("1/(k^2+m^2)/q^2", {}, "k q", ""),
        ("SFAD[{{k1 + 0 q1, 0}, {m^2, 1}, 2}]", {}, "k1", ""),
        ("1/(k^2+m^2)/(q^2+m^2) + 1/(k^2+m^2)", {}, "k q", ""),
        ("q^2/(k^2+m^2)", {"declared": Declared(symbols=frozenset("qm"))}, "k", ""),
        ("1/(k^2+m^2)", {"declared": Declared(symbols=frozenset("km"))}, "k", ""),
        ("Q(mu)*k(mu)*k.Q/(k.k+m^2)", {}, "k", "Q"),
        ("v(mu)*k(mu)/(k.k+m^2)", {"declared": Declared(vectors=frozenset("kv"))}, "k", "v"),
        ("FAD[{k,m}]/(M^2+m^2)", {}, "k", ""),
        ("1/(xi^2-1)/(k^2+m^2)", {}, "k", ""),
        ("p1.Q^2/Q.Q*s1m^2", {}, "p1", "Q"),
        ("k1.p^2/p.p*L2t3aMMM(1,1,1)", {}, "k1 k2", "p"),
        ("k(1,1)*p(7,1)*topo(I1L(msq,1))", {}, "k1", "p7"),
        ("k1.p*k2.p/(k1^2+m^2)/(k2^2+m^2)/(k3^2+m^2)/(k4^2+m^2)/(k5^2+m^2)", {}, "k1 k2 k3 k4 k5", "p"),
    ],
)
def test_loop_or_external(text, options, loops, external):
    reading = read_expression(text, ReadOptions(**options))
    assert reading.convention.momenta == tuple(loops.split())
    assert getattr(reading.integrand, "external", ()) == tuple(external.split())


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("FAD[{k+p,m}]", {}, "not clear whether p"),
        ("FAD[{k1,m},{k2+p,m}]", {}, "not clear whether p"),
        ("p1.p3^2/(p1^2+m^2)", {}, "not clear whether p3"),
        ("SPD[k,p]^2/SPD[p,p] FAD[{k,m,3}]", {}, "not clear whether p"),
        ("k.q^2/q^2/(k^2+m^2)", {}, "not clear whether q"),
        ("FAD[{k,m},{k+p,m}]", {"taylor": 2}, "none is plainly external"),
        ("1/(k^2+m^2)^2 + 1/(q^2+m^2)^3", {}, "each would be 0"),
        ("2*(1/(k1^2+m^2)^2 + 1/(k2^2+m^2)^3)", {}, "each would be 0"),
        ("1/((k+p)^2+m^2) + 1/(k^2+m^2)", {}, "each would be 0"),
        ("1/(k^2+m^2) + vac[1]", {}, "give its family"),
        ("FAD[{k1,m},{k2,m}] + B0[pp,0,0] FAD[{k1,m}]", {}, "give its family"),
        ("k1.k2*vac[1,1,1]", {}, "give its family"),
        ("s1m*s2m*s3m + 2*miT1", {}, "miT1 stands only in terms"),
        ("1/(k^2+m^2) - PR4", {}, "PR4 stands only in terms"),
        ("1/((k+p/2)^2+m^2)/((k-p/2)^2+m^2)", {"external": ("p",)}, "whole multiples"),
        ("f(k2)/(k1^2+m^2)", {}, "not declared external"),
        ("1/(k^2+m^2)/(q^2+m^2)^(1+ep)", {}, "not an integer"),
        ("k(1)*k(1)/(k.k+m^2)", {}, "one component"),
        ("L1t1aM(1)", {"external": ("k1",)}, "is a loop momentum"),
    ],
)
def test_in_doubt_it_asks(text, options, cause):
    assert cause in refusal(read_expression, text, ReadOptions(**options))[1]
