"""Answers from the group's tables. An input that was costly to read and filter is kept, and is not read again."""

import gc
import time
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from itertools import chain, islice
from typing import Any

from reductions.answer import Answer, AnswerOptions, Basis
from reductions.calculation.bases import BUILT_IN
from reductions.calculation.pipeline import Answers, Readings, as_asked, reduce_readings
from reductions.collecting import without_collecting
from reductions.engine import Engine
from reductions.question import Options, Question, steps
from reductions.service import outcomes
from reductions.storage.answers import lightened, packed, unpacked

SECONDS_WORTH_KEEPING = 0.3
FEW_ENTRIES = 50
"""An input with more is a list, whose entries are quick to find in the tables."""
_LONG_TEXT = 500_000


def answer_options(options: Options) -> AnswerOptions:
    """What the options ask of a reduction. The basis may be one of the group's."""
    return steps.answer_options(options, _basis_named)


def answers_to(question: Question, engine: Engine, compute: bool, kept: dict[str, Any] | None = None) -> Answers:
    """An answer or a refusal for each entry. Without `compute` nothing is stored, and NotStoredError may be raised.

    `kept` spares a query for a caller that has loaded the outcome under the question's `input_digest`.
    """
    asked = answer_options(question.options)
    digest, progress = question.input_digest, engine.progress and partial(engine.progress, "Reading")
    if plain := (outcomes.load(digest) if kept is None else kept).get(digest):
        return as_asked([unpacked(each, question.text) for each in plain], engine, asked, compute)
    reduce = partial(reduce_readings, engine=engine, compute=compute, shift=asked.shift)
    readings = question.readings(progress)
    return as_asked(_keeping(question, readings, reduce) if compute else reduce(readings), engine, asked, compute)


def _keeping(question: Question, readings: Readings, reduce: Callable[[Readings], Answers]) -> Answers:
    """Reduce the entries, and keep their answers if they are few, good and costly."""
    start, remaining = time.process_time(), iter(readings)
    is_long = len(question.text) > _LONG_TEXT
    with without_collecting() if is_long else nullcontext():
        first = list(islice(remaining, FEW_ENTRIES + 1))
        reduced = list(reduce(first)) if len(first) <= FEW_ENTRIES else []
        if is_long:
            gc.freeze()  # or the next collection would search all that was made meanwhile
    if not reduced:
        yield from reduce(chain(first, remaining))
        return
    del first
    good = [answer for answer in reduced if isinstance(answer, Answer)]
    is_as_written = not any(answer.reading.convention.given for answer in good)
    if len(good) == len(reduced) and is_as_written and time.process_time() - start > SECONDS_WORTH_KEEPING:
        outcomes.keep(question.input_digest, [packed(lightened(answer), question.text) for answer in good])
    yield from reduced


def _basis_named(name: str) -> Basis:
    if name in BUILT_IN:
        return BUILT_IN[name]
    from reductions.service.bases import basis_named  # It loads the jobs, which most commands can do without.

    return basis_named(name)
