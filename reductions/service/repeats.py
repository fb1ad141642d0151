"""A long text that comes again is found by its digest, and is neither read nor filtered a second time."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from hashlib import sha256
from itertools import chain, islice

from reductions.answer import Answer, AnswerOptions
from reductions.calculation.pipeline import answer_readings, reduce_readings
from reductions.engine import Engine
from reductions.errors import InputError
from reductions.notation.document import read_document
from reductions.notation.reading import Reading, ReadOptions
from reductions.service import outcomes
from reductions.service.reduced import Reduced

LONG_TEXT = 500_000
FEW_ENTRIES = 50
"""A text with more is a list, whose entries are quick to find in the tables."""


class LongText:
    def __init__(self, text: str, how: ReadOptions) -> None:
        self.text, self._how = text, how
        self.key = outcomes.key_of("text", sha256(text.encode(errors="surrogatepass")).hexdigest(), repr(how))

    @classmethod
    def of(cls, text: str, how: ReadOptions) -> "LongText | None":
        """None for a text that is quick to read anyway."""
        return cls(text, how) if len(text) >= LONG_TEXT else None

    def _read_again(self, number: int) -> Reading:
        reading = next(islice(read_document(self.text, self._how), number, None))
        assert isinstance(reading, Reading)
        return reading

    def kept(self) -> list[Reduced] | None:
        plain = outcomes.load(self.key).get(self.key, [])
        entries = [Reduced.unpacked(each, self.text, partial(self._read_again, n)) for n, each in enumerate(plain)]
        return list(filter(None, entries)) if entries and all(entries) else None


def _answer(reduced: Reduced, options: AnswerOptions, engine: Engine) -> Answer | InputError:
    try:
        return reduced.answer(options, engine, compute=True)
    except InputError as error:
        return error


def answers_of(entries: list[Reduced], options: AnswerOptions, engine: Engine) -> Iterator[Answer | InputError]:
    return (_answer(reduced, options, engine) for reduced in entries)


@contextmanager
def _keeping_everything() -> Iterator[None]:
    """A long sum is millions of objects without cycles. Searching them for garbage would take a seventh of the time."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _reduced_and_kept(
    long: LongText, readings: list[Reading | InputError], options: AnswerOptions, engine: Engine
) -> list[Reduced | InputError]:
    reduced = reduce_readings(readings, engine, options)
    results = [each if isinstance(each, InputError) else Reduced(*each) for each in reduced]
    if all(isinstance(each, Reduced) for each in results):
        outcomes.keep(long.key, [each.packed(long.text) for each in results if isinstance(each, Reduced)])
    return results


def answered(
    long: LongText | None, readings: Iterator[Reading | InputError], options: AnswerOptions, engine: Engine
) -> Iterator[Answer | InputError]:
    """As `answer_readings`. If the entries are few and all are good, those of a long text are kept."""
    first: list[Reading | InputError] = []
    results: list[Reduced | InputError] = []
    if long:
        with _keeping_everything():
            first = list(islice(readings, FEW_ENTRIES + 1))
            if len(first) <= FEW_ENTRIES:
                first, results = [], _reduced_and_kept(long, first, options, engine)
    yield from answer_readings(chain(first, readings), engine, options)
    yield from (each if isinstance(each, InputError) else _answer(each, options, engine) for each in results)
