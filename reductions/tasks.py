"""The one Celery task. Which piece a worker takes is settled in PostgreSQL, so any message can be lost or doubled."""

import threading

from django.db import close_old_connections

from bubbles_site.celery import TASK, app
from reductions.service.jobs import pieces

busy = threading.Event()


@app.task(name=TASK)
def take_pieces(queue: str) -> None:
    busy.set()
    try:
        close_old_connections()
        while pieces.despite_outages(lambda: pieces.run_next(queue)):
            pass
    finally:
        busy.clear()
