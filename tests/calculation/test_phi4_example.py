"""Runs the commands of docs/phi4-example.md as they stand there, with real FORM."""

import re

import sympy
from sympy import Rational, zeta

from tests.manual import Page


def test_the_beta_function_is_that_of_the_literature(tmp_path, shared_installation):
    page = Page("phi4-example.md")
    printed = (page.run(tmp_path, shared_installation) / "printed").read_text()
    *exact, last = printed.splitlines()
    assert [sympy.sympify(line.partition(":")[2]) for line in exact] == [
        3,
        Rational(-17, 3),
        Rational(145, 8) + 12 * zeta(3),
        -(Rational(3499, 48) + 78 * zeta(3) - 18 * zeta(4) + 120 * zeta(5)),
    ]
    z3, z4, z5, z6, z7 = map(zeta, range(3, 8))
    expected = (
        Rational(764621, 2304) + 7965 * z3 / 16 - 1189 * z4 / 8 + 987 * z5 + 45 * z3**2 - 675 * z6 / 2 + 1323 * z7
    )
    number, poles = re.fullmatch(r"g\^6: (\S+), with poles below (\S+)", last).groups()
    assert abs(Rational(number) / expected.evalf(30) - 1) < 1e-20 and float(poles) < 1e-18
    assert "".join(page.blocks("text")) == printed
