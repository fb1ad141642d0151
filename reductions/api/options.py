"""The API's fields for the options of a question, derived from their declarations."""

from typing import Any, ClassVar

from ninja import Field
from pydantic import create_model

from reductions.api.fields import Fields
from reductions.question import Kind, Option, Options, checked, respelled
from reductions.question import options as declared

_TYPES: dict[Kind, Any] = {Kind.SWITCH: bool, Kind.WHOLE: int | None, Kind.NUMBER: int | str | None}
_USUAL_FORMAT = "json"


class OptionFields(Fields):
    offered: ClassVar[tuple[Option, ...]] = ()

    def options(self) -> Options:
        return checked(vars(self), self.offered)


def as_fields(message: str) -> str:
    """A message that names the options as the API does."""
    return respelled(message, declared.ALL, lambda option: f"`{option.name}`")


def _field(option: Option) -> tuple[Any, Any]:
    default = False if option.kind is Kind.SWITCH else _USUAL_FORMAT if option.name == "format" else option.default
    usual = f" By default {option.usual}." if option.usual else ""
    limits = f" From {option.limits[0]} to {option.limits[1]}." if option.limits else ""
    choices: Any = {"enum": list(option.choices)} if option.choices else None
    field = Field(default, description=as_fields(option.help) + limits + usual, json_schema_extra=choices)
    return _TYPES.get(option.kind, str if option.name == "format" else str | None), field


def fields_for(*offered: Option) -> Any:
    """A base class for schemas that take these options."""
    fields: dict[str, Any] = {option.name: _field(option) for option in offered}
    schema = create_model("Options", __base__=OptionFields, **fields)
    schema.offered = offered
    return schema


ReadingFields = fields_for(*declared.READING)
BasisFields = fields_for(*declared.MASTERS_ASKED)
AnswerFields = fields_for(*declared.REDUCTION, *declared.WRITING)
ExportFields = fields_for(*AnswerFields.offered, declared.FORMAT)
ValueFields = fields_for(*declared.VALUE, *declared.VALUE_WRITING)
DiagramsFields = fields_for(*declared.DIAGRAMS, declared.COEFFICIENTS, declared.FORMAT)
DiagramsValueFields = fields_for(*declared.DIAGRAMS, *declared.VALUE_OF_DIAGRAMS, declared.VALUE_FORMAT)
RenormalisingFields = fields_for(*declared.RENORMALISING, declared.RENORMALISATION_FORMAT)
ReductionQuestionFields = fields_for(*declared.READING, *ExportFields.offered)
ValueQuestionFields = fields_for(*declared.READING, *ValueFields.offered)
