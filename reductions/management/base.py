from argparse import ArgumentTypeError
from collections.abc import Callable
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from bubbles_site.errors import SiteError, UsageError
from reductions.errors import BubblesError, InputError
from reductions.management.parsing import allow_flags_anywhere


class BubblesCommand(BaseCommand):
    """A command that starts quickly. `bubbles` has prepared the database, and reports any refusal."""

    requires_system_checks: list[str] = []
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--traceback",
        "--no-color",
        "--force-color",
    }

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, **kwargs)
        allow_flags_anywhere(parser)
        return parser

    def run_from_argv(self, argv: list[str]) -> None:
        try:
            super().run_from_argv(argv)
        except BubblesError as error:
            raise (UsageError if isinstance(error, InputError) else SiteError)(str(error)) from error


def whole_number(lowest: int, highest: int) -> Callable[[str], int]:
    """The type of an argument."""

    def convert(text: str) -> int:
        if not (text.isascii() and text.isdigit() and len(text) < 20 and lowest <= int(text) <= highest):
            raise ArgumentTypeError(f"must be a whole number from {lowest} to {highest}, not {text[:40]!r}")
        return int(text)

    return convert
