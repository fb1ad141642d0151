"""Average and expand, each as a whole command from an empty database:  python -m benchmarks.amplitudes [CASE...]

The photon self-energy is what FORM prints for docs/examples/photon.frm; FORM's own time is not counted.
`photon4` runs only if it is named: the four-loop self-energy at order p^2, in Feynman gauge, with contracted indices.
"""

import argparse
import json
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmarks.measure import ROOT, machine, measure, private_home

NINE_LINES = "".join(
    f"/(({momentum})^2+m^2)" for momentum in ("k1", "k2", "k3", "k4", "k1-k4", "k2-k4", "k3-k4", "k1-k2", "k1-k3")
)
RANK_12 = "(k1.p)^2*(k1.q)*(k2.p)*(k2.q)^2*(k3.p)^2*(k3.q)*(k4.p)*(k4.q)^2" + NINE_LINES
EIGHT_INDICES = "*".join(f"k{1 + number // 2}(mu{number + 1})" for number in range(8)) + NINE_LINES
SELF_ENERGY = "1/(k1^2+m^2)/((k1+p)^2+m^2)/(k2^2+m^2)/((k2+p)^2+m^2)/((k1-k2)^2+m^2)"

Document = dict[str, Any]


def coefficients(document: Document) -> str:
    return " ".join(term["coefficient"] for term in document["results"][0]["terms"])


def photon(folder: Path, *definitions: str, diagrams: int = 0) -> list[object]:
    """With a number of `diagrams`, FORM takes one at a time."""
    command = [sys.executable, "-m", "form_bin", "-q", *(part for each in definitions for part in ("-D", each))]
    choices = [["-D", f"DIAGRAM={number + 1}"] for number in range(diagrams)] or [[]]
    runs = [measure([*command, *choice, ROOT / "docs" / "examples" / "photon.frm"], cwd=folder) for choice in choices]
    size = (folder / "photon.out").write_text("".join(run.output for run in runs))
    print(f"  FORM printed {size / 1e6:.0f} MB in {sum(run.cpu_seconds for run in runs):.0f} processor seconds")
    return ["--file", folder / "photon.out", "--sum", "--external", "p"]


def is_transverse(document: Document) -> bool:
    """Whether it vanishes for d_(mu,nu) = 1 and p(mu) p(nu) = p.p, but not term by term."""
    import sympy

    d, square, flavours = 101, 7, 3
    values = {symbol: 1 if text.startswith("d_") else square for symbol, text in document["factors"].items()}
    values |= {"d": d, "p.p": square, "nf": flavours, "xi": 5}
    totals: dict[str, Any] = {}
    for term in document["results"][0]["terms"]:
        numerical = re.sub(r"[a-z][\w.]*", lambda name: f"({values[name[0]]})", term["coefficient"])
        totals[term["master"]] = totals.get(term["master"], 0) + sympy.sympify(numerical)
    return bool(totals) and not any(totals.values())


CASES: dict[str, tuple[str, Callable[[Path], list[object]], Callable[[Document], bool]]] = {
    "rank12": (
        "rank 12 on four loop momenta with two external vectors, nine lines",
        lambda _: [RANK_12, "--external", "p,q"],
        lambda document: "(p.q)^6" in coefficients(document),
    ),
    "indices": (
        "eight open indices on four loop momenta, nine lines",
        lambda _: [EIGHT_INDICES],
        lambda document: len(document["factors"]) == 105,
    ),
    "self-energy": (
        "the massive two-loop self-energy with five lines, to (p^2)^15",
        lambda _: [SELF_ENERGY, "--external", "p", "--taylor", 30],
        lambda document: "(p.p)^15" in coefficients(document),
    ),
    "photon3": (
        "the three-loop photon self-energy in a general gauge, to (p^2)^4 beyond its leading term",
        lambda folder: [*photon(folder, "LOOPS=3"), "--taylor", 10],
        lambda document: is_transverse(document) and "xi" not in coefficients(document),
    ),
    "photon4": (
        "the four-loop photon self-energy in Feynman gauge, at order p^2",
        lambda folder: [*photon(folder, "LOOPS=4", "FEYNMAN", "MOMENTS", diagrams=189), "--taylor", 0],
        lambda document: "nf" in coefficients(document) and "p.p" not in coefficients(document),  # no photon mass
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(CASES)}")
    names = parser.parse_args().cases or [name for name in CASES if name != "photon4"]
    if unknown := set(names) - CASES.keys():
        parser.error(f"there is no case {min(unknown)}")
    print(machine())
    for title, arguments, is_right in map(CASES.__getitem__, names):
        print(title)
        with private_home() as home:
            run = home.run("reduce", *arguments(home.folder.parent), "--format", "json")
        if not is_right(json.loads(run.output)):
            raise SystemExit("wrong: the result fails its check")
        print(f"  {run}; {run.cpu_seconds:.1f} processor seconds")


if __name__ == "__main__":
    main()
