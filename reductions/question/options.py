"""Every option, declared once. The commands, the site, the API and Python take theirs from these groups."""

from dataclasses import replace

from reductions.answer import DEFAULT_BASIS, MAX_DIMENSION, MAX_ORDER, MAX_SHIFT
from reductions.export import FORMATS
from reductions.export.options import COEFFICIENT_FORMS, MASTER_FORMS
from reductions.notation import KINDS
from reductions.notation.limits import MAX_FAMILY_CHARACTERS, MAX_LOOPS
from reductions.question.option import Kind, Option
from reductions.values.measures import MEASURES
from reductions.values.request import DEFAULT_DIGITS, MAX_DIGITS

_DIMENSIONS = (-MAX_DIMENSION, MAX_DIMENSION)
_ORDERS = (-MAX_ORDER, MAX_ORDER)
_FOUND = "found in the lines"

FAMILY = Option(
    "family",
    "Family",
    "A family that the group has saved, for index lists that do not name theirs.",
    usual="found by its name",
)
FAMILY_TEXT = Option(
    "family_text",
    "A family for this input",
    "The definition of a family: Kira's YAML, a FIRE, LiteRed, FeynCalc or AMFlow definition, or a list of lines.",
    longest=MAX_FAMILY_CHARACTERS,
)
SIGN = Option(
    "sign",
    "A massive line is",
    "The form of a massive line, for labels and other input that does not show it.",
    usual="as the input says",
    choices={
        "k2+m2": "k² + m² (Euclidean)",
        "k2-m2": "k² − m²",
        "m2-k2": "m² − k²",
        "euclidean": "",
        "minkowski": "",
    },
)
MASS = Option("mass", "Name of the mass", "The name of the mass, or of its square.", usual=_FOUND)
MOMENTA = Option(
    "momenta", "Loop momenta", "The loop momenta, such as `k,l`. No other name is one.", Kind.NAMES, "K,L", _FOUND
)
EXTERNAL = Option(
    "external",
    "External momenta",
    "The external momenta, such as `p,q`.",
    Kind.NAMES,
    "P,Q",
    "found in the input",
    longest=1000,
)
TAYLOR = Option(
    "taylor",
    "Expand to degree",
    "Expand in the external momenta up to this total degree. It is needed if they flow through lines.",
    Kind.WHOLE,
    "N",
    limits=(-1000, 1000),
)
DIMENSION = Option("dimension", "Name of the dimension", "The name of the dimension.", usual="d or D")
EPSILON_ABOUT = Option(
    "epsilon_about",
    "Dimension at ep = 0",
    "The input's `ep` means d = D − 2 ep, with this D.",
    Kind.WHOLE,
    "D",
    "4",
    limits=_DIMENSIONS,
)
LOOPS = Option(
    "loops", "Loops of MATAD input", "The number of loops of MATAD input.", Kind.WHOLE, "L", limits=(1, MAX_LOOPS)
)
FILE_KIND = Option(
    "kind",
    "Kind of text",
    "The kind of file, where the text leaves a doubt.",
    usual="told from the text",
    choices=KINDS,
)
ONE_SUM = Option("one_sum", "Add up", "Take all entries as the terms of one sum.", Kind.SWITCH, other_flag="--sum")
MIXED_LOOPS = Option(
    "mixed_loops",
    "Mixed loop orders",
    "Give each term of a sum just the loop momenta that it names. Otherwise a term that lacks one is zero.",
    Kind.SWITCH,
)

TRACES = Option(
    "traces", "Take the traces", "Take the trace of each of FORM's Dirac lines, and each DiracTrace.", Kind.SWITCH
)
COLOUR = Option(
    "colour",
    "Sum over colour for",
    "Sum over the colour indices, for the group `general`, `SU(N)` or one such as `SU(3)`.",
    metavar="GROUP",
    usual="not summed",
)

BASIS = Option(
    "basis",
    "Basis",
    "The basis of masters: `schroeder`, `laporta`, `fmft`, or one that the group has saved.",
    default=DEFAULT_BASIS.name,
    longest=200,
)
SHIFT = Option(
    "shift",
    "Integral in",
    "Take the input in d + N dimensions, for this even N. The masters stay in d.",
    Kind.WHOLE,
    "N",
    default=0,
    choices={n: f"d {'+−'[n < 0]} {abs(n)}" if n else "d" for n in range(-MAX_SHIFT, MAX_SHIFT + 1, 2)},
)
ABOUT = Option(
    "about",
    "About d =",
    "Expand at d = D − 2ε, with this D.",
    Kind.NUMBER,
    "D",
    "the input's own, or 4",
    limits=_DIMENSIONS,
)
EXPAND = Option(
    "expand", "To order", "Expand the coefficients up to this power of ε.", Kind.WHOLE, "ORDER", limits=_ORDERS
)

ORDER = Option("order", "Up to order", "The last power of ε in the series.", Kind.WHOLE, "N", "0", limits=_ORDERS)
AT = Option(
    "at", "Or at d =", "Give the value at this dimension, such as `26/7`, and no series.", Kind.NUMBER, "RATIONAL"
)
DIGITS = Option(
    "digits",
    "Digits",
    "The number of significant digits.",
    Kind.WHOLE,
    "N",
    default=DEFAULT_DIGITS,
    limits=(1, MAX_DIGITS),
)
EXACT = Option("exact", "Exact", "Give closed forms, or else named constants.", Kind.SWITCH)
CONSTANTS = Option(
    "constants",
    "In the symbols of",
    "Give exact forms in this program's symbols, such as `S2` and `B4`.",
    usual="Bubbles' own",
    choices={"matad": "MATAD", "fmft": "FMFT"},
)
MEASURE = Option(
    "measure",
    "Measure",
    "The measure of each loop.",
    usual="as the input has it",
    choices={name: name for name in MEASURES},
)
NUMBERS = Option(
    "set",
    "Numbers",
    "Numbers for symbols, for the mass and for the scale `mu`, such as `nf=5,m=2`. `m=1..10:50` scans 50 points.",
    Kind.SETTINGS,
    "NAME=VALUE,...",
    longest=30_000,
)

FORMAT = Option(
    "format", "Format", "The language of the result.", choices={name: each.title for name, each in FORMATS.items()}
)
VALUE_FORMAT = replace(FORMAT, choices={name: FORMAT.choices[name] for name in ("text", "json", "form", "mathematica")})
RENORMALISATION_FORMAT = replace(FORMAT, choices={**VALUE_FORMAT.choices, "latex": FORMAT.choices["latex"]})
COEFFICIENTS = Option(
    "coefficients",
    "Coefficients",
    "The form of the coefficients. In FORM, `factorised` means PolyRatFun.",
    default=COEFFICIENT_FORMS[0],
    choices={form: form for form in COEFFICIENT_FORMS},
)
MASTERS = Option(
    "masters",
    "Masters",
    "Write the masters as labels, or in the family of the input. `auto` follows the input.",
    default=MASTER_FORMS[0],
    choices={form: form for form in MASTER_FORMS},
)
POLES = Option(
    "poles_about",
    "Poles at d =",
    "Say which coefficients are singular at this dimension.",
    Kind.WHOLE,
    "D",
    limits=_DIMENSIONS,
    other_flag="--poles",
)
WITH_VALUES = Option(
    "with_values", "With values", "With --expand, in FORM or Mathematica: add the masters' series.", Kind.SWITCH
)
TITLE = Option("title", "Title", "The heading of the file, and the name of a tablebase.", metavar="TEXT", longest=1000)
SHORT_INPUT = Option(
    "short_input", "Short input", "In JSON, repeat only the first 200 characters of each input.", Kind.SWITCH
)

LOOP_ORDER = Option("loops", "Loops", "The number of loops.", Kind.WHOLE, "L", limits=(1, MAX_LOOPS))
LEGS = Option(
    "legs",
    "Legs",
    "The fields of the external legs, such as `A,A` or `qbar,q,A`. Without any, it is the vacuum energy.",
    Kind.NAMES,
    "FIELD,...",
    "none",
    longest=200,
)
DEFINING_VERTEX = replace(
    LEGS, label="Vertex", help="The legs of the vertex that is to fix its coupling.", usual="the cheapest"
)
GROUP = Option(
    "group", "Gauge group", "`general` for any simple group, `SU(N)`, or one such as `SU(3)`.", usual="the model's own"
)
GAUGE = Option(
    "gauge",
    "Gauge",
    "Feynman's gauge, or the general covariant one with the parameter `xi`.",
    default="feynman",
    choices={"feynman": "Feynman", "general": "general"},
)
AUXILIARY_MASS = Option(
    "auxiliary_mass", "Auxiliary mass", "Give every denominator one mass, and expand in the true masses.", Kind.SWITCH
)
DEGREE = replace(TAYLOR, help="Expand in the external momentum up to this degree.", usual="the tree's", limits=(0, 20))
DIAGRAM = Option(
    "diagram", "Only diagram", "Take only the diagram with this number.", Kind.WHOLE, "N", "all", limits=(1, 10**7)
)
ONLY = Option(
    "only",
    "Only the terms with",
    "At the highest order, keep only the terms with this power of the flavours, such as `nf^4`.",
    metavar="nf^K",
    usual="all",
)

FAMILIES = (FAMILY, FAMILY_TEXT)
NOTATION = (SIGN, MASS, MOMENTA, EXTERNAL, TAYLOR, DIMENSION, EPSILON_ABOUT, LOOPS, FILE_KIND, ONE_SUM, MIXED_LOOPS)
"""Each is a field of `ReadOptions`."""
ALGEBRA = (TRACES, COLOUR)
"""What to do with an amplitude once it is read."""
BESIDE_FAMILIES = (*NOTATION, *ALGEBRA)
READING = (*FAMILIES, *BESIDE_FAMILIES)
"""How to read the input."""
MASTERS_ASKED = (BASIS, SHIFT)
"""The options that decide which stored rows an answer needs."""
REDUCTION = (*MASTERS_ASKED, EXPAND, ABOUT)
"""What to ask of a reduction."""
VALUE = (ABOUT, ORDER, AT, DIGITS, EXACT, CONSTANTS, MEASURE, NUMBERS, SHIFT)
"""What to ask of a value."""
WRITING = (COEFFICIENTS, MASTERS, POLES, WITH_VALUES, TITLE, SHORT_INPUT)
"""How to write a reduction. Each is a field of `ExportOptions`."""
VALUE_WRITING = (VALUE_FORMAT, SHORT_INPUT)
"""How to write a value."""
VALUE_OF_DIAGRAMS = (ABOUT, ORDER, AT, DIGITS, EXACT, CONSTANTS, replace(MEASURE, usual="msbar"), NUMBERS)
"""What to ask of the value of a model's diagrams."""
DIAGRAMS = (LOOP_ORDER, LEGS, GROUP, GAUGE, AUXILIARY_MASS, DEGREE, DIAGRAM)
"""Which diagrams of a model to calculate. Each is a field of `Calculation`."""
RENORMALISING = (LOOP_ORDER, GROUP, GAUGE, ONLY, DEFINING_VERTEX)
"""How to renormalise a model. Each is a field of `Calculation`."""
ALL = (LEGS, GROUP, GAUGE, AUXILIARY_MASS, DIAGRAM, ONLY, *READING, *REDUCTION, *VALUE, FORMAT, *WRITING)
