// Line charts, for the report and the explorer's panel.

const FIGURE = { width: 500, height: 270, left: 42, right: 14, top: 46, bottom: 40 };
// Each series has its own dashes as well as its own colour.
const SERIES = [["#17457f", ""], ["#d95f02", "7 3"], ["#7b3294", "2 3"], ["#009e73", "9 3 2 3"]];

/** Draws a frame. An axis is { title, low, high, ticks: [[value, text]] }. Returns the scales. */
function drawAxes(svg, across, up, figure = FIGURE) {
  const { width, height, left, right, top, bottom } = figure, base = height - bottom;
  const x = (value) => left + ((width - left - right) * (value - across.low)) / (across.high - across.low || 1);
  const y = (value) => base - ((base - top) * value) / (up.high || 1);
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  for (const [value, text] of up.ticks) {
    svg.append(
      make("line", { class: "grid", x1: left, x2: width - right, y1: y(value), y2: y(value) }),
      make("text", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, text),
    );
  }
  svg.append(
    ...across.ticks.map(([value, text]) => make("text", { x: x(value), y: base + 17, "text-anchor": "middle" }, text)),
    make("text", { x: (left + width - right) / 2, y: height - 4, "text-anchor": "middle" }, across.title),
    make("text", { x: 0, y: top - 12 }, up.title),
  );
  return { x, y };
}

function axisFromZero(title, most, write = number, leastStep = 1) {
  const step = Math.max(roundStep(most / 5 || 1, ""), leastStep), count = Math.ceil(most / step) || 1;
  const ticks = Array.from({ length: count + 1 }, (_, i) => [i * step, write(i * step)]);
  return { title, low: 0, high: count * step, ticks };
}

function drawSeries(svg, { x, y }, series, withDots) {
  let keyAt = 0;
  series.forEach(({ label, points }, index) => {
    const [stroke, dashes] = SERIES[index % SERIES.length], style = { class: "series", stroke, "stroke-dasharray": dashes };
    svg.append(
      make("path", { ...style, d: `M${points.map(([a, b]) => `${x(a).toFixed(1)} ${y(b).toFixed(1)}`).join("L")}` }),
      make("path", { ...style, d: `M${keyAt} 8h24` }),
      make("text", { x: keyAt + 29, y: 12 }, label),
      ...(withDots ? points.map(([a, b]) => make("circle", { cx: x(a), cy: y(b), r: 3.5, fill: stroke })) : []),
    );
    keyAt += 44 + 6.5 * label.length;
  });
}

function drawSpread(svg, metrics) {
  const series = metrics.map(({ words, counts }) => {
    const total = counts.reduce((a, b) => a + b);
    return { label: `By ${words}`, points: [...counts, 0].map((count, width) => [width, count / total]) };
  });
  const across = axisFromZero("Width (branches)", Math.max(...metrics.map(({ counts }) => counts.length)));
  const highest = Math.max(...series.flatMap(({ points }) => points.map(([, share]) => share)));
  drawSeries(svg, drawAxes(svg, across, axisFromZero("Share of junctions", highest, percent, 0)), series, false);
}

function drawAlphas(svg, metrics, table) {
  const own = table.filter((row) => row.metric === row.reach_metric), alphas = [...new Set(own.map((row) => row.alpha))];
  const ticks = alphas.map((alpha, i) => [i, `${percent(1 / (1 + alpha))} (α ${number(alpha, 2)})`]);
  const across = { title: "Share of each route that is kept", low: -0.3, high: alphas.length - 0.7, ticks };
  const up = axisFromZero("Skeleton dimension", Math.max(...own.map((row) => row.dimension)));
  const series = metrics.map(({ name, words }) => ({
    label: `By ${words}`,
    points: own.filter((row) => row.metric === name).map((row, i) => [i, row.dimension]),
  }));
  drawSeries(svg, drawAxes(svg, across, up), series, true);
}

/** Each series is { label, radius, values }. */
function drawCutWidths(svg, series, unit, figure = FIGURE) {
  const [size, name] = largerUnit(unit);
  const greatest = (key) => Math.max(0, ...series.flatMap((one) => one[key]));
  const across = axisFromZero(`Radius${name && ` (${name})`}`, greatest("radius") / size, (value) => number(value, 3), 0);
  const lines = series.filter(({ radius }) => radius.length).map(({ label, radius, values }) => ({
    label,
    points: radius.map((value, i) => [value / size, values[i]]),
  }));
  svg.replaceChildren();
  drawSeries(svg, drawAxes(svg, across, axisFromZero("Gateways", greatest("values")), figure), lines, false);
}
