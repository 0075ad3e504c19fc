"""The worked cases. An expected file names only what is compared."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from metrology import WorksheetError, evaluate

FOLDER = Path(__file__).parent / "cases"
CASES = sorted(path for path in FOLDER.glob("*.json") if not path.name.endswith(".expected.json"))


def compare(expected, found, key=""):
    if key == "findings":
        assert sorted({f["code"] for f in found if f["kind"] in ("failure", "deviation")}) == expected
    elif key == "table":
        rows = {row["t"]: row for row in found}
        for row in expected:
            compare(row, rows[row["t"]])
    elif isinstance(expected, dict) and "about" in expected:
        assert found == pytest.approx(expected["about"], abs=expected["within"])
    elif isinstance(expected, dict):
        for name, value in expected.items():
            compare(value, found[name], name)
    elif isinstance(expected, list):
        for pair in zip(expected, found, strict=True):
            compare(*pair)
    elif isinstance(expected, str):
        assert found == expected
    else:
        assert found == pytest.approx(expected, rel=1e-9 if key in ("R", "W") else 1e-6, abs=1e-13), key


@pytest.mark.parametrize("case", CASES, ids=lambda path: path.stem)
def test_case(case):
    worksheet, expected = json.loads(case.read_text()), json.loads(case.with_suffix(".expected.json").read_text())
    if "refused" in expected:
        with pytest.raises(WorksheetError, match=expected["refused"]):
            evaluate(worksheet)
    else:
        compare(expected, evaluate(worksheet))


def calculate(path):
    script = "import sys; from labsite.cli import main; code = main(); sys.exit(9 if 'django' in sys.modules else code)"
    return subprocess.run(
        [sys.executable, "-c", script, "calculate", str(path)], capture_output=True, text=True, check=False
    )


@pytest.mark.not_for_mutants
def test_the_command_exits_0_on_a_fail_and_never_loads_django():
    run = calculate(FOLDER / "302-impure.json")
    assert (run.returncode, json.loads(run.stdout)["verdict"]) == (0, "fail")


@pytest.mark.not_for_mutants
@pytest.mark.parametrize(
    ("text", "named"),
    [
        ('{"procedure": "dlvn-244", "resolution": NaN}', "resolution"),
        ('{"procedure": "dlvn-244", "points": [], "points": []}', "points"),
        ('{"procedure": "dlvn-999"}', "procedure"),
        ("[1, 2]", "JSON object"),
        ("{", "not a JSON"),
    ],
)
def test_the_command_refuses_with_exit_2_and_names_the_cause(tmp_path, text, named):
    (tmp_path / "sheet.json").write_text(text)
    run = calculate(tmp_path / "sheet.json")
    assert run.returncode == 2 and named in run.stderr and "Traceback" not in run.stderr
