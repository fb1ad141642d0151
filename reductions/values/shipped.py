"""The values that come with Bubbles. `bubbles values --derive` computes them again."""

import json
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import NamedTuple

from reductions.topology.labels import integral_by_label
from reductions.values.exact.names import name_of
from reductions.values.exact.numbers import Exact
from reductions.values.products import loops_of, prime_masters
from reductions.values.value import Digits, Json, Value

FOLDER = Path(__file__).parent / "data"
DIMENSIONS = (4, 3)
ORDER = 8
DIGITS = 60
_KEPT_DIGITS = 90


class Shipment(NamedTuple):
    """Masters with up to so many loops and lines."""

    name: str
    loops: int
    lines: int

    def file_name(self, about: int | Fraction) -> str:
        return f"{self.name}about-{about}.json"

    def labels(self, kind: str) -> list[str]:
        labels = (label for label in prime_masters(self.loops, kind) if shipment_of(loops_of(label)).name == self.name)
        return [label for label in labels if len(integral_by_label(label).topology.lines) <= self.lines]


FOUR_LOOPS = Shipment("", loops=4, lines=9)
"""Every pattern of masses."""
FIVE_LOOPS = Shipment("five-loops-", loops=5, lines=12)
"""The massive class."""


def shipment_of(loops: int) -> Shipment:
    return FOUR_LOOPS if loops <= FOUR_LOOPS.loops else FIVE_LOOPS


@cache
def _records(shipment: Shipment, about: Fraction) -> dict[str, Json]:
    return json.loads((FOLDER / shipment.file_name(about)).read_text()) if about in DIMENSIONS else {}


def _record(label: str, about: Fraction) -> Json:
    return _records(shipment_of(loops_of(label)), about).get(label, {})


@cache
def shipped_value(label: str, about: Fraction) -> Value | None:
    record = _record(label, about)
    return Value.from_json(label, about, record) if record else None


@cache
def exact_form(label: str, about: Fraction, power: int) -> Exact:
    """That of one coefficient of a master that is no product."""
    form = _record(label, about).get("exact", {}).get(str(power))
    return Exact.constant(name_of(label, about, power)) if form is None else Exact.from_json(form)


def _shortened(digits: Digits) -> Digits:
    """Rounding adds half a unit to an error that is now at most a tenth of one."""
    cut = max(len(str(abs(digits.mantissa))), -digits.exponent if abs(digits.mantissa) < 2 else 0) - _KEPT_DIGITS
    return Digits((digits.mantissa + 10**cut // 2) // 10**cut, digits.exponent + cut) if cut > 0 else digits


def file_text(values: Mapping[str, Value], forms: Mapping[str, Sequence[Exact]]) -> str:
    """One master a line. A coefficient that is its own named constant has no entry in "exact"."""
    lines = []
    for label, value in values.items():
        own = {n: Exact.constant(name_of(label, value.about, n)).terms for n in range(value.first, value.order + 1)}
        exact = {n: form.as_json() for n, form in enumerate(forms[label], value.first) if form.terms != own[n]}
        record = value._replace(coefficients=tuple(map(_shortened, value.coefficients))).as_json() | {"exact": exact}
        lines.append(f"{json.dumps(label)}: {json.dumps(record, separators=(',', ':'))}")
    return "{\n" + ",\n".join(lines) + "\n}\n"
