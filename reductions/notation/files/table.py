"""A spreadsheet saved as text: each row has the indices of one integral, or one integrand."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from reductions.errors import InputError
from reductions.notation.files.findings import Entry, Finding, Skip
from reductions.notation.files.pieces import Piece, unclosed
from reductions.notation.files.plain import PlainList, row_of_indices
from reductions.notation.files.prose import INTEGRAL, is_prose
from reductions.notation.reading import ReadOptions
from reductions.notation.syntax.characters import normalised

_ROLES = {
    name: role
    for role, names in {
        "integrand": "integrand integrands integral integrals expression formula indices powers",
        "family": "family topology topo",
        "coefficient": "coefficient coeff coef factor prefactor weight",
        "note": "id index idx no nr # row line number name label note notes comment comments remark remarks "
        "description source status date time run diagram sector dots loops unnamed:",
        "setting": "mass masses sign dim dimension shift",
    }.items()
    for name in names.split()
}
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_NUMBER = re.compile(r"[-+]?\d{1,9}(?:[.,]\d*)?(?:[eE][-+]?\d{1,2})?")
_NUMBERED = re.compile(r"(\D*?)[ _.{\[(]*(\d{1,3})[}\])]?")
_ENCLOSED = re.compile(r'"[^"]*"|[(\[{].*[)\]}]')
_SECOND_CELL = re.compile(r'[\w)\]"] *\t[\t ]*(?:[\w("]|-\S)|^\d+;|\[""')
_COMMENTED_HEADING = re.compile(r"# *(?:(?:n|nu|a|i)_?\d+[ ,;\t]*){2,}", re.IGNORECASE)
_ROWS_TO_JUDGE_BY = 60


class _Row(NamedTuple):
    piece: Piece
    cells: list[str]

    @property
    def has_data(self) -> bool:
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in self.cells)
        is_listed = any(cell.count(",") > 1 and not cell.strip("-0123456789, ") for cell in self.cells)
        return numbers > 1 or is_listed or any(INTEGRAL.search(cell) and not is_prose(cell) for cell in self.cells)

    @property
    def is_spaced(self) -> bool:
        """Whether only blanks part its cells, as they do the words of a title."""
        return "\t" not in self.piece.text and self.cells == self.piece.text.split()

    def cell(self, column: int) -> Piece:
        """With its own place, if it stands in the row as it is."""
        text, start = self.cells[column], 0
        for cell in self.cells[:column]:
            start = max(normalised(self.piece.text).find(cell, start) + len(cell), start)
        start = normalised(self.piece.text).find(text, start)
        return self.piece.saying(text) if start < 0 or not text else self.piece.part(start, start + len(text))


def _delimiter(lines: list[str]) -> str:
    if lines and lines[0].strip('"').lower().startswith("sep=") and len(lines[0].strip('"')) > 4:
        return lines[0].strip('"')[4]
    bare = [_ENCLOSED.sub("x", line).strip(" ") for line in lines if any(map(str.isdigit, line))]
    counts = {mark: sum(mark in line.rstrip(mark) for line in bare) for mark in "\t;|, "}
    return next((mark for mark in counts if 2 * counts[mark] > len(bare)), max("\t;|,", key=counts.__getitem__))


def _rows(file: Piece) -> Iterator[_Row]:
    """Those that are not empty."""
    lines = normalised(file.text).split("\n")
    delimiter = _delimiter(list(islice(filter(str.strip, lines), _ROWS_TO_JUDGE_BY)))
    margin = {" ": " \t", "|": " |"}.get(delimiter, " ")
    reader = csv.reader((f"{line.strip(margin)}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    start = done = 0
    try:
        for cells in reader:
            end = start + sum(len(line) + 1 for line in lines[done : reader.line_num])
            if "".join(cells).strip("-=: \t\n") and not cells[0].startswith("```"):
                yield _Row(
                    file.part(start, end), [cell.strip() for cell in cells[cells[0] == "#" and delimiter == " " :]]
                )
            start, done = end, reader.line_num
    except csv.Error as error:
        raise file.error(f"this row cannot be read: {error}", (start, start + 1)) from None


def is_table(text: str) -> bool:
    """Whether it has a heading, or cells that a plain list would not take for cells."""
    start = Piece(text[:20_000].rpartition("\n")[0] if len(text) > 20_000 else text)
    try:
        rows = list(islice(_rows(Table(start, ReadOptions()).uncommented()), _ROWS_TO_JUDGE_BY))
    except InputError:
        return False
    if rows and rows[0].cells[0].lower().startswith("sep="):
        return True
    if not (data := [row for row in rows if row.has_data]):
        return False
    first, above = data[0], rows[: rows.index(data[0])]
    if above and _is_heading(above[-1], first) and (first.cells[0].isdecimal() or not any(map(unclosed, first.cells))):
        return not INTEGRAL.search(first.piece.text) or not above[-1].is_spaced
    texts = [row.piece.text for row in data]
    if any(map(unclosed, texts)) or any("=" in text for text in texts):
        return False
    if any(map(INTEGRAL.search, texts)):
        return _counts_columns(first) or any(map(_SECOND_CELL.search, texts))
    is_plain = (not text.strip("-0123456789,; \t") and not ("," in text and ";" in text.rstrip(";")) for text in texts)
    return _counts_columns(first) or not all(is_plain)


def _is_heading(row: _Row, below: _Row) -> bool:
    names = [cell.lower() for cell in row.cells if cell]
    stems = Counter(rank[0].lstrip("# ") for name in names if (rank := _rank(name)))
    known = sum(name in _ROLES for name in names)
    if "=" in row.piece.text or max(stems.values(), default=0) > 1:
        return "=" not in row.piece.text
    if row.is_spaced:
        return known == len(names) > 1
    is_as_wide = len(row.cells) == len(below.cells) > 1 and all(row.cells[1:]) and (known or below.cells[-1])
    return known > 1 or bool(is_as_wide)


def _counts_columns(row: _Row) -> bool:
    """pandas calls them 0, 1, 2."""
    cells = row.cells[1:] if not row.cells[0] else row.cells
    return "," in row.piece.text and len(row.cells) > 2 and cells == [str(number) for number in range(len(cells))]


class Table(PlainList):
    """`roles` say what each column is for, and `order` lists those with indices."""

    def is_comment(self, match: re.Match[str], last: str) -> bool:
        """A cell may begin with any character, and # may be the name of a column."""
        before = match.string[max(match.start() - 1, 0) : match.start()]
        if _COMMENTED_HEADING.fullmatch(match[0]):
            return False
        return (
            (before in " \n" or match[0][:2] == "# ")
            and match[0][:2] not in ("#,", "#;", "#\t")
            and super().is_comment(match, "")
        )

    def read(self) -> list[Finding]:
        rows = list(_rows(self.uncommented()))
        start = next((number for number, row in enumerate(rows) if row.has_data), 0)
        heading = None
        if rows[start:] and _counts_columns(rows[start]):
            if rows[start].cells[0] and not self.options.kind:
                cause = "this row holds indices in a list, and the names of the columns in a table from pandas"
                raise rows[start].piece.error(f"{cause}; say which with the kind option")
            heading, start = rows[start], start + 1
        elif start and _is_heading(rows[start - 1], rows[start]):
            heading = rows[start - 1]
        for row in rows[:start]:
            if row is heading or is_prose(row.piece.text) or row.cells[0].lower().startswith("sep="):
                self.found.append(Skip(row.piece, "the heading" if row is heading else "a title"))
            else:
                self.found.append(row.piece.error("this is neither a title nor a row of the table"))
        if data := rows[start:]:
            self.assign(heading, data)
        for row in data:
            try:
                is_title = " " in row.cells[0] and not any(row.cells[1:]) and is_prose(row.cells[0])
                if (is_title and row is not data[-1]) or (heading and row.cells == heading.cells):
                    self.found.append(Skip(row.piece, "a title"))
                else:
                    self.found.append(Entry(self.integral(row)))
            except InputError as error:
                self.found.append(error)
        return self.found

    def assign(self, heading: _Row | None, data: list[_Row]) -> None:
        width = len(heading.cells) if heading else Counter(len(row.cells) for row in data).most_common(1)[0][0]
        names = [name.lower().removeprefix("#").strip() or name for name in heading.cells] if heading else [""] * width
        columns = [[row.cells[n] for row in data if "".join(row.cells[n : n + 1])] for n in range(width + 1)]
        if heading and len(columns[width]) == len(data) and _is_counter(columns[0]):  # R gives that column no name.
            names.insert(0, "")
        self.roles = [self.role(name, cells, bool(heading)) for name, cells in zip(names, columns, strict=False)]
        ranks = {n: _rank(names[n]) for n, role in enumerate(self.roles) if role == "index"}
        stem = Counter(rank[0] for rank in ranks.values() if rank).most_common(1)
        if "integrand" in self.roles or (stem and stem[0][1] > 1):
            stem = [] if "integrand" in self.roles else stem
            for number in [n for n, rank in ranks.items() if not (rank and stem and rank[0] == stem[0][0])]:
                is_counter = _is_counter(columns[number]) and len(data) > 1 and (heading or number == 0)
                self.roles[number] = "note" if is_counter else "setting"
                del ranks[number]
        self.order = sorted(ranks, key=lambda n: ranks[n] or ()) if stem and stem[0][1] > 1 else list(ranks)
        numbers = [rank[1] for n in self.order if (rank := ranks[n])] if stem and stem[0][1] > 1 else []
        place = heading or data[0]
        is_in_order = stem and stem[0][0] == "letter" and self.order == sorted(self.order)
        if (
            numbers
            and not is_in_order
            and numbers != list(range(min(numbers[0], 1), len(numbers) + min(numbers[0], 1)))
        ):
            raise place.piece.error("the columns of indices must be numbered in full, each once")
        for number, role in enumerate(self.roles):
            column = f"column {number + 1}" + f" ({names[number][:40]})" * bool(names[number])
            is_factor = not heading and role == "note" and columns[number] and "integrand" in self.roles[number:]
            if (
                role == "setting"
                or (is_factor and not _is_counter(columns[number]))
                or (role not in ("note", "index") and self.roles.index(role) < number)
            ):
                cause = f"it is not clear what {column} does; head it with note, coefficient or family, or remove it"
                raise place.piece.error(cause)
            if role == "note" and columns[number]:
                self.found.append(Skip(place.piece.saying(column), "notes or row numbers"))

    def role(self, name: str, cells: list[str], has_heading: bool) -> str:
        """What most cells of the column are decides, unless its name does."""
        named = _ROLES.get(name.partition(" ")[0]) if not _NUMBERED.fullmatch(name) or ":" in name else None
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
        if not cells:
            return "index" if _NUMBERED.fullmatch(name) and not named else "note"
        if named:
            return named
        if 2 * sum(bool(INTEGRAL.search(cell)) and not is_prose(cell) for cell in cells) >= len(cells):
            return "integrand"
        if has_heading and not name:
            return "note" if not numbers or len({*cells}) == len(cells) else "setting"
        if numbers or _NUMBERED.fullmatch(name):
            return "index"
        if {family.name for family in (*self.options.families, *self.options.saved)} & {*cells}:
            return "family"
        return "note" if all(is_prose(cell) or (has_heading and cell.isalpha()) for cell in cells) else "setting"

    def integral(self, row: _Row) -> Piece:
        roles = self.roles
        if any(row.cells[len(roles) :]):
            raise row.piece.error(f"this row has more than the table's {len(roles)} cells")
        row.cells.extend([""] * (len(roles) - len(row.cells)))
        parts = {role: row.cell(roles.index(role)) for role in ("integrand", "family", "coefficient") if role in roles}
        if empty := [role for role, part in parts.items() if not part.text]:
            raise row.piece.error(f"the {empty[0]} of this row is missing")
        integral = parts.get("integrand") or row.piece.saying(f"[{','.join(_index(row, n) for n in self.order)}]")
        if not integral.text.strip("-0123456789,; ()") and "," in integral.text:
            integral = row_of_indices(integral.saying(integral.text.strip("()")))
        if "family" in parts and integral.text[0] == "[":
            integral = Piece.joined([parts["family"], integral])
        if factor := parts.get("coefficient"):
            if unclosed(factor.text) or unclosed(integral.text):
                raise row.piece.error("a bracket in this row has no partner")
            marks = [row.piece.saying(mark) for mark in ("(", ")*(", ")")]
            integral = Piece.joined([marks[0], factor, marks[1], integral, marks[2]])
        return integral


def _rank(name: str) -> tuple[str, int] | None:
    """The stem and number of a column's name: n2, b or second."""
    if match := _NUMBERED.fullmatch(name):
        return match[1], int(match[2])
    if name in _ORDINALS:
        return "ordinal", _ORDINALS.index(name) + 1
    return ("letter", ord(name) - ord("a") + 1) if len(name) == 1 and name.isalpha() else None


def _is_counter(cells: list[str]) -> bool:
    return any(cells == [str(number) for number in range(first, first + len(cells))] for first in (0, 1))


def _index(row: _Row, column: int) -> str:
    cell = row.cells[column]
    if _NUMBER.fullmatch(cell) and (value := Decimal(cell.replace(",", "."))) == int(value):
        if cell[-4:] not in (".000", ",000") or not value:
            return str(int(value))
        raise row.cell(column).error(f"{cell} may be {int(value)} or {int(value)}000; save the indices as integers")
    raise row.cell(column).error(f"an index must be an integer, not {cell[:40]!r}" if cell else "an index is missing")
