"""The Digital Calibration Certificate (PTB's DCC 3.3.0, D-SI units), written from the very tables that are printed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.utils import translation
from django.utils.translation import gettext_lazy as _
from lxml import etree
from lxml.builder import ElementMaker

from calibrations import days
from calibrations.channel_results import channels_of, probes_of, titled
from calibrations.entry.work import Work
from calibrations.outcomes import is_comparison
from calibrations.procedures import PROCEDURES
from certificates.documents.printing import coverage_statement
from common.tables import Heading, Quantities, Table
from common.version import VERSION
from common.wording import Figure, LowerBound, Text, figure, joined, phrase, show_to_a_program
from instruments.figures import Figures
from metrology.procedures import PROCEDURES as CALCULATIONS

_NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
dcc, si = (ElementMaker(namespace=namespace, nsmap=_NAMESPACES) for namespace in _NAMESPACES.values())
UNITS = {
    "": r"\one",
    "°C": r"\degreecelsius",
    "K": r"\kelvin",
    "1/K": r"\kelvin\tothe{-1}",
    "1/K²": r"\kelvin\tothe{-2}",
    "1/K⁴": r"\kelvin\tothe{-4}",
    "Ω": r"\ohm",
    "MΩ": r"\mega\ohm",
    "Ω/K": r"\ohm\kelvin\tothe{-1}",
    "mA": r"\milli\ampere",
    "V": r"\volt",
    "µV": r"\micro\volt",
    "mm": r"\milli\metre",
    "mK": r"\milli\kelvin",
    "mΩ": r"\milli\ohm",
    "kΩ": r"\kilo\ohm",
    "GΩ": r"\giga\ohm",
    "µA": r"\micro\ampere",
    "mV": r"\milli\volt",
    "mW": r"\milli\watt",
    "µm": r"\micro\metre",
    "s": r"\second",
    "min": r"\minute",
    "h": r"\hour",
}
_POWERS_OF_KELVIN = {"K": 1, "K²": 2, "K³": 3, "K⁴": 4, "K⁵": 5, "K⁶": 6}
_CONFORMITY = {
    "pass": "pass",
    "conditional-pass": "conditionalPass",
    "conditional-fail": "conditionalFail",
    "fail": "fail",
}
_TEMPERATURES = ("basic_referenceValue", "basic_measuredValue", "labsite_temperature")
_DIFFERENCES = ("basic_measurementError", "labsite_correction", "labsite_errorInKelvin", "basic_toleranceLimitUpper")
Element = Any


class UnknownUnitError(KeyError):
    """A printed unit has no D-SI form here."""

    def __init__(self, unit: str) -> None:
        super().__init__(unit)
        self.unit = unit


def d_si_unit(unit: str) -> str:
    """Return a printed unit as D-SI writes it. Any known unit may be divided by a power of the kelvin."""
    if unit in UNITS:
        return UNITS[unit]
    above, _slash, below = unit.partition("/")
    if below not in _POWERS_OF_KELVIN or (above != "1" and above not in UNITS):
        raise UnknownUnitError(unit)
    numerator = "" if above == "1" else UNITS[above]
    return rf"{numerator}\kelvin\tothe{{-{_POWERS_OF_KELVIN[below]}}}"


def _contents(text: Any) -> list[Element]:
    found = {}
    for language in ("vi", "en"):
        with translation.override(language):
            found[language] = " ".join(show_to_a_program(text).split()) or "—"
    if found["vi"] == found["en"]:
        return [dcc.content(found["vi"])]
    return [dcc.content(words, lang=language) for language, words in found.items()]


def _name(text: Any) -> Element:
    return dcc.name(*_contents(text))


def _role(role: str) -> dict[str, str]:
    return {"refType": role} if role else {}


def _identification(issuer: str, value: str, name: Any) -> Element:
    return dcc.identification(dcc.issuer(issuer), dcc.value(value), _name(name))


def _place(address: str) -> Element:
    return dcc.location(dcc.further(*_contents(address)))


def _statement(text: Any, *more: Element, role: str = "") -> Element:
    return dcc.statement(dcc.declaration(*_contents(text)), *more, **_role(role))


def _statements(facts: Mapping[str, Any], work: Work, tables: list[Table]) -> Iterator[Element]:
    yield _statement(_("The results relate only to the item named here."))
    yield _statement(coverage_statement(tables), role="basic_uncertainty")
    procedure = PROCEDURES[work.result["procedure"]]
    yield from (_statement(text) for text in procedure.statements(work))
    if regime := work.layout.field_of("regime"):
        yield _statement(joined(": ", regime.label, regime.choices[work.inputs.text("regime")]))
    if asked := work.result.get("conformity"):
        yield _statement(_("Conformity"), dcc.conformity(_CONFORMITY[asked["outcome"]]), role="basic_conformity")
    for deviation in work.deviations():
        yield _statement(joined(" ", *deviation.findings, deviation.justification), role="labsite_deviation")
    if facts["valid_until"]:
        due = _("Valid until") if procedure.interval_months else _("Due, as agreed with the customer")
        yield _statement(due, dcc.date(facts["valid_until"].isoformat()), role="basic_recalibration")
    if replaced := facts.get("replaces"):
        yield _statement(joined(": ", _("Reason"), replaced["reason"]), role="labsite_amendment")
        for change in replaced["changes"]:
            words = (dcc.content("{}: {} → {}".format(*parts), lang=language) for language, parts in change.items())
            yield dcc.statement(dcc.declaration(*words), **_role("labsite_amendment"))


def _core(facts: Mapping[str, Any], work: Work) -> Element:
    others = [(facts["record_number"], _("Record number")), (work.inputs.text("stamp_number"), _("Stamp number"))]
    in_laboratory = work.inputs.text("location") == facts["laboratory"]["address"]
    first_day = days.conditions_of(work.worksheet, facts["performed_on"])[0].day
    core = dcc.coreData(
        dcc.countryCodeISO3166_1("VN"),
        *map(dcc.usedLangCodeISO639_1, ("vi", "en")),
        dcc.mandatoryLangCodeISO639_1("vi"),
        dcc.uniqueIdentifier(facts["number"]),
        dcc.identifications(
            *(_identification("calibrationLaboratory", value, name) for value, name in others if value)
        ),
        dcc.receiptDate(facts["received_on"].isoformat()),
        dcc.beginPerformanceDate(first_day.isoformat()),
        dcc.endPerformanceDate(facts["performed_on"].isoformat()),
        dcc.performanceLocation("laboratory" if in_laboratory else "other"),
        dcc.issueDate(facts["issued_on"].isoformat()),
    )
    if replaced := facts.get("replaces"):
        core.append(
            dcc.reportAmendedSubstituted(
                dcc.typeOfChange("substituted"), dcc.replacedUniqueIdentifier(replaced["number"])
            )
        )
    return core


def _channel_id(work: Work, channel: str) -> str:
    """Return the XML id of a channel's item. The name itself may have letters that an id must not."""
    return f"channel{list(probes_of(work.result)).index(channel) + 1}"


def _probes(work: Work) -> list[Element]:
    """Return an item for each channel, with its name and its probe's serial number."""
    items = []
    for channel, probe in probes_of(work.result).items():
        named = _identification("customer", channel, _("Channel"))
        named.set("refType", "labsite_channel")
        numbers = dcc.identifications(named)
        if probe:
            numbers.append(_identification("manufacturer", probe, _("Serial number")))
        items.append(dcc.item(_name(phrase("Channel %(name)s", name=channel)), numbers, id=_channel_id(work, channel)))
    return items


def _administrative(facts: Mapping[str, Any], work: Work, tables: list[Table]) -> Element:
    item, laboratory = facts["item"], facts["laboratory"]
    numbers = [("manufacturer", item["serial"], _("Serial number")), ("customer", item["tag"], _("Tag number"))]
    return dcc.administrativeData(
        dcc.dccSoftware(dcc.software(_name("Labsite"), dcc.release(VERSION))),
        _core(facts, work),
        dcc.items(
            dcc.item(
                _name(item["name"]),
                *([dcc.manufacturer(_name(item["maker"]))] if item["maker"] else []),
                *([dcc.model(item["model"])] if item["model"] else []),
                dcc.identifications(*(_identification(*number) for number in numbers if number[1])),
            ),
            *_probes(work),
        ),
        dcc.calibrationLaboratory(dcc.contact(_name(laboratory["name"]), _place(laboratory["address"]))),
        dcc.respPersons(
            dcc.respPerson(dcc.person(_name(facts["approved_by"])), dcc.mainSigner("true")),
            dcc.respPerson(dcc.person(_name(facts["performed_by"]))),
        ),
        dcc.customer(_name(facts["customer"]["name"]), _place(facts["customer"]["address"])),
        dcc.statements(*_statements(facts, work, tables)),
    )


def _equipment(standard: Figures) -> Element:
    referral = dcc.referral(*_contents(standard.issuer))
    return dcc.measuringEquipment(
        _name(standard.name),
        dcc.certificate(referral, dcc.referralID(standard.number), dcc.procedure("analogue"), dcc.value("analogue")),
        dcc.identifications(_identification("manufacturer", standard.serial, _("Serial number"))),
    )


def _real(value: str, unit: str, label: str = "") -> Element:
    return si.real(*([si.label(label)] if label else []), si.value(value), si.unit(d_si_unit(unit)))


def _conditions(rooms: Sequence[days.Conditions]) -> Element:
    """Return the room's temperature and humidity; of work that spans days, those of each day, named with it."""
    conditions = dcc.influenceConditions()
    for day, temperature, humidity in rooms:
        assert temperature is not None and humidity is not None, "work passes only with its conditions"
        values = (
            ("basic_temperature", _("Room temperature"), _real(figure(temperature), "°C")),
            ("basic_humidityRelative", _("Relative humidity"), _real(figure(humidity / 100), "")),
        )
        for role, quantity, real in values:
            name = joined(", ", quantity, day.isoformat()) if len(rooms) > 1 else quantity
            conditions.append(dcc.influenceCondition(_name(name), dcc.data(dcc.quantity(real)), refType=role))
    return conditions


def _list_of(values: Sequence[str], unit: str, *uncertainty: Element) -> Element:
    return si.realListXMLList(si.valueXMLList(" ".join(values)), si.unitXMLList(d_si_unit(unit)), *uncertainty)


def _column(table: Table, index: int) -> Element:
    heading, values = table.headings[index], [row[index] for row in table.rows]
    if not all(isinstance(value, Figure) and value for value in values):
        return dcc.quantity(
            _name(heading.text), dcc.noQuantity(*_contents(joined("; ", *(value or "—" for value in values))))
        )

    def uncertainty() -> Iterator[Element]:
        if heading.U is not None:
            yield si.expandedUncXMLList(
                si.uncertaintyXMLList(" ".join(row[heading.U] for row in table.rows)),
                si.coverageFactorXMLList(" ".join(map(figure, table.k))),
                si.coverageProbabilityXMLList("0.95"),
            )

    # Only its role tells a temperature from a difference; a column of neither kind stays in °C, as printed.
    if heading.unit == "°C" and heading.role in _TEMPERATURES:
        kelvins = [str(Decimal(value) + Decimal("273.15")) for value in values]
        listed = si.hybrid(_list_of(kelvins, "K", *uncertainty()), _list_of(values, "°C", *uncertainty()))
    else:
        is_difference = heading.unit == "°C" and (heading.role in _DIFFERENCES or heading.text == "U")
        listed = _list_of(values, "K" if is_difference else heading.unit, *uncertainty())
    return dcc.quantity(_name(heading.text), listed, **_role(heading.role))


def _quantity(name: Text, value: str, unit: str) -> Element:
    if isinstance(value, LowerBound):
        # D-SI has no form for a bound, and a program must not take it for the value.
        return dcc.quantity(_name(name), dcc.noQuantity(*_contents(joined(" ", value, unit))))
    return dcc.quantity(_name(name), _real(value, unit, name if type(name) is str else ""))


def _with_measurement_error(table: Table) -> Table:
    """Return a display's table with the error that programs look for: the printed correction, with the other sign."""
    roles = [heading.role for heading in table.headings]
    if "basic_measurementError" in roles or not {"basic_measuredValue", "labsite_correction"} <= set(roles):
        return table
    position = roles.index("labsite_correction")
    correction = table.headings[position]
    error = Heading(_("Error"), correction.unit, "basic_measurementError", correction.U)
    rows = [[*row, Figure(f"{0 - Decimal(row[position]):f}")] for row in table.rows]
    return replace(table, headings=[*table.headings, error], rows=rows)


def _data(table: Table) -> Element:
    if isinstance(table, Quantities):
        quantities = [_quantity(name, value, unit) for name, value, unit in table.rows]
    else:
        held_within = {heading.U for heading in table.headings}
        quantities = [_column(table, index) for index in range(len(table.headings)) if index not in held_within]
    return dcc.data(dcc.list(*quantities))


def _description(*texts: Text) -> list[Element]:
    return [dcc.description(*_contents(joined(" ", *texts)))] if texts else []


def _result(table: Table) -> Element:
    return dcc.result(_name(table.title), *_description(*table.notes), _data(table), **_role(table.role))


def _adjustment(work: Work, own_tables: Sequence[Table], is_any_measured_before: bool) -> list[Element]:
    """Return the conditions that tell of an adjustment. As in PTB's example, one holds the results before it."""
    conditions = []
    for table in own_tables:
        if table.is_before_adjustment:
            parts = [_name(table.title), *_description(*table.notes), dcc.status("beforeAdjustment"), _data(table)]
            conditions.append(dcc.influenceCondition(*parts, refType="basic_adjustment"))
    described = work.inputs.text("adjustment")
    # Where some channels were measured before the adjustment, it was theirs alone.
    if conditions or (described and not is_any_measured_before):
        words = dcc.data(dcc.text(*_contents(described or _("After adjustment"))))
        parts = [_name(_("Adjustment")), dcc.status("afterAdjustment"), words]
        conditions.append(dcc.influenceCondition(*parts, refType="basic_adjustment"))
    return conditions


def _method(work: Work) -> Element:
    """Return the method. A laboratory's own is no norm: it is named and described as its frozen edition was."""
    code = work.result["procedure"]
    if "method" in work.worksheet:
        procedure = PROCEDURES[code]
        return dcc.usedMethod(_name(procedure.method_name(work)), *_description(procedure.method_description(work)))
    calculation = CALCULATIONS[code]
    return dcc.usedMethod(_name(_(calculation.subject)), dcc.norm(calculation.standard))


def _measurement(facts: Mapping[str, Any], work: Work, tables: Sequence[Table], channel: str) -> Element:
    """Return the results of one channel; with no name, those of the instrument as a whole."""
    own_tables = [table for table in tables if table.channel == channel]
    conditions = _conditions(days.conditions_of(work.worksheet, facts["performed_on"]))
    conditions.extend(_adjustment(work, own_tables, any(table.is_before_adjustment for table in tables)))
    measurement = dcc.measurementResult(
        _name(titled(_("Results"), channel)),
        dcc.usedMethods(_method(work)),
        dcc.measuringEquipments(*map(_equipment, work.standards())),
        conditions,
        dcc.results(*(_result(table) for table in own_tables if not table.is_before_adjustment)),
    )
    for stated in channels_of(work.result):
        if stated["name"] == channel:
            measurement.set("refId", _channel_id(work, channel))
            if asked := stated.get("conformity"):
                outcome = dcc.conformity(_CONFORMITY[asked["outcome"]])
                measurement.append(dcc.measurementMetaData(dcc.metaData(outcome, refType="basic_conformity")))
    return measurement


def dcc_of(facts: Mapping[str, Any], work: Work) -> bytes:
    tables = list(PROCEDURES[work.result["procedure"]].results(work))
    if is_comparison(work.result["procedure"]):
        tables = [_with_measurement_error(table) for table in tables]
    channels = dict.fromkeys(table.channel for table in tables)
    results = [_measurement(facts, work, tables, channel) for channel in channels]
    root = dcc.digitalCalibrationCertificate(
        _administrative(facts, work, tables), dcc.measurementResults(*results), schemaVersion="3.3.0"
    )
    return bytes(etree.tostring(root, xml_declaration=True, encoding="utf-8", pretty_print=True))
