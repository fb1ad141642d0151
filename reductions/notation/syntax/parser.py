"""Parses text into a tree. One grammar covers what people type, what FORM prints and what Mathematica prints.

Long inputs repeat the same few factors, so a factor is recognised by a regular expression and parsed only once.
"""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from flint import fmpz

from reductions.errors import InputError
from reductions.notation import limits
from reductions.notation.syntax import building
from reductions.notation.syntax.characters import (
    FRACTIONS,
    NAME,
    SUPERSCRIPT,
    fraction_value,
    normalised,
    plain_name,
    superscript_value,
)
from reductions.notation.syntax.patterns import with_possessive_groups
from reductions.notation.syntax.size import has_sum_past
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
    alone,
    excerpt,
    exponent_value,
)

_KNOWN_DEPTH = 5
_KNOWN_LENGTH = 400
_KNOWN_COUNT = 50_000
_KNOWN_PRODUCT_LENGTH = 1000
_FEW_TERMS = 8
_CHARACTERS_BETWEEN_REPORTS = 50_000
TERMS_BETWEEN_REPORTS = 2000

FractionDone = Callable[[float], None]
"""A function that is told how much of a long text has been read, from 0 to 1."""


def bracket_pattern(depth: int, excluded: str) -> str:
    """Matches brackets nested up to that depth, without the excluded characters."""
    inner = f"|{bracket_pattern(depth - 1, excluded)}" if depth > 1 else ""
    return rf"[(\[{{](?:[^()\[\]{{}}{excluded}]++{inner})*+[)\]}}]"


_BRACKETS = bracket_pattern(_KNOWN_DEPTH, '"')
_WHOLE_FACTOR = with_possessive_groups(
    rf"\s*+[-+*/]?+\s*+(?:[\w.]++|{_BRACKETS}|\^-?+)++(?=\s*+(?:[-+/,;)\]}}]|\*(?!\*)|\Z))"
)
_PLAIN = r"\s*+[\w.]++(?:\^-?\d++)?"
_PLAIN_FACTOR = re.compile(rf"\s*+[-+*/]{_PLAIN}", re.ASCII)
_PLAIN_TERM = with_possessive_groups(rf"\s*+[-+]{_PLAIN}(?:\s*+[*/]{_PLAIN})*+(?=\s*+[-+])", re.ASCII)
_BLANK = re.compile(r"\s*")
_OPERATORS = re.compile(r"\s*([*/]?)([-+\s]*)")
_POWER = re.compile(r"\s*(?:\^|\*\*)([-+\s]*)")
_DOT = re.compile(r"\s*\.\s*")
_NUMBER = re.compile(r"([0-9]+)(\.[0-9]*(?:[eE][-+]?[0-9]+)?|[eE][-+]?[0-9]+)?|\.[0-9]+")
_AFTER_A_POINT = re.compile(r"\s*(?:[-+*/^,;)\]}]|\Z)")
_NUMBER_OF_A_LANGUAGE = re.compile(r"(?:j|[dD]0)\b(?![(\[])")
_MOST_DIGITS_OF_A_FLOAT = 15
_INTEGERS = with_possessive_groups(r"\s*+-?[0-9]{1,9}+\s*+(?:,\s*+-?[0-9]{1,9}+\s*+)*+(?=[;)\]}]|,\))", re.ASCII)
_QUOTED = re.compile(r'"([^"\n]*)"|\[([0M]{2,})\]' r"|'(\w+)'")
_OPENING = re.compile(r"\(|\s*\[")
_CLOSING = {"(": ")", "[": "]", "{": "}"}

_known: dict[str, Factor] = {}


def parse(text: str, progress: FractionDone | None = None) -> Sum:
    """The tree of an expression. Raises InputError, with a span in `text`."""
    if len(text) > limits.MAX_CHARACTERS:
        raise InputError(f"the text is longer than the limit of {limits.MAX_CHARACTERS:,} characters")
    text = normalised(text)
    if len(text) <= _KNOWN_PRODUCT_LENGTH and (product := _known_product(text)):
        return product
    if has_sum_past(limits.MAX_TERMS, text):
        advice = "`reduce`, `evaluate` and batches take a longer one from a file, if no bracket holds it all"
        raise InputError(f"the sum has more than the limit of {limits.MAX_TERMS:,} terms; {advice}", (0, 1))
    parser = _Parser(text, progress)
    tree = parser.sum(0)
    if parser.next_character():
        raise parser.unexpected()
    return tree


def _known_product(text: str) -> Sum | None:
    """The usual line of a batch: a product of factors that have all been seen before."""
    factors: list[Factor] = []
    for piece in _WHOLE_FACTOR.findall(text) if "/" in text else ():
        factor = _known.get(piece)
        if factor is None or (factor.operator in ("*", "/")) != bool(factors):
            return None
        factors.append(factor)
    return Sum(text, [tuple(factors)]) if factors and "".join([factor.text for factor in factors]) == text else None


def _known_terms(text: str, position: int, terms: list[tuple[Factor, ...]]) -> int:
    """Add the next terms, while they have no bracket and only factors that have been seen. Returns where they end."""
    last = position + _CHARACTERS_BETWEEN_REPORTS
    while match := _PLAIN_TERM.match(text, position, last):
        factors: tuple[Any, ...] = tuple(map(_known.get, _PLAIN_FACTOR.findall(match[0])))
        if None in factors:
            break
        terms.append(factors)
        position = match.end()
    return position


class _Parser:
    def __init__(self, text: str, progress: FractionDone | None) -> None:
        self.text = text
        self.progress = progress
        self.position = 0
        self.lists_open = 0
        self.next_report = _CHARACTERS_BETWEEN_REPORTS

    def next_character(self) -> str:
        """Skip blanks. The end of the text is the empty string."""
        if self.text[self.position : self.position + 1].isspace():
            self.position = _BLANK.match(self.text, self.position).end()  # type: ignore[union-attr]
        return self.text[self.position : self.position + 1]

    def error(self, cause: str, start: int, end: int | None = None) -> InputError:
        return InputError(cause, (start, start + 1 if end is None else end))

    def unexpected(self) -> InputError:
        character = self.next_character()
        if not character:
            last = len(self.text.rstrip()) - 1
            if last < 0:
                return InputError("there is nothing to read", (0, 0))
            return self.error(f"something is missing after '{self.text[last]}'", last)
        if character in ")]}":
            return self.error(f"'{character}' closes nothing, or something is missing before it", self.position)
        if self.text.startswith("->", self.position):
            return self.error("a rule or an option cannot stand here", self.position, self.position + 2)
        if self.text.startswith("\\[", self.position) and (end := self.text.find("]", self.position) + 1):
            return self.error(f"the character {excerpt(self.text[self.position : end])} is unknown", self.position, end)
        if character == "\ufffd":
            return self.error("this character is not UTF-8; save the file as UTF-8", self.position)
        return self.error(f"unexpected {character!r}", self.position)

    def check_depth(self, depth: int) -> None:
        if depth > limits.MAX_NESTING:
            limit = f"{limits.MAX_NESTING} (those of a function count as {limits.NESTING_OF_A_FUNCTION})"
            raise self.error(f"brackets are nested deeper than the limit of {limit}", self.position - 1)

    def sum(self, depth: int) -> Sum:
        text, start = self.text, self.position
        self.check_depth(depth)
        may_recall = depth + _KNOWN_DEPTH * limits.NESTING_OF_A_FUNCTION <= limits.MAX_NESTING
        terms: list[tuple[Factor, ...]] = []
        term: list[Factor] = []
        position = start
        while True:
            match = _WHOLE_FACTOR.match(text, position, position + 4 * _KNOWN_LENGTH) if may_recall else None
            end = match.end() if match else -1
            factor = _known.get(text[position:end]) if 0 < end - position <= _KNOWN_LENGTH else None
            if factor is None or (not factor.operator if term else factor.operator in ("*", "/")):
                self.position = position
                if term and (self.next_character() in ",;)]}" or text.startswith("->", self.position)):
                    break
                self.position = position
                factor = self.factor(depth, term[-1] if term else None)
                if self.position == end and end - position <= _KNOWN_LENGTH:
                    if len(_known) >= _KNOWN_COUNT:
                        _known.clear()
                    _known[factor.text] = factor
                end = self.position
            if factor.operator == "+" and term:
                terms.append(tuple(term))
                term = []
                if self.progress and position > self.next_report:
                    self.next_report = position + _CHARACTERS_BETWEEN_REPORTS
                    self.progress(position / len(text))
                if len(terms) > _FEW_TERMS and (after := _known_terms(text, position, terms)) > position:
                    position = after
                    continue
            term.append(factor)
            position = end
        terms.append(tuple(term))
        return Sum(text[start:position], terms)

    def factor(self, depth: int, previous: Factor | None) -> Factor:
        start = self.position
        operators = _OPERATORS.match(self.text, start)
        assert operators is not None
        operator, signs = operators[1], operators[2].strip()
        if operator and previous is None:
            raise self.error(f"something is missing before '{operator}'", operators.start(1))
        if "\n" in signs and signs[0] == "-" and not operator:
            cause = "is the sign repeated after the line break, or are these two signs? Leave just one"
            raise self.error(cause, *operators.span(2))
        self.position = operators.end()
        base = self.atom(depth)
        if previous is not None and not operator and not signs:
            self.check_juxtaposition(previous, base, operators[0], operators.end())
        length = 1
        while dot := _DOT.match(self.text, self.position):
            if (length := length + 1) > limits.MAX_CHAIN:
                raise self.error(f"this chain is past the limit of {limits.MAX_CHAIN} factors", *dot.span())
            self.position = dot.end()
            right = self.atom(depth)
            base = Dot(self.text[operators.end() : self.position], base, right)
        power = self.power(depth)
        if not isinstance(power, int):
            base, power = Call(self.text[operators.end() : self.position], POWER, (alone(base), power)), 1
        power *= -1 if operator == "/" else 1
        text = self.text[start : self.position]
        return Factor(text, operator or ("+" if signs else ""), signs.count("-") % 2 == 1, base, power)

    def check_juxtaposition(self, previous: Factor, base: Node, gap: str, start: int) -> None:
        """Refuse a product without its *, if it is more likely a slip or could be read in two ways."""
        if base.text[0] in FRACTIONS:
            raise self.error(f"it is not clear whether {base.text} is added or multiplies; put + or * before it", start)
        is_call = (isinstance(node, Call) and node.text.endswith("]") for node in (previous.base, base))
        in_mathematica = self.lists_open or any(is_call)
        if gap == " " and self.text.startswith("1/", start) and not isinstance(previous.base, Number):
            return
        if isinstance(base, Number) or ("\n" in gap and not in_mathematica):
            raise self.error(f"an operator is missing before {excerpt(base.text)}", start, self.position)
        if previous.operator == "/" and not in_mathematica and not (gap and isinstance(previous.base, Number)):
            cause = f"it is not clear whether {excerpt(base.text)} multiplies or divides; put * or / before it"
            raise self.error(cause, start, self.position)

    def power(self, depth: int) -> int | Sum:
        start = self.position
        power: int | Sum
        if raised := SUPERSCRIPT.match(self.text, start):
            self.position = raised.end()
            power = superscript_value(raised[0])
        elif caret := _POWER.match(self.text, start):
            self.position = start = caret.end()
            number = _NUMBER.match(self.text, start)
            if number and self.whole_number(number) is None:
                raise self.error(f"the power {excerpt(number[0])} is not an integer", *number.span())
            exponent = self.atom(depth)
            if isinstance(exponent, Call) and not exponent.head and len(inner := exponent.arguments) == 1:
                exponent = inner[0] if isinstance(inner[0], Sum) else exponent
            written = self.text[start : self.position]
            signed = Sum(written, [(Factor(written, "", caret[1].count("-") % 2 == 1, exponent, 1),)])
            power = signed if (value := exponent_value(signed)) is None else value
        else:
            return 1
        if isinstance(power, int) and abs(power) > limits.MAX_POWER:
            raise self.error(f"this power is past the limit of {limits.MAX_POWER:,}", start, self.position)
        if again := _POWER.match(self.text, self.position) or SUPERSCRIPT.match(self.text, self.position):
            raise self.error("a power of a power needs brackets", *again.span())
        return power

    def atom(self, depth: int) -> Node:
        text, start = self.text, self.position
        if match := NAME.match(text, start):
            return self.name_or_call(match, depth)
        if match := _NUMBER.match(text, start):
            return self.number(match)
        if match := _QUOTED.match(text, start):
            self.position = match.end()
            return Quoted(match[0], match[3] or match[2] or match[1])
        if start < len(text) and text[start] in FRACTIONS:
            self.position += 1
            above, below = fraction_value(text[start])
            return Sum(text[start], building.product((above, 1), (below, -1)).terms)
        return self.bracket(depth)

    def name_or_call(self, match: re.Match[str], depth: int) -> Node:
        text, start = self.text, self.position
        self.position = match.end()
        if len(match[0]) > limits.MAX_NAME_LENGTH:
            raise self.error(f"this name is past the limit of {limits.MAX_NAME_LENGTH} characters", *match.span())
        name = plain_name(match[0])
        opening = _OPENING.match(text, self.position)
        if opening is None or name == "d":
            return Name(match[0], name)
        self.position = opening.end()
        arguments = self.arguments(depth + limits.NESTING_OF_A_FUNCTION)
        call = Call(text[start : self.position], "" if name == "List" else name, arguments)
        while text.startswith("][", self.position - 1):
            self.position += 1
            depth += limits.NESTING_OF_A_FUNCTION
            self.check_depth(depth)
            arguments = self.arguments(depth + limits.NESTING_OF_A_FUNCTION)
            call = Call(text[start : self.position], APPLIED, (alone(call), *arguments))
        return call

    def number(self, match: re.Match[str]) -> Number:
        self.position = match.end()
        if len(match[0]) > limits.MAX_DIGITS:
            raise self.error(f"this number is past the limit of {limits.MAX_DIGITS:,} digits", *match.span())
        if (value := self.whole_number(match)) is None:
            cause = f"{excerpt(match[0])} is not an integer; write a coefficient as a fraction, such as 1/2"
            raise self.error(cause, *match.span())
        if ending := _NUMBER_OF_A_LANGUAGE.match(self.text, self.position):
            cause = f"is {excerpt(match[0] + ending[0])} a number or a product? Write it with *, and I for the unit"
            raise self.error(cause, match.start(), ending.end())
        return Number(match[0], value)

    def whole_number(self, match: re.Match[str]) -> int | None:
        """The value of an integer, also of one that is written as 12.0 and is too short to have been rounded."""
        digits, tail = match[1], match[2]
        if digits and not tail:
            return int(fmpz(digits))
        if not digits or tail[0] != "." or len(match[0]) > 40 or len(tail.lower().partition("e")[2]) > 4:
            return None
        # 1. FAD[...] is a numbered row, and 1.0d0 is Fortran.
        if (tail == "." and not _AFTER_A_POINT.match(self.text, match.end())) or self.text[
            match.end() : match.end() + 1
        ].isalpha():
            return None
        above, below = Decimal(match[0]).as_integer_ratio()
        return above if below == 1 and above < 10**_MOST_DIGITS_OF_A_FLOAT else None

    def bracket(self, depth: int) -> Node:
        """A sum in brackets, or a list."""
        text, start = self.text, self.position
        opening_bracket = text[start : start + 1]
        if opening_bracket not in _CLOSING:
            raise self.unexpected()
        self.position += 1
        arguments = self.arguments(depth + 1)
        if opening_bracket == "{" or len(arguments) != 1 or text.startswith(",)", self.position - 2):
            return Call(text[start : self.position], "", arguments)
        if isinstance(arguments[0], int):
            if opening_bracket == "[":
                return Call(text[start : self.position], "", arguments)
            return Number(text[start : self.position], arguments[0])
        return Sum(text[start : self.position], arguments[0].terms)

    def argument(self, depth: int) -> Sum:
        start, left = self.position, self.sum(depth)
        if not self.text.startswith("->", self.position):
            return left
        if not self.lists_open:
            raise self.unexpected()
        self.position += 2
        right = self.sum(depth + limits.NESTING_OF_A_FUNCTION)
        if self.text.startswith("->", self.position):
            raise self.unexpected()
        return alone(Call(self.text[start : self.position], "Rule", (left, right)))

    def arguments(self, depth: int) -> tuple[Argument, ...]:
        """Read the arguments of the bracket just opened, and its partner. Semicolons separate lists."""
        opened = self.position - 1
        closing = _CLOSING[self.text[opened]]
        groups: list[list[Argument]] = [[]]
        separator = "," if self.next_character() != closing else closing
        self.position += separator == closing
        self.lists_open += closing != ")"
        while separator in (",", ";"):
            if run := _INTEGERS.match(self.text, self.position):
                groups[-1].extend(map(int, run[0].split(",")))
                self.position = run.end()
            elif self.next_character():
                groups[-1].append(self.argument(depth))
            separator = self.next_character()
            if not separator:
                raise self.error(f"this '{self.text[opened]}' is never closed", opened)
            if separator == "," and self.text.startswith(",)", self.position):  # Python's (2,)
                self.position, separator = self.position + 1, ")"
            if separator == ";":
                groups.append([])
            self.position += 1
        self.lists_open -= closing != ")"
        if separator != closing:
            raise self.error(f"'{separator}' does not match the '{self.text[opened]}' before it", self.position - 1)
        if len(groups) == 1:
            return tuple(groups[0])
        return tuple(Sum("", [(Factor("", "", False, Call("", "", tuple(group)), 1),)]) for group in groups)
