"""What is too costly for a request is made once, by a job, and kept. Each outcome is a copy, and may be dropped."""

import hashlib
import json
import zlib
from contextlib import suppress
from typing import Any

from reductions.engine import NotStoredError
from reductions.models import Outcome
from reductions.version import VERSION


class CostlyError(NotStoredError):
    def __init__(self, message: str = "This takes more work than the site does while you wait.") -> None:
        super().__init__(message)


def key_of(*asked: object) -> str:
    return hashlib.sha256(json.dumps([VERSION, *asked], sort_keys=True).encode()).hexdigest()


def load(*keys: str) -> dict[str, Any]:
    """Those that are kept."""
    found = {}
    for key, data in Outcome.objects.filter(key__in=keys).values_list("key", "data"):
        with suppress(zlib.error):
            found[key] = json.loads(zlib.decompress(data))
    return found


def keep(key: str, value: Any) -> None:
    Outcome.objects.exclude(release=VERSION).delete()
    outcome = Outcome(key, VERSION, zlib.compress(json.dumps(value).encode(), 1))
    Outcome.objects.bulk_create([outcome], update_conflicts=True, unique_fields=["key"], update_fields=["data"])


def forget_all() -> None:
    Outcome.objects.all().delete()
