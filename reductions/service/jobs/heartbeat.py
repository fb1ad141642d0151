"""Tells the database that a piece is running, and how far it is; and learns whether it is still wanted."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.db import Error, connection
from django.db.models.functions import Now

from reductions.models import Job, Piece

SECONDS_BETWEEN_BEATS = 0.4

logger = logging.getLogger(__name__)


class PieceWithdrawn(Exception):
    """The job was cancelled or has failed, or the piece has gone to another worker."""


class Heartbeat:
    def __init__(self, piece: Piece) -> None:
        self.piece = piece
        self.report = ("Starting", 0.0)
        self.is_withdrawn = False
        self._started = time.monotonic()

    def progress(self, stage: str, fraction: float) -> None:
        if self.is_withdrawn:
            raise PieceWithdrawn
        self.report = (stage, min(max(fraction, 0.0), 1.0))

    def beat(self) -> None:
        piece, (stage, fraction) = self.piece, self.report
        ours = Piece.objects.filter(pk=piece.pk, attempt=piece.attempt)
        news = {"stage": stage, "fraction": fraction, "seconds": time.monotonic() - self._started}
        if ours.filter(state=Piece.State.RUNNING).update(heartbeat_at=Now(), **news):
            self.is_withdrawn = not Job.objects.filter(pk=piece.job_id, state__in=Job.ACTIVE_STATES).exists()
        else:
            self.is_withdrawn = not ours.filter(state=Piece.State.DONE).exists()

    @contextmanager
    def in_a_thread(self, on_beat: Callable[[], None] | None) -> Iterator["Heartbeat"]:
        """For a command that does the work itself. A worker beats from outside the process that computes."""
        ended = threading.Event()
        thread = threading.Thread(target=self._beat_until, args=[ended, on_beat], daemon=True)
        # No other connection sees a piece that is not committed.
        if not connection.in_atomic_block:
            thread.start()
        try:
            yield self
        finally:
            ended.set()
            if thread.is_alive():
                thread.join(timeout=1)

    def _beat_until(self, ended: threading.Event, on_beat: Callable[[], None] | None) -> None:
        while not ended.wait(SECONDS_BETWEEN_BEATS):
            try:
                self.beat()
                if on_beat:
                    on_beat()
            except Error as error:
                logger.warning("no heartbeat: %s", str(error).strip())
                connection.close()
        connection.close()
