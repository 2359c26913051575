// The price chart: each trade by exchange time, with its size below.

import { $, changed, el, fill, setText } from "./dom.js";
import { seconds, several } from "./format.js";

const node = $("chart");
const RULES = 5;

function shape(tag, attributes, text) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  if (text) made.textContent = text;
  return made;
}

// A round multiple of the tick that gives a handful of rules.
function spacing(range, tick) {
  for (let scale = tick; ; scale *= 10) {
    const found = [1, 2, 5].find((n) => n * scale * RULES >= range);
    if (found) return found * scale;
  }
}

let shown = [null, []];
new ResizeObserver(() => showChart(...shown)).observe(node);

export function showChart(book, newestFirst) {
  shown = [book, newestFirst];
  const { clientWidth: width, clientHeight: height } = node;
  const trades = newestFirst.filter((trade) => !trade.busted).reverse();
  if (!changed(node, [book?.symbol, book?.previous_close, width, height, trades.map((t) => t.id + t.price)])) return;
  setText($("chart-note"), trades.length ? several(trades.length, "recent trade") : "");
  if (!trades.length) {
    fill(node, book && el("p.empty", "Nothing to chart until it trades."));
    return;
  }
  const em = parseFloat(getComputedStyle(node).fontSize);
  const tick = Number(book.tick);
  const places = book.tick.split(".")[1].length;
  const prices = trades.map((trade) => Number(trade.price));
  const times = trades.map((trade) => Date.parse(trade.time));
  const margin = Math.max((Math.max(...prices) - Math.min(...prices)) * 0.08, tick * 2);
  const [low, high] = [Math.min(...prices) - margin, Math.max(...prices) + margin];
  const right = width - (high.toFixed(places).length * 0.55 + 1) * em;
  const floor = height - 1.6 * em;
  const bottom = floor * 0.85;
  const span = times.at(-1) - times[0];
  // Trades of one instant, as on a manual clock, are spread out in their order.
  const along = (n) => (span ? (times[n] - times[0]) / span : (n + 1) / trades.length);
  const x = (n) => (8 + along(n) * (right - 16)).toFixed(1);
  const y = (price) => 6 + ((high - price) / (high - low)) * (bottom - 6);
  const level = (price, style) => shape("path", { class: style, d: `M0 ${y(price)}H${right}` });
  const label = (price, text, style = "") => shape("text", { class: style, x: right + 4, y: y(price) + em * 0.3 }, text);

  const last = trades.at(-1);
  const svg = shape("svg", { role: "img", "aria-label": `${book.symbol} last traded at ${last.price}` });
  const step = spacing(high - low, tick);
  for (let price = Math.max(Math.ceil(low / step), 0) * step; price < high; price += step) {
    svg.append(level(price, "rule"));
    if (Math.abs(y(price) - y(prices.at(-1))) > em) svg.append(label(price, price.toFixed(places)));
  }
  const close = Number(book.previous_close);
  if (book.previous_close && low < close && close < high) svg.append(level(close, "close"));
  const most = Math.max(...trades.map((trade) => trade.quantity));
  const bars = trades.map((t, n) => `M${x(n)} ${floor}v${-Math.max(Math.sqrt(t.quantity / most) * (floor - bottom), 1)}`);
  // Many large dots would hide the line.
  const r = trades.filter((trade) => trade.client).length > 30 ? 2 : 3.5;
  const line = prices.map((price, n) => (n ? `H${x(n)}V${y(price)}` : `M8 ${y(price)}`));
  svg.append(
    shape("path", { class: "volume", d: bars.join("") }),
    shape("path", { class: "price", d: `${line.join("")}H${right}` }),
    ...trades.flatMap((t, n) => (t.client ? shape("circle", { class: "fill", cx: x(n), cy: y(prices[n]), r }) : [])),
    shape("rect", { class: "tag", x: right, y: y(prices.at(-1)) - em * 0.6, width: width - right - 2, height: em * 1.2, rx: 2 }),
    label(prices.at(-1), last.price, "last"),
    shape("text", { x: 8, y: height - em * 0.4 }, seconds(trades[0].time)),
    shape("text", { x: right, y: height - em * 0.4, "text-anchor": "end" }, seconds(last.time)),
  );
  node.replaceChildren(svg);
}
