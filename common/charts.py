"""Small SVG charts that serve page and PDF alike.

They are redrawn at each saved reading and shown under a CSP that forbids inline styles, which rules out the charting
libraries: those take tens of milliseconds a chart, and style their output inline.
"""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

from common.wording import Figure, Text, digits, figure, show

# The colours of static/css/site.css. None is green, which says that an instrument is good.
COLOURS = ("#14598c", "#b4610a", "#7141a8", "#18212b")
LIMIT_COLOUR, INK, GRID, EARLIER_COLOUR = "#ab2112", "#56626f", "#e1e5ea", "#66727f"
MOST_MARKS = 400
FONT_SIZE, LETTER_WIDTH, LINE_HEIGHT = 12, 6.6, 15
WIDEST_DRAWING = 400  # a wider plot is this drawing enlarged, so that a phone hardly has to shrink its letters
MOST_ENLARGEMENT = 1.2
SMALLEST_PLAIN_TICK = 1e-4  # below it, the axis is labelled in multiples of a power of ten
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

Scale = Callable[[float], float]


class Trace(NamedTuple):
    """Points are (x, y) or (x, y, U). `style` is marks, earlier (grey marks), line or limit."""

    label: Text
    points: Sequence[Sequence[float]]
    style: str = "marks"


def _tag(name: str, text: Any = None, **attributes: Any) -> str:
    values = {key.replace("_", "-"): round(v, 1) if isinstance(v, float) else v for key, v in attributes.items()}
    opening = " ".join([name, *(f'{key}="{value}"' for key, value in values.items())])
    return f"<{opening}/>" if text is None else f"<{opening}>{escape(show(text))}</{name}>"


def _text(text: Any, x: float, y: float, anchor: str = "start", fill: str = INK, size: int = 11) -> str:
    return _tag("text", text, x=x, y=y, text_anchor=anchor, fill=fill, font_size=size)


def _svg(title: Text, width: int, height: int, parts: list[str], enlargement: float = 1) -> SafeString:
    return mark_safe(
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
        f'width="{round(width * enlargement)}" height="{round(height * enlargement)}" '
        f'role="img" aria-label="{escape(title)}" font-family="Liberation Sans, Arial, sans-serif">'
        f"{''.join(parts)}</svg>"
    )


def in_full(value: float) -> Figure:
    """Return a number with all its zeros, and never in E notation."""
    return Figure(format(Decimal(f"{value + 0.0:.12g}"), "f"))


class Axis(NamedTuple):
    """`factor` follows the axis's name where its ticks are multiples of a power of ten."""

    place: Scale
    ticks: list[tuple[float, str]]
    factor: str


def _axis(values: list[float], start: float, end: float, least_step: float = 0) -> Axis:
    """Return an axis with round ticks that holds the values."""
    low, high = min(values), max(values)
    if least_step and high - low < 2 * least_step:
        # A few months still get a whole year on each side.
        low, high = math.floor(low / least_step) * least_step, math.ceil(high / least_step) * least_step
    pad = (high - low) * 0.07 if high - low > abs(high) * 1e-12 else max(abs(high) * 1e-6, 1e-3)
    low, high = low - pad, high + pad
    power = math.floor(math.log10((high - low) / 5))
    step = next(m * 10.0**power for m in (1, 2, 5, 10) if (high - low) / (m * 10.0**power) <= 6)
    step = max(step, least_step)

    largest = max(abs(low), abs(high))
    exponent = 3 * math.floor(math.log10(largest) / 3) if largest < SMALLEST_PLAIN_TICK else 0
    decimals = max(0, exponent - math.floor(math.log10(step) + 1e-9))
    ticks = []
    for multiple in range(math.ceil(low / step), math.floor(high / step) + 1):
        value = multiple * step
        ticks.append((value, show(Figure(f"{value / 10.0**exponent:.{decimals}f}"))))
    factor = f" ×10{str(exponent).translate(SUPERSCRIPTS)}" if exponent else ""
    return Axis(lambda value: start + (value - low) / (high - low) * (end - start), ticks, factor)


def _thinned(points: Sequence[Sequence[float]]) -> Sequence[Sequence[float]]:
    """Each stretch's lowest and highest point, so that no spike is lost."""
    stride = math.ceil(2 * len(points) / MOST_MARKS)
    if stride <= 2:
        return points
    stretches = (points[start : start + stride] for start in range(0, len(points), stride))
    return [pick(stretch, key=lambda point: point[1]) for stretch in stretches for pick in (min, max)]


@dataclass
class Plot:
    title: Text
    x_label: Text
    y_label: Text
    traces: Sequence[Trace]
    width: int = 400
    height: int = 220
    least_x_step: float = 0

    def svg(self) -> SafeString:
        traces = [trace._replace(points=_thinned(trace.points)) for trace in self.traces if trace.points]
        if not traces:
            return SafeString()
        width = min(self.width, WIDEST_DRAWING)
        enlargement = min(self.width / width, MOST_ENLARGEMENT)
        height = round(self.height / enlargement)
        parts, legend_height = _legend(traces, width)
        top, bottom, right = legend_height + 22, height - 34, width - 14

        across, heights = [], []
        for trace in traces:
            for at, value, *U in trace.points:
                across.append(at)
                heights += [value - sum(U), value + sum(U)]
        y = _axis(heights, bottom, top)
        left = 10 + LETTER_WIDTH * max((len(label) for _, label in y.ticks), default=3)
        x = _axis(across, left, right, self.least_x_step)

        parts.append(_text(f"{self.y_label}{y.factor}", 2, top - 8, size=FONT_SIZE))
        parts.append(_text(f"{self.x_label}{x.factor}", (left + right) / 2, height - 4, "middle", size=FONT_SIZE))
        for value, label in y.ticks:
            colour = EARLIER_COLOUR if value == 0 else GRID
            parts.append(_tag("path", d=f"M{left:.1f} {y.place(value):.1f}H{right}", stroke=colour, stroke_width=0.6))
            parts.append(_text(label, left - 5, y.place(value) + 4, "end", size=FONT_SIZE))
        for value, label in x.ticks:
            parts.append(_tag("path", d=f"M{x.place(value):.1f} {top}V{bottom}", stroke=GRID, stroke_width=0.6))
            parts.append(_text(label, x.place(value), bottom + 14, "middle", size=FONT_SIZE))
        for index, trace in enumerate(traces):
            parts += _draw(trace, x.place, y.place, *_look(trace, index))
        return _svg(self.title, width, height, parts, enlargement)


def _look(trace: Trace, index: int) -> tuple[str, bool]:
    """Return a trace's colour, and whether its marks are hollow, so that colour is not the only difference."""
    if trace.style == "earlier":
        return EARLIER_COLOUR, True
    return LIMIT_COLOUR if trace.style == "limit" else COLOURS[index % len(COLOURS)], index % 2 == 1


def _legend(traces: Sequence[Trace], width: int) -> tuple[list[str], int]:
    """Return the legend, in as many lines as it needs, and its height."""
    parts: list[str] = []
    at, baseline = 2.0, FONT_SIZE
    for index, trace in enumerate(traces):
        if not trace.label or len(traces) == 1:
            continue
        colour, hollow = _look(trace, index)
        sign = {"line": "—", "limit": "- -"}.get(trace.style, "○" if hollow else "●")
        text = f"{sign} {trace.label}"
        length = LETTER_WIDTH * len(text)
        if parts and at + length > width:
            at, baseline = 2.0, baseline + LINE_HEIGHT
        parts.append(_text(text, at, baseline, fill=colour, size=FONT_SIZE))
        at += length + 8
    return parts, baseline + 3 if parts else 0


def _draw(trace: Trace, x: Scale, y: Scale, colour: str, hollow: bool) -> list[str]:
    if trace.style in ("line", "limit"):
        path = "M" + "L".join(f"{x(point[0]):.1f} {y(point[1]):.1f}" for point in trace.points)
        dashes = {"stroke_dasharray": "5 3"} if trace.style == "limit" else {}
        if len({point[0] for point in trace.points}) == 1:
            path += "m-15 0h30"  # the limit of a single point would have no length
        return [_tag("path", d=path, fill="none", stroke=colour, **dashes)]
    parts = []
    shift = -7 if trace.style == "earlier" else 0  # beside today's marks, which it would otherwise hide
    for position, value, *U in trace.points:
        at = x(position) + shift
        if U and U[0]:
            bar = f"M{at - 3:.1f} {y(value + U[0]):.1f}h6m-3 0V{y(value - U[0]):.1f}m-3 0h6"
            parts.append(_tag("path", d=bar, fill="none", stroke=colour))
        parts.append(_tag("circle", cx=at, cy=y(value), r=2.6, stroke=colour, fill="#fff" if hollow else colour))
    return parts


@dataclass
class Sparkline:
    """The course of one series, without axes. Points are (row, value); the two collections hold rows."""

    title: Text
    points: Sequence[Sequence[float]]
    outliers: Collection[int] = ()
    excluded: Collection[int] = ()
    width: int = 160
    height: int = 44

    def svg(self) -> SafeString:
        if not self.points:
            return SafeString()
        counted = [point for point in self.points if point[0] not in self.excluded]
        values = [value for _row, value in counted or self.points]
        low, high = min(values), max(values)
        first, last = self.points[0][0], self.points[-1][0]

        def x(row: float) -> float:
            return 6 + (row - first) / (last - first or 1) * (self.width - 12)

        def y(value: float) -> float:
            # An excluded reading may be far off. It stays at the edge, and does not flatten the others.
            if not low <= value <= high:
                return 4.0 if value > high else self.height - 4.0
            share = (value - low) / (high - low) if high > low else 0.5
            return self.height - 9 - share * (self.height - 18)

        parts = []
        if counted:
            path = "M" + "L".join(f"{x(row):.1f} {y(value):.1f}" for row, value in _thinned(counted))
            parts.append(_tag("path", d=path, fill="none", stroke=COLOURS[0], stroke_width=1.3))
        for row, value in self.points:
            if row in self.excluded:
                cross = f"M{x(row) - 3:.1f} {y(value) - 3:.1f}l6 6m0 -6l-6 6"
                parts.append(_tag("path", d=cross, stroke=LIMIT_COLOUR, stroke_width=1.6))
            elif row in self.outliers:
                parts.append(
                    _tag("circle", cx=x(row), cy=y(value), r=4, fill="none", stroke=COLOURS[1], stroke_width=2)
                )
        return _svg(self.title, self.width, self.height, parts)


@dataclass
class Bars:
    title: Text
    bars: Sequence[tuple[Any, float]]
    width: int = 400
    counts: bool = False
    """Whole numbers, shown in full and in one colour. Otherwise two digits are shown, and the longest stands out."""

    def svg(self) -> SafeString:
        if not self.bars:
            return SafeString()
        labels = [text if len(text := show(label)) <= 30 else text[:29] + "…" for label, _ in self.bars]
        left = 10 + 6 * max(map(len, labels))
        longest = max(value for _, value in self.bars) or 1.0
        parts = []
        for row, (label, (_, value)) in enumerate(zip(labels, self.bars, strict=True)):
            length, y = value / longest * (self.width - left - 64), 4 + 18 * row
            shown = figure(value, 0) if self.counts else Figure(format(Decimal(digits(value)), "f"))
            stands_out = value == longest and not self.counts
            parts += [_text(label, left - 6, y + 11, "end"), _text(shown, left + length + 4, y + 11)]
            parts += [_tag("rect", x=left, y=y + 1, width=length, height=12, fill=COLOURS[stands_out])]
        return _svg(self.title, self.width, 8 + 18 * len(self.bars), parts)
