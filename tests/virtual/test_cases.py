"""Worked cases of the chain, through the API: standards and entries made from known true values.

A case's session must give `result` and be fit to submit. With `stopped`, a standard's certificate must be refused, or
the session blocked by a message about a standard; with `or_stopped`, either will do.
"""

import json
from pathlib import Path

import pytest

from tests.virtual.client import RefusedError
from tests.virtual.sceptical_cases import CASES

FILES = sorted(Path(__file__).with_name("cases").glob("*.json"))
WORKED = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in FILES}


def _assert_agrees(expected, found):
    if isinstance(expected, dict) and "about" in expected:
        assert found == pytest.approx(expected["about"], rel=0, abs=expected["within"])
    elif isinstance(expected, dict):
        for key, value in expected.items():
            _assert_agrees(value, found[key])
    elif isinstance(expected, list):
        for pair in zip(expected, found, strict=True):
            _assert_agrees(*pair)
    else:
        assert found == expected


def _check(office, case):
    expected = case["expected"]
    may_stop = expected.get("stopped") or expected.get("or_stopped")
    records = {f"standard.{role}": record for role, record in case["standards"].items()}
    try:
        chosen = {key: office.add_standard(record) if record else "" for key, record in records.items()}
    except RefusedError as refusal:
        assert may_stop, refusal
        return
    result, blocks = office.work(case["procedure"], {}, case["entries"] | chosen)
    if may_stop and any("standard" in notice["key"] for notice in blocks):
        return
    assert not expected.get("stopped"), "nothing about its standards stops this session"
    assert not blocks
    _assert_agrees(expected.get("result", {}), result)
    if expected.get("curve_covers_points"):
        of_curve = {row["t"]: row["U_kelvin"] for row in result["curve"]["table"]}
        for point in result["points"]:
            assert of_curve[point["nominal"]] >= 0.999 * point["U_kelvin"]


@pytest.mark.parametrize("name", WORKED)
def test_a_worked_case(office, name):
    _check(office, WORKED[name])


@pytest.mark.thorough
@pytest.mark.parametrize("name", CASES)
def test_a_sceptical_case(office, name):
    _check(office, CASES[name])
