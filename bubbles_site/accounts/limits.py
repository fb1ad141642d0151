"""What one person may ask of the machine at a time."""

from typing import Any

from django.db.models import QuerySet

from bubbles_site.accounts.models import GroupSettings, Person
from bubbles_site.errors import SiteError

MEGABYTE = 1_000_000
# Room for the longest expression that can be looked up. No setting allows less, so small requests need no query.
SMALL_REQUEST = MEGABYTE


class LimitError(SiteError):
    """The person may not do this now."""

    def __init__(self, message: str, seconds_to_wait: int | None = None) -> None:
        super().__init__(message)
        self.headers = {"Retry-After": str(seconds_to_wait)} if seconds_to_wait else {}


def admit_job(owner: Person | None, unfinished: QuerySet[Any]) -> None:
    """Refuse a job unless `owner` may compute and has room beside their `unfinished` ones.

    Call it in the transaction that creates the job. The command line (no owner) has no limit.
    """
    if owner is None:
        return
    # The lock makes one person's simultaneous requests count each other.
    current = Person.objects.select_for_update(no_key=True).get(pk=owner.pk)
    if not current.may_compute:
        raise LimitError("Only members can start a computation.")
    limit = GroupSettings.current().jobs_per_person
    if unfinished.count() >= limit:
        jobs = "one unfinished job" if limit == 1 else f"{limit} unfinished jobs"
        raise LimitError(f"A person may have {jobs} at a time. Wait for one of yours to end, or cancel it.")


def upload_limit(person: Person | None) -> int:
    """The most bytes that one request may bring."""
    if person is None or not person.may_compute:
        return SMALL_REQUEST
    return GroupSettings.current().upload_megabytes * MEGABYTE
