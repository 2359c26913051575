// The keyboard.

import { perform } from "./actions.js";
import { CONTROLS } from "./controls.js";
import { ask, isOpen } from "./dialog.js";
import { $, el } from "./dom.js";
import { showTab, tab } from "./tabs.js";

const PANELS = ["instruments", "ladder", "trades", "sessions", "messages", "orders", "findings", "detail"];
const FILTERS = { instruments: "find-symbol", messages: "find-message", orders: "find-order" };
const MOVING = [
  ["1–8", "Go to a panel"],
  ["↑ ↓", "Select a row"],
  ["Enter", "Open the selected row"],
  ["/", "Filter the panel"],
  ["Esc", "Leave a filter or a form"],
  ["?", "These keys"],
];

function help() {
  const controls = Object.values(CONTROLS).filter((control) => control.key);
  const keys = [...MOVING, ...controls.map(({ key, name }) => [key.toUpperCase(), name])];
  ask({ title: "Keys", about: el("dl.keys", keys.map(([key, name]) => [el("dt", el("kbd", key)), el("dd", name)])) });
}

function goTo(panel) {
  if ($(`${panel}-tab`)) showTab(panel);
  $(panel).focus();
}

function filter() {
  const below = $("clients").contains(document.activeElement);
  $(FILTERS[below ? tab : "instruments"])?.select();
}

function actionFor({ key, target, repeat }) {
  if (target.type === "search") {
    const panel = Object.keys(FILTERS).find((name) => FILTERS[name] === target.id);
    return ["Escape", "Enter", "ArrowDown"].includes(key) && (() => goTo(panel));
  }
  const control = Object.keys(CONTROLS).find((name) => CONTROLS[name].key === key.toLowerCase());
  // A key that is held down must not run the clock away.
  if (control) return () => repeat || perform(control);
  if (/^[1-8]$/.test(key)) return () => goTo(PANELS[key - 1]);
  return { "/": filter, "?": help }[key];
}

document.addEventListener("keydown", (event) => {
  const action = !(isOpen() || event.ctrlKey || event.metaKey || event.altKey) && actionFor(event);
  if (!action) return;
  event.preventDefault();
  action();
});

document.querySelector("[data-action=help]").onclick = help;
