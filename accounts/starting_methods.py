"""Definitions from which a manager may start a method. They follow no standard: each laboratory validates its own."""

from typing import Any

_MARKINGS = {
    "key": "markings",
    "vi": "Có ký hiệu, số hiệu để nhận biết rõ ràng.",
    "en": "Its markings and serial number identify it.",
}
_EQUILIBRIUM = {
    "key": "equilibrium",
    "vi": "Chỉ đọc số chỉ sau khi đã cân bằng nhiệt.",
    "en": "Readings were taken only after thermal equilibrium.",
}
_ROOM = {"room_temperature": {"low": 18, "high": 28}, "room_humidity": {"low": 20, "high": 80}}

THERMOCOUPLE: dict[str, Any] = {
    "name": {"vi": "Nhiệt kế cặp nhiệt điện chỉ thị trực tiếp", "en": "Direct-reading thermocouple thermometers"},
    "description": {
        "vi": "Cặp nhiệt điện cùng bộ chỉ thị được so sánh với nhiệt kế chuẩn trong thiết bị tạo nhiệt.",
        "en": "The thermocouple and its display are compared with a reference thermometer in a dry block or a bath.",
    },
    "sensors": ["thermocouple"],
    "inspection": [
        _MARKINGS,
        {
            "key": "probe",
            "vi": "Đầu đo, dây dẫn và giắc nối không hư hỏng.",
            "en": "The probe, its cable and its plug are undamaged.",
        },
        {"key": "display", "vi": "Bộ chỉ thị rõ nét, pin còn tốt.", "en": "The display is clear and the battery good."},
    ],
    "checks": ["immersion"],
    "confirmations": [_EQUILIBRIUM],
    "fewest_points": 3,
    "fewest_readings": 5,
    "terms": [
        {"key": "cold_junction", "vi": "Bù nhiệt độ đầu tự do", "en": "Cold junction compensation"},
        {"key": "inhomogeneity", "vi": "Độ không đồng nhất của cặp nhiệt điện", "en": "Thermocouple inhomogeneity"},
    ],
    **_ROOM,
    "interval_months": 12,
}
GLASS_OR_DIAL: dict[str, Any] = {
    "name": {"vi": "Nhiệt kế thủy tinh rượu và nhiệt kế mặt số", "en": "Spirit-in-glass and dial thermometers"},
    "description": {
        "vi": "Nhiệt kế được so sánh với nhiệt kế chuẩn trong bình điều nhiệt và được đọc bằng mắt.",
        "en": "The thermometer is compared with a reference thermometer in a stirred bath, and read by eye.",
    },
    "sensors": ["liquid-in-glass", "dial"],
    "inspection": [
        _MARKINGS,
        {"key": "scale", "vi": "Thang đo rõ ràng, không bị xê dịch.", "en": "The scale is legible and firmly fixed."},
        {
            "key": "movement",
            "vi": "Cột chất lỏng không đứt đoạn, hoặc kim chuyển động trơn tru.",
            "en": "The column is unbroken, or the pointer moves freely.",
        },
    ],
    "checks": ["hysteresis"],
    "confirmations": [_EQUILIBRIUM],
    "fewest_points": 3,
    "fewest_readings": 3,
    "terms": [{"key": "parallax", "vi": "Thị sai khi đọc", "en": "Parallax in reading"}],
    **_ROOM,
    "interval_months": 12,
}
STARTING_POINTS = {"thermocouple": THERMOCOUPLE, "glass-or-dial": GLASS_OR_DIAL}
