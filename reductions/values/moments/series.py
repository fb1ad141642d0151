"""The series of massive masters, from two routes that differ in every number after the whole ones."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from itertools import groupby, pairwise
from math import ceil, floor, log2, log10, sqrt
from typing import Any, NamedTuple

from flint import arb, arb_mat, arb_series, ctx, fmpz

from reductions.errors import SolverError
from reductions.values.moments import whole_numbers
from reductions.values.moments.climbing import Ladder, Series, coefficients, times_epsilon
from reductions.values.moments.interpolation import Interpolation, Moments
from reductions.values.moments.rates import steepest_rise
from reductions.values.moments.recurrence import by_topology
from reductions.values.products import loops_of
from reductions.values.shifts import Sum
from reductions.values.value import Demand, Digits, Json, MomentsCheck, Value, bits_for, from_hex, in_hex

Keep = Callable[[str, Callable[[], Any]], Any]
"""Gives what was saved under a name, after making and saving it if need be."""

_SPARE_DIGITS = 3
_DIGITS_APART = 6
"""The rough route aims at so many fewer than the fine one, and rounds to so many fewer. So its error is the larger."""
_CANCELLED_BITS = log2(3 + sqrt(8))
"""For each moment, as in the coefficients of a Legendre polynomial."""
_MOMENTS_AT_ONCE = 1000
_ATTEMPTS = 4


class _Route(NamedTuple):
    """Interpolate through the moments up to `last`, and climb from that rung."""

    last: int
    rung: int

    @classmethod
    def of(cls, digits: float, gain: float) -> "_Route":
        """An error gains that factor on each rung. A lower start has a smaller one, and this is the best balance."""
        share = 1 / sqrt(1 + max(gain, 4))
        last = ceil(digits / log10((1 + share) / (1 - share)))
        return cls(last, ceil(share * last) + 2)


@contextmanager
def _precision(bits: int, terms: int) -> Iterator[None]:
    before, ctx.cap = ctx.cap, terms
    try:
        with ctx.workprec(bits):
            yield
    finally:
        ctx.cap = before


class _Attempt:
    def __init__(self, demand: Demand, shifts: Mapping[str, Sum], digits: int, report: Callable[[float], None]) -> None:
        self.demand, self.report, self.groups = demand, report, list(by_topology(shifts))
        self.ladder = Ladder([shift for group in self.groups for shift in group], demand.about)
        labels = (shift.label for group in self.groups for shift in group)
        moments = {loops: Moments(list(each)) for loops, each in groupby(labels, loops_of)}
        gain = max(steepest_rise(group) * float(moments[loops_of(group[0].label)].scale) for group in self.groups)
        self.fine, self.rough = _Route.of(digits + _DIGITS_APART, gain), _Route.of(digits, gain)
        self.rough = self.rough._replace(rung=min(self.rough.rung, self.fine.rung - 1))
        self.terms = demand.terms + self.ladder.lost_terms()
        self.bits = bits_for(digits + 2 * _DIGITS_APART) + ceil(self.fine.rung * log2(max(gain, 4))) + 64
        self.interpolations = [
            (route, Interpolation(each, route.last, self.ladder.moment_at(route.rung), self.terms))
            for route in (self.fine, self.rough)
            for each in moments.values()
        ]

    def _gathered(self, numbers: whole_numbers.Numbers, moments: range) -> Json:
        for n in moments:
            self.report(0.8 * (n / self.fine.last) ** 2)
            numbers = whole_numbers.below(self.groups, numbers, -2 * n) if n else whole_numbers.at_zero(self.groups)
            for _, interpolation in self.interpolations:
                interpolation.add(n, numbers)
        sums = [[list(map(in_hex, row.entries())) for row in each.sums] for _, each in self.interpolations]
        return {"numbers": {label: hex(number) for label, number in numbers.items()}, "sums": sums}

    def _gather(self, keep: Keep) -> None:
        numbers: whole_numbers.Numbers = {}
        end = self.fine.last + 1
        for start, stop in pairwise([*range(0, end, _MOMENTS_AT_ONCE), end]):
            name = f"moments_{self.demand.about}_{self.terms}_{stop}_of_{end}".replace("/", "_")
            state = keep(name, partial(self._gathered, numbers, range(start, stop)))
            numbers = {label: fmpz(int(number, 16)) for label, number in state["numbers"].items()}
            for (_, interpolation), sums in zip(self.interpolations, state["sums"], strict=True):
                interpolation.sums = [arb_mat([list(map(from_hex, row))]) for row in sums]

    def _start(self, route: _Route) -> Series:
        pairs = (pair for own, each in self.interpolations if own is route for pair in each.series())
        return {label: times_epsilon(series, self.ladder.poles(label)) for label, series in pairs}

    def _value(self, label: str, fine: arb_series, rough: arb_series) -> Value:
        measure = arb_series([0, loops_of(label) * arb.const_euler()]).exp()
        found, gaps = (coefficients(each * measure)[: self.demand.terms] for each in (fine, fine - rough))
        # One coefficient may agree by accident, but hardly its neighbours too. An exact zero keeps some slack.
        sizes, least = [abs(each).abs_upper() for each in gaps], sum(map(abs, found), arb(0)) / 2**self.bits
        errors = [sum(sizes[max(n - 1, 0) : n + 2], least) for n in range(len(sizes))]
        digits = tuple(
            Digits.of(a.mid() + arb(0, b.abs_upper()), self.bits) for a, b in zip(found, errors, strict=True)
        )
        check = MomentsCheck(self.fine.last, self.fine.rung, self.rough.last, self.rough.rung, self.bits)
        return Value(label, self.demand.about, digits, check)

    def run(self, keep: Keep) -> list[Value]:
        with _precision(self.bits + ceil(_CANCELLED_BITS * self.fine.last), self.terms):
            self._gather(keep)
        with _precision(self.bits, self.terms):
            climbers: list[Series] = []
            for rung in range(self.fine.rung, 0, -1):
                self.report(1 - 0.2 * rung / self.fine.rung)
                climbers += [self._start(route) for route in (self.fine, self.rough) if route.rung == rung]
                climbers = self.ladder.climb(rung, climbers)
                with ctx.workprec(self.bits - bits_for(_DIGITS_APART)):
                    climbers[1:] = [{label: each * arb(1) for label, each in rough.items()} for rough in climbers[1:]]
            return [self._value(label, *(each[label] for each in climbers)) for label in self.demand.labels]


def series_of(demand: Demand, shifts: Mapping[str, Sum], keep: Keep, report: Callable[[float], None]) -> list[Value]:
    """The shifts are those of the masters, and of all the factors of masters that they lead to."""
    # As measured, the powers of n that the rates leave out cost up to loops^2 digits.
    digits = demand.digits + _SPARE_DIGITS + demand.loops**2
    for _ in range(_ATTEMPTS):
        values = _Attempt(demand, shifts, digits, report).run(keep)
        short = demand.digits + _SPARE_DIGITS - min(value.digits(demand.terms) for value in values)
        if short <= 0:
            return values
        digits += floor(1.2 * short) + _SPARE_DIGITS
    raise SolverError("the masters' values from two routes did not agree, so none is given")
