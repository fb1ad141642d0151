"""One expression to a reading."""

from reductions.algebra.integrand import Integrand
from reductions.notation import limits
from reductions.notation.convention import Convention
from reductions.notation.meaning import native
from reductions.notation.meaning.clues import Clues, clues_of
from reductions.notation.meaning.evaluation import Evaluator
from reductions.notation.meaning.recognition import Recogniser
from reductions.notation.meaning.rotation import AtomFault, Rotation
from reductions.notation.meaning.setting import IMAGINARY_UNITS, Setting
from reductions.notation.reading import Reading, ReadOptions
from reductions.notation.syntax.parser import parse
from reductions.notation.syntax.tree import Call, Factor, Fault, Node, Sum, bare, children
from reductions.notation.vocabulary.index_lists import as_indexed

_REMEMBERED_CLUES = 20_000
_REMEMBERED_SETTINGS = 2000
_REMEMBERED_ATOMS = 100_000


class Interpreter:
    """Everything that expressions in one setting share."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.evaluator = Evaluator(setting)
        self.rotation = Rotation(self.evaluator.atoms, setting.convention)
        self.known_names = {*self.evaluator.named, *self.evaluator.definitions, *IMAGINARY_UNITS}
        self.marks = range(1 if setting.families or setting.notation == "vakint" else 0, 2)
        families = {family for _, family in setting.families}
        self.family = families.pop() if len(families) == 1 and setting.notation not in ("label", "standard") else None

    def integrand(self, tree: Sum, length: int) -> tuple[Integrand, Convention]:
        try:
            return self.rotation.integrand(self.evaluator.scalar(tree, length), self.marks)
        except AtomFault as fault:
            self.evaluator.budget = limits.MAX_EXPANSION + length
            raise Fault(fault.cause, self.culprit(tree, fault.atom, set())) from None

    def culprit(self, node: Node | Factor, atom: int, searched: set[Node | Factor]) -> Factor | None:
        """The first factor that holds the atom, or the first within it that does."""
        for child in children(node):
            if child in searched:
                continue
            searched.add(child)
            if not isinstance(child, Factor):
                if not isinstance(child, Call) and (inner := self.culprit(child, atom, searched)):
                    return inner
                continue
            try:
                if any(atom == other for key in self.evaluator.factor(child) for other, _ in key):
                    return self.culprit(child, atom, searched) or child
            except Fault:
                return None
        return None


class ExpressionReader:
    """Remembers what it has worked out, so it is for one thread."""

    def __init__(self, options: ReadOptions) -> None:
        self.recogniser = Recogniser(options)
        self.by_clues: dict[Clues, tuple[Interpreter, tuple[str, ...]]] = {}
        self.by_setting: dict[Setting, Interpreter] = {}

    def read(self, text: str, line: int | None = None, name: str | None = None) -> Reading:
        """Raises InputError, with a span in `text`."""
        tree = parse(text)
        if text == "0":
            return Reading(text, line, "native", Integrand(1, {}), Convention.native(1), name=name)
        try:
            clues = clues_of(tree)
            interpreter, symbols = self.by_clues.get(clues) or self.recognise(clues)
            integrand, convention = interpreter.integrand(tree, len(text))
        except Fault as fault:
            raise fault.placed(tree) from None
        if len(interpreter.evaluator.atoms.meanings) > _REMEMBERED_ATOMS:
            self.forget()
        family, indexed = interpreter.family, None
        if interpreter.setting.families and isinstance(call := bare(tree), Call):
            indexed = as_indexed(call, family.name if family else "")
        return Reading(text, line, interpreter.setting.notation, integrand, convention, family, indexed, name, symbols)

    def recognise(self, clues: Clues) -> tuple[Interpreter, tuple[str, ...]]:
        if len(self.by_clues) > _REMEMBERED_CLUES or len(self.by_setting) > _REMEMBERED_SETTINGS:
            self.forget()
        setting = self.recogniser.setting(clues)
        if setting not in self.by_setting:
            self.by_setting[setting] = Interpreter(setting)
        interpreter = self.by_setting[setting]
        self.by_clues[clues] = interpreter, tuple(sorted(native.names_in(clues) - interpreter.known_names))
        return self.by_clues[clues]

    def forget(self) -> None:
        self.by_clues.clear()
        self.by_setting.clear()
