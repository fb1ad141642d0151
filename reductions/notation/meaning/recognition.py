"""From the clues in an expression to its notation and the meaning of its names."""

from dataclasses import replace
from itertools import pairwise

from reductions.notation import limits
from reductions.notation.convention import MINKOWSKIAN, SIGNS, Convention
from reductions.notation.family import Family
from reductions.notation.meaning import names
from reductions.notation.meaning.clues import (
    DIMENSION_CONTEXT,
    Clues,
    Denominator,
    LoopMomenta,
    Mark,
    Qualified,
    Slotted,
    Unread,
    of_type,
)
from reductions.notation.meaning.setting import MOMENTUM_LIKE, Setting, in_order, listed
from reductions.notation.reading import ReadOptions
from reductions.notation.syntax.tree import Fault, excerpt
from reductions.notation.vocabulary import fmft, labels, matad, mathematica
from reductions.notation.vocabulary.index_lists import ListKind

_NOTATION_OF_HEAD = {"": "kira", "G": "fire", "F": "fire", "j": "litered", "GLI": "feyncalc"}
_FEYNCALC = Convention((), dimension="D", metric=MINKOWSKIAN)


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
        options = self.options
        if Mark.NEEDS_SIGN in clues and options.sign is None:
            raise Fault(names.SIGN_IS_NEEDED)
        _check_names(clues)
        if kinds := self.index_lists(clues):
            setting = self.for_index_lists(kinds, clues)
        elif topologies := [clue.names for clue in of_type(LoopMomenta, clues)]:
            setting = _for_vakint(topologies, clues, options)
        elif clues & {Mark.MATAD_TWO_LOOPS, Mark.MATAD_THREE_LOOPS} or _speaks(matad.NAMES, clues, {"M"}):
            setting = _fixed(matad.setting(of_type(str, clues), _matad_loops(clues, options)), clues, options, "dDn")
        elif _speaks(fmft.NAMES, clues, set()):
            setting = _fixed(fmft.SETTING, clues, options, "dD")
        elif Mark.FEYNCALC in clues:
            setting = _with_own_names("feyncalc", _FEYNCALC, clues, options)._replace(has_lists=Mark.TADPOLE in clues)
        else:
            setting = _with_own_names("native", Convention(()), clues, options)
        momenta = setting.convention.momenta
        if len(momenta) > limits.MAX_MOMENTA:
            raise Fault(f"there are {len(momenta)} momenta ({listed(momenta)}); the limit is {limits.MAX_MOMENTA}")
        if both := setting.loops.intersection(options.external):
            raise Fault(f"{min(both)} is a loop momentum here, and cannot be external or have kinematics", min(both))
        external = setting.external.union(options.external).intersection(momenta)
        setting = setting._replace(external=external, commuting=options.declared.commuting)
        if Mark.NEEDS_SIGN in clues and options.sign is not None:
            metric, line_sign = SIGNS[options.sign]
            convention = replace(setting.convention, metric=metric, line_sign=line_sign)
            return setting._replace(convention=convention, signs=(metric, line_sign))
        return setting

    def lent(self) -> Family | None:
        """The one family given, if it may go by any name."""
        given = self.options.families
        return given[0] if len(given) == 1 and (not given[0].name or given[0].origin in ("fire", "typed")) else None

    def index_lists(self, clues: Clues) -> list[ListKind]:
        """Those that are integrals. A function such as Gam(1,1), which names no family, is carried along."""
        kinds = sorted(of_type(ListKind, clues))
        known = [kind for kind in kinds if kind.head or not kind.name or labels.is_built_in(kind) or self.named(kind)]
        lent = self.lent()
        if lent is None or any(self.by_name.get(kind.name) is lent for kind in known):
            return known
        masses = [summand.name for line in of_type(Denominator, clues) for summand in line.summands]
        others = [
            kind for kind in kinds if kind not in known and not any(m.startswith(f"{kind.name}[") for m in masses)
        ]
        functions = {clue.head for clue in of_type(Unread, clues)}
        fitting = [kind for kind in others if kind.size == len(lent.lines) and kind.name not in functions]
        return [*known, *fitting] or ([] if names.plain_momenta(clues, self.options) or _has_lines(clues) else others)

    def for_index_lists(self, kinds: list[ListKind], clues: Clues) -> Setting:
        masses = sorted({mass for kind in kinds for mass in kind.masses} - {"0", "1"})
        if len(masses) > 1:
            raise Fault(f"there are two different masses, {masses[0]} and {masses[1]}", masses[1])
        options, mass = self.options, masses[0] if masses else self.options.mass or "m"
        families = [
            labels.built_in_family(kind, mass, options.sign) if labels.is_built_in(kind) else self.family(kind)
            for kind in kinds
        ]
        first = families[0].convention
        for kind, family in zip(kinds, families, strict=True):
            if family.refusal:
                raise Fault(family.refusal, kind.name or None)
            if difference := _difference(first, family.convention):
                raise Fault(f"{kinds[0].name} and {kind.name} do not go together: {difference}", kind.name or None)
        own = frozenset(name for family in families for name in family.convention.momenta)
        named = own & (of_type(str, clues) | {clue.name for clue in of_type(Slotted, clues)})
        if options.momenta:
            options = replace(options, momenta=in_order(named.union(options.momenta) & (named | of_type(str, clues))))
        declared = options.declared._replace(vectors=options.declared.vectors | named)
        momenta, written = names.momenta_and_mass(clues, replace(options, declared=declared, mass=first.mass))
        convention = replace(first, momenta=in_order(momenta))
        if written and written[:2] != (first.mass, first.mass_squared):
            convention = replace(convention, mass=written.name, mass_squared=written.squared)
            if masses or any(family.origin != "bubbles" for family in families):
                different = f"{first.squared_mass_text} and {convention.squared_mass_text}"
                raise Fault(f"there are two different masses, {different}", written.name)
        is_built_in = families[0].origin == "bubbles"
        notation = ("standard" if kinds[0].masses else "label") if is_built_in else _NOTATION_OF_HEAD[kinds[0].head]
        setting = Setting(notation, names.with_dimension(convention, clues, options), has_lists=True)
        pairs = tuple(zip(kinds, families, strict=True))
        return setting._replace(families=pairs, loops=own.union(options.momenta), closed=bool(options.momenta))

    def named(self, kind: ListKind) -> Family | None:
        return self.by_name.get(kind.name) or labels.luthe_family(
            kind.name, self.options.mass or "m", self.options.sign
        )

    def family(self, kind: ListKind) -> Family:
        name, given = kind.name, self.options.families
        if family := self.named(kind):
            return family
        if len(given) == 1 and not name:
            return given[0]
        if self.lent() or (len(given) == 1 and name.isdigit()):
            self.borrowed = self.borrowed or name
            if self.borrowed == name:
                return given[0]
            raise Fault(f"the one family given is in use as {self.borrowed}; {excerpt(name)} needs its own", name)
        if not name:
            raise Fault(f"indices without a name need exactly one family, and there are {len(given)}")
        raise self.no_family(name)

    def no_family(self, name: str) -> Fault:
        given = [family.name or "?" for family in self.options.families]
        known = f" (there {'is' if len(given) == 1 else 'are'} {listed(given)})" if given else ""
        return Fault(f"there is no family named {excerpt(name)}{known}; give its definition as the family", name)

    def no_integral(self, clues: Clues) -> Fault:
        """The likeliest cause."""
        if suspects := sorted(clue for clue in of_type(Unread, clues) if clue.suspect or clue.bad_index):
            return Fault(suspects[0].suspect or suspects[0].bad_index, suspects[0].place)
        if kinds := of_type(ListKind, clues):
            return self.no_family(max(kinds, key=lambda kind: (kind.size, kind)).name)
        if holders := sorted(clue for clue in of_type(Unread, clues) if any(map(MOMENTUM_LIKE.fullmatch, clue.names))):
            return Fault(f"the function {excerpt(holders[0].head)} is unknown", holders[0].place)
        return Fault("there is no loop momentum here; an integrand looks like 1/(k^2+m^2)^2")


def _check_names(clues: Clues) -> None:
    written = of_type(str, clues)
    for name in sorted(written):
        if labels.LABEL.fullmatch(name):
            raise Fault(f"{name} is a topology; an integral has its indices after it, as in L2t3aMMM(2,1,1)", name)
        if name in mathematica.BROKEN or name.startswith("$"):
            raise Fault(f"{name} stands for a value that is missing here", name)
    qualified = sorted(clue for clue in of_type(Qualified, clues) if clue.context != DIMENSION_CONTEXT)
    for first, second in pairwise(qualified):
        if first.name == second.name:
            raise Fault(f"{first.name} of {first.context} and of {second.context} need two names", first.name)
    for head, mark in (("k", Mark.VAKINT_MOMENTUM), ("p", Mark.VAKINT_EXTERNAL)):
        if mark in clues and (head in written or Slotted(head, True) in clues):
            raise Fault(f"beside the momentum {head}, {head}(1) would be one component, which cannot be averaged", head)


def _has_lines(clues: Clues) -> bool:
    return bool(of_type(Denominator, clues) or clues & (matad.NAMES | fmft.NAMES))


def _difference(first: Convention, other: Convention) -> str | None:
    if first.squared_mass_text != other.squared_mass_text:
        return f"they have two different masses, {first.squared_mass_text} and {other.squared_mass_text}"
    if first.metric != other.metric:
        return f"their lines {first.line_text} and {other.line_text} have opposite mass signs"
    return None


def _speaks(own_names: frozenset[str], clues: Clues, masses: set[str]) -> bool:
    """Whether a program's names occur, and not as mere symbols beside lines with a mass of their own."""
    if own_names.isdisjoint(clues) or Mark.FEYNCALC in clues:
        return False
    for line in of_type(Denominator, clues):
        written = {summand.name for summand in line.summands} - {""}
        momenta = set(filter(MOMENTUM_LIKE.fullmatch, written | line.momenta))
        if (line.has_product or momenta) and written - momenta - masses:
            return False
    return True


def _matad_loops(clues: Clues, options: ReadOptions) -> int | None:
    counts = {count for count, mark in ((2, Mark.MATAD_TWO_LOOPS), (3, Mark.MATAD_THREE_LOOPS)) if mark in clues}
    if len(counts) > 1:
        raise Fault("tad2l and tad3l cannot be added: they have 2 and 3 loops", "tad3l")
    if counts and options.loops not in (None, *counts):
        raise Fault(
            f"tad{min(counts)}l has {min(counts)} loops, but {options.loops} are asked for", f"tad{min(counts)}l"
        )
    return counts.pop() if counts else options.loops


def _with_own_names(notation: str, default: Convention, clues: Clues, options: ReadOptions) -> Setting:
    momenta, mass = names.momenta_and_mass(clues, options)
    ordered = (*options.momenta, *in_order(momenta.difference(options.momenta)))
    convention = names.with_dimension(names.with_mass(default, ordered, mass, options), clues, options)
    return Setting(notation, convention, loops=frozenset(options.momenta), closed=bool(options.momenta))


def _fixed(setting: Setting, clues: Clues, options: ReadOptions, dimensions: str) -> Setting:
    """For a notation that has its own loop momenta and mass."""
    own = setting.convention
    others = names.plain_momenta(clues, replace(options, momenta=(), mass=own.mass)) - setting.vectors.keys()
    convention = names.with_dimension(
        replace(own, momenta=(*own.momenta, *in_order(others))), clues, options, dimensions
    )
    return setting._replace(convention=convention, loops=frozenset(setting.vectors), closed=True)


def _for_vakint(topologies: list[frozenset[str]], clues: Clues, options: ReadOptions) -> Setting:
    loops = {frozenset(name for name in momenta if name[0] != "p") for momenta in topologies}
    if len(loops) > 1:
        first, second = sorted(map(listed, loops))[:2]
        raise Fault(f"these topologies have different loop momenta ({first} and {second}); give them one by one")
    if {Mark.PINCHED, Mark.VAKINT_MOMENTUM} <= clues:
        raise Fault("a short name with _pinch does not show its loop momenta; with a numerator, use prop(...)")
    own = replace(options, momenta=in_order(loops.pop()), external=(), mass=None, dimension=None)
    setting = _with_own_names("vakint", Convention((), metric=MINKOWSKIAN), clues, own)
    if strays := [name for name in setting.convention.momenta if name[0] == "k" and name not in own.momenta]:
        raise Fault(f"{strays[0]} is no loop momentum of the topology; vakint's external momenta are p(1), p(2), ...")
    return setting._replace(external=frozenset(setting.convention.momenta) - setting.loops)
