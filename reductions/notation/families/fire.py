"""FIRE's Internal, External, Propagators and Replacements. The lines are as typed."""

import re
from collections.abc import Iterator

from reductions.notation.families.assembly import Definition
from reductions.notation.families.mathematica import assignments
from reductions.notation.files.pieces import Piece

KEYWORDS = ("Propagators",)

_PROBLEM = re.compile(r"^[ \t]*#problem +([0-9]{1,18})\b", re.MULTILINE)


def problem_numbers(text: str) -> list[str]:
    """Those of a .config file pasted with the definitions. The text must still have its comments."""
    return _PROBLEM.findall(text)


def find(text: str) -> Iterator[tuple[Piece, list[Definition]]]:
    """With several Propagators, each other list is given once for all or once for each."""
    lists = {name: list(assignments(text, name)) for name in ("Propagators", "Internal", "External", "Replacements")}
    count = len(lists["Propagators"])
    for number, (statement, propagators) in enumerate(lists.pop("Propagators")):
        own = {}
        for name, found in lists.items():
            if len(found) not in (0, 1, count):
                raise found[-1][0].error(f"{name} is given {len(found)} times, but Propagators {count}")
            if found:
                place, own[name] = found[number % len(found)]
                yield place, []
        if "Internal" not in own:
            raise statement.error("Propagators needs the loop momenta beside it, as in Internal = {k1, k2}")
        external = tuple(piece.text for piece in own["External"].items("External")) if "External" in own else ()
        lines = [(piece, piece.parsed()) for piece in propagators.items("Propagators")]
        momenta = own["Internal"].items("Internal")
        yield statement, [Definition("", "fire", statement, momenta, list(lines), external, own.get("Replacements"))]
