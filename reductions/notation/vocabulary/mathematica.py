"""Mathematica's FullForm, and its functions that leave a value as it is."""

from collections.abc import Callable

from reductions.notation.syntax import building
from reductions.notation.syntax.tree import POWER, Call, Fault, Node, counted, exponent_value, power_in

BROKEN = frozenset({"Indeterminate", "ComplexInfinity", "Infinity", "Null", "NaN", "nan"})
"""What a failed evaluation leaves behind. None is a free symbol."""

SCALARS = frozenset({"Sqrt", "Log", "Exp", "Gamma", "Zeta", "PolyLog", "PolyGamma", "Abs", "Conjugate", POWER})

_UNCHANGED = ("FullForm", "InputForm", "Hold", "HoldForm", "Expand", "Factor", "Together", "Simplify", "FullSimplify")


def unchanged(call: Call) -> Node | None:
    return building.product((call.arguments[0], 1)) if len(call.arguments) == 1 else None


def _power(call: Call) -> Node:
    base, exponent = counted(call, 2)
    value = exponent_value(exponent)
    return Call(call.text, POWER, call.arguments) if value is None else building.product((base, power_in(value)))


def _quotient(call: Call) -> Node:
    return building.product(*zip(counted(call, 2), (1, -1), strict=True))


def _complex(call: Call) -> Node:
    real, imaginary = counted(call, 2)
    return building.total((1, real), (1, building.product((imaginary, 1), (building.name("I"), 1))))


def _incomplete(call: Call) -> Node:
    raise Fault(f"{call.head} stands for something that is left out or has no value", call)


SPELLINGS: dict[str, Callable[[Call], Node | None]] = {
    "Plus": lambda call: building.total(*[(1, argument) for argument in call.arguments or (0,)]),
    "Times": lambda call: building.product(*[(argument, 1) for argument in call.arguments]),
    "Subtract": lambda call: building.total(*zip((1, -1), counted(call, 2), strict=True)),
    "Minus": lambda call: building.total((-1, counted(call, 1)[0])),
    "Power": _power,
    "Rational": _quotient,
    "Divide": _quotient,
    "Complex": _complex,
    **dict.fromkeys(_UNCHANGED, unchanged),
    **dict.fromkeys(("Skeleton", "Missing", "DirectedInfinity", "SeriesData"), _incomplete),
}
