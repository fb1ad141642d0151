"""Exact coefficients from samples. None is returned before it agrees at a fresh point modulo a fresh prime."""

from math import gcd

import numpy as np
from flint import fmpz_poly
from numpy.typing import NDArray

from reductions.algebra.rational import RationalFunction
from reductions.kernels.lanes import LANES
from reductions.solver.denominators import RECONSTRUCTING, find_denominators
from reductions.solver.lifting import Remainders
from reductions.solver.primes import Probe, UnluckyError
from reductions.solver.replay import Replay, Samples
from reductions.solver.sharing import Board, Sampler

CHECKING = "Checking at a fresh point"
_FAILED_CHECKS = 4
_LIFTS_BETWEEN_REPORTS = 2000


class Reconstruction:
    def __init__(self, replay: Replay, board: Board | None = None) -> None:
        self._replay, self._budget, self.sampler = replay, replay.budget, Sampler(replay, board)
        self._denominators, samples = find_denominators(self.sampler)
        is_term = self._budget.map(self._denominators.numerators, samples[:1])[0] != 0
        self._lengths = is_term.shape[1] - is_term[:, ::-1].argmax(axis=1)
        self._ends = np.cumsum(self._lengths).tolist()
        self.primes: list[int] = []
        self._residues: list[NDArray] = []
        """For each prime, the coefficients of all numerators in a row."""
        self._products: dict[bytes, fmpz_poly] = {}
        self._add(samples)

    def _numerators(self, samples: Samples) -> NDArray:
        numerators = self._denominators.numerators(samples)
        is_term = np.arange(numerators.shape[1]) < self._lengths[:, None]
        if numerators[~is_term].any():
            raise UnluckyError
        return numerators[is_term]

    def _add(self, samples: list[Samples]) -> None:
        self._budget.report(RECONSTRUCTING)
        self._residues += self._budget.map(self._numerators, samples)
        self.primes += [each.prime for each in samples]
        self._budget.hold(self, 3 * sum(residues.nbytes for residues in self._residues))

    def _add_primes(self) -> None:
        # One point more than the longest numerator needs shows at once if a denominator is wrong.
        blocks, threads = int(self._lengths.max()) // LANES + 1, self._replay.threads
        count = threads // gcd(blocks, threads) if blocks < 2 * threads else 1
        count *= 1 + len(self.primes) // count // 16
        self.sampler.report()
        self._add(self.sampler.sample([self.sampler.prime() for _ in range(count)], blocks))

    def _denominator(self, number: int) -> fmpz_poly:
        powers = self._denominators.powers[number]
        if (key := powers.tobytes()) not in self._products:
            product = fmpz_poly([1])
            for factor in np.flatnonzero(powers).tolist():
                product *= self._denominators.factors[factor] ** int(powers[factor])
            self._products[key] = product
        return self._products[key]

    def _lift(self, waiting: list[int], found: dict[int, RationalFunction]) -> None:
        """Take numbers from the end of `waiting` until one needs more primes."""
        remainders, residues = Remainders(self.primes), np.array(self._residues).T
        while waiting:
            number = waiting[-1]
            lifted = remainders.lift(residues[self._ends[number] - self._lengths[number] : self._ends[number]])
            if lifted is None:
                return
            denominator = self._denominator(number) * lifted[1]
            found[waiting.pop()] = RationalFunction.from_normal_form(fmpz_poly(lifted[0]), denominator)
            if len(waiting) % _LIFTS_BETWEEN_REPORTS == 0:
                self._budget.report(RECONSTRUCTING)

    def finish(self) -> tuple[list[RationalFunction], Probe]:
        """The coefficients, and where they were checked."""
        waiting: list[int] = np.argsort(self._lengths).tolist()
        found: dict[int, RationalFunction] = {}
        for _ in range(_FAILED_CHECKS):
            self._lift(waiting, found)
            while waiting:
                self._add_primes()
                self._lift(waiting, found)
            self._budget.report(CHECKING)
            probe, values = self._budget.map(Replay.checked_sample, [self._replay])[0]
            try:
                waiting = [n for n, value in enumerate(values) if found[n].residue(probe.point, probe.prime) != value]
            except ZeroDivisionError as error:
                raise UnluckyError from error
            if not waiting:
                return [found[number] for number in range(len(values))], probe
            self._add_primes()
        raise UnluckyError
