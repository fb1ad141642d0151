"""What a hard request shares and keeps while it is being solved."""

from django.db import models


class HardRequest(models.Model):
    id = models.AutoField(primary_key=True)
    digest = models.CharField(max_length=64, help_text="of the release and the sums")
    terms = models.IntegerField(help_text="in all sums together, to tell most requests apart without a digest")
    sums = models.JSONField(help_text="each in the form of `storage.encoding`, in hexadecimal")
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.digest


class SampleBlock(models.Model):
    id = models.AutoField(primary_key=True)
    request = models.ForeignKey(HardRequest, models.CASCADE, related_name="+", db_constraint=False)
    prime = models.BigIntegerField()
    data = models.BinaryField(null=True, help_text="points and values, once somebody has delivered them")

    def __str__(self) -> str:
        return f"a block modulo {self.prime}"
