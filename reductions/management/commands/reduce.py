from argparse import ArgumentParser
from typing import Any

from reductions.management import arguments
from reductions.management.output import Output, add_output_arguments
from reductions.management.progress import ProgressBar
from reductions.storage.store import database_engine


class Command(arguments.ExpressionCommand):
    help = "Reduce integrals to master integrals. What is stored is read, and what is new is computed and stored."

    def add_arguments(self, parser: ArgumentParser) -> None:
        arguments.add_input_arguments(parser)
        arguments.add_answer_arguments(parser)
        add_output_arguments(parser)

    def handle(self, *_: Any, **options: Any) -> None:
        with ProgressBar(enabled=not options["quiet"]) as bar:
            output, asked = Output(options, bar), arguments.answer_options(options)
            output.write(*arguments.answer_input(options, bar, asked, database_engine(bar)))
