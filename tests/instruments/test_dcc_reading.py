"""DCCs laid out as PTB's temperature examples are, with figures that can be checked by hand."""

import math

import pytest
from django.core.exceptions import ValidationError

from instruments.dcc_reading import read_dcc

CELSIUS, KELVIN, OHM = r"\degreecelsius", r"\kelvin", r"\ohm"


def column(role, values, unit=CELSIUS, U="", k="2"):
    stated = (
        f"<si:uncertaintyXMLList>{U}</si:uncertaintyXMLList><si:coverageFactorXMLList>{k}</si:coverageFactorXMLList>"
    )
    return f"""<quantity refType="basic_{role}"><si:realListXMLList>
        <si:valueXMLList>{values}</si:valueXMLList><si:unitXMLList>{unit}</si:unitXMLList>
        {f"<si:expandedUncXMLList>{stated}</si:expandedUncXMLList>" if U else ""}
    </si:realListXMLList></quantity>"""


def table(true, measured, unit=CELSIUS, more="", **uncertainty):
    columns = column("referenceValue", true) + column("measuredValue", measured, unit, **uncertainty)
    return f"<data><list>{columns}{more}</list></data>"


def result(data, name="Results"):
    return f"<result><name><content>{name}</content></name>{data}</result>"


def coefficients(**values):
    real = "<quantity><si:real><si:label>{}</si:label><si:value>{}</si:value><si:unit>{}</si:unit></si:real></quantity>"
    reals = [real.format(name, value, OHM if name[0] == "R" else r"\one") for name, value in values.items()]
    return f'<result refType="gp_coefficients"><data><list>{"".join(reals)}</list></data></result>'


def measurement(*results, condition=""):
    conditions = f"<influenceConditions><influenceCondition>{condition}</influenceCondition></influenceConditions>"
    return f"<measurementResult>{conditions}<results>{''.join(results)}</results></measurementResult>"


def read(*measurements):
    root = 'digitalCalibrationCertificate xmlns="https://ptb.de/dcc" xmlns:si="https://ptb.de/si"'
    return read_dcc(f"<{root}>{''.join(measurements)}</digitalCalibrationCertificate>".encode())


BEFORE, AFTER = table("0 100", "0.3 99.6", U="0.5"), table("0 100", "-0.01 100.02", U="0.05")
STATUS = "<status>{}Adjustment</status>"


@pytest.mark.parametrize(
    "measurements",
    [
        [measurement(result(AFTER), condition=STATUS.format("before") + BEFORE)],
        [measurement(result(BEFORE, "Before adjustment"), result(AFTER))],
        [
            measurement(result(AFTER), condition=STATUS.format("after")),
            measurement(result(BEFORE), condition=STATUS.format("before")),
        ],
    ],
)
def test_results_before_an_adjustment_are_the_corrections_as_found(measurements):
    figures = read(*measurements)
    assert (figures["adjusted"], figures["as_found"]) == (True, [[0.3, -0.3], [99.6, 0.4]])
    assert (figures["U"], figures["corrections"]) == (0.05, [[-0.01, 0.01], [100.02, -0.02]])


def test_U_is_kept_by_range_with_one_k_and_in_kelvin():
    errors = column("measurementError", "100 -100 200", r"\milli\kelvin", U="20 30 90", k="2 2 3")
    figures = read(measurement(result(table("0 100 200", "0.1 99.9 200.2", more=errors))))
    assert (figures["U"], figures["k"], figures["ranges"]) == (0.06, 2, [[0, 100, 0.03], [100, 200.2, 0.06]])
    assert "adjusted" not in figures


def test_a_reading_that_occurs_twice_gets_the_mean_correction():
    figures = read(measurement(result(table("0.02 50 0.04", "0 50.1 0", U="0.1"))))
    assert figures["corrections"] == [[0, 0.03], [50.1, -0.1]]


@pytest.mark.parametrize("curve", ["", coefficients(A=1 / 298.15 - math.log(10_000) / 3950, B=1 / 3950, C=0)])
def test_a_thermistors_U_in_ohms_is_divided_by_its_slope_at_each_point(curve):
    kelvins = (273.15, 298.15, 373.15)
    kilohms = [10 * math.exp(3950 * (1 / T - 1 / 298.15)) for T in kelvins]
    U = [0.025 * 3950 * R / T**2 for R, T in zip(kilohms, kelvins, strict=True)]  # 25 mK at each
    data = table("0 25 100", " ".join(map(str, kilohms)), r"\kilo\ohm", U=" ".join(map(str, U)))
    assert read(measurement(result(data), curve))["U"] == 0.025


def test_two_subranges_in_one_list():
    data = table("-189.3442 0.01 419.527", "5.4 25 64.22", OHM, U="0.005")
    curves = read(measurement(result(data), coefficients(Rtpw=25, a4=-1e-4, b4=1e-5, a8=-2e-4, b8=2e-5)))["curves"]
    assert [(curve["subrange"], curve["low"], curve["high"], curve["coefficients"]) for curve in curves] == [
        (4, -189.3442, 0.01, {"R_TPW": 25, "a": -1e-4, "b": 1e-5}),
        (8, 0, 419.527, {"R_TPW": 25, "a": -2e-4, "b": 2e-5}),
    ]


PT100 = result(table("0 100", "100 138.5055", OHM, U="0.004"))


@pytest.mark.parametrize(
    ("results", "cause"),
    [
        ([result(BEFORE), result(AFTER)], "several tables"),
        ([result(table("0 100", "0 100"))], "with an uncertainty"),
        ([result(table("32 212", "32 212", r"\degreefahrenheit", U="1"))], "degreefahrenheit"),
        ([PT100, coefficients(R0=100, p=1)], "R0, p belong to no curve"),
        ([PT100, coefficients(R0=100, A=3.9083e-3, B=5.775e-7)], "give 139.6605 Ω, but its table has 138.5055 Ω"),
    ],
)
def test_what_could_give_a_wrong_figure_is_refused(results, cause):
    with pytest.raises(ValidationError) as refusal:
        read(measurement(*results))
    assert cause in refusal.value.messages[0]


def test_our_own_sprt_certificate_reads_back_with_its_subranges(lab):
    certificate = lab.issued("dlvn-302", render=True)
    result = certificate.session.submission.outcome.result
    read_back = {
        curve["subrange"]: curve["coefficients"]["a"] for curve in read_dcc(certificate.file("dcc").data)["curves"]
    }
    assert read_back == pytest.approx({int(name): found["a_1mA"] for name, found in result["subranges"].items()})
