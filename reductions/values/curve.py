"""A master's value against d, to the precision of a picture, from its series about neighbouring dimensions."""

from collections.abc import Sequence
from math import exp, nan

from flint import arb, arb_mat, ctx

from reductions.values.products import loops_of
from reductions.values.value import Value

_AGREEMENT = 0.01
_EULER = float(arb.const_euler())


class _Approximant:
    """Padé's, which passes through the poles that end the series. It is not a number where there is none."""

    def __init__(self, terms: Sequence[arb]) -> None:
        degree = (len(terms) - 1) // 2
        last = range(len(terms) - degree, len(terms))
        equations = arb_mat([[terms[n - k] for k in range(1, degree + 1)] for n in last])
        below = [arb(1), *equations.solve(arb_mat([[-terms[n]] for n in last]), nonstop=True).entries()]
        above = [sum((below[k] * terms[n - k] for k in range(min(n, degree) + 1)), arb(0)) for n in range(last.start)]
        self._above, self._below = ([float(each) for each in part] for part in (above, below))

    def __call__(self, x: float) -> float:
        above, below = (sum(each * x**n for n, each in enumerate(part)) for part in (self._above, self._below))
        return above / below if below else nan


def curve(values: Sequence[Value], dimensions: Sequence[float]) -> list[float]:
    """With the measure d^dk / pi^(d/2). It is not a number where the two best approximants differ by over 1%."""
    fitted = []
    with ctx.workprec(256):
        for value in values:
            zeros = next((n for n, each in enumerate(value.coefficients) if abs(each.mantissa) > 1), 0)
            terms = [each.ball for each in value.coefficients[zeros : zeros + 16]]
            if len(terms) > 4:
                fitted.append((value, value.first + zeros, _Approximant(terms), _Approximant(terms[:-1])))

    def at(d: float) -> float:
        for value, first, best, second in sorted(fitted, key=lambda each: abs(each[0].about - d)):
            epsilon = (value.about - d) / 2
            if epsilon and abs(best(epsilon) - second(epsilon)) <= _AGREEMENT * abs(best(epsilon)):
                return best(epsilon) * epsilon**first * exp(-loops_of(value.label) * _EULER * epsilon)
        return nan

    return list(map(at, dimensions))
