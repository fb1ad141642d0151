"""A child of the web server: it runs Django, for one request at a time."""

import io
import sys
from collections.abc import Callable, Iterable
from importlib import import_module
from multiprocessing.connection import Connection
from typing import Any, NamedTuple
from wsgiref.util import setup_testing_defaults

from django.conf import settings
from django.urls import reverse
from django.utils.module_loading import import_string

from bubbles_site import pacing

Environ = dict[str, Any]
Application = Callable[[Environ, Callable[..., Any]], Iterable[bytes]]


class Read(NamedTuple):
    """The server answers with the next bytes of the request's body."""

    size: int


class Head(NamedTuple):
    """Without a `body`, its parts follow, and then None."""

    status: str
    headers: list[tuple[str, str]]
    body: bytes | None
    person: int | None


class _Body(io.RawIOBase):
    """Read on demand, so that whoever may not send much is refused before it is taken in."""

    def __init__(self, ask: Callable[[Read], bytes]) -> None:
        self._ask = ask

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._ask(Read(len(buffer)))
        buffer[: len(data)] = data
        return len(data)


def prepare() -> None:
    """Load what every child would otherwise load on a request's time."""
    import_module(settings.ROOT_URLCONF)
    import_string(settings.BUBBLES_WARM_UP)()


def serve(application: Application, pipe: Connection) -> None:
    _rehearse(application)
    while True:
        _answer(application, pipe, pipe.recv())


def _rehearse(application: Application) -> None:
    """A child's first request takes five times as long as its second, so that should be nobody's."""
    environ: Environ = {"PATH_INFO": reverse(str(settings.LOGIN_URL)), "HTTP_X_FORWARDED_PROTO": "https"}
    setup_testing_defaults(environ)
    response: Any = application(environ, lambda *_: None)
    response.close()


def _answer(application: Application, pipe: Connection, environ: Environ) -> None:
    def ask(question: object) -> Any:
        pipe.send(question)
        return pipe.recv()

    started: list[Any] = []
    environ |= {"wsgi.input": io.BufferedReader(_Body(ask)), "wsgi.errors": sys.stderr, pacing.ASK: ask}
    response: Any = application(environ, lambda *status_and_headers: started.extend(status_and_headers))
    (status, headers), person = started, environ.get(pacing.PERSON)
    try:
        if getattr(response, "streaming", True):
            pipe.send(Head(status, headers, None, person))
            for part in response:
                pipe.send(part)
            pipe.send(None)
        else:
            pipe.send(Head(status, headers, b"".join(response), person))
    finally:
        response.close()
