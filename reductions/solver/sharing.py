"""Lets the samples of a hard request outlive its process, and lets other processes take some of them.

Every process builds its own circuit, and all that they share is values at points. Whatever comes from elsewhere is
still put to the check at a fresh point, by the process that asked.
"""

import io
import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from reductions.kernels.lanes import LANES
from reductions.solver.primes import UnluckyError, fresh_prime
from reductions.solver.replay import Replay, Samples

SAMPLING = "Sampling"

SECONDS_ALONE = 10.0
"""A request that samples for longer than this is worth sharing."""

_SECONDS_BETWEEN_LOOKS = 0.1


class Task(NamedTuple):
    """One block of points modulo a prime."""

    number: int
    prime: int


class HelpersBoard(Protocol):
    """Where the tasks of one request are posted. A task that is taken is free again if its taker dies."""

    def take(self, most: int) -> list[Task]: ...

    def deliver(self, task: Task, block: bytes) -> None: ...

    def is_open(self) -> bool:
        """Whether the process that asked is still at work."""


class Board(HelpersBoard, Protocol):
    """The same, for the process that asked."""

    def earlier(self) -> list[tuple[Task, bytes]]:
        """The finished tasks that an interrupted run has left, in order."""

    def post(self, primes: Sequence[int]) -> list[Task]: ...

    def delivered(self, tasks: Sequence[Task]) -> dict[Task, bytes]: ...

    def clear(self) -> None: ...


def _names(replay: Replay) -> NDArray:
    """For each coefficient, its target and its master. Unlike their numbers, these are the same in every circuit."""
    masters = np.array([master.label for master in replay.circuit.masters], "S")
    return np.char.add(np.char.add(replay.targets.astype("S"), b" "), masters[replay.masters])


def _packed(replay: Replay, block: Samples) -> bytes:
    np.savez(file := io.BytesIO(), names=_names(replay), points=block.points, values=block.values)
    return file.getvalue()


def _unpacked(replay: Replay, prime: int, data: bytes) -> Samples:
    try:
        arrays, names = dict(np.load(io.BytesIO(data))), _names(replay)
        order = np.argsort(arrays["names"])[np.argsort(np.argsort(names))]
        if len(order) == len(arrays["names"]) and np.array_equal(arrays["names"][order], names):
            return Samples(prime, arrays["points"].reshape(LANES), arrays["values"][order].reshape(-1, LANES))
    except Exception as error:  # A damaged file can raise anything.
        raise UnluckyError from error
    raise UnluckyError


def work_off(replay: Replay, board: HelpersBoard) -> bool:
    """Do a few of the tasks that nobody has taken. False if there are none."""
    if tasks := board.take(replay.threads):
        for task, block in zip(tasks, replay.sample([task.prime for task in tasks]), strict=True):
            board.deliver(task, _packed(replay, block))
    return bool(tasks)


def help_with(replay: Replay, board: HelpersBoard) -> None:
    while board.is_open():
        if not work_off(replay, board):
            replay.budget.report("Waiting for more points to sample")
            time.sleep(_SECONDS_BETWEEN_LOOKS)


class Sampler:
    """Hands out primes and samples: first those of an interrupted run, and then new ones."""

    def __init__(self, replay: Replay, board: Board | None = None) -> None:
        self.replay, self.budget, self._board = replay, replay.budget, board
        self.blocks = 0
        self._seconds = 0.0
        self._earlier: dict[int, list[bytes]] = {}
        for task, data in board.earlier() if board else ():
            self._earlier.setdefault(task.prime, []).append(data)
        self._primes: Iterator[int] = iter(list(self._earlier))
        if self._earlier:
            self._seconds = SECONDS_ALONE
            replay.sample([fresh_prime()])  # which shows the coefficients that are not zero

    @property
    def threads(self) -> int:
        return self.replay.threads

    def report(self) -> None:
        self.budget.report(SAMPLING, 1 - 30 / (50 + self.blocks))

    def prime(self) -> int:
        return next(self._primes, None) or fresh_prime()

    def _shared(self, board: Board, primes: list[int]) -> list[Samples]:
        tasks = board.post(primes)
        done: dict[Task, bytes] = {}
        while waiting := [task for task in tasks if task not in done]:
            if not work_off(self.replay, board):
                done |= board.delivered(waiting)
                self.budget.report(SAMPLING)
                time.sleep(_SECONDS_BETWEEN_LOOKS * (len(done) < len(tasks)))
        return [_unpacked(self.replay, task.prime, done[task]) for task in tasks]

    def _new(self, primes: list[int]) -> list[Samples]:
        blocks: list[Samples] = []
        while primes:
            if self._board and self._seconds >= SECONDS_ALONE:
                return blocks + self._shared(self._board, primes)
            start, count = time.monotonic(), 4 * self.threads
            blocks, primes = blocks + self.replay.sample(primes[:count]), primes[count:]
            self._seconds += time.monotonic() - start
        return blocks

    def sample(self, primes: Sequence[int], blocks: int) -> list[Samples]:
        """That many blocks of points modulo each prime."""
        found: dict[int, list[Samples]] = {prime: [] for prime in primes}
        for prime, kept in found.items():
            while self._earlier.get(prime) and len(kept) < blocks:
                kept.append(_unpacked(self.replay, prime, self._earlier[prime].pop(0)))
        self.budget.hold(Samples, 16 * LANES * len(primes) * blocks * len(self.replay.targets))
        for block in self._new([prime for prime, kept in found.items() for _ in range(blocks - len(kept))]):
            found[block.prime].append(block)
        self.blocks += len(primes) * blocks
        return [
            Samples(prime, np.hstack([each.points for each in kept]), np.hstack([each.values for each in kept]))
            for prime, kept in found.items()
        ]
