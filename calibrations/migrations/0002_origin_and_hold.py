import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("calibrations", "0001_initial"),
        ("instruments", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="session",
            name="hold",
            field=models.ForeignKey(
                blank=True,
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="instruments.hold",
            ),
        ),
        migrations.AddField(
            model_name="session",
            name="origin",
            field=models.ForeignKey(
                blank=True,
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="calibrations.session",
            ),
        ),
    ]
