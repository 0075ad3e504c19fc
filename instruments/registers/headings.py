"""What people call each column, in Vietnamese and English. Case, accents and punctuation don't matter."""

import re

from accounts.method_register import latest_editions
from common.text import fold
from instruments.models import Kind

_NAME = "name|tên|tên gọi"
_ITEM = {
    "model": "model|type|model number|kiểu|kiểu loại|ký hiệu|mã hiệu",
    "serial": (
        "serial|serial number|serial no|s/n|sn|số|số hiệu|số sê-ri|số seri|số serial|sê-ri|seri|số sản xuất|số máy"
    ),
    "maker": "maker|manufacturer|make|brand|cơ sở sản xuất|nhà sản xuất|hãng sản xuất|hãng|nơi sản xuất",
}
_CALIBRATED = (
    "last calibrated|calibrated on|calibration date|last calibration|last calibration date|cal date|calibrated|"
    "ngày hiệu chuẩn|ngày kiểm định|hiệu chuẩn lần cuối|ngày hiệu chuẩn gần nhất|ngày hc|hiệu chuẩn gần nhất"
)
_DUE = (
    "due|due date|due on|next due|next calibration|valid until|expiry|expiry date|hạn|đến hạn|ngày đến hạn|"
    "hạn hiệu chuẩn|hạn kiểm định|ngày hết hạn|hết hạn|hiệu lực đến|ngày hiệu chuẩn tiếp theo|ngày hiệu chuẩn tới"
)
_CUSTOMER = (
    "customer|customer name|client|company|owner|khách hàng|tên khách hàng|"
    "đơn vị|tên đơn vị|cơ sở sử dụng|đơn vị sử dụng|công ty"
)
_NOTES = "notes|note|internal notes|remarks|ghi chú|ghi chú nội bộ"

HEADINGS = {
    "customers": {
        "name": f"{_NAME}|{_CUSTOMER}",
        "address": "address|địa chỉ",
        "tax_code": "tax code|tax id|tax number|mã số thuế|mst",
        "email": "e-mail|email address|thư điện tử|địa chỉ email",
        "phone": "phone|telephone|tel|phone number|điện thoại|số điện thoại|sđt|đt",
        "language": "language|ngôn ngữ",
        "notes": _NOTES,
    },
    "instruments": {
        "customer": _CUSTOMER,
        "name": (
            f"{_NAME}|instrument|instrument name|description|equipment|thiết "
            "bị|tên thiết bị|phương tiện đo|tên phương tiện đo"
        ),
        **_ITEM,
        "procedure": "procedure|method|quy trình|phương pháp",
        "tag": "tag|tag number|tag no|asset number|asset|id|mã quản lý|mã thiết bị|mã tài sản|mã số",
        "year": "year|year of manufacture|năm sản xuất|năm sx",
        "specification": "specification|range|đặc trưng kỹ thuật|phạm vi đo|thông số kỹ thuật",
        "interval_months": (
            "interval|interval (months)|agreed interval (months)|chu kỳ|chu kỳ (tháng)|chu kỳ hiệu chuẩn"
        ),
        "earlier_calibrated_on": _CALIBRATED,
        "earlier_due_on": _DUE,
        "notes": _NOTES,
    },
    "standards": {
        "kind": "kind|category|loại|loại chuẩn|chủng loại",
        "name": f"{_NAME}|standard|chuẩn|tên chuẩn|thiết bị|tên thiết bị",
        **_ITEM,
        "fixed_point": "fixed point|điểm chuẩn",
        "immersion_depth": "immersion depth|immersion depth (m)|chiều sâu nhúng|chiều sâu nhúng (m)",
        "nominal": "nominal|nominal value|giá trị danh định",
        "low": "range from|from|phạm vi từ|từ",
        "high": "range to|to|phạm vi đến|đến",
        "resolution": "resolution|độ phân giải",
        "maker_drift": "drift|độ trôi",
        "issuer": "issuer|calibrated by|nơi cấp|đơn vị hiệu chuẩn|nơi hiệu chuẩn",
        "number": "certificate|certificate number|certificate no|số giấy chứng nhận|số gcn|giấy chứng nhận",
        "calibrated_on": _CALIBRATED,
        "valid_until": _DUE,
        "U": "u|uncertainty|expanded uncertainty|độ không đảm bảo đo|đkđbđ",
        "k": "k|coverage factor|hệ số phủ",
        "value": "value|certified value|giá trị|giá trị chứng nhận",
        "stability": "stability|độ ổn định",
        "uniformity": "uniformity|độ đồng đều",
        "axial_uniformity": "axial uniformity|axial|độ đồng đều dọc trục|đồng đều dọc trục",
        "radial_uniformity": "radial uniformity|radial|độ đồng đều hướng kính|độ đồng đều ngang|đồng đều hướng kính",
        "loading": "loading|loading effect|ảnh hưởng của tải|ảnh hưởng tải",
    },
}
# Words that tell a choice, tried in this order.
CHOICE_WORDS: dict[str, dict[str, str]] = {
    "procedure": {
        "dlvn-303": "đlvn 303|thủy ngân|thủy tinh|mercury|glass",
        "dlvn-244": "đlvn 244|vật đen|blackbody",
        "dlvn-302": "đlvn 302|sprt|platin chuẩn|standard platinum",
        "dkd-r-5-1": "dkd|điện trở|resistance|pt100|pt1000|rtd|prt|thermistor|ntc|transmitter|chỉ thị|hiện số|digital",
    },
    "kind": {
        Kind.DRY_BLOCK: "dry block|dry well|block calibrator|khối khô|giếng khô|lò khô",
        Kind.MEGOHMMETER: "megohm|mêgôm|megomet|cách điện",
        Kind.RADIATION: "radiation|bức xạ",
        Kind.ROOM_MONITOR: "room|môi trường|ẩm kế|hygro",
        Kind.BRIDGE: "bridge|cầu đo",
        Kind.INDICATOR: "indicator|readout|chỉ thị",
        Kind.BATH: "bath|bình điều nhiệt|bể",
        Kind.FURNACE: "furnace|lò ủ|lò nung|lò nhiệt",
        Kind.CELL: "cell|điểm chuẩn|điểm ba|điểm đông đặc|điểm nóng chảy",
        Kind.THERMOMETER: "thermometer|sprt|nhiệt kế",
        Kind.OHMMETER: "ohmmeter|ôm kế|ôm mét",
        Kind.AMMETER: "ammeter|ampe",
        Kind.VOLTMETER: "voltmeter|vôn",
        Kind.RESISTOR: "resistor|điện trở",
    },
    "fixed_point": {
        "TPW": "tpw|water|nước",
        "Hg": "mercury|thủy ngân|hg",
        "Zn": "zinc|kẽm|zn",
        "Sn": "thiếc|sn|tin",
        "Ga": "ga",
    },
    "language": {"vi": "vi", "en": "en|anh"},
}


def bare(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", fold(text))


def fields_by_heading(register: str) -> dict[str, str]:
    return {bare(name): field for field, names in HEADINGS[register].items() for name in names.split("|")}


def _own_method_in(text: str) -> str | None:
    """Return the own method that the text is the code or the name of. A code may have other words after it."""
    methods = latest_editions()
    first_word = re.split(r"[\s·,:]", text.strip().lower())[0]
    if first_word in methods:
        return first_word
    for code, method in methods.items():
        name = method.defined.name
        if bare(text) and bare(text) in (bare(code), bare(name.vi), bare(name.en)):
            return code
    return None


def procedure_in(text: str) -> str | None:
    """Return the procedure that a cell names. A number means a ĐLVN only if no other code stands before it."""
    return _own_method_in(text) or choice_in("procedure", f"ĐLVN {text}")


def choice_in(field: str, text: str) -> str | None:
    options = CHOICE_WORDS[field].items()
    return next(
        (str(choice) for choice, words in options if any(bare(w) in bare(text) for w in words.split("|"))), None
    )
