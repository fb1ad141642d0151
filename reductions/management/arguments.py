"""The flags of a question, derived from the declarations of its options, and the input that a command is given."""

import os
import re
import sys
from argparse import ArgumentParser
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from reductions import notation
from reductions.answer import Answer
from reductions.errors import InputError
from reductions.export.comments import one_line
from reductions.management.base import BubblesCommand
from reductions.management.progress import ProgressBar
from reductions.notation import Family, Reading, ReadOptions, limits
from reductions.notation.families.reading import read_family_file
from reductions.notation.files.decoding import prepared
from reductions.notation.reading import Skipped
from reductions.question import FileText, Kind, Option, Options, Question, checked
from reductions.question import options as declared
from reductions.question.question import Source
from reductions.question.steps import read_options
from reductions.service import saved

Result = TypeVar("Result", Reading, Answer)
Arguments = dict[str, Any]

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


def add_flags(parser: ArgumentParser, title: str, offered: Iterable[Option]) -> None:
    group = parser.add_argument_group(title)
    for option in offered:
        usual = option.usual or ("" if option.default is None else option.default)
        text = option.help.replace("`", "").replace("−", "-").replace("ε", "ep") + f" By default {usual}." * bool(usual)
        if option.kind is Kind.SWITCH:
            group.add_argument(option.flag, dest=option.name, action="store_true", help=text)
        else:
            metavar = f"{{{','.join(map(str, option.choices))}}}" if option.choices else option.metavar
            action = "append" if option.kind is Kind.SETTINGS else "store"
            group.add_argument(option.flag, dest=option.name, action=action, metavar=metavar, help=text)


def add_input_arguments(parser: ArgumentParser, takes_many_files: bool = False) -> None:
    parser.add_argument("expressions", nargs="*", metavar="EXPRESSION", help="an integral or a sum, in any notation")
    many = "; with --sum also a folder, or several files" * takes_many_files
    parser.add_argument(
        "--file", action="append", metavar="FILE", help=f"a file of expressions, or - for standard input{many}"
    )
    parser.add_argument(
        declared.FAMILY.flag,
        action="append",
        default=[],
        metavar="FILE|NAME",
        help="for index lists: a file with the definition of a family, or the name of a saved one",
    )
    add_flags(parser, "how to read the input", declared.BESIDE_FAMILIES)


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


def _is_file(name: str) -> bool:
    """Saved names have letters, digits and underscores only. A file of the same name wins."""
    return not re.fullmatch(r"\w{1,100}", name) or Path(name).is_file()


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


def reporting_skips(results: Iterable[Result | InputError], bar: ProgressBar) -> Iterator[Result | InputError]:
    """Pass readings or answers on. Once all are read, say on standard error what was skipped."""
    shown, count = list[Skipped](), 0
    for result in results:
        if not isinstance(result, InputError):
            skipped = (result.reading if isinstance(result, Answer) else result).skipped
            shown += skipped[: _MOST_SKIPS_SHOWN - len(shown)]
            count += len(skipped)
        yield result
    bar.clear()
    _report(shown, count)


def asked_options(arguments: Arguments, offered: tuple[Option, ...]) -> Options:
    options = checked(arguments, offered)
    if "about" in options and declared.EXPAND in offered and "expand" not in options:
        raise InputError("--about needs --expand ORDER")
    return options


def options_of(arguments: Arguments, asked: tuple[Option, ...] = ()) -> Options:
    """The options of a command's reading flags and of the `asked` ones."""
    options = asked_options(arguments, (*declared.BESIDE_FAMILIES, *asked))
    return options | _families(arguments["family"], options)


def question_of(arguments: Arguments, asked: tuple[Option, ...] = (), evaluates: bool = False) -> Question:
    """The pinned question that a command's input, its reading flags and the `asked` flags make up."""
    return question_with(arguments, options_of(arguments, asked), evaluates)


def question_with(arguments: Arguments, options: Options, evaluates: bool) -> Question:
    question = Question(_source(arguments), options, evaluates)
    return replace(question, options=saved.pinned(question.options, question.text))


def expected_entries(question: Question) -> int:
    """About how many entries the input has, for a progress bar."""
    return 1 if isinstance(question.source, str) or "one_sum" in question.options else question.text.count("\n") + 1


def _source(arguments: Arguments) -> Source:
    expressions = arguments["expressions"]
    if bool(expressions) == (arguments["file"] is not None):
        raise InputError("give either expressions or --file FILE")
    if files := [word for word in expressions if os.path.isfile(word)]:  # noqa: PTH113 (Path raises for a long name)
        raise InputError(f"{files[0]} is a file; to read it, write --file {files[0]}")
    if not expressions:
        if len(arguments["file"]) > 1:
            raise InputError("only `reduce` and `evaluate` take several files")
        return FileText(prepared(read_file(arguments["file"][0]), limits.MAX_CHARACTERS))
    return tuple(expressions) if len(expressions) > 1 else expressions[0]


def _families(names: list[str], options: Options) -> Options:
    """The options for the values of --family. Each file is read now, so that a refusal can name it."""
    texts = {name: family_text(name) for name in names if _is_file(name)}
    for name, text in texts.items():
        families_of_file(name, text, read_options(options))
    given = {"family": [name for name in names if name not in texts], "family_text": [*texts.values()]}
    return {name: values for name, values in given.items() if values}
