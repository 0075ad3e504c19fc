"""Keeps the Vietnamese catalogue in step with the source: `python tools/translations.py`. It needs no gettext tools."""

import io
import re
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import extract
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parent.parent
CATALOGUE = ROOT / "locale/vi/LC_MESSAGES/django.po"
PACKAGES = (
    "overview",
    "operations",
    "orders",
    "certificates",
    "calibrations",
    "instruments",
    "accounts",
    "common",
    "metrology",
)
MARKERS = dict.fromkeys(("_", "gettext", "gettext_lazy", "message", "phrase", "translatable"))


def _in_python(source: str) -> Iterator[str]:
    return (
        text for _line, text, *_rest in extract("python", io.BytesIO(source.encode()), MARKERS) if isinstance(text, str)
    )


def source_texts() -> set[str]:
    texts = set()
    for path in (path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
        if "migrations" not in path.parts:
            texts |= set(_in_python(path.read_text("utf-8")))
    for path in (path for path in (ROOT / "templates").rglob("*") if path.is_file()):
        template = path.read_text("utf-8")
        texts |= set(_in_python("\n".join(line.strip() for line in templatize(template).splitlines())))
        texts |= set(re.findall(r'\{% label "([^"]+)" %\}', template))
    return texts


def stored() -> Catalog:
    with CATALOGUE.open("rb") as file:
        return read_po(file)


def write(translations: dict[str, str]) -> None:
    old = stored()
    catalogue = Catalog(
        "vi",
        project="Labsite",
        header_comment="# Labsite in Vietnamese.",
        fuzzy=False,
        creation_date=old.creation_date,
        revision_date=old.revision_date,
    )
    for text in sorted(source_texts()):
        catalogue.add(text, translations.get(text, "")).flags.clear()
    with CATALOGUE.open("wb") as po, CATALOGUE.with_suffix(".mo").open("wb") as mo:
        write_po(po, catalogue, width=0)
        write_mo(mo, catalogue)
    # Babel's placeholders for an author and a tracker say nothing.
    lines = CATALOGUE.read_text("utf-8").splitlines(keepends=True)
    CATALOGUE.write_text(
        "".join(line for line in lines if not re.match(r'"(Report-Msgid|Last-Tr|Language-Team|Generated-By)', line)),
        "utf-8",
    )


if __name__ == "__main__":
    write({str(entry.id): str(entry.string) for entry in stored() if entry.id})
    print(f"Untranslated: {sum(1 for entry in stored() if entry.id and not entry.string)}")
