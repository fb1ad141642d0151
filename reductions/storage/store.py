"""The engine's store in PostgreSQL. An integral is written whole or not at all, and writing it twice is harmless."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from functools import cache, lru_cache
from itertools import islice
from typing import Any, NamedTuple

import psycopg
from django.conf import settings
from django.db import connection, transaction
from django.db.models import QuerySet

from reductions import models
from reductions.engine import Check, Engine, StoredSum
from reductions.errors import BubblesError
from reductions.progress import Progress
from reductions.solver.sector_cache import SectorCache
from reductions.storage import claims, encoding, relations
from reductions.storage.board import MOST_SUMS, AskersBoard
from reductions.topology.catalogue import Row, terminals
from reductions.topology.labels import stored_integral
from reductions.topology.retired import in_current_masters
from reductions.topology.topology import Integral, Topology

KEYS_AT_ONCE = 1000


class DamagedRowError(BubblesError):
    def __init__(self, name: str, cause: object) -> None:
        super().__init__(f"the stored reduction of {name} cannot be used: {cause}. Run `bubbles verify`.")


class _Tables(NamedTuple):
    """Where one kind of result lies: a head with a unique key, and its relations."""

    heads: str
    key: str
    relations: str
    head_id: str


_INTEGRALS = _Tables("reductions_integral", "label", "reductions_relation", "integral_id")
_SUMS = _Tables("reductions_storedsum", "digest", "reductions_sumrelation", "sum_id")

_master_by_label = lru_cache(maxsize=None)(stored_integral)


class Encoded(NamedTuple):
    """A row as it is stored. `nonlinear` says whether any denominator is."""

    key: str
    terms: int
    masters: list[Any]
    coefficients: list[bytes]
    nonlinear: bool

    @property
    def is_whole(self) -> bool:
        return len(self.masters) == self.terms and None not in self.masters

    def decoded(self) -> Row:
        key, terms, masters, coefficients, _ = self
        if not self.is_whole:
            raise DamagedRowError(key, f"it should have {terms} terms, and has {len([*filter(None, masters)])}")
        try:
            row = in_current_masters(dict(zip(masters, map(encoding.decode, coefficients), strict=True)))
            return {_master_by_label(label): value for label, value in row.items()}
        except BubblesError as error:
            raise DamagedRowError(key, error) from error


def _cursor() -> psycopg.Cursor[Any]:
    """Unlike Django's, it sends and receives binary values."""
    connection.ensure_connection()
    connection.validate_no_broken_transaction()
    cursor = psycopg.Cursor(connection.connection)
    cursor.format = psycopg.pq.Format.BINARY
    return cursor


def _fetch(query: str, *params: object) -> list[Any]:
    with connection.wrap_database_errors, _cursor() as cursor:
        return cursor.execute(query, params).fetchall()


def _in_chunks(keys: Iterable[str]) -> Iterator[list[str]]:
    listed = list(keys)
    return (listed[start : start + KEYS_AT_ONCE] for start in range(0, len(listed), KEYS_AT_ONCE))


def _read_encoded(tables: _Tables, keys: Iterable[str]) -> Iterator[Encoded]:
    # Subqueries keep the plan on the indexes even while the statistics still describe an empty table.
    query = f"""
        SELECT wanted, head.terms, relations.masters, relations.coefficients, relations.nonlinear
        FROM unnest(%b::text[]) AS wanted,
            LATERAL (SELECT id, terms FROM {tables.heads} WHERE {tables.key} = wanted LIMIT 1) AS head,
            LATERAL (
                SELECT array_agg((SELECT label FROM reductions_master WHERE id = master_id)) AS masters,
                    array_agg(coefficient) AS coefficients, bool_or(nonlinear) AS nonlinear
                FROM {tables.relations} WHERE {tables.head_id} = head.id
            ) AS relations"""
    for chunk in _in_chunks(keys):
        for key, terms, masters, coefficients, nonlinear in _fetch(query, chunk):
            yield Encoded(key, terms, masters or [], coefficients or [], bool(nonlinear))


def _read(tables: _Tables, keys: Iterable[str]) -> Iterator[tuple[str, Row]]:
    return ((each.key, each.decoded()) for each in _read_encoded(tables, keys))


def _ids(model: type[models.Master | models.Topology], wanted: Mapping[str, dict[str, int]]) -> dict[str, int]:
    """The id of each label. Those that are new are added, with the given fields."""
    rows: Any = model.objects
    ids = dict(rows.filter(label__in=wanted).values_list("label", "pk"))
    if new := sorted(wanted.keys() - ids.keys()):
        rows.bulk_create([model(label=label, **wanted[label]) for label in new], ignore_conflicts=True)
        ids |= dict(rows.filter(label__in=new).values_list("label", "pk"))
    return ids


def topology_ids(topologies: Iterable[Topology]) -> dict[str, int]:
    """By label. Those that have no row yet get one."""
    return _ids(models.Topology, {t.label: {"loops": t.loops, "lines": len(t.lines)} for t in set(topologies)})


def _write(
    tables: _Tables,
    rows: Mapping[str, Row],
    columns: Mapping[str, tuple[str, object]],
    check: Check,
    replace: bool,
) -> None:
    """`columns` holds the type and, in the order of `rows`, the values of each further column of the heads."""
    if not rows:
        return
    masters = {master for row in rows.values() for master in row}
    ids = _ids(models.Master, {master.label: {} for master in masters})
    master_ids = {master: ids[master.label] for master in masters}
    encoded = {
        key: [(master_ids[master], *encoding.encode_and_flag(value)) for master, value in row.items()]
        for key, row in rows.items()
    }
    columns = {tables.key: ("text", [*rows]), "terms": ("smallint", [*map(len, rows.values())]), **columns}
    on_conflict = "UPDATE SET terms = excluded.terms, computation_id = excluded.computation_id"
    # In the order of the keys, so that two writers cannot wait for each other.
    insert = f"""
        INSERT INTO {tables.heads} (computation_id, {", ".join(columns)})
        SELECT %s, * FROM unnest({", ".join(f"%b::{kind}[]" for kind, _ in columns.values())}) ORDER BY 2
        ON CONFLICT ({tables.key}) DO {on_conflict if replace else "NOTHING"} RETURNING id, {tables.key}"""
    copy_terms = f"COPY {tables.relations} ({tables.head_id}, master_id, coefficient, nonlinear) FROM STDIN BINARY"
    with transaction.atomic(), connection.wrap_database_errors, _cursor() as cursor:
        computation = models.Computation.objects.create(**check._asdict())
        heads = _fetch(insert, computation.pk, *(values for _, values in columns.values()))
        if not heads:
            transaction.set_rollback(True)
            return
        if replace:
            numbers = [number for number, _ in heads]
            cursor.execute(f"DELETE FROM {tables.relations} WHERE {tables.head_id} = ANY(%s)", [numbers])
        with cursor.copy(copy_terms) as copy:
            copy.set_types(["int8", "int4", "bytea", "bool"])
            for number, key in heads:
                for term in encoded[key]:
                    copy.write_row((number, *term))


class DatabaseStore:
    """`progress` is told while the store waits for another process, and may raise to give up."""

    def __init__(self, progress: Progress | None = None) -> None:
        self._progress = progress

    def load(self, integrals: Collection[Integral]) -> dict[Integral, Row]:
        by_label = {integral.label: integral for integral in integrals}
        return {by_label[label]: row for label, row in _read(_INTEGRALS, by_label)}

    def encoded(self, labels: Iterable[str]) -> Iterator[Encoded]:
        return _read_encoded(_INTEGRALS, labels)

    def present(self, integrals: Collection[Integral]) -> set[Integral]:
        by_label = {integral.label: integral for integral in integrals}
        query = """
            SELECT wanted FROM unnest(%b::text[]) AS wanted,
                LATERAL (SELECT FROM reductions_integral WHERE label = wanted LIMIT 1) AS head"""
        return {by_label[label] for chunk in _in_chunks(by_label) for (label,) in _fetch(query, chunk)}

    def save(self, rows: Mapping[Integral, Row], check: Check, replace: bool = False) -> None:
        """What is stored already stays as it is, unless it is to be replaced."""
        ids = topology_ids(integral.topology for integral in rows)
        columns = {
            "topology_id": ("integer", [ids[integral.topology.label] for integral in rows]),
            "dots": ("integer", [integral.dots for integral in rows]),
            "numerator_power": ("integer", [integral.numerator_power for integral in rows]),
        }
        _write(_INTEGRALS, {integral.label: row for integral, row in rows.items()}, columns, check, replace)

    def replace(self, rows: Mapping[Integral, Row], check: Check) -> None:
        self.save(rows, check, replace=True)

    def load_sums(self, digests: Collection[str]) -> dict[str, Row]:
        return dict(_read(_SUMS, digests))

    def save_sums(self, sums: Mapping[str, StoredSum], check: Check, replace: bool = False) -> None:
        summands = [encoding.encode_sum({i.label: value for i, value in s.terms.items()}) for s in sums.values()]
        columns = {"summands": ("bytea", summands), "loops": ("smallint", [s.loops for s in sums.values()])}
        _write(_SUMS, {digest: stored.row for digest, stored in sums.items()}, columns, check, replace)

    load_relations = staticmethod(relations.load)
    save_relations = staticmethod(relations.save)

    def claim(self, keys: Collection[str]) -> AbstractContextManager[object]:
        def report() -> None:
            if self._progress:
                self._progress("Waiting for another process, which computes the same", 0)

        return claims.claim(keys, report)

    @contextmanager
    def board(self, sums: Sequence[Row]) -> Iterator[AskersBoard | None]:
        if len(sums) > MOST_SUMS:
            yield None
            return
        with closing(AskersBoard(sums)) as board:
            yield board
            board.clear()

    def computations(self, labels: Iterable[str], digests: Collection[str] = ()) -> list[models.Computation]:
        """When and how these results were computed and checked, the newest first."""
        query = """
            SELECT * FROM reductions_computation WHERE id = ANY(ARRAY(
                SELECT computation_id FROM reductions_integral WHERE label = ANY(%s)
                UNION SELECT computation_id FROM reductions_storedsum WHERE digest = ANY(%s)
            )) ORDER BY id DESC"""
        return list(models.Computation.objects.raw(query, [[*labels], [*digests]]))

    def iterate(self, stored: QuerySet[models.Integral]) -> Iterator[tuple[Integral, Row]]:
        """The rows in the order of the query, in flat memory."""
        labels = stored.values_list("label", flat=True).iterator(KEYS_AT_ONCE)
        while chunk := list(islice(labels, KEYS_AT_ONCE)):
            rows = dict(_read(_INTEGRALS, chunk))
            yield from ((stored_integral(label), rows[label]) for label in chunk if label in rows)


@cache
def _sectors_of_this_process() -> SectorCache:
    """A worker makes an engine for each piece of work, and the next piece often needs the same sectors."""
    return SectorCache(terminals)


def scratch_engine(progress: Progress | None = None) -> Engine:
    """An engine with the same limits that stores nothing, for long sums that nobody will ask for again."""
    limits = settings.BUBBLES_THREADS, settings.BUBBLES_MEMORY
    return Engine(None, *limits, progress, sectors=_sectors_of_this_process(), forgets_sums=True)


def database_engine(progress: Progress | None = None) -> Engine:
    """An engine on the group's tables, within BUBBLES_THREADS and BUBBLES_MEMORY."""
    limits = settings.BUBBLES_THREADS, settings.BUBBLES_MEMORY
    return Engine(DatabaseStore(progress), *limits, progress, sectors=_sectors_of_this_process())
