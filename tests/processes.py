"""Runs the real `bubbles` command, and finds the processes that belong to one BUBBLES_HOME."""

import atexit
import contextlib
import functools
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from unittest import mock
from urllib import parse, request

import psutil
import psycopg

from bubbles_site.embedded import postgres

ROOT = Path(__file__).resolve().parent.parent
COMMAND = (sys.executable, str(ROOT / "manage.py"))


def wait_until(condition, seconds=60, what="the condition"):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"waited {seconds} s in vain for {what}"
        time.sleep(0.05)
    return result


@dataclass
class Site:
    installation: "Installation"
    process: subprocess.Popen
    url: str
    sign_in_link: str

    def new_sign_in_link(self):
        code = f"from bubbles_site.accounts.links import owner_sign_in_link as link; result = link({self.url!r})"
        return self.installation.evaluate(code)

    @functools.cached_property
    def _browser(self):
        return request.build_opener(request.ProxyHandler({}), request.HTTPCookieProcessor())

    def get(self, address):
        """The text of a page. Cookies are kept."""
        with self._browser.open(parse.urljoin(self.url, address), timeout=60) as response:
            return response.read().decode()

    def wait_until_healthy(self):
        def is_healthy():
            with contextlib.suppress(OSError):
                return json.loads(self.get("/health"))["healthy"]

        wait_until(is_healthy, what="the site to be healthy")

    def stop(self):
        """As Ctrl-C does."""
        self.process.send_signal(signal.SIGINT)
        return self.process.wait(60)


@functools.cache
def _empty_home():
    folder = Path(tempfile.mkdtemp(prefix="bubbles-empty-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    Installation(folder / "home").evaluate("result = None")
    return folder / "home"


def kill(processes):
    """Some end by themselves as soon as their parent has."""
    assert processes
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()


class Installation:
    def __init__(self, home, command=COMMAND, **environment):
        self.command = command
        self.home = Path(home)
        self.environment = {**os.environ, "BUBBLES_HOME": str(home), **environment}
        self.started = []

    @classmethod
    def with_empty_database(cls, home, **environment):
        """Copying a database is quicker than making one."""
        subprocess.run(["cp", "-Rp", _empty_home(), home], check=True)
        return cls(home, **environment)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in reversed(self.started):
            process.terminate()
        for process in self.started:
            process.wait(60)
        wait_until(lambda: not self.processes(), what="all servers to stop")

    def run(self, *arguments, env=None, timeout=600, **options):
        command = [*self.command, *map(str, arguments)]
        options = {"capture_output": True, "text": True, **options}
        return subprocess.run(command, env={**self.environment, **(env or {})}, timeout=timeout, **options)

    def evaluate(self, code):
        """Run Python with Django set up, and return its variable `result`, through JSON."""
        done = self.run("shell", "-v0", "-c", f"{code}\nimport json; print(json.dumps(result))")
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    def start(self, *arguments, env=None, **options):
        """It is stopped with the installation."""
        command = [*self.command, *map(str, arguments)]
        self.started.append(subprocess.Popen(command, env={**self.environment, **(env or {})}, text=True, **options))
        return self.started[-1]

    def keep_database_running(self):
        code = "import sys; print(flush=True); sys.stdin.read()"
        self.start("shell", "-v0", "-c", code, stdin=subprocess.PIPE, stdout=subprocess.PIPE).stdout.readline()

    def connect(self):
        """To its embedded database, which must be running."""
        with mock.patch.dict(os.environ, BUBBLES_HOME=str(self.home)):
            folder = postgres.socket_folder()
        address = {"host": str(folder), "hostaddr": "", "port": postgres.PORT}
        return psycopg.connect(**address, dbname=postgres.DATABASE, user=postgres.ROLE, autocommit=True)

    def query(self, sql, *params):
        with self.connect() as connection:
            cursor = connection.execute(sql, params or None)
            return [] if cursor.description is None else cursor.fetchall()

    def start_worker(self, queue="tables", **options):
        return self.start("worker", "--queue", queue, **options)

    def kill_everything(self):
        """As a power cut would. All are stopped first, so that none restarts another."""
        for number in (signal.SIGSTOP, signal.SIGSTOP, signal.SIGKILL):
            for process in self.processes():
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.send_signal(number)

    def serve(self, *arguments, env=None, **options):
        process = self.start("serve", "--port", "0", *arguments, env=env, stdout=subprocess.PIPE, **options)
        url = re.search(r"http://\S+", process.stdout.readline())
        assert url, "serve did not start"
        return Site(self, process, url[0].rstrip("/"), re.search(r"https?://\S+", process.stdout.readline())[0])

    def processes(self, word="", where=lambda process: True):
        """The live processes of this home whose command line has the word."""
        found = []
        for process in psutil.process_iter():
            with contextlib.suppress(psutil.Error, OSError):
                if process.status() != psutil.STATUS_ZOMBIE and self._owns(process) and where(process):
                    found += [process] if word in " ".join(process.cmdline()) else []
        return found

    def _owns(self, process):
        """Every server writes to a log in its home. Some overwrite their environment."""
        log = Path(f"/proc/{process.pid}/fd/2")
        return (log.is_symlink() and log.readlink().is_relative_to(self.home)) or (
            process.environ().get("BUBBLES_HOME") == str(self.home)
        )
