"""People, the secrets that let them in, and the group's settings."""

from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Lower

NAME_LENGTH = 80


class Role(models.TextChoices):
    READER = "reader"
    MEMBER = "member"
    OWNER = "owner"


class PersonManager(BaseUserManager["Person"]):
    def get_by_natural_key(self, username: str | None) -> "Person":
        return self.get(name__iexact=username, is_active=True)

    def create_superuser(self, name: str, password: str | None = None) -> "Person":
        """What Django's `createsuperuser` calls: it makes an owner."""
        person = Person(name=name, role=Role.OWNER)
        person.set_password(password)
        person.save()
        return person


class Person(AbstractBaseUser):
    """Somebody in the group. A removed person stays, inactive, so that their batches and jobs keep their maker."""

    name = models.CharField(max_length=NAME_LENGTH)
    role = models.CharField(max_length=10, choices=Role.choices)
    is_active = models.BooleanField(default=True)
    joined = models.DateTimeField(auto_now_add=True)

    USERNAME_FIELD = "name"
    objects: ClassVar[PersonManager] = PersonManager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["name"], name="person_name"),
            models.UniqueConstraint(Lower("name"), name="person_name_in_any_case"),
        ]

    @property
    def is_owner(self) -> bool:
        return self.is_active and self.role == Role.OWNER

    @property
    def may_compute(self) -> bool:
        return self.is_active and self.role in (Role.MEMBER, Role.OWNER)

    def may_change(self, maker: Any) -> bool:
        """Whether this person may rename, delete, cancel or retry what `maker` (a person, or None) made."""
        return self.is_owner or (self.may_compute and maker == self)


class Link(models.Model):
    """A link that works once and expires. Only the hash of its secret is kept."""

    class Purpose(models.TextChoices):
        SIGN_IN = "sign-in"
        INVITATION = "invitation"
        PASSWORD = "password"

    purpose = models.CharField(max_length=12, choices=Purpose.choices)
    digest = models.CharField(max_length=64, unique=True)
    person = models.ForeignKey(Person, null=True, on_delete=models.CASCADE, related_name="links")
    role = models.CharField(max_length=10, choices=Role.choices, blank=True)
    note = models.CharField(max_length=NAME_LENGTH, blank=True)
    made_by = models.ForeignKey(Person, null=True, on_delete=models.CASCADE, related_name="links_made")
    expires = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.purpose} link"


class Token(models.Model):
    """An API token, which acts with its person's current role. Only its hash is kept."""

    person = models.ForeignKey(Person, on_delete=models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=NAME_LENGTH)
    digest = models.CharField(max_length=64, unique=True)
    created = models.DateTimeField(auto_now_add=True)
    last_used = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name


class SignInAttempt(models.Model):
    """A recent attempt that has not succeeded. It is in the database so that all web processes count together."""

    name_digest = models.CharField(max_length=64)
    address = models.CharField(max_length=64)
    made = models.DateTimeField(auto_now_add=True, db_index=True)

    def __str__(self) -> str:
        return f"attempt from {self.address}"


class GroupSettings(models.Model):
    """What owners set for everybody: one row, or none while all is at its default."""

    public_reading = models.BooleanField(default=False)
    jobs_per_person = models.PositiveIntegerField(default=8, validators=[MinValueValidator(1), MaxValueValidator(1000)])
    upload_megabytes = models.PositiveIntegerField(
        default=1000, validators=[MinValueValidator(1), MaxValueValidator(20_000)]
    )
    served_at = models.CharField(max_length=300, blank=True, help_text="the address that `serve` last printed")

    def __str__(self) -> str:
        return "group settings"

    @classmethod
    def current(cls) -> "GroupSettings":
        return cls.objects.filter(pk=1).first() or cls(pk=1)
