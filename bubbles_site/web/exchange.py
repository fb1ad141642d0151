"""One try at a request, in one child, which is held to the request's time and memory."""

import time
from collections.abc import Callable, Iterator
from typing import Any

from bubbles_site import pacing
from bubbles_site.accounts.limits import SMALL_REQUEST
from bubbles_site.pacing import Pace
from bubbles_site.processes import memory
from bubbles_site.processes.children import Child, Usage
from bubbles_site.web.answering import Environ

URGENT_SECONDS = 0.2
"""After this much processor time, a request gives way to all others."""
PACED_MEMORY = 300 << 20
"""What a request that has announced a pace may add to its child."""
COPIES_OF_AN_UPLOAD = 6
SECONDS_OF_SILENCE = 300
_SECONDS_BETWEEN_LOOKS = 0.02


class Overrun(Exception):
    """It has taken more than it may."""


class Superseded(Exception):
    """Its sender has asked for a newer preview."""


class Body:
    """A request's body, which can be read again if it is small."""

    def __init__(self, environ: Environ) -> None:
        self.can_rewind = True
        self.seen = bytearray()
        self._stream = environ["wsgi.input"]
        self._at = 0

    def rewind(self) -> None:
        self._at = 0

    def read(self, size: int) -> bytes:
        if self._at < len(self.seen):
            data = bytes(self.seen[self._at : self._at + size])
        else:
            data = self._stream.read(size)
            self.can_rewind &= len(self.seen) + len(data) <= 4 * SMALL_REQUEST
            self.seen += data if self.can_rewind else b""
        self._at += len(data)
        return data


class Exchange:
    """`holder` is the sender for whom the child was taken, and `sender` the one that the child has found."""

    def __init__(self, environ: Environ, sender: str, child: Child) -> None:
        self.environ, self.child = environ, child
        self.holder = self.sender = sender
        self.pace = Pace.OTHER
        self.is_superseded = self.is_waiting = self.is_complete = False
        length = str(environ.get("CONTENT_LENGTH") or "")
        self._ceiling = memory.ceiling() + COPIES_OF_AN_UPLOAD * (int(length) if length.isdecimal() else 0)
        self._before: Usage | None = None
        self.seconds = 0.0

    def start(self, overruns: int) -> None:
        self._before = self.child.usage()
        plain = {name: value for name, value in self.environ.items() if isinstance(value, str | int | tuple)}
        self.child.pipe.send(plain | {pacing.OVERRUNS: overruns})

    def receive(self, is_streaming: bool = False) -> Any:
        """A download may take any time, as long as it goes on."""
        assert self._before is not None
        stirred_at = time.monotonic()
        while True:
            has_spoken = self.child.pipe.poll(_SECONDS_BETWEEN_LOOKS)
            if has_spoken and not is_streaming:
                return self.child.pipe.recv()
            now = self.child.usage()
            if now.seconds - self._before.seconds > self.seconds:
                self.seconds, stirred_at = now.seconds - self._before.seconds, time.monotonic()
            if self.seconds > URGENT_SECONDS:
                self.child.give_way()
            if self.is_superseded:
                raise Superseded
            is_paced = self.pace is not Pace.OTHER and not is_streaming
            if (
                now.memory > (min(self._before.memory + PACED_MEMORY, self._ceiling) if is_paced else self._ceiling)
                or (self.seconds > self.pace.value and not is_streaming)
                or time.monotonic() - stirred_at > SECONDS_OF_SILENCE
            ):
                raise Overrun
            if has_spoken:
                return self.child.pipe.recv()


class Download:
    """The rest of a streamed response. The server closes it, also when the client has left."""

    def __init__(self, exchange: Exchange, finish: Callable[[], None]) -> None:
        self._exchange = exchange
        self.close = finish

    def __iter__(self) -> Iterator[bytes]:
        while (part := self._exchange.receive(is_streaming=True)) is not None:
            yield part
        self._exchange.is_complete = True
