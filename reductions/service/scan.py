"""A scan runs only the Filter over a list or a sum, and tells what the tables must hold for it."""

import random
import time
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from reductions.algebra.integrand import Integrand, Monomial, Scale
from reductions.algebra.rational import RationalFunction
from reductions.calculation.pipeline import CHUNK_SIZE, refusal_of, vacuum_integrands
from reductions.engine import Engine
from reductions.errors import InputError
from reductions.filter import FilteredSum, RoutedSum, filter_integrand, plan, standard_sum
from reductions.notation.reading import Reading, Skipped
from reductions.progress import Progress
from reductions.topology.labels import stored_topology
from reductions.topology.topology import Integral, Topology

Scanned = Reading | InputError

MOST_SKIPPED = 100
_FILTERED_TOGETHER = 20_000
SLOW_TERMS = 2000
"""A sum with more terms reports its own progress."""


@dataclass(frozen=True)
class TopologyNeeds:
    """The standard integrals of one topology that a scan has met. `dots` and `numerator_power` are their highest."""

    label: str
    integrals: int
    missing: int
    dots: int
    numerator_power: int

    @property
    def shown_label(self) -> str:
        return stored_topology(self.label).shown_label


@dataclass(frozen=True)
class Report:
    """What a scan has found. `integrals` counts the distinct ones; none is `missing` for a sum that is stored whole."""

    entries: int
    bad_lines: int
    terms: int
    integrals: int
    missing: int
    topologies: list[TopologyNeeds]
    skipped: list[Skipped] = field(default_factory=list)
    """The first of the `skipped_count` texts that are neither entries nor comments."""
    skipped_count: int = 0
    in_shards: bool = False
    """Whether it is one long sum, which was reduced at once. Its integrals are then not counted."""

    @classmethod
    def from_json(cls, plain: dict[str, Any]) -> "Report":
        topologies = [TopologyNeeds(**needs) for needs in plain["topologies"]]
        return cls(**{**plain, "topologies": topologies, "skipped": [Skipped(*s) for s in plain.get("skipped", ())]})

    def with_missing(self, missing: Collection[Integral]) -> "Report":
        groups = {topology.label: len(members) for topology, members in _by_topology(missing).items()}
        topologies = [replace(needs, missing=groups.get(needs.label, 0)) for needs in self.topologies]
        return replace(self, missing=len(missing), topologies=topologies)

    @property
    def has_other_masses(self) -> bool:
        """If so, rows are not enough: the relations among the masters are found when an entry is answered."""
        return any("{" in needs.label for needs in self.topologies)

    @property
    def suits_tables(self) -> bool:
        """Whether to store each missing integral. Where few entries need very many, reducing each whole is quicker."""
        return plan.suits_tables(self.missing, self.entries)


def _by_topology(integrals: Collection[Integral]) -> dict[Topology, list[Integral]]:
    groups = defaultdict(list)
    for integral in integrals:
        groups[integral.topology].append(integral)
    return groups


def _single_term(entry: Scanned) -> Integrand | None:
    """The entry's integrand, if that is one term which the Filter treats alike alone and in a sum."""
    if isinstance(entry, InputError) or entry.fewer_loops or not isinstance(integrand := entry.integrand, Integrand):
        return None
    return integrand if len(integrand.terms) == 1 and plan.plan_for(integrand) is plan.Plan.MULTIPLY_OUT else None


class Scan:
    """Collects the standard integrals of many entries. Its memory grows with the distinct ones, not the entries."""

    def __init__(self, progress: Progress | None = None) -> None:
        self._progress = progress
        self.entries = self.bad_lines = self._terms = self._skipped_count = 0
        self.seconds_of_last = 0.0
        self._skipped: list[Skipped] = []
        self._integrals: set[Integral] = set()
        self._chance = random.Random()
        # Looking for a stored sum costs more than the Filter, so a long list goes by the tables alone.
        self.short_list: list[FilteredSum] | None = []
        self._for_tables: list[FilteredSum] = []
        """The short list in the form whose integrals are counted."""

    def sift(self, entries: Iterable[Scanned]) -> Iterator[tuple[Scanned, InputError | None]]:
        """Take the entries in, and give each back with its refusal if it is bad."""
        remaining = iter(entries)
        yield from ((entry, self._add(entry)) for entry in islice(remaining, CHUNK_SIZE))
        while group := list(islice(remaining, _FILTERED_TOGETHER)):
            self.short_list, self._for_tables = None, []
            yield from self._sift_together(group)

    def _sift_together(self, group: list[Scanned]) -> Iterator[tuple[Scanned, InputError | None]]:
        """If the Filter refuses an entry, only a few around it are taken one by one."""
        singles = list(map(_single_term, group))
        succeeded = self._filter_together(filter(None, singles))
        if not succeeded and len(group) > CHUNK_SIZE:
            for first in range(0, len(group), CHUNK_SIZE):
                yield from self._sift_together(group[first : first + CHUNK_SIZE])
            return
        for entry, single in zip(group, singles, strict=True):
            yield entry, self._add(entry, is_filtered=succeeded and single is not None)

    def _add(self, entry: Scanned, is_filtered: bool = False) -> InputError | None:
        if isinstance(entry, InputError):
            self.bad_lines += 1
            return entry
        self._skipped += entry.skipped[: MOST_SKIPPED - len(self._skipped)]
        self._skipped_count += len(entry.skipped)
        self.seconds_of_last = 0.0
        if not is_filtered:
            start = time.process_time()
            try:
                self._filter(entry)
            except InputError as error:
                return self._add(refusal_of(entry, error))
            self.seconds_of_last = time.process_time() - start
        self.entries += 1
        self._terms += entry.length
        return None

    def _filter(self, entry: Reading) -> None:
        is_slow = len(entry.integrand.terms) > SLOW_TERMS or not isinstance(entry.integrand, Integrand)
        progress = self._progress if is_slow else None
        parts = [filter_integrand(each, progress) for each in vacuum_integrands(entry, progress) if each.loops]
        # The routed terms of a long sum never get rows of their own, while a high numerator in factors does.
        for_tables = [
            standard_sum(each, progress) if isinstance(each, RoutedSum) and each.plan is plan.Plan.LEAVE_ALL else each
            for each in parts
        ]
        self._integrals.update(*[terms for each in for_tables for terms in each.parts.values()])
        if self.short_list is not None:
            self.short_list += parts
            self._for_tables += for_tables

    def _filter_together(self, singles: Iterable[Integrand]) -> bool:
        """Filter one sum with random weights, in which the entries share their work and nothing cancels between them.

        False if the Filter refuses an entry.
        """
        sums: dict[int, dict[tuple[Monomial, Scale], RationalFunction]] = defaultdict(dict)
        for integrand in singles:
            ((monomial, _),) = integrand.terms
            weight = RationalFunction.of(self._chance.getrandbits(62))
            sums[integrand.loops][monomial, Scale(2 * monomial.weight)] = weight
        try:
            for loops, terms in sums.items():
                self._integrals.update(*standard_sum(filter_integrand(Integrand(loops, terms))).parts.values())
        except InputError:
            return False
        return True

    def finish(self, engine: Engine) -> tuple[Report, list[Integral]]:
        """The report, and the missing integrals."""
        missing = engine.missing(self._integrals)
        if missing and self.short_list:
            lacking = set(missing)
            unanswered = [
                tabled
                for quickest, tabled in zip(self.short_list, self._for_tables, strict=True)
                if not lacking.isdisjoint(tabled.integrals) and (quickest is tabled or not engine.holds(quickest))
            ]
            needed = _outside_stored_sums(unanswered, engine)
            missing = [integral for integral in missing if integral in needed]
        groups = sorted(_by_topology(self._integrals).items(), key=lambda group: group[0].sort_key, reverse=True)
        topologies = [
            TopologyNeeds(
                topology.label,
                integrals=len(members),
                missing=0,
                dots=max(integral.dots for integral in members),
                numerator_power=max(integral.numerator_power for integral in members),
            )
            for topology, members in groups
        ]
        report = Report(self.entries, self.bad_lines, self._terms, len(self._integrals), 0, topologies)
        return replace(report, skipped=self._skipped, skipped_count=self._skipped_count).with_missing(missing), missing


def _outside_stored_sums(entries: list[FilteredSum], engine: Engine) -> set[Integral]:
    sums = [total for filtered in entries for total in filtered.sums]
    stored = engine.store.load_sums({total.digest for total in sums if total.digest})
    return {integral for total in sums if total.digest not in stored for integral in total.terms}
