from argparse import ArgumentParser
from typing import Any

from reductions.management.base import BubblesCommand
from reductions.service.jobs.workers import QUEUES, TABLES


class Command(BubblesCommand):
    help = "Run one more worker, on this machine or another. It uses DATABASE_URL and CELERY_BROKER_URL."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--queue", choices=QUEUES, default=TABLES, help=f"the work it takes (default: {TABLES})")

    def handle(self, *arguments: Any, queue: str, **options: Any) -> None:
        from reductions.management.working import work

        work(queue)
