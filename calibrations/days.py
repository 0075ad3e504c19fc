"""The days of a session's work and its performer: those that someone stated, or else those of its readings.

A session opens with neither. `performed_on` and `environment.*` are one day of work, and the grid `days.*` holds
any others. `Session.performed_on` is the last of them all, since due dates and the order of work count from it.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from accounts import history
from accounts.models import User
from calibrations.entry.inputs import Inputs, day_of
from calibrations.entry.layout import Layout, split_cell
from calibrations.models import Session
from common import clock
from common.wording import Text, joined, phrase
from instruments.models import Standard

DAY, PERFORMER = "performed_on", "performed_by"
OTHER_DAY, OTHER_TEMPERATURE, OTHER_HUMIDITY = "days.on", "days.temperature", "days.humidity"
FOLLOWS_READINGS = "dated_by_readings_since"
"""This entry is there for as long as the days come from the readings, and nobody has stated them."""


class Conditions(NamedTuple):
    """The room on one day of work."""

    day: date
    temperature: float | None
    humidity: float | None


def as_typed(day: date) -> str:
    return f"{day:%d/%m/%Y}"


def _is_a_day(key: str) -> bool:
    return key == DAY or key.startswith(f"{OTHER_DAY}.")


def by_key(entries: Mapping[str, str]) -> dict[str, date]:
    """Return each day of work under its entry's key, `performed_on` first. What is no date is left out."""
    prefix = f"{OTHER_DAY}."
    keys = [DAY, *[key for key in entries if key.startswith(prefix)]]
    return {key: day for key in keys if (day := day_of(entries.get(key, "")))}


def days_of(session: Session) -> list[date]:
    """Return the session's days of work, earliest first."""
    return sorted({session.performed_on, *by_key(session.entries).values()})


def any_within(session: Session, since: date, until: date) -> bool:
    return any(since <= day <= until for day in days_of(session))


def span(days: Sequence[date]) -> Text:
    """Return the one day, or the first and the last."""
    return joined(" – ", *sorted({days[0], days[-1]}))


def conditions_of(worksheet: Mapping[str, Any], performed_on: date) -> list[Conditions]:
    """Return the room on each day, earliest first. The worksheet of a one-day job names no day."""
    room = worksheet.get("environment", {})
    found = []
    for part in (room, *room.get("other_days", ())):
        day = date.fromisoformat(part["day"]) if "day" in part else performed_on
        found.append(Conditions(day, part.get("temperature"), part.get("humidity")))
    return sorted(found, key=lambda conditions: conditions.day)


# Following the readings


def is_a_reading(key: str, layout: Layout) -> bool:
    """Return whether the entry is a cell of a series, or a figure measured at a point."""
    place = layout.place_of(key)
    if place is None or place.field.kind != "number" or place.field.carried:
        return False
    return (place.is_column and place.block.holds_readings) or key.startswith("points.")


def _states_the_days(session: Session, typed: Mapping[str, str]) -> bool:
    """Return whether these entries give or correct a day. Adding today by hand says no more than a reading would."""
    for key, text in typed.items():
        adds_today = key != DAY and key not in session.entries and day_of(text) == clock.today()
        if _is_a_day(key) and not adds_today:
            return True
    return FOLLOWS_READINGS in typed


def _series_of(key: str) -> str:
    cell = split_cell(key)
    return cell[0] if cell else key


def _has_fresh_readings(session: Session, readings: Sequence[str]) -> bool:
    """Return whether a series is begun or carried on. One that is typed over, or cleared and filled, is corrected."""
    corrected = {_series_of(key) for key in readings if key in session.entries}
    fresh = {key for key in readings if _series_of(key) not in corrected}
    if not fresh:
        return False
    for changes in history.entries_of(session).filter(action="entered").values_list("changes", flat=True):
        corrected.update(_series_of(key) for key, _before, _after in changes if key in fresh)
    return any(_series_of(key) not in corrected for key in fresh)


def entries_to_add(actor: User, session: Session, typed: Mapping[str, str], layout: Layout) -> dict[str, str]:
    """Return the entries of date and performer that follow from those about to be saved. The whole run shares them."""
    added = _following_from(actor, session, typed, layout)
    return {} if added and session.changes_need_a_reason else added


def _following_from(actor: User, session: Session, typed: Mapping[str, str], layout: Layout) -> dict[str, str]:
    entries, today = session.entries | typed, clock.today()
    added = {}
    follows_readings = FOLLOWS_READINGS in session.entries
    if follows_readings and _states_the_days(session, typed):
        added[FOLLOWS_READINGS], follows_readings = "", False

    readings = [key for key, text in typed.items() if text and is_a_reading(key, layout)]
    if not readings:
        return added
    if not entries.get(PERFORMER):
        added[PERFORMER] = str(actor.pk)
    if not entries.get(DAY):
        added[DAY] = added[FOLLOWS_READINGS] = as_typed(today)
    elif follows_readings and today not in by_key(entries).values() and _has_fresh_readings(session, readings):
        rows = Inputs(entries).rows(OTHER_DAY)
        added[f"{OTHER_DAY}.{max(rows, default=-1) + 1}"] = as_typed(today)
    return added


def take_from_entries(actor: User, session: Session, *, is_never_submitted: bool = False) -> None:
    """Set the session's date and performer, unsaved. Until the entries name them, they are those of this change.

    A caller who knows that the session was never submitted spares a query by saying so.
    """
    entries = session.entries
    is_unstated = not (entries.get(DAY) and entries.get(PERFORMER))
    is_first_draft = is_unstated and (is_never_submitted or not session.changes_need_a_reason)
    if days := by_key(entries):
        session.performed_on = max(days.values())
    elif is_first_draft and DAY not in entries:
        session.performed_on = clock.today()

    person = entries.get(PERFORMER, "")
    if not person and is_first_draft:
        session.performed_by = actor
    elif person.isdecimal() and len(person) < 15 and int(person) != session.performed_by_id:
        session.performed_by = User.objects.filter(pk=person, is_technician=True).first() or session.performed_by


def unstated(session: Session) -> dict[str, str]:
    """Return the date and the performer as they stand, where the entries don't name them yet."""
    standing = {DAY: as_typed(session.performed_on), PERFORMER: str(session.performed_by_id)}
    return {key: text for key, text in standing.items() if key not in session.entries}


# What must hold on every day


def problems_of_days(session: Session) -> dict[str, Text]:
    """Return what is wrong with the days themselves, by entry."""
    found: dict[str, Text] = {}
    seen = set()
    for key, day in (by_key(session.entries) or {DAY: session.performed_on}).items():
        if day > clock.today():
            found[key] = phrase("This date lies in the future.")
        elif day < session.receipt.received_on:
            found[key] = phrase("The instrument was received only on %(day)s.", day=session.receipt.received_on)
        elif day in seen:
            found[key] = phrase("This day is entered twice.")
        seen.add(day)
    return found


def lacking(inputs: Inputs, layout: Layout) -> dict[str, Text]:
    """Return what is still to be entered of the days, by entry."""
    found: dict[str, Text] = {}
    days = by_key(inputs.entries)
    empty = [key for key in (DAY, PERFORMER) if key not in inputs.entries]
    if empty and (days.keys() - {DAY} or any(is_a_reading(key, layout) for key in inputs.entries)):
        found |= {key: phrase("To enter: %(field)s", field=layout.label_of(key)) for key in empty}

    for row in inputs.rows(OTHER_DAY, OTHER_TEMPERATURE, OTHER_HUMIDITY):
        day_key = f"{OTHER_DAY}.{row}"
        if day_key not in inputs.entries:
            found[day_key] = phrase("Enter the day of these conditions, or clear them.")
        for key in (f"{OTHER_TEMPERATURE}.{row}", f"{OTHER_HUMIDITY}.{row}"):
            if day_key in days and key not in inputs.entries:
                found[key] = phrase(
                    "To enter for %(day)s: %(field)s. If nothing was measured that day, clear its date.",
                    day=days[day_key],
                    field=layout.places[_series_of(key)].field.label,
                )
    return found


def lapse_of(standard: Standard, days: Sequence[date]) -> Text:
    """Return why the standard may not be used on one of the days; empty if it may on all."""
    return next(filter(None, map(standard.problem_on, days)), "")


def recalibration_of(standard: Standard, days: Sequence[date]) -> Text:
    """Return why the standard has no one certificate for all of the days; empty if it has."""
    first, last = standard.certificate_on(days[0]), standard.certificate_on(days[-1])
    if last is None or first == last:
        return ""
    return phrase(
        "%(standard)s was recalibrated on %(day)s, between the days of work, and a result rests on one certificate. "
        "Measure the earlier points again and drop their days, or give the later points a session of their own.",
        standard=standard,
        day=last.calibrated_on,
    )
