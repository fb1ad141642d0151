"""The characters that people and programs write in place of plain ASCII."""

import re

from reductions.notation.syntax.patterns import with_possessive_groups

_RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"

# One character for one, so that positions stay true.
_PLAIN = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣", "-")
    | dict.fromkeys("×·⋅∙•∗", "*")
    | dict.fromkeys("÷∕⁄", "/")
    | dict.fromkeys("\u200b\u200c\u200d\u2060\ufeff\u00ad\u2062", " ")
    | dict.fromkeys("“”„", '"')
    | {"ˆ": "^", "µ": "μ", "ϵ": "ε"}
    | {chr(0x2080 + digit): str(digit) for digit in range(10)}
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}
)
_LOWERED = str.maketrans(_RAISED_DIGITS + "⁻⁺", "0123456789-+")
_MATHEMATICA_LETTERS = {"Epsilon": "ε", "CurlyEpsilon": "ε", "Mu": "μ", "Xi": "ξ", "ScriptL": "ℓ"}
_MATHEMATICA_LETTER = re.compile(r"\\\[([A-Za-z]+)\]")

SUPERSCRIPT = re.compile(f"[⁻⁺]?[{_RAISED_DIGITS}]{{1,9}}")
NAME = with_possessive_groups(
    rf"(?:[A-Za-z][A-Za-z0-9_]*+(?:`|::(?:\{{[\w,]*+\}}::)?))*+(?![\d_])(?:_\{{[0-9]+\}}|[^\W{_RAISED_DIGITS}]|\\\[[A-Za-z]+\])++"
)
"""With Mathematica's contexts and named letters, Symbolica's namespaces and LaTeX's subscripts."""


def normalised(text: str) -> str:
    return text if text.isascii() else text.translate(_PLAIN)


def superscript_value(text: str) -> int:
    return int(text.translate(_LOWERED))


def plain_name(text: str) -> str:
    if text.isalnum():
        return text
    name = text.rpartition("`")[2].rpartition("::")[2].replace("{", "").replace("}", "")
    return _MATHEMATICA_LETTER.sub(lambda match: _MATHEMATICA_LETTERS.get(match[1], match[1]), name)
