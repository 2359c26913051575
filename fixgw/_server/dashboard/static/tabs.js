// Which of the messages, orders and findings is showing.

import { $ } from "./dom.js";
import { refresh } from "./poller.js";

const TABS = ["messages", "orders", "findings"];

export let tab = null;

function mark(name) {
  tab = name;
  for (const each of TABS) {
    $(`${each}-tab`).setAttribute("aria-selected", each === name);
    $(`${each}-pane`).hidden = each !== name;
  }
}

export function showTab(name) {
  mark(name);
  refresh();
}

for (const name of TABS) $(`${name}-tab`).onclick = () => showTab(name);
mark(TABS[0]);
