"""Runs a circuit's program at many points: a block of LANES points at a time, and a block in each thread."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from queue import SimpleQueue
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reductions.algebra.masses import parameters_at
from reductions.algebra.multivariate import multiplied, parameters_of
from reductions.kernels import inlined, kernel
from reductions.kernels.lanes import (
    LANE_BYTES,
    LANES,
    STEPS_AHEAD,
    Modulus,
    load,
    modulus_of,
    multiply_add,
    prefetch,
    products,
    store,
    zero_lanes,
)
from reductions.solver.circuit import MAX_INTEGER, POINT_SLOT, Circuit
from reductions.solver.coefficients import Functions, fill_functions, fill_quotients, fill_reciprocals, fill_rows
from reductions.solver.polynomials import Polynomials
from reductions.solver.primes import Probe, UnluckyError, fresh_prime, fresh_residues
from reductions.solver.schedule import CHUNK, Stretch, schedule

_TRIES = 3
_QUEUED = 4096
_POINTS_A_TURN = 64 * LANES


class Samples(NamedTuple):
    prime: int
    points: NDArray
    values: NDArray
    """[coefficient, point]"""


class _Bench(NamedTuple):
    """One thread's memory. Passes that go abreast divide `registers` and `live` between them."""

    slots: NDArray
    registers: NDArray
    scratch: NDArray
    live: NDArray
    """A register that is not live counts as zero, so a pass skips all that its input does not reach."""
    queue: NDArray
    """Rows of (register written, slot, register read, register added)."""


@inlined
def _enqueue(steps: NDArray, first: int, end: int, bench: _Bench, count: int) -> int:
    """Add the steps that read a live register to the queue. No branch could foresee which those are."""
    live, queue = bench.live, bench.queue
    for step in range(np.uint64(first), np.uint64(end)):
        read, written, code = np.uint32(steps[step, 0]), np.uint32(steps[step, 1]), steps[step, 2]
        is_live, was_live, at = live[read], live[written], np.uint64(count)
        queue[at, 0], queue[at, 1], queue[at, 2], queue[at, 3] = written, code >> 1, read, written * was_live
        live[written], live[read] = was_live | is_live, is_live & ~code
        count += is_live
    return count


@inlined
def _work_off(bench: _Bench, count: int, modulus: Modulus) -> None:
    slots, registers, queue = bench.slots, bench.registers, bench.queue
    for at in range(np.uint64(count)):
        ahead = at + np.uint64(STEPS_AHEAD)
        prefetch(registers, queue[ahead, 0])
        prefetch(slots, queue[ahead, 1])
        prefetch(registers, queue[ahead, 2])
        factor, so_far = load(slots, queue[at, 1]), load(registers, queue[at, 3])
        store(registers, queue[at, 0], multiply_add(factor, load(registers, queue[at, 2]), so_far, modulus))


@kernel
def _run(
    steps: NDArray, chunk_passes: NDArray, pass_bit: int, first: int, end: int, bench: _Bench, modulus: Modulus
) -> None:
    count = 0
    for chunk in range(first // CHUNK, (end + CHUNK - 1) // CHUNK):
        if chunk_passes[chunk] & pass_bit:
            count = _enqueue(steps, max(chunk * CHUNK, first), min((chunk + 1) * CHUNK, end), bench, count)
            if count >= _QUEUED:
                _work_off(bench, count, modulus)
                count = 0
    _work_off(bench, count, modulus)


@kernel
def _collect(bench: _Bench, first: int, wanted: NDArray, results: NDArray) -> None:
    """Put the outputs, from that register on, into the rows that `wanted` names; -1 names none."""
    for output in range(len(wanted)):
        if bench.live[first + output] and wanted[output] >= 0:
            store(results, wanted[output], load(bench.registers, first + output))
        bench.live[first + output] = 0


@kernel
def _push(edges: NDArray, slots: NDArray, weights: NDArray, modulus: Modulus) -> None:
    """At the first point alone."""
    for edge in range(len(edges)):
        upper, lower = edges[edge, 0], edges[edge, 1]
        weights[lower] = multiply_add(weights[upper], slots[edges[edge, 2], 0], weights[lower], modulus)


class Replay:
    """Samples the coefficients that are not zero: number i is that of master `masters[i]` in target `targets[i]`."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit, self.budget = circuit, circuit.budget
        self.program = program = schedule(circuit)
        self._functions = Functions.of(circuit.functions)
        self.variables = [0, *sorted(parameters_of(circuit.mass_functions))]
        """The coefficients may depend on these: d, and some mass parameters."""
        parts = [part for each in circuit.mass_functions for part in (each.top, multiplied(each.below))]
        self._mass_parts = Polynomials(parts, self.variables)
        self._mass_slots = np.array([slot for slot, _ in circuit.mass_functions.values()], np.int32)
        self.samples = 0
        inverted = max(map(len, [circuit.functions, parts, *(each.inverted for each in circuit.recipes.values())]))
        rows = program.slots, program.abreast * program.registers, inverted
        size = LANE_BYTES * sum(rows)
        self.threads = max(1, min(self.budget.threads, int(0.9 * self.budget.spare) // size))
        self.budget.hold(self, self.threads * size)
        self._benches: SimpleQueue[_Bench] = SimpleQueue()
        for _ in range(self.threads):
            slots, registers, scratch = map(zero_lanes, rows)
            slots[: 2 * MAX_INTEGER + 1] = np.arange(-MAX_INTEGER, MAX_INTEGER + 1)[:, None]
            live, queue = np.zeros(len(registers), np.uint8), np.zeros((_QUEUED + CHUNK + STEPS_AHEAD, 4), np.int32)
            self._benches.put(_Bench(slots, registers, scratch, live, queue))
        self._wanted = np.empty((len(program.pass_bit), program.outputs), np.int32)
        self._want(np.arange(self._wanted.size))
        self._is_narrowed = False

    def _want(self, pairs: NDArray) -> None:
        self._pairs = pairs
        self._wanted[:] = -1
        self._wanted.flat[pairs] = np.arange(len(pairs))
        passes, outputs = np.divmod(pairs, max(self.program.outputs, 1))
        self.targets, self.masters = (passes, outputs) if self.program.top_down else (outputs, passes)

    def _fill(self, stretch: Stretch, bench: _Bench, weights: NDArray | None, prime: int) -> bool:
        """Fill its slots. If there are weights, they flow along its edges, and the eliminations are checked."""
        modulus, is_strict = modulus_of(prime), weights is not None
        for recipe in stretch.recipes:
            if not fill_rows(recipe, bench.slots, bench.scratch, is_strict, modulus):
                return False
        for edges in stretch.edges if is_strict else ():
            _push(edges, bench.slots, weights, modulus)
        return True

    def _results(self, bench: _Bench, weights: NDArray | None, prime: int) -> NDArray | None:
        """None if a point is singular."""
        program, results = self.program, np.zeros((len(self._pairs), LANES))
        if not len(program.pass_bit):  # All has cancelled, and that needs its check too.
            return results if all(self._fill(each, bench, weights, prime) for each in program.stretches) else None
        shares = (np.split(each, program.abreast) for each in (bench.registers, bench.live))
        benches = [bench._replace(registers=registers, live=live) for registers, live in zip(*shares, strict=True)]
        bits, modulus = program.pass_bit.tolist(), modulus_of(prime)
        for first in range(0, len(bits), program.abreast):
            passes = list(enumerate(benches, first))
            for number, own in passes:
                own.registers[1 + number], own.live[1 + number] = 1, 1
            for stretch in program.stretches:
                if first == 0 and not self._fill(stretch, bench, weights, prime):
                    return None
                for number, own in passes:
                    _run(program.steps, program.chunk_passes, bits[number], stretch.first, stretch.end, own, modulus)
            for number, own in passes:
                own.live[1 + number] = 0
                _collect(own, 1 + len(bits), self._wanted[number], results)
        return results

    def _at(
        self, points: NDArray, bench: _Bench, residues: NDArray, weights: NDArray | None, prime: int
    ) -> NDArray | None:
        """The coefficients at one block of points, given at [variable, point]. None if one is singular."""
        (slot, start, *_), modulus = self._functions, modulus_of(prime)
        bench.slots[POINT_SLOT] = points[0]
        self.samples += LANES
        is_regular = fill_functions(slot, start, residues, bench.slots, bench.scratch, modulus)
        if is_regular and len(self._mass_slots):
            parts = self._mass_parts.at(points, prime)
            is_regular = fill_quotients(self._mass_slots, parts, bench.slots, bench.scratch, modulus)
        results = self._results(bench, weights, prime) if is_regular else None
        if results is None:
            bench.live[:] = 0
        return results

    @contextmanager
    def _bench(self, prime: int) -> Iterator[_Bench]:
        bench = self._benches.get()
        try:
            self.budget.hold(_Bench, self.threads * LANE_BYTES * len(self._pairs))
            fill_reciprocals(bench.slots, modulus_of(prime))
            yield bench
        finally:
            self._benches.put(bench)

    def _block(self, prime: int, residues: NDArray, weights: NDArray | None = None) -> tuple[NDArray, NDArray]:
        """Fresh points, and the coefficients there. The targets' weights, if given, flow to all nodes at the first."""
        with self._bench(prime) as bench:
            for _attempt in range(_TRIES):
                points = fresh_residues(LANES)[None]
                if self._mass_slots.size:
                    points = np.array([parameters_at(int(point)) for point in points[0]], float).T[self.variables]
                if (results := self._at(points, bench, residues, weights, prime)) is not None:
                    return points[0], results
                if weights is not None:
                    weights[self.circuit.targets :] = 0
        raise UnluckyError

    def sample_at(self, prime: int, points: NDArray) -> NDArray:
        """The coefficients at whole blocks of points, given at [variable, point]. It must follow another sample."""
        residues, values = self._functions.residues(prime), np.empty((len(self._pairs), points.shape[1]))

        def fill(first: int) -> None:
            with self._bench(prime) as bench:
                for start in range(first, min(first + _POINTS_A_TURN, points.shape[1]), LANES):
                    if (block := self._at(points[:, start : start + LANES], bench, residues, None, prime)) is None:
                        raise UnluckyError
                    values[:, start : start + LANES] = block

        self.budget.map(fill, range(0, points.shape[1], _POINTS_A_TURN), self.threads)
        return values

    def _narrowed(self, blocks: list[NDArray]) -> list[NDArray]:
        """After the first samples, forget the coefficients that are zero."""
        if self._is_narrowed:
            return blocks
        kept, self._is_narrowed = np.flatnonzero(blocks[0].any(axis=1)), True
        self._want(self._pairs[kept])
        return [values[kept] for values in blocks]

    def sample(self, primes: Sequence[int]) -> list[Samples]:
        """A block of fresh points modulo each."""
        residues = {prime: self._functions.residues(prime) for prime in set(primes)}
        done = self.budget.map(lambda prime: self._block(prime, residues[prime]), primes, self.threads)
        return [*map(Samples, primes, [points for points, _ in done], self._narrowed([values for _, values in done]))]

    def checked_sample(self) -> tuple[Probe, list[int]]:
        """The coefficients at a fresh point modulo a fresh prime, with nothing from the probe taken on trust.

        The whole circuit runs once more, without the schedule, from random weights. They must cancel wherever they
        did at the probe, and give each master what the coefficients say.
        """
        circuit, prime, weights = self.circuit, fresh_prime(), np.zeros(self.circuit.nodes)
        weights[: circuit.targets] = fresh_residues(circuit.targets)
        points, results = self._block(prime, self._functions.residues(prime), weights)
        values = self._narrowed([results])[0][:, 0].copy()
        differences = [int(weight) for weight in weights[list(circuit.masters.values())]]
        shares = products(weights[self.targets], values, modulus_of(prime))
        for master, share in zip(self.masters.tolist(), shares.tolist(), strict=True):
            differences[master] -= int(share)
        if any(weights[nodes].any() for nodes in circuit.cancelled) or any(each % prime for each in differences):
            raise UnluckyError
        return Probe(prime, int(points[0])), (values.astype(np.int64) % prime).tolist()
