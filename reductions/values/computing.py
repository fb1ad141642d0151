"""Computes values in this process, or in several that share a folder. Jobs use the same steps."""

import fcntl
import json
import multiprocessing
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from reductions.engine import Engine
from reductions.errors import InputError
from reductions.values import shipped
from reductions.values.exact.deriving import exact_forms
from reductions.values.flow.recipe import Recipe, Sum
from reductions.values.planning import make_recipe, shifts_of
from reductions.values.sampling import Sample, Scheme, assemble, scheme_for
from reductions.values.value import Demand, Json, Value, pole_bound

SAMPLING = "Computing the masters"


class Plan(NamedTuple):
    recipe: Recipe
    shifts: dict[str, Sum]

    @classmethod
    def of(cls, labels: tuple[str, ...], engine: Engine) -> "Plan":
        shifts = shifts_of(labels, engine)
        return cls(make_recipe([*labels, *(master for each in shifts.values() for master in each)], engine), shifts)

    @classmethod
    def from_json(cls, data: Any) -> "Plan":
        return cls(Recipe.from_json(data[0]), data[1])


def _reporter(engine: Engine, done: int, total: int) -> Callable[[float], None] | None:
    progress = engine.progress
    return progress and (lambda fraction: progress(SAMPLING, (done + fraction) / total))


def compute(demand: Demand, engine: Engine) -> list[Value]:
    plan = Plan.of(demand.labels, engine)
    scheme = scheme_for(demand, *plan)
    samples = scheme.samples
    results = {each: each.compute(plan.recipe, _reporter(engine, n, len(samples))) for n, each in enumerate(samples)}
    return assemble(demand, scheme, *plan, results)


class Derivation:
    """Of the shipped values. Each finished step is a file in the folder, so it resumes, and processes can share it."""

    def __init__(self, folder: Path, shipment: shipped.Shipment, kind: str, engine: Engine) -> None:
        self.folder, self.shipment, self.engine = folder, shipment, engine
        self.labels = tuple(shipment.labels(kind))
        if self._kept("masters", lambda: self.labels) != list(self.labels):
            raise InputError(f"{folder} holds a derivation of other masters; name another folder")
        self.plan = Plan.from_json(self._kept("plan", lambda: Plan.of(self.labels, engine)))
        self.schemes: dict[Demand, Scheme] = {}
        for about in map(Fraction, shipped.DIMENSIONS):
            terms = shipment.order + 1 + pole_bound(shipped.shipment_of(shipment.loops).loops, about)
            demand = Demand(self.labels, about, terms, shipment.aim)
            self.schemes[demand] = scheme_for(demand, *self.plan)

    @contextmanager
    def _turn(self, name: str, wait: bool) -> Iterator[bool]:
        with (self.folder / f"{name}.lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            except BlockingIOError:
                yield False
            else:
                yield True

    def _kept(self, name: str, make: Callable[[], Any], wait: bool = True) -> Any:
        path = self.folder / f"{name}.json"
        with self._turn(name, wait) as mine:
            if mine and not path.exists():
                path.with_suffix(".part").write_text(json.dumps(make()))
                path.with_suffix(".part").replace(path)
            return json.loads(path.read_text()) if mine else None

    def _sample(self, sample: Sample, done: float, wait: bool) -> Json:
        def compute_apart() -> Json:
            # In one process, each large sample is slower than the last, up to twice as slow as the first.
            with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
                return pool.submit(sample.compute, self.plan.recipe).result()

        if self.engine.progress:
            self.engine.progress(SAMPLING, done)
        return self._kept(sample.name, compute_apart, wait)

    def run(self) -> list[Value]:
        """Writes the files that ship into the folder."""
        samples = list(dict.fromkeys(sample for scheme in self.schemes.values() for sample in scheme.samples))
        for wait in (False, True):
            results = {each: self._sample(each, n / len(samples), wait) for n, each in enumerate(samples)}
        derived: list[Value] = []
        for demand, scheme in self.schemes.items():
            values = {value.label: value for value in assemble(demand, scheme, *self.plan, results)}
            with self._turn(f"about-{demand.about}", wait=True):
                text = shipped.file_text(values, exact_forms(values, self.engine))
                (self.folder / self.shipment.file_name(demand.about)).write_text(text)
            derived += values.values()
        return derived
