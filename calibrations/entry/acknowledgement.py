"""The short answer to a save in a bath run, which costs the same however many sensors the run has."""

from collections.abc import Mapping
from typing import Any

from django.template.loader import render_to_string

from calibrations.entry import run_table
from calibrations.entry.assessment import Assessment
from calibrations.entry.inputs import Inputs
from calibrations.models import NEVER_SUBMITTED, Session
from calibrations.procedures import layout_of
from common.wording import Text

Stored = Mapping[str, Mapping[str, str]]
"""The texts that a save stored, by owner and then by key."""


def _errors_of_form(session: Session, typed: Mapping[str, str]) -> Mapping[str, Text]:
    """Return what is wrong with these texts in themselves, such as a letter in a number."""
    inputs = Inputs({key: text for key, text in typed.items() if text})
    inputs.validate(layout_of(session))
    return inputs.errors


def _result_at(sensor: Assessment, slug: str) -> dict[str, str]:
    """Return the part of the page with the sensor's result at the step's point; nothing at any other step."""
    cell = run_table.cell_at(sensor, slug)
    if cell is None:
        return {}
    return {f"result-{sensor.session.pk}": render_to_string("calibrations/runs/cell.html", {"cell": cell})}


def acknowledgement(stored: Stored, slug: str) -> dict[str, Any]:
    """Return the values and errors of what was just stored.

    If all of it is one sensor's, that sensor's result comes too. A save with no changes brings everything else.
    """
    values: dict[str, str] = {}
    errors: dict[str, str] = {}
    parts: dict[str, str] = {}
    for owner, typed in stored.items():
        problems: Mapping[str, Text] = {}
        if owner.startswith("r"):
            if lead := Session.objects.filter(NEVER_SUBMITTED, run=int(owner[1:])).order_by("pk").first():
                problems = _errors_of_form(lead, typed)
        elif len(stored) > 1:
            problems = _errors_of_form(Session.objects.get(pk=owner), typed)
        else:
            sensor = Assessment(Session.objects.select_related("receipt", "performed_by").get(pk=owner))
            problems, parts = sensor.inputs.errors, _result_at(sensor, slug)
        values |= {f"{owner}:{key}": text for key, text in typed.items() if text}
        errors |= {f"{owner}:{key}": str(problems[key]) for key in typed if key in problems}
    return {"values": values, "errors": errors, "parts": parts, "follows": True}
