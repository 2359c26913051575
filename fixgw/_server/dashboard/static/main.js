// Each round reads one frame from the exchange, and hands its parts to the panels.

import { enableButtons } from "./actions.js";
import { Refusal, fixAddress, get, token } from "./api.js";
import { clearDetail, updateDetail } from "./detail.js";
import { ask, isOpen } from "./dialog.js";
import { showFindings } from "./findings.js";
import { seconds } from "./format.js";
import { notice, showHeader, showLink } from "./header.js";
import { instrumentQuery, showInstruments } from "./instruments.js";
import "./keys.js";
import { showLadder } from "./ladder.js";
import { scopeMessages } from "./message-view.js";
import { updateMessages } from "./messages.js";
import { updateOrders } from "./orders.js";
import { refresh, start } from "./poller.js";
import { showSessions } from "./sessions.js";
import { state } from "./state.js";
import { showStrip } from "./strip.js";
import { tab } from "./tabs.js";
import { showTrades, tradesSeen } from "./trades.js";

let fix = null;

async function showFrame() {
  const [symbol, run, finding] = [state.symbol, state.frame?.run, state.frame?.findings.total];
  const seen = tradesSeen(symbol);
  const frame = await get("dashboard", { ...instrumentQuery(), symbol, run, trade: seen, finding });
  if (frame.run !== run) fix = await fixAddress();
  const fresh = run !== undefined && frame.run !== run;
  if (fresh) {
    // Its numbers now name other orders and messages.
    clearDetail();
    scopeMessages(null, { show: false });
    notice("The exchange has been reset or restarted.");
  }
  state.frame = frame;
  if (state.symbol === symbol) state.symbol = frame.book?.symbol ?? null;
  showHeader(frame, fix);
  showInstruments(frame.instruments);
  showStrip(frame.book);
  showLadder(frame.book);
  showTrades(frame.book, !fresh && seen);
  showSessions(frame.sessions, fix);
  showFindings(frame.findings);
  enableButtons();
}

function askForToken() {
  ask({
    title: "This exchange needs its token",
    about: "It is the token under [control] in the config. This tab keeps it until it is closed.",
    verb: "Connect",
    fields: [{ name: "token", label: "Token", type: "password" }],
    async send({ token: given = "" }) {
      if (!/^[ -~]+$/.test(given)) throw new Refusal(401, "a token is printable ASCII");
      token.set(given);
      await get("clock").catch((error) => {
        throw error.status === 401 ? new Refusal(401, "that is not the token") : error;
      });
      refresh();
    },
  });
}

function showTrouble(error) {
  if (error.status === 401) {
    showLink("locked");
    if (!isOpen()) askForToken();
    return;
  }
  const cause = error.status ? `The exchange says: ${error.message}.` : "The exchange is not answering.";
  const since = state.frame ? ` This is how it stood at ${seconds(state.frame.clock.now)} ET.` : "";
  showLink("lost", `${cause}${since} Trying again…`);
}

async function round() {
  try {
    await showFrame();
    await Promise.all([{ messages: updateMessages, orders: updateOrders }[tab]?.(), updateDetail()]);
  } catch (error) {
    showTrouble(error);
    if (!(error instanceof Refusal)) reportError(error);
    return false;
  }
  showLink("live");
  return true;
}

clearDetail();
enableButtons();
start(round);
