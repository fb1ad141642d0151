"""Times the readers alone, in processor time: python -m benchmarks.reading [COUNT]."""

import random
import resource
import sys
import time
from collections.abc import Callable

from reductions.notation import EntryError, ReadOptions, read_document, read_families
from reductions.notation.vocabulary.fmft import MOMENTA
from reductions.notation.writing import momentum_text

LINES = [momentum_text(momentum, ["k1", "k2", "k3", "k4"]) for momentum in MOMENTA]
FAMILY = "vac: " + ", ".join(f"({line})^2-m2" for line in LINES)


def native(indices: list[int]) -> str:
    factors = (
        f"{'/' if index > 0 else '*'}(({line})^2+m^2)^{abs(index)}"
        for line, index in zip(LINES, indices, strict=True)
        if index
    )
    return "1" + "".join(factors)


def kira(indices: list[int]) -> str:
    return f"vac[{','.join(map(str, indices))}]"


def form_term(indices: list[int]) -> str:
    coefficient = f"{random.choice('+-')} {random.randint(1, 999)}/{random.randint(1, 8)}"
    symbols = f"xi^{random.randint(1, 4)}*CA*d^{random.randint(1, 5)}"
    lines = "".join(f"*d{number}^{-index}" for number, index in enumerate(indices, 1) if index)
    return f"       {coefficient}*{symbols}*p1.p2{lines}"


def measure(title: str, write: Callable[[list[int]], str], count: int, frame: str = "{}") -> None:
    rows = (write(random.choices([-2, -1, 0, 1, 1, 1, 2, 3], k=10)) for _ in range(count))
    text, options = frame.format("\n".join(rows)), ReadOptions(families=read_families(FAMILY))
    start, terms = time.process_time(), 0
    for reading in read_document(text, options):
        if isinstance(reading, EntryError):
            raise reading
        terms += len(reading.integrand.terms)
    seconds, peak = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{title}: {terms} terms, {seconds:.1f} s, {1e6 * seconds / count:.0f} µs each, peak so far {peak:.0f} MB")


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 100_000
    random.seed(1)
    measure("integrands, one a line", native, count)
    measure("index lists, one a line", kira, count)
    measure("one sum as FORM prints it", form_term, count, "   F =\n{}\n      ;\n")


if __name__ == "__main__":
    main()
