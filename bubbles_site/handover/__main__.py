"""`python -m bubbles_site.handover` waits for commands. Each goes on by itself if `serve` stops meanwhile."""

import gc
import marshal
import os
import select
import signal
import socket
import sys
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from bubbles_site import cli
from bubbles_site.embedded.folders import make_own_folder
from bubbles_site.handover import client
from bubbles_site.processes.forking import fork


def _load() -> None:
    import django
    from django.conf import settings
    from django.core.management import load_command_class
    from django.utils.module_loading import import_string

    django.setup()
    for name in client.COMMANDS:
        load_command_class(*cli.own_commands()[name])
    import_string(settings.BUBBLES_WARM_UP_COMMANDS)()
    gc.freeze()


def _listen() -> socket.socket:
    path = Path(client.address())
    make_own_folder(path.parent)
    path.unlink(missing_ok=True)
    listener = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
    listener.bind(str(path))
    listener.listen()

    def stop(*_: object) -> NoReturn:
        path.unlink(missing_ok=True)
        os._exit(0)

    signal.signal(signal.SIGTERM, stop)
    return listener


def _relay(line: socket.socket, command: int) -> NoReturn:
    """Pass signals one way and the exit status the other. If the client is killed, so is the command."""
    ended = os.pidfd_open(command)
    with suppress(OSError):
        while ended not in select.select([line.fileno(), ended], [], [])[0]:
            if not (number := line.recv(1)):
                break
            os.kill(command, number[0])
        else:
            line.send(b"%d" % os.waitstatus_to_exitcode(os.waitpid(command, 0)[1]))
    os._exit(0)


def _take_over(line: socket.socket, circumstances: bytes) -> list[str]:
    """Returns the arguments, in a process that has the client's files and folder."""
    request, files, *_ = socket.recv_fds(line, client.LONGEST_REQUEST, 4)
    theirs, arguments, mask, cores = marshal.loads(request)
    if theirs != circumstances:
        os._exit(0)
    os.setsid()
    os.fchdir(files[3])
    os.umask(mask)
    os.sched_setaffinity(0, cores)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    line.send(client.ACCEPTED)
    if command := fork():
        for file in files:
            os.close(file)
        _relay(line, command)
    line.close()
    for number, (name, file) in enumerate(zip(("stdin", "stdout", "stderr"), files, strict=False)):
        os.dup2(file, number)
        old, buffering = getattr(sys, name), 1 if name == "stderr" else -1
        setattr(sys, name, open(number, old.mode, buffering, old.encoding, old.errors, closefd=False))  # noqa: SIM115
    for file in files:
        os.close(file)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for number in client.PASSED_ON[1:]:
        signal.signal(number, signal.SIG_DFL)
    return arguments


def _next_command() -> list[str]:
    """Returns only in children, once for each command."""
    circumstances = client.circumstances()
    cli.prepare_environment()
    _load()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    listener = _listen()
    while True:
        line, _ = listener.accept()
        if client.is_own(line) and os.fork() == 0:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            listener.close()
            return _take_over(line, circumstances)
        line.close()


if __name__ == "__main__":
    cli.run_and_report(_next_command())
