// The fleet from above. The numbers of LINE and LOOK are those in assessment.py.
const data = JSON.parse(document.getElementById("data").textContent);
const LINE = { down: 0, whole: 1, unknown: 2, broken: 3 };
const LOOK = ["transit", "relay", "lit", "companion", "unheard"];
// The frame for a time that the data does not cover.
const NO_DATA = data.drones.push([]) - 1;
data.chain.push([]);
const byId = (id) => document.getElementById(id);
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

function surface(canvas) {
  const width = canvas.clientWidth, height = canvas.clientHeight;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "11px system-ui, sans-serif";
  pen.lineJoin = "round";
  return { pen, width, height };
}

function stroke(pen, points, name, width, dashes = []) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.strokeStyle = colour(name);
  pen.lineWidth = width;
  pen.setLineDash(dashes);
  pen.stroke();
  pen.setLineDash([]);
}

function label(pen, text, x, y, name, align = "left") {
  pen.textAlign = align;
  pen.strokeStyle = colour("card");
  pen.lineWidth = 3;
  pen.strokeText(text, x, y);
  pen.fillStyle = colour(name);
  pen.fillText(text, x, y);
}

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

function dronesAt(frame) {
  const numbers = data.drones[frame], drones = new Map();
  for (let i = 0; i < numbers.length; i += 6) {
    const [airframe, identifier, look, ...place] = numbers.slice(i, i + 6);
    drones.set(airframe, { identifier, look: LOOK[look], at: place.map((dm) => dm / 10) });
  }
  return drones;
}

const within = (spans, time) => spans.some(([from, to]) => from <= time && time < to);

// True, false, or null if it is not known. Undefined outside the team's walk.
function teamLinked(time) {
  if (time < 0 || time >= data.team.until) return undefined;
  return within(data.team.outages, time) ? false : within(data.team.unknown, time) ? null : true;
}

function teamAt(time) {
  const { places, every } = data.team, step = Math.min(Math.max(time / every, 0), places.length - 1);
  const from = places[Math.floor(step)], to = places[Math.ceil(step)] ?? from;
  return from ? from.map((axis, i) => axis + (to[i] - axis) * (step % 1)) : null;
}

// The team's places between two times, in stretches that end where its place is not known.
function teamPath(from, to) {
  const { places, every } = data.team, stretches = [[]];
  const between = places.slice(Math.ceil(from / every), Math.ceil(to / every));
  for (const place of [teamAt(from), ...between, teamAt(to)]) {
    if (place) stretches.at(-1).push(place);
    else if (stretches.at(-1).length) stretches.push([]);
  }
  return stretches;
}

const paths = [
  ["team", 1.5, teamPath(0, data.team.until)],
  ["lit", 3, data.team.unknown.flatMap((span) => teamPath(...span))],
  ["bad", 5, data.team.outages.flatMap((span) => teamPath(...span))],
];
const flown = [], low = [-40, -40], high = [40, 40];
function include(at) {
  for (const axis of [0, 1]) {
    low[axis] = Math.min(low[axis], at[axis]);
    high[axis] = Math.max(high[axis], at[axis]);
  }
}
data.team.places.filter(Boolean).forEach(include);
data.time.forEach((_, frame) => {
  for (const drone of dronesAt(frame).values()) {
    include(drone.at);
    if (drone.look === "companion") flown.push(drone.at);
  }
});
const view = { east: 0, north: 0, scale: 1 };
const shading = new Image();

function fitMap() {
  const { clientWidth, clientHeight } = byId("map");
  view.east = (low[0] + high[0]) / 2;
  view.north = (low[1] + high[1]) / 2;
  const scales = [(clientWidth - 70) / (high[0] - low[0]), (clientHeight - 70) / (high[1] - low[1])];
  view.scale = Math.max(Math.min(...scales), 1e-5);
}

// `share` is how far the time has come towards the next frame.
function drawMap(time, frame, share) {
  const { pen, width, height } = surface(byId("map"));
  const spot = ([east, north]) => [
    width / 2 + (east - view.east) * view.scale,
    height / 2 - (north - view.north) * view.scale,
  ];
  const cell = roundStep(70 / view.scale), pitch = cell * view.scale, base = spot([0, 0]);
  if (shading.naturalWidth) {
    const [west, south, east, north] = data.ground.box;
    pen.globalAlpha = 0.75;
    pen.drawImage(shading, ...spot([west, north]), (east - west) * view.scale, (north - south) * view.scale);
    pen.globalAlpha = 0.3;
  }
  for (let x = base[0] % pitch; x < width; x += pitch) stroke(pen, [[x, 0], [x, height]], "grid", 1);
  for (let y = base[1] % pitch; y < height; y += pitch) stroke(pen, [[0, y], [width, y]], "grid", 1);
  pen.globalAlpha = 0.5;
  stroke(pen, flown.map(spot), "companion", 1);
  pen.globalAlpha = 0.8;
  pen.lineCap = "round";
  for (const [name, thickness, stretches] of paths) {
    // The extra point makes a dot of an outage in which the team stood still.
    for (const spots of stretches.filter((s) => s.length).map((s) => s.map(spot))) {
      stroke(pen, [[spots[0][0] - 0.1, spots[0][1]], ...spots], name, thickness);
    }
  }
  pen.lineCap = "butt";
  pen.globalAlpha = 1;

  const drones = dronesAt(frame), next = dronesAt(Math.min(frame + 1, data.time.length - 1));
  for (const [airframe, drone] of drones) {
    const to = (next.get(airframe) ?? drone).at;
    drone.spot = spot(drone.at.map((axis, i) => axis + (to[i] - axis) * share));
  }
  const weakest = drawChain(pen, frame, [base, ...data.chain[frame].map((airframe) => drones.get(airframe).spot)]);
  pen.fillStyle = colour("ink");
  pen.fillRect(base[0] - 7, base[1] - 7, 14, 14);
  if (teamAt(time)) drawTeam(pen, spot(teamAt(time)), 11, teamLinked(time));
  const layer = (drone) => LOOK.indexOf(drone.look);
  for (const drone of [...drones.values()].sort((a, b) => layer(a) - layer(b))) drawDrone(pen, drone);
  if (weakest) label(pen, `${data.margin[frame].toFixed(0)} m`, weakest[0], weakest[1] + 20, "ink", "center");
  drawMarks(pen, time, spot, width);
  stroke(pen, [[12, height - 12], [12 + pitch, height - 12]], "faint", 2);
  label(pen, cell < 1000 ? `${cell} m` : `${cell / 1000} km`, 12, height - 18, "faint");
  label(pen, "N \u2191", width - 10, 18, "faint", "right");
}

// `spots` begin with the base's. Returns the middle of the weakest link.
function drawChain(pen, frame, spots) {
  const weakest = data.weakest[frame];
  spots.slice(1).forEach((outer, i) => {
    const gap = data.gaps[frame]?.includes(i);
    stroke(pen, [spots[i], outer], gap ? "bad" : "good", i === weakest ? 4 : 2, gap ? [7, 5] : []);
  });
  return spots.length > 1 ? spots[weakest].map((v, k) => (v + spots[weakest + 1][k]) / 2) : null;
}

function drawTeam(pen, [x, y], size, linked) {
  const corners = [[x, y - size], [x + size, y], [x, y + size], [x - size, y], [x, y - size]];
  stroke(pen, corners, linked === false ? "bad" : "team", 2);
}

// Where drones were lost or harmed: faint until it happens, and the newest with its words.
function drawMarks(pen, time, spot, width) {
  let newest = null;
  for (const [when, place, words] of data.marks) {
    const [x, y] = spot(place), past = when <= time + 0.06;
    pen.globalAlpha = past ? 1 : 0.4;
    for (const [name, thickness] of [["card", 6], ["bad", 3]]) {
      for (const side of [-7, 7]) stroke(pen, [[x - 7, y - side], [x + 7, y + side]], name, thickness);
    }
    if (past && !(newest?.when > when)) newest = { when, x, y, words };
  }
  pen.globalAlpha = 1;
  if (!newest || newest.x < 0 || newest.x > width) return;
  const half = pen.measureText(newest.words).width / 2 + 4;
  label(pen, newest.words, Math.min(Math.max(newest.x, half), width - half), newest.y - 14, "bad", "center");
}

function drawDrone(pen, { spot: [x, y], look, identifier }) {
  const silent = look === "unheard";
  pen.beginPath();
  pen.arc(x, y, { transit: 4, companion: 7 }[look] ?? 5.5, 0, 2 * Math.PI);
  pen.fillStyle = colour(silent ? "card" : look);
  pen.strokeStyle = colour(silent ? "bad" : "card");
  pen.lineWidth = silent ? 2 : 1;
  pen.fill();
  pen.stroke();
  const roomy = data.range * view.scale > 45;
  if (roomy && identifier > 0 && look !== "transit") label(pen, identifier, x + 7, y - 7, "faint");
}

