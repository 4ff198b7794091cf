// A short form for each cycle. A field that is left blank is left to the board.

import { lineFrom, send } from "./fields.js";
import { lathe, onChange, units } from "./lathe.js";
import { length, spaced } from "./lengths.js";
import { say } from "./messages.js";
import { byId, choice, element, recall, remember, setText } from "./page.js";

// The word that goes before the figure, the field's name, and what else the input has.
const TO = ["to", "To Z", { required: true, mm: "-15", inch: "-0.6" }];
const FEED = ["feed", "Feed in a turn"];
const CUTS = [FEED, ["depth", "Depth of cut"], ["finish", "Finishing cut"]];
const INSIDE = ["inside", "Inside", { isSwitch: true }];

const CYCLES = {
  thread: {
    start: "before the face, and clear of the crest",
    fields: [
      ["", "Thread or pitch", { required: true, thread: "", mm: "M10", inch: "3/8-16 UNC" }],
      TO,
      ["from", "From diameter"],
      ["passes", "Passes"],
      ["spring", "Spring passes"],
      ["starts", "Starts"],
      ["rpm", "Fastest rpm"],
      ["left", "Left hand", { isSwitch: true }],
      INSIDE,
    ],
  },
  turn: {
    start: "before the face, at the bar's diameter; or at the hole's, to bore",
    fields: [["", "Diameter", { required: true }], TO, INSIDE, ...CUTS],
  },
  taper: {
    start: "before the face, at the bar's diameter. Give at most one of the three slopes",
    fields: [
      ["", "Diameter at face", { required: true }],
      TO,
      INSIDE,
      ["end", "Diameter at end"],
      ["taper", "or 1 in"],
      ["angle", "or included angle"],
      ...CUTS,
    ],
  },
  ball: {
    start: "before the face, at the bar's diameter",
    fields: [["", "Diameter", { required: true }], ["radius", "Radius"], ["to", "To Z"], ...CUTS, INSIDE],
  },
  face: {
    start: "just outside the bar, at the Z where its metal begins",
    fields: [["", "To diameter"], ["to", "To Z", { required: true }], INSIDE, ...CUTS],
  },
  part: {
    start: "just outside the bar, at the Z of the cut",
    fields: [["", "To diameter"], ["peck", "Peck"], FEED, INSIDE],
  },
};

const idOf = (kind, word) => `${kind}-${word || "size"}`;
const formOf = (kind) =>
  `cut ${kind} ${CYCLES[kind].fields.map(([word]) => `{${idOf(kind, word)}}`).join(" ")}`;
const capital = (text) => text[0].toUpperCase() + text.slice(1);

let chosen = Object.hasOwn(CYCLES, recall("cycle")) ? recall("cycle") : "thread";

function field(kind, [word, name, { required = false, isSwitch, ...data } = {}]) {
  const input = element("input", { id: idOf(kind, word), required });
  Object.assign(input.dataset, { word }, data);
  if (!isSwitch) {
    input.placeholder = required ? "" : "auto";
    return element("label", {}, name, input);
  }
  input.type = "checkbox";
  return element("label", { className: "switch" }, input, name);
}

export function sayWhereToStart() {
  say(`Begin with the tool ${CYCLES[chosen].start}. Then press Plan.`);
}

/** Whether GO would cut what the form says. One that has been begun can always be taken up. */
function isPlanCurrent() {
  const isAsPlanned = lathe.plan?.order === `${units()} ${lineFrom(formOf(chosen))}`;
  const { passes_made, passes } = lathe.status;
  return isAsPlanned || (passes_made > 0 && passes_made !== passes);
}

export function plannedPasses() {
  const isShown = lathe.status.state === "cycle" || (!byId("cycles").hidden && isPlanCurrent());
  return isShown ? (lathe.plan?.passes ?? []) : [];
}

function planInWords() {
  const { name, pitch, cycle, passes, full_depth_mm, time_s, rpm, spindle } = lathe.plan.told;
  const what = `${name ?? (pitch ? spaced(pitch) : capital(cycle))}: ${passes} passes`;
  if (!time_s) return what;
  const way = spindle ? " in reverse" : "";
  return `${what} to ${length(full_depth_mm)}, ${time_s} s at ${rpm} rpm${way}`;
}

function show() {
  const { state, passes_made, passes } = lathe.status;
  for (const kind in CYCLES) byId(`${kind}-form`).hidden = kind !== chosen;
  setText("plan-told", plannedPasses().length ? planInWords() : "");
  byId("plan").disabled = state === "cycle";
  byId("go").disabled = state === "cycle" || passes_made === passes || !isPlanCurrent();
  byId("pause").disabled = state !== "cycle";
  byId("again").disabled = state === "cycle" || !(passes_made > 0);
}

for (const [kind, { fields }] of Object.entries(CYCLES)) {
  const key = choice("cycle", capital(kind), () => {
    remember("cycle", (chosen = kind));
    sayWhereToStart();
    show();
  });
  key.control.checked = kind === chosen;
  byId("cycle-kinds").append(key);
  const inputs = fields.map((each) => field(kind, each));
  byId("cycle-forms").append(element("div", { id: `${kind}-form` }, ...inputs));
}

byId("plan").onclick = () => send(formOf(chosen));
byId("cycles").oninput = show;
onChange(show);
