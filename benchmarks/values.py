"""Times `evaluate` against `reduce`, a job at one dimension, and with --derive all shipped values."""

import argparse
from concurrent.futures import ThreadPoolExecutor

from benchmarks.measure import Home, machine, private_home
from reductions.topology.catalogue import masters

INTEGRAL = "L4t9aMMMMMMMMM(2,2,1,1,1,1,1,1,1)"


def shipped_range(home: Home, repeats: int) -> None:
    home.run("reduce", INTEGRAL)

    def fastest(*arguments: str) -> tuple[float, float]:
        runs = [home.run(*arguments, INTEGRAL) for _ in range(repeats)]
        return min(run.seconds for run in runs), min(run.cpu_seconds for run in runs)

    reducing = fastest("reduce")
    for flags in ([], ["--order", "3", "--digits", "50"], ["--exact"]):
        elapsed, processor = (a - b for a, b in zip(fastest("evaluate", *flags), reducing, strict=True))
        print(f"evaluate {' '.join(flags)}: {elapsed:+.2f} s against reduce, {processor:+.2f} s of processor time")


def one_dimension(home: Home) -> None:
    labels = [master.label for master in masters(4, "massive")]
    run = home.run("evaluate", *labels, "--at", "26/7", "--digits", "30", "--quiet")
    print(f"the {len(labels)} massive four-loop masters at d = 26/7: {run}, {run.cpu_seconds:.1f} s of processor time")


def everything(home: Home, processes: int) -> None:
    with ThreadPoolExecutor(processes) as pool:
        runs = pool.map(lambda _: home.run("values", "--derive", home.folder / "derived"), range(processes))
        print(*(f"a process that derives the shipped values: {run}" for run in runs), sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--derive", type=int, metavar="PROCESSES", help="also derive all shipped values again")
    options = parser.parse_args()
    print(machine())
    with private_home() as home:
        one_dimension(home)
        shipped_range(home, options.repeats)
        if options.derive:
            everything(home, options.derive)


if __name__ == "__main__":
    main()
