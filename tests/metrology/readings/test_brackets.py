import pytest

from metrology.readings import read_table


def read(text):
    table = read_table(text.encode()).as_json()
    return [column["values"] for column in table["columns"]], "\n".join(table["notes"])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("n,t\n1,(29.99)\n2,(30.01)\n", [-29.99, -30.01]),
        ("n;t\n1; (29,99)\n2; 0,01 \n3; 50,02 \n", [-29.99, 0.01, 50.02]),
        ("(29,99)\n(30,01)\n", [-29.99, -30.01]),
        ("t (°C)\n0.01 \n(0.01)\n0.02 \n", [0.01, -0.01, 0.02]),
        ("25.3687 (29.99)\n25.3681 (30.01)\n", [-29.99, -30.01]),
        ('R (Ω),Sai số (Ω)\n25.36,"(1,200.5)"\n25.37,(0.5)\n', [-1200.5, -0.5]),
        ("n;t\n(1);(2)\n1;(29,99)\n2;(30,01)\nTB;(30,00)\n", [-29.99, -30.01]),
    ],
)
def test_accounting_negatives(text, expected):
    columns, notes = read(text)
    assert columns[-1] == expected
    assert "read as a minus sign" in notes


@pytest.mark.parametrize(
    ("text", "expected", "note"),
    [
        ("n,R\n1,25.5012(3)\n2,25.5013(3)\n", [1, 2], "not read as numbers"),
        ("25.5012 (0.0003)\n25.5013 (0.0004)\n", [25.5012, 25.5013], "not read as numbers"),
        ("t;U95\n0,02;(0,03)\n0,01;(0,03)\n", [0.02, 0.01], "not read as numbers"),
        ("n;t\n1;25,36\n2;(25,39)\n3;25,37\n", [25.36, None, 25.37], "Line 3: left out"),
        ("n;t\n1;25,36\n2;(1)\n3;25,37\n", [25.36, None, 25.37], "Line 3: left out"),
        ("n;t\n1;-0,02\n2;(0,05)\n3;0,01\n", [-0.02, None, 0.01], "Line 3: left out"),
        ("n;R (Ω)\n1;25,36\n2;(99,99)\n3;25,37\n", [25.36, None, 25.37], "Line 3: left out"),
    ],
)
def test_brackets_that_may_mean_something_else(text, expected, note):
    columns, notes = read(text)
    assert columns[-1] == expected
    assert note in notes
