"""A FORM program. Its expressions are read as they are defined, so nothing in it may change them."""

import re
from collections.abc import Iterator
from functools import cached_property

from reductions.notation.files.findings import Entry, Finding
from reductions.notation.files.pieces import Piece, line_before, unclosed, words
from reductions.notation.files.plain import COMMENT_OR_FACTOR, NAME, PlainList
from reductions.notation.files.prose import INTEGRAL, is_prose
from reductions.notation.reading import Declared, ReadOptions
from reductions.notation.syntax.patterns import with_possessive_groups

_MOST_SUBSTITUTED = 1_000_000
_ABBREVIATED = {
    "symbols": "symbols",
    "vectors": "vectors",
    "indices indexes": "indices",
    "cfunctions commuting ctensors tensors": "commuting",
    "functions nfunctions ntensors": "noncommuting",
    "brackets abrackets antibrackets print nprint format write nwrite save unittrace": "output",
    "dimension": "dimension",
    "local global lfactorized gfactorized": "definition",
    "identify idnew idold also": "rule",
}
_WRITTEN_OUT = {
    "on off keep moduleoption inparallel notinparallel processbucketsize threadbucketsize funpowers delete set "
    "factorize unfactorize nfactorize nunfactorize printtable sort skip nskip table ctable": "output",
    "hide nhide unhide nunhide drop ndrop pushhide pophide": "activity",
    "auto autodeclare": "auto",
    "polyfun polyratfun": "polyfun",
    "fill": "rule",
}
ROLES = {
    name[:length]: role
    for names, role in reversed(_ABBREVIATED.items())
    for name in names.split()
    for length in range(1, len(name) + 1)
} | {name: role for names, role in _WRITTEN_OUT.items() for name in names.split()}
"""What a keyword is for. Of two with the same abbreviation, the first wins."""

_DECLARATIONS = ("symbols", "vectors", "indices", "commuting", "noncommuting")
_QUIET_INSTRUCTIONS = {"-", "+", ":", "$", "message", "write", "printtimes", "show", "create", "append", "close"}
_INSTRUCTION = (
    r"#(?:[-+] *$|:[A-Za-z]|\$\w+ *=| *(?:include[-+]? +\S+ *(?:#.*)?$|call +\w+ *(?:[(;]|$)|do +\$?\w+ *="
    r"""|if(?:n?def)? *[`("]|(?:re)?define +\w+ *(?:["(]|\S*$)|(?:end)?procedure(?: +\w+ *(?:\(.*\))?)? *$))"""
)
_OTHER_INSTRUCTION = (
    r"#(?:message|write|(?:call|include|if\w*|else\w*|end\w*|do|(?:re|un)?define|switch|case|system|pipe|terminate|"
    r"external|\w+external|exchange|inside|commentchar|optimize|show|printtimes|create|append|close|remove)"
    r"(?![ ,]+[a-z]+ [a-z]+)\b|:)"
)
_PREPROCESSOR = re.compile(f"{_INSTRUCTION}|{_OTHER_INSTRUCTION}", re.IGNORECASE | re.MULTILINE)
_PACKAGES = {"matad-ng.hh", "fmft.hh"}
_EVALUATIONS = {"fmft", "FromAuxTopo", "exp4d", "submi", "subSimple", "subvalues", "GammaArgToOne"}
_DECLARED = (
    r"(?:<?[^\W\d]\w*+>?|\d+(?=\s*$)|\[[^\]\n]*\]|\.\.\.)"
    r"(?:#\w)?(?:\((?:[a-z]+|[-+\d ]*:[-+\d ]*)\))?(?: *= *\w+(?::\S+)?)?"
)
_DECLARED_NAMES = re.compile(rf"(?:[\s,]+{_DECLARED})+\s*", re.IGNORECASE)
_SIGN = re.compile(
    rf"^[ \t]*+(?:\.(?:sort|end|store|global)\b|{_INSTRUCTION}|(?:l|g|local|global)[ \t,]+{NAME}\s*="
    r"|(?:id|identify|fill|also)[ \t]+[^\s;=][^;=\n]*=|multiply\b.*;"
    r"|(?:print|format|(?:un)?hide|drop)\b(?!\[[^\]])[^\n;(/^]*;"
    r"|(?P<keyword>[a-z]{1,12}+)(?P<names>[ \t,+](?:[^;/^*\n]|(?<=,)\n){1,2000});)",
    re.IGNORECASE | re.MULTILINE,
)
_KEYWORD = re.compile(r"([A-Za-z]\w*+)(?=[\s,;+-]|\[\])|\.[A-Za-z]+|[#*$]")
_DEFINITION = re.compile(rf"\b[LGlg][a-zA-Z]{{0,20}}+[\s,]++({NAME})\s*=")
_RULE = re.compile(r"(?:[^=]{0,2000}=[^;]*)?")
_STATEMENT = with_possessive_groups(r'(?:"[^"\n]*"\s*|,\s*|[^;\n]|\n(?=[ \t]*(?:[,;"]|[a-zA-Z]\w*[ \t]*[,;\n])))*+')
"""Without its semicolon, it stops at a line that is no list of names."""

_RANGE = re.compile(r"<?([A-Za-z]+)(\d{1,3})>?\s*,\s*\.\.\.\s*,\s*<?\1(\d{1,3})>?")
_VARIABLE = re.compile(r"`(\w+)'")


def is_program(text: str, code: str) -> bool:
    """Whether a statement stands in it that only FORM has. `code` is the text without comments."""
    for match in _SIGN.finditer(text):
        if match[0].lstrip()[0] != "#" and code[match.end() - 1] == " ":
            continue
        role = ROLES.get((match["keyword"] or "").lower())
        if not match["keyword"] or (role and _is_list_of_names(match["keyword"], match["names"].lstrip("+"))):
            return True
    return False


def _is_list_of_names(keyword: str, names: str) -> bool:
    """CF PR4; is more likely a product."""
    return bool(_DECLARED_NAMES.fullmatch(f" {names}")) and (len(keyword) > 2 or not INTEGRAL.search(names))


class FormProgram(PlainList):
    """`expressions` have their places among the findings; a procedure works on those that are `active`."""

    def __init__(self, file: Piece, options: ReadOptions, single: bool = False) -> None:
        super().__init__(file, options, single)
        self.runs = self.options.kind is not None or any(mark in self.file.text for mark in ("\n.end", "\n.sort"))
        self.variables: dict[str, str] = {}
        self.roles: dict[str, str] = {}
        self.prefixes: dict[str, str] = {}
        self.spellings: dict[str, str] = {}
        self.expressions: dict[str, int] = {}
        self.active: set[str] = set()
        self.rule: Piece | None = None
        self.statement_end = self.substituted_characters = 0

    def read(self) -> list[Finding]:
        super().read()
        if self.rule and self.expressions:
            raise self.changes(self.rule)
        return self.declared()

    def declared(self) -> list[Finding]:
        """The findings, with what is declared. FORM gives a name one role, and needs it before the name is used."""
        entries = {place: each for place, each in enumerate(self.found) if isinstance(each, Entry)}
        for word in set().union(*[words(entry.piece.text) for entry in entries.values() if self.prefixes]):
            if prefixes := [word[:length] for length in range(1, 30) if word[:length] in self.prefixes]:
                self.roles.setdefault(word, self.prefixes[prefixes[-1]])
        names = [frozenset(name for name in self.roles if self.roles[name] == role) for role in _DECLARATIONS]
        settings = {"declared": Declared(names[0], names[1], names[2], names[3])}
        for place, entry in entries.items() if self.roles else ():
            self.found[place] = entry._replace(settings={**settings, **entry.settings})
        return self.found

    @cached_property
    def has_definitions(self) -> bool:
        return bool(self.expressions or _DEFINITION.search(self.text))

    def is_comment(self, match: re.Match[str], last: str) -> bool:
        if match[0][0] == "#" and _PREPROCESSOR.match(match[0]):
            return bool(line_before(match.string, match.start()))
        return super().is_comment(match, last)

    def may_multiply(self, match: re.Match[str], last: str) -> bool:
        """In a program that runs it is a comment, as FORM takes it."""
        before = match.string[max(match.start() - 200, 0) : match.start()].rstrip().rpartition("\n")[2]
        return super().may_multiply(match, "" if self.runs or before.lstrip()[:1] in (".", "#") else last)

    def changes(self, statement: Piece) -> Exception:
        cause = "this may change the expressions, and Bubbles does not run FORM; give what the program prints"
        return statement.error(cause)

    def add(self, piece: Piece, name: str | None = None) -> None:
        if (place := piece.text.find("\n#")) >= 0:
            raise self.changes(piece.part(place, piece.text.find("\n", place + 1) % (len(piece.text) + 1)))
        if "\n*" in piece.text and not (self.single or self.runs):
            raise piece.error(COMMENT_OR_FACTOR, (place := piece.text.index("\n*") + 1, place + 1))
        piece = self.substituted(piece)
        for old, new in self.spellings.items():
            piece = piece.rewritten(re.compile(rf"\b{old}\("), lambda _, new=new: f"{new}(")  # type: ignore[misc]
        if name:
            self.expressions[name] = len(self.found)
            self.active.add(name)
        super().add(piece, name)

    def substituted(self, piece: Piece) -> Piece:
        def value(match: re.Match[str]) -> str:
            if match[1] not in self.variables:
                raise piece.error(f"the preprocessor variable {match[1]} has no #define here", match.span())
            self.substituted_characters += len(self.variables[match[1]])
            if self.substituted_characters > _MOST_SUBSTITUTED:
                raise piece.error(f"variables expand past the limit of {_MOST_SUBSTITUTED:,} characters", match.span())
            return self.variables[match[1]]

        return piece.rewritten(_VARIABLE, value)

    def statement(self, start: int) -> int | None:
        text = self.text
        if self.open_lists or not (match := _KEYWORD.match(text, start)):
            return None
        keyword, role = match[0].lower(), ROLES.get(match[0].lower())
        if keyword[0] in "#.*":
            return self.instruction(start, keyword)
        is_part = text[max(start - 200, 0) : start].rstrip().endswith(("=", ","))
        if is_part or text[match.end() : match.end() + 200].lstrip().startswith("="):
            return None
        if role == "definition" and (naming := _DEFINITION.match(text, start)):
            return self.definition(naming)
        if start >= self.statement_end:
            self.statement_end = (_RULE if role == "rule" else _STATEMENT).match(text, start).end()  # type: ignore[union-attr]
        end = self.statement_end
        if not text.startswith(";", end):
            line = text[start : start + 600].partition("\n")[0]
            if self.expressions and not (INTEGRAL.search(line) or is_prose(line)):
                raise self.changes(self.source.part(start, end))
            return None
        if not (role or self.expressions or keyword in ("multiply", "modulus", "load")):
            return None
        statement, rest = self.source.part(start, end), self.source.part(match.end(), end)
        if not (role and self.is_known(keyword, role, rest)):
            if self.expressions or not role or role == "polyfun" or not INTEGRAL.search(rest.text) or ":" in rest.text:
                raise self.changes(statement)
            return None
        if role == "rule":
            self.rule = self.rule or statement
            super().add(rest.part(0, rest.text.index("=")))
            return self.skip(text.index("=", start), end, "the right side of a rule")
        if role in ("dimension", "polyfun"):
            return end
        return self.skip(start, end + 1, "a declaration" if role in _DECLARATIONS else "changes nothing")

    def definition(self, naming: re.Match[str]) -> int:
        text, name, end = self.text, naming[1], naming.end() - 1
        depth = 0
        while True:  # A semicolon stands in the brackets of U(2,1,1; m,m,0).
            start, end = end + 1, text.find(";", end + 1)
            if end < 0:
                raise self.source.error(f"{name} does not end with ';'; is it cut off?", naming.span(1))
            depth += unclosed(text[start:end])
            if depth <= 0 or text[end + 1 : end + 2] in "\n":
                break
        if name in self.active and self.options.one_sum:
            raise self.source.error(f"{name} is defined again, so the sum would count it twice", naming.span(1))
        self.add(self.source.part(naming.end(), end), name)
        return end

    def is_known(self, keyword: str, role: str, rest: Piece) -> bool:
        """Take note of what the statement says. False if it is not one that leaves the expressions as they are."""
        if role in ("rule", "definition"):
            return role == "rule" and "=" in rest.text
        if role == "output":
            return len(keyword) > 2 or not INTEGRAL.search(rest.text)
        text, declared = self.substituted(rest).text, self.roles
        if role == "auto":
            first, _, text = text.replace(",", " ").partition(" ")
            role, declared = ROLES.get(first.lower(), ""), self.prefixes
        if text and not _DECLARED_NAMES.fullmatch(f" {text}"):
            return False
        names = [name.partition("#")[0].partition("(")[0].partition("=")[0] for name in _listed(text)]
        if role in _DECLARATIONS:
            declared |= dict.fromkeys(names, role)
            return not (role == "symbols" and ":" in text)  # Symbol x(:2) drops the higher powers.
        if role == "activity":
            if keyword in ("unhide", "pophide", "nhide", "ndrop"):
                self.active |= self.expressions.keys() & names if names else self.expressions.keys()
            else:
                self.active.difference_update(names or [*self.active])
            return not (keyword == "drop" and self.options.one_sum)
        if role == "polyfun" and names:
            self.spellings = {re.escape(names[0]): "num" if keyword == "polyfun" else "rat"}
            return len(names) == 1 or self.text.count(f"{names[1]}(") == 0
        if role == "dimension" and text.isidentifier():
            self.set(dimension=text)
        return role == "polyfun" or (role == "dimension" and (text.isidentifier() or "d_(" not in self.text))

    def instruction(self, start: int, keyword: str) -> int:
        """A line for the preprocessor, the end of a module, or a comment after a semicolon."""
        end = self.end_of_line(start)
        line = self.source.part(start, end)
        if keyword == "*":
            if not line_before(self.text, start).endswith(";"):
                raise line.error("a comment has its * in the first column")
            return self.skip(start, end, "taken for a comment")
        if keyword == "#":
            return self.preprocess(line, start, end)
        if keyword not in (".sort", ".end", ".store", ".global", ".clear") or "=" in line.text:
            raise line.error("a module ends with .sort, .store, .global or .end, on a line of its own")
        if keyword == ".end" and "=" in self.text[end:]:
            self.found.append(self.source.part(end).error("this stands after .end, where FORM does not read it"))
        elif keyword == ".end":
            return self.skip(start, len(self.text), "the end of the program")
        if keyword in (".store", ".clear"):
            self.active.clear()
        return len(self.text) if keyword == ".end" else self.skip(start, end, "changes nothing")

    def preprocess(self, line: Piece, start: int, end: int) -> int:
        text = line.text[1:].strip(" ;")
        word, _, rest = text.replace("(", " (", 1).partition(" ")
        word = text[:1] if text[:1] in "-+:$" else word.lower().rstrip("+-")
        name, _, value = rest.strip().partition(" ")
        if word in ("define", "redefine") and not value.lstrip().startswith("("):
            value = self.substituted(line.part(line.text.index(name, len(word)) + len(name))).text.strip('"; ')
            self.variables[name] = value or "1"
            return end
        if word == "call" and name == "matad":
            self.integrate(line, self.substituted(line).text.partition("(")[2].strip(") ;"))
            return end
        if word == "procedure":
            if (closing := self.text.find("#endprocedure", end)) < 0:
                raise line.error("this procedure has no #endprocedure")
            if self.has_definitions:  # Otherwise it is a list of rules.
                return self.skip(start, self.end_of_line(closing), "a procedure")
        elif not (
            (word in _QUIET_INSTRUCTIONS and "commentchar" not in text.lower())
            or word == "endprocedure"
            or (word == "include" and name.strip('"').rpartition("/")[2] in _PACKAGES)
            or (word == "call" and name in _EVALUATIONS)
        ):
            raise self.changes(line)
        return self.skip(start, end, "changes nothing")

    def integrate(self, call: Piece, loops: str) -> None:
        """MATAD takes all active expressions for integrands of so many loops."""
        if loops not in ("1", "2", "3"):
            raise call.error("MATAD has one to three loops")
        for name in sorted(self.active):
            entry = self.found[place := self.expressions[name]]
            if not isinstance(entry, Entry):
                continue
            if "loops" in entry.settings or words(entry.piece.text) & ({"tad2l", "tad3l"} - {f"tad{loops}l"}):
                raise call.error(f"{name} is integrated already, or has another number of loops; hide it first")
            self.found[place] = entry._replace(settings={**entry.settings, "loops": int(loops)})


def _listed(names: str) -> Iterator[str]:
    def spelled_out(match: re.Match[str]) -> str:
        first, last = sorted(map(int, match.group(2, 3)))
        return ",".join(f"{match[1]}{number}" for number in range(first, last + 1))

    yield from _RANGE.sub(spelled_out, names).replace(" =", "=").replace("= ", "=").replace(",", " ").split()
