"""A worker process: Celery runs its tasks in one thread, while the main thread keeps its pulse."""

import logging
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from typing import NoReturn

from django.conf import settings
from django.db import connection

from bubbles_site import celery
from bubbles_site.embedded import broker
from reductions import engine, tasks
from reductions.service.jobs import kinds, pieces, workers

SECONDS_BETWEEN_PULSES = 2
TABLE_NICENESS = 10

logger = logging.getLogger(__name__)


def _consume(queue: str, ready: threading.Event) -> None:
    if queue == workers.LOOKUPS:
        try:
            kinds.load_all_kinds()
            engine.warm_up()
            logger.info("the kernels are loaded")
        except Exception:
            logger.exception("the kernels could not be loaded in advance")
    controller = celery.app.WorkController(
        hostname=workers.own_name(),
        queues=[celery.broker_queue(queue)],
        pool_cls="solo",
        concurrency=1,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    )
    ready.set()
    controller.start()


def _pulse(queue: str, ready: bool) -> None:
    workers.beat(queue, ready)
    pieces.recover()
    if ready and not tasks.busy.is_set() and pieces.waiting(queue).exists():
        celery.wake(queue)


def _leave(status: int) -> NoReturn:
    """A kernel cannot be interrupted, and nothing is lost by not waiting for it."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    with suppress(Exception):
        connection.close()
        pieces.hand_back()
        workers.sign_off()
    sys.stderr.flush()
    os._exit(status)


def work(queue: str) -> NoReturn:
    """Until SIGINT or SIGTERM."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    if queue == workers.TABLES:
        os.nice(TABLE_NICENESS)
    logging.getLogger(__name__).setLevel(logging.INFO)
    ready = threading.Event()
    consumer = threading.Thread(target=_consume, args=[queue, ready], daemon=True)
    try:
        if settings.EMBEDDED_BROKER:
            broker.SERVER.hold()
        consumer.start()
        logger.info("worker %s serves the queue %s", workers.own_name(), queue)
        while consumer.is_alive():
            pieces.despite_outages(lambda: _pulse(queue, ready.is_set()))
            if ready.is_set():
                time.sleep(SECONDS_BETWEEN_PULSES)
            else:
                ready.wait(SECONDS_BETWEEN_PULSES)
            if settings.EMBEDDED_BROKER:
                broker.SERVER.hold()
    except KeyboardInterrupt:
        _leave(0)
    except Exception:
        logger.exception("the worker cannot go on")
    _leave(1)
