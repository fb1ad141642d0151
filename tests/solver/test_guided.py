"""Guided systems, against sectors that are seeded cell by cell."""

import random

import numpy as np
import pytest

from reductions.algebra.rational import ONE
from reductions.engine import Engine
from reductions.filter.cells import index_lists
from reductions.notation import read_expression
from reductions.solver import tracing
from reductions.solver.budget import Budget
from reductions.solver.guided import guide, system
from reductions.solver.primes import Probe
from reductions.topology.catalogue import topologies
from reductions.topology.labels import integral_by_label
from reductions.topology.topology import Integral

pytestmark = pytest.mark.slow


def both_ways(reduce, monkeypatch):
    passes, guided = [], tracing._guided
    monkeypatch.setattr(tracing, "_guided", lambda *given: passes.append(given) or guided(*given))
    monkeypatch.setattr(system, "_FEW_SEEDS", 10**9)
    by_cells = reduce()
    assert not passes
    monkeypatch.setattr(system, "_FEW_SEEDS", 20)
    monkeypatch.setattr(system, "_CHEAP_GUIDE", 10)
    found = reduce()
    assert passes
    return found, by_cells


@pytest.mark.parametrize("seed", range(6))
def test_a_guide_changes_no_result(seed, monkeypatch):
    chance, loops = random.Random(seed), (3, 4, 4)[seed % 3]
    topology = chance.choice([t for t in topologies(loops) if not t.rest and loops + 1 < len(t.lines) < t.size])
    terms = {Integral(topology, each): ONE for each in chance.sample([*index_lists(topology, 4, 2)], 5)}
    found, by_cells = both_ways(lambda: Engine().solve([(loops, terms)])[0], monkeypatch)
    assert found == by_cells != [{}]


def test_several_masses_have_guides_too(monkeypatch):
    integrand = read_expression("k1.k2/(k1^2+2)^3/(k2^2+3)^3/(k3^2+5)^2/((k1+k2+k3)^2+7)^2").integrand
    found, by_cells = both_ways(lambda: Engine().reduce_integrands([integrand]), monkeypatch)
    assert found == by_cells != [{}]


def test_a_wrong_guide_costs_time_alone(monkeypatch):
    def shuffled(*given):
        right = guide.guide_of(*given)
        return right._replace(identity=np.roll(right.identity, 1))

    monkeypatch.setattr(system, "guide_of", shuffled)
    terms = {integral_by_label("L3t5aMMMMM(4,3,2,1,1,-2)"): ONE}
    found, by_cells = both_ways(lambda: Engine().solve([(3, terms)])[0], monkeypatch)
    assert found == by_cells != [{}]


def test_a_system_that_fills_up_is_given_up_for_the_cells(monkeypatch):
    monkeypatch.setattr(system, "_MOST_FILL", 0)
    terms = {integral_by_label("L3t5aMMMMM(4,3,2,1,1,-2)"): ONE}
    found, by_cells = both_ways(lambda: Engine().solve([(3, terms)])[0], monkeypatch)
    assert found == by_cells != [{}]


def test_a_guided_system_needs_few_of_the_equations_and_leaves_only_low_integrals():
    topology = integral_by_label("L5t9gMMMMMMMMM(1,1,1,1,1,1,1,1,1)").topology
    targets = np.array([[2, 0, 1, 0, 0, 1, 0, 1, 0, 2, 0, 1, 0, 0, 0]], np.int8)
    guided = system.GuidedSystem(topology, 4, targets, Probe.fresh(), Budget(1 << 30))
    left = guided.unreduced(guided.reached(guided.targets, np.ones(1))[0])
    assert len(left) > 0 and guided.exponents[left].sum(axis=1).max() <= 3
    assert guided.rows.filled[0] < 60_060  # The seeds of the cells alone are as many, and each has 25 identities.
