from argparse import ArgumentParser
from typing import Any

from reductions.errors import InputError
from reductions.management import arguments, theories
from reductions.management.base import BubblesCommand
from reductions.management.following import waiting_for_jobs
from reductions.management.output import Output, add_output_arguments
from reductions.management.progress import ProgressBar
from reductions.question import checked
from reductions.question.options import ABOUT, BASIS, DIAGRAMS, EXPAND, SHORT_INPUT, VALUE_OF_DIAGRAMS, WRITING
from reductions.question.theories import value_request
from reductions.service.answers import answer_options
from reductions.service.values import waiting_evaluator

_OF_A_REDUCTION = (BASIS, EXPAND, ABOUT)


class Command(BubblesCommand):
    help = "Calculate a Green function or the vacuum energy of a model, from its Feynman rules."

    def add_arguments(self, parser: ArgumentParser) -> None:
        theories.add_model_argument(parser)
        arguments.add_flags(parser, "which diagrams", DIAGRAMS)
        parser.add_argument("--evaluate", action="store_true", help="give the series in ep, and not the reduction")
        arguments.add_flags(parser, "what to ask of a reduction", (BASIS, EXPAND))
        arguments.add_flags(parser, "what to ask with --evaluate", VALUE_OF_DIAGRAMS)
        add_output_arguments(parser)

    def handle(self, *_: Any, **options: Any) -> None:
        evaluates = options["evaluate"]
        offered = VALUE_OF_DIAGRAMS if evaluates else _OF_A_REDUCTION
        others = [
            each
            for each in ((*_OF_A_REDUCTION, *WRITING) if evaluates else VALUE_OF_DIAGRAMS)
            if each not in (ABOUT, SHORT_INPUT)
        ]
        if stray := [option.flag for option in others if option.name in checked(options, others)]:
            raise InputError(f"{stray[0]} {'does not go with' if evaluates else 'needs'} --evaluate")
        asked = arguments.asked_options(options, offered)
        request = value_request(asked if evaluates else {})
        answer_options(asked)  # A bad basis is refused before the work.
        with ProgressBar(enabled=not options["quiet"]) as bar:
            output = Output(options, bar, evaluates=evaluates)
            kept = theories.finished(options, checked(options, DIAGRAMS), renormalises=False)
            evaluator = waiting_evaluator(bar, waiting_for_jobs(bar, options["quiet"]))
            answers = kept.answers(asked, evaluator.engine)
            output.write(evaluator.all(answers, request) if evaluates else answers)
