"""The pieces of a job that reduces a long sum: cut it, survey each shard, agree, reduce each shard, and add up.

No piece holds more than one shard, and each keeps what it has found as a step of the job.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate
from typing import IO, Any, NamedTuple

from reductions.answer import Answer
from reductions.calculation.adding import added_up, reduced_in_parts
from reductions.collecting import without_collecting
from reductions.errors import InputError
from reductions.notation import EntryError, limits, shards
from reductions.notation.document import source_of_sum
from reductions.notation.files.decoding import decoded_blocks, whole_text
from reductions.notation.shards import Agreement, Fragment, Survey, UncutError
from reductions.question import Options, Question
from reductions.question.steps import read_options
from reductions.service import jobs
from reductions.storage import chunks
from reductions.storage.answers import packed, unpacked
from reductions.storage.store import scratch_engine

_TRIED_AS_A_WHOLE = 100_000_000
"""A faulty text up to this length is read again in one piece, which may tell more."""
_SURVEY, _REDUCTION = 1, 8
"""The weights of a shard's pieces."""


def with_whole_source(answer: Answer, file: IO[bytes], options: Options) -> Answer:
    """The answer with all of its text as its source, if the sum is within the limits of one that is read whole."""
    if answer.reading.length > limits.MAX_TERMS:
        return answer
    try:
        text = whole_text(file)
    except InputError:
        return answer
    return replace(answer, reading=answer.reading._replace(source=source_of_sum(text, read_options(options))))


class Ending(NamedTuple):
    """The packed answer in the default basis, or else the refusal. It is plain JSON."""

    answer: jobs.Json | None = None
    refusal: list[Any] | None = None
    may_be_read_whole: bool = False
    """With a refusal: whether the input is a single file, which the usual reader might take."""

    def outcome(self) -> Answer | InputError:
        if self.answer:
            return unpacked(self.answer, "")
        cause, span, line, source = self.refusal or []
        refusal = EntryError(cause, span and tuple(span), line)
        refusal.source = source
        return refusal


@contextmanager
def _naming(file: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if error.cause.startswith(shards.in_file(file, "")):
            raise
        raise type(error)(shards.in_file(file, error.cause), error.span, error.line) from None


def _text_blocks(key: str) -> Iterator[str]:
    return decoded_blocks(chunks.opened(key), limits.MAX_LONG_SUM_BYTES)


@dataclass
class LongSum:
    """`files` has the name of each file, which is empty for a single one, and its key among the chunks."""

    work: jobs.Work
    files: list[tuple[str, str]]
    options: Options
    shard_characters: int

    def advance(self) -> Ending | None:
        """Do the piece of work. The last one gives the ending; its caller then stores that, and drops the steps."""
        stage, number = self.work.piece.get("stage", "cut"), self.work.piece.get("shard", 0)
        if stage == "add":
            return self._ending()
        if stage == "cut":
            self.work.add_piece({"stage": "agree"}, after=1)
            self.work.add_piece({"stage": "add"}, after=3)
        if not any(jobs.steps_of(self.work.job, "refusal")):
            try:
                with without_collecting():
                    {"cut": self._cut, "survey": self._survey, "agree": self._agree, "reduce": self._reduce}[stage]()
            except InputError as error:
                jobs.keep_step(self.work.job, f"refusal {number:06}", _plain_refusal(error))
        return None

    def _step(self, name: str) -> Any:
        return next(jobs.steps_of(self.work.job, name))

    def _name(self, kind: str) -> str:
        return f"{kind} {self.work.piece['shard']:06}"

    def _shard(self) -> list[Fragment]:
        return [Fragment(*each) for each in self._step(self._name("shard"))]

    def _fragments(self, size: int) -> Iterator[Fragment]:
        how = read_options(self.options)
        for name, key in self.files:
            with _naming(name):
                yield from shards.cut(_text_blocks(key), name, how, size)

    def _cut(self) -> None:
        name, key = self.files[0]
        with _naming(name):
            size = shards.shard_size(next(_text_blocks(key)), self.shard_characters)
        for number, shard in enumerate(shards.in_shards(self._fragments(size), size)):
            self.work.progress(f"Cutting the sum into shards: {number + 1:,} so far", 0)
            jobs.keep_step(self.work.job, f"shard {number:06}", shard)
            self.work.add_piece({"stage": "survey", "shard": number}, _SURVEY)
            self.work.add_piece({"stage": "reduce", "shard": number}, _REDUCTION, after=2)

    def _survey(self) -> None:
        self.work.progress("Finding the lines and names of the sum", 0)
        jobs.keep_step(self.work.job, self._name("survey"), shards.survey_of(self._shard(), read_options(self.options)))

    def _agree(self) -> None:
        surveys = (Survey(*each) for each in jobs.steps_of(self.work.job, "survey"))
        jobs.keep_step(self.work.job, "agreement", shards.agreement_of(surveys, "one_sum" in self.options))

    def _reduce(self) -> None:
        def progress(stage: str, fraction: float) -> None:
            self.work.progress("Reducing the shards of the sum", (fraction + (stage != "Reading")) / 2)

        how, prepared = read_options(self.options), Question("", self.options).prepared
        agreement = Agreement(*self._step("agreement"))
        reading = shards.read_shard(self._shard(), how, agreement, prepared, partial(progress, "Reading"))
        answers = reduced_in_parts(reading, partial(scratch_engine, progress))
        jobs.keep_step(self.work.job, self._name("part"), [packed(answer, "") for answer in answers])

    def _ending(self) -> Ending:
        self.work.progress("Adding up", 0)
        refusal = next(jobs.steps_of(self.work.job, "refusal"), None)
        if refusal is None:
            try:
                parts = (unpacked(each, "") for step in jobs.steps_of(self.work.job, "part") for each in step)
                return Ending(packed(added_up(parts), ""))
            except UncutError as error:
                refusal = _plain_refusal(error)
        *plain, is_uncut = refusal
        return Ending(None, plain, self._is_within(limits.MAX_CHARACTERS if is_uncut else _TRIED_AS_A_WHOLE))

    def _is_within(self, characters: int) -> bool:
        if len(self.files) > 1 or self.files[0][0]:
            return False
        try:
            lengths = map(len, _text_blocks(self.files[0][1]))
            return all(total <= characters for total in accumulate(lengths))
        except InputError:
            return False


def _plain_refusal(error: InputError) -> list[Any]:
    return [error.cause, error.span, error.line, getattr(error, "source", ""), isinstance(error, UncutError)]
