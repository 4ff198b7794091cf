// Small helps for the page itself. Text is only ever set as text, never as markup.

const DOUBLE_TAP_MS = 400;

export const byId = (id) => document.getElementById(id);
export const all = (selector, within = document) => [...within.querySelectorAll(selector)];

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Only if it differs, so that a screen reader does not say it again. */
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/** One of a row of keys, of which only one is on at a time. */
export function choice(group, text, onChosen) {
  const input = element("input", { type: "radio", name: group, onchange: onChosen });
  return element("label", { className: "switch" }, input, text);
}

/** A second tap on what was over the panels must not land on a key that moves the lathe. */
export function guardAgainstDoubleTap() {
  byId("panels").classList.add("just-uncovered");
  setTimeout(() => byId("panels").classList.remove("just-uncovered"), DOUBLE_TAP_MS);
}

/** A browser may refuse to store things, and then the page merely forgets them. */
export function recall(key) {
  try {
    return localStorage.getItem(key);
  } catch {
    return null;
  }
}

export function remember(key, value) {
  try {
    localStorage.setItem(key, value);
  } catch {}
}
