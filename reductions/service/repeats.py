"""A long text that comes again is found by its digest, and is neither read nor filtered a second time."""

from collections.abc import Iterator
from hashlib import sha256
from itertools import chain, islice

from reductions.answer import Answer, AnswerOptions
from reductions.calculation.pipeline import answer_readings, reduce_readings
from reductions.engine import Engine
from reductions.errors import InputError
from reductions.notation.reading import Reading, ReadOptions
from reductions.service import outcomes
from reductions.service.reduced import Reduced

LONG_TEXT = 500_000
FEW_ENTRIES = 50
"""A text with more is a list, whose entries are quick to find in the tables."""


def key_of(text: str, how: ReadOptions) -> str | None:
    """None for a text that is quick to read anyway."""
    if len(text) < LONG_TEXT:
        return None
    return outcomes.key_of("text", sha256(text.encode(errors="surrogatepass")).hexdigest(), repr(how))


def kept(key: str | None) -> list[Reduced] | None:
    if key is None or (plain := outcomes.load(key).get(key)) is None:
        return None
    entries = [reduced for each in plain if (reduced := Reduced.unpacked(each))]
    return entries if len(entries) == len(plain) else None


def _answer(reduced: Reduced, options: AnswerOptions, engine: Engine) -> Answer | InputError:
    try:
        return reduced.answer(options, engine, compute=True)
    except InputError as error:
        return error


def answers_of(entries: list[Reduced], options: AnswerOptions, engine: Engine) -> Iterator[Answer | InputError]:
    return (_answer(reduced, options, engine) for reduced in entries)


def answered(
    key: str | None, readings: Iterator[Reading | InputError], options: AnswerOptions, engine: Engine
) -> Iterator[Answer | InputError]:
    """As `answer_readings`. If the entries are few and all are good, they are kept under the key."""
    first = list(islice(readings, FEW_ENTRIES + 1)) if key else []
    if key is None or len(first) > FEW_ENTRIES:
        yield from answer_readings(chain(first, readings), engine, options)
        return
    results = [
        each if isinstance(each, InputError) else Reduced(*each) for each in reduce_readings(first, engine, options)
    ]
    if all(isinstance(each, Reduced) for each in results):
        outcomes.keep(key, [each.packed() for each in results if isinstance(each, Reduced)])
    yield from (each if isinstance(each, InputError) else _answer(each, options, engine) for each in results)
