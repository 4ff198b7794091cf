// The fields, and the console lines that they make.

import { lathe, onChange, order, units } from "./lathe.js";
import { say } from "./messages.js";
import { all, byId, recall, remember } from "./page.js";

const KEPT = "input[id]:not([type=file], [type=checkbox], [data-not-kept])";

let filledIn;

export const nameOf = (input) => input.labels[0].textContent.trim();

export function setField(input, text) {
  input.value = text;
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

function wordsOf(input) {
  const { word = "", blank = "" } = input.dataset;
  if (input.type === "checkbox") return input.checked ? word : "";
  return input.value.trim() ? `${word} ${input.value}` : blank;
}

/** Each {id} in the form gives way to that field's words. */
export const lineFrom = (form) =>
  form.replace(/{(.+?)}/g, (_, id) => wordsOf(byId(id))).replace(/ +/g, " ").trim();

/** A blank could change a line's meaning: `zero x` alone would call this diameter 0. */
export function areGiven(ids) {
  const missing = ids.map(byId).find((input) => input.required && !input.value.trim());
  if (missing) say(`Fill in “${nameOf(missing)}” first`, "refusal");
  return !missing;
}

export function send(form) {
  const ids = [...form.matchAll(/{(.+?)}/g)].map((found) => found[1]);
  if (areGiven(ids)) order("send", { line: lineFrom(form) });
}

document.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-line]");
  if (button) send(button.dataset.line);
});

// Each of the units has figures of its own, so that 15 mm can never turn into 15 inches.
document.addEventListener("input", ({ target }) => {
  if (target.matches(KEPT)) remember(`${units()} ${target.id}`, target.value);
});

onChange(() => {
  if (filledIn === units() || !lathe.board_units) return;
  filledIn = units();
  for (const input of all(KEPT)) {
    const example = lathe.is_simulated && input.dataset[units()];
    input.value = recall(`${units()} ${input.id}`) ?? (example || "");
  }
  byId("line").value = byId("deeper").value = "";
});
