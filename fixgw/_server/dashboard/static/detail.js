// The panel that shows whatever was selected last.

import { $, changed, el, fill, setText } from "./dom.js";
import { refresh } from "./poller.js";
import { state } from "./state.js";

// A story is a search, which takes longer on a busy exchange, and is then repeated less often.
const REST_FOR_EACH_MS = 50;
const LONGEST_REST = 3000;

let update = null;
let rested = 0;

export function hurryDetail() {
  rested = 0;
}

// `source` is called each round, and resolves to what `draw` takes.
export function watch(source, draw) {
  const mine = async () => {
    const started = performance.now();
    if (started < rested) return;
    const data = await source();
    if (update !== mine) return;
    rested = started + Math.min((performance.now() - started) * REST_FOR_EACH_MS, LONGEST_REST);
    if (changed($("detail"), data)) present(draw(data));
  };
  update = mine;
  hurryDetail();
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
