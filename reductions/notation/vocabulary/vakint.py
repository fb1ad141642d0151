"""vakint: topo(prop(...)*...), its short names, and numerators with contracted Lorentz indices."""

import re
from collections.abc import Callable

from reductions.notation.convention import MINKOWSKIAN
from reductions.notation.syntax import building
from reductions.notation.syntax.parser import parse
from reductions.notation.syntax.tree import Argument, Call, Fault, Node, bare, counted, integer, power_in, text_of

_SHORT_NAMES = {
    "I1L": "k1",
    "I2L": "k1 k2 k1+k2",
    "I3L": "k1 k2 k3 k3-k1 k1-k2 k2-k3",
    "I4L_H": "k1 k2 k3 k4 k1-k3 k2-k3 k3-k1+k4 k3-k2+k4 k3+k4",
    "I4L_X": "k1 k2 k3 k4 k1-k3 k2-k3 k3-k1+k4 k3-k2+k4 k3-k1-k2+k4",
    "I4L_BMW": "k1 k2 k3 k4 k1-k2 k3-k4 k2+k3-k1 k3-k4-k1",
    "I4L_FG": "k1 k2 k3 k1-k3 k4 k2-k3 k1-k3+k4 k1-k2",
}
_PINCHES = re.compile(r"_pinch(?:_[0-9]+)+$")


def is_tensor(call: Call) -> bool:
    """k(1,mu), p(1,mu) or g(mu,nu)."""
    return call.head in ("k", "p", "g") and len(call.arguments) == 2 and call.text.endswith(")")


def momentum_name(call: Call) -> str:
    if call.head == "p":
        raise Fault("this is an external momentum; reduce the tensors first, so that the numerator is a scalar", call)
    label = integer(call.arguments[0], "the number of a loop momentum")
    if not 0 <= label < 10**9:
        raise Fault("the number of a loop momentum has up to nine digits and no sign", call)
    return f"k{label}"


def index_name(index: Argument) -> str:
    return "".join(text_of(index).split())


def is_pinched(call: Call) -> bool:
    """Whether this is topo(I3L_pinch_1(...)). vakint chooses new loop momenta for these."""
    inner = bare(call.arguments[0])
    return isinstance(inner, Call) and bool(_PINCHES.search(inner.head))


def _momentum(call: Call) -> Node | None:
    return building.name(momentum_name(call)) if len(call.arguments) == 1 and call.text.endswith(")") else None


def _line(momentum: Argument, squared_mass: Argument, power: Argument) -> tuple[Node, int]:
    return building.line(momentum, squared_mass, MINKOWSKIAN, -1), -power_in(power)


def _topology(call: Call) -> Node | None:
    """With integers alone it is an index list in a family named topo."""
    if all(isinstance(argument, int) for argument in call.arguments):
        return None
    inner = bare(counted(call, 1)[0])
    if isinstance(inner, Call) and (routing := _SHORT_NAMES.get(_PINCHES.sub("", inner.head))):
        mass, *powers = counted(inner, len(routing.split()) + 1)
        lines = [_line(parse(text), mass, power) for text, power in zip(routing.split(), powers, strict=True)]
        return building.product((building.INTEGRAL_MARK, 1), *lines)
    return building.product((building.INTEGRAL_MARK, 1), *_propagators(call))


def _propagators(call: Call) -> list[tuple[Node, int]]:
    content, lines = call.arguments[0], []
    if isinstance(content, int) or len(content.terms) != 1:
        raise Fault("topo holds a product of prop(...)", call)
    for factor in content.terms[0]:
        inner = factor.base
        if not isinstance(inner, Call) or inner.head != "prop" or factor.power != 1 or factor.negated:
            raise Fault(f"topo holds a product of prop(...), or one of {', '.join(_SHORT_NAMES)}", factor)
        lines.append(_line(*counted(inner, 5)[2:]))
    return lines


SPELLINGS: dict[str, Callable[[Call], Node | None]] = {"topo": _topology, "k": _momentum, "p": _momentum}
