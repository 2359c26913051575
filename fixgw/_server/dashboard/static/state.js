// What the panels share: the latest frame, and what the user has chosen.

export const state = {
  frame: null,
  symbol: new URLSearchParams(location.hash.slice(1)).get("symbol"),
  session: null,
  // The order whose story is showing.
  order: null,
  // Rounds since all the trades were last read. An action sets it to 0, to have them read again.
  tradeRounds: 0,
};

export function chooseSymbol(symbol) {
  state.symbol = symbol;
  history.replaceState(null, "", `#${new URLSearchParams({ symbol })}`);
}
