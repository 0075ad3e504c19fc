import io
from datetime import date

import pytest
import xlsxwriter
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from instruments.models import Customer, Instrument, Standard
from instruments.registers.importing import import_register, preview

REGISTER = """DANH MỤC THIẾT BỊ 2026;;;;;
STT;KHÁCH HÀNG;Tên thiết bị;so hieu;Ngày hiệu chuẩn;Hạn hiệu chuẩn
1;Công ty Giả Định, chi nhánh 2;Nhiệt kế điện trở Pt100;00123;03/04/2026;25/04/2027
2;công ty giả định,  chi nhánh 2;Nhiệt kế thủy ngân;1E5;;
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_instruments_arrive_with_their_customer_and_dates_and_only_once(lab, encoding):
    for new in (2, 0):
        assert len(import_register(lab.technician, "instruments", "list.csv", REGISTER.encode(encoding)).adding) == new
    first, second = Instrument.objects.filter(customer__name="Công ty Giả Định, chi nhánh 2").order_by("pk")
    assert (first.serial, first.procedure, first.calibrated_on, first.due_on) == (
        "00123",
        "dkd-r-5-1",
        date(2026, 4, 3),
        date(2027, 4, 25),
    )
    assert (second.serial, second.procedure) == ("1E5", "dlvn-303")


def test_errors_are_by_row_and_nothing_is_imported(lab):
    content = (REGISTER + "3;Công ty Khác;Nhiệt kế điện trở;;31/02/2026;\n").encode()
    (faulty,) = preview(lab.technician, "instruments", content).faulty
    assert faulty.line == 5 and len(faulty.problems) == 2
    with pytest.raises(ValidationError, match="Line 5"):
        import_register(lab.technician, "instruments", "list.csv", content)
    assert not Customer.objects.filter(name__contains="Công ty Giả").exists()


def test_an_ambiguous_date_is_asked_about(lab, sign_in):
    client = sign_in(lab.technician)
    content = b"Customer,Name,Serial,Due date\nExample Ltd,Pt100,7,03/04/2026\n"
    page = client.post("/import/instruments/", {"file": SimpleUploadedFile("list.csv", content)}, follow=True)
    assert "Choose the order" in page.text
    client.post("/import/instruments/?preview", {"date_order": "mdy", "confirm": page.context["file"].sha256})
    assert Instrument.objects.get(serial="7").due_on == date(2026, 3, 4)


def test_standards_come_with_a_history_from_a_workbook(lab):
    book = xlsxwriter.Workbook(content := io.BytesIO(), {"default_date_format": "dd/mm/yyyy"})
    book.add_worksheet("Cover").write(0, 0, "Standards")
    sheet = book.add_worksheet("List")
    sheet.write_row(0, 0, ["Name", "Serial no.", "Certificate No", "Calibrated on", "Valid until", "U"])
    for row, year in enumerate((2024, 2025), 1):
        sheet.write_row(
            row, 0, ["Resistance bridge", "0042", f"C-{year}", date(year, 3, 4), date(year + 1, 3, 4), 1e-7]
        )
    book.close()
    with pytest.raises(PermissionDenied):
        import_register(lab.technician, "standards", "list.xlsx", content.getvalue())
    for _ in range(2):
        import_register(lab.manager, "standards", "list.xlsx", content.getvalue())
    bridge = Standard.objects.get(serial="0042", kind="bridge")
    assert [(c.number, c.calibrated_on.month, c.U) for c in bridge.history()] == [
        ("C-2024", 3, 1e-7),
        ("C-2025", 3, 1e-7),
    ]


def test_customers_that_differ_from_the_stored_ones_are_left_and_noted(lab):
    plan = import_register(
        lab.manager, "customers", "c.csv", "Tên;Địa chỉ;Màu\nCông ty Dược phẩm Mẫu A;Nơi khác;xanh\n".encode()
    )
    assert not plan.adding and [str(note).split()[0] for note in plan.contents.notes] == ["Column", "Line"]


def test_a_total_of_many_columns_odd_spaces_and_a_damaged_character(lab):
    lines = "Name,Serial number,U,k\nStandard\u00a0resistor,R1,8e-7,2\nĐiện trở \ufffd,R2,8e-7,2\nTotal,,1.6e-06,4\n"
    first, second = preview(lab.manager, "standards", lines.encode()).contents.records
    assert first.values["name"] == "Standard resistor" and "damaged" in str(second.problems[0])


def test_a_missing_due_date_follows_from_the_interval_or_is_pointed_out(lab):
    lines = "Customer;Name;Serial;Procedure;Last calibrated;Interval\n" + "".join(
        f"Example Ltd;Item;{serial};{procedure};25/10/2025;{months}\n"
        for serial, procedure, months in (("1", "ĐLVN 303", ""), ("2", "DKD-R 5-1", 6), ("3", "DKD-R 5-1", "")) * 2
    )
    plan = import_register(lab.technician, "instruments", "list.csv", lines.encode())
    due = [instrument.due_on for instrument in Instrument.objects.filter(name="Item").order_by("serial")]
    assert due == [date(2027, 10, 25), date(2026, 4, 25), None]
    assert str(plan.contents.notes[0]).startswith("Line 4: no due date") and plan.repeating == {5, 6, 7}
    (faulty,) = preview(
        lab.technician, "instruments", b"Customer;Name;Serial;Last calibrated\nA;Pt100;9;25/10/2199"
    ).faulty
    assert "future" in str(faulty.problems[0])
