"""The elimination of a system that is given as plain numbers."""

import numpy as np

from reductions.solver import system
from reductions.solver.budget import Budget
from reductions.solver.elimination import OPERATIONS_PER_CALL
from reductions.solver.equations import Equations, templates_of
from reductions.solver.primes import Probe
from reductions.topology.labels import integral_by_label


def test_a_pause_asks_for_no_room_whatever_fresh_memory_holds(monkeypatch):
    def grown_with_rubbish(array, length):
        rubbish = np.full((length - len(array), *array.shape[1:]), 1 << 50 if array.dtype == np.int64 else 0)
        return np.concatenate([array, rubbish.astype(array.dtype)])

    monkeypatch.setattr(system, "grown", grown_with_rubbish)
    size = round((40 * OPERATIONS_PER_CALL) ** (1 / 3))  # Dense, so that its rows take several calls.
    templates, _ = templates_of(integral_by_label("L1t1aM(1)").topology)
    dense = Equations(
        np.zeros((size, 1), np.int8),
        np.zeros(size, np.int8),
        size * np.arange(size + 1),
        np.tile(np.arange(size, dtype=np.int32), size),
        np.random.default_rng(1).integers(1, 1 << 30, size * size, np.int32),
        np.zeros(size * size, np.int32),
    )
    eliminated = system.System(templates, 0, Probe.fresh())
    eliminated.clear(size)
    eliminated.insert(dense, Budget(1 << 28))
    assert eliminated.rows.filled[0] == size
