"""An assessor works U out again from the text of each Biên bản's PDF, with none of the product's arithmetic.

The formulas are those of ĐLVN 302 Phụ lục 2, ĐLVN 303 Phụ lục 2, ĐLVN 244 §8 and DKD-R 5-1 Annex A.
"""

import os
import re
from dataclasses import replace
from math import hypot, sqrt
from pathlib import Path
from statistics import fmean

import pytest

from calibrations.entry.frozen import approved_work
from calibrations.procedures import exhibits
from certificates.documents.facts import with_dates
from certificates.documents.printing import html_of
from certificates.models import stored_document
from common import jobs
from common.models import Job
from metrology.chain import Source
from tests.documents import in_order, run_on

NUMBER = r"(-?\d+(?:\.\d+)?(?:[eE]-?\d+)?)"
LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
ROOT_3 = sqrt(3)
# Each input is printed to three digits or more, which leaves U right to this share.
PRINTED = 0.004
U_OF, DRIFT, RESOLUTION = "ĐKĐBĐ mở rộng U", "Độ trôi ±", "Độ phân giải"
STABILITY, UNIFORMITY = "Độ ổn định ±", "Độ đồng đều ±"
PT100 = {"R0": 100.02, "A": 3.9083e-3, "B": -5.775e-7}


class Paper:
    """The text of a record, cell by cell, with decimal points."""

    def __init__(self, session):
        jobs.run(Job.objects.get(kind="record", target=session.pk).pk)
        pdf = stored_document(session.pk, "record").data
        if folder := os.environ.get("LABSITE_PICTURES"):
            Path(folder, f"record-{session.procedure}-{session.instrument.serial}.pdf").write_bytes(pdf)
        text = " ".join(run_on(pdf, "pdftotext", "-raw", "{}", "-").decode().split())
        self.text = re.sub(r"(?<=\d),(?=\d)", ".", text).replace("−", "-")
        self.text = re.sub(r" × 10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)", lambda power: "e" + power[1].translate(LOWERED), self.text)

    def after(self, words):
        assert words in self.text
        return self.text[self.text.index(words) :]

    def numbers(self, pattern, after=""):
        """The first match of a pattern in which # stands for a number."""
        found = re.search(pattern.replace("#", NUMBER), self.after(after))
        assert found, pattern
        return [float(number) for number in found.groups()]

    def number(self, pattern, after=""):
        return self.numbers(pattern, after)[0]

    def series(self, label):
        """(mean as read, s/√n) of each of the series with this label."""
        pattern = rf"°C {label} (\d+) # (?:°C|Ω/Ω|Ω)(?: # (?:°C|Ω))? # (?:K|Ω)".replace("#", NUMBER)
        rows = re.findall(pattern, self.after("Means and standard deviations"))
        return [(float(mean), float(s) / sqrt(int(n))) for n, mean, _converted, s in rows]

    def of_standard(self, serial, name, at=None):
        """A standard's figure, over its k if it has one: the one taken nearest to `at`, else the largest."""
        rows = self.after("Figures taken from the standards").split("Uncertainty budget")[0]
        of_it = rows[rows.index(f"{serial} ") :]
        value = r"#(?: [KΩ])?(?: \(#(?:… ?#)? (?:°C|Ω)\))?".replace("#", NUMBER)
        found = re.search(rf"{name}(?:, k = {NUMBER})? ((?:{value}(?:; )?)+)", of_it)
        assert found, (serial, name)
        values = []
        for figure, first, last in re.findall(value, found[2]):
            low, high = float(first or "-inf"), float(last or first or "inf")
            distance = 0 if at is None else max(low - at, at - high, 0)
            values.append((-distance, float(figure)))
        return max(values)[1] / float(found[1] or 1)

    def of_meter(self, serial, R):
        """The u of an ohmmeter, in ohms."""
        rectangles = self.of_standard(serial, DRIFT, R), self.of_standard(serial, RESOLUTION) / 2
        return hypot(self.of_standard(serial, U_OF, R), hypot(*rectangles) / ROOT_3)

    def subtotal(self, symbol):
        return self.number(rf"u ?{symbol} ĐKĐBĐ.*?\) #", "Uncertainty budget")


def add_a_bare_sensor(lab):
    curve = {"model": "callendar-van-dusen", "coefficients": PT100, "low": 0, "high": 200}
    return lab.add_standard("thermometer", "PRT-9", {"maker_drift": 0.004}, U=0.009, k=2.2, curves=[curve])


def as_resistances(typed, per_reading=1.0):
    """The reference's readings in °C, as the bare sensor would give them."""
    changed = {}
    for key, text in typed.items():
        if re.search(r"\.(reference|closing)\.\d", key):
            t = float(text.replace(",", "."))
            changed[key] = f"{PT100['R0'] * (1 + PT100['A'] * t + PT100['B'] * t * t) / per_reading:.7f}"
    return changed


def test_a_blackbodys_U_and_its_readings_as_read(lab):
    session = lab.issued("dlvn-244").session
    paper, result = Paper(session), session.submission.outcome.result
    standards = paper.series("Nhiệt kế chuẩn") + paper.series("Nhiệt kế bức xạ(?: chuẩn)?")
    source = paper.series("Nguồn(?: vật đen)?")
    assert (len(standards), len(source)) == (6, 3)
    u_A = hypot(*(u for _mean, u in standards + source)) / ROOT_3
    rows = [paper.numbers(rf"{t} # # # # # #", "(3)-(2a)") for t in ("35.5", "37.0", "41.5")]
    largest_gap = paper.number("Δmax = # K")
    assert largest_gap == pytest.approx(max(abs(row[4] - row[1]) for row in rows), abs=0.001)
    serials = ("REF-1", "RAD-1", "IND-1")
    half_widths = [paper.of_standard(serial, DRIFT) for serial in serials]
    half_widths += [*paper.numbers("δs = # K; .*?δu = # K"), largest_gap / 2, paper.number(" r = # K") / 2]
    u_B = hypot(*(paper.of_standard(serial, U_OF) for serial in serials), hypot(*half_widths) / ROOT_3)
    assert 2 * hypot(u_A, u_B) == pytest.approx(result["budgets"][0]["U"], rel=PRINTED)
    assert [paper.subtotal("A"), paper.subtotal("B")] == pytest.approx([u_A, u_B], rel=2 * PRINTED)
    for index, serial in enumerate(serials, 1):
        U, k = paper.numbers(f"U{index} = # K; k{index} = #")
        beside_the_formulas = [U / k, paper.number(f"d{index} = # K")]
        assert beside_the_formulas == pytest.approx([paper.of_standard(serial, name) for name in (U_OF, DRIFT)])

    typed = [float(session.entries[f"points.2.reference.{row}"].replace(",", ".")) for row in range(10)]
    as_read, corrected = rows[2][:2]
    assert as_read == pytest.approx(fmean(typed), abs=0.000051) and abs(corrected - as_read) > 0.001
    assert in_order(paper.after("Inspection and confirmations"), "35 °C", "Đạt", "(§6.3)", "Có")


@pytest.mark.parametrize("through_an_ohmmeter", [False, True])
def test_a_glass_thermometers_U(lab, through_an_ohmmeter):
    session = lab.draft("dlvn-303")
    if through_an_ohmmeter:
        chosen = {"standard.reference": add_a_bare_sensor(lab), "standard.readout": lab.standards["OHM-1"]}
        lab.enter(session, {"reference_in": "ohm"} | {key: str(standard.pk) for key, standard in chosen.items()})
        session.refresh_from_db()
        lab.enter(session, as_resistances(session.entries), "Read in ohms")
        lab.enter(session, {"justification.standard-unfit": "Agreed with the customer"})
    paper = Paper(lab.finish(session))
    reference, glass = paper.series("Nhiệt kế chuẩn")[:6], paper.series("Nhiệt kế cần hiệu chuẩn")[:6]
    if through_an_ohmmeter:
        slopes = [paper.numbers(f" {t} # #", "Sensitivity of the reference") for t in range(0, 60, 10)]
        of_readout = max(paper.of_meter("OHM-1", R) / slope for R, slope in slopes)
        u_ch2 = hypot(paper.of_standard("PRT-9", U_OF), of_readout)
    elif "IND-1" in paper.text:
        u_ch2 = hypot(paper.of_standard("REF-1", U_OF), paper.of_meter("IND-1", None))
    else:
        u_ch2 = paper.of_standard("REF-1", U_OF)
    bath = hypot(paper.of_standard("BATH-1", STABILITY), paper.of_standard("BATH-1", UNIFORMITY))
    U, k = paper.numbers("U = # K; k = #")
    assert [U / k, hypot(*paper.numbers("δs = # K; .*?δu = # K"))] == pytest.approx([u_ch2, bath], rel=PRINTED)
    u_ch = hypot(*(u for _mean, u in reference), u_ch2, bath / ROOT_3)
    first, again = paper.numbers("E1 = # K; E2 = # K")
    fraction, division = paper.numbers("f = #; d = # K")
    u_bk = hypot(*(u for _mean, u in glass), (again - first) / ROOT_3, fraction * division / ROOT_3)
    assert 2 * hypot(u_ch, u_bk) == pytest.approx(session.submission.outcome.result["budgets"][0]["U"], rel=PRINTED)
    assert [paper.subtotal("ch"), paper.subtotal("bk")] == pytest.approx([u_ch, u_bk], rel=2 * PRINTED)


def test_an_sprts_U_at_each_fixed_point(lab):
    session = lab.issued("dlvn-302").session
    paper, title = Paper(session), "Inputs at each fixed point"

    def series(name):
        """n, mean and s at 1 mA, then at 1.414 mA."""
        summary = r".*?n = #; R ?tb = # Ω; s = # Ω"
        return paper.numbers(rf"{name} R \(0 mA\){summary}{summary}")

    def row(unit_and_before):
        return dict(zip(measured, paper.numbers(f"{unit_and_before} # # # # #", title), strict=True))

    measured = {"Zn": "FPZn", "Sn": "FPSn", "Ga": "MPGa", "Hg": "TPHg", "TPW": "TPW5"}
    assert " ".join(measured.values()) in paper.after(title)
    at = {point: series(name) for point, name in [*measured.items(), ("TPW0", "TPW0")]}
    c, depth, gradient = row("Ω/K"), row(" m"), row("mK/m")
    zero_current = {point: 2 * figures[1] - figures[4] for point, figures in at.items()}
    u_bk1 = hypot(*(at[point][2] / c[point] / sqrt(at[point][0]) for point in measured))
    u_bk5 = (zero_current["TPW0"] - zero_current["TPW"]) / (2 * ROOT_3 * c["TPW"])
    bath = hypot(paper.of_standard("BATH-RS", STABILITY), paper.of_standard("BATH-RS", UNIFORMITY)) / ROOT_3
    relative = hypot(
        paper.of_standard("BRIDGE-1", U_OF), paper.of_standard("RS-25", U_OF), paper.number("α = #") * bath
    )
    budgets = {budget["name"]: budget["U"] for budget in session.submission.outcome.result["budgets"]}
    for point in measured:
        cell = paper.of_standard(f"CELL-{point}", U_OF), paper.of_standard(f"CELL-{point}", DRIFT) / ROOT_3
        u_ch = hypot(*cell, relative * paper.number("Rs = # Ω") / c[point])
        u_bk2 = 0 if point == "Hg" else paper.number("ΔGa = # mK") / 1000 / sqrt(2)
        u_bk3 = depth[point] * gradient[point] / 1000 / ROOT_3
        u_bk4 = (at[point][4] - at[point][1]) / c[point] / ROOT_3
        u_bk = hypot(u_bk1, u_bk2, u_bk3, u_bk4, u_bk5)
        assert 2 * hypot(u_ch, u_bk) == pytest.approx(budgets[point], rel=PRINTED)
        if point == "Zn":
            assert [paper.subtotal("ch"), paper.subtotal("bk")] == pytest.approx([1000 * u_ch, 1000 * u_bk], abs=0.002)


def test_a_pt100s_U_in_a_dry_block_against_a_bridges_ratios(lab):
    block = {"stability": 0.01, "axial_uniformity": 0.02, "radial_uniformity": 0.007, "loading": 0.012}
    chosen = {
        "reference": add_a_bare_sensor(lab),
        "readout": lab.add_standard("bridge", "BR-9", {"maker_drift": 8e-6}, U=2e-5),
        "resistor": lab.add_standard("resistor", "RS-9", {"nominal": 100, "maker_drift": 1e-5}, U=3e-5, value=100.0123),
        "bath": lab.add_standard("dry-block", "BLOCK-9", {}, **block),
    }
    term = {
        "name": "Gradient",
        "quantity": "reference",
        "distribution": "triangular",
        "width": "4",
        "sensitivity": "0,003",
    }
    session = lab.draft("dkd-r-5-1", {f"terms.{name}.0": text for name, text in term.items()})
    lab.enter(session, {"reference_in": "ratio"} | {f"standard.{role}": str(s.pk) for role, s in chosen.items()})
    session.refresh_from_db()
    lab.enter(session, as_resistances(session.entries, 100.0123), "Read as ratios")
    paper = Paper(lab.finish(session))

    ratio, u_reference = paper.series("Nhiệt kế chuẩn")[-1]
    R, u_indication = paper.series("Nhiệt kế")[-1]
    of_reference = ratio * paper.number("# Ω", "RS-9 · RS-9 Giá trị")
    slope = paper.number(r" 150 [\d.]+ #", "Sensitivity of the reference")
    relative = [paper.of_standard(serial, U_OF) for serial in ("BR-9", "RS-9")]
    relative += [paper.of_standard(serial, DRIFT) / ROOT_3 for serial in ("BR-9", "RS-9")]
    kelvins = paper.numbers("± # K.*?± # K.*?± # K.*?± # K", "BLOCK-9 · BLOCK-9 Độ")
    kelvins.append(paper.of_standard("PRT-9", DRIFT))
    width, gain = paper.numbers("Gradient .*? # #", "Further terms")
    u_t = hypot(
        u_reference,
        paper.of_standard("PRT-9", U_OF),
        hypot(*relative) * of_reference / slope,
        hypot(*kelvins) / ROOT_3,
        gain * width / sqrt(6),
    )
    c = paper.number(r"= Nhiệt độ.*? °C [\d.]+ K # Ω/K", "Point 150 °C Nguồn")
    c_at_zero = paper.number(r"= Nhiệt độ.*? °C [\d.]+ K # Ω/K")
    full, reduced = paper.numbers(r"\(§8.2\).*? # Ω.*? # Ω", "Other entries")
    forward, reverse = paper.numbers(r"\(§8.4.4\).*? # Ω.*? # Ω", "Other entries")
    I1, R1, I2, R2 = paper.numbers(r"\(§8.4.5\).*? # mA.*? # Ω.*? # mA.*? # Ω", "Other entries")
    insulation = 1e6 * paper.number(r"\(§8.4.6\).*? # MΩ", "Other entries")
    heating = (R2 - R1) * I1**2 / (I2**2 - I1**2) * (R / R1) * (c / c_at_zero)
    of_checks = hypot(full - reduced, (forward - reverse) / 2, heating, R**2 / insulation) / ROOT_3
    U = 2 * hypot(c * u_t, u_indication, paper.of_meter("OHM-1", R), of_checks)
    assert pytest.approx(session.submission.outcome.result["budgets"][-1]["U"], rel=PRINTED) == U

    # The bridge's terms are in ohms, the block's in kelvin, and a typed term with a sensitivity in its own unit.
    cells = (r"BR-9.*? [\d.]+ Ω [\d.]+ Ω/Ω", r"BLOCK-9.*? [\d.]+ K [\d.]+ Ω/K", r"1.63 \[x\] [\d.]+ Ω/\[x\]")
    assert all(re.search(pattern, paper.after("Point 150 °C Nguồn")) for pattern in cells)


def test_sources_are_merged_where_equal_and_a_record_opens_without_them(lab):
    session = lab.issued().session
    work = approved_work(session)
    values = ((100, 0.003), (0, 0.003), (50, 0.003), (150, 0.0061234567891234))
    sources = [Source("Bath · B", "Stability ±", t, "°C", value, "K", None, "C-7") for t, value in values]
    sources.append(Source("Bath · B", "Certified value", None, "Ω", 25.0000123, "Ω", None, ""))
    rows = exhibits.sources_table(replace(work, sources=sources)).rows
    assert [(row[0], " ".join(str(row[2]).split())) for row in rows] == [
        ("Bath · B", "0.003 K (0…100 °C); 0.006123 K (150 °C)"),
        ("", "25.0000123 Ω"),
    ]
    page = html_of("record", with_dates(session.snapshot.facts), replace(work, sources=[]))
    assert "Formula and inputs" in page and "Figures taken from the standards" not in page


@pytest.mark.parametrize("procedure", ["dlvn-244", "dlvn-302", "dkd-r-5-1"])
def test_work_that_stopped_at_the_inspection_has_a_record_without_a_budget(lab, procedure):
    session = lab.finish(lab.draft(procedure, {"inspection.markings": "fail"}))
    page = html_of("record", with_dates(session.snapshot.facts), approved_work(session))
    assert "Not satisfactory" in page and "Uncertainty budget" not in page
