"""Small line charts as inline SVG, cheap enough to draw after every training."""

import math
from collections.abc import Mapping

from distgen.evaluation.page import Markup, tag

STYLE = """
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(14rem, 1fr)); gap: .9rem 1.2rem }
figure { margin: 0; display: flex; flex-direction: column; justify-content: space-between }
figcaption { margin-bottom: .3rem; font-size: .85rem; line-height: 1.3; overflow-wrap: anywhere }
figcaption .note { display: block }
svg { width: 100%; font-size: 10px; fill: #5b6675 } svg line { stroke: #e2e6ec }
polyline { fill: none; stroke: #2563eb; stroke-width: 1.5; stroke-linejoin: round } circle { fill: #2563eb }
"""
_WIDTH, _HEIGHT = 240, 116
_LEFT, _RIGHT, _TOP, _BOTTOM = 50, 230, 8, 98
_MOST_DOTS = 12


def line_chart(title: str, figure: str, curve: Mapping[int, float]) -> Markup:
    """Values by step. Those that are not finite are counted and not drawn."""
    points = sorted((step, value) for step, value in curve.items() if math.isfinite(value))
    notes = [f"{figure} {_number(points[0][1])} → {_number(points[-1][1])}"] if points else []
    notes += [f"{len(curve) - len(points)} not finite"] * (len(points) < len(curve))
    caption = tag("figcaption", title, tag("span", "; ".join(notes), class_="note"))
    drawing = _drawing(points) if points else []
    return tag("figure", caption, tag("svg", drawing, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", role="img", aria_label=title))


def _number(value: float) -> str:
    """Four significant digits, or all that stand before the point."""
    return format(value, ",.0f" if abs(value) >= 1000 else ".4g").replace("-", "−")


def _drawing(points: list[tuple[int, float]]) -> list[Markup]:
    steps, values = zip(*points, strict=True)
    first, last, low, high = steps[0], steps[-1], min(values), max(values)
    xs = [_scale(step, first, last, _LEFT, _RIGHT) for step in steps]
    ys = [_scale(value, low, high, _BOTTOM, _TOP) for value in values]
    parts = []
    for value in dict.fromkeys((low, high)):
        y = ys[values.index(value)]
        label = _number(value) if abs(value) < 1e5 else f"{_number(value / 1e6)}M"
        parts += [
            tag("line", x1=_LEFT, x2=_RIGHT, y1=y, y2=y),
            tag("text", label, x=_LEFT - 5, y=y + 3, text_anchor="end"),
        ]
    for step, x in {first: xs[0], last: xs[-1]}.items():
        parts.append(tag("text", str(step), x=x, y=_HEIGHT - 4, text_anchor="middle"))
    parts.append(tag("polyline", points=" ".join(f"{x},{y}" for x, y in zip(xs, ys, strict=True))))
    if len(points) <= _MOST_DOTS:
        parts += [tag("circle", cx=x, cy=y, r=2.2) for x, y in zip(xs, ys, strict=True)]
    return parts


def _scale(value: float, low: float, high: float, start: int, end: int) -> float:
    return round(start + (end - start) * ((value - low) / (high - low) if high > low else 0.5), 1)
