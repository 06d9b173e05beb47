// The sky, the Sun, the Moon and their paths. Each painter takes the `brush` that draw.js makes.

import { bracket, clamp, trackAt, wrap180 } from "./scale.js";

const LOOKS = {
  sun: [1.6, []],
  true: [1.3, [2, 4]],
  solstice: [1.3, [9, 5]],
  equinox: [1.3, [9, 4, 1, 4]],
  standstill: [1.3, [4, 4]],
  moon: [1.3, []],
};
const GHOST_STEPS_S = [240, 600, 1200, 3600];

export function drawSky({ pen, scale, colour }, sun) {
  const fill = (style) => {
    pen.fillStyle = style;
    pen.fillRect(0, 0, scale.width, scale.height);
  };
  const day = pen.createLinearGradient(0, 0, 0, scale.height * 0.8);
  day.addColorStop(0, colour("sky-high"));
  day.addColorStop(1, colour("sky-low"));
  fill(day);
  const [x, y] = [scale.x(sun.azimuth), scale.y(sun.altitude)];
  const glow = pen.createRadialGradient(x, y, 0, x, y, clamp(9 * scale.xPerDeg, 90, 1100));
  glow.addColorStop(0, colour("glow"));
  glow.addColorStop(0.45, `${colour("glow").slice(0, 7)}48`);
  glow.addColorStop(1, `${colour("glow").slice(0, 7)}00`);
  pen.globalAlpha = clamp(1 + sun.altitude / 6, 0, 1);
  fill(glow);
  pen.globalAlpha = 1;
}

/** A path across the sky, broken where it leaves one edge of the picture for the other. */
function pathOf({ azimuth, altitude }, scale) {
  const path = new Path2D();
  let before = NaN;
  azimuth.forEach((each, i) => {
    const turn = wrap180(each - scale.azimuth);
    path[Math.abs(turn - before) < 180 ? "lineTo" : "moveTo"](scale.x(each), scale.y(altitude[i]));
    before = turn;
  });
  return path;
}

/** The refracted disc: its lower half is squashed more than its upper. Never under 3 px. */
function discOf(body, scale) {
  const [x, y] = [scale.x(body.azimuth), scale.y(body.altitude)];
  const across = Math.max(3, body.half_width * scale.xPerDeg);
  const reach = (limb) =>
    Math.max(3, (Math.abs(limb - body.altitude) * scale.yPerDeg) / scale.stretch);
  const disc = new Path2D();
  disc.ellipse(x, y, across, reach(body.top), 0, Math.PI, 0);
  disc.ellipse(x, y, across, reach(body.bottom), 0, 0, Math.PI);
  return disc;
}

export function drawPaths({ scale, stroke }, sky) {
  for (const path of sky.paths) stroke(pathOf(path, scale), path.look, ...LOOKS[path.look]);
}

/** Each path's name, beside its highest point in the picture. */
export function drawPathNames({ scale, text }, sky) {
  for (const { name, look, azimuth, altitude } of sky.paths.filter((path) => path.name)) {
    const shown = [...azimuth.keys()].filter((i) => scale.holds(azimuth[i], altitude[i], 44));
    for (const i of shown.sort((a, b) => altitude[b] - altitude[a]).slice(0, 60)) {
      const place = [scale.x(azimuth[i]), scale.y(altitude[i])];
      if (text(name, ...place, { ink: look, align: "center", plate: true, shy: true })) break;
    }
  }
}

/** The Sun at round times of day, to scale, where there is room to tell the discs apart. */
export function drawGhosts({ pen, scale, colour }, sky) {
  if (scale.stretch > 1 || scale.xPerDeg < 16) return;
  const { time, clock } = sky.sun;
  const step = GHOST_STEPS_S.find((seconds) => (seconds / 240) * scale.xPerDeg > 45);
  pen.fillStyle = colour("ghost");
  for (let t = time[0] + step - (clock[0] % step); t < time.at(-1); t += step) {
    const sun = trackAt(sky.sun, t);
    if (scale.holds(sun.azimuth, sun.altitude, -scale.xPerDeg)) pen.fill(discOf(sun, scale));
  }
}

export function drawDisc({ pen, scale, colour }, body, name) {
  pen.fillStyle = colour(`${name}-disc`);
  pen.fill(discOf(body, scale));
}

export function drawDiscOutline({ scale, stroke }, body, name, dashes = []) {
  stroke(discOf(body, scale), name, 1.2, dashes);
}

export function drawEvents({ scale, flag }, sky, terrain) {
  for (const { label, azimuth, altitude } of sky.events) {
    const skyline = terrain.altitude[bracket(terrain, azimuth)?.nearest] ?? altitude;
    if (scale.holds(azimuth, skyline)) flag(label, scale.x(azimuth), scale.y(skyline), -1);
  }
}
