import django.db.models.deletion
from django.db import migrations, models

import accounts.models
import common.clock


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("calibrations", "0001_initial"),
        ("common", "0001_initial"),
        ("instruments", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Snapshot",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("facts_json", models.TextField()),
                (
                    "session",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="snapshot", to="calibrations.session"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Certificate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.CharField(max_length=60, unique=True, verbose_name="Certificate number")),
                ("series", models.CharField(max_length=20)),
                ("period", models.PositiveIntegerField()),
                ("sequence", models.PositiveIntegerField()),
                (
                    "procedure",
                    models.CharField(
                        choices=accounts.models.procedure_choices, max_length=20, verbose_name="Procedure"
                    ),
                ),
                ("performed_on", models.DateField(db_index=True)),
                ("issued_on", models.DateField()),
                ("valid_until", models.DateField(db_index=True, null=True)),
                ("token", models.CharField(max_length=40, unique=True)),
                (
                    "ended",
                    models.CharField(
                        blank=True,
                        choices=[("replaced", "Replaced"), ("withdrawn", "Withdrawn")],
                        max_length=10,
                        verbose_name="Status",
                    ),
                ),
                ("ended_on", models.DateField(null=True)),
                ("ended_because", models.TextField(blank=True)),
                ("updated_at", models.DateTimeField(db_index=True, default=common.clock.now)),
                ("search_text", models.TextField()),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="certificates",
                        to="instruments.customer",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="certificates",
                        to="instruments.instrument",
                    ),
                ),
                (
                    "replaces",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="successor",
                        to="certificates.certificate",
                    ),
                ),
                (
                    "session",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="certificate",
                        to="calibrations.session",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["procedure", "id"], name="certificate_procedu_59aba8_idx"),
                    models.Index(fields=["ended", "id"], name="certificate_ended_a778a4_idx"),
                ],
                "constraints": [models.UniqueConstraint(fields=("series", "period", "sequence"), name="one_number")],
            },
        ),
        migrations.CreateModel(
            name="Document",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("certificate", "Certificate"),
                            ("dcc", "Digital certificate (DCC)"),
                            ("record", "Record"),
                            ("notice", "Notice of failure"),
                        ],
                        max_length=12,
                        verbose_name="Kind",
                    ),
                ),
                ("sha256", models.CharField(max_length=64, verbose_name="SHA-256")),
                ("signer", models.CharField(blank=True, max_length=300)),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="common.storedfile"
                    ),
                ),
                (
                    "session",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="documents", to="calibrations.session"
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("session", "kind"), name="one_document")],
            },
        ),
        migrations.CreateModel(
            name="Reminder",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("due_on", models.DateField()),
                ("lead_days", models.PositiveSmallIntegerField()),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reminders",
                        to="instruments.instrument",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("instrument", "due_on", "lead_days"), name="one_reminder")
                ],
            },
        ),
    ]
