import importlib
import pkgutil
import re

from reductions import notation
from reductions.notation.syntax.patterns import with_possessive_groups


def test_a_failed_last_try_consumes_nothing():
    assert with_possessive_groups(r"(?:[a-z]+`)*+([a-z]+)").fullmatch("context`k")[1] == "k"


def test_every_possessive_group_has_the_way_back():
    """Later Pythons match the same either way, so no other test would notice."""
    modules = [
        importlib.import_module(each.name) for each in pkgutil.walk_packages(notation.__path__, "reductions.notation.")
    ]
    patterns = [value.pattern for module in modules for value in vars(module).values() if isinstance(value, re.Pattern)]
    endings = [ending for pattern in patterns for ending in re.findall(r".{4}[^\\]\)[*+?]\+", pattern)]
    assert endings and all(ending.startswith("|(?!)") for ending in endings)
