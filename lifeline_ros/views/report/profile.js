// The chain from the side, unrolled over the ground that it crosses. The numbers are ground.py's.
const halfMetres = data.ground &&
  new Int16Array(Uint8Array.from(atob(data.ground.halfMetres), (c) => c.charCodeAt(0)).buffer);
byId("side").hidden = !data.ground;

// NaN where it is not known.
function groundAt(east, north) {
  const { box, spacing, columns } = data.ground;
  const u = (east - box[0]) / spacing - 0.5, v = (north - box[1]) / spacing - 0.5;
  const column = Math.floor(u), row = Math.floor(v), mix = (a, b, share) => a + (b - a) * share;
  const at = (i) => (halfMetres[i] < 32767 ? halfMetres[i] / 2 : NaN);
  const along = (i) => mix(at(i), at(i + 1), u - column);
  return mix(along(row * columns + column), along((row + 1) * columns + column), v - row);
}

function drawProfile(time, frame) {
  if (!data.ground) return;
  const { pen, width, height } = surface(byId("profile")), drones = dronesAt(frame);
  const ends = [{ at: [0, 0, data.ground.mast] }, ...data.chain[frame].map((a) => drones.get(a))];
  const team = teamAt(time), teamHeight = team ? groundAt(...team) : NaN;
  const stops = [...ends, ...(teamHeight > -Infinity ? [{ at: [...team, teamHeight] }] : [])];
  const ground = [[0, 0]];
  stops.forEach((stop, i) => {
    const from = stops[Math.max(i - 1, 0)], [east, north] = [0, 1].map((k) => stop.at[k] - from.at[k]);
    const length = Math.hypot(east, north), count = Math.ceil(length / data.ground.spacing);
    stop.out = (from.out ?? 0) + length;
    for (let k = 1; k <= count; k++) {
      const share = k / count, z = groundAt(from.at[0] + east * share, from.at[1] + north * share);
      if (z > -Infinity) ground.push([from.out + length * share, z]);
    }
  });
  const heights = [...ground.map(([, z]) => z), ...stops.map((stop) => stop.at[2]), 100];
  const least = extreme(heights, Math.min), most = extreme(heights, Math.max);
  const step = roundStep((most - least) / 5), floor = height - 20, far = Math.max(stops.at(-1).out, 100);
  const bottom = Math.floor((least - 1) / step) * step, top = Math.ceil(most / step) * step;
  const spot = ([out, z]) => [
    GUTTER + 8 + (out / far) * (width - GUTTER - 24),
    floor - ((z - bottom) / (top - bottom)) * (floor - 16),
  ];
  for (let z = bottom; z <= top; z += step) {
    const y = spot([0, z])[1];
    stroke(pen, [[GUTTER, y], [width, y]], "grid", 1);
    label(pen, z, GUTTER - 5, y + 4, "faint", "right");
  }
  for (let out = 0; out <= far; out += roundStep((far * 80) / width)) {
    label(pen, out, spot([out, 0])[0], height - 5, "faint", "center");
  }
  stroke(pen, [[0, bottom], ...ground, [ground.at(-1)[0], bottom]].map(spot), "ground", 1);
  pen.fillStyle = colour("ground");
  pen.fill();
  for (const stop of stops) stop.spot = spot([stop.out, stop.at[2]]);
  drawChain(pen, frame, ends.map((end) => end.spot));
  pen.fillStyle = colour("ink");
  pen.fillRect(ends[0].spot[0] - 5, ends[0].spot[1] - 5, 10, 10);
  if (stops.length > ends.length) drawTeam(pen, stops.at(-1).spot, 7, teamLinked(time));
  for (const drone of ends.slice(1)) drawDrone(pen, drone);
}
