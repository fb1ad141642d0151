"""A lane runs pieces, one after another, in a child process. It ends the child rather than wait for it to listen."""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial
from multiprocessing.connection import Connection

from django.db import close_old_connections, connection

from bubbles_site.processes import memory
from bubbles_site.processes.children import GONE, Child, Nursery, Usage
from reductions.models import Piece
from reductions.service.jobs import pieces, turns, workers
from reductions.service.jobs.heartbeat import Heartbeat
from reductions.service.jobs.outages import despite_outages

QUICK = Usage(seconds=1.5, memory=300 << 20)
"""What a piece may use on the lookup queue. Past it, the piece starts again on the slow queue."""
QUICK_WAITING_SECONDS = 10
"""Or this long by the clock, as when it waits for an integral that a slow one computes."""

SECONDS_BEFORE_GIVING_WAY = 0.3
SECONDS_BETWEEN_REPORTS = 0.1
_SECONDS_BETWEEN_LOOKS = 0.02

logger = logging.getLogger(__name__)


def serve(pipe: Connection) -> None:
    """In the child. Each order is answered with the piece if there is one, its progress, and None."""
    mutex, last_stage, due = threading.Lock(), "", 0.0

    def progress(stage: str, fraction: float) -> None:
        nonlocal last_stage, due
        if stage != last_stage or time.monotonic() > due:
            last_stage, due = stage, time.monotonic() + SECONDS_BETWEEN_REPORTS
            with mutex:
                pipe.send((stage, fraction))

    while True:
        queues, worker = pipe.recv()
        close_old_connections()
        if piece := despite_outages(partial(turns.take, queues, worker)):
            pipe.send(piece)
            last_stage = ""
            pieces.run(piece, progress, worker)
        pipe.send(None)


class Lane:
    """The worker's main thread starts it, and beats its `heartbeat`. It has a thread of its own while it is busy."""

    def __init__(self, nursery: Nursery, queues: tuple[str, ...], on_change: Callable[[], None]) -> None:
        self.queues = queues
        self.heartbeat: Heartbeat | None = None
        self.is_busy = False
        self.changed_at = time.monotonic()
        self.life_seen_at = time.monotonic()
        self._is_quick = workers.LOOKUPS in queues
        self._nursery = nursery
        self._on_change = on_change
        self._child: Child | None = None
        self._pieces_of_child = 0
        self._seconds_used = 0.0

    def start(self) -> None:
        """Work until no piece can start."""
        self.is_busy, self.changed_at = True, time.monotonic()
        threading.Thread(target=self._work, daemon=True).start()

    def give_way(self) -> None:
        """To another quick piece, unless this one has hardly begun."""
        if (child := self._child) and self._seconds_used > SECONDS_BEFORE_GIVING_WAY:
            child.give_way()

    def freeze(self) -> None:
        if child := self._child:
            child.freeze()

    def end_child(self) -> None:
        if self._child:
            self._child.end()
        self._child, self._pieces_of_child = None, 0

    def _work(self) -> None:
        try:
            while self._run_one():
                pass
        except Exception:
            logger.exception("a piece could not be run")
            self.end_child()
            time.sleep(1)
        finally:
            connection.close()
            self.heartbeat, self.is_busy, self.changed_at = None, False, time.monotonic()
            self._on_change()

    def _run_one(self) -> bool:
        child = self._child = self._child or self._nursery.spawn()
        if not self._is_quick:
            child.lower_priority()
        try:
            child.pipe.send((self.queues, workers.own_name()))
            piece = child.pipe.recv()
        except GONE:
            self.end_child()
            return False
        if piece is None:
            return False
        self.changed_at = self.life_seen_at = time.monotonic()
        self.heartbeat = heartbeat = Heartbeat(piece)
        try:
            verdict = self._watch(child, heartbeat)
        except GONE:
            verdict = partial(pieces.lose, piece, pieces.DIED)
        self.heartbeat, self._seconds_used = None, 0.0
        if verdict:
            # Frozen, it keeps its lock, so that nobody takes the piece for lost before the verdict stands.
            child.freeze()
            despite_outages(verdict)
            connection.close()
            self._on_change()
        if verdict or (self._is_quick and child.is_lowered):
            self.end_child()
        else:
            self._pieces_of_child += 1
        return True

    def _watch(self, child: Child, heartbeat: Heartbeat) -> Callable[[], object] | None:
        """Until the piece has ended; or else what to do with it, since it must be stopped."""
        piece, before = heartbeat.piece, child.usage()
        last, ceiling = before, memory.ceiling()
        while True:
            if child.pipe.poll(_SECONDS_BETWEEN_LOOKS):
                if (report := child.pipe.recv()) is None:
                    return None
                heartbeat.report = (report[0], min(max(report[1], 0.0), 1.0))
                self.life_seen_at = time.monotonic()
            now = child.usage()
            if now.seconds > last.seconds:
                last, self.life_seen_at = now, time.monotonic()
            if heartbeat.is_withdrawn:
                return partial(pieces.put_back, piece)
            if now.memory > ceiling:
                return self._past_the_ceiling(piece)
            if self._is_quick:
                used = Usage(now.seconds - before.seconds, now.memory - before.memory)
                self._seconds_used = used.seconds
                waited = time.monotonic() - self.changed_at
                if used.seconds > QUICK.seconds or used.memory > QUICK.memory or waited > QUICK_WAITING_SECONDS:
                    return partial(pieces.move_to_slow_queue, piece)

    def _past_the_ceiling(self, piece: Piece) -> Callable[[], object]:
        if self._pieces_of_child:  # what earlier pieces left behind must not count against this one
            return partial(pieces.put_back, piece)
        logger.warning("%s: %s", piece, memory.refusal())
        return partial(pieces.fail, piece, memory.refusal())
