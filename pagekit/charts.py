"""Plotly figures as plain data, and small SVG drawings. Only here do figures become floats."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from html import escape
from typing import NamedTuple, TypedDict, Unpack, cast

from django.utils.dates import MONTHS, MONTHS_3
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import get_language

from foundation.messages import Text
from pagekit.blocks import Block
from pagekit.formatting import current_style, show_period

# A day or a label, and the figure there: any kind of number, or None to leave a gap.
Point = tuple[object, object]

# A colour is the name of a variable in `static/portal/portal.css`, which gives it a value in each theme.
GAIN = "gain"
LOSS = "loss"
NEUTRAL = "series-1"
# For what stands beside lines whose colours have a meaning, and must not be taken for one of them.
INK = "text"
FAINT = "muted"

_DASHES = ("solid", "dash", "dot", "dashdot")
_MILLISECONDS_A_DAY = 86_400_000
# Per cent of a timeline's width, so that a single day still shows.
_NARROWEST_BAR = 0.6


class LineOptions(TypedDict, total=False):
    """What a caller may set on a line, under Plotly's names."""

    mode: str
    marker: Mapping[str, object]
    text: Sequence[str]
    hovertemplate: str
    showlegend: bool


class Trace(LineOptions, total=False):
    """One line, set of bars or heat map, as Plotly reads it."""

    type: str
    name: str
    # None where a start, `x0`, and a step, `dx`, stand for it.
    x: Sequence[str] | None
    x0: str
    dx: int
    y: Sequence[float | None]
    z: Sequence[Sequence[float | None]]
    line: Mapping[str, object]
    colorscale: str
    colorbar: Mapping[str, object]
    ygap: int
    legendrank: int
    meta: Mapping[str, object]


class Mark(NamedTuple):
    """A labelled vertical line across a chart."""

    # A number on a linear axis, a day on an axis of dates, or one of the labels on any other.
    place: object
    label: Text
    colour: str = INK


class Figure(TypedDict):
    """What `static/portal/charts.js` draws."""

    data: list[Mapping[str, object]]
    layout: Mapping[str, object]
    format: Mapping[str, object]
    marks: list[Mapping[str, object]]


def _escaped(label: object) -> str:
    """Plotly reads labels as HTML."""
    return escape(str(label), quote=False)


def _place(place: object) -> str:
    return place.isoformat() if type(place) is date else _escaped(place)


def line(name: Text, points: Iterable[Point], *, steps: bool = False, **more: Unpack[LineOptions]) -> Trace:
    """Returns a line through the points. A single point is drawn as a marker."""
    places = []
    figures = []
    for place, figure in points:
        places.append(_place(place))
        figures.append(None if figure is None else float(figure))  # type: ignore[arg-type]
    trace: Trace = {
        "type": "scatter",
        "mode": "lines" if len(places) > 1 else "markers",
        "name": _escaped(name),
        "x": places,
        "y": figures,
        "line": {"width": 1.6, "shape": "hv" if steps else "linear"},
    }
    trace.update(cast(Trace, more))
    return trace


def series(name: Text, days: Sequence[date], values: Sequence[float]) -> Trace:
    """Returns a line of thousands of days. Days without a gap are sent as a start and a step."""
    # Two points are enough to decide its look, and spare converting all the others.
    trace = line(name, zip(days[:2], values[:2], strict=True))
    trace["y"] = values
    if len(days) > 2 and _days_in(days[0], days[-1]) == len(days):
        trace["x"] = None
        trace["x0"] = days[0].isoformat()
        trace["dx"] = _MILLISECONDS_A_DAY
    else:
        trace["x"] = list(map(date.isoformat, days))
    return trace


def markers(name: Text, points: Iterable[Point]) -> Trace:
    """Returns a diamond at each point."""
    return coloured(line(name, points, mode="markers", marker={"symbol": "diamond-open", "size": 11}), INK)


def bars(name: Text, points: Iterable[Point]) -> Trace:
    """Returns a bar at each point."""
    as_line = line(name, points)
    return {"name": as_line["name"], "x": as_line["x"], "y": as_line["y"], "type": "bar"}


def coloured(trace: Trace, colour: str | Sequence[str]) -> Trace:
    """Returns the trace in one colour, or bars in a colour each."""
    return {**trace, "meta": {"colour": colour}}


def told_apart(traces: Iterable[Trace]) -> list[Trace]:
    """Returns the coloured lines, with a dash of its own for each one whose colour an earlier line has."""
    earlier: Counter[object] = Counter()
    lines = []
    for trace in traces:
        colour = trace["meta"]["colour"]
        dash = _DASHES[earlier[colour] % len(_DASHES)]
        earlier[colour] += 1
        lines.append(trace | {"line": {**trace["line"], "dash": dash}})
    return lines


def signed_bars(name: Text, points: Iterable[Point]) -> Trace:
    """Returns a bar at each point, in the colour of a loss where it is below zero and of a gain elsewhere."""
    trace = bars(name, points)
    return coloured(trace, [LOSS if figure and figure < 0 else GAIN for figure in trace["y"]])


def heat_map(days: Sequence[date], rows: Sequence[Sequence[float | None]], unit: str) -> Trace:
    """Returns a heat map with a column for each day. `rows` has one row for each hour."""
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
    """Draws its traces, or says `empty` if none has a point."""

    template = "blocks/chart.html"
    name: str
    # Each is a `Trace`, to which a page may have added more of Plotly's keys.
    traces: Sequence[Mapping[str, object]]
    unit: Text
    empty: Text
    decimals: int = 2
    x_axis: Mapping[str, object] = field(default_factory=dict)
    marks: Sequence[Mark] = ()
    # Shows the legend even for a single trace, where the title does not say what it is.
    names_one_trace: bool = False

    @property
    def has_data(self) -> bool:
        """Returns whether there is anything to draw."""
        return bool(self._traces_with_points())

    @property
    def script(self) -> SafeString:
        """Returns the figure as JSON that is safe inside a script element."""
        # Django's `json_script` takes milliseconds over a long series.
        text = json.dumps(self.figure, separators=(",", ":"))
        return mark_safe(text.replace("<", "\\u003C"))  # noqa: S308

    @property
    def figure(self) -> Figure:
        """Returns the traces and their layout, with numbers and dates as the reader's language writes them."""
        style = current_style()
        traces = self._traces_with_points()
        marked_places = [_place(mark.place) for mark in self.marks]
        # An axis that lists its own labels, as one of contracts does, keeps them.
        if self.x_axis.get("type") == "category" and "categoryarray" not in self.x_axis:
            traces = [{**trace, "x": _local_labels(trace)} for trace in traces]
            marked_places = [show_period(place) for place in marked_places]
        layout = {
            "separators": style.decimal + style.thousands,
            "showlegend": len(traces) > 1 or self.names_one_trace,
            "hovermode": "closest" if traces[0]["type"] == "heatmap" else "x unified",
            "xaxis": {"hoverformat": style.date, **self.x_axis},
            "yaxis": {
                "title": {"text": _escaped(self.unit)},
                "hoverformat": f",.{self.decimals}f",
                "tickformat": ",~f",
            },
        }
        marks: list[Mapping[str, object]] = [
            {"x": place, "text": _escaped(mark.label), "colour": mark.colour}
            for place, mark in zip(marked_places, self.marks, strict=True)
        ]
        return {"data": traces, "layout": layout, "format": _date_formats(get_language()), "marks": marks}

    def _traces_with_points(self) -> list[Mapping[str, object]]:
        return [trace for trace in self.traces if trace["x"] != []]


@cache
def _date_formats(language: str | None) -> Mapping[str, object]:
    """The language must be the active one. It is an argument so that each has its own copy."""
    return {
        "months": [str(month) for month in MONTHS.values()],
        "shortMonths": [month.title() for month in MONTHS_3.values()],
        "dayMonth": "%-d %b",
        "dayMonthYear": "%-d %b %Y",
    }


def _local_labels(trace: Mapping[str, object]) -> list[str]:
    style = current_style()
    return [show_period(label, style) for label in cast(Sequence[str], trace["x"])]


def sparkline(values: Sequence[int], colour: str = NEUTRAL) -> SafeString:
    """Returns a small drawing of the values' course, scaled to fill its box."""
    lowest = min(values, default=0)
    spread = max(values, default=0) - lowest
    # The box is 100 by 20, with a margin of 1 above and below. Its y grows downwards.
    width_of_a_step = 100 / max(len(values) - 1, 1)
    height_of_a_unit = 18 / (spread or 1)
    points = []
    for place, value in enumerate(values):
        x = place * width_of_a_step
        y = 19 - (value - lowest) * height_of_a_unit
        points.append(f"{x:.0f},{y:.1f}")
    drawing = (
        '<svg class="spark" viewBox="0 0 100 20" aria-hidden="true"><polyline points="{}" stroke="var(--{})"/></svg>'
    )
    return format_html(drawing, " ".join(points), colour)


def timeline(whole: tuple[date, date], light: tuple[date, date], dark: tuple[date, date]) -> SafeString:
    """Returns a drawing of two periods as bars, on a scale that runs over `whole`."""
    light_bar = _bar(light, whole)
    dark_bar = _bar(dark, whole)
    return format_html(
        '<svg class="timeline" aria-hidden="true"><rect class="light" x="{}" width="{}" height="100%"/>'
        '<rect class="dark" x="{}" width="{}" height="100%"/></svg>',
        light_bar.left,
        light_bar.width,
        dark_bar.left,
        dark_bar.width,
    )


class _Bar(NamedTuple):
    left: str
    width: str


def _bar(period: tuple[date, date], scale: tuple[date, date]) -> _Bar:
    start, end = scale
    first, last = period
    first = max(first, start)
    days_of_scale = _days_in(start, end)
    left = 100 * (first - start).days / days_of_scale
    width = 100 * _days_in(first, last) / days_of_scale
    return _Bar(f"{left:.2f}%", f"{max(_NARROWEST_BAR, width):.2f}%")


def _days_in(first: date, last: date) -> int:
    return (last - first).days + 1
