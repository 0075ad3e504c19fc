"""Which characters the installed fonts can print. One that none has would leave a gap in a document, unannounced."""

import html
import re
import subprocess
import unicodedata

# Every font that a document may be set in has these: Latin with Vietnamese, plain Greek and common punctuation.
_UNCOMMON = re.compile("[^\x00-\u017f\u01a0\u01a1\u01af\u01b0\u1ea0-\u1ef9\u03a9\u03b1-\u03c9\u2013\u2014\u201c\u201d]")
# Controls, format characters and spaces leave no mark; nor do variation selectors.
_INVISIBLE_CATEGORIES = ("Cc", "Cf", "Zs", "Zl", "Zp")
_found_in_a_font: set[str] = set()


def uncommon_characters(page: str) -> list[str]:
    """Return the visible characters of an HTML page that a font may lack, each once, in the order of the text."""
    found = []
    for character in dict.fromkeys(_UNCOMMON.findall(html.unescape(page))):
        is_selector = "VARIATION SELECTOR" in unicodedata.name(character, "")
        if not is_selector and unicodedata.category(character) not in _INVISIBLE_CATEGORIES:
            found.append(character)
    return found


def installed_fonts(detail: str = "file") -> frozenset[str]:
    """Return one of Fontconfig's details of each installed font; nothing where its tools are absent or fail."""
    command = ["fc-list", f"--format=%{{{detail}}}\n", ":scalable=true"]
    try:
        listed = subprocess.run(command, capture_output=True, text=True, errors="replace", check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return frozenset()
    return frozenset(listed.splitlines())


def _covered_code_points() -> set[int]:
    """Return all that any font has. Fontconfig writes a font's share in hexadecimal, as in "20-7e a0 2013-2014"."""
    spans = set(" ".join(installed_fonts("charset")).split())
    covered: set[int] = set()
    for span in spans:
        first, _dash, last = span.partition("-")
        covered.update(range(int(first, 16), int(last or first, 16) + 1))
    return covered


def without_a_glyph(page: str) -> list[str]:
    """Return the characters of an HTML page that no installed font has.

    Only those that were found are remembered, since a font for the others may be installed at any time.
    """
    in_doubt = [character for character in uncommon_characters(page) if character not in _found_in_a_font]
    if not in_doubt:
        return []
    covered = _covered_code_points()
    if not covered:
        return []  # without Fontconfig's tools there is no telling
    _found_in_a_font.update(character for character in in_doubt if ord(character) in covered)
    return [character for character in in_doubt if ord(character) not in covered]
