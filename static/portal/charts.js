// Draws each figure that the server put in the page, in the stylesheet's colours.
function drawCharts() {
  const token = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  const axis = { gridcolor: token("line"), linecolor: token("line"), zerolinecolor: token("muted"), automargin: true };
  for (const host of document.querySelectorAll(".chart")) {
    host.figure ??= JSON.parse(host.querySelector("script").textContent);
    const { data, layout, format } = host.figure;
    const themed = {
      ...layout,
      xaxis: { ...axis, showgrid: false, ...layout.xaxis },
      yaxis: { ...axis, ...layout.yaxis },
      colorway: [1, 2, 3, 4, 5, 6].map((n) => token(`series-${n}`)),
      font: { family: token("font"), size: 11, color: token("muted") },
      hoverlabel: { bgcolor: token("panel"), font: { color: token("text") } },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
      margin: { l: 8, r: 8, t: 8, b: 8 },
      paper_bgcolor: "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
    };
    // A trace may ask for its colour, where the order of drawing is not that of importance.
    for (const trace of data.filter((trace) => trace.meta?.series)) {
      trace.line.color = trace.marker.color = token(`series-${trace.meta.series}`);
    }
    Plotly.react(host, data, themed, { responsive: true, displayModeBar: false, locale: "page", locales: { page: { format } } });
  }
}

drawCharts();
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", drawCharts);
