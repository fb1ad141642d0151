"""Mathematica: a list with a rule for each input, from its name or its number to its value."""

import re
from collections.abc import Iterable, Iterator
from functools import partial

from flint import arb

from reductions.errors import InputError
from reductions.export.coefficients import signed_lines
from reductions.export.comments import inert
from reductions.export.document import Document
from reductions.export.left_sides import result_name
from reductions.export.masters import MasterList
from reductions.export.mathematica.syntax import CONSTANTS, MathematicaFactors, spell
from reductions.export.names import Names, Role
from reductions.export.options import ExportOptions
from reductions.export.text import indexed_text
from reductions.export.values.numbers import decimal, power_of
from reductions.export.values.writing import Result, Writer
from reductions.values.exact.numbers import CLAUSEN, PI, Power, is_named
from reductions.version import VERSION

_FUNCTIONS = {"zeta": "Zeta", "log": "Log", "polylog": "PolyLog"}
_CONSTANTS = {PI: "Pi", CLAUSEN: "Im[PolyLog[2,E^(I*Pi/3)]]"}


def comment(lines: Iterable[str]) -> str:
    return "".join(f"(* {inert(line)} *)\n" for line in lines)


class MathematicaWriter(Writer):
    def number(self, number: arb, digits: int) -> str:
        """With its precision, since a short decimal would be a machine number."""
        figures, _, exponent = decimal(number, digits).partition("e")
        precision = len(figures.replace(".", "").lstrip("-0"))
        return f"{figures}`{precision}" + (f"*^{exponent}" if exponent else "") if precision else "0"

    def constant(self, constant: str, power: Power) -> str:
        if call := re.fullmatch(r"([a-z]+)\((.*)\)", constant):
            return power_of(f"{_FUNCTIONS[call[1]]}[{_CONSTANTS.get(call[2], call[2])}]", power)
        if is_named(constant):
            return power_of(self.document.names(constant, Role.INTEGRAL), power)
        return power_of(_CONSTANTS.get(constant, constant), power)

    def log(self, argument: str) -> str:
        return f"Log[{argument}]"

    def order_term(self, power: int) -> str:
        return f"O[{self.epsilon}]^({power})"

    def constant_rules(self) -> list[str]:
        return [f"{self.constant(name, 1)} -> {digits}" for name, digits in sorted(self.constants.items())]


def write(results: Iterable[Result]) -> Iterator[str]:
    names = Names(spell, constants=CONSTANTS)
    masters = MasterList(partial(indexed_text, names), False)
    writer = MathematicaWriter(Document(ExportOptions(), names, masters, MathematicaFactors(names)))
    usage = "Use: result1 /. Get[this file]. With //. the named constants become numbers too."
    yield comment([f"Values by Bubbles {VERSION}.", usage]) + "{\n"
    separator = ""
    for position, result in enumerate(results, 1):
        if isinstance(result, InputError):
            yield comment([f"No value: {result}"])
            continue
        writer.begin(result)
        name = result_name(writer.document, result.answer.reading, position)
        remarks = comment([result.answer.reading.source[:400], *writer.remarks()])
        yield f"{separator}{remarks}{name} ->{signed_lines(writer.summands(), '  ')}\n"
        separator = ",\n"
    yield from (f",\n{rule}" for rule in writer.constant_rules())
    yield "\n" + comment(writer.legend()) + "}\n"
