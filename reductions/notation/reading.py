"""What the readers take and what they give."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from reductions.algebra.amplitude import Amplitude, TensorTerm
from reductions.algebra.integrand import Integrand
from reductions.errors import InputError
from reductions.notation.convention import SIGNS, Convention
from reductions.notation.family import Family

NOTATIONS = {
    "native": "integrand",
    "label": "Bubbles label",
    "standard": "indices and masses",
    "fmft": "FMFT",
    "matad": "MATAD",
    "feyncalc": "FeynCalc",
    "vakint": "vakint",
    "kira": "Kira",
    "fire": "FIRE",
    "litered": "LiteRed",
    "reduze": "Reduze",
    "looptools": "LoopTools",
    "packagex": "Package-X",
    "tarcer": "TARCER",
    "diagrams": "diagrams of a model",
}
"""The values of `Reading.notation`, each with its name for people."""


class Indexed(NamedTuple):
    """An integral written as a list of indices.

    head  written as
    ""    name[2,1,1] or name(2,1,1); for a bare row of indices, `name` is the family's
    G, F  G[name,{2,1,1}], where `name` is FIRE's problem number; {7,{2,1,1}} counts as G
    j     j[name,2,1,1]
    GLI   GLI[name,{2,1,1}]; `quoted` if the name is a string
    INT   INT[name,3,7,4,0,{2,1,1}], with the four `reduze_numbers`; `quoted` as above

    A master with several masses has the text of each line's squared mass after its indices.
    """

    head: str
    name: str
    indices: tuple[int, ...]
    quoted: bool = False
    squared_masses: tuple[str, ...] = ()

    @property
    def arguments(self) -> list[str]:
        return [*map(str, self.indices), *self.squared_masses]


class Skipped(NamedTuple):
    """Text that is neither an entry, a comment nor blank, and why it changes nothing, such as "a title"."""

    line: int
    text: str
    reason: str


class Reading(NamedTuple):
    """An input as it was read. Its value is exactly that of the Euclidean `integrand`, with every sign included.

    `family` is set if all terms are index lists in one family of the user's. `indexed` is set if the input is one
    index list or label and nothing else. `name` is the F of `F = ...;`, which `source` leaves out. `symbols` are
    the free symbols that the input names, even if they cancel.

    Where each term has just the loops that it names, `integrand` holds the terms with the most, and `fewer_loops`
    the others: one sum for each number of loops, most first. The value is then the sum of them all.

    With a `whole_length`, the reading is abridged: the input has that many terms, and the sums hold only samples.
    """

    source: str
    line: int | None
    notation: str
    integrand: Integrand | Amplitude
    convention: Convention
    family: Family | None = None
    indexed: Indexed | None = None
    name: str | None = None
    symbols: tuple[str, ...] = ()
    skipped: tuple[Skipped, ...] = ()
    fewer_loops: tuple[Integrand | Amplitude, ...] = ()
    whole_length: int | None = None

    @property
    def length(self) -> int:
        """The number of the input's terms."""
        if self.whole_length is not None:
            return self.whole_length
        return len(self.integrand.terms) + sum([len(part.terms) for part in self.fewer_loops])

    @property
    def is_abridged(self) -> bool:
        return self.whole_length is not None


def terms_lacking_a_loop(integrand: Integrand | Amplitude) -> int:
    """How many terms have no line for one of the loop momenta, and are zero for that reason alone."""
    every = Counter([(term.monomial if isinstance(term, TensorTerm) else term).lines for term, _ in integrand.terms])
    return sum(
        count
        for lines, count in every.items()
        if not all(any(line.momentum[loop] for line, _ in lines) for loop in range(integrand.loops))
    )


class Declared(NamedTuple):
    """What a file's own statements say about its names.

    Each rule of `kinematics` is a scalar product and its value. `ranges` gives an index its dimension, a name or a
    number, where that is not the dimension of the integral.
    """

    symbols: frozenset[str] = frozenset()
    vectors: frozenset[str] = frozenset()
    indices: frozenset[str] = frozenset()
    commuting: frozenset[str] = frozenset()
    kinematics: tuple[tuple[str, str], ...] = ()
    noncommuting: frozenset[str] = frozenset()
    ranges: tuple[tuple[str, str], ...] = ()


class Stated(NamedTuple):
    """What a file says about the integration, outside the integrand. It goes to the `Convention`.

    The dimension is about - factor * epsilon. `space` is EUCLIDEAN where the momenta are marked so, as k_E is, and
    MINKOWSKIAN where the measure has the i of a Wick rotation.
    """

    about: int | None = None
    factor: int = 2
    measure: str | None = None
    normalised: bool = False
    space: int | None = None


_NOTHING_DECLARED, _NOTHING_STATED = Declared(), Stated()


@dataclass(frozen=True)
class ReadOptions:
    """What the text cannot say for itself.

    families       given with this request; one without a name serves any name, and a single one serves bare rows
    saved          the group's families, which are found by name only
    sign           a key of SIGNS, for labels and for lines given as momentum and mass; other input has its own sign
    mass           the name of the mass, or of its square
    momenta        the loop momenta; any other momentum is refused as external
    dimension      the name of the dimension, if it is not d or D
    epsilon_about  the dimension at ep = 0
    loops          the number of loops of MATAD input
    one_sum        all entries of a document are terms of one sum
    kind           the kind of file, if it is not to be told from the text
    external       the external momenta
    taylor         the total degree in the external momenta up to which the input is expanded
    mixed_loops    each term of a sum has just the loop momenta that it names; otherwise one that lacks any is zero
    declared       what the file itself declares
    stated         what the file itself says about the dimension and the measure
    """

    families: tuple[Family, ...] = ()
    saved: tuple[Family, ...] = ()
    sign: str | None = None
    mass: str | None = None
    momenta: tuple[str, ...] = ()
    dimension: str | None = None
    epsilon_about: int = 4
    loops: int | None = None
    one_sum: bool = False
    kind: str | None = None
    external: tuple[str, ...] = ()
    taylor: int | None = None
    declared: Declared = _NOTHING_DECLARED
    mixed_loops: bool = False
    stated: Stated = _NOTHING_STATED

    def __post_init__(self) -> None:
        for field in ("families", "saved", "momenta", "external"):
            object.__setattr__(self, field, tuple(getattr(self, field)))
        if self.sign is not None and self.sign not in SIGNS:
            raise InputError(f"the sign must be one of {', '.join(SIGNS)}")
        if self.stated.about is not None and self.epsilon_about not in (4, self.stated.about):
            about = f"{self.stated.about}, but --epsilon-about sets it to {self.epsilon_about}"
            raise InputError(f"the text has the dimension {about}")
        names = [*self.momenta, *self.external, *(name for name in (self.mass, self.dimension) if name is not None)]
        for name in names:
            if not name.isidentifier():
                raise InputError(f"{name[:40]!r} cannot be the name of a momentum, a mass or the dimension")
            if names.count(name) > 1:
                raise InputError(f"the name {name} is given twice")


class EntryError(InputError):
    """A bad entry of a document. `source` is the text of line number `line`, and `span` lies in it."""

    source = ""
