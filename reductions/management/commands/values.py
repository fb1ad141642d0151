from argparse import ArgumentParser
from fractions import Fraction
from pathlib import Path
from typing import Any

from django.conf import settings

from reductions.engine import Engine
from reductions.errors import BubblesError, InputError
from reductions.management.base import BubblesCommand
from reductions.management.progress import ProgressBar
from reductions.models import MasterValue
from reductions.storage.values import value_of
from reductions.topology.catalogue import KINDS
from reductions.values import shipped
from reductions.values.products import prime_masters
from reductions.wording import counted


class Command(BubblesCommand):
    help = "List the values of masters that ship and that are stored, or derive those that ship again."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--derive",
            type=Path,
            metavar="FOLDER",
            help="compute the shipped values from nothing and compare; it resumes, and several can share the folder",
        )
        parser.add_argument("--loops", type=int, choices=range(1, shipped.LOOPS + 1), default=shipped.LOOPS)
        parser.add_argument("--class", dest="kind", choices=KINDS, default="mixed", help="default: every mass pattern")

    def handle(self, *_: Any, derive: Path | None, loops: int, kind: str, **options: Any) -> None:
        if derive:
            self._derive(derive, loops, kind)
            return
        labels = prime_masters(loops, kind)
        for about in map(Fraction, shipped.DIMENSIONS):
            if values := [value for label in labels if (value := shipped.shipped_value(label, about))]:
                order, digits = min(v.order for v in values), min(v.digits(len(v.coefficients)) for v in values)
                masters = counted(len(values), "master")
                self.stdout.write(f"Shipped about d = {about}: {masters}, {digits} digits through ep^{order}")
        for row in MasterValue.objects.filter(label__in=labels).order_by("about", "label", "pk"):
            value = value_of(row)
            self.stdout.write(f"Stored: {row}, {value.digits(len(value.coefficients))} digits through ep^{value.order}")

    def _derive(self, folder: Path, loops: int, kind: str) -> None:
        from reductions.values.computing import Derivation

        try:
            folder.mkdir(parents=True, exist_ok=True)
            with ProgressBar() as bar:
                engine = Engine(None, settings.BUBBLES_THREADS, settings.BUBBLES_MEMORY, bar)
                derived = Derivation(folder, loops, kind, engine).run()
        except OSError as error:
            raise InputError(f"cannot write to {folder}: {error.strerror}") from error
        own = [shipped.shipped_value(value.label, value.about) for value in derived]
        if wrong := [new for new, old in zip(derived, own, strict=True) if not (old and old.agrees_with(new))]:
            names = ", ".join(f"{value.label} about d = {value.about}" for value in wrong[:5])
            raise BubblesError(f"{len(wrong)} of the values in {folder} differ from those that ship, such as {names}")
        self.stdout.write(f"Derived {len(derived)} series into {folder}. They agree with those that ship.")
