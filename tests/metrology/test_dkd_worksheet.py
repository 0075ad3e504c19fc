"""What DKD-R 5-1's worksheet refuses, and what it derives from the kind of output."""

import pydantic
import pytest

from metrology.procedures.dkd_r_5_1.worksheet import Worksheet


def worksheet(**given):
    return Worksheet.model_validate({"procedure": "dkd-r-5-1", **given})


def with_reference(**quantity):
    return {"points": [{"reference": quantity}]}


def with_term(distribution, **width):
    return with_reference(terms=[{"name": "x", "distribution": distribution, **width}])


def self_heating(second_current):
    return {"self_heating": {"current_1": 1, "value_1": 100, "current_2": second_current, "value_2": 100.002}}


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"points": [{"sensitivity": 0}]}, "must not be zero"),
        (with_term("normal", half_width=1), "a normal term takes U and k"),
        (with_term("rectangular", U=1), "a rectangular term takes half_width"),
        (with_reference(readings=[1, 2], n=2), "give either readings, or mean, u and n"),
        (self_heating(1), "the two currents must differ"),
        ({"curve": "its-90", "output": "current"}, "curve: its-90 describes a resistance; use polynomial"),
    ],
)
def test_a_refusal_names_its_cause(given, cause):
    with pytest.raises(pydantic.ValidationError) as refusal:
        worksheet(**given)
    assert refusal.value.errors()[0]["msg"] == f"Value error, {cause}"


def test_the_neighbours_of_those_are_taken():
    assert worksheet(**self_heating(2)).self_heating.current_2 == 2
    assert worksheet(**with_reference(readings=[1, 2])).points[0].reference.readings == [1, 2]
    assert worksheet(points=[{"sensitivity": -1e-30}]).points[0].sensitivity == -1e-30
    assert worksheet(curve="its-90").unit == "Ω"


def test_the_nominal_curve_follows_the_output():
    span = {"temperature_low": 0, "temperature_high": 100, "output_low": 4, "output_high": 20}
    both = {"sensor": {"nominal_resistance": 100}, "transmitter": span}
    assert worksheet(output="resistance", **both).nominal_curve.at(0)[0] == 100
    assert worksheet(output="current", **both).nominal_curve.at(0)[0] == 4
    assert worksheet(output="digital", **both).nominal_curve is None
    assert worksheet(sensor={"material": "thermistor", "nominal_resistance": 1e4}).nominal_curve is None
    assert worksheet().nominal_curve is None
