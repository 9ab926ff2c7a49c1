// The controls. A fragment such as #t=120 opens the page at that mission time.
let now = start, playedAt = null, marked = null, fittedTo = null;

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
  if (frame === NO_DATA) return ["doubt", "no data on the fleet"];
  const margin = data.margin[frame], aloft = `${data.drones[frame].length / 6} aloft`;
  switch (data.line[frame]) {
    case LINE.whole:
      return [teamLinked(now) === false ? "" : "good", `line whole, ${margin.toFixed(0)} m to spare, ${aloft}`];
    case LINE.broken:
      return ["bad", `line broken, ${margin === null ? "no companion" : `${(-margin).toFixed(1)} m short`}, ${aloft}`];
    case LINE.unknown:
      return ["doubt", "the data does not show whether the line is whole"];
    default:
      return ["", `no line is up, ${aloft}`];
  }
}

function teamState() {
  switch (teamLinked(now)) {
    case true:
      return ["good", "team linked"];
    case false:
      return ["bad", "team without a link"];
    case null:
      return ["doubt", "team's link not known"];
    default:
      return ["", ""];
  }
}

function frameAt(time) {
  const unseen = time < data.time[0] || (data.openEnd && time > data.time.at(-1) + data.beat);
  return unseen ? NO_DATA : lastAtOrBefore(data.time, time);
}

// `chosen` is the index of the event that the user asked for, of several at this time.
function show(time, chosen = null) {
  now = Math.min(Math.max(time, start), end);
  const frame = frameAt(now), [from, to] = data.time.slice(frame, frame + 2);
  drawMap(now, frame, to > from ? (now - from) / (to - from) : 0);
  drawProfile(now, frame);
  drawCursors(now);
  byId("seek").value = now;
  byId("seek").ariaValueText = byId("clock").textContent = clockText(now);
  [byId("state").className, byId("state").textContent] = stateAt(frame);
  [byId("team-state").className, byId("team-state").textContent] = teamState();
  const index = chosen ?? lastAtOrBefore(eventTimes, now), [when, , text] = data.events[index] ?? [];
  byId("caption").textContent = when <= now + 0.01 ? `${clockText(when)} ${text}` : "";
  const list = byId("events"), item = list.children[index];
  if (item && item !== marked) {
    marked?.classList.remove("now");
    (marked = item).classList.add("now");
    if (chosen === null) list.scrollTop = item.offsetTop - list.clientHeight / 2;
  }
}

// The first frame that shows what the event did, with its place on the map and the map in view.
function showEvent(index) {
  const [time] = data.events[index], frame = lastAtOrBefore(data.time, time);
  const stale = data.time[frame] < time - 0.005 && data.drones[frame].length && !isTeamNews(time);
  const mark = data.marks.find(([when]) => Math.abs(when - time) < 0.06);
  bringOntoMap(mark?.[1] ?? (isTeamNews(time) ? teamAt(time) : null));
  play(false);
  show(stale ? (data.time[frame + 1] ?? time) : time, index);
  byId("scene").scrollIntoView({ block: "nearest" });
}

const isTeamNews = (time) => [...data.team.outages, ...data.team.unknown].some((span) => span.includes(time));

function bringOntoMap(place) {
  if (!place) return;
  const { clientWidth, clientHeight } = byId("map"), [east, north] = place;
  const outside = (metres, pixels) => Math.abs(metres) * view.scale > pixels / 2 - 20;
  if (outside(east - view.east, clientWidth) || outside(north - view.north, clientHeight)) {
    Object.assign(view, { east, north });
  }
}

// To the next frame, or by five seconds if that is nearer.
function stepTime(direction) {
  const frame = lastAtOrBefore(data.time, direction > 0 ? now + 0.005 : now - 0.005);
  const next = data.time[frame + (direction > 0)], most = Math.max(5, data.beat);
  const ahead = (next - now) * direction;
  play(false);
  show(now + direction * (ahead > 0 ? Math.min(ahead, most) : most));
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
for (const [index, [time, kind, text]] of data.events.entries()) {
  const item = byId("events").appendChild(document.createElement("li"));
  const button = item.appendChild(document.createElement("button"));
  item.className = kind;
  button.appendChild(document.createElement("time")).textContent = clockText(time);
  button.append(text);
  button.onclick = () => showEvent(index);
}
if (data.eventsLeftOut) byId("left-out").textContent = `${data.eventsLeftOut} more are left out, routine ones first.`;
byId("only-alarms").onchange = (event) => byId("events").classList.toggle("alarms", event.target.checked);

const SPEEDS = [1, 5, 20, 100, 500, 2000];
for (const speed of SPEEDS) byId("speed").add(new Option(`${speed}\u00d7`, speed));
byId("speed").value = SPEEDS.find((speed) => (end - start) / speed < 90) ?? SPEEDS.at(-1);
Object.assign(byId("seek"), { min: start, max: end, oninput: (event) => show(+event.target.value) });
byId("play").onclick = () => play(playedAt === null);
byId("back").onclick = () => stepTime(-1);
byId("forward").onclick = () => stepTime(1);
byId("seek").onkeydown = (event) => {
  const direction = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
  if (!direction) return;
  event.preventDefault();
  stepTime(direction);
};
byId("fit").onclick = () => (fitMap(), show(now));
byId("zoom-in").onclick = () => (zoomMap(1.6), show(now));
byId("zoom-out").onclick = () => (zoomMap(1 / 1.6), show(now));
watchGestures(byId("map"), () => show(now));

const longestOutage = data.team.outages.reduce((a, b) => (a && a[1] - a[0] >= b[1] - b[0] ? a : b), null);
Object.assign(byId("longest-outage"), { hidden: !longestOutage, onclick: () => show(longestOutage[0]) });
byId("team-key").textContent = data.team.until ? "green: linked; red: no link; amber: not known" : "not checked";

const timeOfLeast = (values) => data.time[values.indexOf(extreme(values, Math.min))];
for (const [id, values] of [["margin", data.margin], ["clearance", data.worst.clearance]]) {
  const least = extreme(values, Math.min), button = byId(`least-${id}`);
  button.hidden = least === null;
  button.textContent = `Go to the least, ${least} m`;
  button.onclick = () => show(timeOfLeast(values));
}
for (const id of ["team", "margin", "clearance", "relays"]) {
  byId(id).onpointerdown = byId(id).onpointermove = (event) => {
    if (event.buttons) show(timeOf(event.offsetX, event.target.clientWidth));
  };
}

function redraw() {
  if (!byId("margin").clientWidth) return;
  // A phone's window changes its height whenever the page scrolls, which must not undo a zoom.
  if (fittedTo !== innerWidth) fitMap();
  fittedTo = innerWidth;
  drawCharts();
  show(now);
}

// Unless asked otherwise it opens on the gravest trouble, or else on the longest line.
function openingTime() {
  const asked = parseFloat(location.hash.replace("#t=", ""));
  const worst = extreme(data.line, Math.max), fewest = data.worst.fewest;
  if (!Number.isNaN(asked)) return asked;
  if (longestOutage) return longestOutage[0];
  if (data.marks.length) return data.marks[0][0];
  if (data.team.unknown.length) return data.team.unknown[0][0];
  if (worst > LINE.whole) return data.time[data.line.indexOf(worst)];
  const longest = extreme(fewest, Math.max);
  return longest ? data.time[fewest.indexOf(longest)] : (start + end) / 2;
}

now = openingTime();
if (data.ground) Object.assign(shading, { onload: () => show(now), src: data.ground.picture });
onresize = matchMedia("(prefers-color-scheme: dark)").onchange = redraw;
redraw();
