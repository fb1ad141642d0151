"""The answers for a command's input. A long sum, or one in many files, becomes a job; all else is done here."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import IO

from reductions.answer import Answer
from reductions.calculation.pipeline import Answers, as_asked
from reductions.engine import Engine
from reductions.errors import InputError
from reductions.export.comments import one_line
from reductions.management import arguments
from reductions.management.arguments import Arguments
from reductions.management.output import Output
from reductions.management.progress import ProgressBar
from reductions.notation import limits
from reductions.notation.shards import is_long_sum
from reductions.question import Option, Options
from reductions.question.steps import read_options
from reductions.service import saved
from reductions.service.answers import answer_options, answers_to
from reductions.wording import counted

MAX_FILES = 100_000


@contextmanager
def _opened(name: str | Path) -> Iterator[IO[bytes]]:
    try:
        file = Path(name).open("rb")  # noqa: SIM115 (only the opening is to be explained)
    except OSError as error:
        raise InputError(f"{name}: {error.strerror}") from error
    with file:
        _check_size(os.fstat(file.fileno()).st_size, str(name))
        yield file


def _check_size(size: int, name: str) -> None:
    if size > limits.MAX_LONG_SUM_BYTES:
        raise InputError(f"{name} is larger than the limit of {limits.MAX_LONG_SUM_BYTES:,} bytes")


def _printable(name: object) -> str:
    """A file's name need not be text that the database can hold."""
    return one_line(str(name).encode(errors="replace").decode(), 300)


def _in_folder(folder: Path) -> list[Path]:
    found = sorted(each for each in folder.iterdir() if not each.name.startswith("."))
    if inner := [each for each in found if each.is_dir()]:
        raise InputError(f"{inner[0]} is a folder within the folder; give it with a --file of its own, or move it")
    if not found:
        raise InputError(f"the folder {folder} has no files")
    return found


def _files_of_a_sum(given: Arguments) -> list[Path]:
    """The files, if the command names several or a folder. The shell puts all but the first of d*.out after --file."""
    named = given["file"] or []
    if named and given["one_sum"] and all(map(os.path.isfile, given["expressions"])):
        named = [*named, *given["expressions"]]
    elif given["expressions"]:
        return []
    if len(named) < 2 and not any(map(os.path.isdir, named)):
        return []
    if not given["one_sum"]:
        raise InputError("several files, or a folder, are taken only as the terms of one sum; if so, give --sum")
    files = [each for path in map(Path, named) for each in (_in_folder(path) if path.is_dir() else [path])]
    if len(files) > MAX_FILES:
        raise InputError(f"a sum may have {MAX_FILES:,} files; join some of them")
    seen: dict[Path, Path] = {}
    for file in files:
        if file.exists() and not file.is_file():
            raise InputError(f"{file} is no ordinary file, as each of several must be")
        if (first := seen.setdefault(file.resolve(), file)) is not file:
            raise InputError(f"{first} is given twice, so the sum would count it twice")
    return files


@contextmanager
def _as_a_file(name: str) -> Iterator[str]:
    """The name of a file that can be read more than once, which a pipe cannot."""
    if name != "-" and (os.path.isfile(name) or not os.path.exists(name)):  # noqa: PTH110, PTH113 (for long names)
        yield name
        return
    with ExitStack() as stack:
        copy = stack.enter_context(tempfile.NamedTemporaryFile(prefix="bubbles-"))
        pipe = sys.stdin.buffer if name == "-" else stack.enter_context(_opened(name))
        while copy.write(pipe.read(1 << 20)):
            _check_size(copy.tell(), "the input")
        copy.flush()
        yield copy.name


class Input:
    """`options` say how to read it and what to ask. `expected` is about the number of entries, once they are read."""

    def __init__(self, given: Arguments, asked: tuple[Option, ...], evaluates: bool = False) -> None:
        self._given, self._evaluates = given, evaluates
        self.options: Options = arguments.options_of(given, asked)
        self.expected = 1

    def answers(self, engine: Engine, output: Output, bar: ProgressBar) -> Answers:
        """An answer or a refusal for each entry. What was skipped is reported, unless the output shows it."""
        answer_options(self.options)  # A bad basis is refused before the work.
        if files := _files_of_a_sum(self._given):
            named = [(_printable(file), file) for file in files]
            answers = self._in_shards(named, counted(len(files), "file"), engine, output, bar) or iter(())
        elif self._given["file"] and not self._given["expressions"]:
            answers = self._of_a_file(self._given["file"][0], engine, output, bar)
        else:
            answers = self._here(self._given, engine)
        return answers if output.shows_skips else arguments.reporting_skips(answers, bar)

    def _here(self, given: Arguments, engine: Engine) -> Answers:
        question = arguments.question_with(given, self.options, self._evaluates)
        self.expected = arguments.expected_entries(question)
        return answers_to(question, engine, compute=True)

    def _of_a_file(self, name: str, engine: Engine, output: Output, bar: ProgressBar) -> Answers:
        with _as_a_file(name) as path:
            with _opened(path) as file:
                is_long = is_long_sum(file, read_options(saved.pinned(self.options, "")))
            title = "standard input" if name == "-" else _printable(Path(name).name)
            answers = self._in_shards([("", Path(path))], title, engine, output, bar) if is_long else None
            return answers or self._here(self._given | {"file": [path]}, engine)

    def _in_shards(
        self, files: list[tuple[str, Path]], title: str, engine: Engine, output: Output, bar: ProgressBar
    ) -> Answers | None:
        """None if the file had better be read as a whole."""
        from reductions.management.following import waiting_for_jobs  # Most commands start sooner without the jobs.
        from reductions.service import long_sums

        options = saved.pinned(self.options)
        bar("Storing the sum for the workers", 0)
        job = long_sums.start([(name, partial(_opened, path)) for name, path in files], options, f"Reduce {title}")
        waiting_for_jobs(bar, self._given["quiet"])(job)
        if (ending := long_sums.answer_of(job)).may_be_read_whole:
            return None
        answer = ending.outcome()
        if isinstance(answer, Answer) and output.repeats_input and not files[0][0]:
            with _opened(files[0][1]) as file:
                answer = long_sums.with_whole_source(answer, file, options)
        return as_asked([answer], engine, answer_options(self.options), compute=True)
