"""Evaluate what FORM printed for real diagrams:  python -m benchmarks.diagrams FOLDER [CASE...] [--release CHECKOUT]

The folder has a file CASE.out.xz for each case. Each is evaluated on one core, from an empty database. With --release,
that checkout of Bubbles evaluates it too, in this Python, and every term is compared by value.
"""

import argparse
import json
import sys
from decimal import Decimal
from pathlib import Path
from typing import Any

import sympy

from benchmarks.measure import Home, Measurement, machine, measure, private_home

_SELF_ENERGY = "--external p --taylor 2 --order -1 --set m=1"
CASES = {
    "adjoint-higgs-4": "--about 3 --measure msbar --exact",
    "yang-mills-4": "--about 3 --measure msbar --exact --order -1",
    "decoupling-3": "--external p --taylor 2 --exact --set m=1",
    "rho-4": "--external p --taylor 0 --exact --set m=1",
    "gluon-4": f"{_SELF_ENERGY} --exact",
    "gluon-5a": _SELF_ENERGY,
    "gluon-5b": _SELF_ENERGY,
}

WARM_UP = "from reductions.engine import warm_up; warm_up()"
ONE_AFTER_THE_OTHER = """
import lzma, time
from reductions.calculation.pipeline import reduce_readings
from reductions.notation import ReadOptions, read_document
from reductions.storage.store import scratch_engine
import gc; gc.disable()
for path in {paths!r}:
    start = time.process_time()
    readings = read_document(lzma.open(path).read(), ReadOptions(external=("p",), taylor=2))
    list(reduce_readings(readings, scratch_engine()))
print(time.process_time() - start)"""


def values_in(output: str) -> dict[tuple[Any, ...], Decimal]:
    (result,) = json.loads(output)["results"]
    terms = result["terms"]
    keys = [
        (term["power"], sympy.sympify(term["factor"].replace(".", "_"), {"N": sympy.Symbol("N")})) for term in terms
    ]
    return {(*key, term["mass_power"]): Decimal(term["value"]) for key, term in zip(keys, terms, strict=True)}


def evaluated(home: Home, checkout: Path | None, arguments: list[object]) -> Measurement:
    if checkout is None:
        return home.run("evaluate", *arguments)
    command = [sys.executable, checkout / "manage.py"]
    environment = {**home.environment, "BUBBLES_HOME": f"{home.folder}-release", "PYTHONPATH": str(checkout)}
    measure([*command, "shell", "-v0", "-c", WARM_UP], env=environment, cwd=checkout)
    return measure([*command, "evaluate", *arguments], env=environment, cwd=checkout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(CASES)}")
    parser.add_argument("--release", type=Path, metavar="CHECKOUT")
    given = parser.parse_args()
    paths = {name: given.folder.resolve() / f"{name}.out.xz" for name in given.cases or CASES}
    if unknown := paths.keys() - CASES.keys():
        parser.error(f"there is no case {min(unknown)}")
    print(machine())
    for name, path in paths.items():
        arguments: list[object] = ["--file", path, *CASES[name].split(), "--format", "json", "--quiet"]
        with private_home(BUBBLES_THREADS="1") as home:
            print(f"{name}: {(ours := evaluated(home, None, arguments))}", flush=True)
            if given.release:
                theirs = evaluated(home, given.release.resolve(), arguments)
                if not (found := values_in(ours.output)) or found != values_in(theirs.output):
                    raise SystemExit("wrong: the release has other values")
                print(f"  the release: {theirs}; all {len(found)} terms are equal", flush=True)
    for first, second in (("gluon-5b", "gluon-5a"), ("gluon-5a", "gluon-5b")):
        if {first, second} <= paths.keys():
            with private_home(BUBBLES_THREADS="1") as home:
                seconds = home.evaluate(ONE_AFTER_THE_OTHER.format(paths=[str(paths[first]), str(paths[second])]))
            print(f"{second} in a process that has reduced {first}: {float(seconds):.1f} s of processor")


if __name__ == "__main__":
    main()
