"""How commands write answers: the file on standard output, and refusals on standard error."""

import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from io import TextIOWrapper
from itertools import chain
from pathlib import Path
from typing import Any

from reductions.errors import InputError
from reductions.export import format_named
from reductions.export.comments import one_line
from reductions.management.arguments import Arguments, add_flags
from reductions.management.progress import ProgressBar
from reductions.question import Option, checked
from reductions.question.options import FORMAT, VALUE_WRITING, WRITING
from reductions.question.steps import export_options

_CONTEXT = 50


def add_output_arguments(parser: ArgumentParser, offered: Iterable[Option] = (FORMAT, *WRITING)) -> None:
    add_flags(parser, "how to write the result, by default as text", offered)
    parser.add_argument(
        "--output", "-o", type=Path, metavar="FILE", help="write to this file, which appears only when complete"
    )
    parser.add_argument("--quiet", action="store_true", help="show no progress bar")


def marked(error: InputError) -> str:
    """The message, and if the place is known, the text around it with a mark underneath."""
    source, message = getattr(error, "source", ""), f"bubbles: {one_line(str(error))}\n"
    if not source or error.span is None:
        return message
    start, end = error.span
    first = max(start - _CONTEXT, 0)
    before = "..." * (first > 0) + one_line(source[first:start])
    after = one_line(source[start : start + 2 * _CONTEXT + 1], 2 * _CONTEXT)
    return f"{message}    {before}{after}\n    {' ' * len(before)}{'^' * max(min(end - start, len(after)), 1)}\n"


class Output:
    """Writes the results of one command, as its flags ask. With `evaluates`, they are values."""

    def __init__(self, arguments: Arguments, bar: ProgressBar, title: str = "", evaluates: bool = False) -> None:
        options = checked(arguments, VALUE_WRITING if evaluates else [FORMAT, *WRITING])
        self._path: Path | None = arguments["output"]
        self._verb, format_name = "evaluated" if evaluates else "reduced", options.get("format", "text")
        self.takes_printed_rows = False
        self._stream: Callable[[Iterable[Any]], Iterator[str]]
        if evaluates:
            from reductions.export.values import writer_named  # `reduce` starts sooner without it.

            self._stream = writer_named(format_name, "short_input" in options)
        else:
            writing = export_options(options, title or (self._path.stem if self._path else ""))
            self._stream = partial(format_named(format_name).stream, options=writing)
            self.takes_printed_rows = format_named(format_name).takes_printed_rows(writing)
        self.repeats_input = format_name == "json" and "short_input" not in options
        self.shows_skips = format_name == "text" and self._path is None
        self._bar = bar
        self._good = self._bad = 0
        if self._path and (self._path.is_dir() or not self._path.parent.is_dir()):
            raise InputError(f"{self._path} cannot be written: it is a folder, or its folder does not exist")

    def write(self, results: Iterable[Any], total: int | None = None, if_empty: str | None = None) -> None:
        """Write what is good and report what is bad, which ends the command with 2. Nothing good means no file."""
        reported = self._reported(results, total)
        first: list[Any] = []
        for result in reported:
            first.append(result)
            if self._good:
                break
        if not first:
            raise InputError(if_empty or "the input has no integral")
        if self._good:
            self.save(self._stream(chain(first, reported)))
        self._bar.clear()
        if self._bad and self._good + self._bad > 1:
            raise InputError(f"{self._bad:,} of {self._good + self._bad:,} inputs could not be {self._verb}")
        if self._bad:
            sys.exit(2)

    def _reported(self, results: Iterable[Any], total: int | None) -> Iterator[Any]:
        for done, result in enumerate(results, 1):
            if isinstance(result, InputError):
                self._bad += 1
                self._bar.clear()
                sys.stderr.write(marked(result))
            else:
                self._good += 1
            if total and done % 200 == 0:
                self._bar(f"Writing result {done:,}", done / total)
            yield result

    def save(self, pieces: Iterator[str]) -> None:
        if self._path is None:
            if isinstance(sys.stdout, TextIOWrapper):
                sys.stdout.reconfigure(encoding="utf-8")
            for piece in pieces:
                if sys.stdout.isatty():
                    self._bar.clear()
                sys.stdout.write(piece)
            sys.stdout.flush()
        elif self._path.exists() and not self._path.is_file():
            with self._path.open("w", encoding="utf-8") as stream:
                stream.writelines(pieces)
        else:
            path = self._path.resolve()
            with tempfile.TemporaryDirectory(prefix=".bubbles-", dir=path.parent) as folder:
                with (Path(folder) / path.name).open("w", encoding="utf-8") as file:
                    file.writelines(pieces)
                (Path(folder) / path.name).replace(path)
