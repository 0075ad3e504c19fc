"""Makes `backup-1-faults.zip`: a small laboratory in which release 0.1.0 got figures wrong. All of it is fictitious.

It runs under that release, not under this one. In an empty folder:

    git -C REPOSITORY archive 545cd2b | tar -x
    python -m venv .venv && .venv/bin/pip install -e .
    export LABSITE_DATA_DIR=data
    .venv/bin/labsite migrate
    .venv/bin/labsite shell -c "import runpy; runpy.run_path('REPOSITORY/tests/formats/make_backup_1_faults.py')"
    .venv/bin/labsite backup backup-1-faults.zip

Each instrument's serial number says what its session shows. The PDFs are left owed, which keeps the file small.
"""

from datetime import timedelta

from calibrations.entry.assessment import Assessment
from calibrations.procedures.blocks import checklist_offers
from calibrations.services import entries, sessions
from certificates.services import issuing
from common import clock
from common.version import VERSION
from instruments.models import Receipt, Standard, StandardCertificate
from instruments.services import standards
from metrology import its90
from operations.sample import laboratory, readings
from operations.sample.bench import Bench

assert VERSION == "0.1.0"
START = clock.now() - timedelta(days=40)
CHECKS = ("insulation", "ageing", "immersion", "hot_insulation", "hysteresis", "bath_log")
CHECKS_OF_A_SENSOR = ("asymmetry", "thermal_emf", "self_heating")
SPRT = {"R_TPW": 25.41, "a": -1.3e-4, "b": -2.1e-5}


def on_day(day):
    return clock.set_to(START + timedelta(days=day))


def standard(kind, serial, facts, *yearly):
    """A standard with a certificate for each year, the last of them 100 days before the work began."""
    saved = standards.save_standard(manager, Standard(kind=kind, name=serial, serial=serial, **facts))
    for years_ago, figures in enumerate(reversed(yearly)):
        day = START.date() - timedelta(days=100 + 365 * years_ago)
        dates = {"calibrated_on": day, "valid_until": day + timedelta(days=365)}
        certificate = StandardCertificate(standard=saved, issuer="Example Institute", number=f"X-{day}", **dates)
        for name, value in figures.items():
            setattr(certificate, name, value)
        standards.save_certificate(manager, certificate)
    sample.standards[serial] = saved


def thermometer(serial, maker_drift, U, *tables):
    standard("thermometer", serial, {"maker_drift": maker_drift}, *({"U": U, "corrections": rows} for rows in tables))


def sensor(serial, model, coefficients, low, high):
    curve = {"model": model, "coefficients": coefficients, "low": low, "high": high}
    standard("thermometer", serial, {"maker_drift": 0.001}, {"U": 0.002, "curves": [curve]})


def draft(serial, procedure, typed, owner="customer", instrument=None, run_with=None, **roles):
    instrument = instrument or sample.instrument(owner, procedure, "Thermometer", "M-1", serial)
    receipt = Receipt(condition="Intact", received_on=clock.today() - timedelta(days=2))
    session = sessions.receive(technician, instrument, receipt, procedure, run_with)
    entries.save_all(technician, session, typed)
    assessment = Assessment(session)
    changes = {}
    for step in assessment.layout.steps:
        for offer in checklist_offers(step, assessment.inputs):
            changes |= offer.changes
    for role, chosen in ({"bath": "BATH-1", "meter": "OHM-1", "readout": None} | roles).items():
        if f"standard.{role}" in assessment.layout.places and not run_with:
            changes[f"standard.{role}"] = str(sample.standards[chosen].pk) if chosen else ""
    entries.save_all(technician, session, changes)
    return session


def comparison(nominals, reference, indication, checks, **more):
    """DKD-R 5-1 with every side check waived. `reference` and `indication` give the reading at a nominal point."""
    typed = readings.ROOM | readings.column("plan.nominal", nominals, 0) | {"target_uncertainty": "0,2"}
    typed |= {f"waived.{check}": "Not needed here" for check in checks}
    for row, t in enumerate(nominals):
        typed |= readings.column(f"points.{row}.reference", [reference(t)] * 10, 5)
        typed |= readings.column(f"points.{row}.indication", [indication(t)] * 10, 4)
    return typed | more


def pt100(t):
    return 100.01 * (1 + 3.9083e-3 * t - 5.775e-7 * t * t)


def resistance(nominals=(0, 100, 200), reference=lambda t: t, **more):
    return comparison(nominals, reference, pt100, CHECKS + CHECKS_OF_A_SENSOR, **more)


def display(nominals=(0, 100, 200), reference=lambda t: t, error=0.05, **more):
    settings = {"output": "temperature", "resolution": "0,001"}
    return comparison(nominals, reference, lambda t: t + error, CHECKS, **settings, **more)


def glass(error_at_top=0.04):
    marks = (0, 10, 20, 30, 40, 50)
    return readings.glass_reference(bench.random, marks) | readings.glass(bench.random, marks, error_at_top)


def blackbody(serial, error, radiation_error=0.0):
    """The indicator shows ohms, and reads 0.04 K too high."""
    typed = readings.blackbody(bench.random, f"STAMP-{serial}") | {"reference_in": "ohm"}
    for index, t in enumerate((35.5, 37.0, 41.5)):
        ohms = SPRT["R_TPW"] * its90.ratio(t + 0.04, (SPRT["a"], SPRT["b"]))[0]
        typed |= readings.column(f"points.{index}.reference", [ohms] * 10, 6)
        typed |= readings.column(f"points.{index}.readings", [t + error] * 10, 2)
        typed |= readings.column(f"points.{index}.radiation", [t + radiation_error] * 3, 2)
    return draft(serial, "dlvn-244", typed, reference="BARE-SPRT", indicator="IND-HIGH")


with on_day(0):
    sample = laboratory.found("http://127.0.0.1:8000", "correct-horse-302", clock.today() + timedelta(days=3650))
    laboratory.certify_standards(sample, 0)
    bench, manager, technician = Bench(sample), sample.users["manager"], sample.users["technician"]
    thermometer("SOUND", 0.003, 0.008, [[-50, 0.006], [300, 0.006]])
    thermometer(
        "STEADY-HISTORY",
        0.036,
        0.01,
        *([[-20 + shift, 0.0], [100 - shift, 0.012], [220 - shift, 0.024]] for shift in (0.02, -0.01, 0.01)),
    )
    thermometer(
        "DRIFTS-WHEN-HOT",
        0.01,
        0.01,
        [[0, 0.0], [100, 0.0], [200, 0.0]],
        [[0, 0.001], [100, -0.02], [200, -0.06]],
        [[0, 0.001], [100, -0.03], [200, -0.1]],
    )
    thermometer("STEEP-TABLE", 0.003, 0.008, [[-10, 0.3], [0.4, -0.4], [100.4, -0.4], [110, 0.3]])
    sensor("BARE-SPRT", "its-90", SPRT, -1, 420)
    sensor("B-WITHOUT-MINUS", "callendar-van-dusen", {"R0": 100.01, "A": 3.9083e-3, "B": 5.775e-7}, 0, 300)
    sensor("SUBRANGE-UNNAMED", "its-90", SPRT, -189.3442, 0.01)
    standard("indicator", "IND-HIGH", {"maker_drift": 0.002}, {"U": 0.004, "corrections": [[-10, -0.04], [60, -0.04]]})
    standard("bath", "COLD-BATH", {"low": -200, "high": 0}, {"stability": 0.003, "uniformity": 0.004})
    standard("furnace", "BLOCK", {"low": -30, "high": 400}, {"stability": 0.02, "uniformity": 0.07})
    standard("ohmmeter", "OHM-HIGH", {"maker_drift": 0.001}, {"U": 0.001, "corrections": [[10, -0.05], [400, -0.05]]})
    own = sample.instrument("own", "dkd-r-5-1", "Working standard", "M-1", "IN-HOUSE")
    working = Standard(kind="thermometer", name=own.name, serial=own.serial, maker_drift=0.003, instrument=own)
    sample.standards["IN-HOUSE"] = standards.save_standard(manager, working)

DKD = "dkd-r-5-1"
with on_day(5):
    aged = resistance(**{"ageing.temperature": "210", "ageing.hours": "10"})
    aged |= {"waived.ageing": "", "ageing.ice_point.0": "100,0620", "ageing.ice_point.1": "100,0600"}
    cold = display((-180, -120, -80), lambda t: SPRT["R_TPW"] * its90.ratio(t, (SPRT["a"], SPRT["b"]))[0])
    tolerance = {
        "conformity.tolerance_class": "stated",
        "conformity.tolerance": "0,08",
        "conformity.rule": "guard-band",
    }
    approved = [
        draft("SOUND-GLASS", "dlvn-303", glass(), reference="SOUND"),
        draft("SOUND-FAIL", "dlvn-303", glass(0.9), reference="SOUND"),
        draft("SOUND-PT100", DKD, resistance(), "customer2", reference="SOUND"),
        draft("HIDDEN-DRIFT", DKD, resistance(), reference="STEADY-HISTORY"),
        draft("NO-LONGER-CONFORMS", DKD, display(**tolerance), "customer2", reference="STEADY-HISTORY"),
        draft("DRIFT-BY-PLACE", DKD, resistance(), "customer2", reference="DRIFTS-WHEN-HOT"),
        draft("TABLE-BY-READING", DKD, display((0, 50, 100), lambda t: t + 0.4), reference="STEEP-TABLE"),
        draft("NO-READOUT", "dlvn-303", glass(), reference="BARE-SPRT"),
        draft(
            "NOT-PLATINUM",
            DKD,
            display((0, 10, 30), pt100, reference_in="ohm"),
            reference="B-WITHOUT-MINUS",
            readout="OHM-1",
        ),
        draft(
            "NO-SUBRANGE",
            DKD,
            cold | {"reference_in": "ohm"},
            reference="SUBRANGE-UNNAMED",
            readout="OHM-1",
            bath="COLD-BATH",
        ),
        draft(
            "CURVE",
            DKD,
            resistance((0, 40, 80, 120, 160, 200), curve="callendar-van-dusen"),
            reference="SOUND",
            bath="BLOCK",
        ),
        draft("ICE-POINT", DKD, aged, reference="SOUND", meter="OHM-HIGH"),
        blackbody("WRONGLY-FAILED", 0.0),
        blackbody("WRONGLY-PASSED", 0.04, 0.04),
        draft("IN-HOUSE", DKD, display((-10, 30, 70)), instrument=own, reference="STEADY-HISTORY"),
    ]
with on_day(7):
    for session in approved:
        bench.finish(session)
with on_day(12):
    bench.finish(draft("ON-IN-HOUSE", DKD, display((0, 30, 60)), "customer2", reference="IN-HOUSE"))
    amended = bench.finish(draft("BEING-AMENDED", DKD, resistance(), reference="STEADY-HISTORY"))
with on_day(20):
    issuing.amend(technician, amended.certificate, "The customer's address was wrong")
    draft("DRAFT", DKD, resistance(), reference="DRIFTS-WHEN-HOT")
    first = draft("RUN-1", "dlvn-303", glass(), reference="SOUND")
    second = readings.glass(bench.random, (0, 10, 20, 30, 40, 50), -0.05)
    draft("RUN-2", "dlvn-303", second, "customer2", run_with=first)
    bench.submit(draft("SUBMITTED-AFFECTED", DKD, resistance(), reference="STEADY-HISTORY"))
    bench.submit(draft("SUBMITTED-SOUND", "dlvn-303", glass(), reference="SOUND"))
    sessions.submit(technician, draft("SUBMITTED-UNCOMPUTED", "dlvn-303", glass(), reference="SOUND"))
