from datetime import timedelta

import pytest

from accounts.models import AuditEntry
from calibrations.models import Study
from calibrations.studies import start_study
from calibrations.tracing import chain_of, dependants_of
from common import clock, jobs
from instruments.models import Standard
from instruments.services import standards


@pytest.fixture
def chain(lab):
    """TPW cell → in-house SPRT → in-house glass thermometer → a customer's; and one that rests on none of them."""
    sprt = lab.standards["SPRT-1"]
    first = lab.issued("dlvn-302", instrument=sprt.instrument)
    second = lab.issued("dlvn-303", {"standard.reference": str(sprt.pk)}, owner="own")
    glass = standards.save_standard(
        lab.manager, Standard(kind="thermometer", name="Glass", serial="G", instrument=second.instrument)
    )
    third = lab.issued(
        "dlvn-303", {"standard.reference": str(glass.pk), "justification.standard-unfit": "A test of depth"}
    )
    lab.issued("dlvn-303", {"standard.reference": str(lab.reference.pk)})
    return [certificate.session for certificate in (first, second, third)]


def study(lab, **corrected):
    started = start_study(lab.manager, lab.standards["CELL-TPW"], clock.today(), clock.today(), corrected)
    jobs.run(jobs.Job.objects.get(kind="study", target=started.pk).pk)
    return Study.objects.get(pk=started.pk).findings


def test_both_ways_to_any_depth(lab, chain):
    cell, today = lab.standards["CELL-TPW"], clock.today()
    assert [found.session for found in dependants_of(cell, today, today)] == chain
    assert not dependants_of(cell, today - timedelta(days=9), today - timedelta(days=1))
    links = chain_of(chain[2].submission)
    for _level in range(2):
        (links,) = [link.rests_on for link in links if link.session]
    assert cell in [link.certificate.standard for link in links]


def test_a_warm_tpw_cell_moves_the_ice_point_of_all_below_and_changes_nothing(lab, chain):
    entries = AuditEntry.objects.count()
    findings = study(lab, offset=0.02)
    # The SPRT's R_TPW was 20 mK too high, so it read 20 mK low at 0 °C, and each error there was 20 mK too high.
    assert [(round(found["t"], 1), found["shift"]) for found in findings] == [(0, pytest.approx(-0.02, abs=0.001))] * 3
    assert AuditEntry.objects.count() == entries + 1
    assert all(found["shift"] == pytest.approx(0, abs=1e-9) for found in study(lab, offset=0.0))


def test_a_larger_U_shows_whose_verdict_would_turn(lab, chain):
    sprt, glass, _customers = study(lab, U=0.012)
    assert (sprt["before"]["verdict"], sprt["after"]["verdict"]) == ("pass", "fail")
    assert glass["after"]["U"] > glass["before"]["U"] and "standard-unfit" in glass["after"]["deviations"]


def studied(lab, sign_in, serial, **corrected):
    started = start_study(lab.manager, lab.standards[serial], clock.today(), clock.today(), corrected)
    jobs.run(jobs.Job.objects.get(kind="study", target=started.pk).pk)
    return sign_in(lab.manager).get(started.get_absolute_url()).text


def test_a_shift_is_judged_against_the_U_of_its_own_point(lab, sign_in):
    wide = {"terms.name.0": "Hot end", "terms.quantity.0": "reference", "terms.distribution.0": "normal"}
    wide |= {"terms.width.0": "0,1", "terms.point.0": "150"}
    lab.issued("dkd-r-5-1", wide | {"standard.reference": str(lab.reference.pk)})
    assert "Moves by more than its U" in studied(lab, sign_in, "REF-1", offset=0.04)


def test_a_figure_that_the_calculation_does_not_use_is_not_called_harmless(lab, sign_in):
    lab.issued("dlvn-302")
    assert "Moves by more than its U" in studied(lab, sign_in, "BRIDGE-1", offset=1e-4)
    assert "does not enter the calculation" in studied(lab, sign_in, "ROOM-1", offset=9)
