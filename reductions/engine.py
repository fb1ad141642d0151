"""From filtered integrands to masters: reads what is stored, and computes and stores the rest."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import cache, lru_cache
from itertools import islice
from operator import itemgetter, mul
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from reductions.algebra.integrand import Integrand, Master, Reduction, Scale
from reductions.algebra.multivariate import sum_of_products
from reductions.algebra.rational import ONE, RationalFunction
from reductions.errors import BubblesError, InputError
from reductions.filter import FilteredSum, RoutedSum, filter_integrand, other_forms, plan
from reductions.filter.summary import MOST_STORED_KEYS, FilterSummary
from reductions.filter.sums import NormalisedSum, Sum
from reductions.progress import Progress
from reductions.solver.sector_cache import SectorCache
from reductions.topology.catalogue import SHIPPED, Catalogue, Row
from reductions.topology.other_masses import at_and_below, highest, solved, without, without_tadpoles
from reductions.topology.retired import is_retired, replacement
from reductions.topology.topology import Integral, Topology
from reductions.wording import counted

if TYPE_CHECKING:
    from reductions.solver.budget import Budget
    from reductions.solver.sharing import Board, HelpersBoard

DEFAULT_MEMORY_BUDGET = 4 << 30
ROWS_AT_ONCE = 4000


class Check(NamedTuple):
    """The fresh point at which results were accepted, and what they cost."""

    prime: int
    point: int
    primes: int
    samples: int
    seconds: float


class StoredSum(NamedTuple):
    """A sum that was reduced as a whole: the terms and the loops of a `Sum`, and its row."""

    terms: Row
    row: Row
    loops: int


class Reduced(NamedTuple):
    """An integrand in the default masters, and how the Filter took it to standard integrals."""

    reduction: Reduction
    summary: FilterSummary


class NotStoredError(BubblesError):
    """The answer needs a computation, and none was allowed."""


def _not_stored(missing: Collection[Integral]) -> NotStoredError:
    return NotStoredError(f"The answer needs {counted(len(missing), 'integral')} that the tables do not hold yet.")


class Store(Protocol):
    """Where an engine keeps rows, by their integral, and sums that were reduced as a whole, by their digest."""

    def load(self, integrals: Collection[Integral]) -> dict[Integral, Row]: ...

    def present(self, integrals: Collection[Integral]) -> set[Integral]: ...

    def save(self, rows: Mapping[Integral, Row], check: Check) -> None: ...

    def load_sums(self, digests: Collection[str]) -> dict[str, Row]: ...

    def save_sums(self, sums: Mapping[str, StoredSum], check: Check) -> None: ...

    def load_relations(self, topologies: Collection[Topology]) -> dict[Topology, list[Row]]:
        """For topologies with several masses: the sums of masters that vanish, at and below each."""

    def save_relations(self, topology: Topology, relations: list[Row]) -> None: ...

    def claim(self, keys: Collection[str]) -> AbstractContextManager[object]:
        """Wait until nobody else computes any of these labels or digests, and keep others waiting meanwhile."""

    def board(self, sums: Sequence[Row]) -> AbstractContextManager[Board | None]:
        """Where the solver can keep and share its samples. They are dropped unless the work is interrupted."""


class MemoryStore:
    """A store that lasts as long as its process."""

    def __init__(self) -> None:
        self.rows: dict[Integral, Row] = {}
        self.sums: dict[str, Row] = {}
        self.relations: dict[Topology, list[Row]] = {}

    def load(self, integrals: Collection[Integral]) -> dict[Integral, Row]:
        return {integral: self.rows[integral] for integral in self.present(integrals)}

    def present(self, integrals: Collection[Integral]) -> set[Integral]:
        return {integral for integral in integrals if integral in self.rows}

    def save(self, rows: Mapping[Integral, Row], check: Check) -> None:
        self.rows.update(rows)

    def load_sums(self, digests: Collection[str]) -> dict[str, Row]:
        return {digest: self.sums[digest] for digest in digests if digest in self.sums}

    def save_sums(self, sums: Mapping[str, StoredSum], check: Check) -> None:
        self.sums.update({digest: stored.row for digest, stored in sums.items()})

    def load_relations(self, topologies: Collection[Topology]) -> dict[Topology, list[Row]]:
        return {topology: self.relations[topology] for topology in topologies if topology in self.relations}

    def save_relations(self, topology: Topology, relations: list[Row]) -> None:
        self.relations[topology] = relations

    def claim(self, keys: Collection[str]) -> AbstractContextManager[object]:
        return nullcontext()

    def board(self, sums: Sequence[Row]) -> AbstractContextManager[Board | None]:
        return nullcontext()


class _Results:
    """The rows and whole sums that are at hand for one request."""

    def __init__(self) -> None:
        self.rows: dict[Integral, Row] = {}
        self.sums: dict[str, Row] = {}
        self.relations: dict[Topology, list[Row]] = {}

    def has_rows_for(self, total: Sum) -> bool:
        return total.terms.keys() <= self.rows.keys()

    def lacks(self, total: Sum) -> bool:
        return not (self.has_rows_for(total) or total.digest in self.sums)

    def missing_from(self, sums: Iterable[Sum]) -> set[Integral]:
        return set[Integral]().union(*[total.terms for total in sums]).difference(self.rows)

    def row_of(self, total: Sum) -> Row:
        if not self.has_rows_for(total):
            factor, _, _, digest = total.normalised
            return {master: coefficient * factor for master, coefficient in self.sums[digest].items()}
        if len(total.terms) == 1:  # as most lines of a list are
            ((weight, (integral, tadpoles)),) = total.products()
            weight, stored = ONE if weight == ONE else weight, self.rows[integral]
            return {_with_tadpoles(master, tadpoles): value * weight for master, value in stored.items()}
        products: dict[Integral, list[tuple[RationalFunction, RationalFunction]]] = {}
        for weight, (integral, tadpoles) in total.products():
            for master, coefficient in self.rows[integral].items():
                product = _with_tadpoles(master, tadpoles) if tadpoles else master
                products.setdefault(product, []).append((coefficient, weight))
        row = {m: mul(*pairs[0]) if len(pairs) == 1 else sum_of_products(pairs) for m, pairs in products.items()}
        return {master: coefficient for master, coefficient in row.items() if coefficient}

    def reduction(self, filtered: FilteredSum) -> Reduction:
        rows: Iterable[Row] = map(self.row_of, filtered.sums)
        if self.relations and (removed := solved(each for top in _highest(filtered) for each in self.relations[top])):
            rows = (without(removed, row) for row in rows)
        return with_masses(dict(zip(filtered.parts, rows, strict=True)))

    def keys_of(self, filtered: FilteredSum) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Some of the labels and digests that an input's reduction is read from."""
        labels = (each.label for total in filtered.sums if self.has_rows_for(total) for each in total.terms)
        digests = (total.normalised.digest for total in filtered.sums if not self.has_rows_for(total))
        return tuple(islice(labels, MOST_STORED_KEYS)), tuple(islice(digests, MOST_STORED_KEYS))


def _highest(filtered: FilteredSum) -> list[Topology]:
    return highest(filtered.log.topologies) if isinstance(filtered, RoutedSum) else []


_with_tadpoles = cache(Integral.with_tadpoles)


@cache
def _as_master(master: Integral) -> Master:
    return master.as_master()


@lru_cache(maxsize=1 << 14)
def _shown(master: Integral, scale: Scale) -> tuple[tuple[Any, ...], tuple[Master, Scale]]:
    """A master's place in the order for display, and its key in a reduction."""
    return master.sort_key, (_as_master(master), Scale(scale.mass_power + 2 * master.weight, scale.symbols))


def with_masses(rows: Mapping[Scale, Row]) -> Reduction:
    """Restore the mass, and put the hardest master first."""
    terms = [(*_shown(master, scale), value) for scale, row in sorted(rows.items()) for master, value in row.items()]
    terms.sort(key=itemgetter(0), reverse=True)
    return {key: value for _, key, value in terms}


class Engine:
    """Reduces integrands to the masters of a catalogue, from what the store holds or else with the solver.

    `memory_budget` is in bytes. Engines that are given the same `sectors`, which must belong to their catalogue, share
    the solver's eliminations. One that `forgets_sums` does not name them, and so never finds one again.
    """

    def __init__(
        self,
        store: Store | None = None,
        threads: int | None = None,
        memory_budget: int | None = None,
        progress: Progress | None = None,
        catalogue: Catalogue = SHIPPED,
        sectors: SectorCache | None = None,
        forgets_sums: bool = False,
    ) -> None:
        self.store = store or MemoryStore()
        self.threads = threads or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count())
        self.memory_budget = memory_budget or DEFAULT_MEMORY_BUDGET
        self.progress = progress
        self.catalogue = catalogue
        self.forgets_sums = forgets_sums
        self.sectors = sectors or SectorCache(catalogue.terminals)

    def reduce_each(self, integrands: Iterable[Integrand], compute: bool = True) -> list[Reduced | InputError]:
        """Each integrand's reduction or refusal. Without `compute`, a missing row raises NotStoredError."""
        batch: list[FilteredSum | InputError] = []
        for integrand in integrands:
            try:
                batch.append(self._filter(integrand))
            except InputError as error:
                batch.append(error)
        results, forms = self._results([each for each in batch if isinstance(each, FilteredSum)], compute)
        found = iter(forms)
        return [
            each
            if isinstance(each, InputError)
            else Reduced(results.reduction(form := next(found)), each.summary(*results.keys_of(form)))
            for each in batch
        ]

    def reduce_integrands(self, integrands: Iterable[Integrand], compute: bool = True) -> list[Reduction]:
        """The reductions alone. The first refusal is raised."""
        return self.reduce(list(map(self._filter, integrands)), compute)

    def reduce(self, batch: Sequence[FilteredSum], compute: bool = True) -> list[Reduction]:
        """The reductions of inputs that have been through the Filter."""
        results, forms = self._results(batch, compute)
        return list(map(results.reduction, forms))

    def holds(self, filtered: FilteredSum) -> bool:
        """Whether the store answers an input in just this form."""
        return not self._look_up(filtered.sums, _Results(), thorough=False)

    def _filter(self, integrand: Integrand) -> FilteredSum:
        filtered = filter_integrand(integrand, self.progress)
        for topology in filtered.log.topologies:
            if not topology.is_zero:
                self.catalogue.require(topology)
        return replace(filtered, is_passing=True) if self.forgets_sums else filtered

    def _results(self, batch: Sequence[FilteredSum], compute: bool) -> tuple[_Results, Sequence[FilteredSum]]:
        """All that the inputs need, and each input in the form for which it is there."""
        results = _Results()
        results.relations = self._relations({top for filtered in batch for top in _highest(filtered)}, compute)
        lacking = self._look_up([total for filtered in batch for total in filtered.sums], results, not compute)
        if not lacking:
            return results, batch
        if compute:
            self._compute(lacking, results)
            return results, batch
        refusal = _not_stored(results.missing_from(lacking))
        forms = list(batch)
        for number, filtered in enumerate(batch):
            if isinstance(filtered, RoutedSum) and any(map(results.lacks, filtered.sums)):
                forms_here = other_forms(filtered, self.progress)
                stored = (form for form in forms_here if not self._look_up(form.sums, results, thorough=True))
                forms[number] = next(stored, filtered)
            if any(map(results.lacks, forms[number].sums)):
                raise refusal
        return results, forms

    def _relations(self, topologies: set[Topology], compute: bool) -> dict[Topology, list[Row]]:
        found = self.store.load_relations(topologies) if topologies else {}
        for topology in topologies - found.keys():
            if not compute:
                raise NotStoredError("The masters for these masses have not been found yet.")
            found[topology] = self.find_relations(topology)
            self.store.save_relations(topology, found[topology])
        return found

    def find_relations(self, topology: Topology) -> list[Row]:
        """The relations among the masters at and below a topology with several masses, in their one normal form."""
        from reductions.solver.several_masses import relations_below

        self._find_terminals([{topology.corner: ONE}])
        removed = solved(relations_below(topology, self.sectors, self._budget()))
        return [removed[master] | {master: -ONE} for master in sorted(removed, key=lambda each: each.sort_key)]

    def _find_terminals(self, sums: Iterable[Row]) -> None:
        """Add those that the sums can lead to, and that the catalogue lacks."""
        from reductions.solver.several_masses import terminals_of

        topologies = {each for top in {each.topology for terms in sums for each in terms} for each in at_and_below(top)}
        new, budget = {*map(without_tadpoles, topologies)} - self.catalogue.found.keys(), self._budget()
        for done, topology in enumerate(new):
            budget.report("Finding the masters", done / len(new))
            self.catalogue.found[topology] = terminals_of(topology, budget)

    def _look_up(self, sums: Sequence[Sum], results: _Results, thorough: bool) -> list[Sum]:
        """Add what is stored for these sums to the results. Returns the sums that still lack something.

        The terms of a long sum that are in factors hardly ever have rows, so only a `thorough` search asks for them.
        """
        likely = {
            integral
            for total in sums
            for integral in total.terms
            if not integral.factors or plan.may_have_rows_in_factors(len(total.terms))
        }
        results.rows |= self._known(likely)
        open_sums = [total for total in sums if not results.has_rows_for(total)]
        if digests := {total.digest for total in open_sums if total.digest}:
            results.sums |= self.store.load_sums(digests)
        lacking = list(filter(results.lacks, open_sums))
        if thorough and (unlikely := results.missing_from(lacking) - likely):
            results.rows |= self.store.load(unlikely)
        return list(filter(results.lacks, lacking))

    def _compute(self, sums: Sequence[Sum], results: _Results) -> None:
        missing = results.missing_from(sums)
        if not plan.suits_tables(len(missing), len(sums)):
            wholes = [total.normalised for total in sums if total.digest]
            results.sums |= self._compute_sums({whole.digest: whole for whole in wholes})
            missing = results.missing_from(total for total in sums if not total.digest)
        results.rows |= self.rows(missing)

    def rows(self, integrals: Iterable[Integral], compute: bool = True) -> dict[Integral, Row]:
        """Each standard integral in the masters, at m = 1."""
        wanted = set(integrals)
        rows = self._known(wanted)
        if missing := wanted - rows.keys():
            if not compute:
                raise _not_stored(missing)
            for chunk in self._chunks(missing):
                rows |= self._compute_rows(chunk)
            rows |= self.store.load(wanted - rows.keys())
        return rows

    def missing(self, integrals: Iterable[Integral]) -> list[Integral]:
        """The integrals that need a row and have none, simplest first."""
        wanted = {
            integral for integral in integrals if not (self.catalogue.is_master(integral) or is_retired(integral))
        }
        return sorted(wanted - self.store.present(wanted), key=lambda integral: integral.sort_key)

    def tabulate(self, integrals: Iterable[Integral]) -> int:
        """Compute and store the rows that are missing. Returns their number."""
        return sum(len(self._compute_rows(chunk)) for chunk in self._chunks(self.missing(integrals)))

    def sample(self, sums: Sequence[Row]) -> tuple[int, int, list[dict[Integral, int]]]:
        """A fresh prime and point, and each sum's coefficients there. Nothing stored or kept is used.

        The masters of a sum have as many loops as its largest term.
        """
        from reductions.solver.solve import sample

        self._find_terminals(sums)
        with_loops = [(max((integral.loops for integral in terms), default=1), terms) for terms in sums]
        return sample(with_loops, SectorCache(self.catalogue.terminals), self._budget())

    def help_with(self, sums: Sequence[Row], board: HelpersBoard) -> None:
        """Sample for another process, for as long as it works on these sums."""
        from reductions.solver.solve import help_with

        self._find_terminals(sums)
        help_with(sums, self.sectors, self._budget(), board)

    def _budget(self) -> Budget:
        from reductions.solver.budget import Budget

        return Budget(self.memory_budget, self.threads or 1, self.progress)

    def solve(self, sums: Sequence[tuple[int, Row]]) -> tuple[list[Row], Check]:
        """The row of each sum, which comes with its number of loops. No row is read from the store, or written."""
        from reductions.solver.solve import solve

        self._find_terminals(terms for _, terms in sums)
        with self.store.board([terms for _, terms in sums]) as board:
            rows, check = solve(sums, self.sectors, self._budget(), board)
        return rows, Check(*check)

    def _known(self, integrals: set[Integral]) -> dict[Integral, Row]:
        rows: dict[Integral, Row] = {
            integral: {integral: ONE} for integral in integrals if self.catalogue.is_master(integral)
        }
        rows |= {integral: replacement(integral) for integral in integrals if is_retired(integral)}
        others = integrals - rows.keys()
        return rows | self.store.load(others) if others else rows

    @staticmethod
    def _chunks(integrals: Collection[Integral]) -> list[list[Integral]]:
        ordered = sorted(integrals, key=lambda integral: integral.sort_key)
        return [ordered[start : start + ROWS_AT_ONCE] for start in range(0, len(ordered), ROWS_AT_ONCE)]

    def _compute_rows(self, integrals: list[Integral]) -> dict[Integral, Row]:
        """Compute and store the rows that nobody else has stored meanwhile."""
        with self.store.claim([integral.label for integral in integrals]):
            if not (missing := self.missing(integrals)):
                return {}
            found, check = self.solve([(integral.loops, {integral: ONE}) for integral in missing])
            rows = dict(zip(missing, found, strict=True))
            self.store.save(rows, check)
            return rows

    def _compute_sums(self, wholes: dict[str, NormalisedSum]) -> dict[str, Row]:
        with self.store.claim(wholes):
            rows = self.store.load_sums(wholes)
            if missing := [whole for digest, whole in wholes.items() if digest not in rows]:
                found, check = self.solve([(whole.loops, whole.terms) for whole in missing])
                new = {w.digest: StoredSum(w.terms, row, w.loops) for w, row in zip(missing, found, strict=True)}
                self.store.save_sums(new, check)
                rows |= {digest: stored.row for digest, stored in new.items()}
            return rows


def warm_up(progress: Progress | None = None) -> None:
    """Compile or load the kernels, so that the first real request does not wait for them."""
    from reductions.solver.solve import warm_up as load_kernels

    load_kernels(progress)
