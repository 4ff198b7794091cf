// Figures and threads by touch. A field that is reached with Tab is simply typed into.

import { nameOf, setField } from "./fields.js";
import { all, byId, element, guardAgainstDoubleTap, setText } from "./page.js";

const KEYS = "7 8 9 ⌫ Clear 4 5 6 / Cancel 1 2 3 mm tpi − 0 . Done".split(" ");
const SERIES_NAMES = { G: "G pipe", R: "R pipe" };

let editing;
let before = "";
let isFresh = false; // the first figure replaces what was there

export function closeKeypad() {
  if (editing) guardAgainstDoubleTap();
  editing?.classList.remove("editing");
  editing = undefined;
  byId("keypad").hidden = byId("picker").hidden = true;
}

function open(input, id) {
  closeKeypad();
  [editing, before, isFresh] = [input, input.value, true];
  input.classList.add("editing");
  byId(id).hidden = false;
  setText("keypad-name", nameOf(input));
  setText("keypad-value", input.value);
  for (const key of all("#keys button")) {
    key.disabled = key.textContent === "tpi" && !("thread" in input.dataset);
  }
}

function textAfter(key, text) {
  if (key === "⌫") return text.slice(0, -1);
  if (key === "Clear") return "";
  if (key === "Cancel") return before;
  if (key === "Done") return text;
  const kept = isFresh ? "" : text;
  if (key === "−") return kept.startsWith("-") ? kept.slice(1) : `-${kept}`;
  return kept + key;
}

function press(key) {
  setField(editing, textAfter(key, editing.value));
  isFresh = false;
  if (key === "Done" || key === "Cancel") closeKeypad();
}

const key = (text, onclick) => element("button", { onclick }, text);

function showSeries(chosen, names) {
  for (const button of all("#series button")) button.ariaPressed = button === chosen;
  const pick = (name) => () => {
    setField(editing, name);
    closeKeypad();
  };
  byId("names").replaceChildren(...names.map((name) => key(name, pick(name))));
  byId("names").scrollTop = 0;
}

async function fillPicker() {
  const namesBySeries = await (await fetch("threads.json")).json();
  const keys = Object.entries(namesBySeries).map(([series, names]) =>
    key(SERIES_NAMES[series] ?? series, ({ target }) => showSeries(target, names)),
  );
  const byPitch = key("By pitch", () => open(editing, "keypad"));
  byId("series").append(...keys, byPitch, key("Cancel", closeKeypad));
  keys[0].click();
}

byId("keys").append(...KEYS.map((text) => key(text, () => press(text))));
fillPicker();

for (const input of all("label:not(.switch) input:not([data-words])")) {
  input.inputMode = "none"; // a tablet's own keyboard would cover half of the page
  input.autocomplete = "off";
  input.onclick = () => open(input, "thread" in input.dataset ? "picker" : "keypad");
}
document.addEventListener("input", ({ target }) => {
  if (target !== editing) return;
  setText("keypad-value", target.value);
});
document.addEventListener("keydown", ({ key, target }) => {
  if (target !== editing) return;
  if (key === "Enter" || key === "Tab") closeKeypad();
  else if (key.length === 1 || key === "Backspace") {
    if (isFresh) editing.select();
    if (!byId("picker").hidden) open(editing, "keypad");
    isFresh = false;
  }
});
