"""The `bubbles` command: Django's commands, with the database ready and refusals as plain messages."""

import gc
import os
import signal
import sys
from pathlib import Path

from bubbles_site import environment
from bubbles_site.errors import SiteError, UsageError
from bubbles_site.processes import memory

ROOT = Path(__file__).resolve().parent.parent
APP_FOLDERS = {"reductions": ROOT / "reductions", "bubbles_site.accounts": ROOT / "bubbles_site" / "accounts"}
DJANGO_COMMANDS_WITH_TABLES = {"shell", "dbshell", "dumpdata", "loaddata", "clearsessions", "changepassword"}
COMMANDS_WITHOUT_TABLES = {"version", "identify"}
SUPERVISING_COMMANDS = {"serve", "worker"}
"""The commands that watch the memory of their own children."""
HELP_FLAGS = {"-h", "--help"}
ALLOCATIONS_BETWEEN_COLLECTIONS = 2_000_000
"""Loading code and building rows make many objects and few cycles; Python's default would search them over and over."""


def own_commands() -> dict[str, tuple[str, str]]:
    """List the app and module of each command, by its name with hyphens."""
    return {
        path.stem.replace("_", "-"): (app, path.stem)
        for app, folder in APP_FOLDERS.items()
        for path in folder.glob("management/commands/[a-z]*.py")
    }


def print_overview() -> None:
    import django
    from django.core.management import load_command_class

    django.setup()
    print("usage: bubbles COMMAND ...\n\nExact reduction of vacuum Feynman integrals to master integrals.\n")
    for name, place in sorted(own_commands().items()):
        summary = load_command_class(*place).help.strip().split("\n")[0].split(". ")[0]
        print(f"  {name:14}{summary.rstrip('.')}")
    print("\n`bubbles COMMAND --help` describes one. Django's own commands work too: `bubbles help --commands`.")


def run(arguments: list[str]) -> None:
    if arguments in ([], ["help"], ["-h"], ["--help"]):
        return print_overview()
    if arguments in (["--version"], ["version"]):
        from django.core.management import load_command_class

        load_command_class("reductions", "version").handle()
        return None
    if arguments[0] == "help" and arguments[1] in own_commands():
        arguments = [arguments[1], "--help"]
    own = own_commands().get(arguments[0].replace("_", "-"))
    if own:
        arguments[0] = own[1]
    uses_tables = arguments[0] not in COMMANDS_WITHOUT_TABLES if own else arguments[0] in DJANGO_COMMANDS_WITH_TABLES
    needs_tables = uses_tables and not HELP_FLAGS & {*arguments}
    if own and needs_tables and arguments[0] not in SUPERVISING_COMMANDS:
        memory.go_on_under_watch()
    if needs_tables and not os.environ.get("DATABASE_URL"):
        from bubbles_site.embedded import postgres

        postgres.SERVER.hold()  # it starts up while Django loads

    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line, get_commands, load_command_class
    from django.db import InterfaceError, OperationalError

    from bubbles_site.database.schema import ensure_schema

    try:
        django.setup()
        if own:
            load_command_class(*own)
        elif arguments[0] not in ("help", *get_commands()):
            known = ", ".join(sorted(own_commands()))
            raise UsageError(f"there is no command {arguments[0][:40]!r}; choose one of {known}")
        gc.freeze()
        gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
        if needs_tables:
            ensure_schema()
        execute_from_command_line(["bubbles", *arguments])
    except ImproperlyConfigured as error:
        raise UsageError(str(error)) from error
    except (OperationalError, InterfaceError) as error:
        raise SiteError(f"the database cannot be used: {str(error).strip()}") from error
    return None


def main() -> None:
    environment.set_library_variables()
    gc.set_threshold(0)  # until the code is loaded
    try:
        run(sys.argv[1:])
        sys.stdout.flush()
        gc.freeze()  # or Python would search everything for cycles on its way out
    except SiteError as error:
        print(f"bubbles: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
    except MemoryError:
        print(f"bubbles: {memory.refusal()}", file=sys.stderr)
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except BrokenPipeError:
        # The reader has left, as `head` does. Python would complain again when it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(128 + signal.SIGPIPE)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"bubbles: {place}{error.strerror or error}", file=sys.stderr)
        sys.exit(1)
