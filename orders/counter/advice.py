"""What the counter should know while an order is being typed."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from calibrations.procedures import PROCEDURES
from calibrations.sensors import misfit
from common.wording import phrase, show
from instruments.agreements import outside_scope
from instruments.channels import channels_as_typed
from instruments.filters import in_laboratory
from instruments.models import Customer, Instrument, RecalibrationRequest, Receipt, ScopeLine
from instruments.models.register import PRINTED
from metrology.sensors import SENSORS
from orders.counter.cells import PointsField, read_points
from orders.counter.forms import Table, cells_of

MOST_KNOWN = 500


def scope_warnings(table: Table) -> list[str]:
    """A sentence for each request outside the accredited scope, naming the rows that make it."""
    scope = list(ScopeLine.objects.all())
    rows_by_warning: dict[str, list[str]] = {}
    for row in table.filled:
        try:
            points = read_points(row.typed("points"))
        except ValidationError:
            points = []
        if warning := str(outside_scope(row.typed("procedure"), points, scope)):
            rows_by_warning.setdefault(warning, []).append(str(row.number))
    return _with_their_rows(rows_by_warning)


def sensor_warnings(table: Table) -> list[str]:
    """A sentence for each sensor that its method does not serve, with the methods that do."""
    rows_by_choice: dict[tuple[str, str], list[str]] = {}
    for row in table.filled:
        procedure, sensor = row.typed("procedure"), row.typed("sensor")
        if sensor in SENSORS and procedure in PROCEDURES:
            rows_by_choice.setdefault((procedure, sensor), []).append(str(row.number))
    rows_by_warning: dict[str, list[str]] = {}
    for (procedure, sensor), rows in rows_by_choice.items():
        if warning := misfit(procedure, sensor):
            rows_by_warning.setdefault(str(warning), []).extend(rows)
    return _with_their_rows(rows_by_warning)


def _with_their_rows(rows_by_warning: dict[str, list[str]]) -> list[str]:
    return [
        str(phrase("Row %(rows)s: %(warning)s", rows=", ".join(rows), warning=warning))
        for warning, rows in rows_by_warning.items()
    ]


def cells_of_known(instrument: Instrument, last_stay: Receipt | None) -> dict[str, str]:
    """The row of an instrument that comes again, with what was agreed last time."""
    before = cells_of(last_stay or Receipt(instrument=instrument))
    cells = {name: before[name] for name in (*PRINTED, "sensor", "procedure", "tolerance", "rule")}
    cells["channels"] = channels_as_typed(instrument.channels)
    cells["points"] = PointsField().prepare_value(before["points"])
    cells["interval_months"] = instrument.interval_months
    cells["instrument"] = instrument.pk
    return {name: "" if value is None else str(value) for name, value in cells.items()}


def known_instruments(customer: Customer) -> list[dict[str, Any]]:
    """The customer's instruments that could be received: those it asked about first, then by due date."""
    requests = RecalibrationRequest.objects.filter(instrument__customer=customer, is_open=True)
    notes = {request.instrument_id: request.note for request in requests}
    away = list(customer.instruments.filter(~in_laboratory(), retired=False))
    away.sort(key=lambda known: (known.pk not in notes, known.due_on is None, known.due_on, known.pk))
    stays = Receipt.objects.filter(instrument__customer=customer).select_related("instrument").order_by("pk")
    last_stays = {stay.instrument_id: stay for stay in stays}
    found = []
    for instrument in away[:MOST_KNOWN]:
        words = [instrument.name, instrument.model, instrument.serial, instrument.tag]
        if instrument.due_on:
            words.append(f"{_('Due')} {show(instrument.due_on)}")
        found.append(
            {
                "label": " · ".join(filter(None, words)),
                "is_requested": instrument.pk in notes,
                "note": notes.get(instrument.pk, ""),
                "cells": cells_of_known(instrument, last_stays.get(instrument.pk)),
            }
        )
    return found
