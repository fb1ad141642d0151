"""The stored tables, or a part of them, as answers to export."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, repeat

from django.db.models import QuerySet

from reductions import models
from reductions.algebra.integrand import Scale
from reductions.algebra.rational import ONE
from reductions.answer import DEFAULT_BASIS, Answer, AnswerOptions
from reductions.calculation.pipeline import answer_readings
from reductions.engine import Engine, Progress
from reductions.errors import InputError
from reductions.export.masters import label_as_indexed
from reductions.models.tables import INDEX_LISTS
from reductions.notation import Convention, Reading
from reductions.storage.store import KEYS_AT_ONCE, database_engine
from reductions.topology.catalogue import KINDS, MAX_LOOPS
from reductions.topology.filter import Filtered
from reductions.topology.labels import integral_by_label, topology_by_label
from reductions.topology.narration import Trail
from reductions.topology.topology import Integral

_CONVENTIONS = {loops: Convention.native(loops) for loops in range(1, MAX_LOOPS + 1)}


@dataclass(frozen=True)
class TableSelection:
    """None sets no bound. `dots` and `numerators` are the most that an integral may have."""

    kind: str | None = None
    loops: int | None = None
    topology: str | None = None
    dots: int | None = None
    numerators: int | None = None

    def __post_init__(self) -> None:
        if self.kind not in (None, *KINDS):
            raise InputError(f"the class must be one of {', '.join(KINDS)}")
        if self.loops is not None and not 1 <= self.loops <= MAX_LOOPS:
            raise InputError(f"the number of loops must lie between 1 and {MAX_LOOPS}")
        if min(self.dots or 0, self.numerators or 0) < 0:
            raise InputError("the numbers of dots and numerator powers cannot be negative")
        if self.topology is not None:
            topology_by_label(self.topology)

    @property
    def title(self) -> str:
        parts = [
            self.topology or self.kind,
            self.loops and f"{self.loops} loops",
            self.dots is not None and f"R{self.dots}",
            self.numerators is not None and f"S{self.numerators}",
        ]
        return " ".join(["Table", *(str(part) for part in parts if part)])

    def holds(self, label: str) -> bool:
        topology = topology_by_label(label)
        is_of_kind = {"massive": topology.is_massive, "qed": topology.is_qed}.get(self.kind or "", True)
        return is_of_kind and self.loops in (None, topology.loops) and self.topology in (None, label)


def _stored(selection: TableSelection) -> Iterator[QuerySet[models.Integral]]:
    """Topology by topology, the simplest first."""
    bounds = {"dots__lte": selection.dots, "numerator_power__lte": selection.numerators}
    for topology in models.Topology.objects.order_by("loops", "lines", "label"):
        if selection.holds(topology.label):
            yield topology.integrals.filter(
                INDEX_LISTS, **{bound: most for bound, most in bounds.items() if most is not None}
            )


def labels(topology: str, cell: tuple[int, int] | None = None) -> QuerySet[models.Integral, str]:
    """Those that are stored, of one topology or of one of its cells."""
    stored = models.Integral.objects.filter(INDEX_LISTS, topology__label=topology)
    if cell:
        stored = stored.filter(dots=cell[0], numerator_power=cell[1])
    return stored.order_by("numerator_power", "dots", "label").values_list("label", flat=True)


def count(selection: TableSelection) -> int:
    return sum(stored.count() for stored in _stored(selection))


def _integrals(selection: TableSelection) -> Iterator[Integral]:
    for stored in _stored(selection):
        labels = stored.order_by("numerator_power", "dots", "label").values_list("label", flat=True)
        yield from map(integral_by_label, labels.iterator(KEYS_AT_ONCE))


def _reading(integral: Integral) -> Reading:
    label, convention = integral.label, _CONVENTIONS[integral.loops]
    return Reading(label, None, "label", integral.integrand, convention, indexed=label_as_indexed(label))


def _as_filtered(integral: Integral) -> Filtered:
    """What is stored has been through the Filter already."""
    trail = Trail(terms=1, topologies={integral.topology})
    return Filtered(integral.loops, {Scale(-2 * integral.weight): {integral: ONE}}, integral.label, trail)


def _as_stored(integrals: Iterator[Integral], engine: Engine, options: AnswerOptions) -> Iterator[Answer]:
    while chunk := list(islice(integrals, KEYS_AT_ONCE)):
        filtered = [*map(_as_filtered, chunk)]
        yield from map(Answer, map(_reading, chunk), filtered, engine.reduce(filtered, compute=False), repeat(options))


def stored_answers(
    selection: TableSelection,
    options: AnswerOptions | None = None,
    compute: bool = False,
    progress: Progress | None = None,
) -> Iterator[Answer | InputError]:
    """In flat memory. Only another basis or a shift can need rows that are not stored."""
    integrals, engine, options = _integrals(selection), database_engine(progress), options or AnswerOptions()
    if options.basis == DEFAULT_BASIS and not options.shift:
        return _as_stored(integrals, engine, options)
    return answer_readings(map(_reading, integrals), engine, options, compute)
