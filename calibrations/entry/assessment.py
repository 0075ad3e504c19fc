"""A draft, evaluated as it stands, with all that still keeps it from being submitted."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.models import Role, User
from calibrations import agreement, amendments, days, last_time, sensors
from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import JUSTIFIED, WAIVED, Block, Field, Place
from calibrations.entry.records import Records
from calibrations.entry.work import Work, as_texts
from calibrations.models import Session, Stamp, Status
from calibrations.procedures import PROCEDURES
from calibrations.procedures.blocks import SCOPE_AS_OF
from common.text import identity
from common.wording import Text, joined, phrase
from instruments.models import Standard
from metrology import WorksheetError, evaluate
from metrology.procedures import PROCEDURES as CALCULATIONS
from metrology.procedures.common import WRONG_POINT
from metrology.report import Report

BLOCKING = ("error", "missing")
KINDS = {
    "failure": _("Failure"),
    "error": _("To correct"),
    "deviation": _("Deviation"),
    "warning": _("Warning"),
    "missing": _("Missing"),
}


class Notice(NamedTuple):
    """A finding or a blocker, with the entry that it points to."""

    kind: str
    text: Any
    key: str = ""
    step: str = ""
    excludable: bool = False
    url: str = ""
    """Where to mend it, if not on the entry page."""

    @property
    def kind_name(self) -> Text:
        return KINDS[self.kind]


def suits(standard: Standard, field: Field) -> bool:
    return standard.kind in field.standards and field.fixed_point in ("", standard.fixed_point)


def unqualified(person: User, procedure: str, day: date, *, may_have_left: bool = False) -> Text:
    """Why a person may not perform a procedure on a day; empty if they may."""
    if not (may_have_left or person.has_role(Role.TECHNICIAN)) or not person.is_authorised(procedure, day):
        return phrase(
            "%(person)s is not authorised for %(procedure)s on %(day)s. A manager can authorise them.",
            person=person,
            procedure=CALCULATIONS[procedure].standard,
            day=day,
        )
    if PROCEDURES[procedure].is_verification and not person.card_on(day):
        return phrase("%(person)s has no verifier's card that is valid on %(day)s.", person=person, day=day)
    return ""


def unqualified_performer(session: Session, *, may_have_left: bool = False, records: Records | None = None) -> Text:
    """Return why the performer may not do the work on one of its days. An original has settled that for its own."""
    original = session.amends
    settled = days.days_of(original) if original and original.performed_by_id == session.performed_by_id else []
    known = records.unqualified if records and not may_have_left else {}
    for day in days.days_of(session):
        if day in settled:
            continue
        case = (session.performed_by_id, session.procedure, day)
        if case not in known:
            known[case] = unqualified(session.performed_by, session.procedure, day, may_have_left=may_have_left)
        if known[case]:
            return known[case]
    return ""


def stamp_problem(session: Session, number: str) -> Text:
    """An amendment keeps the stamp that is already on the instrument."""
    used = Stamp.objects.filter(key=identity(number)).select_related("session").first()
    earlier: Session | None = session
    while used and earlier and earlier != used.session:
        earlier = earlier.amends
    return phrase("This stamp was used for %(session)s.", session=used.session) if used and not earlier else ""


def scope_of(session: Session, records: Records | None = None) -> list[dict[str, float]] | None:
    """None for a laboratory that has entered no scope at all: it claims no accreditation, so nothing is marked."""
    # An amendment corrects old work, which neither gains nor loses by a later change of scope.
    original = session.amends.submission if session.amends else None
    if original and session.entries.get(SCOPE_AS_OF) != "present":
        return original.worksheet.get("scope")  # type: ignore[no-any-return]
    procedure = session.procedure
    lines = (records or Records([session])).scope_lines
    return [{"low": x.low, "high": x.high, "cmc": x.cmc} for x in lines if x.procedure == procedure] if lines else None


class Assessment:
    def __init__(self, session: Session, records: Records | None = None) -> None:
        self.records = records or Records([session])
        self.session, self.procedure = session, PROCEDURES[session.procedure]
        self.inputs = inputs = Inputs(session.entries)
        self.layout = self.procedure.layout(inputs)
        inputs.validate(self.layout)
        self._choose_standards()
        self.built = built = self.procedure.assemble(inputs, scope_of(session, self.records))
        worksheet = built.worksheet
        self._adopt_what_building_found()
        self._refused: list[Notice] = []
        try:
            result = evaluate(worksheet)
        except WorksheetError as error:
            result = Report(session.procedure).result() | {"verdict": "incomplete"}
            self._refused = [self._notice("error", f"{path}: {problem}", path) for path, problem in error.problems]
        self.work = Work(inputs, self.layout, worksheet, result, built.problems, inputs.cautions, built.sources)
        self._check_the_work()

    def _adopt_what_building_found(self) -> None:
        """From here on, the inputs know every error, and only the standards that served."""
        inputs, built = self.inputs, self.built
        for key in inputs.standards.keys() - built.standards.keys():
            inputs.set_aside(key)
        inputs.errors |= built.problems
        inputs.cautions, inputs.places, inputs.cells = as_texts(built.cautions), built.places, built.cells

    def _choose_standards(self) -> None:
        fields = {key: self.layout.field_of(key) for key in self.inputs.entries if "standard" in key}
        chosen = {key: field for key, field in fields.items() if field and field.kind == "standard"}
        ids = [int(text) for key in chosen if (text := self.inputs.entries[key]).isdecimal() and len(text) < 15]
        standards = {str(standard.pk): standard for standard in self.records.standards(ids)}
        worked = days.days_of(self.session)
        figures = {pk: self.records.figures(standard, worked[-1]) for pk, standard in standards.items()}
        for key, field in sorted(chosen.items()):
            standard = standards.get(self.inputs.entries[key])
            if standard is None or not suits(standard, field):
                self.inputs.errors[key] = _("Choose one of the options.")
                continue
            self.inputs.standards[key] = figures[str(standard.pk)]
            if standard.instrument_id == self.session.instrument_id:
                self.inputs.errors[key] = _("An instrument can't be its own standard.")
            elif problem := days.lapse_of(standard, worked) or days.recalibration_of(standard, worked):
                self.inputs.errors[key] = problem

    def _check_the_work(self) -> None:
        session, errors = self.session, self.inputs.errors
        errors |= days.problems_of_days(session)
        if self.inputs.text("performed_by") not in ("", str(session.performed_by_id)):
            errors["performed_by"] = _("Choose one of the options.")
        elif problem := unqualified_performer(session, records=self.records):
            errors["performed_by"] = problem
        if (stamp := self.inputs.text("stamp_number")) and (problem := stamp_problem(session, stamp)):
            errors["stamp_number"] = problem

    def _notice(self, kind: str, text: Any, path: str, cell: str = "") -> Notice:
        key = self.inputs.entry_key(path)
        place = self.layout.nearest(key)
        if place is None:
            return Notice(kind, text)
        if place.is_column and not self.layout.place_of(key):
            key = f"{place.field.key}.0"
        return Notice(kind, text, cell or (key if place.is_column else place.field.key), place.step.slug, bool(cell))

    def _from_findings(self) -> Iterator[Notice]:
        for finding in self.work.result["findings"]:
            cell = ""
            if "index" in finding:
                series = self.inputs.entry_key(finding["field"])
                cells = self.inputs.cells.get(series) or self.inputs.cells.get(series.removesuffix(".readings"), [])
                cell = cells[finding["index"]] if cells else ""
            if finding["code"] == WRONG_POINT:
                # They would be certified with the corrections and the bath of another temperature.
                advice = _("Correct the readings, or the point's temperature in the plan.")
                yield self._notice("error", joined(" ", finding, advice), finding["field"])
            elif finding["code"] == "sensor-kind":
                text = sensors.misfit(self.session.procedure, self.work.worksheet["sensor_kind"]) or finding
                yield Notice(
                    "error", text, "sensor.kind", "set-up", url=reverse("session-change", args=[self.session.pk])
                )
            else:
                yield self._notice(finding["kind"], finding, finding["field"], cell)

    def _is_needed(self, block: Block) -> bool:
        result = self.work.result
        if block.needed == "to-pass":
            return bool(result["verdict"] != "fail")
        return block.needed == "always" or not result["stopped"]

    def _unrecorded(self, place: Place) -> Text:
        """What a field still lacks, beyond what the calculation itself misses."""
        field, block, entries = place.field, place.block, self.inputs.entries
        if place.is_column or not self._is_needed(block):
            return ""
        if block.waiver and not self.work.is_filled(block):
            unexplained = field.key == WAIVED + block.waiver and field.key not in entries
            return (
                phrase("%(check)s: record it, or say why it does not apply.", check=block.title) if unexplained else ""
            )
        if entries.get(field.key) == "not-applicable" and WAIVED + field.key not in entries:
            return phrase("Say why this does not apply: %(statement)s", statement=field.label)
        if field.required and field.key not in entries:
            if field.kind == "confirmation":
                return phrase("To confirm: %(statement)s", statement=field.label)
            return phrase("To enter: %(field)s", field=joined(" · ", block.title, field.label))
        return ""

    @cached_property
    def notices(self) -> list[Notice]:
        found = list(self._refused)
        for kind, texts in (("error", self.inputs.errors), ("warning", self.inputs.cautions)):
            found += [
                self._notice(kind, joined(": ", self.layout.label_of(key), text), key) for key, text in texts.items()
            ]
        of_days = days.lacking(self.inputs, self.layout)
        found += [self._notice("missing", text, key) for key, text in of_days.items()]
        found += [notice for notice in self._from_findings() if notice.key not in of_days]
        spoken_of = {notice.key for notice in found if notice.kind in BLOCKING}
        for key, place in self.layout.places.items():
            if key not in spoken_of and (text := self._unrecorded(place)):
                found.append(Notice("missing", text, key, place.step.slug))
        if not (customer := self.session.customer).address:
            text = phrase("The documents must give the address of %(customer)s. Add it.", customer=customer)
            found.append(Notice("missing", text, url=reverse("customer-edit", args=[customer.pk])))
        found += [Notice("warning", text) for text in self.work.warnings()]
        compared = amendments.warnings(self.session)
        compared += last_time.warnings(self.session, self.work, self.records.approved)
        compared += agreement.departures(self.session, self.work)
        found += [Notice("warning", text) for text in compared]
        if self.session.status == Status.DRAFT:
            found += [Notice("missing", text) for text in amendments.problems(self.session, self.work)]
        order = {step.slug: index for index, step in enumerate(self.layout.steps)}
        return sorted(found, key=lambda notice: (list(KINDS).index(notice.kind), order.get(notice.step, -1)))

    def blockers(self) -> list[Notice]:
        unjustified = [
            Notice("missing", phrase("Justify this deviation: %(finding)s", finding=d.findings[0]), JUSTIFIED + d.code)
            for d in self.work.deviations()
            if not d.justification
        ]
        return [notice for notice in self.notices if notice.kind in BLOCKING] + unjustified


def assess_all(drafts: Sequence[Session]) -> list[Assessment]:
    """Return each draft's assessment, in as many queries as one takes."""
    records = Records(drafts)
    return [Assessment(draft, records) for draft in drafts]
