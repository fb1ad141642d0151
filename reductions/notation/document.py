"""A text with one integral or many, perhaps with the definitions of their families."""

import re
import threading
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, islice

from reductions.errors import InputError
from reductions.notation import limits
from reductions.notation.families import definitions_in, distinct
from reductions.notation.families.assembly import assembled
from reductions.notation.files.comments import blank, without_comments
from reductions.notation.files.decoding import prepared
from reductions.notation.files.entries import Entry, Splitter
from reductions.notation.files.form_log import printed_expressions
from reductions.notation.files.pieces import Lines, Piece
from reductions.notation.files.titles import without_title
from reductions.notation.meaning.expression import ExpressionReader
from reductions.notation.reading import EntryError, Reading, ReadOptions
from reductions.notation.syntax.characters import normalised

_DEFAULT_OPTIONS = ReadOptions()
_INDEX = re.compile(r"-?[0-9]+")

_last_used = threading.local()


def read_expression(text: str, options: ReadOptions | None = None) -> Reading:
    """The one integral or sum that the text holds. Raises EntryError, without a line if the text has only one."""
    document = _Document(text, options or _DEFAULT_OPTIONS)
    entries = list(islice(Splitter(document.plain, single=True), None if document.options.one_sum else 2))
    if document.faults:
        result: Reading | EntryError = document.faults[0]
    elif not entries:
        result = EntryError("there is no integral here", (0, 0))
    elif document.options.one_sum or len(entries) == 1:
        result = document.total(entries, _shared_reader(document.options))
    else:
        result = document.entry(entries[0], _shared_reader(document.options))
        if isinstance(result, Reading):
            cause = entries[1].fault or "a second integral begins here; give one, or read them as a batch"
            result = document.lines.located(InputError(cause, (entries[1].start, entries[1].end)))
    if isinstance(result, Reading):
        return result._replace(line=None)
    if "\n" not in text.strip():
        result.line = None
    raise result


def read_document(text: str | bytes, options: ReadOptions | None = None) -> Iterator[Reading | EntryError]:
    """A reading or a refusal for each entry, in order. Raises InputError if the whole text is unreadable."""
    document = _Document(text, options or _DEFAULT_OPTIONS)
    reader = ExpressionReader(document.options)
    yield from document.faults
    if not document.options.one_sum:
        for entry in Splitter(document.plain):
            yield document.entry(entry, reader)
    elif entries := list(Splitter(document.plain)):
        total = document.total(entries, reader)
        slips = list(document.slips(entries)) if isinstance(total, EntryError) else []
        yield from slips
        if not slips:
            yield total


def _shared_reader(options: ReadOptions) -> ExpressionReader:
    """The last one of this thread, with all that it remembers, if its options are the same."""
    if getattr(_last_used, "options", None) != options or _last_used.reader.recogniser.borrowed:
        _last_used.options, _last_used.reader = options, ExpressionReader(options)
    return _last_used.reader


class _Document:
    """`original`, `typed` and `plain` have the same length: as given, with only the integrals, and that in ASCII."""

    def __init__(self, text: str | bytes, options: ReadOptions) -> None:
        self.original = prepared(text, limits.MAX_CHARACTERS)
        self.lines = Lines(self.original)
        self.options = options
        self.faults: list[EntryError] = []
        self.names: set[str] = set()
        self.typed = without_comments(printed_expressions(self.original))
        self.take_definitions()
        self.typed = without_title(self.typed)
        self.plain = normalised(self.typed)

    def take_definitions(self) -> None:
        try:
            statements, definitions = definitions_in(normalised(self.typed), self.original)
            if definitions:
                families = distinct([(each, assembled(each, self.options)) for each in definitions])
                self.options = replace(self.options, families=(*self.options.families, *families))
        except InputError as error:
            # The rest would be misread, or refused line by line for the same reason.
            self.faults.append(self.lines.located(error))
            self.typed = ""
            return
        parts, done = [], 0
        for statement in sorted(statements, key=lambda piece: piece.start):
            parts += [self.typed[done : statement.start], blank(self.typed[max(done, statement.start) : statement.end])]
            done = max(done, statement.end)
        if parts:
            self.typed = "".join([*parts, self.typed[done:]])

    def piece(self, entry: Entry) -> Piece:
        piece = Piece.of(self.typed, entry.start, entry.end)
        if entry.fault:
            raise piece.error(entry.fault)
        return piece

    def text(self, entry: Entry, piece: Piece) -> str:
        return f"[{','.join(_INDEX.findall(normalised(piece.text)))}]" if entry.row else piece.text

    def entry(self, entry: Entry, reader: ExpressionReader) -> Reading | EntryError:
        try:
            piece = self.piece(entry)
            try:
                reading = reader.read(self.text(entry, piece), self.lines.number(piece.start), entry.name)
            except InputError as error:
                raise (piece.error(error.cause) if entry.row else piece.shifted(error)) from None
            if self.names and (earlier := self.names.intersection(reading.symbols)):
                raise piece.error(f"{min(earlier)} is defined above, but definitions are not substituted; write it out")
            return reading
        except InputError as error:
            return self.lines.located(error)
        finally:
            if entry.name:
                self.names.add(entry.name)

    def total(self, entries: list[Entry], reader: ExpressionReader) -> Reading | EntryError:
        if len(entries) == 1:
            return self.entry(entries[0], reader)
        if slip := next(self.slips([entry for entry in entries if entry.fault]), None):
            return slip
        pieces = [self.piece(entry) for entry in entries]
        texts = [self.text(entry, piece) for entry, piece in zip(entries, pieces, strict=True)]
        # Alone, each is complete; side by side, one that is not could borrow from its neighbour.
        suspects = [entry for entry, text in zip(entries, texts, strict=True) if not _is_complete(text)]
        if slip := next(self.slips(suspects), None):
            return slip
        try:
            reading = reader.read("\n+".join(texts), self.lines.number(pieces[0].start))
        except InputError as error:
            starts = list(accumulate((len(text) + 2 for text in texts), initial=0))
            start, end = error.span or (0, 0)
            number = min(bisect_right(starts, start + 1), len(pieces)) - 1
            piece, offset = pieces[number], starts[number]
            span = (min(max(start - offset, 0), len(piece.text)), min(max(end - offset, 0), len(piece.text)))
            return self.lines.located(piece.shifted(InputError(error.cause, span)))
        if earlier := {entry.name for entry in entries}.intersection(reading.symbols):
            cause = f"{min(map(str, earlier))} is both the name of an entry and a symbol in the sum"
            return self.lines.located(pieces[0].error(cause))
        return reading

    def slips(self, entries: list[Entry]) -> Iterator[EntryError]:
        """The errors of syntax, entry by entry."""
        for entry in entries:
            try:
                piece = self.piece(entry)
                if not entry.row:
                    piece.parsed()
            except InputError as error:
                yield self.lines.located(error)


def _is_complete(text: str) -> bool:
    opened = text.count("(") + text.count("[") + text.count("{")
    return (text[-1:].isalnum() or text[-1:] in ")]}") and opened == text.count(")") + text.count("]") + text.count("}")
