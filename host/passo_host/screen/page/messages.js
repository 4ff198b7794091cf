// The latest sentence, under the drawing, and the log of them all.

import { lathe, onChange } from "./lathe.js";
import { byId, element, setText } from "./page.js";

const NEWS_WAITS_MS = 6000; // so that a count of passes does not push a refusal or a warning away

let listed;
let latest;
let heldUntilMs = 0;

export function say(text, kind = "hint") {
  setText("message", text);
  byId("message").className = kind;
  heldUntilMs = ["refusal", "warning"].includes(kind) ? performance.now() + NEWS_WAITS_MS : 0;
}

export function sayUnlessHeld(text, kind = "news") {
  if (performance.now() > heldUntilMs) say(text, kind);
}

function announce([, kind, text]) {
  const isWarning = text.startsWith("Warning");
  if (kind === "alarm") say(""); // it has a box of its own
  else if (kind === "sent") say(`> ${text}`, kind);
  else if (kind === "refusal" || isWarning) say(text, isWarning ? "warning" : kind);
  else if (kind === "news") sayUnlessHeld(text);
}

onChange(() => {
  if (lathe.journal === listed) return;
  listed = lathe.journal;
  const newest = listed.at(-1)?.[0] ?? 0;
  const isAnotherRun = latest === undefined || newest < latest;
  listed.filter(([number]) => number > (isAnotherRun ? newest - 1 : latest)).forEach(announce);
  latest = newest;
  const items = listed.map(([, className, text]) => element("li", { className }, text));
  byId("journal").replaceChildren(...items.reverse());
});
