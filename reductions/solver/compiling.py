"""The decorators that compile kernels, and the cache that keeps them between runs."""

import pickle
from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from typing import Any

from numba import njit
from numba.core import caching, event
from numba.core.runtime import rtsys

_SOURCES = (path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = sha256(b"".join(source for source in _SOURCES if b"solver.compiling import" in source)).hexdigest()


class _CheckedFiles(caching.IndexDataCacheFile):
    """A power cut can leave a file empty, cut short or partly zero. LLVM would crash on the code in such a one."""

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except MemoryError:
            raise
        except Exception:  # Unpickling a damaged file can raise anything.
            return {}

    def _save_data(self, name: str, data: Any) -> None:
        pickled = self._dump(data)
        with self._open_for_write(self._data_path(name)) as file:
            file.write(sha256(pickled).digest() + pickled)

    def _load_data(self, name: str) -> Any:
        content = Path(self._data_path(name)).read_bytes()
        digest, pickled = content[:32], content[32:]
        return pickle.loads(pickled) if sha256(pickled).digest() == digest else None


class _KernelCache(caching.FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file.__class__ = _CheckedFiles

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        """Numba notices a change only in the kernel's own file, although kernels inline each other."""
        return *super()._index_key(signature, codegen), _DIGEST

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first load all of its compiler, which takes longer than most reductions."""
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


class _Watcher(event.Listener):
    """Counts the kernels that are being compiled. Loading one from the cache raises no event."""

    busy = 0

    def on_start(self, _: Any) -> None:
        self.busy += 1

    def on_end(self, _: Any) -> None:
        self.busy -= 1


_watcher = _Watcher()
event.register("numba:compile", _watcher)


def is_compiling() -> bool:
    return _watcher.busy > 0


def _cached(function: Callable[..., Any], **options: bool) -> Any:
    dispatcher: Any = njit(nogil=True, error_model="numpy", **options)(function)  # type: ignore[call-overload]
    dispatcher._cache = _KernelCache(function)
    return dispatcher


def kernel(function: Callable[..., Any]) -> Any:
    return _cached(function)


def lean_kernel(function: Callable[..., Any]) -> Any:
    """It may neither make nor return an array. So it counts no references, which can take half of a kernel's time."""
    return _cached(function, _nrt=False)


inlined: Callable[[Callable[..., Any]], Any] = njit(forceinline=True, error_model="numpy", _nrt=False)
"""For parts of kernels. They are lean."""
