import django.contrib.auth.validators
import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import accounts.models
import common.clock


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("common", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("updated_at", models.DateTimeField(db_index=True, default=common.clock.now, editable=False)),
                (
                    "username",
                    models.CharField(
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                        verbose_name="User name",
                    ),
                ),
                ("full_name", models.CharField(max_length=150, verbose_name="Full name")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="E-mail")),
                (
                    "language",
                    models.CharField(
                        choices=[("vi", "Tiếng Việt"), ("en", "English")],
                        default="vi",
                        max_length=2,
                        verbose_name="Language",
                    ),
                ),
                ("is_active", models.BooleanField(default=True, verbose_name="May sign in")),
                ("is_technician", models.BooleanField(default=False, verbose_name="Technician")),
                ("is_reviewer", models.BooleanField(default=False, verbose_name="Reviewer")),
                ("is_manager", models.BooleanField(default=False, verbose_name="Manager")),
                ("is_customer", models.BooleanField(default=False, verbose_name="Customer")),
                (
                    "feed_key",
                    models.CharField(
                        blank=True, db_index=True, editable=False, max_length=64, verbose_name="Calendar address"
                    ),
                ),
                ("search_text", models.TextField(blank=True, editable=False)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="AuditEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(db_index=True)),
                ("actor_name", models.CharField(max_length=150)),
                ("action", models.CharField(max_length=40)),
                ("subject", models.CharField(max_length=80)),
                ("page", models.CharField(db_index=True, max_length=80)),
                ("label", models.CharField(max_length=300)),
                ("changes", models.JSONField()),
                ("reason", models.TextField()),
                ("search_text", models.TextField()),
                ("hash", models.CharField(max_length=64)),
                (
                    "actor",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Authorisation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("updated_at", models.DateTimeField(db_index=True, default=common.clock.now, editable=False)),
                (
                    "procedure",
                    models.CharField(
                        choices=accounts.models.procedure_choices, max_length=20, verbose_name="Procedure"
                    ),
                ),
                ("valid_from", models.DateField(default=common.clock.today, verbose_name="Valid from")),
                ("valid_until", models.DateField(blank=True, null=True, verbose_name="Valid until")),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="authorisations",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="Person",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Laboratory",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("updated_at", models.DateTimeField(db_index=True, default=common.clock.now, editable=False)),
                ("name", models.CharField(max_length=200, verbose_name="Name in Vietnamese")),
                ("name_en", models.CharField(blank=True, max_length=200, verbose_name="Name in English")),
                ("parent", models.CharField(blank=True, max_length=200, verbose_name="Parent organisation")),
                ("address", models.CharField(max_length=300, verbose_name="Address")),
                ("phone", models.CharField(blank=True, max_length=50, verbose_name="Phone")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="E-mail")),
                (
                    "site_url",
                    models.CharField(
                        help_text="As customers reach it: QR codes and mails link to it.",
                        max_length=200,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^https?://[\\w.:\\[\\]-]+/?\\Z",
                                "Enter an address such as https://lab.example.org, with no path.",
                            )
                        ],
                        verbose_name="Address of this site",
                    ),
                ),
                (
                    "registration_number",
                    models.CharField(blank=True, max_length=50, verbose_name="Registration number"),
                ),
                (
                    "accreditation_number",
                    models.CharField(blank=True, max_length=50, verbose_name="Accreditation number"),
                ),
                (
                    "calibration_heading",
                    models.CharField(
                        default="GIẤY CHỨNG NHẬN HIỆU CHUẨN",
                        max_length=200,
                        verbose_name="Heading of calibration certificates",
                    ),
                ),
                (
                    "verification_heading",
                    models.CharField(
                        default="GIẤY CHỨNG NHẬN KIỂM ĐỊNH",
                        max_length=200,
                        verbose_name="Heading of verification certificates",
                    ),
                ),
                ("legal_note", models.TextField(blank=True, max_length=1000, verbose_name="Legal note in Vietnamese")),
                ("legal_note_en", models.TextField(blank=True, max_length=1000, verbose_name="Legal note in English")),
                (
                    "record_pattern",
                    models.CharField(
                        default="BB-{year}-{number}",
                        help_text="{number} counts up. With {year}, it starts anew each year.",
                        max_length=40,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^([^{}]|\\{year\\})*\\{number\\}([^{}]|\\{year\\})*$",
                                "Write {number} once, and {year} if the series restarts yearly.",
                            )
                        ],
                        verbose_name="Numbers of records",
                    ),
                ),
                (
                    "calibration_pattern",
                    models.CharField(
                        default="HC-{year}-{number}",
                        max_length=40,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^([^{}]|\\{year\\})*\\{number\\}([^{}]|\\{year\\})*$",
                                "Write {number} once, and {year} if the series restarts yearly.",
                            )
                        ],
                        verbose_name="Numbers of calibration certificates",
                    ),
                ),
                (
                    "verification_pattern",
                    models.CharField(
                        default="KĐ-{year}-{number}",
                        max_length=40,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^([^{}]|\\{year\\})*\\{number\\}([^{}]|\\{year\\})*$",
                                "Write {number} once, and {year} if the series restarts yearly.",
                            )
                        ],
                        verbose_name="Numbers of verification certificates",
                    ),
                ),
                (
                    "due_at_month_end",
                    models.BooleanField(default=False, verbose_name="Move due dates to the last day of their month"),
                ),
                (
                    "reminder_days",
                    models.CharField(
                        blank=True,
                        default="60, 30, 7",
                        max_length=50,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^\\d{1,3}([ ,;]+\\d{1,3})*$",
                                "Enter whole days with commas between, such as 60, 30, 7.",
                            )
                        ],
                        verbose_name="Days before the due date to remind customers",
                    ),
                ),
                (
                    "require_second_factor",
                    models.BooleanField(default=False, verbose_name="Staff must sign in with a second factor"),
                ),
                ("signing_key", models.TextField(blank=True, editable=False, verbose_name="Signing key")),
                ("signer", models.CharField(blank=True, editable=False, max_length=300, verbose_name="Signer")),
                ("timestamp_url", models.URLField(blank=True, verbose_name="Timestamp server")),
                ("is_sample", models.BooleanField(default=False, editable=False, verbose_name="Sample laboratory")),
                (
                    "logo",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.storedfile",
                        verbose_name="Logo",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Token",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("updated_at", models.DateTimeField(db_index=True, default=common.clock.now, editable=False)),
                ("name", models.CharField(max_length=100, verbose_name="What it is for")),
                ("digest", models.CharField(editable=False, max_length=64, unique=True)),
                ("can_write", models.BooleanField(default=False, verbose_name="May write as well as read")),
                ("valid_until", models.DateField(verbose_name="Valid until")),
                ("revoked", models.BooleanField(default=False, editable=False, verbose_name="Revoked")),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tokens",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="Person",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="VerifierCard",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("updated_at", models.DateTimeField(db_index=True, default=common.clock.now, editable=False)),
                ("number", models.CharField(max_length=50, verbose_name="Card number")),
                ("valid_from", models.DateField(verbose_name="Valid from")),
                ("valid_until", models.DateField(verbose_name="Valid until")),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cards",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="Person",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="RememberedPost",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=64)),
                ("fingerprint", models.CharField(max_length=64)),
                ("status", models.PositiveSmallIntegerField()),
                ("body", models.TextField()),
                ("etag", models.CharField(blank=True, max_length=30)),
                ("created_at", models.DateTimeField(db_index=True, default=common.clock.now)),
                ("user", models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to=settings.AUTH_USER_MODEL)),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("user", "key"), name="one_answer_per_key")],
            },
        ),
    ]
