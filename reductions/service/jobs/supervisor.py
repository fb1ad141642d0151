"""A worker's main thread. It computes nothing, so it can always beat, and open a lane for the next quick piece."""

import threading
import time
from collections.abc import Callable

from django.db import connection

from bubbles_site.database import locks
from bubbles_site.errors import ServiceError
from bubbles_site.processes.children import Nursery
from reductions.service.jobs import lanes, pieces, turns, workers
from reductions.service.jobs.heartbeat import SECONDS_BETWEEN_BEATS
from reductions.service.jobs.lanes import Lane
from reductions.service.jobs.outages import despite_outages
from reductions.service.jobs.workers import LOOKUPS, SLOW, TABLES

MAX_QUICK_LANES = 12
SLOW_LANES = 2
SECONDS_BEFORE_ANOTHER_LANE = 0.1
"""Most lookups take less, and are best run in one process, which keeps its eliminated sectors."""
SECONDS_TO_KEEP_A_SPARE = 60
SECONDS_BETWEEN_PULSES = 2

called = threading.Event()
"""Set it to have the worker look for work at once."""


class Supervisor:
    """Make it before any thread starts. `prepare` runs once, in the process from which the children are forked."""

    def __init__(self, queue: str, prepare: Callable[[], None]) -> None:
        self._queue = queue
        self._nursery = Nursery(prepare, lanes.serve)
        self._quick = self._new_lanes(MAX_QUICK_LANES, LOOKUPS) if queue == LOOKUPS else []
        self._slow = self._new_lanes(SLOW_LANES, SLOW) if queue == LOOKUPS else self._new_lanes(1, TABLES, SLOW)
        self._lanes = [*self._quick, *self._slow]
        self._is_ready = False
        self._beat_due = self._pulse_due = 0.0
        threading.Thread(target=self._get_ready, daemon=True).start()

    def _new_lanes(self, count: int, *queues: str) -> list[Lane]:
        return [Lane(self._nursery, queues, called.set) for _ in range(count)]

    def _get_ready(self) -> None:
        self._nursery.spawn().end()
        self._is_ready, self._pulse_due = True, 0.0
        called.set()

    def step(self) -> None:
        """Do what is due, and wait until more may be."""
        if not self._nursery.is_alive():
            raise ServiceError("the process that starts the worker's children has died")
        called.clear()
        called.wait(despite_outages(self._do_what_is_due))

    def freeze(self) -> None:
        for lane in self._lanes:
            lane.freeze()

    def _do_what_is_due(self) -> float:
        if time.monotonic() >= self._beat_due:
            for lane in self._lanes:
                _beat(lane)
            self._beat_due = time.monotonic() + SECONDS_BETWEEN_BEATS
        if time.monotonic() >= self._pulse_due:
            self._pulse_due = time.monotonic() + SECONDS_BETWEEN_PULSES
            workers.beat(self._queue, self._is_ready)
            pieces.recover()
            self._end_spares()
        if not self._is_ready:
            return SECONDS_BETWEEN_BEATS
        free = [lane for lane in self._slow if not lane.is_busy]
        if free and turns.waiting(free[0].queues).exists():
            free[0].start()
        if not (self._quick and turns.waiting([LOOKUPS]).exists()):
            return SECONDS_BETWEEN_BEATS
        recently = time.monotonic() - SECONDS_BEFORE_ANOTHER_LANE
        idle = [lane for lane in self._quick if not lane.is_busy]
        busy = [lane for lane in self._quick if lane.is_busy]
        if idle and all(lane.changed_at < recently for lane in busy):
            for lane in busy:
                lane.give_way()
            idle[0].start()
        return SECONDS_BEFORE_ANOTHER_LANE / 2

    def _end_spares(self) -> None:
        for lane in self._lanes[1:] if self._quick else []:
            if not lane.is_busy and time.monotonic() - lane.changed_at > SECONDS_TO_KEEP_A_SPARE:
                lane.end_child()


def _beat(lane: Lane) -> None:
    """A heartbeat must not hide a child that hangs: one that does not compute, report or wait for a statement."""
    if (heartbeat := lane.heartbeat) is None:
        return
    piece, still_for = heartbeat.piece, time.monotonic() - lane.life_seen_at
    if still_for > SECONDS_BETWEEN_PULSES and _runs_a_statement(piece.pk):
        lane.life_seen_at = time.monotonic()
    elif still_for > workers.SILENCE.total_seconds():
        pieces.lose(piece, "its process hung")
    heartbeat.beat()


def _runs_a_statement(piece: int) -> bool:
    backend = locks.holders(locks.Lock.PIECE).get(piece)
    with connection.cursor() as cursor:
        cursor.execute("SELECT FROM pg_stat_activity WHERE pid = %s AND state = 'active'", [backend])
        return cursor.rowcount > 0
