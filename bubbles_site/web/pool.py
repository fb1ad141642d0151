"""The children that answer requests, shared so that no sender can take them all."""

import threading
import time
from collections import Counter
from contextlib import suppress

from bubbles_site.errors import ServiceError
from bubbles_site.processes.children import GONE, Child, Nursery

MAX_CHILDREN = 32
CROWDED = 16
"""From this many busy children on, a sender gets one only if it has none."""
PER_SENDER = 6
MAX_QUEUED_PER_SENDER = 100
SECONDS_IN_THE_QUEUE = 120
SECONDS_TO_KEEP_A_SPARE = 60
MAX_IDLE_MEMORY = 400 << 20


class BusyError(Exception):
    """No child can be had."""


class Pool:
    def __init__(self, nursery: Nursery, kept: int) -> None:
        self._nursery = nursery
        self._kept = kept
        self._idle = [(nursery.spawn(), time.monotonic()) for _ in range(kept)]
        self._busy: Counter[str] = Counter()
        self._queued: Counter[str] = Counter()
        self._change = threading.Condition()
        self._is_short = threading.Event()
        threading.Thread(target=self._keep_a_spare, daemon=True).start()

    def take(self, sender: str) -> Child:
        with self._change:
            if self._queued[sender] >= MAX_QUEUED_PER_SENDER:
                raise BusyError
            self._queued[sender] += 1
            has_room = self._change.wait_for(lambda: self._has_room(sender), SECONDS_IN_THE_QUEUE)
            self._queued -= Counter([sender])
            if not has_room:
                raise BusyError
            self._busy[sender] += 1
            child = self._live_spare()
            self._is_short.set()
        return child or self._nursery.spawn()

    def give_back(self, sender: str, child: Child, is_idle: bool) -> None:
        is_kept = is_idle and _is_as_new(child)
        if not is_kept:
            child.end()
        with self._change:
            self._busy -= Counter([sender])
            if is_kept:
                self._idle.append((child, time.monotonic()))
            while len(self._idle) > self._kept and time.monotonic() - self._idle[0][1] > SECONDS_TO_KEEP_A_SPARE:
                self._idle.pop(0)[0].end()
            self._change.notify_all()

    def _live_spare(self) -> Child | None:
        """The one that was used last has the fullest caches."""
        while self._idle:
            child, _ = self._idle.pop()
            if not child.pipe.poll():
                return child
            child.end()
        return None

    def _keep_a_spare(self) -> None:
        with suppress(ServiceError):  # the next request that needs a child meets it too
            while self._is_short.wait():
                self._is_short.clear()
                if not self._idle and self._busy.total() < MAX_CHILDREN:
                    child = self._nursery.spawn()
                    with self._change:
                        self._idle.insert(0, (child, time.monotonic()))

    def _has_room(self, sender: str) -> bool:
        own, everybody = self._busy[sender], self._busy.total()
        return everybody < MAX_CHILDREN and (own == 0 or (own < PER_SENDER and everybody < CROWDED))


def _is_as_new(child: Child) -> bool:
    try:
        return not child.is_lowered and child.usage().memory < MAX_IDLE_MEMORY
    except GONE:
        return False
