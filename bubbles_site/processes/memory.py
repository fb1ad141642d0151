"""Holds a whole process to BUBBLES_MEMORY: the reader, the Filter and printing keep no account of their own."""

import mmap
import os
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from bubbles_site import environment
from bubbles_site.processes.forking import end_by_signal, fork

OWN_NEEDS = 400 << 20
"""Python, its libraries and the kernels, on top of the budget."""

SECONDS_BETWEEN_LOOKS = 0.01
_FASTEST_GROWTH = 16 << 30
"""In bytes a second. Far from the ceiling, it is enough to look seldom."""
_SECONDS_TO_UNWIND = 1
_GROWTH_WHILE_UNWINDING = 50 << 20
_PASSED_ON = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT}
_SECONDS_OF_ONE_INTERRUPT = 0.5


def ceiling() -> int:
    """The most bytes that a process may have resident."""
    return environment.memory_budget() + OWN_NEEDS


def refusal() -> str:
    return (
        f"this request needs more than its memory budget of {environment.memory_budget() / 2**20:,.0f} MiB. Nothing "
        "that was stored is lost: raise BUBBLES_MEMORY, or ask for fewer or simpler integrals at a time"
    )


def go_on_under_watch() -> None:
    """Returns in a child, which gets a MemoryError at the ceiling. This process watches it, and ends as it does."""
    most = ceiling()
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {*_PASSED_ON, signal.SIGCHLD, signal.SIGUSR1})
    if child := fork():
        _watch(child, most)
    signal.signal(signal.SIGUSR1, _run_out)
    if signal.getsignal(signal.SIGINT) == signal.default_int_handler:
        signal.signal(signal.SIGINT, _Interrupts())
    signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _run_out(*_: object) -> NoReturn:
    raise MemoryError


class _Interrupts:
    """A terminal's Ctrl-C arrives twice: directly, and passed on by the watcher."""

    last = float("-inf")

    def __call__(self, *_: object) -> None:
        if time.monotonic() - self.last > _SECONDS_OF_ONE_INTERRUPT:
            self.last = time.monotonic()
            raise KeyboardInterrupt


def _resident_bytes(process: int) -> int:
    """0 once it has ended."""
    if sys.platform == "linux":  # Importing psutil would take a fiftieth of a short command.
        return int(Path(f"/proc/{process}/statm").read_bytes().split()[1]) * mmap.PAGESIZE
    import psutil

    with suppress(psutil.Error):
        return psutil.Process(process).memory_info().rss
    return 0


def _watch(child: int, most: int) -> NoReturn:
    told_at, pause = None, SECONDS_BETWEEN_LOOKS
    while (ended := os.waitpid(child, os.WNOHANG))[0] == 0:
        caught = signal.sigtimedwait({*_PASSED_ON, signal.SIGCHLD}, pause)
        if caught and caught.si_signo in _PASSED_ON:
            os.kill(child, caught.si_signo)
        with suppress(OSError):
            excess = _resident_bytes(child) - most
            pause = max(SECONDS_BETWEEN_LOOKS, -excess / _FASTEST_GROWTH)
            if excess > 0 and told_at is None:
                told_at = time.monotonic()
                os.kill(child, signal.SIGUSR1)
            elif told_at and excess > (0 if _is_past(told_at) else _GROWTH_WHILE_UNWINDING):
                os.kill(child, signal.SIGKILL)
    status = os.waitstatus_to_exitcode(ended[1])
    if status == -signal.SIGABRT:
        print("bubbles: the computation was aborted. The usual cause is that memory ran out", file=sys.stderr)
    elif status < 0 and told_at:
        print(f"bubbles: {refusal()}", file=sys.stderr)
    elif status < 0:
        signal.pthread_sigmask(signal.SIG_SETMASK, [])
        end_by_signal(-status)
    sys.stderr.flush()
    os._exit(1 if status < 0 else status)


def _is_past(told_at: float) -> bool:
    return time.monotonic() - told_at > _SECONDS_TO_UNWIND
