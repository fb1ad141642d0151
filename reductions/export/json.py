"""JSON, for programs. Coefficients are exact, at m = 1, and always functions of a variable named d."""

import json
from collections.abc import Hashable, Iterable, Iterator
from functools import partial
from typing import Any

from reductions import version
from reductions.algebra.amplitude import Amplitude
from reductions.algebra.integrand import Scale
from reductions.algebra.printing import join_terms
from reductions.algebra.symbols import is_product, number_in, sum_text
from reductions.answer import Answer
from reductions.errors import InputError
from reductions.export.coefficients import Coefficients
from reductions.export.document import Document, MasterTerm, dropped_symbols, nonlinear_denominators
from reductions.export.masters import MasterList, label_of
from reductions.export.names import Names, Role
from reductions.export.options import ExportOptions, Result
from reductions.export.text import indexed_text
from reductions.notation.reading import Indexed

VERSION = 1
SHORT_INPUT = 200


class JsonDocument(Document):
    puts_in_numerical_mass = False

    def __init__(self, options: ExportOptions) -> None:
        names = Names()
        names("d", Role.DIMENSION)

        def master_key(indexed: Indexed, sign: Hashable) -> str:
            return names(indexed_text(Names(), indexed), Role.INTEGRAL, sign)

        masters = MasterList(master_key, options.masters == "family", at_unit_mass=True)
        super().__init__(options, names, masters)
        self._coefficients = Coefficients(self)
        self._factors: dict[str, str] = {}

    def factor(self, text: str) -> str:
        if divisor := self.answer.divisors.get(text):
            return sum_text(
                divisor, partial(self.powers, convention=self.answer.reading.convention), lambda x: ("d", x)
            )
        amplitude = self.answer.reading.integrand
        if is_product(text) and isinstance(amplitude, Amplitude) and set(text.split(".")) <= set(amplitude.external):
            return text
        if number_in(text):
            return text
        if text not in self._factors:
            self._factors[text] = self.names.fresh("factor", len(self._factors) + 1)
        return self._factors[text]

    def input(self, source: str) -> str:
        return f"{source[:SHORT_INPUT]}..." if self.options.short_input and len(source) > SHORT_INPUT else source

    def result(self, result: Result) -> dict[str, Any]:
        """Return the fields of one result. A refused input has no terms at all, so that it cannot be taken for zero."""
        if isinstance(result, InputError):
            column = result.span[0] + 1 if result.span else None
            return {
                "input": self.input(getattr(result, "source", "")),
                "line": result.line,
                "column": column,
                "error": result.cause,
            }
        reading, convention, terms = result.reading, result.reading.convention, self.terms(result)
        return {
            "input": self.input(reading.source),
            "line": reading.line,
            "name": reading.name,
            "notation": reading.notation,
            "convention": {
                "metric": "minkowskian" if convention.is_minkowskian else "euclidean",
                "massive_line": convention.line_text,
                "squared_mass": None if convention.masses else convention.squared_mass_text,
                "loop_momenta": convention.momenta,
                **({"measure": convention.measure_text} if convention.measure else {}),
            },
            "label": result.summary.label,
            "topologies": result.summary.topologies,
            "terms": [entry for term in terms for entry in self._entries(result, term)],
            "zero_reason": None if terms else result.zero_reason,
            "dropped_symbols": dropped_symbols(result, terms),
            "nonlinear_denominators": nonlinear_denominators(terms),
            **({"skipped": [entry._asdict() for entry in reading.skipped]} if reading.skipped else {}),
            **_amplitude_fields(result),
            **({"vanished_terms": result.vanished.terms} if result.vanished.terms else {}),
            **({"remarks": result.remarks} if result.remarks else {}),
            **({"dimension": each.dimension_text("ep")} if (each := result.options.expansion) else {}),
        }

    def _entries(self, answer: Answer, term: MasterTerm) -> Iterator[dict[str, Any]]:
        """Yield the entries of a term, one for each power of the mass."""
        for mass_power in dict.fromkeys(scale.mass_power for scale, _ in term.parts):
            parts = [(Scale(0, scale.symbols), value) for scale, value in term.parts if scale.mass_power == mass_power]
            summands = [
                summand
                for scale, function in parts
                for summand in self._coefficients.summands(function, "d", self.powers(scale, answer.reading.convention))
            ]
            entry = {"master": term.master.text, "coefficient": join_terms(summands), "mass_power": mass_power}
            yield entry | self._near_a_dimension(answer, MasterTerm(term.master, parts))

    def _near_a_dimension(self, answer: Answer, term: MasterTerm) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        if self.options.poles_about is not None:
            fields["pole_order"] = term.pole_order(self.options.poles_about)
        if expansion := answer.options.expansion:
            summands: dict[int, list[str]] = {}
            for scale, power, value in term.series(expansion):
                powers = self.powers(scale, answer.reading.convention)
                summands.setdefault(power, []).append(self._coefficients.number(value, powers))
            fields["series"] = [{"power": power, "coefficient": join_terms(parts)} for power, parts in summands.items()]
            fields["needed_order"] = term.needed_order(expansion)
        return fields

    def definitions(self) -> dict[str, Any]:
        """All fields but the results. Complete once every result has been asked for."""
        options = self.answer_options
        expansion = options.expansion if options else None
        return {
            "masters": {
                text: {
                    "integrand": entry.definition,
                    "label": label_of(entry.master, entry.convention),
                    "loops": entry.master.loops,
                }
                for text, entry in self.masters.listed.items()
            },
            "factors": {symbol: text for text, symbol in self._factors.items()},
            "bubbles": version.VERSION,
            "title": self.options.title,
            "basis": options.basis.name if options else None,
            "shift": options.shift if options else 0,
            "expansion": {"about": expansion.about, "order": expansion.order} if expansion else None,
            "poles_about": self.options.poles_about,
            "renamed": {spelling: name for name, _, spelling in self.names.changes()},
        }


def _amplitude_fields(answer: Answer) -> dict[str, Any]:
    if not isinstance(amplitude := answer.reading.integrand, Amplitude):
        return {}
    return {"external": amplitude.external, "taylor": amplitude.taylor, "hard_region": answer.is_hard_region}


def write(results: Iterable[Result], options: ExportOptions) -> Iterator[str]:
    """Write one result a line, so that a large file can also be read line by line."""
    document = JsonDocument(options)
    yield f'{{"version": {VERSION},\n"results": ['
    for position, result in enumerate(results):
        yield (",\n" if position else "\n") + json.dumps(document.result(result))
    fields = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in document.definitions().items())
    yield "\n],\n" + ",\n".join(fields) + "}\n"
