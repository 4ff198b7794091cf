// The jog keys. A held key is renewed from here, so the jog ends by itself if this page fails.

import { lathe, onChange, order, units } from "./lathe.js";
import { all, byId, element } from "./page.js";

const RENEW_MS = 50;
const STEPS = { mm: ["0.01", "0.1", "1"], inch: ["0.001", "0.01", "0.1"] };
const SPEEDS = { mm: ["60", "600"], inch: ["2.5", "25"] }; // in a minute
const USUAL_MODE = 1;
const SPEED_NAMES = ["Hold: slow", "Hold: fast"];

let mode; // among the steps, and then the speeds
let held;
let shownUnits;

function press(button) {
  letGo();
  const steps = STEPS[units()];
  if (mode < steps.length) {
    order("send", { line: `jog ${button.dataset.jog}${steps[mode]} tap` });
    return;
  }
  order("press", { line: `traverse ${button.dataset.jog}${SPEEDS[units()][mode - steps.length]}` });
  held = { button, timer: setInterval(() => order("renew"), RENEW_MS) };
  button.classList.add("down");
}

export function letGo() {
  if (!held) return;
  clearInterval(held.timer);
  held.button.classList.remove("down");
  held = undefined;
  order("let go");
}

function buttonFor({ key, target }) {
  if (target.matches("[data-jog]") && (key === " " || key === "Enter")) return target;
  if (target.matches("input:not([type=radio])") || !byId("keypad").hidden) return undefined;
  return all("[data-jog]").find((each) => each.dataset.key === key && each.offsetParent);
}

for (const button of all("[data-jog]")) {
  button.onpointerdown = (event) => {
    if (event.button !== 0) return;
    button.releasePointerCapture(event.pointerId); // so that a finger that slides off lets go
    press(button);
  };
  button.onpointerup = button.onpointerleave = button.onpointercancel = letGo;
  button.oncontextmenu = (event) => event.preventDefault();
}

document.addEventListener("keydown", (event) => {
  const isShortcut = event.altKey || event.ctrlKey || event.metaKey;
  const button = !isShortcut && lathe.in_control && buttonFor(event);
  if (!button) return;
  event.preventDefault();
  if (!event.repeat) press(button);
});
document.addEventListener("keyup", letGo);
document.addEventListener("visibilitychange", letGo);
window.addEventListener("blur", letGo);

onChange(() => {
  if (shownUnits === units()) return;
  shownUnits = units();
  mode = USUAL_MODE; // the same key would now go further
  const names = [...STEPS[units()], ...SPEED_NAMES];
  const keys = names.map((name, at) => {
    const choose = () => {
      mode = at;
      keys.forEach((key, its) => (key.ariaPressed = its === mode));
    };
    return element("button", { onclick: choose, ariaPressed: at === mode }, name);
  });
  byId("jog-modes").replaceChildren(...keys);
});
