"""The output of a FORM run, of which only the printed expressions are to be read."""

import re

from reductions.notation.files.comments import blank

_BANNER = re.compile(r"\s*(?:T|Par)?FORM [0-9]")
_STATISTICS = re.compile(r"\s+[0-9.]+ sec +Generated terms")
_PRINTED = re.compile(r"\n   (?:\w+|\[[^\]\n]*\]) ?=[^;]*;?")


def printed_expressions(text: str) -> str:
    """Blanks take the place of the banner, the listing, messages and statistics. Other text is returned as it is."""
    time = text.find("Time =")
    if not _BANNER.match(text) and (time < 0 or not _STATISTICS.match(text, time + len("Time ="))):
        return text
    parts, done = [], 0
    for match in _PRINTED.finditer("\n" + text):
        start = match.start()
        parts += [blank(text[done:start]), match[0][1:]]
        done = match.end() - 1
    return "".join([*parts, blank(text[done:])]) if parts else text
