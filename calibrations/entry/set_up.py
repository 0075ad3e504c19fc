"""What a new session starts from: its instrument's last set-up, or at one click a like instrument's."""

from datetime import date

from accounts.models import Laboratory
from calibrations.agreement import agreed_entries, agreed_site
from calibrations.entry.assessment import suits
from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import Field, Layout, Offer, Step
from calibrations.models import Session, Status
from calibrations.procedures import PROCEDURES, layout_of
from common.wording import joined, number, phrase
from instruments.models import Instrument, all_standards
from instruments.services.register import stay_of

RECENT_SESSIONS = 200
SENSOR_KIND, CHANNELS = "sensor.kind", "channels."
_NEVER_LENT = (SENSOR_KIND, CHANNELS, "adjustment")


def fields_of(session: Session) -> dict[str, Field]:
    """The field of each entry that is in the session's plan."""
    layout = layout_of(session)
    return {key: field for key in session.entries if (field := layout.field_of(key))}


def has_readings(session: Session) -> bool:
    """In a grid, as a point's mean, or left over from an earlier plan."""
    layout = layout_of(session)
    in_grids = (
        place.is_column and place.block.holds_readings for place in filter(None, map(layout.place_of, session.entries))
    )
    return any(key.startswith("points.") for key in session.entries) or any(in_grids)


def set_up_of(session: Session) -> dict[str, str]:
    """What a later session may start from. An ice point, a sensor and probes belong to one instrument alone."""
    own = PROCEDURES[session.procedure].remembered({})
    found = {}
    for key, field in fields_of(session).items():
        if field.carried and key not in own and not key.startswith(_NEVER_LENT):
            found[key] = session.entries[key]
    return found


def _make_up(instrument: Instrument, last: Session | None) -> dict[str, str]:
    """Return the entries for the sensor and the channels: as registered, or else as its last session had them."""
    earlier = last.entries if last else {}
    found = {SENSOR_KIND: instrument.sensor or earlier.get(SENSOR_KIND, "")}
    for row, channel in enumerate(instrument.channels):
        found[f"{CHANNELS}name.{row}"] = channel["name"]
        found[f"{CHANNELS}probe.{row}"] = channel["probe"]
    if not instrument.channels:
        names_and_probes = (f"{CHANNELS}name.", f"{CHANNELS}probe.")
        found |= {key: text for key, text in earlier.items() if key.startswith(names_and_probes)}
    return found


def first_entries(instrument: Instrument, procedure: str, day: date) -> dict[str, str]:
    """What was agreed at the counter; else the instrument's last set-up, and the procedure's last standards."""
    earlier = Session.objects.filter(procedure=procedure).exclude(status=Status.CANCELLED)
    found = {key: number(text) for key, text in PROCEDURES[procedure].defaults.items()}
    found["location"] = Laboratory.current().address
    if latest := earlier.filter(amends=None).order_by("pk").last():
        found |= {key: text for key, text in latest.entries.items() if key.startswith("standard.")}
    # A place of work may be a customer's site, so it holds for that customer and that day only.
    if today := earlier.filter(customer=instrument.customer_id, performed_on=day).order_by("pk").last():
        found["location"] = today.entries.get("location", "")
    if own := earlier.filter(instrument=instrument).in_order_of_work().last():
        found |= set_up_of(own)
    approved = earlier.filter(instrument=instrument).that_count().last()
    if approved and approved.submission:
        found |= PROCEDURES[procedure].remembered(approved.submission.outcome.result)
    if item := stay_of(instrument):
        if item.order_id and today and agreed_site(today.receipt):
            found["location"] = Laboratory.current().address  # that site belonged to another order
        found |= agreed_entries(item, procedure, found)
        found = {key: text for key, text in found.items() if text}
    make_up = _make_up(instrument, own)
    layout = PROCEDURES[procedure].layout(Inputs(found | make_up))
    found |= {key: text for key, text in make_up.items() if layout.field_of(key)}
    usable = [s for s in all_standards() if not s.problem_on(day) and s.instrument_id != instrument.pk]
    for key, place in layout.places.items():
        if place.field.kind == "standard" and not place.is_column:
            candidates = [str(standard.pk) for standard in usable if suits(standard, place.field)]
            if found.get(key) not in candidates and len(candidates) == 1 and place.field.is_usually_needed:
                found[key] = candidates[0]
    return {key: text for key, text in found.items() if text}


def _source_of_set_up(session: Session) -> Session | None:
    """Another sensor of the run; else the latest work on the same type, name or, failing those, anything."""
    others = Session.objects.filter(procedure=session.procedure).exclude(pk=session.pk).select_related("instrument")
    if session.is_in_a_run and (member := others.filter(run=session.run_id).order_by("pk").first()):
        return member
    instrument = session.instrument
    if others.filter(instrument=instrument).exclude(status=Status.CANCELLED).exists():
        return None  # it began with its own
    approved = others.filter(status=Status.APPROVED).order_by("-pk")
    recent = approved.values_list("instrument__model", "instrument__name", "pk")[:RECENT_SESSIONS]
    likeness = [(bool(model) and model == instrument.model, name == instrument.name, pk) for model, name, pk in recent]
    return approved.get(pk=max(likeness)[-1]) if likeness else None


def set_up_offers(session: Session, layout: Layout, step: Step) -> list[Offer]:
    """Offered on the first step, until the session has readings of its own."""
    if step is not layout.steps[0]:
        return []
    in_run = session.is_in_a_run
    if not in_run and has_readings(session):
        return []
    if (source := _source_of_set_up(session)) is None:
        return []
    borrowed = set_up_of(source)
    borrowed |= agreed_entries(session.receipt, session.procedure, borrowed)
    borrowed.pop("location", None)
    changes = {
        key: text
        for key, text in (dict.fromkeys(set_up_of(session), "") | borrowed).items()
        if text != session.entries.get(key, "") and not (in_run and (field := layout.field_of(key)) and field.shared)
    }
    item = source.instrument
    label = phrase("Use the set-up of %(session)s", session=joined(" · ", item.name, item.model, item.serial))
    return [Offer(label, changes)] if changes else []
