// Every control, as data: its key, when it applies, and the call to the API that it makes.
// One with `fields` or `about` opens a form first.

import { segment } from "./api.js";
import { words } from "./format.js";
import { state } from "./state.js";

const among = (...names) => Object.fromEntries(names.map((name) => [name, words(name)]));
const text = (name, label, value, hint) => ({ name, label, value, hint });
const number = (name, label, value, hint) => ({ name, label, value, hint, type: "number" });
const choice = (name, label, choices, value) => ({ name, label, choices, value });
const box = (name, label, value = false) => ({ name, label, value });

const book = () => state.frame.book;
const lot = () => (book().kind === "equity" ? 100 : 10);
const unless = (...phases) => () => book() && !phases.includes(book().phase);
const sessions = () => state.frame.sessions.items.filter((row) => row.state !== "refused").map((row) => row.comp_id);
const hasSession = () => sessions().length > 0;
const whichSession = () => choice("session", "Session", Object.fromEntries(sessions().map((id) => [id, id])), state.session);
const whichSymbol = () => text("symbol", "Symbol", book().symbol);
const twoSides = ({ bid, ask, bid_size, ask_size }) => [
  text("bid", "Bid", bid, "none"),
  text("ask", "Ask", ask, "none"),
  number("bid_size", "Bid size", bid_size ?? lot()),
  number("ask_size", "Ask size", ask_size ?? lot()),
];

const FAULTS = {
  disconnect: "disconnect: close the socket now",
  logout: "logout: send a Logout now",
  silence: "silence: hold everything for a time",
  drop: "drop: withhold messages",
  garble: "garble: give them a wrong checksum",
  duplicate: "duplicate: send them twice",
  delay: "delay: make them wait",
  fragment: "fragment: a few bytes at a time",
  reject: "reject: refuse the next orders",
  pending: "pending: make requests wait",
  cancel_race: "cancel_race: fill before a cancel",
};

const phase = (verb, about, fields = []) => () => ({
  title: verb,
  about: `${about} An underlying stands for all of its series.`,
  verb,
  fields: [whichSymbol(), ...fields],
  call: ({ symbol = "", ...body }) => [`instruments/${segment(symbol)}/${verb.toLowerCase()}`, body],
});
const auctionPrice = [text("price", "Auction price", "", "the rulebook's")];
const step = (title, body) => () => ({ title, path: "clock", body });

export const CONTROLS = {
  second: { key: ".", name: "Advance a second", make: step("Advance a second", { advance: 1 }) },
  minute: { key: ",", name: "Advance a minute", make: step("Advance a minute", { advance: 60 }) },
  timer: {
    key: ">",
    name: "Go to the next timer",
    applies: () => state.frame.clock.next_timer,
    make: () => step("Go to the next timer", { set: state.frame.clock.next_timer })(),
  },
  clock: {
    key: "t",
    name: "Move the clock",
    make: () => ({
      title: "Move the clock",
      about: "Give one of the two. It moves forwards only, and fires every timer on the way.",
      verb: "Move",
      fields: [text("set", "To", "", "09:30:00, or 2027-01-05T09:30"), number("advance", "Or by seconds", "", "0.5")],
      path: "clock",
    }),
  },
  simulation: {
    key: "s",
    name: "Pause the simulation",
    applies: () => state.frame.simulation,
    make() {
      const { paused } = state.frame.simulation;
      return { title: `${paused ? "Resume" : "Pause"} the simulation`, path: "simulation", body: { paused: !paused } };
    },
  },
  reset: {
    make: () => ({
      title: "Reset the exchange",
      about: "Books, trades, messages and the clock go back to the config. No reports are sent.",
      verb: "Reset",
      fields: [box("sessions", "End sessions too")],
      path: "reset",
    }),
  },
  list: {
    key: "l",
    name: "List an instrument",
    make: () => ({
      title: "List an instrument",
      verb: "List",
      fields: [
        text("symbol", "Symbol", "", "ABC, or ABC270115C00050000"),
        choice("rulebook", "Rulebook", among(...state.frame.rulebooks)),
        text("tick", "Tick", "0.01"),
        text("previous_close", "Previous close", "", "none"),
      ],
      path: "instruments",
    }),
  },
  halt: { key: "h", name: "Halt", applies: book, make: phase("Halt", "Stops trading until it is resumed.", [box("regulatory", "Regulatory", true)]) },
  resume: { key: "r", name: "Resume", applies: () => book()?.halted, make: phase("Resume", "Lifts the halt, by the rulebook's reopening.") },
  queue: { key: "q", name: "Queue", applies: unless("queuing", "halted"), make: phase("Queue", "Stops trading, and queues orders for an opening.") },
  open: { key: "o", name: "Open", applies: unless("open", "halted"), make: phase("Open", "Opens now, skipping triggers and width checks.", auctionPrice) },
  close: { key: "c", name: "Close", applies: unless("closed"), make: phase("Close", "Runs the closing auction, and expires day orders.", auctionPrice) },
  away: {
    key: "a",
    name: "Set the away quote",
    applies: book,
    make: () => ({
      title: "Set the away quote",
      about: "Other venues' best prices, in a listed symbol or an underlying. It stands until you change or release it.",
      verb: "Quote",
      fields: [...twoSides(book().away), whichSymbol()],
      call: ({ symbol = "", ...body }) => [`market/${segment(symbol)}/quote`, body],
    }),
  },
  print: {
    key: "p",
    name: "Report an away print",
    applies: book,
    make() {
      const { symbol, away, underlying, phase } = book();
      // An option that has yet to open waits for a print in its underlying, and not for its own.
      const printed = underlying && phase !== "open" ? underlying : { symbol, ...away };
      return {
        title: "Report an away print",
        about: "A trade on another venue, in a listed symbol or an underlying. Options may wait for one to open.",
        verb: "Print",
        fields: [text("price", "Price", printed.last), text("symbol", "Symbol", printed.symbol)],
        call: ({ symbol = "", ...body }) => [`market/${segment(symbol)}/trade`, body],
      };
    },
  },
  release: {
    applies: () => book()?.staged,
    make: () => ({ title: "Give the away quote back to the simulation", path: "simulation", body: { release: book().staged } }),
  },
  order: {
    key: "n",
    name: "Place a house order",
    applies: book,
    make: ({ side, price } = {}) => ({
      title: `House order in ${book().symbol}`,
      about: "Something for a client to trade against.",
      verb: "Place",
      fields: [
        choice("side", "Side", among("buy", "sell"), side),
        number("quantity", "Quantity", lot()),
        text("price", "Price", price ?? book().last ?? book().previous_close, "market"),
        choice("time_in_force", "Time in force", among("day", "gtc", "ioc", "fok", "opening", "close")),
        choice("capacity", "Capacity", among("firm", "customer", "professional", "broker_dealer", "market_maker")),
        number("display", "Displayed size", "", "all"),
        box("post_only", "Post only"),
      ],
      path: "orders",
      body: { symbol: book().symbol },
    }),
  },
  quote: {
    key: "m",
    name: "Quote as the house",
    applies: book,
    make: () => ({
      title: `House quote in ${book().symbol}`,
      about: "It replaces the house's last quote in that role.",
      verb: "Quote",
      fields: [...twoSides({ bid: book().nbb, ask: book().nbo }), choice("role", "Role", among("mm", "lmm", "plmm", "dmm"))],
      path: "quotes",
      body: { symbol: book().symbol },
    }),
  },
  fill: {
    key: "f",
    name: "Fill the selected order",
    applies: () => state.order?.leaves,
    make: () => ({
      title: `Fill order ${state.order.order_id}`,
      about: "The house takes the other side.",
      verb: "Fill",
      fields: [number("quantity", "Quantity", state.order.leaves), text("price", "Price", state.order.ranked ?? state.order.limit)],
      path: `orders/${state.order.order_id}/fill`,
    }),
  },
  cancel: {
    key: "x",
    name: "Cancel the selected order",
    applies: () => state.order?.leaves,
    make: () => ({
      title: `Cancel order ${state.order.order_id}`,
      about: "Its owner gets a cancel that it did not ask for.",
      verb: "Cancel the order",
      path: `orders/${state.order.order_id}/cancel`,
    }),
  },
  bust: {
    make: (fill) => ({
      title: `Bust the trade of ${fill.quantity} at ${fill.price}`,
      about: "The quantity does not go back on the book.",
      verb: "Bust",
      path: `trades/${fill.exec_id}/bust`,
    }),
  },
  correct: {
    make: (fill) => ({
      title: `Correct the trade of ${fill.quantity} at ${fill.price}`,
      verb: "Correct",
      fields: [number("quantity", "Quantity", fill.quantity), text("price", "Price", fill.price)],
      path: `trades/${fill.exec_id}/correct`,
    }),
  },
  fault: {
    key: "i",
    name: "Inject a fault",
    applies: hasSession,
    make: () => ({
      title: "Inject a fault",
      verb: "Inject",
      fields: [choice("kind", "Fault", FAULTS), whichSession(), number("count", "Count", "", "1"), number("seconds", "Seconds", "", "1")],
      call: ({ session, ...body }) => [`sessions/${segment(session)}/faults`, body],
    }),
  },
  sequence: {
    key: "#",
    name: "Set sequence numbers",
    applies: hasSession,
    make: () => ({
      title: "Set sequence numbers",
      verb: "Set",
      fields: [whichSession(), number("next_in", "Next in", "", "as it is"), number("next_out", "Next out", "", "as it is")],
      call: ({ session, ...body }) => [`sessions/${segment(session)}/sequence`, body],
    }),
  },
  reengage: {
    make: () => ({
      title: `Re-engage ${state.session}`,
      about: "Lets it quote again after a risk limit.",
      verb: "Re-engage",
      path: `sessions/${segment(state.session)}/reengage`,
    }),
  },
};
