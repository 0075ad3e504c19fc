"""What counts as a changed document. Whole upgrades are tested in tests/operations/test_upgrade.py."""

from copy import deepcopy
from dataclasses import replace

import pytest
from django.utils import translation

from calibrations.entry.assessment import Assessment
from calibrations.recheck import Severity, changes, reasons, weigh
from common.wording import show


def two_copies(lab, procedure):
    old = Assessment(lab.draft(procedure)).work
    return old, replace(old, result=deepcopy(old.result), worksheet=deepcopy(old.worksheet))


def shown(old, new):
    return [[show(part) for part in change] for change in changes(old, new)]


@pytest.mark.parametrize("procedure", ["dlvn-244", "dlvn-302", "dlvn-303", "dkd-r-5-1"])
def test_new_keys_and_warnings_change_nothing(lab, procedure):
    old, new = two_copies(lab, procedure)
    new.result["added_later"] = 1.5
    new.result["findings"].append({"kind": "warning", "code": "new", "template": "Mind this.", "params": {}})
    assert (changes(old, new), reasons(old, new), weigh(old, new)) == ([], [], (Severity.NONE, 0.0))


def test_a_fits_last_digits_are_noise_but_its_fourth_is_not(lab):
    old, new = two_copies(lab, "dkd-r-5-1")
    new.result["points"][1]["value"] += 1e-9
    new.result["curve"]["coefficients"]["B"] *= 1 + 1e-7
    assert not changes(old, new)
    new.result["curve"]["coefficients"]["B"] *= 1.001
    ((what, _old, _new),) = shown(old, new)
    assert "B (1/K²)" in what and "calculation itself" in str(reasons(old, new)[0])


def test_a_long_table_is_summed_up_by_the_row_that_moves_most(lab):
    old, new = two_copies(lab, "dkd-r-5-1")
    for index, U in ((2, "0.50"), (4, "0.90"), (6, "0.70")):
        new.result["curve"]["table"][index]["reported"]["U_kelvin"] = U
    ((what, _old, now),) = shown(old, new)
    place = show(old.result["curve"]["table"][4]["t"])
    assert what.endswith(f"rows that differ: 3; most at {place} °C") and now == "0.90"


def test_a_figure_in_a_sentence_and_a_new_deviation_count(lab):
    old, new = two_copies(lab, "dlvn-244")
    new.result["reported"]["total_error"] = "0.049"
    new.result["findings"].append({"kind": "deviation", "code": "new", "template": "Too warm.", "params": {}})
    deviation, sentence = shown(old, new)
    assert deviation == ["Deviation: Too warm.", "No", "Yes"]
    assert sentence[1:] == [old.result["reported"]["total_error"], "0.049"]
    with translation.override("vi"):
        assert shown(old, new)[1][2] == "0,049"


def test_work_that_would_be_blocked_is_named_though_its_figures_stand(lab):
    old, new = two_copies(lab, "dlvn-303")
    new.problems = {"standard.readout": "It has no readout."}
    assert not changes(old, new) and weigh(old, new)[0] == Severity.BLOCKED
    assert [str(reason) for reason in reasons(old, new)] == ["It would be blocked today: It has no readout."]
