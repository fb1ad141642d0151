"""The values of masters in PostgreSQL."""

from collections.abc import Iterable
from fractions import Fraction

from django.db import transaction

from reductions.errors import BubblesError
from reductions.models import MasterValue
from reductions.values.value import Value


def value_of(row: MasterValue) -> Value:
    try:
        return Value.from_json(row.label, Fraction(row.about), row.data)
    except (ValueError, TypeError, KeyError, AttributeError, ZeroDivisionError) as error:
        raise BubblesError("a stored value is damaged; `bubbles verify --repair` removes it") from error


def stored_values(label: str, about: Fraction) -> list[Value]:
    return [value_of(row) for row in MasterValue.objects.filter(label=label, about=str(about)).order_by("pk")]


def covers(old: Value, new: Value) -> bool:
    pairs = zip(old.coefficients, new.coefficients, strict=False)
    return len(old.coefficients) >= len(new.coefficients) and all(a.exponent <= b.exponent for a, b in pairs)


def save_values(values: Iterable[Value]) -> int:
    """Those that add nothing are left out. Returns how many were stored."""
    with transaction.atomic():
        new = [
            value for value in values if not any(covers(old, value) for old in stored_values(value.label, value.about))
        ]
        MasterValue.objects.bulk_create(MasterValue(label=v.label, about=str(v.about), data=v.as_json()) for v in new)
    return len(new)
