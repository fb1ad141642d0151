"""The Celery app. A message only says "look for work", so losing one or getting it twice does no harm."""

import logging

from celery import Celery
from django.conf import settings
from kombu.exceptions import KombuError
from redis import RedisError

TASK = "bubbles.take_pieces"
SECONDS_TO_CONNECT = 2
_TROUBLES = (KombuError, RedisError, OSError)

logger = logging.getLogger(__name__)

app = Celery("bubbles", include=["reductions.tasks"], fixups=[])
app.conf.update(
    broker_url=settings.CELERY_BROKER_URL,
    broker_connection_max_retries=None,
    broker_connection_retry_on_startup=True,
    broker_connection_timeout=SECONDS_TO_CONNECT,
    broker_transport_options={"max_retries": 0, "socket_timeout": 10, "socket_connect_timeout": SECONDS_TO_CONNECT},
    task_ignore_result=True,
    task_publish_retry=False,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    worker_prefetch_multiplier=1,
    worker_redirect_stdouts=False,
)


def broker_queue(queue: str) -> str:
    return f"bubbles.{queue}"


def wake(queue: str, workers: int = 1) -> None:
    """Idle workers also look for work by themselves, so a broker that is down or full fails nobody's request."""
    try:
        for _ in range(workers):
            app.send_task(TASK, args=[queue], queue=broker_queue(queue))
    except _TROUBLES as error:
        logger.warning("the broker takes no message: %s", error)


def broker_trouble() -> str | None:
    """Why the broker takes no message. One that is full still answers, so only writing tells."""
    try:
        with app.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
            with connection.SimpleQueue(broker_queue("health")) as queue:
                queue.put("", retry=False)
                queue.clear()
    except _TROUBLES as error:
        return str(error) or type(error).__name__
    return None
