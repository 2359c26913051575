// Numbers, times and words, for people. Prices stay as the decimal text that the API gives.

const COMPACT = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });

export const count = (number) => (number == null ? "" : number.toLocaleString("en-US"));
// In five characters, for the ladder's narrow columns.
export const size = (number) => (number < 100_000 ? String(number || "") : COMPACT.format(number));
export const words = (name) => name.replaceAll("_", " ");
export const several = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

// The API's times are already on New York's clock.
export const seconds = (time) => time.slice(11, 19);
export const milliseconds = (time) => seconds(time) + (time.match(/\.\d{3}/)?.[0] ?? ".000");

export const market = (bid, ask) => `${bid ?? "–"} × ${ask ?? "–"}`;

export function direction(price, before) {
  if (price == null || before == null || Number(price) === Number(before)) return "";
  return Number(price) > Number(before) ? "up" : "down";
}
