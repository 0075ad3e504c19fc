"""The truth lies within ±U. LABSITE_VIRTUAL_RUNS=2000 makes the full count, and pytest's -s prints the shares."""

import os

import pytest

from metrology.chain import Chain
from metrology.chain.ledger import Ledger
from tests.virtual import physics
from tests.virtual.set_ups import SHORT, SOUND
from tests.virtual.shares import FULL_COUNT, LEAST_SHARE, drawn, least_share, tally

RUNS = int(os.environ.get("LABSITE_VIRTUAL_RUNS", 30))
CONTROL_RUNS = 2  # a wrong correction is so many U that every run shows it
NARROWEST_SPREAD = 0.45  # below this, U would hold the truth only by being padded
MOST_WARNED_IN_302 = 0.2  # its warning goes by each run's own terms, and even good cells stand near the limit


def test_the_laboratorys_own_physics_gives_the_published_values():
    """W_r is from table 1 of ITS-90, the ohms from the table of IEC 60751."""
    published = {"Hg": 0.84414211, "TPW": 1.0, "Ga": 1.11813889, "Sn": 1.89279768, "Zn": 2.56891730}
    for point, ratio in published.items():
        assert physics.reference_ratio(physics.FIXED_POINTS[point]) == pytest.approx(ratio, abs=1e-8)
    standard = physics.Pt100(100, 3.9083e-3, -5.775e-7, -4.183e-12)
    assert [standard.ohms(t) for t in (-200, 100, 400)] == pytest.approx([18.52, 138.51, 247.09], abs=0.005)


@pytest.mark.parametrize("name", SOUND)
def test_the_truth_lies_within_U_at_every_place_with_no_needless_warning(name):
    found = tally(name, RUNS)
    print(f"\n{name}: {found}")
    assert found.worst[0] >= least_share(RUNS)
    assert found.share >= (LEAST_SHARE if RUNS >= FULL_COUNT else least_share(RUNS))
    assert found.spread > NARROWEST_SPREAD
    assert found.warned <= (MOST_WARNED_IN_302 * RUNS if name.startswith("302") else 0)


@pytest.mark.parametrize("name", SHORT)
def test_a_printed_budget_that_falls_short_is_warned_of(name):
    found = tally(name, RUNS if RUNS >= FULL_COUNT else 8)
    print(f"\n{name}: {found}")
    assert found.warned >= LEAST_SHARE * found.runs


def _serving_tables(name):
    """The keys of a set-up's standards whose table of corrections must be applied."""
    run = drawn(name, 0)
    keys = [key for key, standard in run.standards.items() if "corrections" in standard.certificate]
    if run.entries.get("readout_holds_coefficients") == "yes":
        keys.remove("standard.reference")
    return keys


@pytest.mark.parametrize("factor", [-1, 0], ids=["reversed", "dropped"])
@pytest.mark.parametrize("name", SOUND)
def test_control_any_one_correction_reversed_or_dropped_loses_the_truth(name, factor):
    keys = _serving_tables(name)
    assert keys
    for key in keys:

        def spoil(run, key=key):
            certificate = run.standards[key].certificate
            certificate["corrections"] = [[at, factor * value] for at, value in certificate["corrections"]]

        assert tally(name, CONTROL_RUNS, spoil).worst[0] == 0, key


@pytest.mark.parametrize("name", ["302 ratios", "303 table", "dkd bridge ratios"])
def test_control_a_chain_that_subtracts_its_corrections_loses_the_truth(name, monkeypatch):
    """Not ĐLVN 244: with both corrections reversed its two thermometers disagree, and u_B6 grows to match."""
    added = Ledger.correction
    monkeypatch.setattr(Ledger, "correction", lambda *args, **more: -added(*args, **more))
    assert tally(name, CONTROL_RUNS).worst[0] == 0


@pytest.mark.parametrize("name", ["302 ohms by a held value", "dkd held value", "dkd bridge ratios"])
def test_control_a_resistor_taken_at_its_nominal_value_loses_the_truth(name):
    def spoil(run):
        resistor = run.standards["standard.resistor"]
        resistor.certificate["value"] = resistor.facts["nominal"]

    assert tally(name, CONTROL_RUNS, spoil).worst[0] == 0


def test_control_a_budget_that_forgets_the_block_falls_below_the_bound(monkeypatch):
    medium = Chain.medium

    def without_its_unevenness(*args):
        return medium(*args) | {"axial": 0.0, "radial": 0.0, "loading": 0.0}

    monkeypatch.setattr(Chain, "medium", without_its_unevenness)
    assert tally("dkd ohmmeter, dry block", 30).worst[0] < least_share(30)
