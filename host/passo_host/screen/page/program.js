// Opening and running a G-code file.

import { lathe, onChange, order } from "./lathe.js";
import { say } from "./messages.js";
import { byId, setText } from "./page.js";

const STATES = {
  checking: "being checked",
  ready: "ready to run",
  running: "running",
  paused: "paused",
  finished: "finished",
  stopped: "stopped",
  faulty: "cannot be run",
  failed: "broken off",
};

async function upload() {
  const [file] = byId("file").files;
  if (!file) return;
  const query = new URLSearchParams({ name: file.name, token: lathe.token });
  try {
    const reply = await fetch(`program?${query}`, { method: "POST", body: file });
    say(await reply.text(), reply.ok ? "hint" : "refusal");
  } catch {
    say(`${file.name} could not be sent: check the link, and that it is under 64 MB`, "refusal");
  }
  byId("file").value = ""; // or the same file could not be opened again once it is edited
}

export const isInProgram = () => ["running", "paused"].includes(lathe.program.state);

byId("open").onclick = () => byId("file").click();
byId("file").onchange = upload;
for (const id of ["run", "hold", "resume"]) byId(id).onclick = () => order(id);

onChange(() => {
  const { name, state, sent, lines, line, note } = lathe.program;
  const isBusy = isInProgram() || state === "checking";
  const isHeld = state === "paused" || lathe.status.state === "hold";
  setText("program-name", name ? `${name}: ${STATES[state] ?? ""}` : "No file is open.");
  setText("program-line", line && state === "running" ? `Read ahead to line ${line}` : "");
  setText("program-note", note ?? "");
  byId("program-note").className = state ?? "";
  Object.assign(byId("progress"), { hidden: !sent, max: lines || 1, value: sent ?? 0 });
  byId("open").disabled = isBusy;
  byId("run").disabled = isBusy || !name || state === "faulty";
  byId("hold").disabled = state !== "running" || isHeld;
  byId("resume").disabled = !isHeld;
});
