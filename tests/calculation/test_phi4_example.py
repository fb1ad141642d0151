"""Runs the commands of docs/phi4-example.md as they stand there, with real FORM."""

import sympy
from sympy import Rational, zeta

from tests.manual import Page


def test_the_beta_function_is_that_of_the_literature(tmp_path, shared_installation):
    page = Page("phi4-example.md")
    printed = (page.run(tmp_path, shared_installation) / "printed").read_text()
    assert [sympy.sympify(line.partition(":")[2]) for line in printed.splitlines()] == [
        3,
        Rational(-17, 3),
        Rational(145, 8) + 12 * zeta(3),
        -(Rational(3499, 48) + 78 * zeta(3) - 18 * zeta(4) + 120 * zeta(5)),
    ]
    assert page.blocks("text") == [printed]
