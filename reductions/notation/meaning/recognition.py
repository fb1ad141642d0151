"""From the clues in an expression to its notation and the meaning of its names."""

from dataclasses import replace

from reductions.notation.convention import MINKOWSKIAN, SIGNS, Convention
from reductions.notation.family import Family
from reductions.notation.meaning import native
from reductions.notation.meaning.clues import Clues, Denominator, LoopMomenta, Mark, Vectors
from reductions.notation.meaning.setting import MOMENTUM_LIKE, Setting
from reductions.notation.reading import ReadOptions
from reductions.notation.syntax.tree import Fault, excerpt
from reductions.notation.vocabulary import fmft, labels, matad
from reductions.notation.vocabulary.index_lists import ListKind

_NOTATION_OF_HEAD = {"": "kira", "G": "fire", "F": "fire", "j": "litered", "GLI": "feyncalc"}


class Recogniser:
    """`borrowed` is the name under which a family without one of its own was first used; it serves no second."""

    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self.by_name = {family.name: family for family in options.saved}
        self.by_name |= {family.defined_as: family for family in options.families}
        self.by_name |= {family.name: family for family in options.families}
        self.by_name.pop("", None)
        self.borrowed: str | None = None

    def setting(self, clues: Clues) -> Setting:
        names, options = native.names_in(clues), self.options
        if Mark.NEEDS_SIGN in clues and options.sign is None:
            raise Fault(native.SIGN_IS_NEEDED)
        if label := next((name for name in names if labels.LABEL.fullmatch(name)), None):
            raise Fault(f"{label} is a topology; an integral has its indices after it, as in L2t3aMMM(2,1,1)", label)
        if kinds := sorted(clue for clue in clues if isinstance(clue, ListKind)):
            setting = self.for_index_lists(kinds, clues)
        elif topologies := [clue.names for clue in clues if isinstance(clue, LoopMomenta)]:
            setting = _for_vakint(topologies, clues, options)
        elif clues & {Mark.MATAD_TWO_LOOPS, Mark.MATAD_THREE_LOOPS} or _speaks(matad.NAMES, clues, {"M"}):
            setting = _fixed(matad.setting(names, _matad_loops(clues, options)), clues, options, "dDn")
        elif _speaks(fmft.NAMES, clues, set()):
            setting = _fixed(fmft.SETTING, clues, options, "dD")
        elif Mark.FEYNCALC in clues:
            default = Convention((), dimension="D", metric=MINKOWSKIAN)
            setting = Setting("feyncalc", native.convention_of(clues, options, default))
        else:
            setting = Setting("native", native.convention_of(clues, options))
        if Mark.NEEDS_SIGN in clues and options.sign is not None:
            metric, line_sign = SIGNS[options.sign]
            convention = replace(setting.convention, metric=metric, line_sign=line_sign)
            return setting._replace(convention=convention, signs=(metric, line_sign))
        return setting

    def for_index_lists(self, kinds: list[ListKind], clues: Clues) -> Setting:
        masses = sorted({mass for kind in kinds for mass in kind.masses} - {"0", "1"})
        if len(masses) > 1:
            raise Fault(f"there are two different masses, {masses[0]} and {masses[1]}", masses[1])
        mass = masses[0] if masses else self.options.mass or "m"
        families = [
            labels.built_in_family(kind, mass, self.options.sign) if labels.is_built_in(kind) else self.family(kind)
            for kind in kinds
        ]
        names, first = native.names_in(clues), families[0]
        for kind, family in zip(kinds, families, strict=True):
            if difference := _difference(first.convention, family.convention, names):
                raise Fault(f"{kinds[0].name} and {kind.name} cannot be added: {difference}", kind.name or None)
        if first.origin == "bubbles":
            notation = "standard" if kinds[0].masses else "label"
        else:
            notation = _NOTATION_OF_HEAD[kinds[0].head]
        setting = Setting(notation, first.convention, families=tuple(zip(kinds, families, strict=True)))
        return _fixed(setting, clues, self.options, "dD")

    def family(self, kind: ListKind) -> Family:
        name, given = kind.name, self.options.families
        if name in self.by_name:
            return self.by_name[name]
        if len(given) == 1 and not name:
            return given[0]
        if len(given) == 1 and (not given[0].name or given[0].origin in ("fire", "typed") or name.isdigit()):
            self.borrowed = self.borrowed or name
            if self.borrowed == name:
                return given[0]
            raise Fault(f"the one family given is in use as {self.borrowed}; {excerpt(name)} needs its own", name)
        if not name:
            raise Fault(f"indices without a name need exactly one family, and there are {len(given)}")
        known = f" (there {'is' if len(given) == 1 else 'are'} {native.listed([f.name or '?' for f in given])})"
        cause = f"there is no family named {excerpt(name)}{known if given else ''}; give its definition as the family"
        raise Fault(cause, name)


def _difference(first: Convention, other: Convention, names: set[str]) -> str | None:
    if len(first.momenta) != len(other.momenta):
        return f"they have {len(first.momenta)} and {len(other.momenta)} loops"
    if first.squared_mass_text != other.squared_mass_text:
        return f"they have two different masses, {first.squared_mass_text} and {other.squared_mass_text}"
    if first.metric != other.metric:
        return f"their lines {first.line_text} and {other.line_text} have opposite mass signs"
    if first.momenta != other.momenta and names & {*first.momenta, *other.momenta}:
        return "the numerators name loop momenta that the two do not share"
    return None


def _speaks(own_names: frozenset[str], clues: Clues, masses: set[str]) -> bool:
    """Whether a program's names occur, and not as mere symbols beside lines with a mass of their own."""
    if own_names.isdisjoint(clues) or Mark.FEYNCALC in clues:
        return False
    lines = [clue for clue in clues if isinstance(clue, Denominator)]
    for line in lines:
        names = {summand.name for summand in line.summands} - {""}
        momenta = {name for name in names if MOMENTUM_LIKE.fullmatch(name)}
        if (line.has_momentum or momenta) and names - momenta - masses:
            return False
    return True


def _matad_loops(clues: Clues, options: ReadOptions) -> int | None:
    counts = {count for count, mark in ((2, Mark.MATAD_TWO_LOOPS), (3, Mark.MATAD_THREE_LOOPS)) if mark in clues}
    if len(counts) > 1:
        raise Fault("tad2l and tad3l cannot be added: they have 2 and 3 loops", "tad3l")
    return counts.pop() if counts else options.loops


def _fixed(setting: Setting, clues: Clues, options: ReadOptions, dimensions: str) -> Setting:
    """For a notation that has its own momenta and mass."""
    names, convention = native.names_in(clues), setting.convention
    vectors = {name for clue in clues if isinstance(clue, Vectors) and clue.certain for name in clue.names}
    vectors |= {name for name in names if MOMENTUM_LIKE.fullmatch(name)} - {convention.mass}
    native.check_external(vectors, tuple(setting.vectors))
    return setting._replace(convention=native.with_dimension(convention, names, options, dimensions))


def _for_vakint(topologies: list[frozenset[str]], clues: Clues, options: ReadOptions) -> Setting:
    if len(topologies) > 1:
        first, second = sorted(map(native.listed, topologies))[:2]
        raise Fault(f"these topologies have different loop momenta ({first} and {second}); give them one by one")
    if {Mark.PINCHED, Mark.VAKINT_MOMENTUM} <= clues:
        raise Fault("a short name with _pinch does not show its loop momenta; with a numerator, use prop(...)")
    native.check_loops(topologies[0])
    own = replace(options, momenta=native.in_order(topologies[0]), mass=None, dimension=None)
    convention = native.convention_of(clues, own, Convention((), metric=MINKOWSKIAN))
    return Setting("vakint", convention)
