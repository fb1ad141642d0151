"""Django's description of the database: the one at DATABASE_URL, or else the embedded one."""

from typing import Any

from psycopg import ProgrammingError
from psycopg.conninfo import conninfo_to_dict

from bubbles_site.embedded import postgres
from bubbles_site.errors import UsageError

# A client notices within half a minute that the server's machine has gone.
CLIENT_KEEPALIVES = {"keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 3, "tcp_user_timeout": 30000}


def _parse(url: str) -> dict[str, Any]:
    try:
        parts: dict[str, Any] = conninfo_to_dict(url)
    except ProgrammingError:
        parts = {}  # the library's message would repeat the password
    if not parts.get("dbname"):
        raise UsageError("DATABASE_URL must look like postgresql://USER:PASSWORD@HOST:PORT/DATABASE")
    return {"connect_timeout": 10, **CLIENT_KEEPALIVES, **parts}


def _embedded() -> dict[str, Any]:
    """Names every part, so that the user's PG* variables for other servers change nothing."""
    address = {"host": str(postgres.socket_folder()), "hostaddr": "", "port": postgres.PORT, "options": ""}
    return {**address, "dbname": postgres.DATABASE, "user": postgres.ROLE}


def database_settings(url: str | None) -> dict[str, Any]:
    parts = _parse(url) if url else _embedded()
    return {
        "ENGINE": "bubbles_site.database",
        "NAME": parts.pop("dbname"),
        **{name.upper(): parts.pop(name, "") for name in ("user", "password", "host", "port")},
        "OPTIONS": parts,
        "CONN_MAX_AGE": None,
        "CONN_HEALTH_CHECKS": True,
    }
