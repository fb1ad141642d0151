"""Tensor structures, divisors and carried factors as a physicist would set them. LaTeX and MathML fill in the marks."""

import re
from collections.abc import Collection, Sequence

from flint import fmpz

from reductions.notation.syntax.parser import parse
from reductions.notation.syntax.tree import (
    APPLIED,
    POWER,
    Argument,
    Call,
    Dot,
    Factor,
    Name,
    Node,
    Number,
    Quoted,
    Sum,
    bare,
    operands,
)

BAR, HAT, SLASH = "bar", "hat", "slash"

_FEYNCALC = re.compile(r"(MT|FV|SP|GA|GS)([DE]?)")
_ACCENTS = {"": BAR, "D": "", "E": HAT}
_CHIRAL = {"5_": "5", "6_": "6", "7_": "7"}
_NAMES = {"Pi": "pi", "pi_": "pi", "i_": "i", "I": "i"}


class Typesetter:
    """As in FeynCalc, a bar marks the four dimensions and a hat the other d - 4."""

    def __init__(self, vectors: Collection[str] = (), dialect: str = "form") -> None:
        self._vectors, self._dialect = vectors, dialect

    def name(self, name: str) -> str:
        raise NotImplementedError

    def number(self, digits: str) -> str:
        raise NotImplementedError

    def sign(self, sign: str) -> str:
        """One of + - / , ( ) [ ] { }, a dot for a scalar product, or a blank between factors."""
        raise NotImplementedError

    def row(self, parts: Sequence[str]) -> str:
        raise NotImplementedError

    def raised(self, base: str, script: str) -> str:
        raise NotImplementedError

    def accented(self, base: str, accent: str) -> str:
        raise NotImplementedError

    def root(self, radicand: str) -> str:
        raise NotImplementedError

    def factor(self, text: str) -> tuple[str, bool]:
        """The symbol, and whether it can take a power without brackets."""
        node = bare(parse(text))
        if isinstance(node, int) or (isinstance(node, Sum) and (len(node.terms) > 1 or text.startswith("-"))):
            return self.bracketed(self.node(node)), True
        is_closed = isinstance(node, Name | Quoted) or (isinstance(node, Call) and self._special(node) is None)
        return self.node(node), is_closed

    def bracketed(self, inner: str, brackets: str = "()") -> str:
        return self.row([self.sign(brackets[0]), inner, self.sign(brackets[1])])

    def _joined(self, parts: Sequence[str], sign: str) -> str:
        return self.row([piece for part in parts for piece in (self.sign(sign), part)][1:])

    def node(self, argument: Argument | Node) -> str:
        node = bare(argument)
        if isinstance(node, int | Number):
            value = fmpz(node if isinstance(node, int) else node.value)
            return self.row([self.sign("-")] * (value < 0) + [self.number(str(abs(value)))])
        if isinstance(node, Name):
            return self.name(_NAMES.get(node.name, node.name))
        if isinstance(node, Quoted):
            return self.name(node.content)
        if isinstance(node, Dot):
            parts = operands(node)
            return self._joined([*map(self.enclosed, parts)], "." if isinstance(parts[0], Name) else " ")
        if isinstance(node, Sum):
            signs = ["+-"[sum(factor.negated for factor in term) % 2] for term in node.terms]
            signed = [
                part
                for sign, term in zip(signs, node.terms, strict=True)
                for part in (self.sign(sign), self._term(term))
            ]
            return self.row(signed[signs[0] == "+" :])
        listed = self._joined([*map(self.node, node.arguments)], ",")
        if not node.head:
            return self.bracketed(listed, "{}")
        return self._special(node) or self.row([self.name(node.head), self.bracketed(listed)])

    def enclosed(self, argument: Argument | Node, under_power: bool = False) -> str:
        node = bare(argument)
        is_compound = isinstance(node, Dot) or (isinstance(node, Call) and self._special(node) is not None)
        needs_brackets = isinstance(node, Sum) or (under_power and is_compound) or (isinstance(node, int) and node < 0)
        return self.bracketed(self.node(node)) if needs_brackets else self.node(node)

    def _term(self, factors: tuple[Factor, ...]) -> str:
        parts = []
        for factor in factors:
            is_number = isinstance(factor.base, Number)
            base = self.enclosed(factor.base, factor.power != 1)
            parts.append(self.sign("/" if factor.power < 0 else "." if is_number else " "))
            parts.append(base if abs(factor.power) == 1 else self.raised(base, self.number(str(abs(factor.power)))))
        return self.row([self.number("1"), *parts] if factors[0].power < 0 else parts[1:])

    def _is_vector(self, argument: Argument) -> bool:
        node = bare(argument)
        return getattr(node, "head", "") == "Momentum" or getattr(node, "name", None) in self._vectors

    def _marked(self, base: str, accent: str) -> str:
        return self.accented(base, accent) if accent else base

    def _gamma(self, argument: Argument, is_vector: bool, accent: str = "") -> str:
        if is_vector:
            return self._marked(self.accented(self._end(argument), SLASH), accent)
        chiral = _CHIRAL.get(getattr(bare(argument), "name", ""))
        return self.raised(
            self._marked(self.name("gamma"), accent), self.number(chiral) if chiral else self._end(argument)
        )

    def _end(self, argument: Argument) -> str:
        """An index or a vector, without FeynCalc's wrapping."""
        node = bare(argument)
        if isinstance(node, Call) and node.head in ("Momentum", "LorentzIndex") and node.arguments:
            node = node.arguments[0]
        return self.enclosed(node)

    def _special(self, call: Call) -> str | None:
        head, arguments = call.head, call.arguments
        if head == POWER:
            return self.raised(self.enclosed(arguments[0], under_power=True), self.node(arguments[1]))
        if head == APPLIED:
            return self.row(
                [self.node(arguments[0]), self.bracketed(self._joined([*map(self.node, arguments[1:])], ","))]
            )
        if head in ("Sqrt", "sqrt", "sqrt_") and len(arguments) == 1:
            return self.root(self.node(arguments[0]))
        if head == "g_" and len(arguments) > 1:
            chain = self._joined([self._gamma(each, self._is_vector(each)) for each in arguments[1:]], " ")
            return (
                chain
                if bare(arguments[0]) == 1
                else self.raised(self.bracketed(chain, "[]"), self.bracketed(self.node(arguments[0])))
            )
        if head == "DiracGamma" and arguments:
            return self._gamma(arguments[0], self._is_vector(arguments[0]), self._accent(call))
        if head in ("e_", "Eps") and arguments:
            ends = [
                self._marked(self._end(each), self._accent(bare(each)) if head == "Eps" else "") for each in arguments
            ]
            return self.raised(self.name("epsilon"), self._joined(ends, " "))
        return self._link(call)

    def _accent(self, node: Node | int) -> str:
        """For the dimension in FeynCalc's internal form."""
        if not isinstance(node, Call) or (node.head == "DiracGamma" and isinstance(bare(node.arguments[0]), int)):
            return ""
        dimension = bare((*node.arguments, 4, 4)[1])
        return BAR if dimension == 4 else "" if isinstance(dimension, Name) else HAT

    def _link(self, call: Call) -> str | None:
        head, arguments = call.head, call.arguments
        match = _FEYNCALC.fullmatch(head)
        kind, accent = (match[1], _ACCENTS[match[2]]) if match else (head, "")
        if kind in ("GA", "GS") and arguments:
            gammas = [
                self._gamma(each, kind == "GS", "" if isinstance(bare(each), int) else accent) for each in arguments
            ]
            return self._joined(gammas, " ")
        if head in self._vectors and len(arguments) == 1:
            return self.raised(self.name(head), self._end(arguments[0]))
        if len(arguments) != 2:
            return None
        first, second = map(self._end, arguments)
        numbered = f"{head}{bare(arguments[0])}"
        if kind in ("MT", "d_") or (head == "g" and self._dialect == "vakint"):
            return self.raised(
                self._marked(self.name("delta" if kind == "d_" else "g"), accent), self._joined([first, second], " ")
            )
        if kind == "FV" or numbered in self._vectors:
            return self.raised(self._marked(first, accent) if match else self.name(numbered), second)
        return self._joined([self._marked(first, accent), self._marked(second, accent)], ".") if kind == "SP" else None
