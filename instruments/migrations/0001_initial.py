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
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ScopeLine",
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
                (
                    "low",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-1000000000000000.0),
                            django.core.validators.MaxValueValidator(1000000000000000.0),
                        ],
                        verbose_name="From (°C)",
                    ),
                ),
                (
                    "high",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-1000000000000000.0),
                            django.core.validators.MaxValueValidator(1000000000000000.0),
                        ],
                        verbose_name="To (°C)",
                    ),
                ),
                (
                    "cmc",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000000000.0),
                        ],
                        verbose_name="CMC (K)",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Customer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("updated_at", models.DateTimeField(db_index=True, default=common.clock.now, editable=False)),
                ("name", models.CharField(max_length=250, verbose_name="Name")),
                ("address", models.CharField(blank=True, max_length=300, verbose_name="Address")),
                ("tax_code", models.CharField(blank=True, max_length=30, verbose_name="Tax code")),
                (
                    "email",
                    models.EmailField(
                        blank=True,
                        help_text="Reminders and notices go here, and to the contacts.",
                        max_length=254,
                        verbose_name="E-mail",
                    ),
                ),
                ("phone", models.CharField(blank=True, max_length=50, verbose_name="Phone")),
                (
                    "language",
                    models.CharField(
                        choices=[("vi", "Tiếng Việt"), ("en", "English")],
                        default="vi",
                        max_length=2,
                        verbose_name="Language",
                    ),
                ),
                ("is_own", models.BooleanField(default=False, verbose_name="This is our own laboratory")),
                ("notes", models.TextField(blank=True, max_length=5000, verbose_name="Internal notes")),
                ("key", models.CharField(blank=True, editable=False, max_length=600, unique=True)),
                ("search_text", models.TextField(blank=True, editable=False)),
                (
                    "contacts",
                    models.ManyToManyField(
                        blank=True, related_name="customers", to=settings.AUTH_USER_MODEL, verbose_name="Contacts"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Instrument",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("updated_at", models.DateTimeField(db_index=True, default=common.clock.now, editable=False)),
                (
                    "procedure",
                    models.CharField(
                        choices=accounts.models.procedures_with_subjects, max_length=20, verbose_name="Procedure"
                    ),
                ),
                ("name", models.CharField(max_length=250, verbose_name="Name")),
                ("model", models.CharField(blank=True, max_length=100, verbose_name="Type")),
                ("serial", models.CharField(max_length=100, verbose_name="Serial number")),
                ("tag", models.CharField(blank=True, max_length=100, verbose_name="Tag number")),
                ("maker", models.CharField(blank=True, max_length=150, verbose_name="Maker")),
                (
                    "year",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1900),
                            django.core.validators.MaxValueValidator(2200),
                        ],
                        verbose_name="Year of manufacture",
                    ),
                ),
                ("specification", models.CharField(blank=True, max_length=500, verbose_name="Specification")),
                (
                    "interval_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Only where the procedure fixes none.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(120),
                        ],
                        verbose_name="Agreed interval (months)",
                    ),
                ),
                (
                    "earlier_calibrated_on",
                    models.DateField(blank=True, null=True, verbose_name="Last calibrated before Labsite"),
                ),
                (
                    "earlier_due_on",
                    models.DateField(blank=True, null=True, verbose_name="Due date from that calibration"),
                ),
                ("retired", models.BooleanField(default=False, verbose_name="Retired")),
                ("notes", models.TextField(blank=True, max_length=5000, verbose_name="Internal notes")),
                (
                    "calibrated_on",
                    models.DateField(blank=True, editable=False, null=True, verbose_name="Last calibrated"),
                ),
                ("due_on", models.DateField(blank=True, db_index=True, editable=False, null=True, verbose_name="Due")),
                (
                    "mark_removed_on",
                    models.DateField(blank=True, editable=False, null=True, verbose_name="Old mark removed"),
                ),
                ("key", models.CharField(blank=True, editable=False, max_length=500)),
                ("search_text", models.TextField(blank=True, editable=False)),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="instruments",
                        to="instruments.customer",
                        verbose_name="Customer",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="RecalibrationRequest",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("updated_at", models.DateTimeField(db_index=True, default=common.clock.now, editable=False)),
                ("asked_on", models.DateField(default=common.clock.today, verbose_name="Asked on")),
                ("note", models.TextField(blank=True, max_length=2000, verbose_name="Message to the laboratory")),
                ("is_open", models.BooleanField(db_index=True, default=True, verbose_name="Open")),
                (
                    "asked_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="Asked by",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="requests",
                        to="instruments.instrument",
                        verbose_name="Instrument",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Receipt",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("updated_at", models.DateTimeField(db_index=True, default=common.clock.now, editable=False)),
                ("received_on", models.DateField(default=common.clock.today, verbose_name="Received on")),
                ("condition", models.CharField(max_length=500, verbose_name="Condition on receipt")),
                ("returned_on", models.DateField(blank=True, db_index=True, null=True, verbose_name="Handed back on")),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="receipts",
                        to="instruments.instrument",
                        verbose_name="Instrument",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Standard",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("updated_at", models.DateTimeField(db_index=True, default=common.clock.now, editable=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("cell", "Fixed-point cell"),
                            ("bridge", "Resistance bridge"),
                            ("resistor", "Standard resistor"),
                            ("thermometer", "Reference thermometer"),
                            ("indicator", "Temperature indicator"),
                            ("radiation", "Radiation thermometer"),
                            ("ohmmeter", "Ohmmeter"),
                            ("ammeter", "Ammeter"),
                            ("voltmeter", "Voltmeter"),
                            ("bath", "Bath"),
                            ("furnace", "Furnace"),
                            ("megohmmeter", "Megohmmeter"),
                            ("room-monitor", "Room monitor"),
                        ],
                        max_length=20,
                        verbose_name="Kind",
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="Name")),
                ("model", models.CharField(blank=True, max_length=100, verbose_name="Type")),
                ("serial", models.CharField(max_length=60, verbose_name="Serial number")),
                ("maker", models.CharField(blank=True, max_length=150, verbose_name="Maker")),
                (
                    "fixed_point",
                    models.CharField(
                        blank=True,
                        choices=[("Zn", "Zn"), ("Sn", "Sn"), ("Ga", "Ga"), ("Hg", "Hg"), ("TPW", "TPW")],
                        max_length=5,
                        verbose_name="Fixed point",
                    ),
                ),
                (
                    "immersion_depth",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000000000.0),
                        ],
                        verbose_name="Immersion depth",
                    ),
                ),
                (
                    "nominal",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1e-06),
                            django.core.validators.MaxValueValidator(1000000000000000.0),
                        ],
                        verbose_name="Nominal value",
                    ),
                ),
                (
                    "temperature_coefficient",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(-1000000000000000.0),
                            django.core.validators.MaxValueValidator(1000000000000000.0),
                        ],
                        verbose_name="Temperature coefficient",
                    ),
                ),
                (
                    "low",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(-1000000000000000.0),
                            django.core.validators.MaxValueValidator(1000000000000000.0),
                        ],
                        verbose_name="Range from",
                    ),
                ),
                (
                    "high",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(-1000000000000000.0),
                            django.core.validators.MaxValueValidator(1000000000000000.0),
                        ],
                        verbose_name="Range to",
                    ),
                ),
                (
                    "resolution",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000000000.0),
                        ],
                        verbose_name="Resolution",
                    ),
                ),
                (
                    "maker_drift",
                    models.FloatField(
                        blank=True,
                        help_text="Budgets use it until three certificates give a history.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000000000.0),
                        ],
                        verbose_name="Maker's drift between two calibrations",
                    ),
                ),
                (
                    "check_limit",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000000000.0),
                        ],
                        verbose_name="Limit for intermediate checks",
                    ),
                ),
                ("retired_on", models.DateField(blank=True, null=True, verbose_name="Retired on")),
                ("key", models.CharField(blank=True, editable=False, max_length=500, unique=True)),
                ("search_text", models.TextField(blank=True, editable=False)),
                (
                    "instrument",
                    models.OneToOneField(
                        blank=True,
                        help_text="Each certificate issued for that instrument becomes this standard's.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="standard",
                        to="instruments.instrument",
                        verbose_name="Calibrated in-house as",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="IntermediateCheck",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("updated_at", models.DateTimeField(db_index=True, default=common.clock.now, editable=False)),
                ("checked_on", models.DateField(default=common.clock.today, verbose_name="Checked on")),
                (
                    "deviation",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-1000000000000000.0),
                            django.core.validators.MaxValueValidator(1000000000000000.0),
                        ],
                        verbose_name="Change from the certified value",
                    ),
                ),
                (
                    "U",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000000000.0),
                        ],
                        verbose_name="Expanded uncertainty U",
                    ),
                ),
                (
                    "limit",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000000000.0),
                        ],
                        verbose_name="Limit ±",
                    ),
                ),
                ("note", models.CharField(blank=True, max_length=300, verbose_name="Note")),
                (
                    "standard",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="checks",
                        to="instruments.standard",
                        verbose_name="Standard",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Hold",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("updated_at", models.DateTimeField(db_index=True, default=common.clock.now, editable=False)),
                ("since", models.DateField(default=common.clock.today, verbose_name="On hold from")),
                ("until", models.DateField(blank=True, null=True, verbose_name="Back in service on")),
                ("reason", models.CharField(max_length=500, verbose_name="Reason")),
                (
                    "standard",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="holds",
                        to="instruments.standard",
                        verbose_name="Standard",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="StandardCertificate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("updated_at", models.DateTimeField(db_index=True, default=common.clock.now, editable=False)),
                ("issuer", models.CharField(max_length=200, verbose_name="Issuer")),
                ("number", models.CharField(max_length=70, verbose_name="Certificate number")),
                ("calibrated_on", models.DateField(verbose_name="Calibrated on")),
                ("valid_until", models.DateField(verbose_name="Valid until")),
                (
                    "U",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000000000.0),
                        ],
                        verbose_name="Expanded uncertainty U",
                    ),
                ),
                (
                    "U_relative",
                    models.FloatField(
                        blank=True,
                        help_text="Added to U in proportion to the reading, such as 2e-5.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000000000.0),
                        ],
                        verbose_name="Relative part of U",
                    ),
                ),
                (
                    "k",
                    models.FloatField(
                        default=2.0,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1000000000000000.0),
                        ],
                        verbose_name="Coverage factor k",
                    ),
                ),
                (
                    "value",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(-1000000000000000.0),
                            django.core.validators.MaxValueValidator(1000000000000000.0),
                        ],
                        verbose_name="Certified value",
                    ),
                ),
                (
                    "stability",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000000000.0),
                        ],
                        verbose_name="Stability ±",
                    ),
                ),
                (
                    "uniformity",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000000000.0),
                        ],
                        verbose_name="Uniformity ±",
                    ),
                ),
                ("ranges", models.JSONField(blank=True, default=list, verbose_name="Figures by range")),
                ("corrections", models.JSONField(blank=True, default=list, verbose_name="Corrections")),
                ("curves", models.JSONField(blank=True, default=list, verbose_name="Coefficients")),
                (
                    "in_house",
                    models.BooleanField(default=False, editable=False, verbose_name="Issued by this laboratory"),
                ),
                ("withdrawn", models.BooleanField(default=False, verbose_name="Withdrawn")),
                (
                    "scan",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.storedfile",
                        verbose_name="File",
                    ),
                ),
                (
                    "standard",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="certificates",
                        to="instruments.standard",
                        verbose_name="Standard",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddIndex(
            model_name="customer",
            index=models.Index(fields=["name"], name="instruments_name_e2a426_idx"),
        ),
        migrations.AddIndex(
            model_name="instrument",
            index=models.Index(fields=["serial"], name="instruments_serial_5fa539_idx"),
        ),
        migrations.AddIndex(
            model_name="instrument",
            index=models.Index(fields=["name"], name="instruments_name_88b41b_idx"),
        ),
        migrations.AddConstraint(
            model_name="instrument",
            constraint=models.UniqueConstraint(fields=("customer", "key"), name="one_instrument"),
        ),
    ]
