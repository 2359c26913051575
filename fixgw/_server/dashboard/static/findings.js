// What clients have done wrong, and the remedy for each mistake.

import { pairs, watch } from "./detail.js";
import { $, el, setText } from "./dom.js";
import { count, milliseconds, seconds } from "./format.js";
import { Table } from "./table.js";

const table = new Table(
  $("findings"),
  ["Time", "Session", "Finding"],
  (finding) => ({
    key: finding.id,
    cells: [[seconds(finding.time), "dim"], finding.session, [finding.code, "note"]],
    under: [finding.text, ""],
  }),
  { onSelect: (finding) => watch(async () => finding, draw) },
);

function draw(finding) {
  return {
    title: finding.code,
    body: [
      el("p.note", finding.text),
      pairs({ Remedy: finding.remedy, Session: finding.session, At: `${milliseconds(finding.time)} ET` }),
      finding.message && el("p.dim.mono", finding.message),
    ],
  };
}

export function showFindings({ items, total }) {
  // They are sent only when there is a new one.
  if (items) table.show(items, "No findings.\nA client's mistakes show here, each with its remedy.");
  $("finding-count").hidden = !total;
  setText($("finding-count"), count(total));
}
