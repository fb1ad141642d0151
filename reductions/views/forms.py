"""The forms that say how an input is read and how its answer is given."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, cast

from django import forms

from reductions import models
from reductions.answer import DEFAULT_BASIS, MAX_DIMENSION, MAX_ORDER, MAX_SHIFT, AnswerOptions, Expansion
from reductions.calculation.bases import BUILT_IN
from reductions.drawing.equation import FORMS
from reductions.errors import InputError
from reductions.notation import KINDS, decode
from reductions.notation.limits import MAX_FAMILY_CHARACTERS, MAX_LOOPS, MAX_NAME_LENGTH
from reductions.service import bases

CLASSES = {"massive": "massive", "qed": "QED-like", "mixed": "every mass pattern"}

MAX_TYPED_CHARACTERS = 200_000
MAX_SEARCHED_CHARACTERS = 200

CODE = {"spellcheck": "false", "autocapitalize": "off", "autocorrect": "off"}

_MOST_DEGREE = 1000
_SIGNS = {"": "as the input says", "k2+m2": "k² + m² (Euclidean)", "k2-m2": "k² − m²", "m2-k2": "m² − k²"}
_SHIFTS = {
    shift: f"d {'+−'[shift < 0]} {abs(shift)}" if shift else "d" for shift in range(-MAX_SHIFT, MAX_SHIFT + 1, 2)
}


class PlainForm(forms.Form):
    """Labels have no colon."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.label_suffix = ""


def _name_field(label: str, usual: str, help_text: str = "") -> forms.CharField:
    widget = forms.TextInput({"placeholder": usual, **CODE})
    return forms.CharField(label=label, required=False, max_length=MAX_NAME_LENGTH, help_text=help_text, widget=widget)


class ReadingForm(PlainForm):
    """Without `in_group`, the group's families are neither shown nor used."""

    OPTIONS: tuple[str, ...] = (
        *("family", "sign", "mass", "momenta", "external", "taylor"),
        *("dimension", "epsilon_about", "loops", "kind"),
    )

    family = forms.ChoiceField(required=False, help_text="For index lists that do not name theirs.")
    sign = forms.ChoiceField(
        label="A massive line is", choices=_SIGNS, required=False, help_text="For labels, and lines without a sign."
    )
    mass = _name_field("Name of the mass", "found in the lines")
    momenta = _name_field("Loop momenta", "found in the lines", "Such as k, l.")
    external = _name_field("External momenta", "found in the input", "Such as p, q.")
    taylor = forms.IntegerField(
        label="Expand in them to degree",
        required=False,
        min_value=-_MOST_DEGREE,
        max_value=_MOST_DEGREE,
        help_text="Needed if they flow through lines.",
    )
    dimension = _name_field("Name of the dimension", "d or D")
    epsilon_about = forms.IntegerField(
        label="Dimension at ep = 0",
        required=False,
        min_value=-MAX_DIMENSION,
        max_value=MAX_DIMENSION,
        widget=forms.NumberInput({"placeholder": 4}),
    )
    loops = forms.IntegerField(label="Loops of MATAD input", required=False, min_value=1, max_value=MAX_LOOPS)
    kind = forms.ChoiceField(label="Kind of text", choices={"": "told from the text", **KINDS}, required=False)

    def __init__(self, *arguments: Any, in_group: bool = True, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.in_group = in_group
        names = list(models.Family.objects.values_list("name", flat=True)) if in_group else []
        self.fields["family"].choices = [("", "found by its name"), *zip(names, names, strict=True)]  # type: ignore[attr-defined]
        if not in_group:
            del self.fields["family"]

    def option_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.OPTIONS if name in self.fields]

    def has_options(self) -> bool:
        return any(field.value() not in (None, "") for field in self.option_fields())

    def clean_momenta(self) -> list[str]:
        return self.cleaned_data["momenta"].replace(",", " ").split()

    def clean_external(self) -> list[str]:
        return self.cleaned_data["external"].replace(",", " ").split()

    def plain(self) -> dict[str, Any]:
        """The options that were set, as `service.saved.read_options` takes them."""
        chosen = {name: value for name in self.OPTIONS if (value := self.cleaned_data.get(name)) or value == 0}
        return chosen if self.in_group else {**chosen, "saved": {}}


class LookupForm(ReadingForm):
    q = forms.CharField(
        label="Integral",
        max_length=MAX_TYPED_CHARACTERS,
        error_messages={
            "required": "Type an integral, or click an example.",
            "max_length": f"The box takes {MAX_TYPED_CHARACTERS:,} characters. Upload anything longer as a batch.",
        },
    )

    def clean_q(self) -> str:
        return self.cleaned_data["q"].replace("\r\n", "\n")


class DefinitionForm(PlainForm):
    """A name, and text that is either pasted or uploaded."""

    name = forms.CharField(max_length=MAX_NAME_LENGTH, widget=forms.TextInput(CODE))
    text = forms.CharField(required=False, strip=False, widget=forms.Textarea({"rows": 6, **CODE}))
    file = forms.FileField(label="or a file", required=False)

    def clean(self) -> dict[str, Any]:
        """Puts the file's text into the box, where it stays if it is refused."""
        chosen = self.cleaned_data
        if "text" not in chosen or "file" not in chosen:
            return chosen
        if chosen["file"] and chosen["text"].strip():
            self.add_error("file", "There is text in the box too. Give only one of the two.")
        elif chosen["file"] and chosen["file"].size > MAX_FAMILY_CHARACTERS:
            self.add_error("file", f"The file may have {MAX_FAMILY_CHARACTERS:,} bytes.")
        elif chosen["file"]:
            try:
                chosen["text"] = decode(chosen["file"].read(), MAX_FAMILY_CHARACTERS)
                self.data = {**{name: self.data[name] for name in self.data}, "text": chosen["text"]}
            except InputError as error:
                self.add_error("file", str(error))
        elif not chosen["text"].strip():
            self.add_error("text", "Paste the text, or choose a file.")
        return chosen


def searched_text(given: str | None) -> str:
    return "".join(filter(str.isprintable, (given or "")[:MAX_SEARCHED_CHARACTERS])).strip()


def offer_bases(form: forms.Form, fields: Iterable[str], in_group: bool) -> list[str]:
    """Returns their names. A choice's value is its reference, so every address that the form leads to is bound."""
    references = {name: name for name in BUILT_IN} | (bases.references() if in_group else {})
    for name in fields:
        field, given = cast(forms.ChoiceField, form.fields[name]), form.data[name]
        field.choices = [(reference, title) for title, reference in references.items()]
        field.error_messages["invalid_choice"] = "There is no basis named %(value)s."
        if in_group and "~" in given and given not in references.values():
            try:
                given = bases.reference(given)  # it may have been renamed
            except InputError as error:
                field.error_messages["invalid_choice"] = f"T{error.cause[1:]}.".replace("%", "%%")
        form.data = {**form.data, name: references.get(given, given)}
    return [*references]


class AnswerForm(PlainForm):
    """Takes a page's query string, in which every value may be missing."""

    FORMS = tuple(FORMS.items())
    DEFAULTS = {"form": "factorised", "basis": DEFAULT_BASIS.name, "shift": 0, "about": 4, "order": 0}

    form = forms.ChoiceField(choices=FORMS)
    basis = forms.ChoiceField()
    shift = forms.TypedChoiceField(label="Integral in", choices=_SHIFTS, coerce=int)
    about = forms.IntegerField(label="About d =", min_value=-MAX_DIMENSION, max_value=MAX_DIMENSION)
    order = forms.IntegerField(label="To order", min_value=-MAX_ORDER, max_value=MAX_ORDER)

    def __init__(self, query: Mapping[str, Any], in_group: bool = True) -> None:
        super().__init__({name: query.get(name) or default for name, default in self.DEFAULTS.items()})
        self.basis_names = offer_bases(self, ["basis"], in_group)

    @property
    def form_name(self) -> str:
        return self.data["form"]

    @property
    def basis_options(self) -> object:
        """For the key under which the rendered form is cached."""
        return cast(forms.ChoiceField, self.fields["basis"]).choices

    def expansion(self) -> Expansion | None:
        if self.form_name != "series":
            return None
        return Expansion(self.cleaned_data["about"], self.cleaned_data["order"])

    def options(self) -> AnswerOptions:
        return AnswerOptions(
            bases.basis_named(self.cleaned_data["basis"]), self.cleaned_data["shift"], self.expansion()
        )

    def parameters(self) -> dict[str, Any]:
        """The values that an address needs."""
        return {name: value for name, value in self.cleaned_data.items() if value != self.DEFAULTS[name]}
