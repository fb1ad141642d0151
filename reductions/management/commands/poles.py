import json
import shlex
import sys
from argparse import ArgumentParser
from collections import deque
from collections.abc import Iterator
from typing import Any

from reductions.answer import Answer, AnswerOptions, Basis
from reductions.calculation.poles import PoleSurvey
from reductions.errors import InputError
from reductions.management import arguments
from reductions.management.output import marked
from reductions.management.progress import ProgressBar
from reductions.notation.writing import monomial_text
from reductions.question import checked
from reductions.question.options import ABOUT, EPSILON_ABOUT, MASTERS_ASKED
from reductions.question.steps import whole_dimension
from reductions.service import bases, batches
from reductions.service.answers import answer_options, answers_to
from reductions.service.poles import save_pole_free_basis
from reductions.storage.store import database_engine
from reductions.wording import counted

_ASKED = (ABOUT, *MASTERS_ASKED)


class Command(arguments.ExpressionCommand):
    help = "Show which coefficients are singular at a dimension, and save a basis in which none is."

    def add_arguments(self, parser: ArgumentParser) -> None:
        arguments.add_input_arguments(parser)
        parser.add_argument("--batch", metavar="NAME", help="take the input from a batch of the group's")
        arguments.add_flags(parser, "where to look", _ASKED)
        parser.add_argument("--save", metavar="NAME", help="find a basis without these poles, and save it as NAME")
        parser.add_argument("--format", choices=["text", "json"], default="text")

    def handle(self, *_: Any, **options: Any) -> None:
        chosen = checked(options, (*_ASKED, EPSILON_ABOUT))
        about, asked = whole_dimension(chosen), answer_options(chosen)
        if options["save"] is not None:
            bases.check_new_name(options["save"])
        survey, saved = PoleSurvey(about), None
        with ProgressBar() as bar:
            answers = map(survey.add, _answers(options, asked, bar))
            if options["save"] is None:
                deque(answers, maxlen=0)
            else:
                saved = save_pole_free_basis(options["save"], answers, about, None, bar)
        print(_json(survey, asked, saved) if options["format"] == "json" else _text(survey, asked), flush=True)
        if saved:
            print(f"Saved a basis without them. Use it with --basis {shlex.quote(saved.name)}.", file=sys.stderr)
        elif survey.masters:
            print("With --save NAME, the same command saves a basis without them.", file=sys.stderr)


def _answers(options: arguments.Arguments, asked: AnswerOptions, bar: ProgressBar) -> Iterator[Answer]:
    """Every bad input is reported, and then none is used: a verdict on a part would mislead."""
    if options["batch"] is not None:
        if options["expressions"] or options["file"] is not None:
            raise InputError("give either expressions, --file FILE or --batch NAME")
        yield from batches.answers(batches.scanned_batch_named(options["batch"]), asked, computing=database_engine(bar))
        return
    good = bad = 0
    answers = answers_to(arguments.question_of(options, MASTERS_ASKED), database_engine(bar), True, kept={})
    for result in arguments.reporting_skips(answers, bar):
        if isinstance(result, InputError):
            bad += 1
            bar.clear()
            sys.stderr.write(marked(result))
        else:
            good += 1
            yield result
    if bad or not good:
        raise InputError(f"{counted(bad, 'input')} could not be reduced" if bad else "the input has no integral")


def _text(survey: PoleSurvey, asked: AnswerOptions) -> str:
    place = f"At d = {survey.about}, in the basis {asked.basis.name}"
    if not survey.masters:
        return f"{place}, no coefficient is singular."
    width = max(len(master.label) for master in survey.masters)
    rows = (f"{master.label:{width}}  {order:5}  {count:7,}" for master, (order, count) in survey.deepest_first())
    verb = "has" if survey.singular_results == 1 else "have"
    summary = f"{place}, {survey.singular_results:,} of {counted(survey.results, 'result')} {verb} a pole."
    return "\n".join([summary, f"{'master':{width}}  order  results", *rows])


def _json(survey: PoleSurvey, asked: AnswerOptions, saved: Basis | None) -> str:
    poles = [
        {"master": master.label, "integrand": monomial_text(master.monomial), "order": order, "results": count}
        for master, (order, count) in survey.deepest_first()
    ]
    counts = {"results": survey.results, "singular_results": survey.singular_results}
    report = {"about": survey.about, "basis": asked.basis.name, **counts, "poles": poles, "saved": saved and saved.name}
    return json.dumps(report, indent=1)
