"""Kira's YAML files. Integrals may follow the families, as a plain list or as items."""

import re

from reductions.notation.families.kira import Block
from reductions.notation.files.plain import PlainList
from reductions.notation.syntax.patterns import with_possessive_groups

_KEY = r"[ \t]*+(?:integralfamilies|kinematics) *:"
_SIGN = re.compile(f"^{_KEY}", re.MULTILINE)
_BLOCK = with_possessive_groups(
    rf"{_KEY}.*(?:\n(?!{_KEY})(?:[ \t]*$|[ \t]+(?:-|\w+ *:|[^\W\d][\w+-]* *[,\]]|[\[\]{{}}\"']).*"
    r"|- +\w+ *:.*|\.\.\. *$))*+",
    re.MULTILINE,
)


def is_yaml(code: str) -> bool:
    return ":" in code and bool(_SIGN.search(code))


class Yaml(PlainList):
    def statement(self, start: int) -> int | None:
        if match := _BLOCK.match(self.text, start):
            first = self.text.rfind("\n", 0, start) + 1
            self.found += Block(self.source._replace(text=self.text[first : match.end()], start=first)).read()
            return match.end()
        return start + 2 if self.options.kind and self.text.startswith("- ", start) else super().statement(start)

    def is_sum(self, position: int) -> bool:
        return not self.options.kind and super().is_sum(position)
