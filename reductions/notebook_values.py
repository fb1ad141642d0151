"""The Python API for values: see docs/values.md. What it computes is remembered until Python ends."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cache
from typing import Any

import sympy

from reductions import notebook
from reductions.errors import InputError
from reductions.export.values import sympy as in_sympy
from reductions.export.values import writer_named
from reductions.export.values.text import plain_writer
from reductions.values.evaluation import Evaluation
from reductions.values.evaluator import Evaluator
from reductions.values.request import Request
from reductions.values.value import Demand
from reductions.values.value import Value as MasterValue


class Value:
    """The series of one input, or its value at one dimension."""

    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation, self._writer = evaluation, plain_writer()
        self._writer.begin(evaluation)

    @property
    def coefficients(self) -> dict[int, sympy.Expr]:
        """By the power of epsilon, with the mass and the logarithms. Powers before the first are zero."""
        return in_sympy.coefficients(self._writer)

    @property
    def expression(self) -> sympy.Expr:
        """With its order term, if it is a series."""
        epsilon = sympy.Symbol(self._writer.epsilon)
        total = sympy.Add(*(coefficient * epsilon**power for power, coefficient in self.coefficients.items()))
        order = self._evaluation.request.order + 1
        return total + sympy.Order(epsilon**order, epsilon) if self._evaluation.is_series else total

    @property
    def constants(self) -> dict[sympy.Symbol, sympy.Float]:
        """The digits of the named constants."""
        digits = self._evaluation.request.digits
        return {sympy.Symbol(name): sympy.Float(text, digits) for name, text in self._writer.constants.items()}

    def write(self, format: str) -> str:
        """The text that `bubbles evaluate --format FORMAT` writes."""
        return "".join(writer_named(format)([self._evaluation]))

    def __repr__(self) -> str:
        return self.write("text")

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {sympy.latex(self.expression)}$"


@cache
def _evaluator() -> Evaluator:
    known: dict[tuple[str, Fraction], list[MasterValue]] = {}

    def supply(demand: Demand) -> None:
        from reductions.values.computing import compute

        for value in compute(demand, notebook._engine()):
            known.setdefault((value.label, value.about), []).append(value)

    return Evaluator(notebook._engine(), lambda label, about: known.get((label, about), ()), supply)


def _request(options: dict[str, Any]) -> Request:
    """Takes its own options out."""
    if fixed := options.keys() & {"basis", "shift"}:
        raise InputError(f"a value has no {min(fixed)}")
    numbers: Mapping[object, object] = options.pop("set", {})
    asked = {
        name: options.pop(name) for name in options.keys() & {"about", "order", "at", "digits", "exact", "measure"}
    }
    return Request.read(**asked, settings=[f"{name}={number}" for name, number in numbers.items()])


def evaluate(expression: str, **options: Any) -> Value:
    """Evaluate one integral or sum, in any notation. Bad input raises InputError.

    The options are about, order, at, digits, exact, measure, set (a dict), and those with which `reduce` reads.
    """
    request = _request(options)
    return Value(_evaluator().one(notebook.reduce(expression, **options)._answer, request))


def evaluate_all(expressions: notebook.Source | Iterable[str], **options: Any) -> list[Value | InputError]:
    """Evaluate what `reduce_all` takes. A bad entry gives its InputError."""
    request = _request(options)
    answers = (
        each if isinstance(each, InputError) else each._answer for each in notebook.reduce_all(expressions, **options)
    )
    return [each if isinstance(each, InputError) else Value(each) for each in _evaluator().all(answers, request)]
