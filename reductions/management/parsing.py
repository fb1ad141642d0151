"""Lets flags stand anywhere among a command's arguments, which argparse alone does not."""

from argparse import ArgumentParser, Namespace, _SubParsersAction
from collections.abc import Sequence


def allow_flags_anywhere(parser: ArgumentParser) -> None:
    actions = [action for action in parser._actions if isinstance(action, _SubParsersAction)]
    parsers: dict[str, ArgumentParser] = actions[0].choices if actions else {}
    parse = parser.parse_known_args

    def intermixed(
        args: Sequence[str] | None = None, namespace: Namespace | None = None
    ) -> tuple[Namespace, list[str]]:
        parser.parse_known_args = parse  # type: ignore[method-assign]  # The intermixed parsing calls it.
        try:
            if parsers:
                return parse(_action_first(list(args or ()), parser, parsers), namespace)
            return parser.parse_known_intermixed_args(args, namespace)
        finally:
            parser.parse_known_args = intermixed  # type: ignore[method-assign, assignment]

    parser.parse_known_args = intermixed  # type: ignore[method-assign, assignment]
    for each in {*parsers.values()}:
        allow_flags_anywhere(each)


def _action_first(words: list[str], parser: ArgumentParser, parsers: dict[str, ArgumentParser]) -> list[str]:
    """The flags of an action belong after its name."""
    flags = {name: flag for each in parsers.values() for name, flag in each._option_string_actions.items()}
    for place, word in enumerate(words):
        if word in parser._option_string_actions:
            break
        if word in parsers and not (place and words[place - 1] in flags and flags[words[place - 1]].nargs != 0):
            return [word, *words[:place], *words[place + 1 :]]
    return words
