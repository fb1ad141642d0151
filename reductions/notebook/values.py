"""Values in Python: `evaluate`, and the series that it gives."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy

from reductions.answer import AnswerOptions
from reductions.calculation.pipeline import answer_readings, as_asked
from reductions.engine import Engine
from reductions.errors import InputError, only_result
from reductions.export.values import sympy as in_sympy
from reductions.export.values import writer_named
from reductions.export.values.numbers import decimal
from reductions.export.values.text import plain_writer
from reductions.export.values.writing import remarks
from reductions.notation.vocabulary.names import EPSILON_NAMES
from reductions.notebook import site
from reductions.notebook.from_sympy import Scalar, text_of
from reductions.notebook.questions import (
    Expression,
    File,
    as_keywords,
    listed,
    naming_keywords,
    options_of,
    question_of,
    reworded,
)
from reductions.notebook.results import BEFORE_SYMPY, Result, replacements_of
from reductions.notebook.scans import Scan
from reductions.question import steps
from reductions.question.options import SHIFT, VALUE
from reductions.question.question import Source
from reductions.values import arithmetic
from reductions.values.evaluation import Evaluation
from reductions.values.evaluator import Evaluator, refuse_a_scan
from reductions.values.value import Demand
from reductions.values.value import Value as MasterValue

_Operation = Callable[[arithmetic.Operand, arithmetic.Operand], Evaluation]


def _operand(other: Value | Scalar) -> arithmetic.Operand:
    return other._evaluation if isinstance(other, Value) else text_of(other)


def _operators(operation: _Operation) -> tuple[Callable[[Value, Value | Scalar], Value], ...]:
    """The methods for an operator with the value on its left, and on its right."""

    def method(step: int) -> Callable[[Value, Value | Scalar], Value]:
        @naming_keywords()
        def apply(value: Value, other: Value | Scalar) -> Value:
            if not isinstance(other, Value | Scalar):
                return NotImplemented
            return Value(operation(*(value._evaluation, _operand(other))[::step]))

        return apply

    return method(1), method(-1)


class Value:
    """The series of one input, or its value at one dimension. Arithmetic keeps track of the order and the error."""

    _op_priority = BEFORE_SYMPY
    __add__, __radd__ = _operators(arithmetic.add)
    __sub__, __rsub__ = _operators(arithmetic.subtract)
    __mul__, __rmul__ = _operators(arithmetic.multiply)
    __truediv__, __rtruediv__ = _operators(arithmetic.divide)
    __pow__, __rpow__ = _operators(arithmetic.power)

    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation, self._writer = evaluation, plain_writer()
        self._writer.begin(evaluation)

    @property
    def coefficients(self) -> dict[int, sympy.Expr]:
        """The coefficient of each power of epsilon, with the mass and the logarithms. Earlier powers are zero."""
        return in_sympy.coefficients(self._writer)

    @property
    def expression(self) -> sympy.Expr:
        """The whole value, with its order term if it is a series."""
        return in_sympy.expression(self._writer)

    @property
    def constants(self) -> dict[sympy.Symbol, sympy.Float]:
        """The digits of the named constants."""
        digits, named = self._evaluation.request.digits, self._evaluation.named_constants
        return {sympy.Symbol(name): sympy.Float(decimal(ball, digits), digits) for name, ball in named.items()}

    @property
    def order(self) -> int | None:
        """The last power of epsilon that is known, if the whole value has one."""
        return self._evaluation.order

    @property
    def errors(self) -> dict[int, float]:
        """For each power of epsilon, a bound on the error of its numbers before they are rounded to the digits."""
        errors: dict[int, float] = {}
        for term in self._evaluation.terms_of(self._evaluation.expanded):
            errors[term.power] = max(float(term.number.rad()), errors.get(term.power, 0))
        return errors

    @property
    def remarks(self) -> tuple[str, ...]:
        """What a reader of this value should know."""
        return tuple(map(as_keywords, remarks(self._evaluation)))

    def __neg__(self) -> Value:
        return Value(arithmetic.multiply(-1, self._evaluation))

    @naming_keywords()
    def subs(self, *replacements: Any) -> Value:
        """Replace symbols, the mass or its square by numbers, expressions or other values, all at once."""
        operands = {name: _operand(new) for name, new in replacements_of(replacements).items()}
        return Value(arithmetic.substitute(self._evaluation, operands))

    def poles(self) -> Value:
        """The terms with negative powers of epsilon, as minimal subtraction takes them."""
        return Value(arithmetic.poles(self._evaluation))

    def truncated(self, coupling: str | sympy.Symbol, order: int) -> Value:
        """The value up to and including coupling^order. From then on it is a power series in that coupling."""
        return Value(arithmetic.truncated(self._evaluation, str(coupling), order))

    def coefficient(self, symbol: str | sympy.Symbol, power: int = 1) -> Value:
        """The series that multiplies one power of a symbol, such as a coupling or p.p."""
        return Value(arithmetic.coefficient(self._evaluation, str(symbol), power))

    def write(self, format: str, *, short_input: bool = False) -> str:
        """The text that `bubbles evaluate --format FORMAT` writes."""
        return "".join(writer_named(format, short_input)([self._evaluation]))

    def _sympy_(self) -> sympy.Expr:
        return self.expression

    def __repr__(self) -> str:
        return as_keywords(self.write("text"))

    def _repr_latex_(self) -> str:
        return "\n\n".join([rf"$\displaystyle {sympy.latex(self.expression)}$", *self.remarks])


@lru_cache(maxsize=1)
def evaluator_of(engine: Engine) -> Evaluator:
    known: dict[tuple[str, Fraction], list[MasterValue]] = {}

    def supply(demand: Demand) -> None:
        from reductions.values.computing import compute

        for value in compute(demand, engine):
            known.setdefault((value.label, value.about), []).append(value)

    return Evaluator(engine, lambda label, about: known.get((label, about), ()), supply)


def _values(source: Source, options: dict[str, Any]) -> Iterator[Evaluation | InputError]:
    if "basis" in options:
        raise InputError("a value has no basis")
    question, engine = question_of(source, options, VALUE), site.engine()
    request = steps.value_request(question.options)
    answers = answer_readings(question.readings(), engine, steps.answer_options(question.options))
    return evaluator_of(engine).all(answers, request)


def _of_result(result: Result, options: dict[str, Any]) -> Iterator[Evaluation | InputError]:
    request = steps.value_request(options_of(options, tuple(option for option in VALUE if option is not SHIFT)))
    engine, shift = site.engine(), result._answer.options.shift
    answers = as_asked([result._plain], engine, AnswerOptions(shift=shift), compute=True)
    return evaluator_of(engine).all(answers, request)


def _of_series(series: sympy.Expr, options: dict[str, Any]) -> Evaluation:
    """A series that SymPy holds, such as the expression of a value: it is added to a zero of the same order."""
    rest = series.getO()
    variable, end = (rest.variables[0], rest.getn()) if rest and len(rest.variables) == 1 else ("", sympy.nan)
    if str(variable) not in EPSILON_NAMES or not end.is_Integer or series.removeO().has(sympy.Order):
        raise InputError("a series must have one order term, such as O(ep**2)")
    refuse_a_scan(steps.value_request(options_of({"set": options.get("set")}, VALUE)))
    options = {**options, "order": min(int(end) - 1, options.get("order", int(end)))}
    zero = only_result(_values(f"0*{variable}/(k^2+{options.get('mass', 'm')}^2)", options))
    known = arithmetic.add(zero, text_of(series.removeO()))
    return replace(known, series=known.series.ending(options["order"] + 1), formula="series")


@naming_keywords()
def evaluate(expression: Expression | Result, **options: Any) -> Value | Scan:
    """Evaluate one integral or sum: a text, a SymPy expression or a Result. Bad input raises InputError.

    The options are the flags of `bubbles evaluate`; `set` is a dict, and `family` is as for `reduce`. An array
    among the numbers of `set` gives a Scan.
    """
    if isinstance(expression, sympy.Expr) and expression.has(sympy.Order):
        return Value(_of_series(expression, options))
    if isinstance(expression, Result):
        found = list(_of_result(expression, options))
    else:
        found = list(_values(text_of(expression), options))
    if any(isinstance(each, Evaluation) and each.request.point for each in found):
        return Scan([Value(only_result([each])) for each in found])
    return Value(only_result(found))


@naming_keywords()
def evaluate_all(expressions: File | Iterable[Expression], **options: Any) -> list[Value | InputError]:
    """Evaluate what `reduce_all` takes. A bad entry gives its InputError, and a scan a Value for each point."""
    results = _values(listed(expressions), options)
    return [reworded(each) if isinstance(each, InputError) else Value(each) for each in results]
