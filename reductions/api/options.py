"""The fields that say how input is read, what is asked about it, and how the answer is written."""

from typing import Any, Literal

from ninja import Field

from reductions.answer import DEFAULT_BASIS, AnswerOptions, Expansion
from reductions.api.fields import Fields
from reductions.export import FORMATS, ExportOptions
from reductions.notation import KINDS, SIGNS
from reductions.notation.limits import MAX_FAMILY_CHARACTERS, MAX_LOOPS, MAX_NAME_LENGTH
from reductions.service import bases


def _name(description: str) -> Any:
    return Field(None, max_length=MAX_NAME_LENGTH, description=description)


class ReadingFields(Fields):
    family: str | None = _name("A family that the group has saved, for index lists that do not name theirs.")
    family_text: str | None = Field(
        None,
        max_length=MAX_FAMILY_CHARACTERS,
        description="A family for this request alone: Kira's YAML, a FIRE or LiteRed definition, or a list of lines.",
    )
    sign: str | None = _name(f"What a massive line is, where the input does not say: `{'`, `'.join(SIGNS)}`.")
    mass: str | None = _name("The name of the mass, or of its square.")
    momenta: str | None = _name("The loop momenta, as in `k,l`.")
    external: str | None = _name("The external momenta, as in `p,q`.")
    taylor: int | None = Field(None, description="Expand in the external momenta, up to this total degree.")
    dimension: str | None = _name("The name of the dimension, if it is not `d` or `D`.")
    epsilon_about: int | None = Field(None, description="The dimension at `ep` = 0 in the input, if it is not 4.")
    loops: int | None = Field(None, ge=1, le=MAX_LOOPS, description="The number of loops of MATAD input.")
    kind: str | None = _name(f"The kind of text, where it leaves a doubt: `{'`, `'.join(KINDS)}`.")

    def reading_options(self) -> dict[str, Any]:
        """As `service.saved.read_options` takes them."""
        given = self.model_dump(include=set(ReadingFields.model_fields), exclude_none=True)
        return given | {name: given[name].replace(",", " ").split() for name in given.keys() & {"momenta", "external"}}


class BasisFields(Fields):
    basis: str = Field(
        default=DEFAULT_BASIS.name,
        max_length=2 * MAX_NAME_LENGTH,
        description="`schroeder`, `laporta`, `fmft`, or the name or `reference` of a basis that the group has saved.",
    )
    shift: int = Field(default=0, description="Take the input in d + `shift` dimensions; even. The masters stay in d.")

    def expansion(self) -> Expansion | None:
        return None

    def answer_options(self) -> AnswerOptions:
        return AnswerOptions(bases.basis_named(self.basis), self.shift, self.expansion())


class AnswerFields(BasisFields):
    expand: int | None = Field(None, description="Expand the coefficients up to this power of ε.")
    about: int = Field(4, description="Expand at d = `about` − 2ε.")
    poles_about: int | None = Field(None, description="Say which coefficients are singular at this dimension.")
    coefficients: Literal["factorised", "partial-fractions"] = "factorised"
    masters: Literal["auto", "labels", "family"] = Field(
        "auto", description="Write the masters as labels or in your family; `auto` follows the input."
    )
    with_values: bool = Field(False, description="With `expand`, in FORM or Mathematica: add the masters' series.")

    def expansion(self) -> Expansion | None:
        return None if self.expand is None else Expansion(self.about, self.expand)

    def export_options(self, title: str) -> ExportOptions:
        return ExportOptions(title, self.coefficients, self.masters, self.poles_about, self.with_values)


class ExportFields(AnswerFields):
    format: str = Field("json", json_schema_extra={"enum": list(FORMATS)}, description="The language of the answer.")
