// The lathe from above: the chuck at the left, and the tool on the near side, at the bottom.
// Everything here is in mm, by Z and radius.

import { plannedPasses } from "./cycles.js";
import { lathe, onChange } from "./lathe.js";
import { byId } from "./page.js";
import { isInProgram } from "./program.js";

const TOOL_MM = 3;
const JAW_MM = 2.5;
const TEXT_REM = 1.2; // that is left clear at the top
const GROOVE_MM = 0.02; // any shallower is not drawn across the bar
const STROKE_COLOURS = { rapid: "#7fd1ff", feed: "#ffb63d", thread: "#ffb63d" };

const canvas = byId("drawing");
const pen = canvas.getContext("2d");
let pixelMm = 1;
let frame = {};

/** It only grows while the bar and the paths stay the same, so that it holds still in a cut. */
function frameFor(bar, paths, [toolZ, toolRadius]) {
  const points = paths.flat().map(([, z, diameter]) => [z, diameter / 2]);
  const radius = bar ? bar.outside[0][0] : 0;
  points.push([0, -radius - 0.5], [0, radius]);
  if (bar) points.push([bar.from - JAW_MM, bar.axis], [bar.to, bar.axis]);
  const subject = `${bar?.from} ${radius} ${paths.length} ${paths[0]?.length}`;
  if (subject === frame.subject && lathe.status.state !== "idle") points.push(...frame.corners);
  points.push([toolZ - TOOL_MM, toolRadius], [toolZ + TOOL_MM, toolRadius + TOOL_MM]);
  const corner = (pick) => [0, 1].map((at) => pick(...points.map((point) => point[at])));
  return { subject, corners: [corner(Math.min), corner(Math.max)] };
}

function look([low, high]) {
  const width = (canvas.width = canvas.clientWidth * devicePixelRatio);
  const height = (canvas.height = canvas.clientHeight * devicePixelRatio);
  const remPixels = parseFloat(getComputedStyle(document.documentElement).fontSize);
  const top = Math.min(TEXT_REM * remPixels * devicePixelRatio, height / 2);
  const scale = Math.min(width / (high[0] - low[0]), (height - top) / (high[1] - low[1]));
  const [z, radius] = [0, 1].map((at) => (low[at] + high[at]) / 2);
  pen.setTransform(scale, 0, 0, scale, width / 2 - scale * z, (height + top) / 2 - scale * radius);
  pixelMm = devicePixelRatio / scale;
}

function trace(points) {
  pen.beginPath();
  for (const point of points) pen.lineTo(...point);
}

function fill(points, style) {
  trace(points);
  pen.fillStyle = style;
  pen.fill();
}

function line(points, style, dashes = [], pixels = 1) {
  trace(points);
  pen.setLineDash(dashes.map((dash) => dash * pixelMm));
  Object.assign(pen, { strokeStyle: style, lineWidth: pixels * pixelMm });
  pen.stroke();
}

/** The places along a surface where a groove has its root. */
function rootsOf(radii) {
  const roots = [];
  let [crest, lowest] = [radii[0], undefined];
  radii.forEach((radius, at) => {
    if (lowest !== undefined && radius > radii[lowest] + GROOVE_MM) {
      roots.push((lowest + radii.lastIndexOf(radii[lowest], at)) >> 1);
      [crest, lowest] = [radius, undefined];
    }
    crest = Math.max(crest, radius);
    if (radius < (lowest === undefined ? crest - GROOVE_MM : radii[lowest])) lowest = at;
  });
  return roots;
}

function drawBar({ from, to, axis, outside, inside }) {
  const zAt = (at) => from + ((to - from) * at) / (outside[0].length - 1);
  const edge = (radii, side) => radii.map((radius, at) => [zAt(at), axis + side * radius]);
  const body = ([far, , near]) => [...edge(far, -1), ...edge(near, 1).reverse()];
  const radius = outside[0][0];
  const steel = pen.createLinearGradient(0, axis - radius, 0, axis + radius);
  ["#5d6874", "#e3e9ef", "#9aa6b2", "#4e5863"].forEach((c, at) => steel.addColorStop(at / 3, c));
  fill(body(outside), steel);
  fill(body(inside), "#1d242c");

  const [farRoots, topRoots, nearRoots] = outside.map(rootsOf);
  for (const top of farRoots.length && nearRoots.length && !inside[0].at(-1) ? topRoots : []) {
    const nearest = (roots) => roots.reduce((a, b) => (Math.abs(b - top) < Math.abs(a - top) ? b : a));
    const [far, near] = [nearest(farRoots), nearest(nearRoots)];
    if (Math.abs(far + near - 2 * top) > Math.abs(far - near) / 2 + 2) continue; // at an end
    const ends = [[zAt(far), axis - outside[0][far]], [zAt(near), axis + outside[2][near]]];
    line(ends, "#0007", [], Math.max(1, (radius - outside[1][top]) / pixelMm / 3));
  }

  pen.fillStyle = "#39434e";
  pen.fillRect(from - 1000, axis - radius - JAW_MM, 1000, 2 * (radius + JAW_MM));
}

function drawPath(strokes) {
  strokes.forEach(([kind, z, diameter], at) => {
    if (!at || !STROKE_COLOURS[kind]) return;
    const [, fromZ, fromDiameter] = strokes[at - 1];
    const dashes = kind === "rapid" ? [3, 4] : [];
    line([[fromZ, fromDiameter / 2], [z, diameter / 2]], STROKE_COLOURS[kind], dashes);
  });
}

function drawTool([z, radius], isInside) {
  const way = isInside ? -1 : 1;
  const at = (along, out) => [z + along * TOOL_MM, radius + way * out * TOOL_MM];
  const shank = isInside
    ? [at(-0.4, 0.7), at(-0.4, 1), at(100, 1), at(100, 0.5), at(0, 0.5)]
    : [at(-0.4, 0.7), at(-0.4, 100), at(0.4, 100), at(0.4, 0.7)];
  fill(shank, "#39434e");
  fill([at(0, 0), at(-0.4, 0.7), at(0.4, 0.7)], "#ffd400");
}

function drawStops({ z, x }) {
  for (const mm of [z?.min_mm, z?.max_mm].map(Number).filter(Number.isFinite)) {
    line([[mm, -1000], [mm, 1000]], "#ff6b6b", [], 2);
  }
  for (const mm of [x?.min_mm, x?.max_mm].map(Number).filter(Number.isFinite)) {
    line([[-1000, mm / 2], [1000, mm / 2]], "#ff6b6b", [], 2);
  }
}

onChange(() => {
  const { bar, tool, stops, program_path } = lathe;
  if (!tool) return;
  const paths = isInProgram() || !byId("program").hidden ? [program_path] : plannedPasses();
  frame = frameFor(bar, paths, tool);
  look(frame.corners);
  if (bar) drawBar(bar);
  line([[-1000, 0], [1000, 0]], "#77838f", [12, 4, 2, 4]);
  paths.forEach(drawPath);
  drawStops(stops);
  const bore = bar?.inside[0].at(-1);
  drawTool(tool, bore && tool[1] - bar.axis < (bore + bar.outside[0][0]) / 2);
  byId("no-bar").hidden = Boolean(bar);
});
