"""The flags that commands share: what to read, how to read it, and what to ask about it."""

import os
import re
import sys
from argparse import ArgumentParser
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from reductions import notation
from reductions.answer import DEFAULT_BASIS, Answer, AnswerOptions, Expansion
from reductions.engine import Engine
from reductions.errors import InputError
from reductions.export.comments import one_line
from reductions.management.base import BubblesCommand
from reductions.management.progress import ProgressBar
from reductions.notation import KINDS, SIGNS, Family, Reading, ReadOptions, limits
from reductions.notation.families.reading import read_family_file
from reductions.notation.files.decoding import prepared
from reductions.notation.listed import read_listed
from reductions.notation.reading import Skipped
from reductions.service import repeats, saved

Options = dict[str, Any]

_FLAG = re.compile(r"--[a-z][a-z-]*(=.*)?|-[a-z]|--?|-[0-9]+", re.DOTALL)
_MOST_SKIPS_SHOWN = 20


class ExpressionCommand(BubblesCommand):
    """Takes -1/(k^2+m^2) as an expression, where argparse would see an unknown flag."""

    def run_from_argv(self, argv: list[str]) -> None:
        # argparse takes whatever does not start with a minus sign for a value.
        super().run_from_argv([f" {word}" if word[:1] == "-" and not _FLAG.fullmatch(word) else word for word in argv])

    def execute(self, *arguments: Any, **options: Any) -> Any:
        return super().execute(*arguments, **{name: _as_typed(value) for name, value in options.items()})


def _as_typed(value: Any) -> Any:
    if isinstance(value, list):
        return [*map(_as_typed, value)]
    return value[1:] if isinstance(value, str) and value[:2] == " -" else value


def add_input_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("expressions", nargs="*", metavar="EXPRESSION", help="an integral or a sum, in any notation")
    parser.add_argument("--file", metavar="FILE", help="a file of expressions, or - for standard input")
    add_reading_arguments(parser)


def add_reading_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("how to read the input")
    group.add_argument(
        "--family",
        action="append",
        default=[],
        metavar="FILE|NAME",
        help="for index lists: a Kira, FIRE, LiteRed or FeynCalc definition, a list of lines, or a saved name",
    )
    group.add_argument(
        "--kind", choices=KINDS, dest="file_kind", help="the kind of file, where the text leaves a doubt"
    )
    group.add_argument("--sign", choices=SIGNS, help="the form of a line, for input that does not show it")
    group.add_argument("--mass", metavar="NAME", help="the name of the mass, or of its square")
    group.add_argument("--momenta", metavar="K1,K2", help="the loop momenta; any other momentum is external")
    group.add_argument("--external", metavar="P,Q", help="the external momenta")
    group.add_argument("--taylor", type=int, metavar="N", help="expand up to total degree N in the external momenta")
    group.add_argument("--dimension", metavar="NAME", help="the name of the dimension, if it is not d or D")
    group.add_argument("--epsilon-about", type=int, metavar="D", help="ep in the input means d = D - 2 ep (default 4)")
    group.add_argument("--loops", type=int, metavar="L", help="the number of loops of MATAD input")
    group.add_argument("--sum", action="store_true", dest="one_sum", help="add all the expressions up")


def add_answer_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("what to ask")
    group.add_argument(
        "--basis", metavar="NAME", help="schroeder (the default), laporta, fmft, or one saved by `bubbles basis`"
    )
    group.add_argument(
        "--shift", type=int, default=0, metavar="N", help="take the input in d + N dimensions; N is even"
    )
    group.add_argument("--expand", type=int, metavar="ORDER", help="expand the coefficients up to ep^ORDER")
    group.add_argument("--about", type=int, metavar="D", help="expand about d = D - 2 ep (default 4)")


def read_file(name: str, most: int = 4 * limits.MAX_CHARACTERS) -> bytes:
    try:
        if name == "-":
            data = sys.stdin.buffer.read(most + 1)
        elif Path(name).stat().st_size > most:
            raise InputError(f"{name} is larger than the limit of {most:,} bytes")
        else:
            data = Path(name).read_bytes()
    except OSError as error:
        raise InputError(f"{name}: {error.strerror}") from error
    if len(data) > most:
        raise InputError(f"the input is larger than the limit of {most:,} bytes")
    return data


def family_text(name: str) -> str:
    return notation.decode(read_file(name, 4 * limits.MAX_FAMILY_CHARACTERS), 4 * limits.MAX_FAMILY_CHARACTERS)


def _simple_options(options: Options) -> Options:
    fields = ("sign", "mass", "dimension", "epsilon_about", "loops", "one_sum", "taylor")
    plain = {field: options.get(field) for field in fields} | {"kind": options.get("file_kind")}
    plain |= {field: (options.get(field) or "").replace(",", " ").split() for field in ("momenta", "external")}
    return {field: value for field, value in plain.items() if value not in (None, "")}


def _is_file(name: str) -> bool:
    """Saved names have letters, digits and underscores only. A file of the same name wins."""
    return not re.fullmatch(r"\w{1,100}", name) or Path(name).is_file()


def _families(name: str, options: ReadOptions) -> tuple[Family, ...]:
    if not _is_file(name):
        return saved.read_options({"family": name}).families
    return families_of_file(name, family_text(name), options)


def families_of_file(name: str, text: str, options: ReadOptions) -> tuple[Family, ...]:
    try:
        families, skipped = read_family_file(text, options)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    _report(skipped[:_MOST_SKIPS_SHOWN], len(skipped), f" of {name}")
    return families


def _report(shown: Sequence[Skipped], count: int, of: str = "") -> None:
    for line, text, reason in shown:
        print(one_line(f"Skipped line {line}{of} ({reason}): {text}", 400), file=sys.stderr)
    if count > len(shown):
        print(f"Skipped {count - len(shown):,} more{of}.", file=sys.stderr)


def _reporting(readings: Iterable[Reading | InputError], bar: ProgressBar) -> Iterator[Reading | InputError]:
    """Once all is read, say what was skipped."""
    shown, count = list[Skipped](), 0
    for reading in readings:
        if isinstance(reading, Reading) and reading.skipped:
            shown += reading.skipped[: _MOST_SKIPS_SHOWN - len(shown)]
            count += len(reading.skipped)
        yield reading
    bar.clear()
    _report(shown, count)


def read_options(options: Options) -> ReadOptions:
    simple = replace(saved.read_options(), **_simple_options(options))
    return replace(simple, families=tuple(family for name in options["family"] for family in _families(name, simple)))


def answer_options(options: Options) -> AnswerOptions:
    if options["about"] is not None and options["expand"] is None:
        raise InputError("--about needs --expand ORDER")
    about = next(value for value in (options["about"], options.get("epsilon_about"), 4) if value is not None)
    expansion = None if options["expand"] is None else Expansion(about, options["expand"])
    if options["basis"] is None:
        return AnswerOptions(DEFAULT_BASIS, options["shift"], expansion)
    from reductions.service.bases import basis_named

    return AnswerOptions(basis_named(options["basis"]), options["shift"], expansion)


def read_input(options: Options, bar: ProgressBar | None = None) -> Iterator[Reading | InputError]:
    return read_counted_input(options, bar or ProgressBar(enabled=not options.get("quiet")))[0]


def read_counted_input(options: Options, bar: ProgressBar) -> tuple[Iterator[Reading | InputError], int]:
    """The inputs, and about how many they are. What was skipped goes to standard error."""
    readings, count, _ = _readings(options, bar)
    return _reporting(readings, bar), count


def answer_input(
    options: Options, bar: ProgressBar, asked: AnswerOptions, engine: Engine
) -> tuple[Iterator[Answer | InputError], int]:
    """The answers, and about how many they are. What was skipped goes to standard error, unless they show it."""
    readings, count, long = _readings(options, bar)
    if entries := long and long.kept():
        readings = (entry.reading for entry in entries)
    if options["format"] != "text" or options["output"] is not None:
        readings = _reporting(readings, bar)
    if entries:
        deque(readings, 0)
        return repeats.answers_of(entries, asked, engine), len(entries)
    return repeats.answered(long, readings, asked, engine), count


def _readings(
    options: Options, bar: ProgressBar
) -> tuple[Iterator[Reading | InputError], int, repeats.LongText | None]:
    """The inputs, about how many they are, and the text of a long file. Several expressions count as lines."""
    expressions = options["expressions"]
    if bool(expressions) == (options["file"] is not None):
        raise InputError("give either expressions or --file FILE")
    if files := [word for word in expressions if os.path.isfile(word)]:  # noqa: PTH113 (Path raises for a long name)
        raise InputError(f"{files[0]} is a file; to read it, write --file {files[0]}")
    how = read_options(options)
    if not expressions:
        text = prepared(read_file(options["file"]), limits.MAX_CHARACTERS)
        return (
            notation.read_document(text, how, partial(bar, "Reading")),
            text.count("\n") + 1,
            repeats.LongText.of(text, how),
        )
    if how.one_sum:
        return notation.read_document("\n".join(expressions), how), 1, None
    if len(expressions) > 1:
        return read_listed(expressions, how), len(expressions), None
    try:
        return iter([notation.read_expression(expressions[0], how)]), 1, None
    except InputError as error:
        return iter([error]), 1, None
