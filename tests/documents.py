"""Reading PDFs back with other people's tools."""

import subprocess
import tempfile


def run_on(pdf, *command):
    with tempfile.NamedTemporaryFile(suffix=".pdf") as file:
        file.write(pdf)
        file.flush()
        return subprocess.run(
            [part.replace("{}", file.name) for part in command], capture_output=True, check=False
        ).stdout


def pages_of(pdf):
    return [" ".join(page.split()) for page in run_on(pdf, "pdftotext", "-layout", "{}", "-").decode().split("\f")[:-1]]


def text_of(pdf):
    return " ".join(pages_of(pdf))


def signature_report(pdf):
    return run_on(pdf, "pdfsig", "-nocert", "{}").decode()


def scan_qr(pdf):
    """The codes on the first page, as a phone would read them."""
    picture = run_on(pdf, "pdftoppm", "-r", "200", "-f", "1", "-l", "1", "-png", "{}")
    return run_on(picture, "zbarimg", "--quiet", "--raw", "png:{}").decode().split()


def in_order(text, *parts):
    position = 0
    for part in parts:
        assert part in text[position:], f"{part!r} does not follow {text[max(position - 60, 0) : position]!r}"
        position = text.index(part, position) + len(part)
    return True
