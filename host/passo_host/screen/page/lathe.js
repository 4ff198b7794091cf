// The WebSocket to `passo screen`: what it last told of the lathe, and the orders that go to it.

import { recall, remember } from "./page.js";

const STALE_AFTER_S = 0.7;
const RECONNECT_MS = 1000;
const DEAD_AFTER_S = 4;

export const lathe = { status: {}, stops: {}, journal: [], program: {}, limit: {}, cut: {} };
export const events = new EventTarget();

let socket;
let heardAtMs = -Infinity;
let chosenUnits = recall("units");

export const units = () => chosenUnits ?? lathe.board_units ?? "mm";
export const isLinked = () => socket?.readyState === WebSocket.OPEN && silentS() < STALE_AFTER_S;
export const isStale = () => !isLinked() || lathe.age_s + silentS() > STALE_AFTER_S;
export const onChange = (show) => events.addEventListener("change", show);

const silentS = () => (performance.now() - heardAtMs) / 1000;
const changed = () => events.dispatchEvent(new Event("change"));

/** Each order says which readout it was given by, so that one that is held up can be dropped. */
export function order(what, more = {}) {
  if (socket?.readyState !== WebSocket.OPEN) return;
  socket.send(JSON.stringify({ do: what, units: units(), seen_s: lathe.now_s, ...more }));
}

export function changeUnits() {
  chosenUnits = units() === "mm" ? "inch" : "mm";
  remember("units", chosenUnits);
  order("show");
  changed();
}

export function connect() {
  const address = new URL("socket", location.href);
  address.protocol = address.protocol.replace("http", "ws");
  const opened = (socket = new WebSocket(address));
  opened.onmessage = ({ data }) => {
    const changes = JSON.parse(data);
    Object.assign(lathe, changes);
    heardAtMs = performance.now();
    if ("board_units" in changes) order("show");
    changed();
  };
  opened.onclose = () => setTimeout(connect, RECONNECT_MS);
  opened.onopen = () => {
    const watch = setInterval(() => {
      if (silentS() > DEAD_AFTER_S) opened.close();
      if (opened.readyState === WebSocket.CLOSED) clearInterval(watch);
    }, 1000 * DEAD_AFTER_S);
  };
}

setInterval(() => isStale() && changed(), 100);
