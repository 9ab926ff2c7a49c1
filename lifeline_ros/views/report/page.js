// The controls. A fragment such as #t=120 opens the page at that mission time.
let now = start, playedAt = null, marked = null;

function lastAtOrBefore(times, time) {
  let from = 0, to = times.length;
  while (to - from > 1) {
    const middle = (from + to) >> 1;
    if (times[middle] <= time) from = middle;
    else to = middle;
  }
  return from;
}

function stateAt(frame) {
  const margin = data.margin[frame], aloft = `${data.drones[frame].length / 6} aloft`;
  switch (data.line[frame]) {
    case LINE.whole:
      return ["good", `line whole, ${margin.toFixed(0)} m to spare, ${aloft}`];
    case LINE.broken:
      return ["bad", `line broken, ${margin === null ? "no companion" : `${(-margin).toFixed(1)} m short`}, ${aloft}`];
    case LINE.unknown:
      return ["doubt", "not known: a drone in the line is silent"];
    default:
      return ["", `no line is up, ${aloft}`];
  }
}

function show(time) {
  now = Math.min(Math.max(time, start), end);
  const frame = lastAtOrBefore(data.time, now), [from, to] = data.time.slice(frame, frame + 2);
  drawMap(frame, to > from ? (now - from) / (to - from) : 0);
  drawProfile(frame);
  drawCursors(now);
  byId("seek").value = now;
  byId("clock").textContent = clockText(now);
  [byId("state").className, byId("state").textContent] = stateAt(frame);
  const list = byId("events"), item = list.children[lastAtOrBefore(eventTimes, now)];
  if (item && item !== marked) {
    marked?.classList.remove("now");
    (marked = item).classList.add("now");
    if (!list.matches(":hover")) list.scrollTop = item.offsetTop - list.clientHeight / 2;
  }
}

function animate(clock) {
  if (playedAt === null) return;
  show(now + (Math.max(clock - playedAt, 0) / 1000) * byId("speed").value);
  playedAt = clock;
  if (now >= end) play(false);
  else requestAnimationFrame(animate);
}

function play(on) {
  if (on && now >= end) now = start;
  playedAt = on ? performance.now() : null;
  byId("play").textContent = on ? "Pause" : "Play";
  if (on) requestAnimationFrame(animate);
}

const eventTimes = data.events.map(([time]) => time);
for (const [time, kind, text] of data.events) {
  const item = byId("events").appendChild(document.createElement("li"));
  const button = item.appendChild(document.createElement("button"));
  item.className = kind;
  button.appendChild(document.createElement("time")).textContent = clockText(time);
  button.append(text);
  button.onclick = () => show(time);
}
if (data.eventsLeftOut) byId("left-out").textContent = `${data.eventsLeftOut} more are left out, routine ones first.`;
byId("only-alarms").onchange = (event) => byId("events").classList.toggle("alarms", event.target.checked);

const SPEEDS = [1, 5, 20, 100, 500, 2000];
for (const speed of SPEEDS) byId("speed").add(new Option(`${speed}\u00d7`, speed));
byId("speed").value = SPEEDS.find((speed) => (end - start) / speed < 90) ?? SPEEDS.at(-1);
Object.assign(byId("seek"), { min: start, max: end, oninput: (event) => show(+event.target.value) });
byId("play").onclick = () => play(playedAt === null);
byId("fit").onclick = () => (fitMap(), show(now));

const timeOfLeast = (values) => data.time[values.indexOf(extreme(values, Math.min))];
for (const [id, values] of [["margin", data.margin], ["clearance", data.worst.clearance]]) {
  const least = extreme(values, Math.min), button = byId(`least-${id}`);
  button.hidden = least === null;
  button.textContent = `Go to the least, ${least} m`;
  button.onclick = () => show(timeOfLeast(values));
}
for (const id of ["margin", "clearance", "relays"]) {
  byId(id).onpointerdown = byId(id).onpointermove = (event) => {
    if (event.buttons) show(timeOf(event.offsetX, event.target.clientWidth));
  };
}
byId("map").onpointermove = (event) => {
  if (!event.buttons) return;
  view.east -= event.movementX / view.scale;
  view.north += event.movementY / view.scale;
  show(now);
};
byId("map").onwheel = (event) => {
  event.preventDefault();
  const scale = Math.min(Math.max(view.scale * (event.deltaY < 0 ? 1.25 : 0.8), 1e-5), 50);
  const shift = 1 / view.scale - 1 / scale;
  view.east += (event.offsetX - event.target.clientWidth / 2) * shift;
  view.north -= (event.offsetY - event.target.clientHeight / 2) * shift;
  view.scale = scale;
  show(now);
};

function redraw() {
  fitMap();
  drawCharts();
  show(now);
}

// Unless asked otherwise it opens on the first trouble, or else on the longest line.
function openingTime() {
  const asked = parseFloat(location.hash.replace("#t=", ""));
  const worst = extreme(data.line, Math.max), fewest = data.worst.fewest;
  if (!Number.isNaN(asked)) return asked;
  if (worst > LINE.whole) return data.time[data.line.indexOf(worst)];
  const longest = extreme(fewest, Math.max);
  return longest ? data.time[fewest.indexOf(longest)] : (start + end) / 2;
}

now = openingTime();
if (data.ground) Object.assign(shading, { onload: () => show(now), src: data.ground.picture });
onresize = matchMedia("(prefers-color-scheme: dark)").onchange = redraw;
redraw();
