import pytest

from reductions.errors import InputError
from reductions.notation import ReadOptions, read_document, read_expression, read_families

KIRA = """\
integralfamilies:
  - name: "vac2"
    loop_momenta: [k1, k2]
    top_level_sectors: [7]
    propagators:
      - ["k1", "msq"]
      - [k2, msq]
      - ["k1+k2", 0]
"""
FIRE = """\
Get["FIRE6.m"];
Internal = {k1, k2};
External = {};
Propagators = {m^2 - k1^2, m^2 - k2^2,
   -(k1 + k2)^2};
Replacements = {};
PrepareIBP[];
"""
LITERED = """\
SetDim[d];
Declare[{k1, k2}, Vector, {msq}, Number];
NewDsBasis[vac2, {sp[k1] + msq, sp[k2, k2] + msq, k1 + k2}, {k1, k2}, Directory -> "vac2"];
"""
FEYNCALC = "topo = FCTopology[vac2, {SFAD[{k1, m^2}], FAD[{k2, m}], SFAD[k1 + k2]}, {k1, k2}, {}, {}, {}];\n"

A, B = "1/(k^2+m^2)^2", "1/(k^2+m^2)^3"
SUNSET = "1/(k1^2+m^2)^2/(k2^2+m^2)/(k1+k2)^2"


def integrand(text, **options):
    return read_expression(text, ReadOptions(**options)).integrand


def in_family(definition):
    return ReadOptions(families=read_families(definition))


def outcomes(text, options=None):
    """For each entry its line, and its integrand or the cause of its refusal."""
    return [
        (entry.line, entry.cause if isinstance(entry, InputError) else entry.integrand)
        for entry in read_document(text, options)
    ]


def values(text, options=None):
    return [value for _, value in outcomes(text, options)]


def cause(text, options=None):
    """That of the first refusal."""
    return next(value for value in values(text, options) if isinstance(value, str))


def skipped(text, options=None):
    return [(each.line, each.text) for reading in read_document(text, options) for each in reading.skipped]


def refusal(read, *arguments):
    """The marked text and the cause."""
    with pytest.raises(InputError) as caught:
        read(*arguments)
    return caught.value.source[slice(*caught.value.span)], caught.value.cause
