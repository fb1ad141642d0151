"""An answer in the default basis as JSON: for the cache of outcomes, and for good if it is that of a long sum."""

from dataclasses import replace
from typing import Any

from reductions.algebra.integrand import Reduction, Scale
from reductions.answer import NO_INTEGRAL, Answer, Vanished
from reductions.filter import FilterSummary
from reductions.notation.abridging import abridged
from reductions.storage import encoding, readings
from reductions.storage.readings import integral_from, plain_integral
from reductions.topology.labels import stored_integral

_MOST_KEPT_TERMS = 5000
_SHORT_SOURCE = 50_000


def lightened(answer: Answer) -> Answer:
    """The answer without the terms of a long sum. With several masses they stay, to be reduced at other numbers."""
    reading = answer.reading
    is_long = reading.length > _MOST_KEPT_TERMS and len(reading.source) > _SHORT_SOURCE
    return replace(answer, reading=abridged([reading])) if is_long and not reading.convention.masses else answer


def packed(answer: Answer, text: str) -> dict[str, Any]:
    """`text` is the input that holds the answer's entry. A long entry is stored as its place there."""
    reading, writer = answer.reading, readings.ReadingWriter()
    start = text.find(reading.source)
    return {
        "source": reading.source if start < 0 else (start, start + len(reading.source)),
        "line": reading.line,
        "version": readings.VERSION,
        "whole_length": reading.whole_length,
        "reading": writer.write(reading),
        "vocabulary": writer.vocabulary(),
        "summary": answer.summary.as_json(),
        "reduction": packed_reduction(answer.reduction),
        "is_hard_region": answer.is_hard_region,
        "vanished": answer.vanished,
    }


def unpacked(plain: dict[str, Any], text: str) -> Answer:
    source = plain["source"] if isinstance(plain["source"], str) else text[slice(*plain["source"])]
    reading = readings.ReadingReader(plain["vocabulary"], plain["version"]).read(
        plain["reading"], source, plain["line"]
    )
    return Answer(
        reading._replace(whole_length=plain["whole_length"]),
        FilterSummary.from_json(plain["summary"]),
        unpacked_reduction(plain["reduction"]),
        is_hard_region=plain["is_hard_region"],
        vanished=Vanished(*plain["vanished"]),
    )


def packed_reduction(reduction: Reduction) -> list[Any]:
    """A reduction to the default masters. The results of theories are kept like this, so the form must not change.

    An integral that has no label is written out.
    """
    return [
        (master.label or plain_integral(master), scale, encoding.encode(value).hex())
        for (master, scale), value in reduction.items()
    ]


def unpacked_reduction(terms: list[Any]) -> Reduction:
    labels = {label for label, _, _ in terms if isinstance(label, str)} - {NO_INTEGRAL.label}
    masters = {label: stored_integral(label).as_master() for label in labels} | {NO_INTEGRAL.label: NO_INTEGRAL}
    reduction: Reduction = {}
    for label, (mass_power, symbols), value in terms:
        master = masters[label] if isinstance(label, str) else integral_from(label)
        reduction[master, Scale(mass_power, tuple(map(tuple, symbols)))] = encoding.decode(bytes.fromhex(value))
    return reduction
