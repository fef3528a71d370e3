// Draws each figure that the server put in the page, in the stylesheet's colours.
function drawCharts() {
  const token = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  const axis = { gridcolor: token("line"), linecolor: token("line"), zerolinecolor: token("muted"), automargin: true };
  for (const host of document.querySelectorAll(".chart")) {
    host.figure ??= JSON.parse(host.querySelector("script").textContent);
    const { data, layout, format, marks } = host.figure;
    const themed = {
      ...layout,
      xaxis: { ...axis, showgrid: false, ...layout.xaxis },
      yaxis: { ...axis, ...layout.yaxis },
      colorway: [1, 2, 3, 4, 5, 6].map((n) => token(`series-${n}`)),
      font: { family: token("font"), size: 11, color: token("muted") },
      hoverlabel: { bgcolor: token("panel"), font: { color: token("text") } },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
      margin: { l: 8, r: 8, t: 8, b: 8 },
      shapes: marks.map(({ x, colour }) => ({ type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line: { color: token(colour), width: 1.5, dash: "dash" } })),
      annotations: marks.map(({ x, text, colour }) => ({ x, text, yref: "paper", y: 1, xanchor: "left", yanchor: "top", xshift: 3, showarrow: false, bgcolor: token("panel"), font: { color: token(colour), size: 12 } })),
      paper_bgcolor: "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
    };
    // A trace may name its colour, or one for each of its bars. Any other takes the next of the series.
    for (const trace of data.filter((trace) => trace.meta?.colour)) {
      const { colour } = trace.meta;
      const color = Array.isArray(colour) ? colour.map(token) : token(colour);
      trace.marker = { ...trace.marker, color };
      if (trace.line) trace.line.color = color;
    }
    Plotly.react(host, data, themed, { responsive: true, displayModeBar: false, locale: "page", locales: { page: { format } } });
  }
}

drawCharts();
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", drawCharts);
