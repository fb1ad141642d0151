"""FeynCalc's propagators and parameters, in their external and internal forms."""

from collections.abc import Callable

from reductions.notation.convention import MINKOWSKIAN
from reductions.notation.limits import MAX_NAME_LENGTH
from reductions.notation.syntax import building
from reductions.notation.syntax.tree import Argument, Call, Fault, Node, Quoted, bare, counted, items, power_in, text_of
from reductions.notation.vocabulary.mathematica import unchanged

SCALARS = frozenset({"GaugeXi", "FCGV", "SUNF", "SUND", "SUNTF", "SUNDelta", "SUNFDelta", "SD", "SDF", "SUNTrace"})


def _padded(argument: Argument, *defaults: Argument) -> tuple[Argument, ...]:
    """The items of {first, ...}, with defaults for those left out. Anything else stands for the first item."""
    given = items(argument)
    if given is None:
        return (argument, *defaults)
    if not 1 <= len(given) <= len(defaults) + 1:
        cause = f"this list takes up to {len(defaults) + 1} items, not {len(given)}"
        raise Fault(cause, None if isinstance(argument, int) else argument)
    return (*given, *defaults[len(given) - 1 :])


def _massive(momentum: Argument, mass: Argument) -> Node:
    return building.line(momentum, building.product((mass, 2)), MINKOWSKIAN, -1)


def _standard(momentum: Argument, linear: Argument, mass_sign: int, squared_mass: Argument) -> Node:
    return building.total((1, building.scalar_product(momentum)), (1, linear), (mass_sign, squared_mass))


def _fad(call: Call) -> Node:
    lines = (_padded(argument, 0, 1) for argument in call.arguments)
    return building.product(*[(_massive(momentum, mass), -power_in(power)) for momentum, mass, power in lines])


def _sfad(call: Call) -> Node:
    lines = (_padded(argument, 0, 1) for argument in call.arguments)
    return building.product(
        *[
            (_standard(_padded(momenta, 0)[0], _padded(momenta, 0)[1], -1, _padded(mass, 1)[0]), -power_in(power))
            for momenta, mass, power in lines
        ]
    )


def _gfad(call: Call) -> Node:
    lines = (_padded(argument, 1) for argument in call.arguments)
    return building.product(*[(_padded(line, 1)[0], -power_in(power)) for line, power in lines])


def _propagator(call: Call) -> Node:
    momentum, mass, *_ = *counted(call, 1, 2), 0
    return building.product((_massive(momentum, mass), -1))


def _standard_propagator(call: Call) -> Node:
    """Unlike SFAD, the internal form adds its mass term."""
    momentum, linear, squared_mass, last = counted(call, 4)
    return building.product((_standard(momentum, linear, 1, squared_mass), -power_in(_padded(last, 1)[0])))


def _generic_propagator(call: Call) -> Node:
    line, last = counted(call, 2)
    return building.product((line, -power_in(_padded(last, 1)[0])))


def _parameter(call: Call) -> Node:
    """SMP["m_e"] is the name m_e."""
    name = bare(counted(call, 1)[0])
    if not isinstance(name, Quoted) or not name.content.isidentifier() or len(name.content) > MAX_NAME_LENGTH:
        raise Fault('SMP holds a name in quotes, as in SMP["m_e"]', call)
    return building.name(name.content)


def _subscript(call: Call) -> Node:
    stem, index = (text_of(argument) for argument in counted(call, 2))
    if not (stem + index).isidentifier() or len(stem + index) > MAX_NAME_LENGTH:
        raise Fault("Subscript holds a name and a number, as in Subscript[k, 1]", call)
    return building.name(stem + index)


def tadpole_line(call: Call) -> Node | None:
    """That of A0[m^2], without its momentum."""
    if call.head != "A0" or len(call.arguments) != 1:
        return None
    return building.product((_standard(0, 0, -1, call.arguments[0]), -1))


LINES: dict[str, Callable[[Call], Node | None]] = {
    "FAD": _fad,
    "SFAD": _sfad,
    "GFAD": _gfad,
    "FeynAmpDenominator": lambda call: building.product(*[(argument, 1) for argument in call.arguments]),
    "PropagatorDenominator": _propagator,
    "PD": _propagator,
    "StandardPropagatorDenominator": _standard_propagator,
    "GenericPropagatorDenominator": _generic_propagator,
}

SPELLINGS = LINES | {
    "Subscript": _subscript,
    "SMP": _parameter,
    **dict.fromkeys(("FCI", "FCE", "Contract", "ExpandScalarProduct", "MomentumCombine"), unchanged),
}
