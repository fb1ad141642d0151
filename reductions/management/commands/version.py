from typing import Any

from reductions.management.base import BubblesCommand
from reductions.version import VERSION


class Command(BubblesCommand):
    help = "Print the version of Bubbles."

    def handle(self, *arguments: Any, **options: Any) -> None:
        self.stdout.write(VERSION)
