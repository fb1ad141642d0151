"""A value against d, as SVG. Values pass through poles and zeros, so the axis is logarithmic on both sides of 0."""

from collections.abc import Sequence
from itertools import groupby
from math import asinh, ceil, floor, isnan, log10

LOWEST, HIGHEST = 2.25, 4.5
_STEPS = 360
DIMENSIONS = [LOWEST + (HIGHEST - LOWEST) * (step + 0.5) / _STEPS for step in range(_STEPS)]

_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 630, 10, 270
_MOST_TICKS = 4


def _label(number: float) -> str:
    if abs(number) in (0, 1, 10, 100):
        return f"{number:.0f}".replace("-", "−")
    power = str(round(log10(abs(number)))).replace("-", "−")
    return f'{"−" * (number < 0)}10<tspan dy="-0.5em" font-size="75%">{power}</tspan>'


def plot(values: Sequence[float]) -> str:
    """The values are at DIMENSIONS. The curve has a gap where one is not a number, and at each pole."""
    known = sorted(value for value in values if not isnan(value) and value)
    if len(known) < _STEPS // 10:
        return ""
    sizes, outliers = sorted(map(abs, known)), len(known) // 30
    least, most = floor(log10(sizes[outliers])), ceil(log10(sizes[-1 - outliers]))

    def height(value: float) -> float:
        return asinh(2 * value / 10**least)

    bottom, top = height(-(10**most) * (known[outliers] < 0)), height(10**most * (known[-1 - outliers] > 0))

    def x(d: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * (d - LOWEST) / (HIGHEST - LOWEST), 1)

    def y(value: float) -> float:
        return round(_BOTTOM + (_TOP - _BOTTOM) * (height(value) - bottom) / (top - bottom), 1)

    powers = range(most, least - 1, -ceil((most - least + 1) / _MOST_TICKS))
    ticks = [0.0, *(sign * 10.0**power for power in powers for sign in (1, -1))]
    parts = [
        f'<path class="{"rule" if tick else "axis"}" d="M{_LEFT} {y(tick)}H{_RIGHT}"/>'
        f'<text x="{_LEFT - 8}" y="{y(tick) + 5}" text-anchor="end">{_label(tick)}</text>'
        for tick in ticks
        if _TOP <= y(tick) <= _BOTTOM
    ]
    for d in (2.5, 3, 3.5, 4):
        parts.append(f'<path class="rule" d="M{x(d)} {_TOP}V{_BOTTOM}"/>')
        parts.append(f'<text x="{x(d)}" y="{_BOTTOM + 22}" text-anchor="middle">{d}</text>')
    parts.append(f'<text x="{_RIGHT}" y="{_BOTTOM + 22}" text-anchor="end" font-style="italic">d</text>')
    pieces = []
    for sign, run in groupby(zip(DIMENSIONS, values, strict=True), lambda point: (point[1] > 0) - (point[1] < 0)):
        if sign:
            pieces.append("M" + " ".join(f"{x(d)} {y(value)}" for d, value in run))
    frame = f"{_LEFT} {_TOP} {_RIGHT - _LEFT} {_BOTTOM - _TOP}"
    inner = f'x="{_LEFT}" y="{_TOP}" width="{_RIGHT - _LEFT}" height="{_BOTTOM - _TOP}" viewBox="{frame}"'
    parts.append(f'<svg {inner}><path class="curve" d="{"".join(pieces)}"/></svg>')
    return f'<svg class="plot" viewBox="0 0 640 300" role="img" aria-label="The value against d">{"".join(parts)}</svg>'
