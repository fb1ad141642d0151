from argparse import ArgumentParser
from typing import Any

from reductions.management import arguments
from reductions.management.inputs import Input
from reductions.management.output import Output, add_output_arguments
from reductions.management.progress import ProgressBar
from reductions.question.options import REDUCTION
from reductions.storage.store import database_engine


class Command(arguments.ExpressionCommand):
    help = "Reduce integrals to master integrals. What is stored is read, and what is new is computed and stored."

    def add_arguments(self, parser: ArgumentParser) -> None:
        arguments.add_input_arguments(parser, takes_many_files=True)
        arguments.add_flags(parser, "what to ask", REDUCTION)
        add_output_arguments(parser)

    def handle(self, *_: Any, **options: Any) -> None:
        with ProgressBar(enabled=not options["quiet"]) as bar:
            output, given = Output(options, bar), Input(options, REDUCTION)
            output.write(given.answers(database_engine(bar), output, bar), given.expected)
