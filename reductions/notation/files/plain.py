"""A plain list: an entry a line. Other kinds of file add their own comments and statements to its rules."""

import re
from typing import Any

from reductions.errors import InputError
from reductions.notation.files.findings import Entry, Finding, Settings, Skip
from reductions.notation.files.pieces import CLOSING, Piece, blank, line_before
from reductions.notation.files.prose import is_prose
from reductions.notation.reading import ReadOptions
from reductions.notation.syntax.characters import normalised
from reductions.notation.syntax.parser import bracket_pattern
from reductions.notation.syntax.patterns import with_possessive_groups

NAME = r"(?:[^\W\d]\w*+|\[(?:[^\[\]\n]|\[[^\[\]\n]*\]){1,200}\])(?:\( *[\w ,]{0,200}\)|\[ *\w+ *\])?"
"""Of an expression: F, F(x), amp[1] or FORM's [a+b]."""

_CELL_ERROR = r"#(?:[^\Wa-z]|[/¡¿])+[!?]|#N/?[AVD]\b|#+[,;\t] *-?\d"
"""What a spreadsheet saves for a formula that failed."""

COMMENT_OR_FACTOR = "this line is a comment in FORM, and a factor in a list; say which with the kind option"
OTHER_FORMAT = "this is printed as Fortran, C or optimised code; print it in FORM's normal format"

_COMMENT = re.compile(rf'"[^"\n]*"|(?P<cell>{_CELL_ERROR})|\(\*|#.*|%.*|//.*|\*(?<![^\n]\*).*')
_COMMENT_BRACKET = re.compile(r"\(\*|\*\)")
_CONTINUATION = re.compile(r"\\(?<=\w\\) *\n +(?=\w)|\\ *\n")
_BETWEEN = re.compile(r"[\s,;]*")
_INTEGERS = r"[-+]?\d+(?:\s*,\s*[-+]?\d+)*+\s*[}\]]"
_OPENING = r"(?:[{\[]|List\[)\s*"
_START = with_possessive_groups(
    rf"(?P<indices>{_OPENING}(?:{_INTEGERS}|\d+\s*,\s*{_OPENING}{_INTEGERS}\s*[}}\]]))"
    rf'|(?P<list>\{{|List\[|\[(?=\s*["\[]))|"(?P<quoted>[^"\n]*)"(?=[ \t]*(?:[,;\]}}]|$))'
    r'|(?P<bullet>- +(?=\[\s*[-+]?\d+\s*[,\]]|"))|(?P<ruler>(?:[-=_~]{3,}+|(?:```|~~~)\w*+) *$)'
    r"|(?P<row>-?[\d.]++(?:[ \t]*+[,;][ \t]*+\S|[ \t]++-?\d)[^\n()\[\]{}*/^]{0,300}+$)"
    rf"|(?![\w\[]++[(\[] *-?\d+ *,)(?P<name>{NAME})[ \t]*:?=(?!=)\s*|",
    re.MULTILINE,
)
_RUN = with_possessive_groups(r"(?:[^()\[\]{},;=>\n]++|" + bracket_pattern(5, r"\n") + ")*+")
_NEXT_LINE = with_possessive_groups(r"(?:[^\S\n]*+\n)*+([^\S\n]*+)(.?)")
_SIGNED_LINE = re.compile(r"\s*+(?:;|([-+])(?!--| +\[)[^\n]*)")
_DECIMAL_COMMA = re.compile(r"(?<![\w^.])(?<!\^-)(?<!\*\*)\d+,\d")
_NOT_THE_EXPRESSION = re.compile(r"\((?: *\d+ (terms?) *\)|(?<=\bpow\())|_(?<=[kpql\d]_)[kpql]\d*\b")
_LINES_WHEN_IN_DOUBT = 20


def row_of_indices(row: Piece) -> Piece:
    cells = normalised(row.text).replace(",", " ").replace(";", " ").split()
    if not all(cell.removeprefix("-").isdecimal() for cell in cells):
        raise row.error("a row of indices holds integers and nothing else")
    return row.saying(f"[{','.join(cells)}]")


class PlainList:
    """With `single`, the text is meant as one expression, so a line that begins with a sign continues it.

    `source` is the file without its comments and continuations, and `text` is that in ASCII.
    """

    def __init__(self, file: Piece, options: ReadOptions, single: bool = False) -> None:
        self.file, self.options, self.single = file, options, single
        self.source, self.text = file, file.text
        self.found: list[Finding] = []
        self.comments: list[Skip] = []
        self.settings: Settings = {}
        self.has_begun = False
        self.open_lists: list[tuple[str, int]] = []
        # How far a search has already gone, so that none is made twice.
        self.unbalanced_until = self.unjoined_until = self.joined_until = self.next_equals = 0

    def read(self) -> list[Finding]:
        self.source = self.code()
        self.text = text = normalised(self.source.text)
        position = 0
        while (position := _BETWEEN.match(text, position).end()) < len(text):  # type: ignore[union-attr]
            position = self.statement(position) or self.title(position) or self.item(position)
        if self.open_lists:
            cause = f"the list is not closed with '{self.open_lists[-1][0]}'; is it cut off?"
            self.found.append(self.source.part(len(text.rstrip()) - 1).error(cause))
        self.check_bullets()
        return self.found

    def code(self) -> Piece:
        return self.uncommented().rewritten(_CONTINUATION, lambda _: "")

    def uncommented(self) -> Piece:
        text, parts, done, position, last = self.file.text, [], 0, 0, ""
        last_closing = text.rfind("*)")
        while match := _COMMENT.search(text, position):
            start, end = match.span()
            last = text[position:start].rstrip()[-1:] or last
            if match[0] == "(*":
                end = _end_of_comment(text, end) if start < last_closing else 0
                last_closing = last_closing if end else -1
            if not end or (match[0] != "(*" and not self.is_comment(match, last)):
                position = end if match[0][0] == '"' else start + 1
                last = text[position - 1]
                continue
            parts += [text[done:start], blank(text[start:end])]
            done = position = end
        return self.file._replace(text="".join([*parts, text[done:]])) if parts else self.file

    def is_comment(self, match: re.Match[str], last: str) -> bool:
        """`last` is the last character before it that is neither blank nor in a comment."""
        line, before = match[0], line_before(match.string, match.start())
        if line[0] == "*":
            return last != "\\" and not self.may_multiply(match, last)
        if line[0] == "/" and before:
            is_comment = match.string[match.start() - 1].isspace() and line[2:].lstrip()[:1].isalpha()
            return is_comment and self.skip_comment(match)
        return not (line[0] == '"' or (line[0] == "%" and before) or match["cell"])

    def may_multiply(self, match: re.Match[str], last: str) -> bool:
        """Whether a line that begins with * could as well be a factor of what stands above it."""
        rest, text = match[0][1:].strip(" ;"), match.string
        is_factor = rest[:1].isalnum() or rest[:1] == "(" or (rest[:1] in "-*" and rest[1:].isdecimal())
        if not is_factor or (" " in rest and is_prose(rest)):
            return False
        if not (last.isalnum() or last in (")", "]", "²")):
            return not (is_prose(rest) or self.skip_comment(match))
        above = line_before(text, match.start() - 1)
        following = _NEXT_LINE.match(text, match.end())[2]  # type: ignore[index]
        is_word = is_prose(rest) and match[0][1] == " "
        is_heading = following not in "+-*/;" and ";" not in match[0] and (not above or is_word or is_prose(above))
        return not (is_heading and self.skip_comment(match))

    def skip_comment(self, match: re.Match[str]) -> bool:
        """Report one that looks like part of a formula."""
        self.comments.append(Skip(self.file.part(*match.span()), "taken for a comment"))
        return True

    def skip(self, start: int, end: int, reason: str) -> int:
        self.found.append(Skip(self.source.part(start, end), reason))
        return end

    def set(self, **settings: Any) -> None:
        self.settings = {**self.settings, **settings}

    def add(self, piece: Piece, name: str | None = None) -> None:
        self.has_begun = True
        piece = piece.saying("0") if piece.text in ("(0)", "( 0)") else piece  # FORM's format for Mathematica
        if name and (match := _NOT_THE_EXPRESSION.search(piece.text)):
            cause = "Print[] shows only how many terms there are; use Print" if match[1] else OTHER_FORMAT
            self.found.append(piece.error(cause, match.span()))
        else:
            self.found.append(Entry(piece, name, self.settings))

    def end_of_line(self, position: int) -> int:
        end = self.text.find("\n", position)
        return len(self.text) if end < 0 else end

    def statement(self, start: int) -> int | None:
        """Read a statement of this kind of file, if one begins here, and give the place after it."""
        return None

    def title(self, start: int) -> int | None:
        """Words above the first entry, or a heading further down."""
        text = self.text
        *_, above, before = f"\n\n{text[max(start - 200, 0) : start]}".split("\n")
        if before.strip(",; \t") or self.open_lists:
            return None
        end = self.end_of_line(start)
        line, following = text[start:end].rstrip(",; \t"), _NEXT_LINE.match(text, end)[2]  # type: ignore[index]
        if self.has_begun and not line.endswith(":") and (above.strip(",; \t") or " " not in line):
            return None
        is_named = _START.match(text, start)["name"]  # type: ignore[index]
        if following in "*/^" or is_named or not is_prose(line):
            return None
        return self.skip(start, end, "a title")

    def item(self, start: int) -> int:
        """Read what begins here, and give the place after it."""
        if self.open_lists and self.text[start] == self.open_lists[-1][0]:
            return self.close_list(start + 1)
        match = _START.match(self.text, start)
        assert match is not None
        if match["list"]:
            self.open_lists.append((CLOSING[match[0][-1]], len(self.found)))
        elif match["quoted"]:
            self.add(self.source.part(*match.span("quoted")))
        elif match["row"] and not self.open_lists:
            row = self.source.part(*match.span())
            try:
                if line_before(self.text, start).endswith((",", ";")):
                    raise row.error("this row of indices begins with an empty cell, or after something else")
                self.add(row_of_indices(row))
            except InputError as error:
                self.found.append(error)
        elif match["name"]:
            return self.named(match)
        elif not (match["bullet"] or match["ruler"] or match["quoted"] == ""):
            return self.entry(start)
        return match.end()

    def close_list(self, position: int) -> int:
        _, first = self.open_lists.pop()
        following = _NEXT_LINE.match(self.text, position)
        assert following is not None
        if following[2] in ",;]}" or ("\n" in following[0] and following[2] not in "*/^"):
            return position
        _, end, _ = self.extent(position)
        cause = "this would act on all that stands in the brackets before it; write the entries out"
        self.found[first:] = [self.source.part(position, end).error(cause)]
        return end

    def named(self, naming: re.Match[str]) -> int:
        """`F = ...;`, over any number of lines. Without the semicolon it ends as other entries do."""
        text, start, name = self.text, naming.end(), naming["name"]
        value = _START.match(text, start)
        assert value is not None
        if start == len(text) or text[start] == ";" or (value["name"] and "\n" in naming[0]):
            self.found.append(self.source.part(*naming.span()).error(f"nothing follows {name} =; is it cut off?"))
        elif value["name"] or value["list"]:
            self.skip(*naming.span(), "a name")
        else:
            if self.next_equals < start:
                self.next_equals = text.find("=", start) % (len(text) + 1)
            is_closed = text.find(";", start, self.next_equals) >= 0
            if is_closed or "\n" not in naming[0] or not text.endswith("   ", 0, naming.start()):
                return self.statement(start) or self.entry(start, name, is_closed)
            cause = f"{name} does not end with ';'; is it cut off?"
            self.found.append(self.source.part(*naming.span("name")).error(cause))
            return self.extent(start, True)[1]
        return start

    def entry(self, start: int, name: str | None = None, is_closed: bool = False) -> int:
        """Of a rule, the entry is the left side."""
        arrow, end, fault = self.extent(start, is_closed)
        piece = self.source.part(start, arrow or end)
        if self.text[end : end + 1] == "," and not self.open_lists:
            last = _DECIMAL_COMMA.search(self.text, max(start, end - 30), end + 2)
            if last and last.end() == end + 2:
                end = self.extent(end + 1)[1]
                fault = self.source.error("a decimal comma? Write a fraction, or a blank after the comma", last.span())
        if fault:
            self.has_begun = True
            self.found.append(fault)
            return end
        self.add(piece, name)
        return self.skip(arrow, end, "the right side of a rule") if arrow else end

    def extent(self, start: int, is_closed: bool = False) -> tuple[int | None, int, InputError | None]:
        """The arrow, if this is a rule, the end, and a doubt about where it is. If `is_closed`, a semicolon follows."""
        text, position = self.text, start
        closing = self.open_lists[-1][0] if self.open_lists else None
        opened: list[str] = []
        arrow = first_break = fault = None
        breaks = 0
        while True:
            position = _RUN.match(text, position).end()  # type: ignore[union-attr]
            mark = text[position : position + 1]
            if mark == "\n":
                following = _NEXT_LINE.match(text, position)
                assert following is not None
                if opened and not is_closed:
                    first_break, breaks = first_break or position, breaks + 1
                if start < self.unbalanced_until and breaks > _LINES_WHEN_IN_DOUBT:
                    break
                if is_closed and opened and text.endswith(";", 0, position):
                    break
                if not self.continues(start, position, following, bool(opened), is_closed):
                    break
                position = following.end(1)
                if following[2] == "*" and not following[1] and not self.single and self.options.kind != "list":
                    fault = self.source.error(COMMENT_OR_FACTOR, following.span(2))
                continue
            if mark in CLOSING:
                opened.append(CLOSING[mark])
            elif not mark or (not opened and mark in (",", ";", closing)):
                break
            elif mark in ")]}" and opened:
                if mark != opened[-1] and first_break:
                    break
                opened.pop()
                first_break = first_break if opened else None
            elif (
                not opened and not arrow and position > start + 1 and text[position - 1 : position + 1] in ("->", ":>")
            ):
                is_applied = "/." in text[start:position]
                arrow = None if is_applied else position - 1
            position += 1
        if opened and first_break:
            self.unbalanced_until = max(self.unbalanced_until, position)
            position = first_break
        return arrow, position, fault

    def continues(self, start: int, end: int, following: re.Match[str], in_brackets: bool, is_closed: bool) -> bool:
        """Whether the entry goes on after the line that ends here."""
        text, first = self.text, following[2]
        if not first:
            return False
        if is_closed and (in_brackets or first in "+-;"):
            return True
        last = text[max(start, end - 200) : end].rstrip()[-1:]
        if first in "*/^)]}" or (self.open_lists and not in_brackets and last not in ")]}"):
            return first != "}" or in_brackets
        if last in "+-*/^>":
            return not _START.match(text, following.start(2))["name"]  # type: ignore[index]
        if in_brackets:
            return first in "+-,.;" or last in ",.;([{" or self.is_indented(start, following)
        if self.open_lists or last == "." or is_closed:
            return (first in "+-" and last != ".") or self.is_indented(start, following)
        if first in "+-":
            # A stray blank before -1/(k^2+m^2) must not add it to the integral above.
            like_a_term = text[following.end() : following.end() + 1] == " " or text.find("\n", start, end) >= 0
            return self.single or (like_a_term and self.is_indented(start, following)) or self.is_sum(end)
        return False

    def is_indented(self, start: int, following: re.Match[str]) -> bool:
        """Whether the next line begins to the right of the line on which the entry begins."""
        if not following[1]:
            return False
        own = _NEXT_LINE.match(self.text, self.text.rfind("\n", 0, start) + 1)
        return own is not None and len(following[1]) > len(own[1])

    def is_sum(self, position: int) -> bool:
        """Whether the signed lines from here on are terms: one begins with +, or a semicolon ends the last."""
        if position >= max(self.unjoined_until, self.joined_until):
            end, is_sum, is_last = position, False, False
            while not is_last and (match := _SIGNED_LINE.match(self.text, end)):
                end, is_last = match.end(), match[0].rstrip().endswith(";")
                is_sum = is_sum or is_last or match[1] == "+"
            self.joined_until, self.unjoined_until = (end, 0) if is_sum else (0, end)
        return position < self.joined_until

    def check_bullets(self) -> None:
        entries = [each for each in self.found if isinstance(each, Entry)]
        if len(entries) < 2 or self.options.kind or self.options.one_sum:
            return
        if all(entry.piece.text.startswith("- ") and not entry.name for entry in entries):
            cause = "every line begins with '- ', which marks an item in YAML and is a minus sign in a list"
            raise entries[0].piece.error(f"{cause}; say which with the kind option", (0, 1))


def _end_of_comment(text: str, position: int) -> int:
    depth = 1
    for bracket in _COMMENT_BRACKET.finditer(text, position):
        depth += 1 if bracket[0] == "(*" else -1
        if not depth:
            return bracket.end()
    return 0
