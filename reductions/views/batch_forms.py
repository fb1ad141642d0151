"""The forms that make and change a batch."""

from typing import Any

from django import forms

from reductions.errors import InputError
from reductions.notation import decode
from reductions.notation.limits import MAX_FAMILY_CHARACTERS
from reductions.service.batches.keeping import MAX_NAME_LENGTH
from reductions.views.forms import CODE, ReadingForm


class BatchOptionsForm(ReadingForm):
    OPTIONS = ("one_sum", *ReadingForm.OPTIONS, "family_text", "family_file")

    one_sum = forms.ChoiceField(
        label="The entries are", choices={"": "each an input of its own", "1": "the terms of one sum"}, required=False
    )
    family_text = forms.CharField(
        label="A family for this batch",
        required=False,
        max_length=MAX_FAMILY_CHARACTERS,
        widget=forms.Textarea({"rows": 2, **CODE}),
    )
    family_file = forms.FileField(label="or the file that defines it", required=False)

    def clean_one_sum(self) -> bool | None:
        return bool(self.cleaned_data["one_sum"]) or None

    def clean_family_file(self) -> None:
        if file := self.cleaned_data["family_file"]:
            if file.size > MAX_FAMILY_CHARACTERS:
                raise forms.ValidationError(f"The file may have {MAX_FAMILY_CHARACTERS:,} bytes.")
            try:
                self.cleaned_data["family_text"] = decode(file.read(), MAX_FAMILY_CHARACTERS)
            except InputError as error:
                raise forms.ValidationError(str(error)) from error

    @classmethod
    def showing(cls, options: dict[str, Any]) -> "BatchOptionsForm":
        shown = {name: ", ".join(options.get(name, ())) for name in ("momenta", "external")}
        return cls(initial=options | shown | {"one_sum": "1" * bool(options.get("one_sum"))})


class NewBatchForm(BatchOptionsForm):
    text = forms.CharField(
        label="Integrals, one a line, or a sum", required=False, strip=False, widget=forms.Textarea({"rows": 5, **CODE})
    )
    file = forms.FileField(label="or a file", required=False)
    name = forms.CharField(
        required=False, max_length=MAX_NAME_LENGTH, widget=forms.TextInput({"placeholder": "that of the file"})
    )

    def clean(self) -> None:
        if "text" in self.errors or "file" in self.errors:
            return
        has_text, file = bool(self.cleaned_data["text"].strip()), self.cleaned_data["file"]
        if has_text and file:
            self.add_error("file", "There is text in the box too. Give only one of the two.")
        elif not has_text and not file:
            self.add_error("text", "Paste the integrals, or choose a file.")
