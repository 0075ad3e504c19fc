"""Customers and instruments that are probably one and the same, written in two ways. These are hints: people decide."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from common.text import fold
from instruments.models import Customer, Instrument

MOST_HINTS = 5

# Without accents or punctuation. A longer phrase stands before any that it starts with.
_LEGAL_FORMS = (
    "tong cong ty",
    "tong cty",
    "cong ty",
    "cong ti",
    "congty",
    "c ty",
    "cty",
    "ctcp",
    "ct",
    "tct",
    "trach nhiem huu han",
    "tnhh",
    "mot thanh vien",
    "1 thanh vien",
    "mtv",
    "co phan",
    "cp",
    "doanh nghiep tu nhan",
    "dntn",
    "joint stock",
    "one member",
    "limited liability",
    "company",
    "co ltd",
    "coltd",
    "corporation",
    "corp",
    "limited",
    "ltd",
    "llc",
    "jsc",
    "inc",
)
_LEGAL_FORM = re.compile(rf"\b(?:{'|'.join(_LEGAL_FORMS)})\b|\bco$")  # elsewhere "co" is a word: cơ khí
_ABBREVIATIONS = {
    "thuong mai": "tm",
    "dich vu": "dv",
    "san xuat": "sx",
    "xuat nhap khau": "xnk",
    "xay dung": "xd",
    "ky thuat": "kt",
    "benh vien": "bv",
    "dai hoc": "dh",
    "chi nhanh": "cn",
    "thanh pho": "tp",
    "viet nam": "vn",
    "vietnam": "vn",
    "va": "",
    "and": "",
}
_WRITTEN_OUT = re.compile(rf"\b(?:{'|'.join(_ABBREVIATIONS)})\b")
_SERIAL_LABEL = re.compile(r"^(?:s/n|sn|no|so)[\s.:#]+")


@lru_cache(maxsize=50_000)
def name_core(name: str) -> str:
    """Return what is left of a name without its legal form, accents, punctuation and spaces."""
    words = " ".join(re.findall(r"\w+", fold(name)))
    bare = _LEGAL_FORM.sub(" ", words).strip() or words
    return _WRITTEN_OUT.sub(lambda found: _ABBREVIATIONS[found[0]], bare).replace(" ", "")


def serial_core(serial: str) -> str:
    """Return a serial number without its label, punctuation and leading zeros. Excel drops those zeros."""
    characters = "".join(re.findall(r"[^\W_]", _SERIAL_LABEL.sub("", fold(serial))))
    return characters.replace("o", "0").lstrip("0") or characters


def tax_digits(tax_code: str) -> str:
    return re.sub(r"\D", "", tax_code)


def similar_customers(name: str, tax_code: str = "") -> list[Customer]:
    """Return the customers that this name or tax code may mean, one of exactly this name included."""
    core, digits = name_core(name), tax_digits(tax_code)
    ids = []
    known = [*Customer.objects.values_list("pk", "name", "tax_code")]
    known += Customer.merged().values_list("merged_into", "name", "tax_code")
    for pk, known_name, known_tax_code in known:
        same_tax_code = digits and digits == tax_digits(known_tax_code)
        if same_tax_code or (core and core == name_core(known_name)):
            ids.append(pk)
    return list(Customer.objects.filter(pk__in=ids).order_by("pk")[:MOST_HINTS])


def similar_instruments(customer: Customer, serial: str) -> list[Instrument]:
    """Return the customer's instruments, of any type, that this serial number may mean."""
    core = serial_core(serial)
    if not customer.pk or not core:
        return []
    ids = [pk for pk, known in customer.instruments.values_list("pk", "serial") if serial_core(known) == core]
    return list(customer.instruments.filter(pk__in=ids[:MOST_HINTS]).order_by("pk"))


class Lookalikes:
    """The same hints for the many lines of a file, without a query for each. It also remembers the earlier lines."""

    def __init__(self, customers: Iterable[Customer], instruments: Iterable[Instrument] = ()) -> None:
        self._customers: dict[str, list[Customer]] = defaultdict(list)
        self._instruments: dict[tuple[str, str], list[Instrument]] = defaultdict(list)
        for customer in customers:
            self.add_customer(customer)
        for instrument in instruments:
            self.add_instrument(instrument)

    def add_customer(self, customer: Customer) -> Customer | None:
        """Return the first customer like it that was added before."""
        alike = self._customers[name_core(customer.name)]
        alike.append(customer)
        return alike[0] if len(alike) > 1 else None

    def add_instrument(self, instrument: Instrument) -> Instrument | None:
        """Return the first instrument like it, of the same customer, that was added before."""
        alike = self._instruments[instrument.customer.name, serial_core(instrument.serial)]
        alike.append(instrument)
        return alike[0] if len(alike) > 1 else None
