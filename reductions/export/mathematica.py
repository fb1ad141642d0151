"""A list of Mathematica rules."""

import re
from collections.abc import Hashable, Iterable, Iterator
from functools import partial

from reductions.errors import InputError
from reductions.export.coefficients import Coefficients, signed_lines
from reductions.export.comments import heading, inert, refusal
from reductions.export.document import Document
from reductions.export.left_sides import Translator, needs_a_name, own_variant, result_name
from reductions.export.masters import MasterList, own_index_list
from reductions.export.names import Names, Role, alphanumeric
from reductions.export.options import ExportOptions, Result
from reductions.notation.reading import Indexed, Reading
from reductions.notation.syntax.tree import Call, Dot, Quoted

# The built-in names that do not look like words.
_SHORT_BUILT_INS = frozenset(
    "C D E I K N O Do Dt If Im In On Or Pi Re Tr Up CDF GCD LCM PDF URL "  # noqa: SIM905
    "ReIm".split()
)
_CONSTANTS = {"I": "I", "i_": "I", "Pi": "Pi", "pi_": "Pi", "EulerGamma": "EulerGamma"}
_WORD = re.compile(r"[A-Z][A-Za-z0-9]*?[a-z]{2}|(?:[A-Z]+[a-z]){2}|[A-Z]{2,}[a-z]")
_FEYNCALC_NAMES = frozenset(
    {"D", "Dimension", "FeynAmpDenominator", "Momentum", "Pair", "PropagatorDenominator"}
    | {"StandardPropagatorDenominator"}
)

# Times is flat, so the rule for one product would also match a part of a longer one, and give a wrong result.
# No name of the user's has a dollar sign.
_GUARD = """ // Function[b$rules,
  (* The first rule hands each product to the others as a whole, and leaves it alone if none has it. *)
  Module[{{b$inner, b$outer, b$whole}},
    b$inner[b$x_Times] := Select[b$x, !FreeQ[#, {variables}] &];
    b$inner[b$x_] := b$x;
    b$outer[b$x_Times] := Select[b$x, FreeQ[#, {variables}] &];
    b$outer[b$x_] := 1;
    b$whole = Map[({{b$inner[First[#]]}} -> Last[#]/b$outer[First[#]]) &, b$rules];
    b$whole = Dispatch[Append[b$whole, {{b$x_}} :> b$x]];
    Prepend[b$rules,
      (b$x : _Times | _Power) /; !FreeQ[b$x, {variables}] && Head[b$inner[b$x]] =!= Plus :>
        b$outer[b$x] Replace[{{b$inner[b$x]}}, b$whole]]]]"""


def spell(name: str, role: Role) -> str:
    """No name of the user's may reach a built-in: Quit or Run would be carried out.

    One that only looks like a built-in is kept, in the user's own context. As the dimension, D is harmless.
    """
    legal = alphanumeric(name)
    if legal in _SHORT_BUILT_INS and (legal, role) != ("D", Role.DIMENSION):
        return f"user{legal}"
    return f"Global`{legal}" if _WORD.match(legal) else legal


def _string(content: str) -> str:
    escaped = content.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + re.sub(r"[^ -~]", lambda letter: f"\\|{ord(letter[0]):06x}", escaped) + '"'


def _indexed(names: Names, indexed: Indexed, variant: Hashable = 0) -> str:
    indices = ",".join(map(str, indexed.indices))
    if not indices:
        return names(indexed.name, Role.INTEGRAL, variant)
    if not indexed.head:
        return f"{names(indexed.name, Role.FUNCTION, variant)}[{indices}]"
    if indexed.quoted:
        name = _string(indexed.name)
    else:
        name = indexed.name if indexed.name.isdecimal() else names(indexed.name, Role.INTEGRAL)
    head = names(indexed.head, Role.FUNCTION)
    return f"{head}[{name},{indices}]" if indexed.head == "j" else f"{head}[{name},{{{indices}}}]"


class _Coefficients(Coefficients):
    def order_term(self, epsilon: str, power: int) -> str:
        # A live O[ep] would swallow the master, whose own poles it knows nothing of.
        return f"HoldForm[O[{epsilon}]^{power}]" if power >= 0 else f"HoldForm[O[{epsilon}]^({power})]"


class _Translator(Translator):
    _kept: frozenset[str] = frozenset()

    def left_side(self, reading: Reading, position: int) -> str:
        if needs_a_name(reading):
            return result_name(self.document, reading, position)
        if indexed := own_index_list(reading):
            return _indexed(self.document.names, indexed, own_variant(self.document, reading))
        self._kept = _FEYNCALC_NAMES if reading.notation == "feyncalc" else frozenset()
        return self.translate(reading)

    def name(self, name: str) -> str:
        return name if name in self._kept and name not in self.roles else super().name(name)

    def dot(self, node: Dot) -> str:
        return f"({self.atom(node.left)}.{self.atom(node.right)})"

    def call(self, node: Call) -> str:
        arguments = ",".join(map(self.sum, node.arguments))
        if not node.head:
            return f"{{{arguments}}}"
        return f"{node.head if node.head in self._kept else self.head(node.head)}[{arguments}]"

    def quoted(self, node: Quoted) -> str:
        return _string(node.content)


def _comment(lines: Iterable[str]) -> str:
    return "".join(f"(* {'`'.join(map(inert, line.split('`')))} *)\n" for line in lines)


def write(results: Iterable[Result], options: ExportOptions) -> Iterator[str]:
    names = Names(spell, constants=_CONSTANTS)
    document = Document(options, names, MasterList(partial(_indexed, names), options.masters != "labels"))
    coefficients, translator = _Coefficients(document), _Translator(document)
    usage = "Use: expression /. Get[this file]. The conventions and the masters are at the end."
    yield _comment([heading(options.title), usage]) + "{\n"
    separator = ""
    for position, result in enumerate(results, 1):
        if isinstance(result, InputError):
            yield _comment([refusal(result)])
            continue
        left, terms = translator.left_side(result.reading, position), document.terms(result)
        right = signed_lines(coefficients.products(result, terms), "  ")
        yield f"{separator}{_comment(document.remarks(result, terms))}{left} ->{right}\n"
        separator = ",\n"
    yield "\n" + _comment(document.legend()) + "}"
    if translator.variables:
        yield _GUARD.format(variables="|".join(translator.variables))
    yield "\n"
