"""FORM's built-in tensors, and the functions for fractions and lines that its users commonly declare."""

import re
from collections.abc import Callable

from reductions.notation.convention import EUCLIDEAN
from reductions.notation.syntax import building
from reductions.notation.syntax.tree import Argument, Call, Fault, Name, Node, bare, counted
from reductions.notation.vocabulary.tensors import Holds, Kind, Linear, Place

SCALARS = frozenset({"Gam", "iGam", "sqrt", "sqrt_", "log", "ln", "ln_", "exp", "exp_", "zeta", "fac_", "invfac_"})

_CHIRAL = ("5_", "6_", "7_")
_PROPAGATORS = frozenset({"den", "Den", "prop", "Prop"})
_SQUARE_LIKE = re.compile(r".+2|.+[sS][qQ].*|mm|MM")


def needs_sign(call: Call) -> bool:
    """Whether this is den(momentum, mass), which does not say what its line is."""
    return call.head in _PROPAGATORS and len(call.arguments) == 2 and not isinstance(call.arguments[0], int)


def signed_line(momentum: Argument, mass: Argument, signs: tuple[int, int]) -> Node:
    """The mass is m, m^2 or a name like m2 or msq, which stands for the square."""
    name = bare(mass)
    if isinstance(name, Name) and not _SQUARE_LIKE.fullmatch(name.name):
        mass = building.product((mass, 2))
    return building.line(momentum, mass, *signs)


def propagator(call: Call, signs: tuple[int, int]) -> Node:
    return building.product((signed_line(call.arguments[0], call.arguments[1], signs), -1))


def _denominator(call: Call) -> Node | None:
    if needs_sign(call):
        return propagator(call, (EUCLIDEAN, 1))  # Good for finding the names; the evaluation has the real signs.
    if call.head == "prop" and len(call.arguments) == 5 and not isinstance(call.arguments[1], int):
        raise Fault("vakint's prop(...) stands inside topo(...)", call)
    is_inverse = len(call.arguments) == 1 and call.head.lower() != "prop"
    return building.product((call.arguments[0], -1)) if is_inverse else None


def _ratio(call: Call) -> Node:
    above, below, *_ = *counted(call, 1, 2), 1
    return building.product((above, 1), (below, -1))


def _gamma(call: Call) -> Linear:
    """Its first argument is the spin line."""
    places = [
        Place(argument, Holds.EITHER if number and getattr(bare(argument), "name", "") not in _CHIRAL else Holds.UNREAD)
        for number, argument in enumerate(call.arguments)
    ]
    return Linear.call(Kind.ORDERED, "g_(", places)


SPELLINGS: dict[str, Callable[[Call], Node | None]] = {
    "num": lambda call: building.product((counted(call, 1)[0], 1)),
    "rat": _ratio,
    **dict.fromkeys([*_PROPAGATORS, "denom_"], _denominator),
}

TENSORS: dict[str, Callable[[Call], Linear | None]] = {
    "d_": lambda call: Linear(Kind.LINK, tuple(Place(argument, Holds.EITHER) for argument in counted(call, 2))),
    "e_": lambda call: Linear.call(Kind.ANTISYMMETRIC, "e_(", [Place(each, Holds.EITHER) for each in call.arguments]),
    "g_": _gamma,
}
