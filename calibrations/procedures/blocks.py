"""The parts of the entry page that procedures share, each with its part of the worksheet."""

from collections.abc import Collection, Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations import days
from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import Block, Field, Offer, Step
from common.wording import Text, phrase
from instruments.figures import Figures
from instruments.models import Kind
from metrology.chain import Route
from metrology.schema import MAX_POINTS

INSPECTED = {"pass": _("Satisfactory"), "fail": _("Not satisfactory")}
CONFIRMED = {"yes": _("Yes"), "no": _("No"), "not-applicable": _("Not applicable")}
YES_NO = {"no": _("No"), "yes": _("Yes")}
REFERENCE, MEGOHMMETER = "standard.reference", "standard.megohmmeter"
HOLDS_COEFFICIENTS = "readout_holds_coefficients"
SCOPE_AS_OF = "scope_as_of"  # only an amendment has this entry
WORK_HELP = _("Left empty, the date and the performer are filled in when the first reading is entered.")
DAYS_HELP = _("Unless you stated the date, a day is added when new readings are entered on it. The last day counts.")
INSULATION_HELP = _("If the megohmmeter is beyond its range, enter what it shows, such as >2000.")
PLAN_HELP = _("Readings stay with their row. To drop a point, clear its temperature and leave the gap.")


def standard(role: str, label: Text, *kinds: str, required: bool = True, shared: bool = True, **more: Any) -> Field:
    return Field(
        f"standard.{role}", label, "standard", standards=kinds, required=required, shared=shared, carried=True, **more
    )


def setting(key: str, label: Text, choices: Mapping[str, Text] | None = None, **more: Any) -> Field:
    """A part of the set-up: a choice or a number that the next session starts from."""
    return Field(key, label, "choice" if choices else "number", choices=choices or {}, carried=True, **more)


def conditions(inputs: Inputs) -> list[Block]:
    work = [
        Field("performed_on", _("Date of work"), "date", shared=True),
        Field("performed_by", _("Performed by"), "person", shared=True),
        Field("location", _("Place of work"), "text", required=True, shared=True),
        Field(days.FOLLOWS_READINGS, _("Dated by the readings since"), "date", shared=True, asked_if=lambda _: False),
    ]
    if SCOPE_AS_OF in inputs.entries:
        scopes = {"original": _("As for the original"), "present": _("As entered now, since it was wrong")}
        work.append(Field(SCOPE_AS_OF, _("Accredited scope"), "choice", choices=scopes))
    room = [
        Field("environment.temperature", _("Room temperature"), unit="°C", required=True, shared=True),
        Field(
            "environment.humidity", _("Relative humidity"), unit="%RH", required=True, shared=True, least=0, most=100
        ),
        standard("room_monitor", _("Room monitor"), Kind.ROOM_MONITOR),
    ]
    other_days = [
        Field(days.OTHER_DAY, _("Date of work"), "date", shared=True),
        Field(days.OTHER_TEMPERATURE, _("Room temperature"), unit="°C", shared=True),
        Field(days.OTHER_HUMIDITY, _("Relative humidity"), unit="%RH", shared=True, least=0, most=100),
    ]
    return [
        Block(_("The work"), work, help=WORK_HELP, needed="always"),
        Block(_("Conditions"), room, needed="always"),
        Block(_("Other days of work"), columns=other_days, rows=2, help=DAYS_HELP, across=True, folded=True),
    ]


def _environment(inputs: Inputs) -> dict[str, Any]:
    """Return the worksheet's room. That of a one-day job names no day."""
    room: dict[str, Any] = inputs.numbers("environment", "temperature", "humidity")
    dates = days.by_key(inputs.entries)
    other_days: list[dict[str, Any]] = []
    for row in inputs.rows(days.OTHER_DAY):
        if (day := dates.get(f"{days.OTHER_DAY}.{row}")) is None:
            continue
        other: dict[str, Any] = {"day": day.isoformat()}
        for name, column in (("temperature", days.OTHER_TEMPERATURE), ("humidity", days.OTHER_HUMIDITY)):
            other[name] = inputs.number(f"{column}.{row}")
            inputs.places[f"environment.other_days.{len(other_days)}.{name}"] = f"{column}.{row}"
        other_days.append(other)
    if other_days:
        room["other_days"] = other_days
        room["day"] = dates[days.DAY].isoformat() if days.DAY in dates else None
    return room


def inspection(clause: str, items: Mapping[str, Text]) -> Block:
    fields = [
        Field(f"inspection.{key}", text, "choice", choices=INSPECTED, required=True) for key, text in items.items()
    ]
    return Block(phrase("External inspection (%(clause)s)", clause=clause), fields)


def confirmations(statements: Mapping[str, str], *more: Block) -> Step:
    fields = [
        Field(f"confirmations.{key}", _(text), "confirmation", choices=CONFIRMED, required=True, shared=True)
        for key, text in statements.items()
    ]
    return Step("confirmations", _("Confirmations"), [*more, Block(_("What the figures can't show"), fields)])


def common_part(inputs: Inputs, inspected: Mapping[str, Text], statements: Mapping[str, str]) -> dict[str, Any]:
    inputs.standard("standard.room_monitor")
    findings = [inputs.text(f"inspection.{key}") for key in inspected]
    answers = {key: inputs.text(f"confirmations.{key}") for key in statements}
    return {
        "environment": _environment(inputs),
        "inspection_passed": False if "fail" in findings else True if all(findings) else None,
        "confirmations": {key: answer == "yes" for key, answer in answers.items() if answer in YES_NO},
    }


def checklist_offers(step: Step, inputs: Inputs) -> list[Offer]:
    """One key for the usual case, on a checklist's open items only."""
    blank = [field for block in step.blocks for field in block.fields if field.key not in inputs.entries]
    return [
        Offer(label, changes)
        for label, choices, answer in ((_("All satisfactory"), INSPECTED, "pass"), (_("Confirm all"), CONFIRMED, "yes"))
        if (changes := {field.key: answer for field in blank if field.choices is choices})
    ]


def _has_coefficients_and_a_table(inputs: Inputs) -> bool:
    reference = inputs.standards.get(REFERENCE)
    return bool(reference and reference.curves and reference.corrections) and not reads_ohms(inputs)


def reference_fields(required: bool = True, ratios: bool = True) -> list[Field]:
    units: dict[str, Text] = {"celsius": "°C", "ohm": _("Ω, converted with its certificate's coefficients")}
    if ratios:
        units["ratio"] = _("A bridge's ratios to its resistor")
    answers = {"yes": _("Yes: the table is not applied"), "no": _("No: the table corrects the readings")}
    return [
        standard("reference", _("Reference thermometer"), Kind.THERMOMETER, required=required),
        setting("reference_in", _("The reference is read in"), units, shared=True, required=required),
        setting(
            HOLDS_COEFFICIENTS,
            _("The readout holds the certificate's coefficients"),
            answers,
            shared=True,
            asked_if=_has_coefficients_and_a_table,
        ),
    ]


def reads_ohms(inputs: Inputs) -> bool:
    """Whether the reference's resistance is read, as ohms or as a bridge's ratios."""
    return inputs.text("reference_in") in ("ohm", "ratio")


def reference_column(key: str, inputs: Inputs, label: Text = _("Reference")) -> Field:
    if reads_ohms(inputs):
        return Field(key, label, unit="Ω" if inputs.text("reference_in") == "ohm" else "", shared=True, above=0)
    return Field(key, label, unit="°C", shared=True)


def reference_curves(inputs: Inputs) -> list[dict[str, Any]] | None:
    """The curves that turn the reference's ohms into temperatures; None if it is read in °C."""
    reference = inputs.standards.get(REFERENCE)
    return [curve.model_dump() for curve in reference.curves] if reference and reads_ohms(inputs) else None


def insulation(inputs: Inputs, key: str) -> dict[str, float]:
    """Return the worksheet's part for an insulation test, in ohms."""
    megohms = {"measured": inputs.megohms(f"{key}.measured"), "required": inputs.number(f"{key}.required")}
    test = {name: value * 1e6 for name, value in megohms.items() if value is not None}
    if inputs.is_bound(f"{key}.measured"):
        test["is_lower_bound"] = True
    return test


def megohmmeter(inputs: Inputs, measured: Collection[float]) -> Figures | None:
    """A reading below its range shows a short circuit well enough; one above it, it can't have given."""
    meter = inputs.standard(MEGOHMMETER)
    return meter and inputs.standard(MEGOHMMETER, *(max(value, meter.low or 0) for value in measured))


def plan_columns(label: Text, *kinds: str) -> list[Field]:
    return [
        Field("plan.nominal", _("Point"), unit="°C", shared=True, carried=True, most=2000),
        Field("plan.standard", label, "standard", standards=kinds, shared=True, carried=True),
    ]


def planned(inputs: Inputs) -> dict[int, float]:
    """Each point's row in the plan, and its nominal temperature. The row is its lasting name in the entries."""
    nominals = {row: inputs.number(f"plan.nominal.{row}") for row in inputs.rows("plan.nominal")[:MAX_POINTS]}
    return {row: t for row, t in nominals.items() if t is not None}


def medium_key(inputs: Inputs, row: int) -> str:
    """Where a point was measured: its own bath or cell, else the session's usual bath."""
    own = f"plan.standard.{row}"
    return own if own in inputs.entries else "standard.bath"


def set_aside_unused_baths(inputs: Inputs, rows: Collection[int]) -> None:
    """`rows` are those of the plan that this instrument takes part in."""
    chosen = {"standard.bath", *(f"plan.standard.{row}" for row in inputs.rows("plan.standard"))}
    for key in chosen - {medium_key(inputs, row) for row in rows} if rows else ():
        inputs.set_aside(key)


def point_title(t: float) -> Text:
    return phrase("Point %(t)s °C", t=t)


# Functions of version 0.1 that programs may call. The chain has taken over their work in the procedures.


def resistor_field(shared: bool) -> Field:
    return standard("resistor", _("The bridge's standard resistor"), Kind.RESISTOR, required=False, shared=shared)


def reference_correction(inputs: Inputs, t: float) -> float | None:
    reference = inputs.standard(REFERENCE, t)
    return reference.correction_at(t, reads_ohms(inputs)) if reference and reference.certificate else None


def temperature_at(inputs: Inputs, nominal: float, mean: float | None, in_ohms: bool) -> float:
    route = Route(sensor=REFERENCE, shows="ohm" if in_ohms else "own-unit")
    return inputs.chain.measure(route, [] if mean is None else [mean], nominal).place
