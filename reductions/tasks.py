"""The one Celery task. Which piece a worker takes is settled in PostgreSQL, so any message can be lost or doubled."""

from bubbles_site.celery import TASK, app
from reductions.service.jobs import supervisor


@app.task(name=TASK)
def take_pieces(queue: str) -> None:
    supervisor.called.set()
