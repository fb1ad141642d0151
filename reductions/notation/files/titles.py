"""A first line of words above the formulas, or of column names above rows of indices."""

import re

from reductions.notation.files.comments import blank

_FIRST_LINE = re.compile(r"\s*+([^\n]*+)\n\s*+(?=\S)")
_WORD = re.compile(r"(?<![\w.])[^\W\d_]{4,}+(?![\w(\[.]\w|[\w(\[])")
_FORMULA = re.compile(r"[\^\[\]{}*²]|/ *\(|1/[^\W\d]|/[^\W\d][0-9]|s[1-6]m|\w\(-?[0-9]+[,)]")
_COLUMN_NAME = re.compile(r'[^\s,;"]+')
_DEFINITION = re.compile(r"(?:\w+ +)?\w+ *=|(?:[Ff]amily +)?\w+: *$|[Ss]ign *:")


def without_title(text: str) -> str:
    match = _FIRST_LINE.match(text)
    line = match[1] if match else ""
    if match and len(line) <= 500 and (_is_prose(line) or _names_columns(line)):
        return blank(text[: match.end(1)]) + text[match.end(1) :]
    return text


def _is_prose(line: str) -> bool:
    balanced = line.count("(") == line.count(")")
    return balanced and bool(_WORD.search(line)) and not _FORMULA.search(line) and not _DEFINITION.match(line)


def _names_columns(line: str) -> bool:
    """n1, n2, n3, and only in this order: the indices are not rearranged."""
    names = _COLUMN_NAME.findall(line)
    stem = names[0].removesuffix("1") if len(names) > 1 else ""
    return stem in ("a", "i", "n", "nu") and names == [f"{stem}{number}" for number in range(1, len(names) + 1)]
