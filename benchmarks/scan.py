"""The time that a scan takes, as a command and as a batch's job: python -m benchmarks.scan [--lines N]

The lists hold distinct four-loop integrals of 5 to 9 massive lines, with up to 4 dots and 4 numerator powers.
"""

import argparse
import json
import random
from collections.abc import Callable, Iterable
from itertools import combinations
from pathlib import Path

from benchmarks.measure import Home, Measurement, machine, private_home

LOOP_MOMENTA = ("k1", "k2", "k3", "k4")
MOMENTA = (*LOOP_MOMENTA, *(f"({a}-{b})" for a, b in combinations(LOOP_MOMENTA, 2)))
LINES = [f"({momentum}^2+m^2)" for momentum in MOMENTA]
MOST_POWERS = 4

Indices = tuple[int, ...]

AS_A_BATCH = """
import json, pathlib
from reductions.service import batches, jobs
batch = batches.create({name!r}, pathlib.Path({path!r}).read_bytes(), None, {options!r})
jobs.finish(batch.job)
batch.refresh_from_db()
print(json.dumps(batch.scan))
"""


def index_lists(count: int) -> list[Indices]:
    chance = random.Random(1)
    found: dict[Indices, None] = {}
    while len(found) < count:
        order = chance.sample(range(len(LINES)), len(LINES))
        lines = chance.randint(5, 9)
        present, absent = order[:lines], order[lines:]
        indices = [int(line in present) for line in range(len(LINES))]
        for line in chance.choices(present, k=chance.randint(0, MOST_POWERS)):
            indices[line] += 1
        for line in chance.choices(absent, k=chance.randint(0, MOST_POWERS)):
            indices[line] -= 1
        found[tuple(indices)] = None
    return list(found)


def as_integrand(indices: Indices) -> str:
    powers = [
        (line if abs(index) == 1 else f"{line}^{abs(index)}", index) for line, index in zip(LINES, indices, strict=True)
    ]
    above = "*".join(power for power, index in powers if index < 0)
    return (above or "1") + "".join(f"/{power}" for power, index in powers if index > 0)


def as_index_list(indices: Indices) -> str:
    return f"vac4[{','.join(map(str, indices))}]"


def scans(home: Home, path: Path, family: Path | None) -> Iterable[tuple[str, Measurement]]:
    yield "command", home.run("scan", "--file", path, "--format", "json", *(["--family", family] if family else []))
    options = {"family_text": family.read_text()} if family else {}
    yield "batch", home.run("shell", "-v0", "-c", AS_A_BATCH.format(name=path.name, path=str(path), options=options))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--lines", type=int, default=100_000, help="the longer list; the shorter has a tenth")
    parser.add_argument("--notation", choices=["integrands", "indices"], action="append", help="default: both")
    arguments = parser.parse_args()
    writers: dict[str, Callable[[Indices], str]] = {"integrands": as_integrand, "indices": as_index_list}
    integrals = index_lists(arguments.lines)
    print(machine())
    with private_home(compiled=False) as home:
        family = home.folder.parent / "family.txt"
        family.write_text("\n".join(LINES))
        for notation in arguments.notation or writers:
            shorter: dict[str, float] = {}
            for count in (arguments.lines // 10, arguments.lines):
                path = home.folder.parent / f"{notation}-{count}.txt"
                path.write_text("".join(writers[notation](indices) + "\n" for indices in integrals[:count]))
                for way, measured in scans(home, path, family if notation == "indices" else None):
                    report = json.loads(measured.output)
                    if report["entries"] != count:
                        raise SystemExit(f"only {report['entries']} of {count} lines were read")
                    growth = f", {measured.seconds / shorter[way]:.1f} times the shorter" if way in shorter else ""
                    shorter[way] = measured.seconds
                    print(
                        f"{count:>9,} {notation:10} {way:7} {report['integrals']:>7,} standard integrals: "
                        f"{measured}, {measured.cpu_seconds:.1f} s of CPU{growth}",
                        flush=True,
                    )


if __name__ == "__main__":
    main()
