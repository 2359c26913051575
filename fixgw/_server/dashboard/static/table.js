// A table whose rows change in place, and which the arrow keys move through.

import { changed, el, plain } from "./dom.js";

const MOVES = { ArrowUp: -1, ArrowDown: 1, PageUp: -10, PageDown: 10, Home: -Infinity, End: Infinity };
let made = 0;

function withRole(node, role) {
  node.setAttribute("role", role);
  return node;
}

// A cell is its text, or [text, classes, the share of it that a bar fills].
function cell(content, column, role) {
  const [text, classes = "", share] = Array.isArray(content) ? content : [content];
  const inner = classes.split(".").includes("id") ? el("bdi", text) : text;
  const node = withRole(el(`span.${classes}${column.startsWith(">") ? ".number" : ""}`, inner), role);
  if (String(text ?? "").length > 6) node.title = plain(text);
  if (share != null) node.style.setProperty("--share", `${share}%`);
  return node;
}

export class Table {
  // A column that starts with > is aligned right. `describe` gives an item's key and cells, and
  // perhaps a line to go `under` them and the row's `style`.
  constructor(node, columns, describe, { onSelect, onEnter } = {}) {
    Object.assign(this, { node, columns, describe, onSelect, onEnter, selected: null, rows: new Map() });
    const headings = columns.map((name) => cell(name.replace(">", ""), name, "columnheader"));
    this.body = withRole(el("div.rows"), "rowgroup");
    this.empty = el("p.empty");
    withRole(node, "grid").append(withRole(el("div.row.head", headings), "row"), this.body, this.empty);
    node.classList.add("table");
    node.tabIndex = 0;
    node.addEventListener("keydown", (event) => this.#press(event));
  }

  show(items, whenEmpty) {
    const before = this.rows;
    this.rows = new Map();
    for (const item of items) {
      const look = this.describe(item);
      const node = before.get(look.key)?.node ?? this.#newRow(look.key);
      if (changed(node, look)) this.#draw(node, look);
      this.rows.set(look.key, { node, item });
    }
    for (const [key, { node }] of before) if (!this.rows.has(key)) node.remove();
    let next = this.body.firstChild;
    for (const { node } of this.rows.values()) {
      if (node === next) next = next.nextSibling;
      else this.body.insertBefore(node, next);
    }
    this.empty.hidden = items.length > 0;
    if (this.empty.textContent !== whenEmpty) this.empty.textContent = whenEmpty;
    this.mark(this.selected);
  }

  mark(key) {
    this.body.querySelector("[aria-selected]")?.removeAttribute("aria-selected");
    this.selected = key;
    const row = this.rows.get(key);
    row?.node.setAttribute("aria-selected", "true");
    this.node.setAttribute("aria-activedescendant", row?.node.id ?? "");
  }

  select(key) {
    const { node, item } = this.rows.get(key);
    this.mark(key);
    node.scrollIntoView({ block: "nearest" });
    this.onSelect?.(item);
  }

  #newRow(key) {
    const node = withRole(el("div"), "row");
    node.id = `row-${++made}`;
    // Not a click: a row that moves or is redrawn between the press and the release would get none.
    node.onpointerdown = (event) => event.button === 0 && this.select(key);
    // A double click opens the row, and should not select a word of it.
    node.onmousedown = (event) => event.detail < 2;
    node.ondblclick = () => this.onEnter?.(this.rows.get(key).item);
    return node;
  }

  #draw(node, { cells, under, style = "" }) {
    node.className = `row ${style}`;
    node.replaceChildren(...cells.map((content, n) => cell(content, this.columns[n], "gridcell")));
    if (under) node.append(cell([under[0], `under.${under[1]}`], "", "gridcell"));
  }

  #press(event) {
    const keys = [...this.rows.keys()];
    const at = keys.indexOf(this.selected);
    if (event.key in MOVES && keys.length) {
      const to = at < 0 && event.key !== "End" ? 0 : at + MOVES[event.key];
      this.select(keys[Math.min(Math.max(to, 0), keys.length - 1)]);
    } else if (event.key === "Enter" && at >= 0) {
      (this.onEnter ?? this.onSelect)?.(this.rows.get(this.selected).item);
    } else {
      return;
    }
    event.preventDefault();
  }
}
