"""What a view tells the web server about its cost, and learns from it.

The server ends the process of a request that overruns its time or memory, and sends the request again with that
counted, so that the view can take a cheaper way. Under any other server, and in a test client, there are no limits.
"""

from collections.abc import Callable
from enum import Enum
from typing import Any, NamedTuple

from django.http import HttpRequest

from bubbles_site.accounts.access import signed_in
from bubbles_site.accounts.limits import LimitError
from bubbles_site.accounts.throttle import client_address

ASK = "bubbles.ask"
OVERRUNS = "bubbles.overruns"
PERSON = "bubbles.person"


class Pace(Enum):
    """The processor seconds that a request may take before it answers."""

    PREVIEW = 0.5
    LOOKUP = 1.5
    PAGE = 5
    OTHER = 300


class Announcement(NamedTuple):
    """The server answers None, or the seconds after which the sender may ask again."""

    pace: Pace
    person: int | None


class WishToWait(NamedTuple):
    """The server answers whether it can spare the process."""


def announce(request: HttpRequest, pace: Pace) -> int:
    """Call it before the work. Returns how often this request has overrun; from 2 on, the view must not try again."""
    person = signed_in(request)
    if seconds := _ask(request, Announcement(pace, person.pk if person else None), None):
        who = "You have" if person else f"The address {client_address(request)} has"
        raise LimitError(f"{who} asked for too many lookups, or too costly ones. Try again in {seconds} s.", seconds)
    return overruns(request)


def overruns(request: HttpRequest) -> int:
    return request.META.get(OVERRUNS, 0)


def may_wait(request: HttpRequest) -> bool:
    return _ask(request, WishToWait(), True)


def _ask(request: HttpRequest, question: Announcement | WishToWait, without_server: Any) -> Any:
    ask: Callable[[object], Any] | None = request.META.get(ASK)
    return ask(question) if ask else without_server
