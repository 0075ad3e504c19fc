import unicodedata

import pytest

from metrology.readings import read_sheets


def cells(data):
    (sheet,) = read_sheets(data if isinstance(data, bytes) else data.encode())
    return [row.cells for row in sheet.rows]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_unicode(encoding, form):
    text = unicodedata.normalize(form, "Tên;Số\r\n Nhiệt kế ;00123\r\n")
    assert cells(text.encode(encoding)) == [["Tên", "Số"], ["Nhiệt kế", "00123"]]


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (b"Nguy\xea\xden V\xe3n \xd0\xfd\xecc", "Nguyễn Văn Đức"),
        (b"Ho\xcca Bi\xccnh", "Hòa Bình"),
        (b"\xf0\xfd\xf5\xf2c", "được"),
        (b"H\xf2a B\xecnh", "Hòa Bình"),
        (b"M\xe3", "Mã"),
        (b"S\xe3o Paulo M\xfcller", "São Paulo Müller"),
        (b"25 \xb0C", "25 °C"),
    ],
)
def test_code_pages(data, text):
    assert cells(b"Name;n\n" + data + b";1\n")[1][0] == text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Tên;Địa chỉ\nAn;1 Lê Lợi, Q1, HCM\nBa;2 Lê Lai,Q3,HCM\n", ["An", "1 Lê Lợi, Q1, HCM"]),
        ('Tên,Địa chỉ\nAn,"1 Lê Lợi; Q1, HCM"\n', ["An", "1 Lê Lợi; Q1, HCM"]),
        ("Tên,Điện thoại\nAn,090;091\nBa,092\n", ["An", "090;091"]),
        ("Tên, Tỉnh\nAn, Huế\n", ["An", "Huế"]),
        ("Tên\tĐịa chỉ\nAn\tQ1, HCM; VN\n", ["An", "Q1, HCM; VN"]),
        ("Tên\nCông ty An, chi nhánh Huế\nCông ty Ba, Hà Nội\n", ["Công ty An, chi nhánh Huế"]),
        ("sep=;\nA,B;C\n1,2;3\n", ["1,2", "3"]),
        ('Số,Tên\n="00123","=""007"""\n', ["00123", "007"]),
        ('Tên,Cỡ\n"An,5\nBa,6\n', ['"An', "5"]),
        ('Tên,Cỡ\nỐng 1/2",5\nỐng 3/4",6\n', ['Ống 1/2"', "5"]),
    ],
)
def test_delimiters_and_quotes(text, expected):
    assert cells(text)[1] == expected


def test_rows_keep_their_lines():
    (sheet,) = read_sheets(b'sep=,\r\nName,Address\r\nAn,"1 ""A"" St\r\n\r\nHue"\r\n,\r\nBa,2\r\n')
    assert sheet.rows == [(2, ["Name", "Address"]), (3, ["An", '1 "A" St\n\nHue']), (7, ["Ba", "2"])]
