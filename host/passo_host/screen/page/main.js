// STOP, the tabs, the units, and which page is in control. The other modules add their own parts.

import { sayWhereToStart } from "./cycles.js"; // first, as it makes fields that the keypad serves
import "./drawing.js";
import { letGo } from "./jog.js";
import { closeKeypad } from "./keypad.js";
import { changeUnits, connect, lathe, onChange, order, units } from "./lathe.js";
import { all, byId, guardAgainstDoubleTap, recall, remember, setText } from "./page.js";
import "./readout.js";
import "./setting_up.js";

const SECOND_TAP_MS = 600;

const tabs = all("[role=tab]");
const panelOf = (tab) => byId(tab.getAttribute("aria-controls"));

function stop() {
  order("stop");
  letGo();
}

function openTab(chosen) {
  closeKeypad();
  for (const tab of tabs) {
    tab.ariaSelected = tab === chosen;
    panelOf(tab).hidden = tab !== chosen;
  }
  remember("tab", panelOf(chosen).id);
}

// As the finger lands, and not as it lifts. A click with no pointer comes from the keyboard.
byId("stop").onpointerdown = stop;
byId("stop").onclick = ({ detail }) => detail || stop();
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") stop();
  if (event.key === "Enter" && event.repeat) event.preventDefault(); // or it would click again
  else if (event.key === "Enter" && event.target === byId("line")) byId("send-line").click();
});

// A gloved finger often lands twice. Only the jog keys may be meant that way.
let lastTap = {};
byId("panels").addEventListener(
  "click",
  (event) => {
    const key = event.target.closest(".go, .moves");
    const isSecond = key && key === lastTap.key && event.timeStamp - lastTap.atMs < SECOND_TAP_MS;
    if (isSecond) event.stopPropagation();
    lastTap = { key, atMs: event.timeStamp };
  },
  { capture: true },
);

for (const tab of tabs) {
  tab.onclick = () => {
    openTab(tab);
    if (panelOf(tab).id === "cycles" && !lathe.plan) sayWhereToStart();
  };
}
openTab(tabs.find((tab) => panelOf(tab).id === recall("tab")) ?? tabs[0]);

byId("noted").onclick = () => order("noted");
byId("take-control").onclick = () => order("take control");
byId("units").onclick = () => {
  closeKeypad();
  changeUnits();
};

onChange(() => {
  if (!lathe.token) return;
  const hasSlide = "x_mm" in lathe.status;
  document.body.classList.toggle("has-slide", hasSlide);
  document.body.classList.toggle("is-simulated", lathe.is_simulated);
  if (!hasSlide && !byId("cycles").hidden) openTab(tabs[0]);
  setText("units", units());
  if (lathe.in_control && !byId("watching").hidden) guardAgainstDoubleTap();
  byId("watching").hidden = lathe.in_control;
  for (const part of all(".control")) part.inert = !lathe.in_control;
  if (!lathe.in_control) closeKeypad();
});

connect();
