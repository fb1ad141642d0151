"""Reads one expression: parses it, recognises its notation and interprets it."""

from contextlib import suppress
from dataclasses import replace

from reductions.algebra.integrand import Integrand
from reductions.collecting import without_collecting
from reductions.errors import InputError
from reductions.notation.convention import Convention
from reductions.notation.masses import mass_names
from reductions.notation.meaning import carried, lookalikes
from reductions.notation.meaning.clues import Clues, Mark, of_type
from reductions.notation.meaning.detection import clues_of
from reductions.notation.meaning.directory import unknown_function
from reductions.notation.meaning.frames import AtomFault
from reductions.notation.meaning.interpreter import Interpreter, KinematicRule, Meaning, NoIntegral, Remarks
from reductions.notation.meaning.recognition import Recogniser
from reductions.notation.meaning.rotation import NoIntegralInTerm
from reductions.notation.meaning.setting import Setting, in_order
from reductions.notation.meaning.several_masses import OtherMass
from reductions.notation.reading import Reading, ReadOptions
from reductions.notation.syntax.parser import FractionDone, parse
from reductions.notation.syntax.tree import Call, Dot, Fault, Name, Sum, bare, excerpt, operands
from reductions.notation.vocabulary import tvil
from reductions.notation.vocabulary.functions import SCALARS
from reductions.notation.vocabulary.index_lists import ListKind, as_indexed

_PRODUCTS = dict.fromkeys(("sp", "SPD"), ("{}.{}",)) | {
    "ScalarProduct": ("{}.{}", "SP[{},{}]"),
    "SP": ("SP[{},{}]",),
    "SPE": ("SPE[{},{}]",),
}
_LONG_TEXT = 100_000
_REMEMBERED_CLUES = 20_000
_REMEMBERED_SETTINGS = 2000
_REMEMBERED_ATOMS = 100_000


class ExpressionReader:
    """Reads expressions under one set of options. `progress` is told how much of a long sum is read.

    It remembers what it has worked out, so it is for one thread.
    """

    def __init__(self, options: ReadOptions, progress: FractionDone | None = None) -> None:
        self.rules = [rule for texts in options.declared.kinematics for rule in _rules(*texts)]
        given = {*options.momenta, *options.external, options.mass, options.dimension}
        external = sorted({name for rule in self.rules for name in rule.momenta} - given)
        self.recogniser = Recogniser(replace(options, external=(*options.external, *external)))
        self.progress = progress
        self.by_clues: dict[Clues, tuple[Interpreter, Remarks]] = {}
        self.by_setting: dict[Setting, Interpreter] = {}

    def read(self, text: str, line: int | None = None, name: str | None = None) -> Reading:
        """The reading of one expression. Raises InputError, with a span in `text`."""
        if len(text) < _LONG_TEXT:
            return self.reading(text, line, name)
        with without_collecting():
            return self.reading(text, line, name)

    def reading(self, text: str, line: int | None, name: str | None) -> Reading:
        tree = parse(text, self.share(0, 0.5))
        if text == "0":
            return Reading(text, line, "native", Integrand(1, {}), Convention.native(1), name=name)
        try:
            if tvil.PREFIX in text and (spelled := tvil.spelled_in_labels(tree)):
                return self.with_counterterms(spelled, line, name)._replace(source=text)
            clues = clues_of(tree)
            interpreter, remarks = self.by_clues.get(clues) or self.recognise(clues)
            (integrand, *fewer), convention, family = self.interpret(tree, interpreter, remarks)
        except NoIntegral:
            raise self.recogniser.directory.no_integral(clues).placed(tree) from None
        except NoIntegralInTerm as fault:
            unknown = [factor for factor in remarks.unread if factor.head not in SCALARS]
            raise (unknown_function(unknown[0]) if unknown else fault).placed(tree) from None
        except Fault as fault:
            raise fault.placed(tree) from None
        if len(interpreter.evaluator.atoms.meanings) > _REMEMBERED_ATOMS:
            self.forget()
        indexed, symbols = None, remarks.symbols
        if convention.masses:
            symbols = tuple(sorted({*symbols} - mass_names(convention)))
        if family and (family.loops != integrand.loops or fewer):
            family = None
        if interpreter.setting.families and isinstance(call := bare(tree), Call) and (family or not convention.masses):
            indexed = as_indexed(call, family.name if family else "")
        notation = interpreter.setting.notation
        return Reading(text, line, notation, integrand, convention, family, indexed, name, symbols, (), (*fewer,))

    def with_counterterms(self, text: str, line: int | None, name: str | None) -> Reading:
        """The reading of a text in which 3VIL's functions have been written out. Its places are not the user's."""
        options = self.recogniser.options
        if tvil.PREFIX in text or options.sign or options.epsilon_about != 4:
            raise InputError("3VIL's functions are Euclidean and about d = 4, and none can stand within another")
        try:
            return ExpressionReader(replace(options, mixed_loops=True)).read(text, line, name)
        except InputError as error:
            raise InputError(error.cause) from None

    def share(self, start: float, size: float) -> FractionDone | None:
        progress = self.progress
        return progress and (lambda fraction: progress(start + size * fraction))

    def interpret(self, tree: Sum, interpreter: Interpreter, remarks: Remarks) -> Meaning:
        arguments = tree, remarks, self.share(0.5, 0.4)
        try:
            return interpreter.read(*arguments)
        except OtherMass as fault:
            # Numbers and multiples of the mass show only once the lines are evaluated.
            if isinstance(fault, AtomFault) and (setting := interpreter.with_unit_of(fault.atom)):
                with suppress(AtomFault):
                    return self.interpreter(setting).read(*arguments)
            if not (interpreter.setting.routing or interpreter.evaluator.masses):
                return self.interpret(tree, self.interpreter(interpreter.setting.with_several_masses()), remarks)
            raise interpreter.located(fault, tree) if isinstance(fault, AtomFault) else fault from None
        except AtomFault as fault:
            raise interpreter.located(fault, tree) from None

    def recognise(self, written: Clues) -> tuple[Interpreter, Remarks]:
        """How to read the expressions that have these clues."""
        if len(self.by_clues) > _REMEMBERED_CLUES or len(self.by_setting) > _REMEMBERED_SETTINGS:
            self.forget()
        clues = self.recogniser.directory.settled(written)
        setting = self.recogniser.setting(clues)
        rules = [rule for rule in self.rules if rule.momenta <= setting.vectors.keys() or self.is_expanded(rule, clues)]
        if loops := setting.loops & {name for rule in rules for name in rule.momenta}:
            raise Fault(f"{min(loops)} is a loop momentum here, and cannot be external or have kinematics", min(loops))
        widened = clues.union(*[clues_of(rule.value) | rule.momenta for rule in rules])
        interpreter = self.interpreter(self.recogniser.setting(widened) if rules else setting)
        unread = carried.unread_factors(clues, interpreter.setting)
        lookalikes.check_functions(unread, of_type(str, clues), self.recogniser.options.declared)
        symbols = carried.free_symbols(of_type(str, clues) - interpreter.known_names, unread)
        has_functions = (
            bool(unread or of_type(ListKind, clues) or carried.MASTER_NAMES.intersection(symbols))
            and not setting.has_lists
        )
        dialect = "vakint" if setting.notation == "vakint" else "form"
        if Mark.FEYNCALC in clues or setting.notation == "feyncalc":
            dialect = "feyncalc"
        self.by_clues[written] = interpreter, Remarks(symbols, unread, has_functions, rules, dialect)
        return self.by_clues[written]

    def is_expanded(self, rule: KinematicRule, clues: Clues) -> bool:
        """Whether the text has a symbol that stands for the product, and so counts in an expansion."""
        value = bare(rule.value)
        return self.recogniser.options.taylor is not None and isinstance(value, Name) and value.name in clues

    def interpreter(self, setting: Setting) -> Interpreter:
        if setting not in self.by_setting:
            self.by_setting[setting] = Interpreter(setting, self.recogniser.options)
        return self.by_setting[setting]

    def forget(self) -> None:
        self.by_clues.clear()
        self.by_setting.clear()


def _rules(product: str, value: str) -> list[KinematicRule]:
    """The rules that one statement of kinematics makes. FeynCalc's ScalarProduct sets the 4-dimensional product too."""
    try:
        left, right = bare(parse(product)), parse(value)
        clues_of(right)
    except (InputError, Fault) as error:
        raise InputError(f"in the value of {excerpt(product)}, {error.cause}") from None
    head = left.head if isinstance(left, Call) else "sp"
    ends = left.arguments if isinstance(left, Call) else operands(left) if isinstance(left, Dot) else ()
    momenta = in_order(name.name for name in map(bare, ends) if isinstance(name, Name))
    if head not in _PRODUCTS or not 0 < len(momenta) == len(ends) <= 2:
        raise InputError(f"{excerpt(product)} cannot be given a value; only a product of two external momenta can")
    return [KinematicRule(frozenset(momenta), name.format(momenta[0], momenta[-1]), right) for name in _PRODUCTS[head]]
