"""Takes comments and line continuations out of a text, and leaves every line its number."""

import re

from reductions.notation.syntax.patterns import with_possessive_groups

_NOT_LINE_END = re.compile(r"[^\n]")
_COMMENT = re.compile(r"\(\*|#[^\n]*|//(?<!\S//)(?= *[A-Za-z])[^\n]*|^[ \t]*(?:%|//)[^\n]*|^\*[^\n]*", re.MULTILINE)
_HAS_COMMENT = ("(*", "#", "//", "%", "\n*")
_COMMENT_BRACKET = re.compile(r"\(\*|\*\)")
_FACTOR = re.compile(r"\* *(?:[\w.]*[(\[]|\w+[.^/*][-\w(])")
_WORDS = re.compile(r"[^\W\d_]{3} +[^\W\d_]{2}")
_CONTINUATION = re.compile(r"(?<=\w)\\ *\n +(?=\w)|\\ *\n")
_CONTINUED_LINES = with_possessive_groups(r"\\ *\n(?:[^\n]*\\ *\n)*+[^\n]*")


def blank(text: str) -> str:
    return _NOT_LINE_END.sub(" ", text) if "\n" in text else " " * len(text)


def without_comments(text: str) -> str:
    """Those of Mathematica, FORM, YAML, C++ and LaTeX. Blanks take their place."""
    if not text.startswith("*") and not any(mark in text for mark in _HAS_COMMENT):
        return text
    parts, done, position = [], 0, 0
    is_form, last_closing = ";" in text, text.rfind("*)")
    while match := _COMMENT.search(text, position):
        start, position = match.span()
        if match[0] == "(*":
            if start > last_closing or (end := _end_of_comment(text, position)) is None:
                last_closing = -1
                continue
            position = end
        elif not is_form and _may_be_factor(text, match, done):
            continue
        parts += [text[done:start], blank(text[start:position])]
        done = position
    return "".join([*parts, text[done:]])


def _end_of_comment(text: str, position: int) -> int | None:
    depth = 1
    for bracket in _COMMENT_BRACKET.finditer(text, position):
        depth += 1 if bracket[0] == "(*" else -1
        if not depth:
            return bracket.end()
    return None


def _may_be_factor(text: str, match: re.Match[str], after_last_comment: int) -> bool:
    """Whether a line that begins with * could as well continue the line above it."""
    above = max(text.rfind("\n", 0, max(match.start() - 1, 0)) + 1, after_last_comment)
    return bool(_FACTOR.match(match[0]) and not _WORDS.search(match[0]) and text[above : match.start()].strip())


def without_continuations(text: str) -> str:
    """Joins a line that ends with a backslash to the next. FORM indents the rest of a long number."""
    if "\\" not in text:
        return text
    return _CONTINUED_LINES.sub(_joined, text)


def _joined(match: re.Match[str]) -> str:
    before = match.string[max(match.start() - 1, 0) : match.start()]
    return _CONTINUATION.sub("", before + match[0])[len(before) :] + "\n" * match[0].count("\n")
