"""Learning curves as a picture."""

import io
from collections.abc import Sequence
from statistics import fmean

from distgen.evaluation.report import Row, heading


def draw_curves(rows: Sequence[Row]) -> bytes:
    """A PNG with a panel for each figure, and a line for each experiment that was trained at several sizes."""
    from matplotlib.figure import Figure

    names = list(dict.fromkeys(name for row in rows for name in row.figures))
    picture = Figure(figsize=(4.5 * len(names), 3.8), layout="constrained")
    for name, panel in zip(names, picture.subplots(1, len(names), squeeze=False)[0], strict=True):
        for curve in dict.fromkeys(row.curve for row in rows):
            points = sorted(
                (row.size, fmean(row.figures[name])) for row in rows if row.curve == curve and name in row.figures
            )
            panel.plot(*zip(*points, strict=True), marker="o", label=curve.replace("$", r"\$"))
        panel.set(xlabel="training examples", ylabel=heading(name))
        panel.grid(alpha=0.3)
    picture.axes[0].legend()
    picture.savefig(content := io.BytesIO(), format="png", dpi=120)
    return content.getvalue()
