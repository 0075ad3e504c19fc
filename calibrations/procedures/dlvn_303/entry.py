"""The entry page of ĐLVN 303, and the worksheet that it fills."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import Block, Field, Offer, Step
from calibrations.entry.work import Work
from calibrations.procedures import blocks, routes
from calibrations.procedures.blocks import REFERENCE, YES_NO, setting, standard
from common.wording import Text, joined, number, phrase
from instruments.models import Kind
from metrology.chain import Measurement
from metrology.chain.links import combined_u
from metrology.limits import inside
from metrology.procedures.dlvn_303 import plan, worksheet
from metrology.procedures.dlvn_303.evaluation import FEWEST_ROUNDS

INSPECTED = {
    "bulb": _("The bulb is smooth and clean, with no flaw, bubble or foreign matter."),
    "stem": _("The stem is clear and smooth, with no scratch, crack or bubble that hinders reading."),
    "capillary": _("The capillary is straight and even; the column is unbroken and does not cling."),
    "scale": _("The marks are even and square to the capillary; marks and numbers are clear and permanent."),
    "scale_plate": _("An enclosed scale is firmly fixed, and cannot move against the capillary."),
    "markings": _("It bears °C, the maker's name or mark, and a serial number."),
}
# The scope follows from the figures, so nobody is asked to confirm it.
CONFIRMATIONS = {key: text for key, text in worksheet.CONFIRMATIONS.items() if key != "scope"}
_SCALE = ("scale_min", "scale_max", "division")


def _is_on_scale(inputs: Inputs, t: float) -> bool:
    """In a bath run, a thermometer sits out the points that its scale does not reach."""
    scale = inputs.numbers("thermometer", *_SCALE)
    on_main_scale = inside(t, scale.get("scale_min", t), scale.get("scale_max", t))
    return on_main_scale or (t == 0 and inputs.text("thermometer.zero_mark") == "yes")


def own_points(inputs: Inputs) -> dict[int, float]:
    taken = blocks.planned(inputs).items()
    return {row: t for row, t in taken if _is_on_scale(inputs, t) and inputs.text(f"plan.skipped.{row}") != "yes"}


def _set_up(inputs: Inputs) -> Step:
    liquids = {"mercury": _("Mercury"), "mercury-thallium": _("Mercury-thallium")}
    thermometer = [
        setting("thermometer.scale_min", _("Scale from"), unit="°C", required=True),
        setting("thermometer.scale_max", _("Scale to"), unit="°C", required=True),
        setting("thermometer.division", _("Division"), unit="°C", least=0.001, required=True),
        setting(
            "thermometer.reading_fraction", _("Fraction of a division that can be read"), above=0, most=1, required=True
        ),
        setting("thermometer.liquid", _("Liquid"), liquids, required=True),
        setting("thermometer.zero_mark", _("Auxiliary 0 °C mark"), YES_NO),
        setting("thermometer.permitted_error", _("Permitted error, if not by Phụ lục 3"), unit="°C", above=0),
    ]
    standards = [
        *blocks.reference_fields(),
        routes.readout_field(required=blocks.reads_ohms(inputs)),
        *routes.bridge_fields(shared=True),
        standard("bath", _("Bath"), Kind.BATH),
    ]
    return Step(
        "set-up",
        _("Set-up"),
        [*blocks.conditions(inputs), Block(_("Thermometer"), thermometer), Block(_("Standards"), standards)],
    )


def _plan() -> Step:
    columns = [
        *blocks.plan_columns(_("Bath, if not the usual one"), Kind.BATH),
        Field("plan.skipped", _("This thermometer sits it out"), "choice", choices={"yes": _("Yes")}),
    ]
    recheck = [
        setting("recheck.nominal", _("Point"), unit="°C", shared=True, required=True),
        Field("standing_hours", _("Stood upright beforehand"), unit="h", least=0, required=True, alike=True),
    ]
    points = Block(_("Points, in the order of measurement"), columns=columns, rows=6, help=blocks.PLAN_HELP)
    return Step(
        "plan", _("Plan"), [points, Block(_("Closing recheck"), recheck[:1]), Block(_("Preparation"), recheck[1:])]
    )


def _point(inputs: Inputs, slug: str, title: Text, path: str, takes_part: bool) -> Step:
    columns = [
        blocks.reference_column(f"{path}.reference", inputs),
        *([Field(f"{path}.readings", _("Thermometer under test"), unit="°C")] if takes_part else []),
        blocks.reference_column(f"{path}.closing", inputs, _("Reference again")),
    ]
    grid = Block(_("Rounds"), columns=columns, rows=FEWEST_ROUNDS, holds_readings=True, across=True, joint=True)
    return Step(slug, title, [grid], path)


def steps(inputs: Inputs) -> list[Step]:
    own, recheck = own_points(inputs), inputs.number("recheck.nominal")
    aids = [
        Field(
            "settling_minutes",
            _("The bath was steady before reading for"),
            unit="min",
            least=0,
            shared=True,
            required=True,
        ),
        Field("magnification", _("Magnification of the reading glass"), unit="×", above=0, shared=True, required=True),
    ]
    recheck_title = joined(" ", _("Closing recheck"), "" if recheck is None else joined(" ", recheck, "°C"))
    return [
        _set_up(inputs),
        Step("inspection", _("Inspection"), [blocks.inspection("§7.1", INSPECTED)]),
        _plan(),
        *(
            _point(inputs, f"point-{row + 1}", blocks.point_title(t), f"points.{row}", row in own)
            for row, t in blocks.planned(inputs).items()
        ),
        _point(inputs, "recheck", recheck_title, "recheck", True),
        blocks.confirmations(CONFIRMATIONS, Block(_("Reading the scale"), aids, waiver="reading")),
    ]


def offers(step: Step, work: Work) -> list[Offer]:
    inputs = work.inputs
    scale = inputs.numbers("thermometer", *_SCALE)
    proposal = plan.propose(**scale) if step.slug == "plan" and len(scale) == len(_SCALE) else None
    if not proposal or any(key.startswith("points.") for key in inputs.entries):
        return []
    points, recheck = proposal
    if inputs.text("thermometer.zero_mark") == "yes" and 0 not in points:
        points, recheck = [0.0, *points], 0.0
    if points == list(blocks.planned(inputs).values()):
        return []
    changes = {f"plan.nominal.{row}": "" for row in inputs.rows("plan.nominal")}
    changes |= {f"plan.nominal.{row}": number(t) for row, t in enumerate(points)} | {"recheck.nominal": number(recheck)}
    return [Offer(phrase("Use the proposed plan: %(points)s °C", points=joined("; ", *points)), changes)]


def _visit(inputs: Inputs, at: str, path: str, t: float, bath: str) -> tuple[dict[str, Any], Measurement]:
    """A point of the worksheet, and the reference's measurement there."""
    inputs.places |= {at: path, f"{at}.bath": bath}
    readings = inputs.series(f"{path}.reference", f"{path}.closing")
    reference = inputs.chain.measure(routes.of_reference(inputs), readings, t)
    point = {
        "nominal": t,
        "bath": inputs.chain.medium(bath, reference.place),
        "reference_correction": reference.correction,
        "reference": reference.readings,
        "readings": inputs.series(f"{path}.readings"),
    }
    return point, reference


def _reference(inputs: Inputs, measurements: list[Measurement]) -> dict[str, Any] | None:
    """u_ch2 at its largest. A sensor is a thermometer only together with its readout, so u_ch2 holds both."""
    reference = inputs.chain.take_largest(REFERENCE, "calibration")
    if not reference or reference["U"] is None or routes.READOUT not in inputs.standards or not measurements:
        return reference
    largest = 0.0
    sources: dict[str, None] = {}
    for measurement in measurements:
        terms = [term for term in measurement.terms if term.key != REFERENCE or term.part == "calibration"]
        largest = max(largest, combined_u(inputs.chain.take(terms)))
        sources |= {term.source: None for term in terms if term.part == "calibration"}
    return {"U": 2 * largest, "k": 2.0, "source": "; ".join(sources)[:300]}


def build(inputs: Inputs) -> dict[str, Any]:
    thermometer = inputs.numbers("thermometer", *_SCALE, "reading_fraction", "permitted_error")
    if thermometer.get("scale_min", -300) >= thermometer.get("scale_max", 1e15):
        inputs.errors["thermometer.scale_max"] = _("The end of the range must lie above its start.")
        del thermometer["scale_max"]
    own, recheck = own_points(inputs), inputs.number("recheck.nominal")
    inputs.places |= {"points": "plan.nominal", "reference": REFERENCE}
    blocks.set_aside_unused_baths(inputs, own)
    visits = [
        _visit(inputs, f"points.{index}", f"points.{row}", t, blocks.medium_key(inputs, row))
        for index, (row, t) in enumerate(own.items())
    ]
    points, closing = [point for point, _measurement in visits], None
    if recheck is not None:
        bath = next((blocks.medium_key(inputs, row) for row, t in own.items() if t == recheck), "standard.bath")
        closing, _measurement = _visit(inputs, "recheck", "recheck", recheck, bath)
    reference = _reference(inputs, [measurement for _point, measurement in visits])
    sheet = blocks.common_part(inputs, INSPECTED, CONFIRMATIONS)
    if not plan.in_scope(list(own.values()), thermometer.get("division", 0.0)):
        sheet["confirmations"]["scope"] = False
    return sheet | {
        "thermometer": {"liquid": inputs.text("thermometer.liquid") or None, **thermometer},
        "reference": reference and reference | {"characteristics": blocks.reference_curves(inputs)},
        **{key: inputs.number(key) for key in ("standing_hours", "settling_minutes", "magnification")},
        "points": points,
        "recheck": closing,
    }
