"""The command's side. It imports little, since that is the point."""

import hashlib
import marshal
import os
import resource
import signal
import socket
import struct
import sys
from pathlib import Path

from bubbles_site.embedded.folders import short_path
from bubbles_site.environment import home
from bubbles_site.errors import ServiceError

COMMANDS = {"reduce", "evaluate"}
ACCEPTED = b"+"
LONGEST_REQUEST = 1 << 16
PASSED_ON = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT)

_VARIABLES = (
    "BUBBLES_",
    "DATABASE_URL",
    "CELERY_BROKER_URL",
    "PG",
    "NUMBA_CPU",
    "LANG",
    "LC_",
    "PYTHONIO",
    "PYTHONUTF8",
    "TMPDIR",
)
_LIMITS = (resource.RLIMIT_AS, resource.RLIMIT_DATA, resource.RLIMIT_CPU, resource.RLIMIT_FSIZE)


def address() -> str:
    return str(short_path("commands") / "socket")


def circumstances() -> bytes:
    """A digest of all that could make a command behave differently in the other process."""
    given = {name: value for name, value in os.environ.items() if name.startswith(_VARIABLES) and value}
    given["BUBBLES_HOME"] = str(home())
    version = Path(__file__).parents[2] / "reductions" / "version.py"
    code = [sys.prefix, str(version.resolve()), version.read_text()]
    means = [*map(resource.getrlimit, _LIMITS), os.nice(0), sorted(os.getgroups())]
    return hashlib.sha256(repr([sorted(given.items()), code, means]).encode()).digest()


def is_own(line: socket.socket) -> bool:
    _, user, _ = struct.unpack("3i", line.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, struct.calcsize("3i")))
    return bool(user == os.geteuid())


def _accepted(line: socket.socket, arguments: list[str]) -> bool:
    mask = os.umask(0o077)
    os.umask(mask)
    request = marshal.dumps((circumstances(), arguments, mask, os.sched_getaffinity(0)))
    try:
        line.connect(address())
        if len(request) > LONGEST_REQUEST or not is_own(line):
            return False
        folder = os.open(".", os.O_PATH)
        try:
            socket.send_fds(line, [request], [0, 1, 2, folder])
        finally:
            os.close(folder)
        return line.recv(1) == ACCEPTED
    except OSError:
        return False


def run_elsewhere(arguments: list[str]) -> int | None:
    """The exit status, or minus the signal that ended the command. None if it has to run here."""
    names_own_files = any("/dev/" in word or "/proc/" in word for word in arguments)
    if sys.platform != "linux" or not arguments or arguments[0] not in COMMANDS or names_own_files:
        return None
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as line:
        if not _accepted(line, arguments):
            return None
        for number in PASSED_ON:
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, lambda caught, _: line.send(bytes([caught])))
        if not (status := line.recv(8)):
            raise ServiceError("the process that ran the command has been killed")
        return int(status)
