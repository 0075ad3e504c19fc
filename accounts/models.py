from datetime import date
from typing import Any, ClassVar

import pydantic
from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.method_register import ProcedureField, edition_of, in_readers_language, latest_editions
from common import clock
from common.models import Frozen, StoredFile, Versioned
from common.patterns import can_collide
from common.text import fold, identity
from common.wording import Text, is_vietnamese, joined, phrase
from metrology.methods import CODE_PATTERN, Definition
from metrology.procedures import PROCEDURES


def procedure_name(code: str) -> str:
    """Return "ĐLVN 303:2016" and the like; for an own method, its code in capitals."""
    return PROCEDURES[code].standard if PROCEDURES.is_built_in(code) else code.upper()


def procedure_with_subject(code: str) -> Text:
    if method := edition_of(code):
        return joined(" · ", procedure_name(code), method.name, _("Retired") if method.is_retired else "")
    return joined(" · ", procedure_name(code), _(PROCEDURES[code].subject)) if code in PROCEDURES else code


def procedure_codes() -> list[str]:
    """Return the built-in procedures' codes, then those of the laboratory's own methods."""
    return [*PROCEDURES, *latest_editions()]


def procedures_with_subjects() -> list[tuple[str, Text]]:
    return [(code, procedure_with_subject(code)) for code in procedure_codes()]


def procedure_choices() -> list[tuple[str, str]]:
    return [(code, procedure_name(code)) for code in procedure_codes()]


def procedure_field(*, with_subject: bool = False, **options: Any) -> ProcedureField:
    """Return a model's field for the code of a procedure or an own method."""
    choices = procedures_with_subjects if with_subject else procedure_choices
    label_of = procedure_with_subject if with_subject else procedure_name
    return ProcedureField(_("Procedure"), max_length=20, choices=choices, label_of=label_of, **options)


class Role(models.TextChoices):
    TECHNICIAN = "technician", _("Technician")
    REVIEWER = "reviewer", _("Reviewer")
    MANAGER = "manager", _("Manager")
    CUSTOMER = "customer", _("Customer")


STAFF = (Role.TECHNICIAN, Role.REVIEWER, Role.MANAGER)
MANAGERS = (Role.MANAGER,)


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(username=identity(username or ""))

    def create_superuser(self, username: str, password: str | None = None, **fields: Any) -> "User":
        """`labsite createsuperuser` is the way back in when no manager can sign in. It makes a plain manager."""
        from accounts.audit import store

        user = self.model(username=username, is_manager=True, **fields)
        user.set_password(password)
        return store(None, user)


class User(Versioned, AbstractBaseUser):
    USERNAME_FIELD, EMAIL_FIELD = "username", "email"
    REQUIRED_FIELDS = ["full_name"]
    unaudited = ("last_login", "search_text")
    secret = ("password", "feed_key")

    username = models.CharField(_("User name"), max_length=150, unique=True, validators=[UnicodeUsernameValidator()])
    full_name = models.CharField(_("Full name"), max_length=150)
    email = models.EmailField(_("E-mail"), blank=True)
    language = models.CharField(_("Language"), max_length=2, choices=settings.LANGUAGES, default="vi")
    is_active = models.BooleanField(_("May sign in"), default=True)
    is_technician = models.BooleanField(_("Technician"), default=False)
    is_reviewer = models.BooleanField(_("Reviewer"), default=False)
    is_manager = models.BooleanField(_("Manager"), default=False)
    is_customer = models.BooleanField(_("Customer"), default=False)
    feed_key = models.CharField(_("Calendar address"), max_length=64, blank=True, db_index=True, editable=False)
    search_text = models.TextField(editable=False, blank=True)

    objects: ClassVar[UserManager] = UserManager()

    def __str__(self) -> str:
        return self.full_name or self.username

    def get_absolute_url(self) -> str:
        return reverse("user", args=[self.pk])

    def derive(self) -> None:
        self.username = identity(self.username)
        self.search_text = fold(self.username, self.full_name, self.email)

    @property
    def roles(self) -> list[Role]:
        return [role for role in Role if getattr(self, f"is_{role.value}")]

    def has_role(self, *roles: str) -> bool:
        return self.is_active and any(role in roles for role in self.roles)

    @property
    def is_staff(self) -> bool:
        return self.has_role(*STAFF)

    def is_authorised(self, procedure: str, day: date) -> bool:
        unexpired = models.Q(valid_until=None) | models.Q(valid_until__gte=day)
        return self.authorisations.filter(unexpired, procedure=procedure, valid_from__lte=day).exists()

    def card_on(self, day: date) -> "VerifierCard | None":
        return self.cards.filter(valid_from__lte=day, valid_until__gte=day).order_by("valid_from").last()


def check_period(start: date | None, end: date | None, field: str) -> None:
    if start and end and end < start:
        raise ValidationError({field: _("This date must not come before the start.")})


class Authorisation(Versioned):
    """A manager's word that a person may perform or review a procedure (ISO/IEC 17025 §6.2.6)."""

    user = models.ForeignKey(User, models.PROTECT, related_name="authorisations", verbose_name=_("Person"))
    procedure = procedure_field()
    valid_from = models.DateField(_("Valid from"), default=clock.today)
    valid_until = models.DateField(_("Valid until"), null=True, blank=True)

    def __str__(self) -> str:
        return f"{self.user}: {self.get_procedure_display()}"

    @property
    def page(self) -> User:
        return self.user

    def clean(self) -> None:
        check_period(self.valid_from, self.valid_until, "valid_until")


class VerifierCard(Versioned):
    """Thẻ kiểm định viên."""

    user = models.ForeignKey(User, models.PROTECT, related_name="cards", verbose_name=_("Person"))
    number = models.CharField(_("Card number"), max_length=50)
    valid_from = models.DateField(_("Valid from"))
    valid_until = models.DateField(_("Valid until"))

    def __str__(self) -> str:
        return f"{self.user}: {self.number}"

    @property
    def page(self) -> User:
        return self.user

    def clean(self) -> None:
        check_period(self.valid_from, self.valid_until, "valid_until")


_NUMBER_PATTERN = RegexValidator(
    r"^([^{}]|\{year\})*\{number\}([^{}]|\{year\})*$",
    _("Write {number} once, and {year} if the series restarts yearly."),
)
_LEAD_DAYS = RegexValidator(r"^\d{1,3}([ ,;]+\d{1,3})*$", _("Enter whole days with commas between, such as 60, 30, 7."))
# Looser than a URLField, which refuses a bare computer name on the laboratory's own network.
_SITE_URL = RegexValidator(
    r"^https?://[\w.:\[\]-]+/?\Z", _("Enter an address such as https://lab.example.org, with no path.")
)


class Laboratory(Versioned):
    """The one profile. Its headings, notes and number patterns are settings, as no official form is claimed."""

    secret = ("signing_key",)

    name = models.CharField(_("Name in Vietnamese"), max_length=200)
    name_en = models.CharField(_("Name in English"), max_length=200, blank=True)
    parent = models.CharField(_("Parent organisation"), max_length=200, blank=True)
    address = models.CharField(_("Address"), max_length=300)
    phone = models.CharField(_("Phone"), max_length=50, blank=True)
    email = models.EmailField(_("E-mail"), blank=True)
    site_url = models.CharField(
        _("Address of this site"),
        max_length=200,
        validators=[_SITE_URL],
        help_text=_("As customers reach it: QR codes and mails link to it."),
    )
    registration_number = models.CharField(_("Registration number"), max_length=50, blank=True)
    accreditation_number = models.CharField(_("Accreditation number"), max_length=50, blank=True)
    logo = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("Logo")
    )
    calibration_heading = models.CharField(
        _("Heading of calibration certificates"), max_length=200, default="GIẤY CHỨNG NHẬN HIỆU CHUẨN"
    )
    verification_heading = models.CharField(
        _("Heading of verification certificates"), max_length=200, default="GIẤY CHỨNG NHẬN KIỂM ĐỊNH"
    )
    legal_note = models.TextField(_("Legal note in Vietnamese"), blank=True, max_length=1000)
    legal_note_en = models.TextField(_("Legal note in English"), blank=True, max_length=1000)
    record_pattern = models.CharField(
        _("Numbers of records"),
        max_length=40,
        default="BB-{year}-{number}",
        validators=[_NUMBER_PATTERN],
        help_text=_("{number} counts up. With {year}, it starts anew each year."),
    )
    order_pattern = models.CharField(
        _("Numbers of orders"),
        max_length=40,
        default="PYC-{year}-{number}",
        validators=[_NUMBER_PATTERN],
    )
    calibration_pattern = models.CharField(
        _("Numbers of calibration certificates"),
        max_length=40,
        default="HC-{year}-{number}",
        validators=[_NUMBER_PATTERN],
    )
    verification_pattern = models.CharField(
        _("Numbers of verification certificates"),
        max_length=40,
        default="KĐ-{year}-{number}",
        validators=[_NUMBER_PATTERN],
    )
    due_at_month_end = models.BooleanField(_("Move due dates to the last day of their month"), default=False)
    reminder_days = models.CharField(
        _("Days before the due date to remind customers"),
        max_length=50,
        default="60, 30, 7",
        blank=True,
        validators=[_LEAD_DAYS],
    )
    require_second_factor = models.BooleanField(_("Staff must sign in with a second factor"), default=False)
    signing_key = models.TextField(_("Signing key"), blank=True, editable=False)
    signer = models.CharField(_("Signer"), max_length=300, blank=True, editable=False)
    timestamp_url = models.URLField(_("Timestamp server"), blank=True)
    is_sample = models.BooleanField(_("Sample laboratory"), default=False, editable=False)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("laboratory")

    @classmethod
    def current(cls) -> "Laboratory":
        return cls.objects.first() or cls()

    def clean(self) -> None:
        if self.calibration_pattern == self.verification_pattern:
            raise ValidationError({"verification_pattern": _("The two series need different patterns.")})
        for name in ("calibration_pattern", "verification_pattern"):
            _refuse_collisions(name, getattr(self, name), Method.patterns())

    @property
    def shown_name(self) -> str:
        return self.name if is_vietnamese() else self.name_en or self.name

    def url(self, path: str) -> str:
        return f"{settings.SITE_URL or self.site_url.rstrip('/')}{path}"


def _refuse_collisions(field: str, pattern: str, others: list[str]) -> None:
    for other in others:
        if can_collide(pattern, other):
            text = phrase("This pattern could give the same number as %(other)s.", other=other)
            raise ValidationError({field: str(text)})


_SERIES_OF_THE_LABORATORY = ("record", "order", "calibration", "verification")


class Method(Versioned):
    """One edition of a laboratory's own method. `definition` holds a `metrology.methods.Definition`."""

    code = models.CharField(
        _("Code"),
        max_length=20,
        validators=[
            RegexValidator(CODE_PATTERN + r"(?!\n)", _("Use small letters, digits and hyphens, such as qt-01."))
        ],
    )
    edition = models.PositiveIntegerField(_("Edition"), default=1, editable=False)
    definition = models.JSONField(_("Definition"), default=dict)
    number_pattern = models.CharField(
        _("Numbers of its certificates"),
        max_length=40,
        blank=True,
        validators=[_NUMBER_PATTERN],
        help_text=_("Left empty, they are numbered with the other calibration certificates."),
    )
    is_used = models.BooleanField(_("Has been used"), default=False, editable=False)
    is_retired = models.BooleanField(_("Retired"), default=False, editable=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["code", "edition"], name="one_edition")]

    def __str__(self) -> str:
        return f"{self.code.upper()} ({self.edition})"

    def get_absolute_url(self) -> str:
        return reverse("method", args=[self.pk])

    @property
    def defined(self) -> Definition:
        """The typed definition, with this row's code and edition."""
        return Definition.model_validate({**self.definition, "code": self.code, "edition": self.edition})

    @property
    def name(self) -> Text:
        return in_readers_language(self.defined.name)

    @classmethod
    def patterns(cls, but_for: str = "") -> list[str]:
        """Return the number patterns of all editions, except those of one method."""
        own = cls.objects.exclude(number_pattern="").exclude(code=but_for)
        return list(own.values_list("number_pattern", flat=True))

    def clean(self) -> None:
        # The code also names the method's series of numbers.
        if PROCEDURES.is_built_in(self.code) or self.code in _SERIES_OF_THE_LABORATORY:
            raise ValidationError({"code": _("Labsite uses this code itself. Choose another.")})
        if self.number_pattern:
            laboratory = Laboratory.current()
            others = [laboratory.calibration_pattern, laboratory.verification_pattern, *Method.patterns(self.code)]
            _refuse_collisions("number_pattern", self.number_pattern, others)
        self._clean_definition()

    def _clean_definition(self) -> None:
        """Store it whole, so that a later change of a default can't change an edition."""
        if not isinstance(self.definition, dict):
            raise ValidationError({"definition": _("The definition must be a JSON object.")})
        try:
            self.definition = self.defined.model_dump(mode="json", exclude={"code", "edition"})
        except pydantic.ValidationError as error:
            problems = []
            for detail in error.errors():
                place, problem = ".".join(map(str, detail["loc"])), detail["msg"].removeprefix("Value error, ")
                if place != "code":  # the field says so itself
                    problems.append(f"{place}: {problem}" if place else problem)
            if problems:
                raise ValidationError({"definition": problems}) from None


class Token(Versioned):
    """Only the hash is kept; the token itself is shown once."""

    unaudited = ("digest",)

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens", verbose_name=_("Person"))
    name = models.CharField(_("What it is for"), max_length=100)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    can_write = models.BooleanField(_("May write as well as read"), default=False)
    valid_until = models.DateField(_("Valid until"))
    revoked = models.BooleanField(_("Revoked"), default=False, editable=False)

    def __str__(self) -> str:
        return self.name

    @property
    def page(self) -> User:
        return self.user

    @property
    def is_valid(self) -> bool:
        return not self.revoked and clock.today() <= self.valid_until


class RememberedPost(models.Model):
    """The answer to a POST with an Idempotency-Key, given again to a retry."""

    user = models.ForeignKey(User, models.CASCADE)
    key = models.CharField(max_length=64)
    fingerprint = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField()
    body = models.TextField()
    etag = models.CharField(max_length=30, blank=True)
    created_at = models.DateTimeField(default=clock.now, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_answer_per_key")]


class AuditEntry(Frozen):
    """One write. `subject` and `page` read "app.model:id"; `changes` lists [field, before, after]."""

    has_search_index = True

    at = models.DateTimeField(db_index=True)
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    actor_name = models.CharField(max_length=150)
    action = models.CharField(max_length=40)
    subject = models.CharField(max_length=80)
    page = models.CharField(max_length=80, db_index=True)
    label = models.CharField(max_length=300)
    changes = models.JSONField()
    reason = models.TextField()
    search_text = models.TextField()
    hash = models.CharField(max_length=64)

    class Meta:
        indexes = [models.Index(fields=["action", "id"])]
