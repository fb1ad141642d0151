"""Regular expressions that match alike in every Python that Bubbles supports."""

import re

_END_OF_POSSESSIVE_GROUP = re.compile(r"(?<!\\)(?=\)[*+]\+)")


def with_possessive_groups(pattern: str, flags: int = 0) -> re.Pattern[str]:
    """Compile a pattern that has (...)*+ or (...)++ in it.

    Early releases of Python 3.11, Debian 12's among them, go on from wherever the group's last, failed try had got to.
    One more alternative, which never matches, takes them back to where that try began.
    """
    return re.compile(_END_OF_POSSESSIVE_GROUP.sub("|(?!)", pattern), flags)
