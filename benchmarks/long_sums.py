"""Reduce a long four-loop sum with two workers:  python -m benchmarks.long_sums TERMS [--diagrams FILE] [--check]

With --diagrams, the sum repeats those in that output of FORM's, each time with other weights and with the loop momenta
renamed. Otherwise it has the random terms of `benchmarks.sums`. With --check, a worker's process is killed on the way,
and the result is compared with the sum of the results for the two halves.
"""

import argparse
import json
import random
import re
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import count
from pathlib import Path

import psutil

from benchmarks.measure import Home, Measurement, machine, private_home, with_peak_of
from benchmarks.sums import random_terms
from reductions.notation import decode

UPLOAD = """
import pathlib
from reductions.service import batches, jobs
batch = batches.create("sum", pathlib.Path({path!r}).open("rb"), None, {options!r})
assert jobs.finish(batch.job).state == "done", batch.job.error
batch.refresh_from_db()
if batch.scan["missing"]:
    jobs.finish(batches.compute(batch, None))"""
WAIT_FOR_WORKERS = """
import time
from reductions.service.jobs import TABLES, workers
while workers.alive(TABLES).filter(ready=True).count() < 2:
    time.sleep(0.1)"""
WAIT_UNTIL_HALF_DONE = """
import time
from reductions.models import Piece
shards = Piece.objects.filter(params__stage="reduce")
while not 0 < shards.count() <= 2 * shards.filter(state="done").count():
    time.sleep(0.5)"""
REPEATED_PIECES = "from reductions.models import Piece; print(Piece.objects.filter(attempt__gt=1).count())"

Part = tuple[str, int]
"""A text that begins with a sign, and its number of terms."""


def renamed_diagrams(path: Path, chance: random.Random) -> Iterator[Part]:
    diagrams = re.split(r"\n \+ ", decode(path.read_bytes()).partition("=")[2].rstrip("; \n"))[1:]
    for _ in count():
        for diagram in diagrams:
            names = dict(zip("1234", chance.sample("1234", 4), strict=True))
            renamed = re.sub(r"(?<=k)[1-4]", lambda match: names[match[0]], diagram)  # noqa: B023
            terms = len(re.findall(r"[-+]", re.sub(r"den\([^()]*\)|\^-|\([-+]", "", diagram))) + 1
            yield f"\n + {chance.randint(1, 99)}*{renamed}", terms


def write_halves(folder: Path, parts: Iterator[Part], terms: int) -> tuple[list[Path], int]:
    """The files of the whole sum and of its halves, and its number of terms."""
    paths, written = [folder / f"{name}.out" for name in ("whole", "first", "second")], 0
    with paths[0].open("w") as whole, paths[1].open("w") as first, paths[2].open("w") as second:
        for file in (whole, first, second):
            file.write("   F =")
        for text, length in parts:
            for file in (whole, first if 2 * written < terms else second):
                file.write(text)
            if (written := written + length) >= terms:
                break
        for file in (whole, first, second):
            file.write("\n      ;\n")
    return paths, written


def at_a_point(outputs: list[str]) -> Counter[tuple[str, int]]:
    """The coefficient of each master in the sum of these results, with a number for d and for each symbol."""
    total: Counter[tuple[str, int]] = Counter()
    for term in (term for output in outputs for term in json.loads(output)["results"][0]["terms"]):
        numbers = re.sub(r"[A-Za-z][\w.]*", lambda name: str(1009 + sum(name[0].encode()) ** 2), term["coefficient"])
        exact = re.sub(r"(?<![\d^])\d+", lambda number: f"F({number[0]})", numbers).replace("^", "**")
        total[term["master"], term["mass_power"]] += eval(exact, {"F": Fraction})
    return total


def kill_one(home: Home, worker: int) -> None:
    home.evaluate(WAIT_UNTIL_HALF_DONE)
    time.sleep(1)
    max(psutil.Process(worker).children(recursive=True), key=lambda each: each.memory_info().rss).kill()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("terms", type=lambda text: int(float(text)))
    parser.add_argument("--diagrams", type=Path, metavar="FILE")
    parser.add_argument("--taylor", type=int, help="for diagrams with the external momentum p")
    parser.add_argument("--upload", action="store_true", help="as a batch, and not as a command's file")
    parser.add_argument("--check", action="store_true")
    given, chance = parser.parse_args(), random.Random(1)
    groups = (("".join(f"\n      {term}" for term in each), len(each)) for each in random_terms("massive", 4, chance))
    options = {} if given.taylor is None else {"external": ["p"], "taylor": given.taylor}
    flags = ["--external", "p", "--taylor", given.taylor] if options else []
    print(machine())
    with (
        private_home(BUBBLES_THREADS="1") as home,
        home.running("worker") as first,
        home.running("worker") as second,
        ThreadPoolExecutor(1) as pool,
    ):
        parts = renamed_diagrams(given.diagrams, chance) if given.diagrams else groups
        (whole, *halves), terms = write_halves(home.folder.parent, parts, given.terms)
        home.evaluate(WAIT_FOR_WORKERS)

        def reduce(path: Path) -> Measurement:
            return home.run("reduce", "--file", path, "--format", "json", "--short-input", "--quiet", *flags)

        def upload() -> Measurement:
            return home.run("shell", "-v0", "-c", UPLOAD.format(path=str(whole), options=options))

        killing = pool.submit(kill_one, home, first.pid) if given.check else None
        run, peak = with_peak_of([first, second], upload if given.upload else lambda: reduce(whole))
        print(f"{terms:,} terms, {whole.stat().st_size / 1e6:,.0f} MB: {run}; a worker took {peak / 1e6:,.0f} MB")
        if killing:
            killing.result()
            print(f"pieces that were done twice: {home.evaluate(REPEATED_PIECES)}", flush=True)
            export = "export", "--batch", "sum", "--format", "json", "--short-input", "--quiet"
            found = at_a_point([(home.run(*export) if given.upload else run).output])
            if not found or found != at_a_point([reduce(half).output for half in halves]):
                raise SystemExit("wrong: the sum differs from that of its halves")
            print(f"all {len(found)} coefficients equal those from the halves")


if __name__ == "__main__":
    main()
