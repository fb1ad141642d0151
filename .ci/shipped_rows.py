"""Prints those rows of reference values that need only shipped masters."""

import json
import sys
from pathlib import Path

from reductions.calculation.pipeline import filter_reading
from reductions.notation import ReadOptions, read_expression
from reductions.values.shipped import FIVE_LOOPS, FOUR_LOOPS

for path in sys.argv[1:]:
    for line in Path(path).read_text().splitlines():
        row = json.loads(line)
        options = ReadOptions(external=tuple(filter(None, row.get("external", "").split(","))))
        topologies = filter_reading(read_expression(row["integral"], options)).topologies
        ships = (t.loops <= FOUR_LOOPS.loops or (t.is_massive and len(t.lines) <= FIVE_LOOPS.lines) for t in topologies)
        if "about" in row and all(ships):
            print(line)
