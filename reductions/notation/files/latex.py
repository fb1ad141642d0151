"""Integrands in LaTeX, as copied from a paper. Each is rewritten as plain text that keeps its places."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from reductions.errors import InputError
from reductions.notation import limits
from reductions.notation.files.findings import Entry, Finding, Skip
from reductions.notation.files.pieces import CLOSING, Piece
from reductions.notation.files.plain import PlainList
from reductions.notation.files.prose import is_prose
from reductions.notation.meaning.setting import MOMENTUM_LIKE
from reductions.notation.syntax.characters import normalised
from reductions.notation.syntax.patterns import with_possessive_groups

_LETTERS = {"epsilon": "ep", "varepsilon": "ep", "ell": "l", "mu": "μ"} | {
    name: name
    for name in str.split(
        "alpha beta gamma delta zeta eta theta kappa lambda nu xi pi rho sigma tau phi chi psi omega "
        "Gamma Delta Lambda Pi Sigma Omega ln log"
    )
}
_GROUP = r"\{(?:[^{}]|\{[^{}]*\})*\}"
_GAP = r"(?:\s|\\[,;:! ])*+"
_UPRIGHT = r"\\(?:mathrm|text|textrm|rm|mathit|operatorname)\b"
_MOMENTUM = r"(?:[a-zA-Z]|\\ell\b)(?:_(?:\d|\{\d+\}))?"
_TOKEN = with_possessive_groups(
    r"(?P<edge>\$\$?|\\[\[\]()]|\\(?:begin|end)\{(?:equation|align|eqnarray|gather|multline|displaymath)\*?\})"
    r"|(?P<break>\\\\(?:\[[^\]]{0,20}\])?|\n|\\q?quad\b)"
    rf"|(?P<layout>[^\S\n]+|%.*|[&~]|\\[,;:! ]|\\(?:left|right)\.|\\(?:label|tag|hspace|begin|end)\*?{_GROUP}"
    r"|\\(?:left|right|[bB]igg?[lr]?|nonumber|notag|displaystyle|limits|hfill)(?![a-zA-Z]))"
    rf"|(?P<integral>\\i+nt(?![a-zA-Z])(?:\\limits)?(?:_(?P<over>{_GROUP}|\\ell\b|\w))?)"
    rf"|(?P<measure>(?:{_UPRIGHT} *\{{d\}}|\{{\\rm d\}}|\\dd?\b|d)\^(?P<dimension>[dDn34]|\{{[^{{}}]*\}}){_GAP}"
    rf"(?P<momentum>{_MOMENTUM})(?![\^_]))"
    rf"|(?P<norm>(?:i{_GAP})?(?:(?:\\left)?\({_GAP}[24i]{_GAP}\\pi{_GAP}(?:\\right)?\)|\\pi)"
    r"\^(?:[dDn]|\{\d?[dDn](?:/2)?\})|\\mu\^\{\d?\\(?:var)?epsilon\}|e\^\{[^{}]*\\gamma[^{}]*\})"
    rf"|(?P<pole>(?<=[-+])\s*i{_GAP}(?:0(?:\^\+|\^\{{\+\}})?|\\(?:(?:var)?epsilon|eta|delta)\b)"
    rf"(?={_GAP}(?:[)\]}}]|\\[rbB]|\\\}})))"
    rf"|{_UPRIGHT} *\{{ *(?P<word>\w+) *\}}"
    r"|(?P<other>\\[a-zA-Z]+|\\.|[kpqlmMdD](?=[kpqlmMdD]*+(?![a-zA-Z]))|[a-zA-Z]+|\d+|.)"
)
_SIGN = re.compile(
    r"\\(?:[dt]?frac|i+nt|cdot|left|over|begin|epsilon|ell|times)(?![a-zA-Z])|^[ \t]*\$.*\$", re.MULTILINE
)
_OPERATORS = {"+": "+", "-": "-", "/": "/", "*": "*", "\\times": "*", "\\cdot": "*", "\\over": "/"}
_BRACKETS = {**CLOSING, "\\{": "\\}"}
_INDICES = ("\\mu", "\\nu", "\\rho", "\\sigma", "\\alpha", "\\beta")
_FUNCTIONS = ("Gamma", "zeta", "psi", "ln", "log", "Pi", "Sigma")


def is_latex(code: str) -> bool:
    return (
        ("\\" in code or "$" in code)
        and bool(_SIGN.search(code))
        and not ("$" in code and "\\" not in code and "[" in code)
    )


class _Token(NamedTuple):
    kind: str
    text: str
    match: re.Match[str]


class Latex(PlainList):
    def read(self) -> list[Finding]:
        for tokens in self.formulas():
            whole = self.file.part(tokens[0].match.start(), tokens[-1].match.end())
            try:
                self.found += _Formula(self.file, tokens).read()
            except InputError as error:
                self.found.append(error)
            except RecursionError:
                self.found.append(whole.error(f"brackets are nested deeper than the limit of {limits.MAX_NESTING}"))
        return self.found

    def formulas(self) -> Iterator[list[_Token]]:
        """One ends with its mathematics, or outside brackets at a comma or a break that has no operator beside it."""
        self.text = text = normalised(self.file.text)
        tokens: list[_Token] = []
        position, depth, is_open, gap = 0, 0, False, _TOKEN.match("\n")
        while match := _TOKEN.match(text, position):
            token, start, position = (
                _Token(match.lastgroup or "", match["word"] or match[0], match),
                position,
                match.end(),
            )
            if token.kind == "break" and (token.text != "\n" or not is_open):
                gap = gap or match
            if token.kind in ("layout", "break"):
                continue
            if gap and not (is_open or depth):
                end = start + len(text[start : start + 600].partition("\n")[0].partition("$")[0])
                if token.text == "#" or (token.text[0] != "\\" and is_prose(text[start:end])):
                    position = self.skip(start, end, "words")
                    continue
            is_end = token.kind == "edge" or (
                token.text in (",", ";", ".") and not depth and not text[position : position + 1].isalnum()
            )
            if tokens and (is_end or (gap and not depth and not self.joins(tokens, token, gap))):
                yield tokens
                tokens, depth = [], 0
            is_open, gap = is_open != (token.kind == "edge"), match if is_end else None
            if not is_end:
                tokens.append(token)
                depth += (token.text in _BRACKETS) - (token.text in _BRACKETS.values())
        if tokens:
            yield tokens

    def joins(self, tokens: list[_Token], token: _Token, gap: re.Match[str]) -> bool:
        if tokens[-1].text in (*_OPERATORS, "=", "\\equiv") or self.is_only_measure(tokens):
            return True
        if token.text == "-" and gap[0] == "\n" and not self.single:
            return self.is_sum(gap.start()) or any(each.kind == "integral" for each in tokens[:50])
        return token.text in (*_OPERATORS, "=")

    def is_only_measure(self, tokens: list[_Token]) -> bool:
        for token in reversed(tokens):
            if token.kind not in ("measure", "norm") and token.text not in ("{", "}", "\\frac"):
                return token.kind == "integral"
        return False


class _Atom(NamedTuple):
    """Without parts it is a factor of the measure."""

    parts: list[Piece]
    is_momentum: bool = False


class _Formula:
    def __init__(self, file: Piece, tokens: list[_Token]) -> None:
        self.file, self.tokens = file, tokens[::-1]
        self.last = tokens[0]
        self.skips: list[Skip] = []
        self.measures: list[list[str]] = []
        self.settings: dict[str, object] = {}

    def read(self) -> list[Finding]:
        texts, name = [token.text for token in reversed(self.tokens)], None
        if equals := next((number for number, text in enumerate(texts) if text in ("=", "\\equiv")), 0):
            left = self.file.part(self.tokens[-1].match.start(), self.tokens[-equals].match.end())
            if any(mark in left.text for mark in ("\\int", "frac", "/")):
                raise left.error("give the integral alone, with each d^dk written out, and no equation")
            name = "".join(filter(str.isalnum, texts[:equals]))[: limits.MAX_NAME_LENGTH] or None
            del self.tokens[-equals - 1 :]
        self.check_normalisations()
        parts = self.sum("").parts or [self.said("1")]
        if measures := {frozenset(measure) for measure in self.measures if measure}:
            if len(measures) > 1:
                raise self.error("the terms have different measures; give them one by one")
            if momenta := sorted(filter(str.isalnum, measures.pop())):
                self.settings["momenta"] = tuple(momenta)
        return [*self.skips, Entry(Piece.joined(parts), name, self.settings)]

    def check_normalisations(self) -> None:
        """Only a factor of the measure may be dropped."""
        tokens = [token for token in self.tokens if token.text not in ("{", "}", "\\frac", "1", "/")]
        has_integral = any(token.kind == "integral" for token in tokens)
        for number, token in enumerate(tokens):
            beside = {each.kind for each in tokens[max(number - 1, 0) : number + 2] if each is not token}
            if token.kind == "norm" and not (beside & {"norm", "measure", "integral"} and has_integral):
                raise self.file.error(
                    "this factor is not part of the measure, and its power is not an integer", token.match.span()
                )

    def said(self, text: str) -> Piece:
        return self.file.saying(text, *self.last.match.span())

    def error(self, cause: str) -> InputError:
        return self.file.error(cause, self.last.match.span())

    def peek(self) -> str:
        return self.tokens[-1].text if self.tokens else ""

    def take(self) -> _Token:
        if not self.tokens:
            raise self.error(f"something is missing after '{self.last.text}'")
        self.last = self.tokens.pop()
        return self.last

    def sum(self, closing: str) -> _Atom:
        """Up to the closing bracket. It is a momentum if it adds multiples of momenta."""
        parts, opening, is_momentum = list[Piece](), self.last, True
        while self.peek() != closing:
            if not self.tokens:
                raise self.file.error(f"this '{opening.text}' is never closed", opening.match.span())
            if self.peek() == "\\over":
                bar = self.said(")/(") if self.take() else None
                below = self.sum(closing).parts
                return _Atom(
                    [self.said("("), *(parts or [self.said("1")]), bar, *(below or [self.said("1")]), self.said(")")]
                )
            if self.peek() in ("+", "-") or (self.peek() == "," and closing == ")"):
                parts.append(self.said(self.take().text))
            else:
                term = self.term(closing)
                parts, is_momentum = parts + term.parts, is_momentum and term.is_momentum
        if closing:
            self.take()
        return _Atom(parts, is_momentum and bool(parts))

    def term(self, closing: str) -> _Atom:
        parts, momenta, divides, integrates = list[Piece](), 0, False, False
        while self.peek() not in (closing, "", "+", "-", "\\over") and not (parts and self.peek() == ","):
            operator = _OPERATORS[self.take().text] if self.peek() in _OPERATORS else ""
            mark = self.said(operator or "*")
            if self.tokens and self.tokens[-1].kind in ("integral", "norm") and not integrates and closing != "}":
                self.measures.append([])
                integrates = True
            atom = self.power(self.atom())
            if atom.is_momentum and self.peek() == "\\cdot":
                dot = self.take() and self.said(".")
                other = self.power(self.atom())
                atom = _Atom([*atom.parts, dot if other.is_momentum else self.said("*"), *other.parts])
            if not atom.parts:
                continue
            if divides and not operator:
                raise self.error("it is not clear whether this multiplies or divides; use \\frac")
            parts += [*([mark] if parts else [self.said("1"), mark] if operator == "/" else []), *atom.parts]
            divides = operator == "/"
            momenta += 1 if atom.is_momentum else 0 if atom.parts[0].text.isdecimal() else 2
        return _Atom(parts, momenta == 1)

    def power(self, atom: _Atom) -> _Atom:
        if self.peek() != "^":
            return atom
        caret = self.take() and self.said("^")
        if not atom.parts or (self.peek().isdecimal() and len(self.peek()) > 1):
            raise self.error("it is not clear what this power applies to, or where it ends; use braces")
        return _Atom([*atom.parts, caret, *self.atom().parts])

    def single(self) -> str:
        """The next character or command: in \\frac12 and k_12, TeX takes the digits one by one."""
        if len(text := self.take().text) > 1 and text.isalnum() and self.last.kind == "other":
            self.tokens.append(self.last._replace(text=text[1:]))
            return text[0]
        return text

    def argument(self) -> list[Piece]:
        return [self.said(self.single())] if self.peek().isdecimal() else self.atom().parts

    def atom(self) -> _Atom:
        previous, (kind, text, match) = self.last.text, self.take()
        if kind in ("integral", "measure", "norm"):
            return self.measure(kind, match)
        if kind == "pole" or text.isdecimal():
            return _Atom([self.said("i0" if kind == "pole" else text)])
        if text in _BRACKETS:
            opening = self.said("(")
            parts, is_momentum = self.sum(_BRACKETS[text])
            is_bare = len(parts) < 2 and (text == "{" or not parts)
            return _Atom(parts if is_bare else [opening, *parts, self.said(")")], is_momentum)
        if text in ("\\frac", "\\dfrac", "\\tfrac"):
            opening, one, bar = self.said("("), self.said("1"), self.said("/")
            above, below = self.argument(), self.argument()
            quotient = [*(above or [one]), bar, *below]
            if previous in ("/", "^") or self.peek() == "^":
                quotient = [opening, *quotient, self.said(")")]
            return _Atom(quotient if below else above)
        name = _LETTERS.get(text[1:], "") if text[0] == "\\" else {"i": "I"}.get(text, text)
        if not name.isalnum():
            raise self.error(f"Bubbles does not know {text}" if text[0] == "\\" else f"unexpected {text!r}")
        return self.symbol(name)

    def symbol(self, stem: str) -> _Atom:
        start, name, power = self.last.match.start(), stem, list[Piece]()
        if [token.text for token in self.tokens[-1:-4:-2]] == ["^", "_"] and self.tokens[-2].text not in _INDICES:
            power = self.power(_Atom([self.said("")])).parts  # k^2_1
        if self.peek() == "_" and not self.has_indices(stem):
            self.take()
            marks = [self.single()]
            while marks[0] == "{" and marks[-1] != "}":
                marks.append(self.take().text)
            subscript = "".join(_LETTERS.get(mark[1:], mark) for mark in marks).strip("{}")
            if marks[0] != "{" and self.peek().isalnum() and self.tokens[-1].match is self.last.match:
                raise self.error("it is not clear where this subscript ends; use braces")
            if not subscript.isalnum() or (MOMENTUM_LIKE.fullmatch(stem) and not subscript.isdecimal()):
                raise self.error("a subscript is a number, or letters on a name that is not a momentum")
            name += subscript if subscript.isdecimal() else f"_{subscript}"
        parts = [self.file.saying(name, start, self.last.match.end()), *power]
        if count := not power and self.has_indices(stem):
            marks = [self.take().text for _ in range(count)]
            indices = ",".join(mark[1:] for mark in marks if mark in _INDICES)
            return _Atom(
                [self.file.saying(f"{'d_' if ',' in indices else name}({indices})", start, self.last.match.end())]
            )
        is_momentum = bool(MOMENTUM_LIKE.fullmatch(name)) or any(name in measure for measure in self.measures[-1:])
        is_factor = is_momentum or "_" in name or stem in ("m", "M", "d", "D", "ep", "xi", "I", "g", "e", "pi", "μ")
        if self.peek() == "(" and not power and (stem in _FUNCTIONS or not is_factor):
            return _Atom([*parts, *self.atom().parts])
        if stem in ("ln", "log"):
            raise self.error(f"{stem} needs its argument in round brackets")
        return _Atom(parts, is_momentum and not power)

    def has_indices(self, stem: str) -> int:
        """How many tokens make up the Lorentz indices that follow, as in k^\\mu or g_{\\mu\\nu}."""
        shape = "".join(
            "i" if token.text in _INDICES else token.text[0].strip("i") or "?" for token in self.tokens[:-6:-1]
        )
        wanted = ("i", "{i}") if MOMENTUM_LIKE.fullmatch(stem) else ("{ii}",) if stem in ("g", "eta", "delta") else ()
        return next((len(form) + 1 for form in wanted if shape.startswith((f"^{form}", f"_{form}"))), 0)

    def measure(self, kind: str, match: re.Match[str]) -> _Atom:
        """The masters have the same measure, so only its momenta and its dimension matter."""
        if not self.measures:
            self.measures.append([])
        names = (match["momentum"] or match["over"] or "").replace("\\ell", "l")
        for name in re.findall(r"[a-zA-Z]\d*", "".join(mark for mark in names if mark not in "_{}")):
            self.measures[-1].append(name)
        if kind == "norm":
            self.measures[-1].append("".join(match[0].split()))
        dimension = (match["dimension"] or "d").strip("{}").replace(" ", "").replace("\\var", "\\")
        if dimension[1:] == "-2\\epsilon" and dimension[0].isdecimal():
            self.settings["epsilon_about"] = int(dimension[0])
        elif dimension == "n":
            self.settings["dimension"] = dimension
        elif dimension not in ("d", "D", "3", "4") or "\\" in names or "=" in names:
            raise self.error("a measure is like d^dk or d^{4-2\\epsilon}k; for d + 2 dimensions, use the shift option")
        if kind != "integral":
            self.skips.append(Skip(self.file.part(*match.span()), "the measure, which the masters share"))
        return _Atom([])
