from argparse import ArgumentParser
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from reductions.answer import AnswerOptions
from reductions.export.values import WRITERS
from reductions.management import arguments
from reductions.management.following import follow
from reductions.management.output import Output
from reductions.management.progress import ProgressBar
from reductions.models import Job
from reductions.service import jobs
from reductions.service.values import waiting_evaluator
from reductions.values.measures import MEASURES
from reductions.values.request import DEFAULT_DIGITS, Request

_ASKED = ("about", "order", "at", "digits", "exact", "measure", "set")


class _ValueOutput(Output):
    verb = "evaluated"

    def __init__(self, options: dict[str, Any], bar: ProgressBar) -> None:
        super().__init__({"title": "", "coefficients": "factorised", "masters": "auto", "poles": None, **options}, bar)
        writer: Any = WRITERS[options["format"]]
        self._format = replace(self._format, writer=lambda results, _: writer(results))


class Command(arguments.ExpressionCommand):
    help = "Give the Laurent series of integrals in epsilon, or their values at one dimension."

    def add_arguments(self, parser: ArgumentParser) -> None:
        arguments.add_input_arguments(parser)
        group = parser.add_argument_group("what to ask")
        group.add_argument("--about", metavar="D", help="expand about d = D - 2 ep (default 4)")
        group.add_argument("--order", type=int, metavar="N", help="up to and including ep^N (default 0)")
        group.add_argument("--at", metavar="RATIONAL", help="the value at this dimension, such as 26/7, and no series")
        group.add_argument("--digits", type=int, metavar="N", help=f"significant digits (default {DEFAULT_DIGITS})")
        group.add_argument("--exact", action="store_true", help="closed forms, or else named constants")
        group.add_argument("--measure", choices=MEASURES, help="of each loop; the default goes by the notation")
        group.add_argument(
            "--set",
            action="append",
            default=[],
            metavar="NAME=VALUE,...",
            help="numbers for symbols, for the mass, and for the scale mu",
        )
        group = parser.add_argument_group("how to write the result")
        group.add_argument("--format", choices=WRITERS, default="text", help="the default is text")
        group.add_argument(
            "--output", "-o", type=Path, metavar="FILE", help="write to this file, which appears only when complete"
        )
        group.add_argument("--quiet", action="store_true", help="show no progress bar")

    def handle(self, *_: Any, **options: Any) -> None:
        with ProgressBar(enabled=not options["quiet"]) as bar:

            def wait(job: Job) -> None:
                bar.clear()
                follow(jobs.finish(job) if options["quiet"] else job)

            request = Request.read(*(options[name] for name in _ASKED))
            output = _ValueOutput(options, bar)
            evaluator = waiting_evaluator(bar, wait)
            answers, lines = arguments.answer_input(options, bar, AnswerOptions(), evaluator.engine)
            results: Iterator[Any] = evaluator.all(answers, request)
            output.write(results, lines)
