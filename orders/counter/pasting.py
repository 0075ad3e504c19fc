"""Rows copied from a spreadsheet, as cells of the receiving table."""

import csv
import re
from collections.abc import Sequence
from io import StringIO

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from common.text import fold, tidy
from common.wording import Text, phrase
from instruments.registers.headings import bare, choice_in, fields_by_heading, procedure_in
from orders.counter.forms import COLUMNS

_OWN_HEADINGS = {
    "points": "points|point|calibration points|test points|temperatures|điểm|điểm đo|các điểm đo|điểm hiệu chuẩn|"
    "các điểm hiệu chuẩn|điểm kiểm tra|điểm nhiệt độ|nhiệt độ hiệu chuẩn",
    "tolerance": "tolerance|class|tolerance class|class or tolerance|accuracy class|mpe|dung sai|cấp|cấp chính xác|"
    "ccx|cấp hoặc dung sai|sai số cho phép",
    "rule": "rule|decision rule|quy tắc|quy tắc quyết định|quy tắc ra quyết định",
    "interval_months": "months|tháng|chu kỳ thỏa thuận|agreed interval",
    "condition": "condition|condition on receipt|state|tình trạng|tình trạng khi nhận|tình trạng khi tiếp nhận|"
    "tình trạng thiết bị|hiện trạng",
    "accessories": "accessories|accessory|phụ kiện|phụ kiện kèm theo",
    "sensor": "sensor|sensor type|kind of sensor|probe type|cảm biến|loại cảm biến|kiểu cảm biến|loại đầu đo",
    "channels": "channels|number of channels|channels and probes|kênh|số kênh|các kênh|kênh đo|số kênh đo",
    "": "no|#|stt|tt|số tt|số thứ tự",  # a running number, which the table has itself
}
_RULE_WORDS = {
    "four-outcomes": ("four", "bốn"),
    "guard-band": ("guard", "bảo vệ", "w = U"),
    "simple": ("simple", "đơn giản"),
}
# Patterns over folded text. A thermistor comes first, since its Vietnamese names hold those of a resistance.
_SENSOR_WORDS = {
    "thermistor": r"thermistor|\b[np]tc\b|ban dan",
    "thermocouple": r"thermocouple|cap nhiet|nhiet ngau|\btc\b|^(type |loai |kieu |can (nhiet )?)?[kjtenrsb]$",
    "resistance": r"resistance|dien tro|\b(pt|ni|cu) ?-?\d+|\b(rtd|s?prt)\b",
    "liquid-in-glass": r"glass|thuy tinh|thuy ngan|mercury|spirit|ruou",
    "dial": r"\bdial\b|bimetal|luong kim|dong ho|mat so|kim chi",
    "other": r"other|khac",
}
HEADINGS_LOOKED_FOR = 8  # lines; a title may stand above them

Row = dict[str, str]


def _fields_by_heading() -> dict[str, str]:
    known = {heading: field for heading, field in fields_by_heading("instruments").items() if field in COLUMNS}
    for field, names in _OWN_HEADINGS.items():
        known |= {bare(name): field for name in names.split("|")}
    return known


def _field_of(heading: str, known: dict[str, str]) -> str | None:
    """A heading may carry a unit in brackets, or stand in two languages."""
    without_unit = re.sub(r"\(.*?\)|°C", "", heading)
    for wording in (heading, without_unit, *re.split(r"[/\n]", without_unit)):
        if bare(wording) and bare(wording) in known:
            return known[bare(wording)]
    return None


def read_pasted(text: str, columns: Sequence[str]) -> tuple[list[Row], list[Text]]:
    """The pasted rows by field, and a note on whatever was left out.

    Without a line of headings the cells go to `columns`, the table's own from where the cursor stood.
    """
    try:
        lines = [[tidy(cell) for cell in line] for line in csv.reader(StringIO(text, newline=""), delimiter="\t")]
    except csv.Error:
        raise ValidationError(_("This can't be read as rows of a table.")) from None
    known = _fields_by_heading()
    fields: list[str | None] = list(columns)
    headings: list[str] = []
    for index, line in enumerate(lines[:HEADINGS_LOOKED_FOR]):
        named = [_field_of(cell, known) for cell in line]
        filled = [cell for cell in line if cell]
        recognised = {field for field in named if field}
        is_lone_heading = index == 0 and len(line) == 1 and len(lines) > 1
        if recognised and (is_lone_heading or len(recognised) >= max(2, len(filled) / 3)):
            fields, headings, lines = named, line, lines[index + 1 :]
            break

    rows = []
    left_out: dict[int, str] = {}
    for line in lines:
        row: Row = {}
        for position, cell in enumerate(line):
            field = fields[position] if position < len(fields) else None
            if field and not row.get(field):
                row[field] = cell.replace("\n", "; " if field in ("points", "channels") else " ")
            elif cell and field != "":
                left_out.setdefault(position, (position < len(headings) and headings[position]) or cell)
        # Within a single column, an empty cell keeps the rows in step.
        if any(row.values()) or (len(line) <= 1 and max(map(len, lines)) == 1):
            rows.append(row)

    notes = [phrase("The column “%(heading)s” was left out.", heading=heading) for heading in left_out.values()]
    for row in rows:
        notes += _settle_choices(row)
    return rows, list({str(note): note for note in notes}.values())


def _settle_choices(row: Row) -> list[Text]:
    """Turn the words for a procedure, rule and sensor into codes. Returns a note for each that is not understood."""
    unknown = []
    if words := row.get("procedure"):
        row["procedure"] = procedure_in(words) or ""
        if not row["procedure"]:
            unknown.append(words)
    elif guessed := choice_in("procedure", row.get("name", "")):
        row["procedure"] = guessed
    if words := row.get("rule"):
        row["rule"] = ""
        for rule, signs in _RULE_WORDS.items():
            if not row["rule"] and any(bare(sign) in bare(words) for sign in signs):
                row["rule"] = rule
        if not row["rule"]:
            unknown.append(words)
    if words := row.get("sensor"):
        kinds = [kind for kind, pattern in _SENSOR_WORDS.items() if re.search(pattern, fold(words))]
        row["sensor"] = kinds[0] if kinds else ""
        if not kinds:
            unknown.append(words)
    if months := re.fullmatch(r"(\d+) ?(?:thang|months?)", bare(row.get("interval_months", ""))):
        row["interval_months"] = months[1]
    return [phrase("“%(words)s” was not understood. Choose it from the list.", words=words) for words in unknown]
