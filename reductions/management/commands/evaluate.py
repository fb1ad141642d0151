from argparse import ArgumentParser
from typing import Any

from reductions.management import arguments
from reductions.management.following import waiting_for_jobs
from reductions.management.inputs import Input
from reductions.management.output import Output, add_output_arguments
from reductions.management.progress import ProgressBar
from reductions.question.options import VALUE, VALUE_WRITING
from reductions.question.steps import value_request
from reductions.service.values import waiting_evaluator


class Command(arguments.ExpressionCommand):
    help = "Give the Laurent series of integrals in epsilon, or their values at one dimension."

    def add_arguments(self, parser: ArgumentParser) -> None:
        arguments.add_input_arguments(parser, takes_many_files=True)
        arguments.add_flags(parser, "what to ask", VALUE)
        add_output_arguments(parser, VALUE_WRITING)

    def handle(self, *_: Any, **options: Any) -> None:
        with ProgressBar(enabled=not options["quiet"]) as bar:
            output, given = Output(options, bar, evaluates=True), Input(options, VALUE, evaluates=True)
            request = value_request(given.options)
            evaluator = waiting_evaluator(bar, waiting_for_jobs(bar, options["quiet"]))
            output.write(evaluator.all(given.answers(evaluator.engine, output, bar), request), given.expected)
