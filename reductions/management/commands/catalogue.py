import os
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings

from reductions.errors import BubblesError, InputError
from reductions.management.base import BubblesCommand
from reductions.management.progress import ProgressBar
from reductions.topology import catalogue
from reductions.topology.catalogue_files import CatalogueFiles, file_text
from reductions.topology.enumeration import derive_shapes
from reductions.topology.limits import MAX_LOOPS
from reductions.topology.shapes import SHAPES_FILE, Shape, shapes

USUAL_DEPTH = 2
MAX_DEPTH = 5


class Command(BubblesCommand):
    help = "Count the topologies and masters, or derive them again."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--derive",
            metavar="FOLDER",
            type=Path,
            help="derive the catalogue into that folder, or go on from what it holds; then compare with the one in use",
        )
        parser.add_argument("--class", dest="kind", choices=catalogue.KINDS, default="mixed", help="derive only this")
        parser.add_argument(
            "--loops", type=int, choices=range(1, MAX_LOOPS + 1), default=MAX_LOOPS, help="derive up to so many loops"
        )
        parser.add_argument("--lines", type=int, metavar="N", help="and, at that many loops, up to so many lines")
        parser.add_argument(
            "--depth",
            type=int,
            choices=range(MAX_DEPTH + 1),
            default=USUAL_DEPTH,
            help=f"search the identities for relations up to this r + s (default: {USUAL_DEPTH})",
        )
        parser.add_argument("--workers", type=int, metavar="N", help="processes that derive (default: one per core)")

    def handle(self, *, derive: Path | None, **options: Any) -> None:
        if derive:
            last = options["loops"], options["lines"] or 3 * options["loops"]
            chosen = [shape for shape in shapes().values() if (shape.loops, len(shape.momenta)) <= last]
            workers = options["workers"] or settings.BUBBLES_THREADS or os.cpu_count() or 1
            self._derive(derive, chosen, options["kind"], options["depth"], workers)
        self.stdout.write("loops  class    topologies  that factorise  masters  that factorise  searched to r + s")
        for loops in range(1, MAX_LOOPS + 1):
            for kind in catalogue.KINDS:
                topologies, masters = catalogue.topologies(loops, kind), catalogue.masters(loops, kind)
                self.stdout.write(
                    f"{loops:5}  {kind:7}  {len(topologies):10}  {sum(each.factorises for each in topologies):14}  "
                    f"{len(masters):7}  {sum(each.topology.factorises for each in masters):14}  "
                    f"{min(map(catalogue.depth_of, topologies)):17}"
                )

    def _derive(self, folder: Path, chosen: list[Shape], kind: str, depth: int, workers: int) -> None:
        from reductions.solver.survey import Survey

        if workers < 1:
            raise InputError("--workers must be at least 1")
        if folder.resolve() == catalogue.FILES.folder.resolve():
            raise InputError("that folder holds the catalogue in use; derive into a copy of it")
        folder.mkdir(parents=True, exist_ok=True)
        derived = folder / SHAPES_FILE.name
        if not derived.exists():
            derived.write_text(file_text(derive_shapes()))
        if derived.read_text() != SHAPES_FILE.read_text():
            raise BubblesError(f"the derived {derived} differs from the one in use")
        with ProgressBar() as bar:
            survey = Survey(CatalogueFiles(folder), workers, settings.BUBBLES_MEMORY, bar)
            survey.cover(chosen, kind, depth)
        differing = survey.differences(catalogue.FILES)
        if differing:
            raise BubblesError(
                f"the catalogue in {folder} differs from the one in use in {len(differing)} topologies, first in "
                f"{differing[0].label}. One with fewer classes, lines or depth can lack some of the relations"
            )
        self.stderr.write("As far as it goes, the derived catalogue is the one in use.", style_func=str)
