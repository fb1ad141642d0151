"""`python -m bubbles_site.web SOCKET PROCESSES` serves on an inherited socket."""

import gc
import sys
from typing import Any

from gunicorn.app.base import BaseApplication

from bubbles_site.cli import ALLOCATIONS_BETWEEN_COLLECTIONS

THREADS = 512
"""Each only waits, for a child or for its client, and is made when it is needed."""
LONGEST_REQUEST_LINE = 8190


class WebServer(BaseApplication):
    def __init__(self, socket: int, processes: int) -> None:
        self._processes = processes
        self.options = {
            "bind": f"fd://{socket}",
            "workers": 1,
            "worker_class": "gthread",
            "threads": THREADS,
            "keepalive": 0,
            "timeout": 300,
            "graceful_timeout": 1,
            "limit_request_line": LONGEST_REQUEST_LINE,
            "control_socket_disable": True,
            "loglevel": "warning",
        }
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        from bubbles_site.wsgi import application  # which sets Django up

        # isort: split
        from bubbles_site.web.dispatcher import Dispatcher

        gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
        return Dispatcher(application, self._processes)


if __name__ == "__main__":
    WebServer(*map(int, sys.argv[1:])).run()
