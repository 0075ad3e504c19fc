import json
from typing import Any

from django.db import migrations, models


def copy_conformity_from_results(apps: Any, schema_editor: Any) -> None:
    """Release 0.1 kept the statement of conformity only inside the result of record."""
    database = schema_editor.connection.alias
    sessions = apps.get_model("calibrations", "Session").objects.using(database)
    results = apps.get_model("calibrations", "Outcome").objects.using(database)
    stating = results.filter(submission__current_of__verdict="pass", result_json__contains='"conformity"')
    found = {}
    for session_id, result_json in stating.values_list("session_id", "result_json").iterator(200):
        if statement := json.loads(result_json).get("conformity"):
            found[session_id] = statement["outcome"]
    for session_id, conformity in found.items():
        sessions.filter(pk=session_id).update(conformity=conformity)


class Migration(migrations.Migration):
    dependencies = [("calibrations", "0004_orders")]

    operations = [
        migrations.AddIndex(
            "session", models.Index(fields=["conformity", "id"], name="calibration_conform_d81faf_idx")
        ),
        migrations.RunPython(copy_conformity_from_results, migrations.RunPython.noop),
    ]
