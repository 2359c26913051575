// The top and bottom lines: the link to the exchange, its clock, and what the last control did.

import { $, setText } from "./dom.js";
import { seconds, milliseconds } from "./format.js";

export function showHeader({ clock, simulation }, fix) {
  const manual = clock.mode === "manual";
  setText($("address"), `FIX ${fix.address} · TargetCompID ${fix.comp_id}`);
  setText($("date"), clock.now.slice(0, 10));
  setText($("clock"), manual ? milliseconds(clock.now) : seconds(clock.now));
  setText($("pace"), `ET · ${manual ? "manual" : clock.speed === 1 ? "real time" : `${clock.speed}×`}`);
  setText($("next-timer"), clock.next_timer ? `To ${seconds(clock.next_timer)}` : "Next timer");
  $("simulation").hidden = !simulation;
  $("simulation").classList.toggle("note", Boolean(simulation?.paused));
  setText($("simulation"), simulation?.paused ? "Simulation paused: resume" : "Pause simulation");
}

export function showLink(link, outage) {
  $("link").dataset.state = link;
  setText($("link"), { live: "Live", lost: "Disconnected", locked: "Needs the token" }[link]);
  $("outage").hidden = !outage;
  setText($("outage"), outage);
  document.body.classList.toggle("stale", link !== "live");
  document.title = link === "live" ? "fixgw" : "fixgw (disconnected)";
}

export function notice(text, style = "") {
  $("notice").className = style;
  setText($("notice"), text);
}
