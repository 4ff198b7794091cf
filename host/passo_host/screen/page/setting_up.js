// The stops, the bar's size, and the advice between two passes by hand.

import { areGiven, send } from "./fields.js";
import { lathe, onChange, order, units } from "./lathe.js";
import { figure, length, spaced } from "./lengths.js";
import { say } from "./messages.js";
import { all, byId, setText } from "./page.js";

const POSITIONS = { z: "position_mm", x: "x_mm" };
const CONFIRM_WITHIN_MS = 8000;
const BAR = ["bar-diameter", "bar-length", "bar-bore"];

const filledFrom = {};
let askedAtMs = -Infinity;

function showStops(axis, { min_mm, max_mm, trusted }) {
  const ends = [min_mm, max_mm].map((mm) => (mm === "none" ? "" : figure(mm)));
  if (filledFrom[axis] !== `${units()} ${ends}`) {
    filledFrom[axis] = `${units()} ${ends}`;
    [byId(`${axis}-min`).value, byId(`${axis}-max`).value] = ends;
  }
  const doubt = trusted ? ". Set them again" : "";
  const inForce = ends.some(Boolean) ? ends.map((end) => end || "none").join(" to ") : "none";
  return `${axis.toUpperCase()} stops in force: ${inForce}${doubt}`;
}

function advice({ tag, ...cut }) {
  if (!tag) return "Set the stops first: a cut goes on until it meets one.";
  if (cut.feed) return `Feed: ${spaced(cut.feed)} in a turn.`;
  const full = `Full depth ${length(cut.full_depth_mm)}.`;
  if (tag === "THREAD") return `${cut.name ?? spaced(cut.pitch)}: scratch pass. ${full}`;
  const which = `${tag === "NEXT" ? "Next, pass" : "Pass"} ${cut.number}`;
  return `${which}: feed in ${length(cut.infeed_mm)} to ${length(cut.depth_mm)} deep.\n${full}`;
}

for (const button of all("[data-here]")) {
  const id = button.dataset.here;
  button.onclick = () => (byId(id).value = figure(lathe.status[POSITIONS[id[0]]]));
}

byId("new-thread").onclick = () => {
  const isConfirmed = performance.now() - askedAtMs < CONFIRM_WITHIN_MS;
  askedAtMs = -Infinity;
  if (isConfirmed || lathe.status.phase_known !== "1") {
    send("thread {pitch} {left} {inside} {starts}");
    return;
  }
  askedAtMs = performance.now();
  say("This begins another groove. Press it again if you mean that, or else press Pass.", "warning");
};

byId("new-bar").onclick = () => {
  if (areGiven(BAR)) order("bar", { sizes: BAR.map((id) => byId(id).value) });
};

onChange(() => {
  const sentences = Object.entries(lathe.stops).map(([axis, stops]) => showStops(axis, stops));
  setText("stops-in-force", sentences.join("\n"));
  setText("advice", advice(lathe.cut));
});
