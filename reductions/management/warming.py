"""Fills the caches that commands inherit beside `bubbles serve`. It needs no database."""

from reductions import notation
from reductions.calculation.pipeline import answer_reading
from reductions.engine import Engine, warm_up
from reductions.topology import catalogue


def warm_up_commands() -> None:
    warm_up()
    for topology in catalogue.topologies(4, "massive")[-2:]:
        dotted = topology.corner._replace(indices=(2, *topology.corner.indices[1:]))
        answer_reading(notation.read_expression(dotted.label), Engine(threads=1))
