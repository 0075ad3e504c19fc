"""Hints before a duplicate is made. The names are fictitious; which are alike is this file's own judgement."""

import pytest

from instruments.duplicates import name_core, serial_core, similar_customers
from instruments.models import Customer
from instruments.registers.importing import preview
from instruments.services import register


@pytest.mark.parametrize(
    ("one", "other", "alike"),
    [
        ("Cty TNHH ABC", "Công ty TNHH ABC", True),
        ("CTCP Sữa Mẫu", "Công ty Cổ phần sua mau", True),
        ("C.ty CP A.B.C", "ABC Co., Ltd", True),
        ("Cty TNHH MTV TM&DV Mẫu", "Công ty trách nhiệm hữu hạn một thành viên Thương mại và Dịch vụ Mẫu", True),
        ("Công ty TNHH ABC", "Công ty TNHH ABD", False),
        ("Công ty Cơ khí Mẫu", "Công ty Khí Mẫu", False),
        ("Công ty Mẫu 1", "Công ty Mẫu 11", False),
        ("Công ty TNHH", "Công ty CP", False),
    ],
)
def test_names(one, other, alike):
    assert (name_core(one) == name_core(other)) is alike


def test_serial_numbers():
    assert serial_core("S/N: 00123") == serial_core("123") != serial_core("1230")
    assert serial_core("pt-1O4") == serial_core("PT 104") != serial_core("PT 105")


def test_forms_stop_once_and_an_import_says_so(lab, sign_in):
    known = register.save_customer(lab.manager, Customer(name="Công ty TNHH ABC", tax_code="0100 000 001"))
    assert similar_customers("Another name", "0100000001") == [known]
    client, typed = sign_in(lab.technician), {"name": "Cty TNHH ABC", "language": "vi"}
    assert f'<a href="/customers/{known.pk}/">' in client.post("/customers/new/", typed).text
    assert not Customer.objects.filter(name="Cty TNHH ABC").exists()
    assert client.post("/customers/new/", typed | {"is_another": "on"}).status_code == 302
    assert client.post(f"/customers/{known.pk}/edit/", {**typed, "name": known.name, "tax_code": known.tax_code}).url

    instrument = lab.instrument("dlvn-303", serial="PT-007")
    typed = {"customer_name": instrument.customer.name, "procedure": "dlvn-303", "name": "Glass", "serial": "pt 007"}
    assert f'<a href="/instruments/{instrument.pk}/">' in client.post("/instruments/new/", typed).text
    assert "Did you mean “Công ty TNHH ABC”" in client.post("/instruments/new/", typed | {"customer_name": "ABC"}).text

    lines = ["Customer;Name;Serial", f"{instrument.customer};Glass;PT007", "ABC Co., Ltd;Glass;1", "XYZ;Glass;PT007"]
    plan = preview(lab.manager, "instruments", "\n".join(lines).encode(), procedure="dlvn-303")
    assert plan.hinted == {2, 3} and not plan.faulty
