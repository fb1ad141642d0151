"""Cuts text into lines of tokens. Each language names its own tokens, which are tried before the common ones."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from reductions.notation.files.findings import Skip
from reductions.notation.files.passages import CLOSING, Passage, blank
from reductions.notation.files.prose import is_prose
from reductions.notation.syntax.characters import normalised
from reductions.notation.syntax.patterns import with_possessive_groups

_REMARKS = {"aside": "taken for a comment", "prompt": "a prompt", "load": "set-up", "idle": "changes nothing"}
"""The kinds of token that are reported and then dropped, as comments are."""

_INTEGERS = r"[-+]?\d++(?:\s*,\s*[-+]?\d++)*+\s*[}\]]"
_OPENING = r"(?:[{\[]|List\[)\s*"
_CONTINUATION = re.compile(r"\\(?<=\w\\) *\n +(?=\w)|\\ *\n")
_BREAK_AT_AN_OPERATOR = r"\n(?<=[-+*/^(]\n) {6,}+(?=[\w(])|\n {6,}+(?=[-+*/^)])"


def _brackets(depth: int) -> str:
    """Return a pattern for brackets that close in the same line, around nothing but a formula."""
    inner = f"|{_brackets(depth - 1)}" if depth > 1 else ""
    return rf'(?:\((?!\*)|[\[{{])(?:[^()\[\]{{}}\n"#%]++{inner})*+[)\]}}]'


def _printed_brackets(depth: int) -> str:
    """Return a pattern for round brackets around a plain formula that FORM has broken into lines."""
    inner = f"|{_printed_brackets(depth - 1)}" if depth > 1 else ""
    return rf"\((?!\*)(?:[-+*^., \w]++|/(?!/)|{_BREAK_AT_AN_OPERATOR}{inner})*+\)"


_BRACKETS = f"{_brackets(5)}|{_printed_brackets(5)}"
_RUN = rf'(?:[^()\[\]{{}},;=\n"#%/\\:→-]++|{_BRACKETS}|/(?!/)|-(?!>)|:(?![=>])|\\(?! *\n|\[Rule))++'
_COMMON = {
    "break": r"\n\s*",
    "space": r"[^\S\n]+|\\ *\n",
    "cell": r"#(?:[^\Wa-z]|[/¡¿])+[!?]|#N/?[AVD]\b|#+(?=[,;\t] *-?\d)",
    "comment": r"#.*|(?:[-=_~]{3,}+|(?:```|~~~)\w*+) *$",
    "block": r"\(\*",
    "margin": r"%.*|//.*",
    "star": r"^\*.*",
    "string": r'"[^"\n]*"|' + r"'[^'\n]*'(?= *(?:[,\])]|$))",
    "separator": r"[,;]",
    "equals": r":?=(?!=)",
    "arrow": r"[-:]>|→|\\\[Rule(?:Delayed)?\]",
    "row": r"-?\d++(?:(?:[ \t]*+[,;][ \t]*+|[ \t]++)-?\d++){1,60}(?=[ \t,;]*+(?:$|#|//|\(\*))",
    "indices": rf"{_OPENING}(?:{_INTEGERS}|\d++\s*,\s*{_OPENING}{_INTEGERS}\s*[}}\]])",
    "list": r"""\{|List\[|\[(?=\s*["'\[]|\s*\(\s*-?\d+\s*,)|\((?=\s*\(\s*-?\d+\s*,)""",
    "wrapper": r"(?:np\.|numpy\.)?array\((?=\[\[)",
    # The terms of a long sum, as FORM indents them, make one run.
    "run": rf'[-+] {_RUN}(?:\n {{6,}}[-+] (?![\["]){_RUN})*+|{_RUN}',
    "open": r"[(\[]",
    "close": r"[)\]}]",
    "other": r"==|.",
}


@cache
def pattern_of(**own: str) -> re.Pattern[str]:
    tokens = {**own, **{kind: pattern for kind, pattern in _COMMON.items() if kind not in own}}
    return with_possessive_groups("|".join(f"(?P<{kind}>{each})" for kind, each in tokens.items()), re.MULTILINE)


class Lexeme(NamedTuple):
    """A piece of text, such as a run, which is a stretch of formula.

    Brackets that are not part of one make a token whose `text` is just their ends.
    """

    kind: str
    text: str
    start: int
    end: int
    inner: Sequence["Lexeme"] = ()


class CodeLine(NamedTuple):
    tokens: list[Lexeme]
    indent: int
    follows_blank: bool


def lines_of(tokens: Sequence[Lexeme]) -> list[CodeLine]:
    """Return the lines that are not empty."""
    lines, gap = list[CodeLine](), "\n\n"
    for token in tokens:
        if token.kind == "break":
            gap = token.text
        elif gap:
            lines.append(CodeLine([token], len(gap) - gap.rfind("\n") - 1, gap.count("\n") > 1))
            gap = ""
        else:
            lines[-1].tokens.append(token)
    return lines


class Code:
    """A file in one `language`, which has the pattern of each token of its own.

    `source` has blanks in the place of its comments. Unless `stars_multiply`, any line with * first is one.
    """

    def __init__(self, file: Passage, language: Mapping[str, str] = {}, stars_multiply: bool = True) -> None:
        self.file, self.stars_multiply = file, stars_multiply
        self.comments: list[Lexeme] = []
        self.remarks: list[Skip] = []
        self.lines = lines_of(_grouped(self.tokens(normalised(file.text), pattern_of(**language))))
        parts, done = [], 0
        for comment in self.comments:
            parts += [file.text[done : comment.start], blank(comment.text)]
            done = comment.end
        self.source = file._replace(text="".join([*parts, file.text[done:]]))

    def passage(self, tokens: Sequence[Lexeme]) -> Passage:
        passage = self.source.part(tokens[0].start, tokens[-1].end)
        return passage.rewritten(_CONTINUATION, lambda _: "") if "\\" in passage.text else passage

    def tokens(self, text: str, pattern: re.Pattern[str]) -> list[Lexeme]:
        position = len(text) - len(text.lstrip())
        tokens, last_closing = [Lexeme("break", f"\n\n{text[:position]}", 0, position)], text.rfind("*)")
        while match := pattern.match(text, position):
            kind, end = match.lastgroup or "", match.end()
            if kind == "run" or (kind == "break" and tokens[-1].kind != "break"):  # Nearly all are.
                tokens.append(Lexeme(kind, match[0], position, end))
                position = end
                continue
            if kind == "block":
                end = _end_of_comment(text, end) if position < last_closing else 0
                kind, end, last_closing = ("comment", end, last_closing) if end else ("open", position + 1, 0)
            elif kind == "margin":
                is_aside = text[position - 1].isspace() and match[0].lstrip("%/ ")[:1].isalpha()
                kind = "comment" if tokens[-1].kind == "break" else "aside" if is_aside else "other"
            elif kind == "star":
                kind = self.role_of_star(match[0], tokens)
            elif kind == "row" and tokens[-1].kind != "break":
                kind, end = "run", position + len(match[0].partition(",")[0].partition(";")[0])
            if kind in ("other", "star") and text[position] != "=":
                end = position + 1
            token, position = Lexeme(kind, text[position:end], position, end), end
            if kind == "comment" or kind in _REMARKS:
                self.comments.append(token)
                self.remarks += [Skip(self.file.part(token.start, end), _REMARKS[kind])] if kind in _REMARKS else []
            elif kind == "break":
                tokens[-1] = token._replace(text="\n" * (tokens[-1].text.count("\n") > 1) + token.text)
            elif kind != "space":
                tokens.append(token)
        return tokens

    def role_of_star(self, line: str, before: list[Lexeme]) -> str:
        """Return the kind of a line that begins with *. It stays a `star` if it could be a factor of the line above."""
        rest, gap, above = line[1:].strip(" ;"), before[-1], before[max(len(before) - 2, 0)]
        if gap.kind != "break":
            return "other"
        is_formula = rest[:1].isalnum() or rest[:1] == "(" or (rest[:1] in "-*" and rest[1:].isdecimal())
        is_words = is_prose(rest) and (" " in rest or (line[1] == " " and ";" not in line))
        last = above.text.rstrip()[-1:]
        follows_factor = above.kind in ("run", "close", "indices") and (last.isalnum() or last in ")]")
        if last == "*" and is_formula and not is_words and self.stars_multiply and gap.text.count("\n") == 1:
            return "star"
        if not is_formula or (is_words and (" " in rest or not follows_factor)):
            return "comment"
        is_apart = is_words or gap.text.count("\n") > 1 or is_prose(above.text)
        return "star" if self.stars_multiply and follows_factor and (";" in line or not is_apart) else "aside"


def _end_of_comment(text: str, position: int) -> int:
    """Return the end of a (* comment *), which may hold others, or 0 if it has none."""
    depth = 1
    while depth and (closing := text.find("*)", position)) >= 0:
        depth += text.count("(*", position, closing) - 1
        position = closing + 2
    return 0 if depth else position


def _grouped(tokens: list[Lexeme]) -> list[Lexeme]:
    """Make one token of each pair of brackets and what it holds. A bracket without a partner costs only its line."""
    levels: list[list[Lexeme]] = [[]]
    indents, lists, indent = [0], 0, 0

    def give_up(depth: int) -> None:
        loose = [_loosened(level) for level in levels[depth:]]
        del levels[depth:], indents[depth:]
        levels[-1] += [token for level in loose for token in level]

    for number, token in enumerate(tokens):
        if token.kind in ("list", "wrapper", "open"):
            lists += token.kind != "open" and lists == len(levels) - 1
            levels.append([token])
            indents.append(indent)
            continue
        if token.kind == "break":
            indent = len(token.text) - token.text.rfind("\n") - 1
            if len(levels) > lists + 1 and not _goes_on(tokens[number - 1 : number + 2], indent > indents[lists + 1]):
                give_up(lists + 1)
        elif token.kind == "close":
            if (
                lists
                and token.text != CLOSING[levels[-1][0].text[-1]]
                and token.text == CLOSING[levels[lists][0].text[-1]]
            ):
                give_up(lists + 1)
            if len(levels) > 1:
                opening, *inner = levels.pop()
                indents.pop()
                kind = "list" if lists == len(levels) and token.text == CLOSING[opening.text[-1]] else "group"
                token = Lexeme(kind, opening.text + token.text, opening.start, token.end, inner)
                lists = min(lists, len(levels) - 1)
        levels[-1].append(token)
    give_up(lists + 1)
    while len(levels) > 1:
        opening, *inner = levels.pop()
        levels[-1].append(Lexeme("unclosed", opening.text, opening.start, tokens[-1].end, inner))
    return levels[0]


def _goes_on(around: list[Lexeme], is_indented: bool) -> bool:
    """Whether a bracket stays open over this break."""
    last, first = around[0].text.rstrip()[-1:], around[-1].text[0]
    return is_indented or last in "+-*/^.,;([{>=" or first in "+-*/^.,;)]}" or (last == "]" and first.isupper())


def _loosened(tokens: list[Lexeme]) -> Iterator[Lexeme]:
    """Turn the rest of the line of a bracket that is never closed into one bad entry."""
    is_first_line = True
    for token in tokens:
        is_first_line = is_first_line and token.kind != "break"
        yield token._replace(kind="other") if is_first_line else token
