"""Products of links and tensors: contracted, in one canonical form, and as text in the input's dialect."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations, count
from typing import NamedTuple

from reductions.algebra.amplitude import Amplitude, End, Link, Slot, Space, Tensor
from reductions.algebra.integrand import Integrand, Scale
from reductions.algebra.rational import ONE, ZERO, D, RationalFunction
from reductions.errors import InputError

TEMPORARY = "#"
"""Starts the name of an index that the average needs, and that `canonical` replaces."""

_TRACES = {Space.ALL: D, Space.FOUR: RationalFunction(4), Space.EXTRA: D - 4}
_FEYNCALC_SUFFIXES = {Space.ALL: "D", Space.FOUR: "", Space.EXTRA: "E"}


class Structure(NamedTuple):
    factor: RationalFunction
    links: tuple[Link, ...] = ()
    tensors: tuple[Tensor, ...] = ()


def slots_of(tensors: Iterable[Tensor]) -> list[Slot]:
    return [part for tensor in tensors for part in tensor.parts if isinstance(part, Slot)]


def ends_of(links: Iterable[Link], tensors: Iterable[Tensor]) -> list[End]:
    return [*(slot.end for slot in slots_of(tensors)), *(end for link in links for end in link[:2])]


def with_slots(tensors: Iterable[Tensor], slots: Iterable[Slot]) -> tuple[Tensor, ...]:
    remaining = iter(slots)
    return tuple(
        tensor._replace(parts=tuple(next(remaining) if isinstance(part, Slot) else part for part in tensor.parts))
        for tensor in tensors
    )


def contracted(links: Iterable[Link], tensors: tuple[Tensor, ...]) -> Structure:
    """A summed index is left only between two slots, or between a slot and the metric of a smaller space."""
    waiting, slots = list(links), slots_of(tensors)
    for end, uses in Counter(ends_of(waiting, tensors)).items():
        if isinstance(end, str) and uses > 2:
            raise InputError(f"the index {end} stands {uses} times in one term")
    factor, joined = ONE, list[Link]()
    while waiting:
        link = waiting.pop()
        if isinstance(link.first, str) and link.first == link.second:
            factor *= _TRACES[link.space]
        elif meeting := _meeting(link, waiting):
            index, other = meeting
            if not link.space & other.space:
                return Structure(ZERO)
            waiting.remove(other)
            waiting.append(Link(_far_end(link, index), _far_end(other, index), Space(link.space & other.space)))
        else:
            joined.append(link)
    kept = []
    for link in joined:
        touched = [at for at, slot in enumerate(slots) if isinstance(slot.end, str) and slot.end in link[:2]]
        if any(not slots[at].space & link.space for at in touched):
            return Structure(ZERO)
        if within := [at for at in touched if slots[at].space & link.space == slots[at].space]:
            slot = slots[within[0]]
            slots[within[0]] = slot._replace(end=_far_end(link, slot.end))
        else:
            kept.append(link)
    if any(isinstance(a.end, str) and a.end == b.end and not a.space & b.space for a, b in combinations(slots, 2)):
        return Structure(ZERO)
    return Structure(factor, tuple(kept), with_slots(tensors, slots))


def _meeting(link: Link, others: list[Link]) -> tuple[str, Link] | None:
    indices = [end for end in link[:2] if isinstance(end, str)]
    return next(((index, other) for index in indices for other in others if index in other[:2]), None)


def _far_end(link: Link, near: End) -> End:
    return link.second if link.first == near else link.first


def _order(end: End) -> tuple[bool, End]:
    """Indices, then vectors."""
    return isinstance(end, int), end


def new_indices(amplitude: Amplitude) -> Iterator[str]:
    return (name for number in count(1) if (name := f"mu{number}") not in amplitude.names)


def is_new_index(name: str, amplitude: Amplitude) -> bool:
    return name.startswith("mu") and name[2:].isdecimal() and name not in amplitude.names


def canonical(structure: Structure, amplitude: Amplitude) -> Structure:
    """Summed indices are named in the order of their slots, and whatever may be sorted is."""
    factor, links, tensors = structure
    uses = Counter(ends_of(links, sorted(tensors, key=lambda tensor: tensor.antisymmetric)))
    summed = [end for end, times in uses.items() if isinstance(end, str) and times == 2]
    if amplitude.dialect == "form":
        # A name that stands twice in g_ may be a vector that nothing declares.
        summed = [end for end in summed if end.startswith(TEMPORARY) or end.endswith("_?")]
    unused = (name for name in new_indices(amplitude) if name in summed or name not in uses)
    names: dict[End, End] = dict(zip(summed, unused, strict=False))
    ordered: list[Tensor] = []
    for tensor in tensors:
        slots = [slot._replace(end=names.get(slot.end, slot.end)) for slot in slots_of([tensor])]
        if tensor.antisymmetric:
            for left, right in combinations(slots, 2):
                if left.end == right.end and (left.space == right.space or isinstance(left.end, str)):
                    return Structure(ZERO)
                if _slot_order(left) > _slot_order(right):
                    factor = -factor
            slots.sort(key=_slot_order)
        ordered += with_slots([tensor], slots)
    renamed = [_in_order(Link(names.get(a, a), names.get(b, b), space)) for a, b, space in links]
    renamed.sort(key=lambda link: (isinstance(link.second, int), _order(link.first), _order(link.second), link.space))
    return Structure(factor, tuple(renamed), tuple(ordered))


def _in_order(link: Link) -> Link:
    first, second = sorted(link[:2], key=_order)
    return Link(first, second, link.space)


def _slot_order(slot: Slot) -> tuple[tuple[bool, End], Space]:
    return _order(slot.end), slot.space


def symbols_of(structure: Structure, amplitude: Amplitude) -> Counter[str]:
    """Each product of external momenta is a symbol, and all that has indices or slots is one more."""
    symbols, texts = Counter[str](), []
    for link in structure.links:
        if isinstance(link.first, int):
            symbols[link_text(link, amplitude)] += 1
        else:
            texts.append(link_text(link, amplitude))
    texts += [tensor_text(tensor, amplitude) for tensor in structure.tensors]
    if texts:
        symbols["*".join(texts)] += 1
    return symbols


def as_written(amplitude: Amplitude, loop_momenta: tuple[str, ...]) -> Integrand:
    """For display: an integrand in all the vectors, in which the links and tensors of a term are its last symbol."""
    spellings = [f"k({name[1:]})" if amplitude.dialect == "vakint" else name for name in loop_momenta]
    spellings += amplitude.spellings or amplitude.external
    named = replace(amplitude, loops=0, external=(*loop_momenta, *amplitude.external), spellings=tuple(spellings))
    terms = {}
    for ((monomial, links, tensors), scale), coefficient in amplitude.terms.items():
        texts = [link_text(_in_order(link), named) for link in links]
        texts += [tensor_text(tensor, named) for tensor in tensors]
        terms[monomial, Scale(scale.mass_power, (*scale.symbols, ("*".join(texts) or "1", 1)))] = coefficient
    return Integrand(len(spellings), terms)


def _spelling(end: End, amplitude: Amplitude) -> str:
    return end if isinstance(end, str) else (amplitude.spellings or amplitude.external)[end - amplitude.loops]


def link_text(link: Link, amplitude: Amplitude) -> str:
    """Its ends are in order, and neither is a loop momentum."""
    if isinstance(link.first, int) and isinstance(link.second, int) and link.space == Space.ALL:
        return ".".join(amplitude.external[end - amplitude.loops] for end in (link.first, link.second))
    first, second = _spelling(link.first, amplitude), _spelling(link.second, amplitude)
    if amplitude.dialect == "feyncalc" or link.space != Space.ALL:
        suffix = _FEYNCALC_SUFFIXES[link.space]
        if isinstance(link.first, int):
            return f"SP{suffix}[{first},{second}]"
        return f"FV{suffix}[{second},{first}]" if isinstance(link.second, int) else f"MT{suffix}[{first},{second}]"
    if isinstance(link.second, str):
        return f"{'g' if amplitude.dialect == 'vakint' else 'd_'}({first},{second})"
    return f"{second[:-1]},{first})" if second.endswith(")") else f"{second}({first})"


def tensor_text(tensor: Tensor, amplitude: Amplitude) -> str:
    def written(slot: Slot) -> str:
        pattern = slot.as_index if isinstance(slot.end, str) else slot.as_vector
        return pattern.replace("#", _spelling(slot.end, amplitude))

    return "".join(part if isinstance(part, str) else written(part) for part in tensor.parts)
