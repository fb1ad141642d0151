"""A question: an input, how to read it, what to ask about it, and how to write the answer."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

from reductions import notation
from reductions.errors import InputError, only_result
from reductions.notation import Reading
from reductions.notation.listed import read_listed
from reductions.notation.masses import at_numbers
from reductions.question import options as declared
from reductions.question.option import Options
from reductions.question.steps import only, read_options
from reductions.values.request import fixed_numbers


@dataclass(frozen=True)
class FileText:
    """The text of a file, which may hold many entries."""

    text: str


Source = str | tuple[str, ...] | FileText
"""One expression, several, or a file."""


def digest_of(*parts: object) -> str:
    """The SHA-256 digest of plain JSON."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _after(step: Callable[[Reading], Reading], reading: Reading | InputError) -> Reading | InputError:
    try:
        return reading if isinstance(reading, InputError) else step(reading)
    except InputError as error:
        return error


@dataclass(frozen=True)
class Question:
    """The options are those of `question.options`. With `evaluates`, it asks for the value and not the reduction."""

    source: Source
    options: Options = field(default_factory=dict)
    evaluates: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.source, str) and (at := self.source.find("\0")) >= 0:
            raise InputError("a null character cannot be part of an integral", (at, at + 1))

    @cached_property
    def text(self) -> str:
        """The whole input. Several expressions are its lines."""
        source = self.source
        return source.text if isinstance(source, FileText) else source if isinstance(source, str) else "\n".join(source)

    @property
    def reading_options(self) -> Options:
        return only(self.options, declared.READING) | {"saved": self.options.get("saved") or {}}

    def changed(self, **options: Any) -> Question:
        """The same question with other values of some options. None leaves one out."""
        kept = {name: value for name, value in (self.options | options).items() if value is not None}
        return replace(self, options=kept)

    @cached_property
    def input_digest(self) -> str:
        """What all questions about this input share, if they read it in the same way."""
        text = hashlib.sha256(self.text.encode(errors="surrogatepass")).hexdigest()
        lengths = [*map(len, self.source)] if isinstance(self.source, tuple) else type(self.source).__name__
        return digest_of(text, lengths, self.reading_options)

    @cached_property
    def digest(self) -> str:
        return digest_of(self.input_digest, self.options, self.evaluates)

    def readings(self, progress: Callable[[float], None] | None = None) -> Iterator[Reading | InputError]:
        """A reading or a refusal for each entry. Bad options are refused at once."""
        readings = self._as_written(progress)
        return map(partial(_after, self.prepared), readings) if self.numbers or self._algebra else readings

    def prepared(self, reading: Reading) -> Reading:
        """The reading with its algebra done, and with the numbers for several masses, which spare their symbols."""
        if algebra := self._algebra:
            from reductions.theories.brought import with_algebra_done  # Most commands start sooner without it.

            reading = with_algebra_done(reading, "traces" in algebra, algebra.get("colour"))
        return at_numbers(reading, self.numbers)

    @cached_property
    def _algebra(self) -> Options:
        return only(self.options, declared.ALGEBRA)

    @cached_property
    def numbers(self) -> dict[str, Fraction]:
        return fixed_numbers(self.options.get("set", ""))

    def _as_written(self, progress: Callable[[float], None] | None) -> Iterator[Reading | InputError]:
        how = read_options(self.options)
        if isinstance(self.source, FileText) or how.one_sum:
            return notation.read_document(self.text, how, progress)
        if isinstance(self.source, tuple):
            return read_listed(self.source, how)
        try:
            return iter([notation.read_expression(self.source, how)])
        except InputError as error:
            return iter([error])

    def reading(self) -> Reading:
        """The reading of an input with one entry. A refusal is raised."""
        return only_result(self.readings())
