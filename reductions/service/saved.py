"""The group's families, and the storable form of reading options."""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from itertools import chain
from typing import Any

from django.db import IntegrityError, transaction

from bubbles_site.accounts.models import Person
from reductions import models, notation
from reductions.errors import InputError
from reductions.notation.families.reading import unusable
from reductions.notation.reading import Family, ReadOptions

PlainOptions = dict[str, Any]
"""Reading options as JSON: the simple fields of ReadOptions, and these.

family       the name of a saved family to read with
family_text  the definition of a family to read with
saved        definitions by name, which then stand in for the group's saved families
"""

_SIMPLE_FIELDS = (
    "sign",
    "mass",
    "momenta",
    "dimension",
    "epsilon_about",
    "loops",
    "one_sum",
    "kind",
    "external",
    "taylor",
)
_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_]{0,99}")


@lru_cache(maxsize=256)
def _defined_by(text: str, options: ReadOptions | None = None) -> tuple[Family, ...]:
    return notation.read_families(text, options)


@lru_cache(maxsize=256)
def _saved_as(name: str, text: str) -> tuple[Family, ...]:
    """A single family answers to the name under which it is saved. Several keep the names in their file."""
    defined = _defined_by(text)
    return (replace(defined[0], name=name),) if len(defined) == 1 else defined


def _definitions(names: Iterable[str] | None = None) -> dict[str, str]:
    records = models.Family.objects.all() if names is None else models.Family.objects.filter(name__in=names)
    return dict(records.values_list("name", "text"))


def _available(plain: PlainOptions) -> dict[str, str]:
    return (plain["saved"] or {}) if "saved" in plain else _definitions()


def _all_of(definitions: dict[str, str]) -> tuple[Family, ...]:
    return tuple(family for name, text in sorted(definitions.items()) for family in _as_far_as_usable(name, text))


def _as_far_as_usable(name: str, text: str) -> tuple[Family, ...]:
    """An earlier release may have saved what this one refuses. That must hinder only the input that uses it."""
    try:
        return _saved_as(name, text)
    except InputError as error:
        return (unusable(name, error),)


def families() -> tuple[Family, ...]:
    return _all_of(_definitions())


def _names_in(name: str, text: str) -> list[str]:
    return [family.name for family in _as_far_as_usable(name, text)]


def _saved_names() -> dict[str, list[str]]:
    """The families of each saved definition. No lookup has to read a definition that it does not use."""
    names: dict[str, Any] = dict(models.Family.objects.values_list("name", "defines"))
    for name, text in _definitions([name for name, defined in names.items() if defined is None]).items():
        names[name] = _names_in(name, text)
        models.Family.objects.filter(name=name, text=text).update(defines=names[name])
    return names


def _checked_names(name: str, text: str, replacing: str) -> list[str]:
    if not _NAME.fullmatch(name):
        raise InputError(f"{name[:40]!r} cannot name a family: use up to 100 letters, digits and underscores")
    names = [family.name for family in _saved_as(name, text)]
    others = [defined for other, defined in _saved_names().items() if other not in (name, replacing)]
    if taken := set(names).intersection(chain(*others)):
        raise InputError(f"another saved definition already has a family called {min(taken)}")
    return names


@contextmanager
def _taking(name: str) -> Iterator[None]:
    try:
        with transaction.atomic():
            yield
    except IntegrityError:
        raise InputError(f"a family called {name} is saved already; delete it, or choose another name") from None


def save_family(name: str | None, text: str, owner: Person | None = None, replace: bool = False) -> models.Family:
    """Without a name, it gets that of the first family in the definition."""
    if "\0" in text:
        raise InputError("the definition has a null character, so it is not text")
    name = _defined_by(text)[0].name if name is None else name
    if not name:
        raise InputError("this definition does not name its family, so give it a name")
    fields = {"text": text, "owner": owner, "defines": _checked_names(name, text, name)}
    if replace:
        return models.Family.objects.update_or_create(name=name, defaults=fields)[0]
    with _taking(name):
        return models.Family.objects.create(name=name, **fields)


def rename_family(record: models.Family, name: str) -> None:
    """Reductions and batches that have used it keep their own copy, under the old name."""
    defines = _checked_names(name, record.text, record.name)
    with _taking(name):
        models.Family.objects.filter(pk=record.pk).update(name=name, defines=defines)
    record.name, record.defines = name, defines


def _unknown(name: str, definitions: Collection[str]) -> InputError:
    known = f"; the group has {', '.join(sorted(definitions))}" if definitions else ""
    return InputError(f"no saved family is called {name[:100]!r}{known}")


def delete_family(name: str) -> None:
    if name not in (definitions := _definitions()):
        raise _unknown(name, definitions)
    models.Family.objects.filter(name=name).delete()


def read_options(plain: PlainOptions | None = None) -> ReadOptions:
    plain = plain or {}
    definitions = _available(plain)
    simple = ReadOptions(**{field: plain[field] for field in _SIMPLE_FIELDS if plain.get(field) not in (None, "")})
    given = _defined_by(plain["family_text"], simple) if plain.get("family_text") else ()
    if name := plain.get("family"):
        if name not in definitions:
            raise _unknown(name, definitions)
        given += _saved_as(name, definitions[name])
    return replace(simple, families=given, saved=_all_of(definitions))


def pinned(plain: PlainOptions | None, text: str | None = None) -> PlainOptions:
    """Options that read `text` (by default any text) in the same way for ever, whatever is saved or deleted later."""
    plain = {field: value for field, value in (plain or {}).items() if value not in (None, "", [], ())}
    given = _available(plain) if "saved" in plain else None
    names = _saved_names() if given is None else {name: _names_in(name, given[name]) for name in given}
    if (chosen := plain.get("family")) and chosen not in names:
        raise _unknown(chosen, names)
    used = [name for name in names if text is None or name == chosen or any(each in text for each in names[name])]
    return {**plain, "saved": _definitions(used) if given is None else {name: given[name] for name in used}}


def uses_families(plain: PlainOptions) -> bool:
    """Whether pinned options hold a family of the group's, which the public must not see."""
    return any(plain.get(field) for field in ("family", "family_text", "saved"))
