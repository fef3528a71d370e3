"""Plotly figures as plain data, and small SVG drawings. Only here do figures become floats."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from html import escape
from typing import Any

from django.utils.dates import MONTHS, MONTHS_3
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from pagekit.blocks import Block, Text
from pagekit.formatting import current_style

Trace = dict[str, Any]


def _plain(text: Text) -> str:
    """Plotly reads labels as HTML."""
    return escape(str(text), quote=False)


def line(name: Text, points: Iterable[tuple[Any, Any]], *, steps: bool = False, **more: Any) -> Trace:
    pairs = list(points)
    return {
        "type": "scatter",
        "mode": "lines" if len(pairs) > 1 else "markers",
        "name": _plain(name),
        "x": [x.isoformat() if type(x) is date else _plain(x) for x, _y in pairs],
        "y": [None if y is None else float(y) for _x, y in pairs],
        "line": {"width": 1.6, "shape": "hv" if steps else "linear"},
        **more,
    }


def series(name: Text, days: Sequence[date], values: Sequence[float]) -> Trace:
    """A line of thousands of days. Days without a gap are sent as a start and a step."""
    trace = line(name, zip(days[:2], values[:2], strict=True)) | {"y": values}
    if len(days) > 2 and (days[-1] - days[0]).days + 1 == len(days):
        return trace | {"x": None, "x0": days[0].isoformat(), "dx": 86_400_000}
    return trace | {"x": list(map(date.isoformat, days))}


def markers(name: Text, points: Iterable[tuple[Any, Any]]) -> Trace:
    return line(name, points) | {"mode": "markers", "marker": {"symbol": "diamond-open", "size": 11}}


def bars(name: Text, points: Iterable[tuple[Any, Any]]) -> Trace:
    return {key: value for key, value in line(name, points).items() if key in ("name", "x", "y")} | {"type": "bar"}


def heat_map(days: Sequence[date], rows: Sequence[Sequence[float | None]], unit: str) -> Trace:
    return {
        "type": "heatmap",
        "x": [day.isoformat() for day in days],
        "z": rows,
        "colorscale": "Viridis",
        # With a gap, Plotly draws sharp cells without the inline style that our policy forbids.
        "ygap": 1,
        "colorbar": {"title": {"text": unit}, "thickness": 12},
        "hovertemplate": f"%{{x}}, %{{y}}:00<br>%{{z:,.2f}} {unit}<extra></extra>",
    }


@dataclass
class Chart(Block):
    template = "blocks/chart.html"
    name: str
    traces: Sequence[Trace]
    unit: Text
    empty: Text
    decimals: int = 2
    x_axis: dict[str, Any] = field(default_factory=dict)

    @property
    def has_data(self) -> bool:
        return any(trace["x"] != [] for trace in self.traces)

    @property
    def script(self) -> SafeString:
        """The figure, safe inside a script element. Django's `json_script` takes milliseconds over a long series."""
        return mark_safe(json.dumps(self.figure, separators=(",", ":")).replace("<", "\\u003C"))  # noqa: S308

    @property
    def figure(self) -> dict[str, Any]:
        style, traces = current_style(), [trace for trace in self.traces if trace["x"] != []]
        layout = {
            "separators": style.decimal + style.thousands,
            "showlegend": len(traces) > 1,
            "hovermode": "closest" if traces[0]["type"] == "heatmap" else "x unified",
            "xaxis": {"hoverformat": style.date, **self.x_axis},
            "yaxis": {"title": {"text": _plain(self.unit)}, "hoverformat": f",.{self.decimals}f", "tickformat": ",~f"},
        }
        months = {"months": list(map(str, MONTHS.values())), "shortMonths": [m.title() for m in MONTHS_3.values()]}
        return {
            "data": traces,
            "layout": layout,
            "format": {**months, "dayMonth": "%-d %b", "dayMonthYear": "%-d %b %Y"},
        }


def sparkline(values: Sequence[int]) -> SafeString:
    low, high = min(values, default=0), max(values, default=0)
    across, up = 100 / max(len(values) - 1, 1), 18 / ((high - low) or 1)
    points = " ".join(f"{n * across:.0f},{19 - (value - low) * up:.1f}" for n, value in enumerate(values))
    return format_html(
        '<svg class="spark" viewBox="0 0 100 20" aria-hidden="true"><polyline points="{}"/></svg>', points
    )


def timeline(whole: tuple[date, date], light: tuple[date, date], dark: tuple[date, date]) -> SafeString:
    """Two periods as bars on a scale that runs over `whole`."""
    start, days = whole[0], (whole[1] - whole[0]).days + 1

    def extent(first: date, last: date) -> tuple[str, str]:
        first = max(first, start)
        return f"{100 * (first - start).days / days:.2f}%", f"{max(0.6, 100 * ((last - first).days + 1) / days):.2f}%"

    return format_html(
        '<svg class="timeline" aria-hidden="true"><rect class="light" x="{}" width="{}" height="100%"/>'
        '<rect class="dark" x="{}" width="{}" height="100%"/></svg>',
        *extent(*light),
        *extent(*dark),
    )
