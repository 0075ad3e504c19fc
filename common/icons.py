"""Lucide's icons, from its package: inline for templates, and as files for the stylesheets' masks."""

from functools import cache
from importlib.resources import files
from zipfile import ZipFile

from django.utils.safestring import SafeString, mark_safe


@cache
def drawing(name: str) -> str:
    """Return an icon's SVG file. Raises KeyError for a name that Lucide does not have."""
    with (files("lucide") / "lucide.zip").open("rb") as packed, ZipFile(packed) as icons:
        return " ".join(icons.read(f"{name}.svg").decode().split())


@cache
def inline(name: str) -> SafeString:
    """Return an icon to stand beside words. The words carry the meaning, so screen readers skip it."""
    return mark_safe(drawing(name).replace("<svg", '<svg class="icon" aria-hidden="true"', 1))
