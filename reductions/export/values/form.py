"""FORM: an expression for each input. FORM has no decimals, so digits are a fraction with a power of ten."""

import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from fractions import Fraction

from flint import arb, fmpz

from reductions.errors import InputError
from reductions.export.coefficients import signed_lines
from reductions.export.form.program import Program, Spool
from reductions.export.form.syntax import ORDER, comment
from reductions.export.left_sides import result_name
from reductions.export.names import Role
from reductions.export.options import ExportOptions
from reductions.export.values.numbers import power_of, rounded
from reductions.export.values.writing import Result, Writer
from reductions.values.exact.numbers import CLAUSEN, PI, Power
from reductions.version import VERSION

_OWN = "value"
"""The variant of the names that belong to the file, and so never meet the user's."""
_SYMBOLS = {
    r"zeta\((\d+)\)": r"z\1",
    r"log\((\w+)\)": r"ln\1",
    r"polylog\((\d+),1/2\)": r"li\1half",
    re.escape(CLAUSEN): "Cl2",
}
CONSTANTS_EXPLAINED = "z3 is zeta(3), ln2 is log(2), li4half is Li4(1/2), and so on. root(x,n) is the n-th root of x."


def form_number(number: arb, digits: int) -> str:
    mantissa, exponent = rounded(number, digits)
    return f"{fmpz(mantissa)}" + (f"{'/' if exponent < 0 else '*'}10^{abs(exponent)}" if exponent else "")


class FormWriter(Writer):
    def number(self, number: arb, digits: int) -> str:
        return form_number(number, digits)

    def _raised(self, base: str, power: Power) -> str:
        whole, left = divmod(power.numerator, power.denominator)
        root = f"{self.document.names('root', Role.FUNCTION, _OWN)}({base},{power.denominator})" if left else ""
        return "*".join(power_of(*pair) for pair in ((base, whole), (root, left)) if pair[1])

    def constant(self, constant: str, power: Power) -> str:
        for pattern, symbol in _SYMBOLS.items():
            constant = re.sub(pattern, symbol, constant)
        if constant != PI and not constant.isdigit():
            constant = self.document.names(constant, Role.SYMBOL, _OWN)
        return self._raised("pi_" if constant == PI else constant, power)

    def mass(self, power: Fraction) -> str:
        base = self.document.symbol(self.convention.mass or "m", 2)
        return self._raised(base, power / 2 if self.convention.mass_squared else power)

    def log(self, argument: str) -> str:
        return f"{self.document.names('log', Role.FUNCTION, _OWN)}({argument})"

    def order_term(self, power: int) -> str:
        return f"{ORDER}({self.epsilon},{power})"


def write(results: Iterable[Result]) -> Iterator[str]:
    with ExitStack() as stack:
        program, body = Program(ExportOptions(coefficients="partial-fractions"), False, stack), Spool(stack)
        writer = FormWriter(program.document)
        for position, result in enumerate(results, 1):
            if isinstance(result, InputError):
                body.add(comment([f"No value: {result}"]))
                continue
            writer.begin(result)
            program.names(writer.convention.dimension, Role.DIMENSION)
            name = result_name(program.document, result.answer.reading, position)
            remarks = comment([result.answer.reading.source[:400], *writer.remarks()])
            body.add(f"{remarks}Local {name} ={signed_lines(writer.summands(), '  ')};\n")
        usage = f"Use: #include- this file. {ORDER}(ep,n) stands for terms of order ep^n."
        yield comment([f"Values by Bubbles {VERSION}.", usage, CONSTANTS_EXPLAINED, *writer.legend(), ""])
        yield program.declarations() + f"CFunctions {ORDER};\n"
        yield from body
        yield ".sort\n"
