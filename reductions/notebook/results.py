"""Reductions in Python: `reduce`, and the results that it gives."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import tee
from typing import Any, cast

import sympy

from reductions import notation
from reductions.answer import Answer, AnswerOptions, Expansion, check_dimension
from reductions.calculation.bases import built_in_basis
from reductions.calculation.change import check_basis
from reductions.calculation.pipeline import as_asked, reduce_readings
from reductions.calculation.preferred import read_basis
from reductions.errors import InputError, only_result
from reductions.export import ExportOptions, format_named
from reductions.export import sympy as in_sympy
from reductions.export.document import Document, dropped_symbols
from reductions.export.latex import LatexDocument
from reductions.export.masters import MasterList
from reductions.export.names import Names
from reductions.export.text import indexed_text
from reductions.notation.reading import ReadOptions, Skipped
from reductions.notebook import combining, site
from reductions.notebook.from_sympy import Scalar, text_of
from reductions.notebook.questions import Expression, File, as_keywords, listed, naming_keywords, question_of, reworded
from reductions.question import Question, steps
from reductions.question import options as declared
from reductions.question.question import Source
from reductions.topology.limits import MAX_LOOPS

BEFORE_SYMPY = 20
"""An `_op_priority` above SymPy's own, so that a symbol times a result is a result too."""


def replacements_of(arguments: tuple[Any, ...]) -> dict[str, Any]:
    """The arguments of `subs`, which are a mapping, a list of pairs or one pair, as in SymPy."""
    pairs = [arguments] if len(arguments) == 2 else arguments[0]
    return {
        old.name if isinstance(old, sympy.Symbol) else text_of(old): new
        for old, new in (pairs.items() if isinstance(pairs, Mapping) else pairs)
    }


class Result:
    """One reduced input, in its own signs and names. A master is a SymPy symbol whose name is its label."""

    _op_priority = BEFORE_SYMPY

    def __init__(self, answer: Answer, plain: Answer) -> None:
        """`plain` is the same answer in the default basis, and without a shift."""
        self._answer, self._plain = answer, plain
        names = Names()
        self._document = Document(ExportOptions(), names, MasterList(partial(indexed_text, names), use_families=True))
        self._terms = {
            sympy.Symbol(term.master.text) if term.master.master.loops else sympy.S.One: term
            for term in self._document.terms(answer)
        }

    @property
    def input(self) -> str:
        return self._answer.reading.source

    @property
    def masters(self) -> dict[sympy.Symbol, str]:
        """The integrand of each master."""
        return {symbol: term.master.definition for symbol, term in self._terms.items()}

    @property
    def coefficients(self) -> dict[sympy.Symbol, sympy.Expr]:
        """The exact coefficient of each master, with the mass restored."""
        convention = self._answer.reading.convention
        terms = self._terms.items()
        return {symbol: in_sympy.coefficient(self._document, term.parts, convention) for symbol, term in terms}

    @property
    def expression(self) -> sympy.Expr:
        return sympy.Add(*(coefficient * master for master, coefficient in self.coefficients.items()))

    @property
    def dropped_symbols(self) -> tuple[str, ...]:
        return tuple(dropped_symbols(self._answer, list(self._terms.values())))

    @property
    def hard_region(self) -> bool:
        """Whether the full expansion may have further terms, which are not analytic in the external momenta."""
        return self._answer.is_hard_region

    @property
    def skipped(self) -> tuple[Skipped, ...]:
        """The line, text and reason of what was skipped before this entry."""
        return self._answer.reading.skipped

    @property
    def remarks(self) -> tuple[str, ...]:
        """What a reader of this result should know, such as how many terms vanished for lack of a loop momentum."""
        return tuple(map(as_keywords, self._answer.remarks))

    def series(self, order: int = 0, about: int = 4) -> dict[sympy.Symbol, sympy.Expr]:
        """Each coefficient at d = about - 2 ep, up to and including ep^order, with its order term."""
        arguments = self._answer.reading.convention, Expansion(about, order).for_input(self._answer.reading.convention)
        result = self
        if arguments[0].masses:  # Their factors may hold d, unless an expansion is asked for.
            options = replace(self._answer.options, expansion=arguments[1])
            result = Result(only_result(as_asked([self._plain], site.engine(), options, compute=True)), self._plain)
        return {symbol: in_sympy.series(result._document, term, *arguments) for symbol, term in result._terms.items()}

    def needed_orders(self, order: int = 0, about: int = 4) -> dict[sympy.Symbol, int]:
        """The power of ep to which each master must be known, for the result to ep^order."""
        return {symbol: term.needed_order(Expansion(about, order)) for symbol, term in self._terms.items()}

    def poles(self, about: int = 4) -> dict[sympy.Symbol, int]:
        """The masters whose coefficient is singular at d = about, each with the order of its pole."""
        check_dimension(about)
        return {symbol: order for symbol, term in self._terms.items() if (order := term.pole_order(about))}

    def _operand(self) -> Answer:
        if self._answer.options.shift:
            raise InputError("a result with a shift has two dimensions in it; compute with its expression or its value")
        return self._plain

    def _from(self, plain: Answer) -> Result:
        """Another result in the basis of this one."""
        return Result(only_result(as_asked([plain], site.engine(), self._answer.options, compute=True)), plain)

    @naming_keywords()
    def _with(self, sign: str, other: Result | Scalar, is_left: bool = True) -> Result:
        if not isinstance(other, Result | Scalar):
            return NotImplemented
        operands = self._operand(), other._operand() if isinstance(other, Result) else text_of(other)
        left, right = operands if is_left else operands[::-1]
        return self._from(combining.combined(left, sign, right, site.engine()))

    def __add__(self, other: Result | Scalar) -> Result:
        return self._with("+", other)

    def __radd__(self, other: Scalar) -> Result:
        return self if other == 0 else self._with("+", other, is_left=False)

    def __sub__(self, other: Result | Scalar) -> Result:
        return self._with("-", other)

    def __rsub__(self, other: Scalar) -> Result:
        return self._with("-", other, is_left=False)

    def __mul__(self, other: Result | Scalar) -> Result:
        return self._with("*", other)

    def __rmul__(self, other: Scalar) -> Result:
        return self._with("*", other, is_left=False)

    def __neg__(self) -> Result:
        return self * -1

    def __pow__(self, power: int) -> Result:
        if not isinstance(power, int) or power < 1:
            raise InputError("a result has only positive whole powers; take others of its value")
        return self if power == 1 else self * self ** min(power - 1, MAX_LOOPS)

    def __truediv__(self, other: Result | Scalar) -> Result | sympy.Expr:
        """Divide by a factor. A quotient of two results is no integral, and so is a SymPy expression."""
        if not isinstance(other, Result):
            return self._with("/", other)
        combining.check_same_meaning([self._plain, other._plain])
        if not other._terms:
            raise InputError("it divides by a result that is zero")
        return sympy.factor(self.expression / other.expression)

    @naming_keywords()
    def subs(self, *replacements: Any) -> Result:
        """Replace free symbols or products like p.q, as in `subs("xi", 1)` or `subs({N: 3, "p.p": 0})`."""
        texts = {name: text_of(new) for name, new in replacements_of(replacements).items()}
        return self._from(combining.substituted(self._operand(), texts, site.engine()))

    def _sympy_(self) -> sympy.Expr:
        return self.expression

    def __repr__(self) -> str:
        return as_keywords(write(self, "text"))

    def _repr_latex_(self) -> str:
        document = LatexDocument(ExportOptions())
        formula = rf"$\displaystyle {document.equation(self._answer, document.terms(self._answer))}$"
        return "\n\n".join([formula, *map(as_keywords, self._answer.warnings)])


def _answer_options(asked: Question, basis: str | Sequence[Expression] | None) -> AnswerOptions:
    options = steps.answer_options(asked.options)
    if basis is None:
        return options
    if not isinstance(basis, str):
        name, preferred, how = "own", list(map(text_of, basis)), steps.read_options(asked.options)
    elif (labels := site.saved_basis(basis)) is not None:
        name, preferred, how = basis, labels, ReadOptions()
    else:
        return replace(options, basis=built_in_basis(basis))
    options = replace(options, basis=read_basis(name, (notation.read_expression(each, how) for each in preferred)))
    check_basis(options.basis, site.engine())
    return options


def _results(source: Source, given: dict[str, Any]) -> Iterator[Result | InputError]:
    basis, engine = given.pop("basis", None), site.engine()
    asked = question_of(source, given, (declared.SHIFT,))
    options = _answer_options(asked, basis)
    plain, unfinished = tee(reduce_readings(asked.readings(), engine, shift=options.shift))
    for answer, default in zip(as_asked(unfinished, engine, options, compute=True), plain, strict=True):
        yield Result(answer, cast(Answer, default)) if isinstance(answer, Answer) else answer


@naming_keywords()
def reduce(expression: Expression, **options: Any) -> Result:
    """Reduce one integral or sum, as text in any notation or as a SymPy expression. Bad input raises InputError.

    The options are family (a definition, or the Path of one), basis (a name, or a list of preferred masters), shift,
    and the flags of `bubbles reduce` that say how to read the input.
    """
    return only_result(_results(text_of(expression), options))


@naming_keywords()
def reduce_all(expressions: File | Iterable[Expression], **options: Any) -> list[Result | InputError]:
    """Reduce a list of expressions, the text of a file, or the file at a Path. A bad entry gives its InputError."""
    return [reworded(each) if isinstance(each, InputError) else each for each in _results(listed(expressions), options)]


def write(
    results: Result | Iterable[Result | InputError],
    format: str,
    *,
    title: str = "",
    coefficients: str = "factorised",
    masters: str = "auto",
    short_input: bool = False,
) -> str:
    """The text that `bubbles reduce --format FORMAT` writes."""
    several = [results] if isinstance(results, Result) else results
    answers = (result._answer if isinstance(result, Result) else result for result in several)
    return format_named(format).text(answers, ExportOptions(title, coefficients, masters, short_input=short_input))
