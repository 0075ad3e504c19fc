"""Two small SVG charts that serve page and PDF alike.

They are redrawn at each saved reading and shown under a CSP that forbids inline styles, which rules out the charting
libraries: those take tens of milliseconds a chart, and style their output inline.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

from common.wording import Text, digits, figure, show

COLOURS = ("#0b5d7a", "#b4530a", "#4d7c0f", "#7e22ce")
LIMIT_COLOUR, INK, GRID = "#b42318", "#3d4852", "#dde3e8"
MOST_MARKS = 400


class Trace(NamedTuple):
    """Points are (x, y) or (x, y, U). `style` is marks, line or limit."""

    label: Text
    points: Sequence[Sequence[float]]
    style: str = "marks"


def _tag(name: str, text: Any = None, **attributes: Any) -> str:
    values = {key.replace("_", "-"): round(v, 1) if isinstance(v, float) else v for key, v in attributes.items()}
    opening = " ".join([name, *(f'{key}="{value}"' for key, value in values.items())])
    return f"<{opening}/>" if text is None else f"<{opening}>{escape(show(text))}</{name}>"


def _text(text: Any, x: float, y: float, anchor: str = "start", fill: str = INK) -> str:
    return _tag("text", text, x=x, y=y, text_anchor=anchor, fill=fill, font_size=11)


def _svg(title: Text, width: int, height: int, parts: list[str]) -> SafeString:
    return mark_safe(
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" height="{height}" '
        f'role="img" aria-label="{escape(title)}" font-family="Liberation Sans, Arial, sans-serif">'
        f"{''.join(parts)}</svg>"
    )


def _axis(
    values: list[float], start: float, end: float, least_step: float = 0
) -> tuple[Callable[[float], float], list[tuple[float, str]]]:
    """The function that places a value, and round ticks with their labels."""
    low, high = min(values), max(values)
    pad = (high - low) * 0.07 if high - low > abs(high) * 1e-12 else max(abs(high) * 1e-6, 1e-3)
    low, high = low - pad, high + pad
    power = math.floor(math.log10((high - low) / 5))
    step = next(m * 10.0**power for m in (1, 2, 5, 10) if (high - low) / (m * 10.0**power) <= 6)
    step = max(step, least_step)
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    multiples = range(math.ceil(low / step), math.floor(high / step) + 1)
    ticks: list[tuple[float, str]] = [(m * step, show(figure(m * step, decimals))) for m in multiples]
    return lambda value: start + (value - low) / (high - low) * (end - start), ticks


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
        everything = [point for trace in traces for point in trace.points]
        top, bottom, right = 36, self.height - 34, self.width - 10
        y, y_ticks = _axis([p[1] + sign * sum(p[2:]) for p in everything for sign in (1, -1)], bottom, top)
        left = 12 + 6.2 * max((len(label) for _, label in y_ticks), default=3)
        x, x_ticks = _axis([point[0] for point in everything], left, right, self.least_x_step)
        parts = [_text(self.y_label, 2, 28), _text(self.x_label, (left + right) / 2, self.height - 4, "middle")]
        for value, label in y_ticks:
            parts += [_tag("path", d=f"M{left:.1f} {y(value):.1f}H{right}", stroke=GRID)]
            parts += [_text(label, left - 5, y(value) + 4, "end")]
        for value, label in x_ticks:
            parts += [_tag("path", d=f"M{x(value):.1f} {top}V{bottom}", stroke=GRID)]
            parts += [_text(label, x(value), bottom + 14, "middle")]
        legend_at = 2.0
        for index, trace in enumerate(traces):
            colour = LIMIT_COLOUR if trace.style == "limit" else COLOURS[index % len(COLOURS)]
            parts += _draw(trace, x, y, colour, hollow=index % 2 == 1)
            if trace.label and len(traces) > 1:
                sign = {"marks": "○" if index % 2 else "●", "line": "—", "limit": "- -"}[trace.style]
                parts.append(_text(f"{sign} {trace.label}", legend_at, 11, fill=colour))
                legend_at += 30 + 5.8 * len(str(trace.label))
        return _svg(self.title, self.width, self.height, parts)


def _draw(
    trace: Trace, x: Callable[[float], float], y: Callable[[float], float], colour: str, hollow: bool
) -> list[str]:
    if trace.style != "marks":
        path = "M" + "L".join(f"{x(point[0]):.1f} {y(point[1]):.1f}" for point in trace.points)
        dashes = {"stroke_dasharray": "5 3"} if trace.style == "limit" else {}
        return [_tag("path", d=path, fill="none", stroke=colour, **dashes)]
    parts = []
    for at, value, *U in trace.points:
        if U and U[0]:
            bar = f"M{x(at) - 3:.1f} {y(value + U[0]):.1f}h6m-3 0V{y(value - U[0]):.1f}m-3 0h6"
            parts.append(_tag("path", d=bar, fill="none", stroke=colour))
        parts.append(_tag("circle", cx=x(at), cy=y(value), r=2.6, stroke=colour, fill="#fff" if hollow else colour))
    return parts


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
            shown = figure(value, 0) if self.counts else digits(value)
            stands_out = value == longest and not self.counts
            parts += [_text(label, left - 6, y + 11, "end"), _text(shown, left + length + 4, y + 11)]
            parts += [_tag("rect", x=left, y=y + 1, width=length, height=12, fill=COLOURS[stands_out])]
        return _svg(self.title, self.width, 8 + 18 * len(self.bars), parts)
