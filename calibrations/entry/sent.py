"""The cells that an autosave sends. Each is judged alone, so that a bad one never holds up the others."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any

import pydantic
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from accounts.access import require
from accounts.models import Role, User
from calibrations.models import Session, Status
from calibrations.procedures import layout_of
from common.json_input import parse_object
from common.text import is_storable, tidy
from common.wording import Text, joined, phrase
from metrology.readings.errors import excerpt

LONGEST_NAME, LONGEST_REASON = 200, 2000
_OWNER = r"^r?[0-9]{1,12}:"


class Change(pydantic.BaseModel):
    name: str = pydantic.Field(pattern=_OWNER, max_length=LONGEST_NAME)
    """Its owner and its key. The owner is a session's id, or `r` and a run's id for all its sensors."""
    value: str
    seen: list[str] | None = None


class Changes(pydantic.BaseModel):
    changes: list[Change]
    reason: str = pydantic.Field("", max_length=LONGEST_REASON)


def _is_a_name(name: str) -> bool:
    return bool(re.match(_OWNER, name)) and len(name) <= LONGEST_NAME and is_storable(name)


def _problem_with(cell: Mapping[str, Any]) -> Text:
    if not _is_a_name(cell["name"]):
        return _("The session's plan has no such entry.")
    if not isinstance(cell.get("value"), str):
        return _("The value must be sent as text.")
    if not is_storable(cell["value"]):
        return _("This holds an invisible or broken character, so it was not saved. Type it anew.")
    return ""


def read_changes(body: bytes) -> tuple[Changes, dict[str, Text]]:
    """Return the changes that can be tried, and why not for each of the others, by its name."""
    sent = parse_object(body, storable=False)
    cells, reason = sent.get("changes"), sent.get("reason", "")
    is_a_list = isinstance(cells, list) and all(isinstance(c, dict) and isinstance(c.get("name"), str) for c in cells)
    if not is_a_list or not isinstance(reason, str):
        raise ValidationError(_("Send a list of changes, each with a name and a value."))
    if len(reason) > LONGEST_REASON:
        raise ValidationError({"reason": phrase("Enter at most %(count)s characters.", count=LONGEST_REASON)})

    usable, unusable = [], {}
    for cell in sent["changes"]:
        if problem := _problem_with(cell):
            unusable[cell["name"]] = problem
            continue
        seen = cell.get("seen")
        if seen is not None:
            # A bad value that was typed over since is still listed here, but can't be what is stored.
            listed = seen if isinstance(seen, list) else []
            seen = [text for text in listed if isinstance(text, str) and is_storable(text)]
        usable.append(Change(name=cell["name"], value=cell["value"], seen=seen))
    return Changes(changes=usable, reason=tidy(reason)), unusable


def session_of(name: str) -> Session | None:
    """Return the session whose page has the named cell. For a cell of a whole run, any of its drafts serves."""
    if not _is_a_name(name):
        return None
    owner = name.partition(":")[0]
    sessions = Session.objects.select_related("instrument")
    if owner.startswith("r"):
        return sessions.filter(run_id=int(owner[1:]), status=Status.DRAFT).order_by("pk").first()
    return sessions.filter(pk=int(owner)).first()


def name_refusals(actor: User, refused: Mapping[str, Text]) -> dict[str, str]:
    """Return each refusal led by its cell's label, and in a run by its sensor's serial number."""
    require(actor, Role.TECHNICIAN)
    session_named, layout = cache(session_of), cache(layout_of)
    named = {}
    for name, text in refused.items():
        owner, _colon, key = name.partition(":")
        label: Text = excerpt(tidy(name))
        if _is_a_name(name) and (session := session_named(f"{owner}:")):
            is_one_of_a_run = session.run_id is not None and not owner.startswith("r")
            sensor = session.instrument.serial if is_one_of_a_run else ""
            label = joined(" · ", sensor, layout(session).label_of(key))
        named[name] = f"{label}: {text}"
    return named
