"""Export every stored integral in each format, and a small part of them, to see whether memory grows.

Also times a batch of the same labels through `bubbles reduce`, and one stored integral as a command.
"""

import argparse
import statistics
import tempfile
from contextlib import nullcontext
from pathlib import Path

from benchmarks.http import stored_labels
from benchmarks.measure import Home, machine, private_home
from benchmarks.tables import storage
from reductions.export import FORMATS
from reductions.notation.writing import monomial_text
from reductions.topology.labels import integral_by_label

SINGLE_RUNS = 7
KEEP_DATABASE_UP = "import time; print(flush=True); time.sleep(10**6)"
COUNT = "from reductions.service.table_export import *; print(count(TableSelection(dots={0}, numerators={0})))"


def report(home: Home, what: str, count: int, *arguments: object) -> None:
    with tempfile.TemporaryDirectory(prefix="bubbles-export-") as folder:
        path = Path(folder) / "export"
        measured = home.run(*arguments, "--quiet", "--output", path)
        size = path.stat().st_size
    print(
        f"{what:38} {count:>7,} integrals: {measured}, {measured.cpu_seconds:.1f} s of CPU, "
        f"{size / 1e6:,.0f} MB written, {measured.seconds * 1e5 / count:.0f} s for 100,000",
        flush=True,
    )


def time_one_integral(home: Home, label: str) -> None:
    integrand = monomial_text(integral_by_label(label).monomial)

    def median() -> float:
        return statistics.median(home.run("reduce", integrand).seconds for _ in range(SINGLE_RUNS))

    print(f"one stored integral, the command starts the database: {median():.2f} s")
    with home.running("shell", "-v0", "-c", KEEP_DATABASE_UP) as keeper:
        assert keeper.stdout is not None
        keeper.stdout.readline()
        print(f"one stored integral, the database is running: {median():.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stored", type=int, default=100_000, help="fill the tables to this many integrals")
    parser.add_argument("--formats", nargs="+", choices=FORMATS, default=["form", "form-table", "mathematica", "json"])
    parser.add_argument("--coefficients", default="factorised")
    parser.add_argument("--home", type=Path, help="keep the tables in this folder, for the next run")
    given = parser.parse_args()
    print(machine())
    with nullcontext(Home(given.home.resolve())) if given.home else private_home() as home:
        labels = stored_labels(home, given.stored)
        print(storage(home))
        time_one_integral(home, labels[-1])
        few, everything = (int(home.evaluate(COUNT.format(most))) for most in (2, None))
        for name in given.formats:
            flags = ["--format", name, "--coefficients", given.coefficients]
            report(home, f"export {name}, R = S = 2", few, "export", "--dots", 2, "--numerators", 2, *flags)
            report(home, f"export {name}", everything, "export", *flags)
        with tempfile.NamedTemporaryFile("w") as listed:
            listed.write("\n".join(labels))
            listed.flush()
            report(home, "reduce --file, form", len(labels), "reduce", "--file", listed.name, "--format", "form")


if __name__ == "__main__":
    main()
