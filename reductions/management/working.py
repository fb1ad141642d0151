"""A worker process. Its children compute, its main thread supervises them, and Celery wakes that up."""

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
from reductions import engine
from reductions.service.jobs import kinds, pieces, workers
from reductions.service.jobs.supervisor import Supervisor
from reductions.topology import catalogue

SECONDS_BETWEEN_CALLS_TO_THE_BROKER = 10

logger = logging.getLogger(__name__)


def _prepare(queue: str) -> None:
    kinds.load_all_kinds()
    catalogue.topologies(4, "mixed")
    if queue == workers.LOOKUPS:
        try:
            engine.warm_up()
            logger.info("the kernels are loaded")
        except Exception:
            logger.exception("the kernels could not be loaded in advance")


def _listen(queue: str) -> None:
    """Without the broker a worker is only a little slower to start on a job, so nothing here may end it."""
    while True:
        try:
            celery.app.WorkController(
                hostname=workers.own_name(),
                queues=[celery.broker_queue(queue)],
                pool_cls="solo",
                concurrency=1,
                without_gossip=True,
                without_heartbeat=True,
                without_mingle=True,
            ).start()
        except (Exception, SystemExit) as error:
            logger.warning("the broker cannot be listened to: %s", error)
        time.sleep(SECONDS_BETWEEN_CALLS_TO_THE_BROKER)


def _leave(supervisor: Supervisor, status: int) -> NoReturn:
    """A kernel cannot be interrupted, and nothing is lost by not waiting for it."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    supervisor.freeze()
    with suppress(Exception):
        connection.close()
        pieces.hand_back()
        workers.sign_off()
    sys.stderr.flush()
    os._exit(status)


def work(queue: str) -> NoReturn:
    """Until SIGINT or SIGTERM."""
    logger.setLevel(logging.INFO)
    supervisor = Supervisor(queue, lambda: _prepare(queue))
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    listener = threading.Thread(target=_listen, args=[queue], daemon=True)
    try:
        logger.info("worker %s serves the queue %s", workers.own_name(), queue)
        while True:
            if settings.EMBEDDED_BROKER:
                broker.SERVER.hold()
            if listener.ident is None:
                listener.start()
            supervisor.step()
    except KeyboardInterrupt:
        _leave(supervisor, 0)
    except Exception:
        logger.exception("the worker cannot go on")
    _leave(supervisor, 1)
