"""The WSGI application in front: it hands each request to a child, and holds the child to the request's pace."""

import hashlib
import json
import logging
import os
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from bubbles_site.accounts.refusals import API_PREFIX
from bubbles_site.errors import ServiceError
from bubbles_site.pacing import Announcement, Pace, WishToWait
from bubbles_site.processes.children import GONE, Nursery
from bubbles_site.web import answering
from bubbles_site.web.answering import Application, Environ, Head, Read
from bubbles_site.web.exchange import Body, Download, Exchange, Overrun, Superseded
from bubbles_site.web.pool import BusyError, Pool
from bubbles_site.web.senders import Recent, Senders

SECONDS_TO_REMEMBER_AN_OVERRUN = 120
MAX_OVERRUNS = 2
MAX_WAITING, WAITING_PER_SENDER = 8, 2
_ADMITTED = "bubbles.admitted"

_BUSY = "Too many of your requests are open at once. Try again when some have been answered."
_TOO_COSTLY = (
    "This request was ended, because it took more time or memory than the site gives to one. "
    "Ask for less at a time, or use the `bubbles` command."
)

logger = logging.getLogger(__name__)


class Dispatcher:
    def __init__(self, application: Application, processes: int) -> None:
        self._pool = Pool(Nursery(answering.prepare, partial(answering.serve, application)), processes)
        self._senders = Senders()
        self._overran_at: Recent[float] = Recent()
        self._previews: dict[tuple[str, str], Exchange] = {}
        self._waiting: Counter[str] = Counter()
        self._mutex = threading.Lock()

    def __call__(self, environ: Environ, start_response: Callable[..., Any]) -> Iterable[bytes]:
        try:
            status, headers, body = self._answer(environ)
        except Superseded:
            status, headers, body = "204 No Content", [], []
        except BusyError:
            status, headers, body = _refusal(environ, "429 Too Many Requests", "limit", _BUSY)
        except Overrun:
            status, headers, body = _refusal(environ, "409 Conflict", "failed", _TOO_COSTLY)
        except ServiceError:
            logger.exception("the web server starts again")
            os._exit(1)
        start_response(status, headers)
        return body

    def _answer(self, environ: Environ) -> tuple[str, list[tuple[str, str]], Iterable[bytes]]:
        body, question = Body(environ), self._question(environ)
        overran_at = self._overran_at.get(question) if question else None
        overruns = int(overran_at is not None and time.monotonic() - overran_at < SECONDS_TO_REMEMBER_AN_OVERRUN)
        while True:
            sender = self._senders.presumed(environ)
            exchange = Exchange(environ, sender, self._pool.take(sender))
            try:
                head = self._converse(exchange, body, overruns)
            except BaseException as error:
                self._finish(exchange)
                if not isinstance(error, (Overrun, *GONE)):
                    raise
                # Only a view that has announced a limited pace is ready to be asked twice.
                if exchange.pace is Pace.OTHER or overruns >= MAX_OVERRUNS or not body.can_rewind:
                    logger.warning("%s was ended after %.1f s", environ["PATH_INFO"][:200], exchange.seconds)
                    raise Overrun from None
                if question:
                    self._overran_at.put(question, time.monotonic())
                overruns += 1
                body.rewind()
                continue
            self._senders.confirm(environ, head.person)
            if head.body is None:
                return head.status, head.headers, Download(exchange, partial(self._finish, exchange))
            exchange.is_complete = True
            self._finish(exchange)
            return head.status, head.headers, [head.body]

    def _question(self, environ: Environ) -> str | None:
        """What a GET asks, so that asking it again does not cost as much again."""
        asked = [self._senders.presumed(environ), environ["PATH_INFO"], environ.get("QUERY_STRING", "")]
        return hashlib.sha256(json.dumps(asked).encode()).hexdigest() if environ["REQUEST_METHOD"] == "GET" else None

    def _converse(self, exchange: Exchange, body: Body, overruns: int) -> Head:
        exchange.start(overruns)
        while not isinstance(message := exchange.receive(), Head):
            match message:
                case Read():
                    exchange.child.pipe.send(body.read(message.size))
                case Announcement():
                    exchange.child.pipe.send(self._admit(exchange, message, overruns))
                case WishToWait():
                    exchange.child.pipe.send(self._let_wait(exchange))
        return message

    def _admit(self, exchange: Exchange, announcement: Announcement, overruns: int) -> int:
        exchange.sender = self._senders.confirm(exchange.environ, announcement.person)
        is_second_try = overruns and exchange.environ.get(_ADMITTED)
        if not is_second_try and (seconds := self._senders.count_lookup(exchange.sender)):
            return seconds
        exchange.pace, exchange.environ[_ADMITTED] = announcement.pace, True
        if exchange.pace is Pace.PREVIEW:
            with self._mutex:
                if older := self._previews.get(_typist(exchange)):
                    older.is_superseded = True
                self._previews[_typist(exchange)] = exchange
        return 0

    def _let_wait(self, exchange: Exchange) -> bool:
        with self._mutex:
            has_room = self._waiting.total() < MAX_WAITING and self._waiting[exchange.holder] < WAITING_PER_SENDER
            if has_room and not exchange.is_waiting:
                self._waiting[exchange.holder] += 1
                exchange.is_waiting = True
        return exchange.is_waiting

    def _finish(self, exchange: Exchange) -> None:
        with self._mutex:
            if self._previews.get(_typist(exchange)) is exchange:
                del self._previews[_typist(exchange)]
            if exchange.is_waiting:
                self._waiting -= Counter([exchange.holder])
        if exchange.environ.get(_ADMITTED) and exchange.pace is not Pace.PAGE:
            self._senders.charge(exchange.sender, exchange.seconds)
        self._pool.give_back(exchange.holder, exchange.child, exchange.is_complete)


def _typist(exchange: Exchange) -> tuple[str, str]:
    """Visitors can share an address, and are told apart by their cookies."""
    is_person = exchange.sender.startswith("person")
    return exchange.sender, "" if is_person else exchange.environ.get("HTTP_COOKIE", "")


def _refusal(environ: Environ, status: str, code: str, message: str) -> tuple[str, list[tuple[str, str]], list[bytes]]:
    headers = [("Cache-Control", "private, no-cache"), ("X-Content-Type-Options", "nosniff")]
    if environ["PATH_INFO"].startswith(API_PREFIX):
        text = json.dumps({"error": {"code": code, "message": message}})
        return status, [*headers, ("Content-Type", "application/json")], [text.encode()]
    return status, [*headers, ("Content-Type", "text/plain; charset=utf-8")], [f"{message}\n".encode()]
