"""The ways in which the site refuses. The `bubbles` command prints the message, and ends with the status."""


class SiteError(Exception):
    exit_status = 1


class UsageError(SiteError):
    """A command or a setting is wrong."""

    exit_status = 2


class ServiceError(SiteError):
    """A folder or a server that Bubbles needs cannot be used."""
