"""The ways of writing an integral as a list of indices."""

from typing import NamedTuple

from reductions.notation.reading import Indexed
from reductions.notation.syntax.tree import Argument, Call, Fault, Name, Quoted, bare, excerpt, integer, items, text_of

_ONLY_INTEGERS = {int}
_COMPLETE_SIZES = (1, 3, 6, 10, 15)
"""The lines of a complete family. In FORM, FIRE's G(7,2,1,1) has one argument more."""


class ListKind(NamedTuple):
    """All of an index list but its indices. Only the standard form U(2,1,1; m,m,0) has `masses`."""

    head: str
    name: str
    masses: tuple[str, ...] = ()


def index_list(call: Call) -> tuple[ListKind, tuple[int, ...]] | None:
    head, arguments = call.head, call.arguments
    is_flat_fire = head == "G" and len(arguments) - 1 in _COMPLETE_SIZES and call.text.endswith(")")
    if set(map(type, arguments)) == _ONLY_INTEGERS and not is_flat_fire:
        return ListKind("", head), arguments  # type: ignore[return-value]
    if len(arguments) < 2:
        return None
    lists = [items(argument) for argument in arguments[:2]]
    if head == "j" or (head in ("G", "GLI") and lists == [None, None]):
        return ListKind(head, _family_name(arguments[0])), _indices(arguments[1:])
    if len(arguments) == 2 and lists[1] is not None:
        if lists[0] is not None:
            return ListKind("", head, tuple(map(_mass, lists[1])) or ("0",)), _indices(lists[0])
        if head in ("", "G", "F", "GLI"):
            return ListKind(head or "G", _family_name(arguments[0])), _indices(lists[1])
    if head and any(isinstance(argument, int) for argument in arguments):
        return ListKind("", head), _indices(arguments)
    return None


def as_indexed(call: Call, family_name: str) -> Indexed | None:
    found = index_list(call)
    if found is None or found[0].masses:
        return None
    kind, indices = found
    quoted = kind.head == "GLI" and isinstance(bare(call.arguments[0]), Quoted)
    return Indexed(kind.head, kind.name or family_name, indices, quoted)


def _indices(arguments: tuple[Argument, ...]) -> tuple[int, ...]:
    return tuple([entry if type(entry) is int else integer(entry, "an index") for entry in arguments])


def _family_name(argument: Argument) -> str:
    name = bare(argument)
    if isinstance(name, Name):
        return name.name
    if isinstance(name, Quoted) and name.content:
        return name.content
    if isinstance(name, int) and 0 <= name < 10**18:
        return str(name)
    raise Fault(f"{excerpt(text_of(argument))} is not the name of a family")


def _mass(argument: Argument) -> str:
    mass = bare(argument)
    if isinstance(mass, Name):
        return mass.name
    if mass in (0, 1):
        return str(mass)
    raise Fault(f"a mass in this list is 0, 1 or a name, not {excerpt(text_of(argument))}")
