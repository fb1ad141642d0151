"""Kira's integralfamilies.yaml. An entry [q, m2] is q^2 - m2 if q is a momentum, and otherwise q - m2."""

import re
from collections.abc import Iterator

import yaml

from reductions.errors import InputError
from reductions.notation import limits
from reductions.notation.families.assembly import Definition, check_size, is_momentum
from reductions.notation.files.pieces import Piece
from reductions.notation.syntax import building
from reductions.notation.syntax.patterns import with_possessive_groups
from reductions.notation.syntax.tree import Node

KEYWORDS = ("integralfamilies",)

_BLOCK = with_possessive_groups(
    r"^[ \t]*(integralfamilies|kinematics) *:.*(?:\n(?:[ \t]*$|[ \t]+(?:-|\w+ *:|[\[\]{}\"']).*|- +\w+ *:.*))*+",
    re.MULTILINE,
)


def find(text: str) -> Iterator[tuple[Piece, list[Definition]]]:
    for match in _BLOCK.finditer(text):
        block = Piece(match[0], match.start())
        yield block, _Block(block).definitions() if match[1] == "integralfamilies" else []


class _Block:
    """Works on YAML's nodes, which have places and whose values are all text."""

    def __init__(self, block: Piece) -> None:
        self.block = block

    def definitions(self) -> list[Definition]:
        text = self.block.text.replace("\t", " ").replace("\xa0", " ")
        if len(text) > limits.MAX_FAMILY_CHARACTERS:
            raise self.block.error(f"the families are past the limit of {limits.MAX_FAMILY_CHARACTERS:,} characters")
        try:
            root = yaml.compose(text, yaml.BaseLoader)
        except RecursionError:
            raise self.block.error("this is nested deeper than any of Kira's family files") from None
        except yaml.YAMLError as error:
            mark = getattr(error, "problem_mark", None)
            place = mark.index if mark else getattr(error, "position", 0)
            cause = f"this is not valid YAML: {getattr(error, 'problem', None) or 'it has a control character'}"
            raise self.block.shifted(InputError(cause, (place, place + 1))) from None
        assert root is not None
        families = self.sequence(self.mapping(root, "the file").get("integralfamilies", root), "integralfamilies")
        return [self.definition(family) for family in families[: limits.MAX_FAMILIES + 1]]

    def definition(self, family: yaml.Node) -> Definition:
        fields = self.mapping(family, "a family")
        for key in ("name", "loop_momenta", "propagators"):
            if key not in fields:
                raise self.place(family).error(f"this family has no {key}")
        name = self.scalar(fields["name"])
        for key in ("cut_propagators", "symbolic_ibp"):
            if key in fields and fields[key].value:
                raise self.place(fields[key]).error(f"the family has {key}, which Bubbles does not reduce")
        momenta = [self.scalar(momentum) for momentum in self.sequence(fields["loop_momenta"], "loop_momenta")]
        propagators = self.sequence(fields["propagators"], "propagators")
        check_size(name, len(propagators))
        lines = [(self.place(line), self.line(line)) for line in propagators]
        return Definition(name.text, "kira", name, momenta, lines)

    def line(self, entry: yaml.Node) -> Node:
        if isinstance(entry, yaml.MappingNode) and (bilinear := self.mapping(entry, "a line").get("bilinear")):
            momenta, mass = self.pair(bilinear)
            product = building.scalar_product(*[self.scalar(momentum).parsed() for momentum in self.pair(momenta)])
        else:
            first, mass = self.pair(entry)
            product = self.scalar(first).parsed()
            if is_momentum(self.scalar(first)):
                product = building.scalar_product(product)
        return building.total((1, product), (-1, self.scalar(mass).parsed()))

    def pair(self, node: yaml.Node) -> list[yaml.Node]:
        if not isinstance(node, yaml.SequenceNode) or len(node.value) != 2:
            raise self.place(node).error('a line is ["k1", "m2"] or {bilinear: [["k1", "k2"], 0]}')
        return node.value

    def place(self, node: yaml.Node) -> Piece:
        start, end = node.start_mark.index, node.end_mark.index
        return Piece(self.block.text[start:end], self.block.start + start)

    def scalar(self, node: yaml.Node) -> Piece:
        if not isinstance(node, yaml.ScalarNode):
            raise self.place(node).error("a name or a formula belongs here")
        return Piece(node.value, self.place(node).start + (node.style in ("'", '"')))

    def sequence(self, node: yaml.Node, what: str) -> list[yaml.Node]:
        if not isinstance(node, yaml.SequenceNode):
            raise self.place(node).error(f"{what} must be a list")
        return node.value

    def mapping(self, node: yaml.Node, what: str) -> dict[str, yaml.Node]:
        if not isinstance(node, yaml.MappingNode):
            raise self.place(node).error(f"{what} must consist of `key: value` lines")
        fields = {self.scalar(key).text: value for key, value in node.value}
        if len(fields) != len(node.value):
            raise self.place(node).error(f"{what} has the same key twice")
        return fields
