"""A list of integrals, or a sum, that a group keeps by name."""

from django.db import models

from reductions.errors import InputError
from reductions.models.jobs import Job
from reductions.models.saved import Named


class BatchManager(models.Manager["Batch"]):
    def get_queryset(self) -> models.QuerySet["Batch"]:
        """The large fields load only when they are used."""
        return super().get_queryset().defer("needs", "vocabulary", "answer")


class Batch(Named):
    """`version` is that of every JSON and binary field of the batch and its entries."""

    filename = models.CharField(max_length=255, blank=True)
    size = models.BigIntegerField(help_text="of the upload, in bytes")
    options = models.JSONField(default=dict, help_text="how to read it")
    rereads = models.IntegerField(db_default=0, default=0, help_text="how often a new scan has replaced its entries")
    scan = models.JSONField(null=True, blank=True, help_text="what the scan found; null until it has ended")
    needs = models.BinaryField(default=b"", help_text="what was not stored when that was last checked")
    vocabulary = models.JSONField(default=dict, help_text="the lines, conventions and families that entries refer to")
    answer = models.JSONField(null=True, blank=True, help_text="of its one entry, if that was reduced in shards")
    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="batches")

    objects = BatchManager()

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "batches"

    @property
    def upload_key(self) -> str:
        return f"batch {self.pk}"

    @property
    def as_read(self) -> dict[str, int]:
        """The params by which a job names this batch. They change when it is read again, so no old result is reused."""
        return {"batch": self.pk} | ({"rereads": self.rereads} if self.rereads else {})


class Chunk(models.Model):
    """A part of a file: that of a batch, or one that a job has yet to read. See `storage.chunks`."""

    pk = models.CompositePrimaryKey("key", "position")
    key = models.TextField()
    position = models.IntegerField()
    data = models.BinaryField()

    def __str__(self) -> str:
        return f"chunk {self.position} of {self.key}"


class BatchEntry(models.Model):
    """One good input. Positions count from 0 without gaps, so that any page is one range of the key."""

    pk = models.CompositePrimaryKey("batch", "position")
    batch = models.ForeignKey(Batch, models.CASCADE, related_name="entries", db_index=False, db_constraint=False)
    position = models.IntegerField()
    line = models.IntegerField(null=True, blank=True)
    source = models.TextField()
    reading = models.TextField(help_text="how the source was read, in the form of `storage.readings`")
    terms = models.IntegerField()
    is_costly = models.BooleanField(default=False, help_text="to filter, so that its answer is kept as an outcome")

    def __str__(self) -> str:
        return f"entry {self.position} of batch {self.batch_id}"


class BadLine(models.Model):
    """`source` is the line, or a part of it. The fault is source[start:end], and begins in the line's `column`."""

    pk = models.CompositePrimaryKey("batch", "position")
    batch = models.ForeignKey(Batch, models.CASCADE, related_name="bad_lines", db_index=False, db_constraint=False)
    position = models.IntegerField()
    line = models.IntegerField(null=True, blank=True)
    column = models.IntegerField(null=True, blank=True)
    source = models.TextField(blank=True)
    start = models.IntegerField(null=True, blank=True)
    end = models.IntegerField(null=True, blank=True)
    cause = models.TextField()

    def __str__(self) -> str:
        return str(self.refusal)

    @property
    def refusal(self) -> InputError:
        return InputError(self.cause, None if self.column is None else (self.column - 1, self.column), self.line)

    @property
    def span(self) -> tuple[int, int] | None:
        return None if self.start is None or self.end is None else (self.start, self.end)
