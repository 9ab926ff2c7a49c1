// The charts draw each column of pixels from the worst of what falls into it.
const start = Math.min(data.time[0], data.team.until ? 0 : Infinity);
const end = Math.max(data.time.at(-1), data.team.until - 0.01, start + 1);
const GUTTER = 38;
const pictures = new Map();
const extreme = (values, pick) => values.reduce((a, b) => (a === null ? b : pick(a, b ?? a)), null);

function clockText(time) {
  const seconds = Math.round(Math.abs(time)), two = (n) => String(Math.floor(n)).padStart(2, "0");
  const text = `${Math.floor(seconds / 3600)}:${two((seconds / 60) % 60)}:${two(seconds % 60)}`;
  return (time <= -0.5 ? "\u2212" : "") + text;
}

const columnOf = (time, width) => GUTTER + ((time - start) / (end - start)) * (width - GUTTER - 6);
const timeOf = (x, width) => start + ((x - GUTTER) / (width - GUTTER - 6)) * (end - start);

function columns(values, width, pick) {
  const worst = new Map();
  values.forEach((value, i) => {
    if (value === null) return;
    const from = Math.round(columnOf(data.time[i], width));
    const to = Math.max(from + 1, Math.round(columnOf(data.time[i + 1] ?? data.time[i], width)));
    for (let x = from; x < to; x++) worst.set(x, pick(worst.get(x) ?? value, value));
  });
  return worst;
}

function drawTimes(pen, width, height) {
  const gap = ((end - start) * 75) / width;
  const tick = [5, 15, 30, 60, 120, 300, 600, 1800, 3600].find((s) => s >= gap) ?? 3600 * roundStep(gap / 3600);
  for (let time = Math.ceil(start / tick) * tick; columnOf(time, width) < width - 22; time += tick) {
    label(pen, clockText(time), columnOf(time, width), height - 5, "faint", "center");
  }
}

// However short a span is, it gets two pixels.
function fillSpans(pen, spans, name, width, top, height) {
  pen.fillStyle = colour(name);
  for (const [from, to] of spans) {
    const x = columnOf(from, width);
    pen.fillRect(x, top, Math.max(columnOf(to, width) - x, 2), height);
  }
}

function drawTeamChart() {
  const canvas = byId("team"), { pen, width, height } = surface(canvas), { until, unknown, outages } = data.team;
  const layers = { grid: [[start, end]], good: until ? [[0, until]] : [], lit: unknown, bad: outages };
  for (const [name, spans] of Object.entries(layers)) fillSpans(pen, spans, name, width, 6, height - 26);
  drawTimes(pen, width, height);
  pictures.set("team", pen.getImageData(0, 0, canvas.width, canvas.height));
}

function drawChart(id, { pick, limit = null, ceiling = Infinity, shaded = null }) {
  const { pen, width, height } = surface(byId(id)), values = data.worst[id], floor = height - 20;
  const least = Math.min(0, extreme(values, Math.min) ?? 0);
  const most = Math.max(Math.min(extreme(values, Math.max) ?? 0, ceiling), (limit ?? 0) + 1);
  const step = Math.max(roundStep((most - least) / 4), 1);
  const bottom = Math.floor(least / step) * step, top = Math.ceil(most / step) * step;
  const rowOf = (value) => floor - ((Math.min(value, top) - bottom) / (top - bottom)) * (floor - 8);

  for (let value = bottom; value <= top; value += step) {
    stroke(pen, [[GUTTER, rowOf(value)], [width, rowOf(value)]], "grid", 1);
    const clipped = value === top && extreme(values, Math.max) > top;
    label(pen, (clipped ? "\u2265" : "") + value, GUTTER - 5, rowOf(value) + 4, "faint", "right");
  }
  drawTimes(pen, width, height);
  fillSpans(pen, data.team.outages, "bad", width, 1, 5);
  pen.globalAlpha = 0.25;
  for (const [x, line] of columns(data.worst.line, width, Math.max)) {
    pen.fillStyle = colour(line === LINE.broken ? "bad" : "lit");
    if (line > LINE.whole) pen.fillRect(x, 8, 1, floor - 8);
  }
  pen.fillStyle = colour("relay");
  for (const [x, value] of columns(shaded ?? [], width, Math.min)) {
    pen.fillRect(x, rowOf(value), 1, floor - rowOf(value));
  }
  pen.globalAlpha = 1;
  if (limit !== null) stroke(pen, [[GUTTER, rowOf(limit)], [width, rowOf(limit)]], "bad", 1, [4, 3]);
  const runs = [];
  for (const [x, value] of columns(values, width, pick)) {
    if (runs.at(-1)?.at(-1)[0] !== x) runs.push([]);
    runs.at(-1).push([x, rowOf(value)], [x + 1, rowOf(value)]);
  }
  for (const run of runs) stroke(pen, run, "relay", 1.5);
  pictures.set(id, pen.getImageData(0, 0, byId(id).width, byId(id).height));
}

function drawCharts() {
  // Far apart is of no interest, and would flatten the close approaches.
  const ceiling = Math.max(40, 4 * data.minClearance, 2 * extreme(data.worst.clearance, Math.min));
  drawTeamChart();
  drawChart("margin", { pick: Math.min, limit: 0 });
  drawChart("clearance", { pick: Math.min, limit: data.minClearance, ceiling });
  drawChart("relays", { pick: Math.max, shaded: data.worst.fewest });
}

function drawCursors(time) {
  for (const [id, picture] of pictures) {
    const canvas = byId(id), pen = canvas.getContext("2d"), x = columnOf(time, canvas.clientWidth);
    pen.putImageData(picture, 0, 0);
    stroke(pen, [[x, 4], [x, canvas.clientHeight - 20]], "ink", 1);
  }
}

