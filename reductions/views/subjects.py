"""What a reduction page is about, and its permanent address.

A label is its own address. Any other input of a person in the group is stored under a digest. A visitor stores
nothing, so a visitor's input stands in the query string.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from bubbles_site import pacing
from bubbles_site.accounts.access import Level, may_compute, require, signed_in
from bubbles_site.accounts.limits import LimitError
from reductions.engine import NotStoredError
from reductions.errors import InputError
from reductions.models import Lookup
from reductions.service import lookup, saved, search, showing
from reductions.storage.store import DamagedRowError
from reductions.topology.labels import integral_by_label
from reductions.views.forms import LookupForm, ReadingForm

# Web servers and proxies refuse request lines from about 4000 characters on.
_LONGEST_QUERY_STRING = 3000

WITHOUT_SAVED_FAMILIES: saved.PlainOptions = {"saved": {}}


class Subject(NamedTuple):
    """`parameters` are those of the query string that belong to the address."""

    text: str
    options: dict[str, Any]
    path: str
    parameters: dict[str, Any] = {}

    @classmethod
    def of_label(cls, label: str) -> Subject:
        return cls(integral_by_label(label).label, WITHOUT_SAVED_FAMILIES, reverse("integral", args=[label]))

    @classmethod
    def of_lookup(cls, record: Lookup) -> Subject:
        return cls(record.text, record.options, reverse("reduction", args=[record.slug]))

    @classmethod
    def of_record(cls, record: Lookup) -> Subject:
        """At its shortest address."""
        return _labelled(record.text, record.options) or cls.of_lookup(record)

    @classmethod
    def of_text(cls, text: str, options: dict[str, Any]) -> Subject:
        return cls(text, options, reverse("typed-reduction"), _as_fields(text, options))

    def address(self, **parameters: Any) -> str:
        query_string = urlencode({**self.parameters, **parameters})
        return f"{self.path}?{query_string}" if query_string else self.path

    @property
    def fields(self) -> dict[str, Any]:
        """As the box's form takes them."""
        return _as_fields(self.text, self.options)

    @property
    def editing_address(self) -> str | None:
        """The home page with this input in its box, if an address can carry it."""
        query_string = urlencode(self.fields)
        return f"{reverse('home')}?{query_string}" if len(query_string) <= _LONGEST_QUERY_STRING else None


def _as_fields(text: str, options: dict[str, Any]) -> dict[str, Any]:
    chosen = {name: options[name] for name in ReadingForm.OPTIONS if name in options}
    return {
        "q": text,
        **{name: ",".join(value) if isinstance(value, list) else value for name, value in chosen.items()},
    }


def subject_of(request: HttpRequest, slug: str | None, label: str | None) -> Subject:
    if label is not None:
        return Subject.of_label(label)
    if slug is not None:
        record = get_object_or_404(Lookup, slug=slug)
        if saved.uses_families(record.options):
            require(request, Level.READER)
        return Subject.of_lookup(record)
    form = LookupForm(request.GET, in_group=False)
    if not form.is_valid():
        raise InputError(" ".join(str(error) for errors in form.errors.values() for error in errors))
    return Subject.of_text(form.cleaned_data["q"], form.plain())


def open_reduction(request: HttpRequest, text: str, options: dict[str, Any]) -> HttpResponse:
    """Go to the page of an input, or raise InputError. A member's POST also starts whatever work it needs."""
    query, missing = lookup.Query(text, options), None
    try:
        lookup.stored_answer(query, pacing.overruns(request))
    except NotStoredError as error:
        missing = error
    except DamagedRowError:
        pass  # the page tells of it
    person = signed_in(request)
    subject = _permanent(text, query.pinned, search.remember(person, text, query.pinned) if person else None)
    if missing and request.method == "POST" and may_compute(request):
        # At the limit of jobs, the page has the input and a button to try again.
        with suppress(LimitError):
            lookup.start_for(missing, lookup.Query(subject.text, subject.options), showing.as_page(), person)
    return redirect(subject.address())


def _permanent(text: str, options: dict[str, Any], record: Lookup | None) -> Subject:
    if record:
        return Subject.of_record(record)
    subject = _labelled(text, options) or Subject.of_text(text, options)
    if subject.editing_address is None:
        raise InputError("sign in to look up an input of this length")
    return subject


def _labelled(text: str, options: dict[str, Any]) -> Subject | None:
    with suppress(InputError):
        return Subject.of_label(integral_by_label(text).label) if options == WITHOUT_SAVED_FAMILIES else None
    return None
