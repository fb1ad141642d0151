"""Values as text, JSON, FORM and Mathematica."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from reductions.errors import InputError
from reductions.export.values import form, json, mathematica, text
from reductions.export.values.writing import Result

__all__ = ["WRITERS", "Result", "writer_named"]

Writer = Callable[[Iterable[Result]], Iterator[str]]

WRITERS: dict[str, Writer] = {
    "text": text.write,
    "json": json.write,
    "form": form.write,
    "mathematica": mathematica.write,
}


def writer_named(name: str, short_input: bool = False) -> Writer:
    if name not in WRITERS:
        raise InputError(f"values have no format named {name[:40]!r}; choose one of {', '.join(WRITERS)}")
    return partial(json.write, short_input=short_input) if name == "json" else WRITERS[name]
