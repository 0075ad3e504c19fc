from typing import Any

from django.db import migrations

OUTCOME_OF_CONFORMITY = {"pass": "conforms", "fail": "nonconforming"}
BATCH = 500


def _outcome(procedure: str, verdict: str, conformity: str) -> str:
    if verdict != "pass":
        return verdict
    if conformity:
        return OUTCOME_OF_CONFORMITY.get(conformity, conformity)
    return "calibrated" if procedure == "dkd-r-5-1" else "pass"


def give_instruments_their_latest_outcome(apps: Any, schema_editor: Any) -> None:
    database = schema_editor.connection.alias
    approved = apps.get_model("calibrations", "Session").objects.using(database).filter(status="approved")
    counting = approved.exclude(amendments__status="approved").exclude(certificate__ended="withdrawn")
    rows = counting.values_list("instrument", "performed_on", "origin", "pk", "procedure", "verdict", "conformity")
    latest: dict[int, tuple[Any, str]] = {}
    for instrument, day, origin, pk, *result in rows.iterator(2000):
        turn = (day, origin or pk, pk)  # within one day, an amendment takes the turn of the work that it corrects
        if instrument not in latest or turn > latest[instrument][0]:
            latest[instrument] = (turn, _outcome(*result))

    by_outcome: dict[str, list[int]] = {}
    for instrument, (_turn, outcome) in latest.items():
        by_outcome.setdefault(outcome, []).append(instrument)
    instruments = apps.get_model("instruments", "Instrument").objects.using(database)
    for outcome, ids in by_outcome.items():
        for start in range(0, len(ids), BATCH):
            instruments.filter(pk__in=ids[start : start + BATCH]).update(outcome=outcome)


def mark_work_before_a_fail_as_updated(apps: Any, schema_editor: Any) -> None:
    """So that the API's "updated_since" finds it from the moment of the fail."""
    database = schema_editor.connection.alias
    approved = apps.get_model("calibrations", "Session").objects.using(database).filter(status="approved")
    certificates = apps.get_model("certificates", "Certificate").objects.using(database)
    fails = approved.filter(verdict="fail", approval__isnull=False)
    for instrument, day, at in list(fails.values_list("instrument", "performed_on", "approval__at")):
        for rows in (approved, certificates):
            rows.filter(instrument=instrument, performed_on__lte=day, updated_at__lt=at).update(updated_at=at)


class Migration(migrations.Migration):
    dependencies = [
        ("calibrations", "0005_conformity_of_earlier_sessions"),
        ("certificates", "0002_rechecks"),
        ("instruments", "0005_latest_outcome"),
    ]

    operations = [
        migrations.RunPython(give_instruments_their_latest_outcome, migrations.RunPython.noop),
        migrations.RunPython(mark_work_before_a_fail_as_updated, migrations.RunPython.noop),
    ]
