"""Runs a circuit's program at many points: a block of LANES points at a time, and a block in each thread."""

from collections.abc import Sequence
from queue import SimpleQueue
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reductions.kernels import kernel
from reductions.kernels.lanes import (
    LANE_BYTES,
    LANES,
    Modulus,
    load,
    modulus_of,
    multiply_add,
    prefetch,
    products,
    splat,
    store,
    zero_lanes,
)
from reductions.solver.circuit import MAX_INTEGER, Circuit
from reductions.solver.coefficients import Functions, fill_functions, fill_rows
from reductions.solver.primes import Probe, UnluckyError, fresh_prime, fresh_residues
from reductions.solver.schedule import CHUNK, Program, schedule

_TRIES = 3
_AHEAD = 24


class Samples(NamedTuple):
    prime: int
    points: NDArray
    values: NDArray
    """[coefficient, point]"""


class _Bench(NamedTuple):
    """One thread's memory."""

    slots: NDArray
    registers: NDArray
    dense: NDArray
    scratch: NDArray


@kernel
def _run(
    program: Program,
    slots: NDArray,
    registers: NDArray,
    live: NDArray,
    wanted: NDArray,
    results: NDArray,
    modulus: Modulus,
) -> None:
    """Put each pass's outputs into the rows of `results` that wanted[pass, output] names; -1 names none.

    A register that is not live counts as zero, so a pass skips all that its input does not reach.
    """
    steps, passes = program.steps, len(program.pass_bit)
    for number in range(passes):
        store(registers, 1 + number, splat(1.0))
        live[1 + number] = 1
        for chunk in range(len(program.chunk_passes)):
            if program.chunk_passes[chunk] & program.pass_bit[number]:
                for step in range(np.uint64(chunk * CHUNK), np.uint64(min((chunk + 1) * CHUNK, len(steps)))):
                    read, written, code = np.uint32(steps[step, 0]), np.uint32(steps[step, 1]), steps[step, 2]
                    if live[read]:
                        ahead = min(step + np.uint64(_AHEAD), np.uint64(len(steps) - 1))
                        prefetch(registers, steps[ahead, 0])
                        prefetch(registers, steps[ahead, 1])
                        so_far = load(registers, written * live[written])
                        store(
                            registers,
                            written,
                            multiply_add(load(slots, code >> 1), load(registers, read), so_far, modulus),
                        )
                        live[written], live[read] = 1, 1 - (code & 1)
        live[1 + number] = 0
        for output in range(program.outputs):
            register = 1 + passes + output
            if live[register] and wanted[number, output] >= 0:
                store(results, wanted[number, output], load(registers, register))
            live[register] = 0


@kernel
def _push(edges: NDArray, coefficients: NDArray, weights: NDArray, modulus: Modulus) -> None:
    for edge in range(len(edges)):
        upper, lower = edges[edge, 0], edges[edge, 1]
        weights[lower] = multiply_add(weights[upper], coefficients[edges[edge, 2]], weights[lower], modulus)


class Replay:
    """Samples the coefficients that are not zero: number i is that of master `masters[i]` in target `targets[i]`."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit, self.budget = circuit, circuit.budget
        self.program = program = schedule(circuit)
        self.blocks = 0
        self._functions = Functions.of(circuit.functions)
        places = max((recipe.places for recipe in circuit.recipes), default=0)
        rows = circuit.slots, program.registers, places, max(places, 2 * len(circuit.functions))
        size = LANE_BYTES * sum(rows)
        self.threads = max(1, min(self.budget.threads, int(0.9 * self.budget.spare) // size))
        self.budget.hold(self, self.threads * size)
        self._benches: SimpleQueue[_Bench] = SimpleQueue()
        for _ in range(self.threads):
            bench = _Bench(*map(zero_lanes, rows))
            bench.slots[: 2 * MAX_INTEGER + 1] = np.arange(-MAX_INTEGER, MAX_INTEGER + 1)[:, None]
            self._benches.put(bench)
        self._wanted = np.empty((len(program.pass_bit), program.outputs), np.int32)
        self._want(np.arange(self._wanted.size))
        self._is_narrowed = False

    def _want(self, pairs: NDArray) -> None:
        self._pairs = pairs
        self._wanted[:] = -1
        self._wanted.flat[pairs] = np.arange(len(pairs))
        passes, outputs = np.divmod(pairs, max(self.program.outputs, 1))
        self.targets, self.masters = (passes, outputs) if self.program.top_down else (outputs, passes)

    def _block(self, prime: int, residues: NDArray, strict: bool = False) -> tuple[NDArray, NDArray, NDArray | None]:
        """Fresh points, and the coefficients there. A `strict` block also gives the slots at its first point."""
        modulus, bench, (slot, start, _) = modulus_of(prime), self._benches.get(), self._functions
        try:
            self.budget.hold(_Bench, self.threads * LANE_BYTES * len(self._pairs))
            for _attempt in range(_TRIES):
                points = fresh_residues(LANES).reshape(1, LANES)
                if fill_functions(slot, start, residues, points, bench.slots, bench.scratch, modulus) and all(
                    fill_rows(recipe, points, bench.slots, bench.dense, bench.scratch, strict, modulus)
                    for recipe in self.circuit.recipes
                ):
                    results = np.zeros((len(self._pairs), LANES))
                    live = np.zeros(self.program.registers, np.uint8)
                    _run(self.program, bench.slots, bench.registers, live, self._wanted, results, modulus)
                    return points[0], results, bench.slots[:, 0].copy() if strict else None
                bench.dense[:] = 0
            raise UnluckyError
        finally:
            self._benches.put(bench)

    def _narrowed(self, values: NDArray) -> NDArray:
        """After the first samples, forget the coefficients that are zero."""
        if self._is_narrowed:
            return values
        kept, self._is_narrowed = np.flatnonzero(values.any(axis=1)), True
        self._want(self._pairs[kept])
        return values[kept]

    def sample(self, primes: Sequence[int], blocks: int) -> list[Samples]:
        """That many blocks of fresh points modulo each prime. The first call takes one prime."""
        residues = {prime: self._functions.residues(prime) for prime in primes}
        tasks = [prime for prime in primes for _ in range(blocks)]
        self.budget.hold(Samples, 2 * LANE_BYTES * len(tasks) * len(self._pairs))
        done = self.budget.map(lambda prime: self._block(prime, residues[prime]), tasks, self.threads)
        self.blocks += len(tasks)
        parts = [done[start : start + blocks] for start in range(0, len(done), blocks)]
        return [
            Samples(prime, np.hstack([b[0] for b in part]), self._narrowed(np.hstack([b[1] for b in part])))
            for prime, part in zip(primes, parts, strict=True)
        ]

    def checked_sample(self) -> tuple[Probe, list[int]]:
        """The coefficients at a fresh point modulo a fresh prime, with nothing from the probe taken on trust.

        The whole circuit runs once more, without the schedule, from random weights. They must cancel wherever they
        did at the probe, and give each master what the coefficients say.
        """
        circuit, prime = self.circuit, fresh_prime()
        points, results, slots = self._block(prime, self._functions.residues(prime), strict=True)
        values = self._narrowed(results)[:, 0].copy()
        weights = np.zeros(circuit.nodes)
        weights[: circuit.targets] = fresh_residues(circuit.targets)
        for edges in circuit.edges:
            _push(edges, slots, weights, modulus_of(prime))
        differences = [int(weight) for weight in weights[list(circuit.masters.values())]]
        shares = products(weights[self.targets], values, modulus_of(prime))
        for master, share in zip(self.masters.tolist(), shares.tolist(), strict=True):
            differences[master] -= int(share)
        if any(weights[nodes].any() for nodes in circuit.cancelled) or any(
            difference % prime for difference in differences
        ):
            raise UnluckyError
        return Probe(prime, int(points[0])), (values.astype(np.int64) % prime).tolist()
