"""Reports a running piece's progress from a thread of its own, so that a long kernel does not look like a death."""

import logging
import threading
import time
from collections.abc import Callable

from django.db import Error, connection
from django.db.models.functions import Now

from reductions.models import Job, Piece

SECONDS_BETWEEN_BEATS = 0.4

logger = logging.getLogger(__name__)


class PieceWithdrawn(Exception):
    """The job was cancelled or has failed, or the piece has gone to another worker."""


class Heartbeat:
    def __init__(self, piece: Piece, on_beat: Callable[[], None] | None = None) -> None:
        self._piece = piece
        self._on_beat = on_beat
        self._report = ("Starting", 0.0)
        self._withdrawn = False
        self._started = time.monotonic()
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self) -> "Heartbeat":
        # No other connection sees a piece that is not committed.
        if not connection.in_atomic_block:
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        if self._thread.is_alive():
            self._thread.join(timeout=1)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def progress(self, stage: str, fraction: float) -> None:
        if self._withdrawn:
            raise PieceWithdrawn
        self._report = (stage, min(max(fraction, 0.0), 1.0))

    def _run(self) -> None:
        while not self._ended.wait(SECONDS_BETWEEN_BEATS):
            try:
                self._beat()
            except Error as error:
                logger.warning("no heartbeat: %s", str(error).strip())
                connection.close()
        connection.close()

    def _beat(self) -> None:
        stage, fraction = self._report
        ours = Piece.objects.filter(pk=self._piece.pk, attempt=self._piece.attempt, state=Piece.State.RUNNING)
        reported = ours.update(heartbeat_at=Now(), stage=stage, fraction=fraction, seconds=self.seconds)
        if not (reported and Job.objects.filter(pk=self._piece.job_id, state__in=Job.ACTIVE_STATES).exists()):
            self._withdrawn = True
        if self._on_beat:
            self._on_beat()
