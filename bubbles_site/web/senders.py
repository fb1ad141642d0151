"""Who sends a request, and how much each sender has lately asked for."""

import math
import threading
import time
from collections import OrderedDict
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from django.conf import settings
from django.http import HttpRequest, parse_cookie

from bubbles_site.accounts.hashing import digest_of
from bubbles_site.accounts.throttle import client_address
from bubbles_site.web.answering import Environ

MINUTE = 60
LOOKUPS_OF_A_PERSON = 6000
LOOKUPS_OF_AN_ADDRESS = 300
COSTLY_SECONDS = 20
"""In a minute, for either. A lookup that takes less than `CHEAP_SECONDS` of the processor does not count here."""
CHEAP_SECONDS = 0.25

Value = TypeVar("Value")


class Recent(Generic[Value]):
    """A dictionary for several threads, which forgets its oldest entries."""

    def __init__(self, size: int = 10_000) -> None:
        self._size = size
        self._entries: OrderedDict[str, Value] = OrderedDict()
        self._mutex = threading.Lock()

    def get(self, key: str) -> Value | None:
        return self._entries.get(key)

    def put(self, key: str, value: Value) -> None:
        with self._mutex:
            self._entries[key] = value
            self._entries.move_to_end(key)
            if len(self._entries) > self._size:
                self._entries.popitem(last=False)


@dataclass
class _Allowance:
    """What is left. It grows back within a minute."""

    most_lookups: int
    lookups: float
    seconds: float = COSTLY_SECONDS
    at: float = field(default_factory=time.monotonic)

    def refill(self) -> None:
        minutes, self.at = (time.monotonic() - self.at) / MINUTE, time.monotonic()
        self.lookups = min(self.lookups + minutes * self.most_lookups, self.most_lookups)
        self.seconds = min(self.seconds + minutes * COSTLY_SECONDS, COSTLY_SECONDS)

    @property
    def seconds_to_wait(self) -> int:
        return math.ceil(MINUTE * max((1 - self.lookups) / self.most_lookups, -self.seconds / COSTLY_SECONDS, 0))


class Senders:
    """A sender is a person, or else an address. A cookie or token counts once a child has seen whose it is."""

    def __init__(self) -> None:
        self._persons: Recent[int] = Recent()
        self._allowances: Recent[_Allowance] = Recent()
        self._mutex = threading.Lock()

    def presumed(self, environ: Environ) -> str:
        return _name(environ, self._persons.get(_credentials(environ)))

    def confirm(self, environ: Environ, person: int | None) -> str:
        if person is not None:
            self._persons.put(_credentials(environ), person)
        return _name(environ, person)

    def count_lookup(self, sender: str) -> int:
        """0, or else the seconds until the sender may make one."""
        with self._mutex:
            allowance = self._allowance(sender)
            if not (seconds := allowance.seconds_to_wait):
                allowance.lookups -= 1
            return seconds

    def charge(self, sender: str, seconds: float) -> None:
        if seconds > CHEAP_SECONDS:
            with self._mutex:
                self._allowance(sender).seconds -= seconds

    def _allowance(self, sender: str) -> _Allowance:
        most = LOOKUPS_OF_A_PERSON if sender.startswith("person") else LOOKUPS_OF_AN_ADDRESS
        allowance = self._allowances.get(sender) or _Allowance(most, most)
        self._allowances.put(sender, allowance)
        allowance.refill()
        return allowance


def _credentials(environ: Environ) -> str:
    session = parse_cookie(environ.get("HTTP_COOKIE", "")).get(settings.SESSION_COOKIE_NAME, "")
    return digest_of(f"{environ.get('HTTP_AUTHORIZATION', '')}\n{session}")


def _name(environ: Environ, person: int | None) -> str:
    if person is not None:
        return f"person {person}"
    request = HttpRequest()
    request.META = environ
    return f"address {client_address(request)}"
