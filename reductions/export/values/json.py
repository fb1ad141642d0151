"""JSON, for programs. The terms are at m = mu = 1, unless those were given numbers."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from reductions import version
from reductions.algebra.printing import join_terms
from reductions.errors import InputError
from reductions.export.json import JsonDocument
from reductions.export.options import ExportOptions
from reductions.export.values.numbers import decimal, exact_terms, power_of
from reductions.export.values.text import plain_writer
from reductions.export.values.writing import (
    Result,
    Writer,
    dimension_text,
    epsilon_powers,
    measure_text,
    remarks,
    shift_text,
)
from reductions.values.evaluation import ValueTerm
from reductions.values.exact.constants import constant
from reductions.values.exact.names import meaning_of
from reductions.values.series import Symbols

VERSION = 1


class JsonWriter(Writer):
    document: JsonDocument

    def __init__(self, short_input: bool = False) -> None:
        super().__init__(JsonDocument(ExportOptions(short_input=short_input)))
        self._plain = plain_writer()

    def _logarithm(self, argument: Symbols) -> str:
        """The name of a logarithm among the `factors`."""
        return self.document.symbol(self.log(self._plain.quotient(argument)), 2)

    def _term(self, term: ValueTerm) -> dict[str, Any]:
        scope = self.evaluation.scope
        others = dict(term.symbols)
        mass_power = others.pop(scope.mass_name, 0) * scope.mass_unit
        logarithms = [power_of(self._logarithm(argument), count) for argument, count in term.logarithms]
        return {
            **({"power": term.power} if self.evaluation.is_series else {}),
            "factor": "*".join([*self.symbols(tuple(others.items())), *logarithms]) or "1",
            "value": decimal(term.number, self.digits),
            **({} if term.exact is None else {"exact": join_terms(exact_terms(term.exact, self.constant))}),
            "mass_power": int(mass_power) if mass_power.denominator == 1 else str(mass_power),
        }

    def _place(self) -> dict[str, Any]:
        """The fields that say at which dimension the value is taken, and how far it is known."""
        evaluation = self.evaluation
        if not evaluation.is_series:
            return {"at": str(evaluation.about)}
        powers = (f"({self.quotient(base)})^({slope}*{self.epsilon})" for base, slope in epsilon_powers(evaluation))
        place = {"about": str(evaluation.about), "order": evaluation.order, "times": "*".join(powers) or "1"}
        return place | (
            {"remainders": self._remainders()} if evaluation.order is None or evaluation.series.couplings else {}
        )

    def _remainders(self) -> list[dict[str, Any]]:
        ends, couplings = self.evaluation.remainders.items(), self.evaluation.series.couplings.items()
        return [
            *(
                {"factor": "*".join(self.symbols(outer)) or "1", "variable": self.epsilon, "power": n}
                for outer, n in ends
            ),
            *({"factor": "1", "variable": self.symbol(name), "power": n} for name, n in couplings),
        ]

    def result(self, result: Result) -> dict[str, Any]:
        """The entry for one input. A refused one has an error and no terms, so that it cannot be taken for zero."""
        if isinstance(result, InputError):
            return self.document.result(result)
        self.begin(result)
        self._plain.begin(result)
        reading, answers = result.answer.reading, [each.answer for each in result.inputs]
        measures = (measure_text(each, self.epsilon) + shift_text(each) for each in result.inputs)
        skipped = [entry._asdict() for answer in answers for entry in answer.reading.skipped]
        return {
            "input": self.document.input(result.source),
            "line": result.line,
            "name": result.name,
            "notation": reading.notation,
            "loops": result.loops,
            **({"point": {point[0]: str(point[1])}} if (point := result.request.point) else {}),
            **self._place(),
            "dimension": dimension_text(result.inputs[0], self.epsilon),
            "read_as": reading.convention.description,
            "measure": "; ".join(dict.fromkeys(measures)),
            "terms": [self._term(term) for term in result.terms],
            "hard_region": any(answer.is_hard_region for answer in answers),
            "vanished_terms": sum(answer.vanished.terms for answer in answers),
            "remarks": list(remarks(result)),
            **({"skipped": skipped} if skipped else {}),
        }

    def shared_fields(self) -> dict[str, Any]:
        """All fields but the results. Complete once every result has been asked for."""
        shared, constants = self.document.definitions(), {}
        for name, digits in self.constants.items():
            label, about, power = meaning_of(name)
            constants[name] = {"value": digits, "master": label, "about": str(about), "power": power}
        special = {
            name: {"value": x, "definition": constant(name).definition} for name, x in self.special_values.items()
        }
        return {
            "constants": constants,
            "special_values": special,
            "factors": shared["factors"],
            "renamed": shared["renamed"],
            "bubbles": version.VERSION,
        }


def write(results: Iterable[Result], short_input: bool = False) -> Iterator[str]:
    writer = JsonWriter(short_input)
    yield f'{{"version": {VERSION},\n"results": ['
    for position, result in enumerate(results):
        yield (",\n" if position else "\n") + json.dumps(writer.result(result))
    fields = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in writer.shared_fields().items())
    yield "\n],\n" + ",\n".join(fields) + "}\n"
