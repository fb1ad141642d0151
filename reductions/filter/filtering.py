"""The Filter's entry points, and its two kinds of result."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from reductions.algebra.integrand import Integrand
from reductions.algebra.rational import ONE, add_multiple
from reductions.errors import InputError
from reductions.filter.expansion import expand_terms
from reductions.filter.narration import FilterLog
from reductions.filter.plan import Plan, plan_for
from reductions.filter.routing import route
from reductions.filter.summary import FilterSummary
from reductions.filter.sums import Parts, Sum
from reductions.progress import Progress
from reductions.topology import limits
from reductions.topology.topology import Integral


@dataclass(frozen=True)
class FilteredSum:
    """An integrand as sums of integrals at m = 1, one for each scale."""

    loops: int
    parts: Parts
    log: FilterLog = field(compare=False)
    is_passing: bool = field(default=False, kw_only=True)

    @cached_property
    def integrals(self) -> set[Integral]:
        return set[Integral]().union(*self.parts.values())

    @cached_property
    def sums(self) -> list[Sum]:
        """The parts, in their order, as the engine looks them up and stores them."""
        return [Sum(self.loops, terms, self.is_passing) for terms in self.parts.values()]

    def summary(self, stored_labels: tuple[str, ...] = (), stored_digests: tuple[str, ...] = ()) -> FilterSummary:
        return self.log.summary(self.loops, self.integrals, stored_labels, stored_digests)


@dataclass(frozen=True)
class StandardSum(FilteredSum):
    """A sum in which every numerator is multiplied out, as the tables have it.

    The terms of a high numerator stay in the family of their topology, even if they have lost lines.
    """


@dataclass(frozen=True)
class RoutedSum(FilteredSum):
    """A sum in which some terms have only been routed, since the solver does the rest more quickly."""

    routed: Parts
    standard: Parts
    """What has become of the other terms. The parts are the sum of both."""
    plan: Plan
    split: Parts
    """Those of the routed terms that come from partial fractions in a long sum."""


def _added(left: Parts, right: Parts) -> Parts:
    total = {scale: dict(terms) if scale in right else terms for scale, terms in left.items()}
    for scale, terms in right.items():
        add_multiple(total.setdefault(scale, {}), ONE, terms)
    return {scale: terms for scale, terms in total.items() if terms}


def filter_integrand(integrand: Integrand, progress: Progress | None = None) -> FilteredSum:
    """The integrand in the form that is quickest to reduce. Raises InputError if it is refused."""
    loops, plan, log = integrand.loops, plan_for(integrand), FilterLog()
    if not 1 <= loops <= limits.MAX_LOOPS:
        raise InputError(f"the integral has {loops} loop momenta; Bubbles takes 1 to {limits.MAX_LOOPS}")
    left, split, others = route(integrand, plan, log, progress)
    standard = expand_terms(others, log, progress)
    if routed := _added(left, split):
        return RoutedSum(loops, _added(routed, standard), log, routed, standard, plan, split)
    return StandardSum(loops, standard, log)


def standard_sum(filtered: FilteredSum, progress: Progress | None = None) -> StandardSum:
    """Finish what the Filter has left to the solver. Raises InputError if a numerator has too many terms."""
    if not isinstance(filtered, RoutedSum):
        return StandardSum(filtered.loops, filtered.parts, filtered.log)
    if any(not topology.has_unit_mass for topology in filtered.log.topologies):
        raise InputError("the tables hold integrals with one mass only, and this input has several")
    log = replace(filtered.log)
    return StandardSum(filtered.loops, _added(expand_terms(filtered.routed, log, progress), filtered.standard), log)


def other_forms(filtered: RoutedSum, progress: Progress | None = None) -> Iterator[FilteredSum]:
    """The forms in which a table, a scan or an earlier release may have stored the same sum."""
    with suppress(InputError):
        if filtered.split and all(topology.has_unit_mass for topology in filtered.log.topologies):
            log = replace(filtered.log)
            taken_out = {
                scale: {each: -weight for each, weight in row.items()} for scale, row in filtered.split.items()
            }
            change = _added(taken_out, expand_terms(filtered.split, log, progress))
            yield FilteredSum(filtered.loops, _added(filtered.parts, change), log)
        yield standard_sum(filtered, progress)


def summarise(integrand: Integrand, progress: Progress | None = None) -> FilterSummary:
    """What the Filter makes of an integrand, without any table. Raises InputError if it is refused."""
    return filter_integrand(integrand, progress).summary()
