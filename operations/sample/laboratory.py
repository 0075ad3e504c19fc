"""The sample laboratory's people, customers and standards."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

from dateutil.relativedelta import relativedelta

from accounts.models import Laboratory, User, VerifierCard
from accounts.services import laboratory, people
from calibrations.models import TermTemplate
from calibrations.services.templates import save_template
from certificates.documents import signing
from common import clock
from instruments.models import Customer, Instrument, Kind, ScopeLine, Standard, StandardCertificate
from instruments.services import register, standards
from metrology.procedures import PROCEDURES

USERS = {
    "technician": "Kỹ thuật viên Mẫu",
    "reviewer": "Người soát lại Mẫu",
    "manager": "Quản lý Mẫu",
    "customer": "Khách hàng Mẫu A",
    "customer2": "Khách hàng Mẫu B",
}
MAKER = "Hãng Giả Định"
_CELLS = {
    "TPW": ("nước", 0.0005),
    "Zn": ("kẽm", 0.0009),
    "Sn": ("thiếc", 0.0006),
    "Ga": ("gali", 0.0006),
    "Hg": ("thủy ngân", 0.0006),
}
# By serial number: kind, name, the standard's own figures, and those of its certificates.
_STANDARDS: dict[str, tuple[str, str, dict[str, Any], dict[str, Any]]] = {
    **{
        f"CELL-{point}": (
            Kind.CELL,
            f"Bình điểm chuẩn {name}",
            {"fixed_point": point, "immersion_depth": 0.18, "maker_drift": 0.0002, "check_limit": 0.0005},
            {"U": U},
        )
        for point, (name, U) in _CELLS.items()
    },
    "BRIDGE-1": (Kind.BRIDGE, "Cầu đo điện trở", {"low": 0, "high": 400, "maker_drift": 5e-8}, {"U": 1e-7}),
    "RS-25": (
        Kind.RESISTOR,
        "Điện trở chuẩn 25 Ω",
        {"nominal": 25, "temperature_coefficient": 1e-6, "maker_drift": 2e-6, "check_limit": 2e-6},
        {"U": 8e-7},
    ),
    "BATH-RS": (
        Kind.BATH,
        "Bình dầu giữ điện trở chuẩn",
        {"low": 18, "high": 30},
        {"stability": 0.005, "uniformity": 0.003},
    ),
    "BATH-1": (
        Kind.BATH,
        "Bình điều nhiệt so sánh",
        {"low": -40, "high": 250},
        {"ranges": [[-40, 100, 0.003, 0.005], [100, 250, 0.006, 0.008]]},
    ),
    "FURNACE-1": (Kind.FURNACE, "Lò ủ", {"low": 50, "high": 700}, {}),
    "MEG-1": (Kind.MEGOHMMETER, "Mêgômmét 500 V", {}, {}),
    "ROOM-1": (Kind.ROOM_MONITOR, "Nhiệt ẩm kế phòng", {}, {"U": 0.3}),
    "IND-1": (Kind.INDICATOR, "Thiết bị chỉ thị nhiệt độ", {"resolution": 0.0001, "maker_drift": 0.002}, {"U": 0.004}),
    "RAD-1": (
        Kind.RADIATION,
        "Nhiệt kế bức xạ chuẩn",
        {"low": 30, "high": 45, "resolution": 0.01, "maker_drift": 0.005},
        {"U": 0.015},
    ),
    "OHM-1": (
        Kind.OHMMETER,
        "Ômmét 7½ số",
        {"low": 0, "high": 100000, "resolution": 0.0001, "maker_drift": 0.001},
        {"U": 0.0005, "U_relative": 1e-5},
    ),
    "AMP-1": (
        Kind.AMMETER,
        "Ampemét",
        {"low": 0, "high": 25, "resolution": 0.001, "maker_drift": 0.002},
        {"U": 0.0018},
    ),
}
# Tables of corrections: the reading, the first year's correction, and its change in a year.
TABLES = {
    "IND-1": ((-200, -0.0052, 0.0002), (0, -0.0024, -0.0001), (100, 0.0031, 0.0004), (450, 0.0118, 0.0026)),
    "RAD-1": ((30, 0.011, 0.001), (37, 0.003, -0.001), (45, -0.012, -0.002)),
    "OHM-1": ((10, -0.0009, 0.0001), (100, 0.0014, 0.0002), (400, -0.0022, -0.0005), (100000, 1.4, 0.3)),
    "AMP-1": ((0, -0.0011, 0.0001), (12, 0.0022, 0.0003), (25, -0.0017, -0.0004)),
}
_SCATTER = (0.0, 0.35, -0.3, 0.15)  # of a year's change


@dataclass
class Sample:
    password: str
    users: dict[str, User] = field(default_factory=dict)
    customers: dict[str, Customer] = field(default_factory=dict)
    standards: dict[str, Standard] = field(default_factory=dict)
    resistor_value: float = 25.000012

    def instrument(self, owner: str, procedure: str, name: str, model: str, serial: str, **more: Any) -> Instrument:
        instrument = Instrument(
            customer=self.customers[owner],
            procedure=procedure,
            name=name,
            model=model,
            serial=serial,
            maker=MAKER,
            **more,
        )
        return register.save_instrument(self.users["technician"], instrument)


def _add_people(sample: Sample, address: str) -> None:
    for name, full_name in USERS.items():
        sample.users[name] = User(
            username=name, full_name=full_name, email=f"{name}@example.invalid", **{f"is_{name.rstrip('2')}": True}
        )
        sample.users[name].set_password(sample.password)
    manager = sample.users["manager"]
    profile = Laboratory(
        name="Phòng Đo lường Nhiệt Mẫu",
        name_en="Sample Temperature Laboratory",
        address="1 Đường Ví Dụ, Thành phố Giả Định",
        email="lab@example.invalid",
        registration_number="ĐK 000",
        accreditation_number="MẪU 000",
        site_url=address,
        is_sample=True,
    )
    laboratory.found(profile, manager)
    for name in ("technician", "reviewer"):
        people.save_user(manager, sample.users[name], PROCEDURES)
    for key, name in (
        ("customer", "Công ty Dược phẩm Mẫu A"),
        ("customer2", "Nhà máy Thực phẩm Mẫu B"),
        ("own", profile.name),
    ):
        customer = Customer(
            name=name, address=f"{len(sample.customers) + 2} Đường Ví Dụ, Thành phố Giả Định", is_own=key == "own"
        )
        sample.customers[key] = register.save_customer(manager, customer)
        if key in sample.users:
            people.save_user(manager, sample.users[key])
            register.add_contact(manager, customer, key)


def found(address: str, password: str, card_valid_until: date) -> Sample:
    sample = Sample(password)
    _add_people(sample, address)
    manager = sample.users["manager"]
    people.save_qualification(
        manager,
        VerifierCard(
            user=sample.users["technician"], number="KĐV-0000", valid_from=clock.today(), valid_until=card_valid_until
        ),
    )
    signing.set_key(
        manager, signing.self_signed("Labsite sample key (self-made, not trusted)", timedelta(days=3650)), ""
    )
    for serial, (kind, name, facts, _certified) in _STANDARDS.items():
        sample.standards[serial] = standards.save_standard(
            manager, Standard(kind=kind, name=name, serial=serial, maker=MAKER, **facts)
        )
    own = sample.instrument(
        "own",
        "dlvn-302",
        "Nhiệt kế điện trở platin chuẩn",
        "SPRT-25",
        "SPRT-1",
        specification="25 Ω; −38,8344 … 419,527 °C",
    )
    reference = Standard(
        kind=Kind.THERMOMETER,
        name=own.name,
        model=own.model,
        serial=own.serial,
        maker=MAKER,
        maker_drift=0.003,
        check_limit=0.003,
        instrument=own,
    )
    sample.standards[own.serial] = standards.save_standard(manager, reference)
    for procedure, low, high, cmc in (
        ("dlvn-302", -39, 420, 0.001),
        ("dlvn-303", -40, 250, 0.02),
        ("dlvn-244", 35, 42, 0.02),
        ("dkd-r-5-1", -40, 150, 0.01),
    ):
        standards.save_scope_line(manager, ScopeLine(procedure=procedure, low=low, high=high, cmc=cmc))
    conduction = {
        "name": "Dẫn nhiệt dọc nhiệt kế chuẩn",
        "quantity": "reference",
        "distribution": "rectangular",
        "width": "0,002",
    }
    save_template(manager, TermTemplate(name="Bình dầu", terms=[conduction]))
    return sample


def _corrections(serial: str, year: int) -> list[list[float]]:
    """A standard's table in one year of its life. It drifts at each point by its own rate, with some scatter."""
    rows = []
    for index, (at, first, rate) in enumerate(TABLES.get(serial, ())):
        scatter = _SCATTER[(year + index) % len(_SCATTER)]
        rows.append([at, round(first + rate * (year + scatter), 5)])
    return rows


def certify_standards(sample: Sample, year: int, only: Collection[str] = ()) -> None:
    """The yearly outside calibration, of all standards or `only` of those with these serial numbers."""
    today = clock.today()
    sample.resistor_value = round(25.000012 + 9e-6 * year + 2e-6 * (year % 2), 7)
    values = {"RS-25": sample.resistor_value, "CELL-TPW": round(-4e-5 * year + 1e-5 * (year % 2), 6)}
    for serial, (_kind, _name, _facts, certified) in _STANDARDS.items():
        if only and serial not in only:
            continue
        months = 4 if serial == "MEG-1" and year == 3 else 13
        certificate = StandardCertificate(
            standard=sample.standards[serial],
            issuer="Viện Đo lường Giả Định",
            number=f"GĐ-{today.year}-{serial}",
            calibrated_on=today,
            valid_until=today + relativedelta(months=months),
            value=values.get(serial),
            corrections=_corrections(serial, year),
            **certified,
        )
        standards.save_certificate(sample.users["manager"], certificate)
