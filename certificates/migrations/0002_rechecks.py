import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import common.clock


class Migration(migrations.Migration):
    dependencies = [
        ("calibrations", "0003_submission_sources"),
        ("certificates", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="RecheckProgress",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("software", models.CharField(max_length=40, unique=True, verbose_name="Release")),
                ("last_submission", models.BigIntegerField(default=0)),
                ("examined", models.PositiveIntegerField(default=0, verbose_name="Sessions")),
                ("finished_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Recheck",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(default=common.clock.now)),
                ("software", models.CharField(max_length=40, verbose_name="Release")),
                (
                    "severity",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (0, "Nothing differs"),
                            (10, "Printed figures differ"),
                            (20, "U was too small"),
                            (30, "Result off by more than its U"),
                            (40, "Would be blocked today"),
                            (50, "Conformity changes"),
                            (60, "Failed, but would pass"),
                            (70, "Passed, but would fail"),
                        ],
                        verbose_name="Effect",
                    ),
                ),
                ("size", models.FloatField()),
                ("finding_json", models.TextField()),
                (
                    "session",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="rechecks", to="calibrations.session"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="RecheckDecision",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(default=common.clock.now)),
                (
                    "action",
                    models.CharField(
                        choices=[
                            ("none", "No action needed"),
                            ("informed", "Customer informed"),
                            ("amend", "Amend"),
                            ("withdraw", "Withdraw"),
                            ("recalibrate", "Recalibrate"),
                        ],
                        max_length=12,
                        verbose_name="Decision",
                    ),
                ),
                ("note", models.TextField(verbose_name="Note")),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "recheck",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="decisions", to="certificates.recheck"
                    ),
                ),
                (
                    "session",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="calibrations.session"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="recheck",
            constraint=models.UniqueConstraint(fields=("session", "software"), name="one_recheck"),
        ),
    ]
