"""SymPy objects, built from exact numbers and never from text. Only the Python API imports this module."""

import sympy
from flint import fmpz_poly

from reductions.algebra.integrand import Scale
from reductions.algebra.printing import factorised_quotient
from reductions.algebra.rational import RationalFunction
from reductions.answer import Expansion
from reductions.export.document import Document, Term
from reductions.notation.convention import Convention
from reductions.notation.meaning.setting import IMAGINARY_UNITS


def _polynomial(polynomial: fmpz_poly, variable: sympy.Symbol) -> sympy.Expr:
    return sympy.Add(*(int(entry) * variable**power for power, entry in enumerate(polynomial.coeffs())))


def _function(function: RationalFunction, variable: sympy.Symbol, *others: sympy.Expr) -> sympy.Expr:
    quotient = factorised_quotient(function)
    factors = [*quotient.top, *((factor, -power) for factor, power in quotient.bottom)]
    number = sympy.Rational(int(quotient.top_content), int(quotient.bottom_content))
    return sympy.Mul(number, *(_polynomial(factor, variable) ** power for factor, power in factors), *others)


def _symbol(name: str) -> sympy.Expr:
    return sympy.I if name in IMAGINARY_UNITS else sympy.Symbol(name)


def _scale(document: Document, scale: Scale, convention: Convention) -> sympy.Expr:
    return sympy.Mul(*(_symbol(name) ** power for name, power in document.powers(scale, convention)))


def coefficient(document: Document, term: Term, convention: Convention) -> sympy.Expr:
    summands = []
    for scale, function in term.parts:
        variable, function = document.in_own_variable(function, convention)
        summands.append(_function(function, sympy.Symbol(variable), _scale(document, scale, convention)))
    return sympy.Add(*summands)


def series(document: Document, term: Term, convention: Convention, expansion: Expansion) -> sympy.Expr:
    epsilon = sympy.Symbol(document.epsilon(convention, expansion.about))
    summands = (
        sympy.Rational(value) * epsilon**power * _scale(document, scale, convention)
        for scale, power, value in term.series(expansion)
    )
    return sympy.Add(*summands, sympy.Order(epsilon ** (expansion.order + 1), epsilon))
