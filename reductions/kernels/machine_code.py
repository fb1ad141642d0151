"""Keeps compiled kernels in files, and loads them into the process."""

import fcntl
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from llvmlite import binding

from reductions.kernels.calling import Layout

_HERE = Path(__file__).parent


@cache
def _processor() -> tuple[str, str]:
    """Its name and its features. Numba's own variables can name another."""
    name, features = os.environ.get("NUMBA_CPU_NAME"), os.environ.get("NUMBA_CPU_FEATURES")
    return (
        name or binding.get_host_cpu_name(),
        binding.get_host_cpu_features().flatten() if features is None else features,
    )


def target_machine() -> Any:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    name, features = _processor()
    target = binding.Target.from_triple(binding.get_process_triple())
    return target.create_target_machine(name, features, opt=3, jit=True)


@cache
def _engine() -> Any:
    return binding.create_mcjit_compiler(binding.parse_assembly(""), target_machine())


def load(code: bytes, symbol: str) -> int:
    """The address of the function."""
    engine = _engine()
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return engine.get_function_address(symbol)


@cache
def _sources(folder: Path) -> bytes:
    """A digest of all that the kernels of a package can inline."""
    texts = (path.read_bytes() for path in sorted({*folder.rglob("*.py"), *_HERE.glob("*.py")}))
    return sha256(b"".join(text for text in texts if b"reductions.kernels" in text)).digest()


def _folder() -> Path:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen)
    if os.access(_HERE, os.W_OK):
        return _HERE / "__pycache__"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "bubbles"


class Kept:
    """One kernel's file. It starts with a digest of the sources and the code, so a stale or damaged one is not used."""

    def __init__(self, function: Callable[..., Any], layout: Layout) -> None:
        variant = sha256(repr((function.__module__, layout, _processor())).encode()).hexdigest()[:16]
        self.symbol = f"{function.__name__.strip('_')}_{variant}"
        self._sources = _sources(Path(sys.modules[function.__module__].__file__ or "").parent)
        self._path = _folder() / f"{self.symbol}.kernel"

    def _digest(self, code: bytes) -> bytes:
        return sha256(self._sources + code).digest()

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Processes that start together compile each kernel once between them."""
        with ExitStack() as stack:
            with suppress(OSError):
                self._path.parent.mkdir(parents=True, exist_ok=True)
                fcntl.flock(stack.enter_context(self._path.with_suffix(".lock").open("w")), fcntl.LOCK_EX)
            yield

    def read(self) -> bytes | None:
        with suppress(OSError):
            content = self._path.read_bytes()
            if content[:32] == self._digest(content[32:]):
                return content[32:]
        return None

    def write(self, code: bytes) -> None:
        """If that fails, the next run compiles again."""
        with suppress(OSError):
            descriptor, draft = tempfile.mkstemp(dir=self._path.parent)
            with os.fdopen(descriptor, "wb") as file:
                file.write(self._digest(code) + code)
            Path(draft).chmod(0o644)
            Path(draft).replace(self._path)
