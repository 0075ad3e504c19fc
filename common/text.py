"""Users' text, made fit for searching, comparing and naming files."""

import re
import unicodedata

_COMBINING = re.compile("[\u0300-\u036f]")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def is_storable(text: str) -> bool:
    """False for a text with a NUL, which PostgreSQL refuses, or half a surrogate pair, which UTF-8 can't hold."""
    return not _UNSTORABLE.search(text)


def tidy(text: str) -> str:
    """Composed accents, and nothing that a database or an XML file would refuse."""
    return unicodedata.normalize("NFC", _UNPRINTABLE.sub("", text)).strip()


def identity(*parts: str) -> str:
    """Equal for names that differ only in case or spacing. Accents count: they tell Vietnamese words apart."""
    return "|".join(" ".join(tidy(part).casefold().split()) for part in parts)


def fold(*parts: str) -> str:
    """Lower case with no accents, so that "nhiet ke dien tro" finds "Nhiệt kế điện trở"; and one decimal mark."""
    bare = _COMBINING.sub("", unicodedata.normalize("NFKD", tidy(" ".join(parts))))
    return " ".join(_DECIMAL_COMMA.sub(".", bare).casefold().replace("đ", "d").replace("ð", "d").split())


def file_name(name: str) -> str:
    return re.sub(r'[\\/:*?"<>|\s]+', "-", tidy(name)).strip(".-")[-150:] or "file"
