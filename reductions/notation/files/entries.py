"""Finds where each integral of a document begins and ends."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from reductions.notation.files.pieces import CLOSING
from reductions.notation.syntax.parser import bracket_pattern
from reductions.notation.syntax.patterns import with_possessive_groups

_SET_UP = (
    "Get|Needs|SetDim|Declare|SetDirectory|Print|Quiet|Quit|PrepareIBP|Prepare|SaveStart|LoadStart|Burn|DiskSave|"
    "GenerateIBP|AnalyzeSectors|FindSymmetries|SolvejSector|CreateNewBasis|MIs|UniqueSectors|FCClearScalarProducts"
)
_FORM_STATEMENTS = (
    "s|symbols?|v|vectors?|cf|cfunctions?|functions?|i|index|indices|auto|autodeclare|dimension|"
    "format|off|on|b|brackets?|polyratfun"
)
_NO_INTEGRAL = re.compile(
    "|".join(
        [
            rf"(?:{_SET_UP}) *(?:\[|/@)[^\n;]*",
            r"<<[^\n;]*|(?:In|Out)\[[0-9]+\](?://\w+)?:?=|[-=_~]{3,} *$",
            rf"(?i:{_FORM_STATEMENTS}) +[^\W\d][^;=/^]{{0,2000}};|(?i:format|print|hide|drop)\b[^\n;(\[/^]*;",
            r"\.(?:sort|end|store|global)\b[^\n]*",
            r"(?:~~~|```|[0-9.]+ sec )[^\n]*",
        ]
    ),
    re.MULTILINE,
)
_BETWEEN = re.compile(r"[\s,;]*")
_NAMING = re.compile(r"(?:(?i:local|global|l|g) +)?([^\W\d]\w*|\[[^\]\n]*\]) *:?=(?!=)\s*")
_RULE_WORD = re.compile(r"(?i:id|fill|also|al) +(?=\w)")
_INTEGERS = r"[-+]?[0-9]+(?:\s*,\s*[-+]?[0-9]+)*+"
_YAML_BULLET = re.compile(r"- +(?=\[\s*[-+]?[0-9]+\s*[,\]])")
_ROW_OF_NUMBERS = re.compile(
    r"-?[0-9.]++(?:[ \t]*+[,;][ \t]*+\S|[ \t]++-?[0-9])[^\n()\[\]{}*/^]{0,300}+$", re.MULTILINE
)
_BARE_ROW = with_possessive_groups(r"-?[0-9]++(?:(?:[ \t]*+[,;][ \t]*+|[ \t]++)-?[0-9]++)++[ \t,;]*")
_INDEX_LIST = with_possessive_groups(
    rf"[{{\[]\s*(?:{_INTEGERS}\s*[}}\]]|[0-9]+\s*,\s*[{{\[]\s*{_INTEGERS}\s*[}}\]]\s*[}}\]])"
)
_LIST_OF_LISTS = re.compile(r'\[\s*["\[]')
_QUOTED = re.compile(r'"([^"\n]*)"(?=\s*(?:[,;\]}]|$))', re.MULTILINE)
_WRAPPER = re.compile(r"(?:IBPReduce|EvaluateAndSave)\[\s*")
_RUN = with_possessive_groups(r"(?:[^()\[\]{},;=>\n]++|" + bracket_pattern(5, r"\n") + ")*+")
_NEXT_LINE = with_possessive_groups(r"(?:[^\S\n]*+\n)*+([^\S\n]*+)(.?)")
_SIGNED_LINE = re.compile(r"\s*+(?:;|([-+])(?!--| +\[)[^\n]*)")
_LINES_WHEN_IN_DOUBT = 20


class Entry(NamedTuple):
    """With a `fault`, the stretch is not to be read. A `row` is bare indices."""

    start: int
    end: int
    name: str | None = None
    fault: str | None = None
    row: bool = False


class Splitter:
    """With `single`, the text is meant as one expression, so a line that begins with a sign continues it."""

    def __init__(self, text: str, single: bool = False) -> None:
        self.text = text
        self.single = single
        self.open_lists: list[str] = []
        # How far a search for the end of an entry has already gone, so that none is made twice.
        self.unbalanced_until = 0
        self.unjoined_until = 0
        self.joined_until = 0

    def __iter__(self) -> Iterator[Entry]:
        text, position = self.text, 0
        while (position := _BETWEEN.match(text, position).end()) < len(text):  # type: ignore[union-attr]
            entry, position = self.entry(position)
            if entry is not None and entry.end > entry.start:
                yield entry
        if self.open_lists:
            end = len(text.rstrip())
            yield Entry(end - 1, end, fault=f"the list is not closed with '{self.open_lists[-1]}'; is it cut off?")

    def entry(self, start: int) -> tuple[Entry | None, int]:
        """What begins here, if it is an entry, and the place after it."""
        text = self.text
        first = text[start]
        if self.open_lists and first == self.open_lists[-1]:
            self.open_lists.pop()
            return None, start + 1
        if (first == "{" and not _INDEX_LIST.match(text, start)) or _LIST_OF_LISTS.match(text, start):
            self.open_lists.append(CLOSING[first])
            return None, start + 1
        if first == '"' and (match := _QUOTED.match(text, start)):
            return Entry(*match.span(1)), match.end()
        if first in "-0123456789":
            if match := _YAML_BULLET.match(text, start):
                return None, match.end()
            if not self.open_lists and (match := _ROW_OF_NUMBERS.match(text, start)):
                if _BARE_ROW.fullmatch(match[0]) and not text[max(start - 20, 0) : start].rstrip(" \t").endswith(
                    (",", ";")
                ):
                    return Entry(start, match.end(), row=True), match.end()
                return Entry(start, match.end(), fault="a row of indices holds integers and nothing else"), match.end()
        if first != "1" or text[start + 1 : start + 2] != "/":
            if match := _NO_INTEGRAL.match(text, start):
                return None, match.end()
            if match := _WRAPPER.match(text, start):
                self.open_lists.append("]")
                return None, match.end()
            if match := _NAMING.match(text, start):
                return self.statement(match)
            if match := _RULE_WORD.match(text, start):
                start = match.end()
        return self.expression(start)

    def statement(self, naming: re.Match[str]) -> tuple[Entry | None, int]:
        """`F = ...;`, over any number of lines. Without the semicolon it ends as other entries do."""
        text, start = self.text, naming.end()
        if start == len(text) or text[start] == ";" or (text[start] == "{" and not _INDEX_LIST.match(text, start)):
            return None, start
        if _NAMING.match(text, start):
            return None, start
        limit = text.find("=", start)
        limit = len(text) if limit < 0 else limit
        position, depth = start, 0
        while (end := text.find(";", position, limit)) >= 0:
            depth += sum(text.count(a, position, end) - text.count(b, position, end) for a, b in CLOSING.items())
            if depth <= 0 or text[end + 1 : end + 2] in ("", "\n"):
                return Entry(start, end, naming[1]), end
            position = end + 1
        entry, position = self.expression(start)
        if "\n" in naming[0] and text.endswith("   ", 0, naming.start()):
            return Entry(*naming.span(1), fault=f"{naming[1]} does not end with ';'; is it cut off?"), position
        return entry._replace(name=naming[1]), position

    def expression(self, start: int) -> tuple[Entry, int]:
        """Of a rule, the entry is the left side."""
        text, position = self.text, start
        opened: list[str] = []
        end = first_break = fault = None
        breaks = 0
        while True:
            position = _RUN.match(text, position).end()  # type: ignore[union-attr]
            mark = text[position : position + 1]
            if mark == "\n":
                following = _NEXT_LINE.match(text, position)
                assert following is not None
                if opened:
                    first_break, breaks = first_break or position, breaks + 1
                in_doubt = start < self.unbalanced_until and breaks > _LINES_WHEN_IN_DOUBT
                if in_doubt or not self.continues(start, position, following, bool(opened)):
                    break
                if following[2] == "*" and not following[1] and not opened and not self.single:
                    fault = "a line that begins with * is a comment in FORM; indent it to multiply, or use # to comment"
                position = following.end(1)
                continue
            if mark in CLOSING:
                opened.append(CLOSING[mark])
            elif not mark or (not opened and (mark in ",;" or self.open_lists[-1:] == [mark])):
                break
            elif mark in ")]}" and opened:
                if mark != opened[-1] and first_break:
                    break
                opened.pop()
                first_break = first_break if opened else None
            elif not opened and end is None and (mark == "=" or text[position - 1 : position + 1] in ("->", ":>")):
                end = position - (mark == ">")
                if mark == "=" and (semicolon := self.end_of_form_rule(start, position)):
                    position = semicolon
                    break
                if mark == "=":
                    end = None
            position += 1
        if opened and first_break:
            self.unbalanced_until = max(self.unbalanced_until, position)
            position = first_break
        return Entry(start, position if end is None else end, fault=fault), position

    def end_of_form_rule(self, start: int, equals: int) -> int | None:
        if not self.text[max(start - 10, 0) : start].rstrip().lower().endswith(("id", "fill", "also", "al")):
            return None
        limit = self.text.find("=", equals + 1)
        semicolon = self.text.find(";", equals, len(self.text) if limit < 0 else limit)
        return semicolon if semicolon >= 0 else None

    def continues(self, start: int, line_end: int, following: re.Match[str], in_brackets: bool) -> bool:
        text, first = self.text, following[2]
        if not first:
            return False
        last = text[max(start, line_end - 80) : line_end].rstrip()[-1:]
        if first in "*/^)]}" or (self.open_lists and not in_brackets and last not in ")]}"):
            return first != "}" or in_brackets
        if in_brackets:
            return first in "+-,.;" or last in "+-*/^,.;([{" or self.is_indented(start, following)
        if self.open_lists:
            return first in "+-" or self.is_indented(start, following)
        if last in "+-*/^.>":
            return self.single or last == ">" or self.is_indented(start, following)
        if first in "+-":
            # A stray blank before -1/(k^2+m^2) must not add it to the integral above.
            like_a_term = text[following.end() : following.end() + 1] == " " or text.find("\n", start, line_end) >= 0
            return self.single or (like_a_term and self.is_indented(start, following)) or self.is_sum(line_end)
        return last == "]" and first.isalpha() and self.single and self.is_indented(start, following)

    def is_indented(self, start: int, following: re.Match[str]) -> bool:
        """Whether the next line begins to the right of the line on which the entry begins."""
        if not following[1]:
            return False
        own = _NEXT_LINE.match(self.text, self.text.rfind("\n", 0, start) + 1)
        return own is not None and len(following[1]) > len(own[1])

    def is_sum(self, position: int) -> bool:
        """Whether the signed lines from here on are terms: one begins with +, or a semicolon ends the last."""
        if position < self.unjoined_until:
            return False
        if position < self.joined_until:
            return True
        is_sum = False
        while match := _SIGNED_LINE.match(self.text, position):
            position = match.end()
            is_sum = is_sum or match[1] == "+" or match[0].rstrip().endswith(";")
            if match[0].rstrip().endswith(";"):
                break
        if is_sum:
            self.joined_until = position
        else:
            self.unjoined_until = position
        return is_sum
