"""Bubbles: exact reduction of vacuum Feynman integrals. The names here are its Python API: see docs/python.md."""

from importlib import import_module
from typing import Any

from reductions.errors import BubblesError, InputError

_FROM_NOTEBOOK = ("Result", "reduce", "reduce_all", "write")
_FROM_VALUES = ("Value", "evaluate", "evaluate_all")

__all__ = ["BubblesError", "InputError", *_FROM_NOTEBOOK, *_FROM_VALUES]


def __getattr__(name: str) -> Any:
    """Every command imports this package, and must not wait for SymPy."""
    if name in _FROM_NOTEBOOK:
        return getattr(import_module("reductions.notebook"), name)
    if name in _FROM_VALUES:
        return getattr(import_module("reductions.notebook_values"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
