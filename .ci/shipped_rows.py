"""Prints those rows of reference values that need only shipped masters: series, with up to four loops."""

import json
import sys
from pathlib import Path

from reductions.notation import ReadOptions, read_expression
from reductions.values.shipped import LOOPS

for path in sys.argv[1:]:
    for line in Path(path).read_text().splitlines():
        row = json.loads(line)
        options = ReadOptions(external=tuple(filter(None, row.get("external", "").split(","))))
        if "about" in row and read_expression(row["integral"], options).integrand.loops <= LOOPS:
            print(line)
