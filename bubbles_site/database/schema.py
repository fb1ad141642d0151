"""Keep the database's tables in step with this release, so that nobody has to run `migrate`."""

from pathlib import Path

from django.apps import apps
from django.core.management import call_command
from django.db import ProgrammingError, connection

from bubbles_site.database.locks import Lock, holding
from bubbles_site.errors import ServiceError


def _known_migrations() -> set[tuple[str, str]]:
    """From the file names alone: loading the migrations would slow down every command."""
    return {
        (app.label, path.stem)
        for app in apps.get_app_configs()
        for path in Path(app.path, "migrations").glob("[0-9]*.py")
    }


def _applied_migrations() -> set[tuple[str, str]]:
    with connection.cursor() as cursor:
        try:
            cursor.execute("SELECT app, name FROM django_migrations")
        except ProgrammingError:
            return set()
        return set(cursor.fetchall())


def ensure_schema() -> None:
    known, applied = _known_migrations(), _applied_migrations()
    if any(app in ("reductions", "accounts") for app, _ in applied - known):
        raise ServiceError("this database was last used by a later release of Bubbles. Upgrade Bubbles to open it.")
    if known <= applied:
        return
    with holding(Lock.MIGRATING):
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
