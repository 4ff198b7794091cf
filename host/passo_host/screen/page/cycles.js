// A short form for each cycle. A field that is left blank is left to the board.

import CUT_WORDS from "./cut_words.js"; // which the server makes from the firmware's table
import { lineFrom, send, setField } from "./fields.js";
import { lathe, onChange, units } from "./lathe.js";
import { length, spaced } from "./lengths.js";
import { say, sayUnlessHeld } from "./messages.js";
import { byId, choice, element, recall, remember, setText } from "./page.js";

// What the form calls a word, or one cycle's word. One with no label is left to the console.
const LABELS = {
  size: "Diameter",
  "thread size": "Thread or pitch",
  "taper size": "Diameter at face",
  "face size": "To diameter",
  "part size": "To diameter",
  to: "To Z",
  from: "From diameter",
  end: "Diameter at end",
  radius: "Radius",
  "taper taper": "or 1 in",
  "taper angle": "or included angle",
  passes: "Passes",
  spring: "Spring passes",
  starts: "Starts",
  "thread rpm": "Fastest rpm",
  feed: "Feed in a turn",
  depth: "Depth of cut",
  "thread depth": "",
  finish: "Finishing cut",
  peck: "Peck",
  left: "Left hand",
  inside: "Inside",
};
// What a field starts out with.
const TO = { mm: "-15", inch: "-0.6" };
const FILLED = {
  "thread size": { thread: "", mm: "M10", inch: "3/8-16 UNC" },
  "thread to": TO,
  "turn to": TO,
  "taper to": TO,
};
const STARTS = {
  thread: "before the face, and clear of the crest",
  turn: "before the face, at the bar's diameter; or at the hole's, to bore",
  taper: "before the face, at the bar's diameter. Give at most one of the three slopes",
  ball: "before the face, at the bar's diameter",
  face: "just outside the bar, at the Z where its metal begins",
  part: "just outside the bar, at the Z of the cut",
};

/** Each field's keyword, its label, and what else its input has. A size has no keyword. */
const fieldsOf = (kind) =>
  CUT_WORDS[kind]
    .map(({ word, ...more }) => [
      word === "size" ? "" : word,
      LABELS[`${kind} ${word}`] ?? LABELS[word],
      { ...more, ...FILLED[`${kind} ${word}`] },
    ])
    .filter(([, label]) => label);
const CYCLES = Object.fromEntries(Object.keys(CUT_WORDS).map((kind) => [kind, fieldsOf(kind)]));

const idOf = (kind, word) => `${kind}-${word || "size"}`;
const formOf = (kind) =>
  `cut ${kind} ${CYCLES[kind].map(([word]) => `{${idOf(kind, word)}}`).join(" ")}`;
const capital = (text) => text[0].toUpperCase() + text.slice(1);

let chosen = Object.hasOwn(CYCLES, recall("cycle")) ? recall("cycle") : "thread";
let notedPlanS;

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
  say(`Begin with the tool ${STARTS[chosen] ?? "where the metal begins"}. Then press Plan.`);
}

/** GO and Again act on the board's plan, so they wait until the form says just that. */
const isPlanCurrent = () => lathe.plan?.order === `${units()} ${lineFrom(formOf(chosen))}`;

/** For a page that was not there when the plan was made. */
function fillFormFrom(order) {
  const [itsUnits, , kind, ...words] = order.split(" ");
  if (itsUnits !== units() || !Object.hasOwn(CYCLES, kind)) return;
  const given = { "": [] };
  let keyword = "";
  for (const word of words) {
    if (byId(idOf(kind, word))) given[(keyword = word)] = [];
    else given[keyword].push(word);
  }
  byId("cycle-kinds").querySelector(`#kind-${kind}`).checked = true;
  chosen = kind;
  for (const [word] of CYCLES[kind]) {
    const input = byId(idOf(kind, word));
    if (input.type === "checkbox") input.checked = word in given;
    else setField(input, given[word]?.join(" ") ?? "");
  }
}

function noteNewPlan({ order, told }) {
  if (!isPlanCurrent()) fillFormFrom(order);
  byId("deeper").value = "";
  if (!told.rpm || lathe.status.state === "cycle") return;
  const [leadIn, runOut] = [told.lead_in_mm, told.run_out_mm].map(length);
  const speed = `Planned for ${told.rpm} rpm${told.spindle ? ", in reverse" : ""}.`;
  const ends = ` The pitch is true after ${leadIn}. The tool pulls out in the last ${runOut}.`;
  sayUnlessHeld(told.run_out_mm ? speed + ends : speed);
}

export function plannedPasses() {
  const isShown = lathe.status.state === "cycle" || (!byId("cycles").hidden && isPlanCurrent());
  return isShown ? (lathe.plan?.passes ?? []) : [];
}

function planInWords() {
  const { name, pitch, cycle, passes, full_depth_mm, time_s } = lathe.plan.told;
  const what = `${name ?? (pitch ? spaced(pitch) : capital(cycle))}: ${passes} passes`;
  return time_s ? `${what}, ${length(full_depth_mm)} deep, ${time_s} s` : what;
}

function show() {
  const { state, passes_made, passes } = lathe.status;
  for (const kind in CYCLES) byId(`${kind}-form`).hidden = kind !== chosen;
  const otherwise = lathe.plan ? "This is not the form that was planned: press Plan" : "";
  setText("plan-told", plannedPasses().length ? planInWords() : otherwise);
  byId("plan").disabled = state === "cycle";
  byId("go").disabled = state === "cycle" || passes_made === passes || !isPlanCurrent();
  byId("pause").disabled = state !== "cycle";
  byId("again").disabled = state === "cycle" || !(passes_made > 0) || !isPlanCurrent();
}

for (const [kind, fields] of Object.entries(CYCLES)) {
  const key = choice("cycle", capital(kind), () => {
    remember("cycle", (chosen = kind));
    sayWhereToStart();
    show();
  });
  Object.assign(key.control, { id: `kind-${kind}`, checked: kind === chosen });
  byId("cycle-kinds").append(key);
  const inputs = fields.map((each) => field(kind, each));
  byId("cycle-forms").append(element("div", { id: `${kind}-form` }, ...inputs));
}

byId("plan").onclick = () => send(formOf(chosen));
byId("cycles").oninput = show;
onChange(() => {
  if (lathe.plan && lathe.plan.made_s !== notedPlanS) noteNewPlan(lathe.plan);
  notedPlanS = lathe.plan?.made_s;
  show();
});
