"""A script or a list for Mathematica, with the families and settings of FIRE, LiteRed and FeynCalc. It is not run."""

import re

from reductions.errors import InputError
from reductions.notation.families import packages
from reductions.notation.files.findings import Defined, Finding
from reductions.notation.files.pieces import Piece, words
from reductions.notation.files.plain import PlainList
from reductions.notation.files.prose import INTEGRAL
from reductions.notation.meaning.setting import EPSILON_NAMES
from reductions.notation.reading import Declared

_SET_UP = str.split(
    "Get Needs SetDirectory AppendTo PrependTo Quit Exit On Off Clear ClearAll Declare PrepareIBP Prepare "
    "SaveStart LoadStart Burn SaveData SaveSBases LoadSBases LoadLRules TransformRules LoadTables SaveTables DiskSave "
    "CreateNewBasis GenerateIBP AnalyzeSectors FindSymmetries FindExtSymmetries SolvejSector MIs UniqueSectors "
    "ZeroSectors NonZeroSectors SimpleSectors MappedSectors MasterIntegrals AttachGraph BasisInfo Length"
)
_SAME_VALUE = str.split(
    "IBPReduce EvaluateAndSave Print Quiet Timing AbsoluteTiming FCI FCE FeynCalcInternal FeynCalcExternal Simplify "
    "FullSimplify Factor Expand Together InputForm FullForm StandardForm TraditionalForm"
)
_MOST_PRODUCTS = 200
_BASES = ("NewDsBasis", "NewBasis")
_PRODUCTS = ("SPD", "SP", "ScalarProduct", "sp")
_HEADS = [*_SET_UP, *_SAME_VALUE, *_BASES, *_PRODUCTS, "FCTopology", "SetDim", "FCClearScalarProducts", "Rule"]
_STATEMENT = re.compile(
    rf"(?P<prompt>(?:In|Out)\[\d+\](?://\w+)?:?=)|(?P<load><<.*?(?=;|$))"
    rf"|(?:\w+`)*(?P<head>{'|'.join(_HEADS)}) *(?:\[|/@)"
    r"|(?:\w+`)*(?P<variable>\$?[^\W\d]\w*+)(?P<of>\[\w+\])?\s*:?=(?!=)\s*",
    re.MULTILINE,
)
_SIGN = re.compile(
    rf"(?:^|[;=,{{\[`])[ \t]*+(?:(?:{'|'.join(sorted({*_HEADS} - {*_PRODUCTS}))}) *\[(?<!Print\[(?=\]))"
    r"|(?:In|Out)\[\d+\]|<<"
    rf"|(?:{'|'.join([*packages.FIRE_LISTS, 'CutDs'])})\b[\w\[\] ]*=|(?:{'|'.join(_PRODUCTS)})\[[\w, ]*\] *=)",
    re.MULTILINE,
)
_BASIS = re.compile(rf"\b(?:{'|'.join(_BASES)}|FCTopology) *\[")
_OTHER_SPELLING = re.compile(r"\\\[(?:Rule|RuleDelayed|IndentingNewLine)\]|[→⧴\uf522]")
_FUNCTION = re.compile(
    r"#\S.*&\s*(?:[/@\[\]),;]|$)|% *(?:[-+*/^%]\S|[-+*/] [^a-z]|//|/\.)|// *(?:[A-Z]\w+ *(?:$|[\[;/])|.*&)"
)
_CONFIGURATION = re.compile(r"^[ \t]*#(?:problem +(\d{1,18})\b|variables .*->.*)", re.MULTILINE)
_LEFT_OUT = re.compile(r"<< *\d+ *>>|«\d+»|\\\[(?:LeftSkeleton|Ellipsis)\]|Skeleton\[")
_EPSILON = re.compile(r"(\d{1,3})-2\*?(\w+)")


def is_script(code: str) -> bool:
    return ("[" in code or "{" in code or "<<" in code) and bool(_SIGN.search(code))


def has_formulas(code: str) -> bool:
    return any(head in code for head in ("FAD[", "GLI[", "Denominator[", "\\[", "«"))


class Script(PlainList):
    """`lists` are the lists that have been given a name, as far as a family needs them."""

    def read(self) -> list[Finding]:
        self.file = self.file.rewritten(_OTHER_SPELLING, lambda match: "\n" if "Line" in match[0] else "->")
        if match := _LEFT_OUT.search(self.file.text):
            raise self.file.error("Mathematica has left something out here; give the whole of it", match.span())
        self.lists: dict[str, list[Piece]] = {}
        self.wanted: set[str] | None = None
        found = super().read()
        problems = []
        for match in _CONFIGURATION.finditer(self.file.text):
            if not match[1]:
                raise self.file.error("this gives a variable a value; put it into the family instead", match.span())
            problems.append(match[1])
        found[:0] = packages.of_fire(self.lists, problems)
        return found

    def is_comment(self, match: re.Match[str], last: str) -> bool:
        """Mathematica uses #, % and // for functions."""
        line = match[0]
        if line[0] == "/" and line.strip("/; ") and words(line).issubset(_SAME_VALUE):
            return self.skip_comment(match)
        is_first = line[0] == "/" and match.string[max(match.start() - 1, 0)] in "\n/"
        return (is_first or not _FUNCTION.match(line)) and super().is_comment(match, last)

    def continues(self, start: int, end: int, following: re.Match[str], in_brackets: bool, is_closed: bool) -> bool:
        """A blank multiplies, and a long product is broken at one."""
        text, after = self.text, following.start(2)
        match = _STATEMENT.match(text, after)
        may_continue = is_closed or self.open_lists or self.is_indented(start, following)
        if may_continue and not in_brackets and following[2].isalpha() and (not match or match["head"] in _PRODUCTS):
            lines = (text[max(start, end - 2000) : end], text[after : self.end_of_line(after)])
            is_partial = not all(INTEGRAL.search(line.replace("SPD[", "(").replace("Pair[", "(")) for line in lines)
            if "=" not in lines[1] and (is_partial or (is_closed and "FAD[" in lines[1])):
                return True
        return super().continues(start, end, following, in_brackets, is_closed)

    def statement(self, start: int) -> int | None:
        text = self.text
        if text[start] == '"' and self.open_lists and self.open_lists[-1][0] == "]" and self.has_words(start):
            return self.skip(start, self.extent(text.index('"', start + 1) + 1)[1], "a message or a file's name")
        if not (match := _STATEMENT.match(text, start)):
            return super().statement(start)
        if match["prompt"] or match["load"]:
            return self.skip(*match.span(), "a prompt" if match["prompt"] else "set-up")
        if match["head"] in _PRODUCTS:
            return self.kinematics(start)
        return self.call(match) if match["head"] else self.assignment(match)

    def has_words(self, quote: int) -> bool:
        end = self.text.find('"', quote + 1, quote + 1000)
        return end > 0 and not INTEGRAL.search(self.text[quote:end].replace("[]", ""))

    def call(self, match: re.Match[str]) -> int | None:
        head, start = match["head"], match.start()
        if head in _SAME_VALUE:
            self.open_lists.append(("]", len(self.found)))
            return match.end()
        if match[0].endswith("/@"):
            return self.skip(start, self.extent(start)[1], "set-up") if head in _SET_UP else None
        arguments, end = self.source.bracketed(match.end() - 1)
        call = self.source.part(start, end)
        following = self.text[end : end + 200].partition("\n")[0].lstrip()[:1].strip(",;]}")
        if following == "&" and head in _SET_UP:
            end = self.extent(end)[1]
        elif following:
            raise call.error(f"'{following}' follows this call, and Bubbles does not run Mathematica")
        if head == "Rule" and len(arguments) == 2:
            self.add(arguments[0])
            return self.skip(arguments[1].start, end, "the right side of a rule")
        if head in (*_BASES, "FCTopology"):
            self.found.append(self.family(head, call, [self.lists.get(each.text, [each])[-1] for each in arguments]))
            return end
        if head == "SetDim":
            self.dimension(call, arguments)
            return end
        if head == "FCClearScalarProducts":
            self.set(declared=Declared())
        elif head in ("AppendTo", "PrependTo", "Rule") and "[$" not in call.text:
            return None
        packages.check_options(head, arguments)
        return self.skip(start, end, "set-up")

    def family(self, head: str, call: Piece, arguments: list[Piece]) -> Defined:
        if len(arguments) < 3:
            raise call.error(f"{head} takes a name, the lines and the loop momenta")
        name = arguments[0].text.strip('"')
        try:
            if head == "FCTopology":
                return Defined(name, arguments[0], packages.of_feyncalc(name, arguments))
            return Defined(name, arguments[0], packages.of_litered(arguments, self.settings.get("dimension", "d")))
        except InputError as error:
            return Defined(name, arguments[0], error)

    def dimension(self, call: Piece, arguments: list[Piece]) -> None:
        value = "".join(arguments[0].text.split()).replace("\\[", "").rstrip("]") if len(arguments) == 1 else ""
        if value.isidentifier():
            self.set(dimension=value)
        elif (match := _EPSILON.fullmatch(value)) and match[2] in EPSILON_NAMES | {"CurlyEpsilon"}:
            self.set(epsilon_about=int(match[1]))
        else:
            raise call.error("the dimension must be a name, or like 4-2*ep; an answer holds in any dimension")

    def kinematics(self, start: int) -> int | None:
        """SPD[p,q] = 0, and not an integrand that begins with SPD."""
        end = self.text.find("]", start, start + 200) + 1
        if not end or not self.text[end : end + 20].lstrip(" :").startswith("="):
            return None
        momenta = [each.text for each in self.source.bracketed(self.text.index("[", start))[0]] or [""]
        first = self.text.index("=", end) + 1
        end = self.extent(first)[1]
        product = f"SPD[{','.join(sorted([momenta[0], momenta[-1]]))}]"
        rules = dict(self.settings.get("declared", Declared()).kinematics) | {product: self.text[first:end].strip()}
        if len(rules) > _MOST_PRODUCTS:
            raise self.source.part(start, end).error(f"more than the limit of {_MOST_PRODUCTS} scalar products are set")
        self.set(declared=Declared(kinematics=tuple(rules.items())))
        return end

    def assignment(self, match: re.Match[str]) -> int | None:
        name, start = match["variable"], match.end()
        if name in ("CutDs", "PowerShifts"):
            end = self.extent(start)[1]
            packages.check_options(name, [self.source.part(match.start(), end)])
            return self.skip(match.start(), end, "set-up")
        if name in packages.FIRE_LISTS or name in self.names_of_lists():
            end = self.extent(start, True)[1]
            value = self.source.part(start, end)
            self.lists.setdefault(name, []).append(self.lists.get(value.text, [value])[-1])
            return end
        is_path = self.text.startswith(('"', "Directory[", "Environment[", "FileNameJoin[", "NotebookDir"), start)
        if name[0] == "$" or name == "startinglist" or (is_path and (self.text[start] != '"' or self.has_words(start))):
            return self.skip(match.start(), self.extent(start)[1], "set-up")
        return None

    def names_of_lists(self) -> set[str]:
        """Those by which a family is given its lines or momenta."""
        if self.wanted is None:
            self.wanted, end = set(), 0
            while match := _BASIS.search(self.text, end):
                arguments, end = self.source.bracketed(match.end() - 1)
                self.wanted |= {each.text for each in arguments[1:5] if each.text.isidentifier()}
        return self.wanted
