"""What an export is given."""

import re
from dataclasses import dataclass

from reductions.answer import Answer, check_dimension
from reductions.errors import InputError
from reductions.export.names import in_ascii

Result = Answer | InputError

COEFFICIENT_FORMS = ("factorised", "partial-fractions")
MASTER_FORMS = ("auto", "labels", "family")


@dataclass(frozen=True)
class ExportOptions:
    """What an export may vary. The basis, the shift and the expansion belong to the answers.

    title         for the heading, and for the name of a tablebase
    coefficients  in FORM, factorised means rat(,) for PolyRatFun
    masters       auto writes them in the input's family, if it has one, in all formats but JSON
    poles_about   the dimension at which singular coefficients are pointed out
    with_values   FORM and Mathematica files end with the masters' series
    short_input   JSON repeats only the beginning of each input
    """

    title: str = ""
    coefficients: str = "factorised"
    masters: str = "auto"
    poles_about: int | None = None
    with_values: bool = False
    short_input: bool = False

    def __post_init__(self) -> None:
        if self.coefficients not in COEFFICIENT_FORMS:
            raise InputError(f"the form of the coefficients must be one of {', '.join(COEFFICIENT_FORMS)}")
        if self.masters not in MASTER_FORMS:
            raise InputError(f"the form of the masters must be one of {', '.join(MASTER_FORMS)}")
        if self.poles_about is not None:
            check_dimension(self.poles_about)


def file_stem(title: str) -> str:
    """A name that is safe in a path, a header and a FORM string."""
    return "-".join(re.findall(r"[A-Za-z0-9_]+", in_ascii(title)))[:60] or "reductions"
