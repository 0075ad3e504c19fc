"""From bytes to clean text, whichever encoding saved them."""

import codecs
import re
import unicodedata
from itertools import islice

from metrology.messages import Message, message

from .errors import ReadError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = (b"%PDF", b"{\\rtf", b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"\x1f\x8b", b"Rar!", b"7z\xbc\xaf")
_JSON = re.compile(r'\s*(?:(?:\[\s*)?\{\s*"|\[\s*\[)')
_DECLARED_CODE_PAGE = re.compile(
    rb"""<[^<>]{0,200}(?:charset|encoding) ?= ?["']?(?:windows-|cp)(125[0-8])""", re.IGNORECASE
)
_SAMPLE = 200_000

_ACCENTED_WORD = re.compile(rb"[A-Za-z]{0,2}[\x80-\xff][A-Za-z\x80-\xff]{0,40}")
_VOWELS = "aăâeêioôơuưy"
_TONES = "\u0300\u0301\u0303\u0309\u0323"
# Windows-1258 puts its tone marks and ă, ơ, ư, đ where Windows-1252 has ì, ò, ã, õ, ý, ð.
_VIETNAMESE = re.compile(rf"[{_VOWELS}][{_TONES}]|ươ|đ|ă[cmnpt](?!h)")
_NOT_VIETNAMESE = re.compile(rf"(?<![{_VOWELS}])[{_TONES}]|ă(?![{_TONES}cmnpt])|ănh|ơe|(?<=[kuy])ư\b")
_OTHER_SCRIPT = re.compile(r"(?![đĐ]?[ưƯ])[\u00a1-\u024f]{4}")

_TERMINAL_CODE = re.compile(r"\x1b\[[0-9;]{0,20}[A-Za-z]")
_CONTROLS = r"\x00-\x08\x0b\x0c\x0e-\x1f\x7f"
_CONTROL = re.compile(rf"[{_CONTROLS}\ufeff\u200b]+")
_BINARY = re.compile(r"[\x01\x04-\x08\x0e-\x10\x12\x14-\x19]")
_DAMAGED_NUMBER = re.compile(rf"(?<=[\d.,])[{_CONTROLS}]++(?=[\d.])")


def not_a_table() -> ReadError:
    return ReadError(message("This is not a table that can be read. Save it as CSV, TXT, XLSX, XLS or ODS."))


def clean(text: str) -> str:
    """Composed text with plain line ends and nothing invisible."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if _CONTROL.search(text):
        # Closing the gap that a power cut leaves between two digits would make a new number.
        text = _CONTROL.sub("", _DAMAGED_NUMBER.sub("\ufffd", _TERMINAL_CODE.sub("", text)))
    return unicodedata.normalize("NFC", text)


def _unmarked_utf16(data: bytes) -> str | None:
    sample = data[:4096].rstrip(b"\0")
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) < len(sample) / 4 or min(even, odd) >= max(even, odd) / 4:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _code_page(data: bytes) -> str:
    sample = b" ".join(word[0] for word in islice(_ACCENTED_WORD.finditer(data), 5_000))
    text = sample.decode("cp1258", "replace").lower()
    vietnamese, foreign = len(_VIETNAMESE.findall(text)), len(_NOT_VIETNAMESE.findall(text))
    if len(_OTHER_SCRIPT.findall(text)) > vietnamese:
        from charset_normalizer import from_bytes

        if guess := from_bytes(sample, cp_isolation=["cp1251", "gbk", "cp932", "cp949"]).best():
            return guess.encoding
    return "cp1252" if foreign > vietnamese else "cp1258"


def _decoded(data: bytes) -> tuple[str, list[Message]]:
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if encoding := marked or _unmarked_utf16(data):
        return data.decode(encoding, "replace"), []
    text = data.decode("utf-8", "replace")
    # A cut or a stray byte spoils a few characters of UTF-8; a code page leaves hardly any whole.
    spoiled = text.count("\ufffd")
    whole = len(text) - len(text.encode("ascii", "ignore")) - spoiled
    if whole >= spoiled or data.startswith(codecs.BOM_UTF8):
        return text, []
    if declared := _DECLARED_CODE_PAGE.search(data[:4096]):
        return data.decode("cp" + declared[1].decode(), "replace"), []
    encoding = _code_page(data)
    note = message("The file does not state its encoding; it was read as %(encoding)s.", encoding=encoding)
    return data.decode(encoding, "replace"), [note]


def decode(data: bytes) -> tuple[str, list[Message]]:
    if data.startswith(_OTHER_FORMATS):
        raise not_a_table()
    text, notes = _decoded(data)
    start = text[:_SAMPLE].lstrip("\ufeff")
    if len(_BINARY.findall(start)) > len(start) / 50 or _JSON.match(start):
        raise not_a_table()
    return clean(text), notes
