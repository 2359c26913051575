// The panel that shows whatever was selected last.

import { $, changed, el, fill, setText } from "./dom.js";
import { refresh } from "./poller.js";
import { state } from "./state.js";

let update = null;

// `source` is called each round, and resolves to what `draw` takes.
export function watch(source, draw) {
  const mine = async () => {
    const data = await source();
    if (update === mine && changed($("detail"), data)) present(draw(data));
  };
  update = mine;
  state.order = null;
  changed($("detail"), null);
  $("detail").scrollTop = 0;
  refresh();
}

export const updateDetail = () => update?.();

export function clearDetail() {
  update = state.order = null;
  const hint = "Select a message to read it field by field, or an order or a trade for its whole story.";
  present({ title: "Detail", body: el("p.empty", hint) });
}

function present({ title, body, buttons = [] }) {
  const panel = $("detail").parentNode;
  const focused = panel.contains(document.activeElement);
  setText($("detail-title"), title);
  fill($("detail-buttons"), buttons);
  fill($("detail"), body);
  if (focused && !panel.contains(document.activeElement)) $("detail").focus();
}

export function pairs(entries) {
  const given = Object.entries(entries).filter(([, value]) => value || value === 0);
  return el("dl.pairs", given.map(([name, value]) => [el("dt", name), el("dd", value)]));
}
