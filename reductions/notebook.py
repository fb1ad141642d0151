"""The Python API: see docs/python.md. It needs no database, and remembers reductions until Python ends."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from os import PathLike
from pathlib import Path
from typing import Any

import sympy

from reductions import notation
from reductions.answer import Answer, AnswerOptions, Basis, Expansion, check_dimension
from reductions.calculation.bases import built_in_basis
from reductions.calculation.change import check_basis
from reductions.calculation.pipeline import answer_reading, answer_readings
from reductions.calculation.preferred import read_basis
from reductions.engine import Engine
from reductions.errors import InputError
from reductions.export import ExportOptions, format_named
from reductions.export import sympy as in_sympy
from reductions.export.document import Document, dropped_symbols
from reductions.export.latex import LatexDocument
from reductions.export.masters import MasterList
from reductions.export.names import Names
from reductions.export.text import indexed_text
from reductions.notation import Reading, ReadOptions
from reductions.notation.listed import read_listed
from reductions.notation.reading import Skipped

Source = str | PathLike[str]


class Result:
    """One reduced input, in its own signs and names. A master is a SymPy symbol whose name is its label."""

    def __init__(self, answer: Answer) -> None:
        self._answer = answer
        names = Names()
        self._document = Document(ExportOptions(), names, MasterList(partial(indexed_text, names), use_families=True))
        self._terms = {sympy.Symbol(term.master.text): term for term in self._document.terms(answer)}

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

    def series(self, order: int = 0, about: int = 4) -> dict[sympy.Symbol, sympy.Expr]:
        """Each coefficient at d = about - 2 ep, up to and including ep^order, with its order term."""
        arguments = self._answer.reading.convention, Expansion(about, order)
        return {symbol: in_sympy.series(self._document, term, *arguments) for symbol, term in self._terms.items()}

    def needed_orders(self, order: int = 0, about: int = 4) -> dict[sympy.Symbol, int]:
        """The power of ep to which each master must be known, for the result to ep^order."""
        return {symbol: term.needed_order(Expansion(about, order)) for symbol, term in self._terms.items()}

    def poles(self, about: int = 4) -> dict[sympy.Symbol, int]:
        """The masters whose coefficient is singular at d = about, each with the order of its pole."""
        check_dimension(about)
        return {symbol: order for symbol, term in self._terms.items() if (order := term.pole_order(about))}

    def __repr__(self) -> str:
        return write(self, "text")

    def _repr_latex_(self) -> str:
        document = LatexDocument(ExportOptions())
        return rf"$\displaystyle {document.equation(self._answer, document.terms(self._answer))}$"


@cache
def _engine() -> Engine:
    return Engine()


def _text(source: Source) -> str | bytes:
    return source if isinstance(source, str) else Path(source).read_bytes()


def _names(names: Sequence[str]) -> tuple[str, ...]:
    return tuple(names.replace(",", " ").split() if isinstance(names, str) else names)


def _options(
    family: Source | None = None,
    basis: str | Sequence[str] = "schroeder",
    shift: int = 0,
    sign: str | None = None,
    mass: str | None = None,
    momenta: Sequence[str] = (),
    dimension: str | None = None,
    epsilon_about: int = 4,
    loops: int | None = None,
    kind: str | None = None,
    external: Sequence[str] = (),
    taylor: int | None = None,
) -> tuple[ReadOptions, AnswerOptions]:
    how = ReadOptions(
        sign=sign,
        mass=mass,
        momenta=_names(momenta),
        dimension=dimension,
        epsilon_about=epsilon_about,
        loops=loops,
        kind=kind,
        external=_names(external),
        taylor=taylor,
    )
    if family is not None:
        how = replace(how, families=notation.read_families(_text(family), how))
    return how, AnswerOptions(_basis(basis, how), shift)


def _basis(basis: str | Sequence[str], how: ReadOptions) -> Basis:
    if isinstance(basis, str):
        return built_in_basis(basis)
    own = read_basis("own", (notation.read_expression(master, how) for master in basis))
    check_basis(own, _engine())
    return own


def reduce(expression: str, **options: Any) -> Result:
    """Reduce one integral or sum, in any notation. Bad input raises InputError.

    The options are family (a definition, or the Path of one), basis (a name, or a list of preferred masters), shift,
    sign, mass, momenta, dimension, epsilon_about, loops, kind, external and taylor.
    """
    how, asked = _options(**options)
    return Result(answer_reading(notation.read_expression(expression, how), _engine(), asked))


def reduce_all(expressions: Source | Iterable[str], **options: Any) -> list[Result | InputError]:
    """Reduce a list of expressions, the text of a file, or the file at a Path. A bad entry gives its InputError."""
    how, asked = _options(**options)
    readings: Iterable[Reading | InputError]
    if isinstance(expressions, str | PathLike):
        readings = notation.read_document(_text(expressions), how)
    else:
        readings = read_listed(expressions, how)
    answers = answer_readings(readings, _engine(), asked)
    return [answer if isinstance(answer, InputError) else Result(answer) for answer in answers]


def write(
    results: Result | Iterable[Result | InputError],
    format: str,
    *,
    title: str = "",
    coefficients: str = "factorised",
    masters: str = "auto",
) -> str:
    """The text that `bubbles reduce --format FORMAT` writes."""
    listed = [results] if isinstance(results, Result) else results
    answers = (result._answer if isinstance(result, Result) else result for result in listed)
    return format_named(format).text(answers, ExportOptions(title, coefficients, masters))
