// The figures at the top, the gauge, the state and the alarm.

import { plannedPasses } from "./cycles.js";
import { isLinked, isStale, lathe, onChange } from "./lathe.js";
import { figure, spaced, unitName } from "./lengths.js";
import { all, byId, setText } from "./page.js";
import { isInProgram } from "./program.js";

const STATES = {
  idle: "At rest",
  move: "Moving",
  stopping: "Stopping",
  hold: "On hold",
  home: "Homing",
  thread: "Threading",
  feed: "Feeding",
  cycle: "In a cycle",
};

function showFigures({ status }) {
  setText("z", "position_mm" in status ? figure(status.position_mm) : "–");
  setText("x", "x_mm" in status ? figure(status.x_mm) : "–");
  setText("rpm", status.spindle_rpm ?? "–");
  setText("angle", status.spindle_deg ? (Math.floor(10 * status.spindle_deg) / 10).toFixed(1) : "–");
  byId("z").classList.toggle("lost", status.position_known === "0");
  byId("x").classList.toggle("lost", status.x_known === "0");
  for (const unit of all(".unit")) unit.textContent = unitName();
}

function showGauge({ status, limit }) {
  const isKnown = limit.max_spindle_rpm && !isInProgram();
  byId("gauge").value = isKnown ? Math.abs(status.spindle_rpm) / limit.max_spindle_rpm : 0;
  if (!isKnown) {
    setText("limit", isInProgram() ? "The board checks each cut's speed" : "No pitch has been chosen");
    return;
  }
  const cut = limit.lead ? spaced(limit.lead) : `feed ${spaced(limit.feed)}`;
  const isNext = status.state !== "idle" || plannedPasses().length;
  const top = `${isNext ? "At most" : "Last set: at most"} ${limit.max_spindle_rpm} rpm for ${cut}`;
  setText("limit", `${top}\n${limit.name}${limit.axis ? " (X)" : ""}`);
}

function showState({ status }) {
  const words = [STATES[status.state]];
  if (status.state === "cycle") {
    words[0] = `Pass ${Math.min(Number(status.passes_made) + 1, status.passes)} of ${status.passes}`;
  }
  if (status.at_stop === "1") words.push("at a stop");
  if (status.position_known === "0") words.push("Z is lost");
  if (status.x_known === "0") words.push("X is lost");
  if (status.phase_known === "0") words.push("no groove is known");
  for (const tripped of [status.tripped, status.x_tripped]) {
    if (tripped) words.push(`${tripped.replaceAll("_", " ")} tripped`);
  }
  setText("state", words.filter(Boolean).join(" · "));
}

function showStaleness({ link_fault }) {
  const cause = isLinked()
    ? link_fault || "The board is not answering"
    : "This page has no link to passo screen";
  document.body.classList.toggle("stale", isStale());
  setText("stale", isStale() ? `Old figures. ${cause}. STOP may not work: use the e-stop.` : "");
}

onChange(() => {
  for (const show of [showFigures, showGauge, showState, showStaleness]) show(lathe);
  byId("alarm").hidden = !(lathe.alarm || lathe.notice);
  byId("noted").hidden = Boolean(lathe.alarm);
  byId("clear").hidden = lathe.status.state !== "alarm";
  setText("alarm-text", lathe.alarm || lathe.notice || "");
});
