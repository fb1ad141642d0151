"""What FORM prints. Its listing is indented by four blanks, and the name of an expression by three."""

import re

from reductions.errors import InputError
from reductions.notation.files.findings import Finding
from reductions.notation.files.form import ROLES, FormProgram
from reductions.notation.files.pieces import Piece
from reductions.notation.files.plain import NAME, OTHER_FORMAT
from reductions.notation.files.prose import INTEGRAL
from reductions.notation.syntax.patterns import with_possessive_groups

_BANNER = r"[ \t]*+(?:T|Par)?FORM (?:\d+\.\d.*(?:\d{4}|bits)|by J\.|version \d).*"
_STATISTICS = r"W?Time = +[\d.]+ sec .*(?:\n.*(?:Terms \w+|Bytes used).*= *\d+.*)*+| +[\d.]+s +\d+>.*"
_LAST_LINE = r" *+[\d.]+ sec (?:\+ [\d.]+ sec:|out of)(?:[ \d.]|sec|out|of|\n(?= *[\d.so]))*+"
_FAILURE = r"Program terminating.*|\S+ Line \d+ [-=]{2}> (?!Warning).*"
_SIGN = with_possessive_groups(
    rf"^(?:{_BANNER}|{_STATISTICS}|{_LAST_LINE}|{_FAILURE}|~~~\w* .*|~~~.*\n+   {NAME} ?=.*)$", re.MULTILINE
)
_PART = with_possessive_groups(
    rf"^(?:(?P<banner>{_BANNER})|(?P<statistics>{_STATISTICS}| +(?:Thread|Master|Process) .*)|(?P<end>{_LAST_LINE})"
    rf"|(?P<failure>{_FAILURE})|(?P<message>~~~.*|\S+ Line \d+ --> .*)"
    rf"|(?P<code>(?<=\n\n) {{6}}{NAME} ?=.*| {{3,4}}Z\d+_ ?=.*| {{5}}& .*)"
    rf"| {{0,3}}(?P<name>{NAME}) ?=(?P<value>[^;=]*+);|   (?P<unfinished>{NAME}) ?="
    r"|(?P<listing>    .*(?:\n    .*)*+)|(?P<other>.+))",
    re.MULTILINE,
)
_REASONS = {"banner": "FORM's banner", "statistics": "statistics", "end": "statistics", "message": "a message"}
_WRAPPING = re.compile(r"\\\n *|\n(?<=[\w.\]]\n) *(?=[\w.(\[])")
_LISTING_WIDTH = 84


def is_log(text: str) -> bool:
    return any(mark in text for mark in ("FORM ", " sec", "-->", "==>", "~~~")) and bool(_SIGN.search(text))


class FormLog(FormProgram):
    """The listing has run already. Only what it declares still matters."""

    def read(self) -> list[Finding]:
        text, is_running, printed = self.text, False, set[str]()
        for match in _PART.finditer(text):
            part, piece = match.lastgroup, self.file.part(*match.span())
            if part == "failure":
                raise piece.error("this run of FORM failed, so what it printed may be incomplete")
            if part == "code":
                raise piece.error(OTHER_FORMAT)
            if part in ("banner", "end"):
                is_running = part == "banner"
                printed.clear()
            if part == "value":
                if match["name"] in printed and self.options.one_sum:
                    raise self.file.error("this is printed again, so the sum would count it twice", match.span("name"))
                printed.add(match["name"])
                self.expression(match)
            elif part == "unfinished":
                raise piece.error(f"{match[part]} does not end with ';'; is it cut off?")
            elif part in _REASONS:
                self.skip(*match.span(), _REASONS[part])
            elif piece.text[:1] in tuple("+-(") or (part == "other" and INTEGRAL.search(piece.text[:500])):
                self.found.append(piece.error("this is not part of an expression that is printed as `F = ...;`"))
            elif piece.text:
                self.skip(*match.span(), "the listing" if part == "listing" else "a message")
                self.note_declarations(match["listing"] or "")
        last = self.file.part(text.rstrip().rfind("\n") + 1)
        if not self.has_begun:
            raise InputError("this log of FORM prints no expression")
        if is_running and not self.options.kind and "finalstats" not in text.lower():
            cause = "the log lacks FORM's last line, with the time; if it is not cut off, say so with the kind option"
            self.found.append(last.error(cause))
        return self.declared()

    def note_declarations(self, listing: str) -> None:
        lines = "".join(line[4:] + "\n" * (len(line) != _LISTING_WIDTH) for line in listing.split("\n")).split("\n")
        for statement in " ".join(line for line in lines if line.lstrip()[:1] not in "*#.").split(";")[:-1]:
            keyword, _, rest = statement.strip().partition(" ")
            if (role := ROLES.get(keyword.lower())) and "`" not in rest:
                self.is_known(keyword.lower(), role, Piece(rest.strip()))

    def expression(self, match: re.Match[str]) -> None:
        self.add(self.file.part(*match.span("value")).rewritten(_WRAPPING, lambda _: ""), match["name"])
        if (rest := self.file.part(match.end(), self.end_of_line(match.end()))).text:
            raise rest.error("FORM prints nothing after the ';' of an expression")
