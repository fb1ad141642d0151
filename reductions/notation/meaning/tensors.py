"""Contracts repeated Lorentz indices into scalar products."""

from collections import Counter
from typing import NamedTuple

from reductions.algebra.momenta import product_form
from reductions.algebra.rational import D
from reductions.notation.meaning.atoms import Atoms
from reductions.notation.meaning.values import Arithmetic, Value, merged
from reductions.notation.syntax.tree import Fault, excerpt


class Tensor(NamedTuple):
    """A link between two ends. An end is the name of an index or the number of a loop momentum."""

    first: str | int
    second: str


def contracted(value: Value, atoms: Atoms, arithmetic: Arithmetic, loops: int) -> Value:
    units = [tuple(int(loop == other) for other in range(loops)) for loop in range(loops)]
    total: Value = {}
    for key, coefficient in value.items():
        pairs, links = [], list[list[str | int]]()
        for atom, power in key:
            meaning = atoms.meanings[atom] if atom >= 0 else None
            if not isinstance(meaning, Tensor):
                pairs.append((atom, power))
            elif power < 0:
                raise Fault(f"cannot divide by something with the Lorentz index {excerpt(meaning.second)}")
            else:
                links += [list(meaning) for _ in range(min(power, 3))]
        arithmetic.spend(len(links) ** 2 // 16)
        _check_indices(links)
        for ends in _joined(links):
            if isinstance(ends[0], int) and isinstance(ends[1], int):
                pairs.append((atoms.number(product_form(units[ends[0]], units[ends[1]])), 1))
            else:
                coefficient = arithmetic.times(coefficient, D)
        arithmetic.add(total, [(merged(pairs), coefficient)])
    return total


def _check_indices(links: list[list[str | int]]) -> None:
    for index, count in Counter(end for link in links for end in link if isinstance(end, str)).items():
        if count != 2:
            fault = "is open" if count == 1 else "occurs more than twice in a term"
            raise Fault(f"the Lorentz index {excerpt(index)} {fault}; the numerator must be a scalar")


def _joined(links: list[list[str | int]]) -> list[list[str | int]]:
    """Chains of links as single ones: between two momenta, or from an index to itself, which is a trace."""
    finished = []
    while links:
        link = links.pop()
        index = next((end for end in link if isinstance(end, str)), None)
        if index is None or link[0] == link[1]:
            finished.append(link)
        else:
            link.remove(index)
            partner = next(other for other in links if index in other)
            partner[partner.index(index)] = link[0]
    return finished
