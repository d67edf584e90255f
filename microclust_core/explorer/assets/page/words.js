// Numbers, times and nouns as people read them.

import { data } from "../data/data.js";

const GROUPED = new Intl.NumberFormat("en");
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const MOMENT = new Intl.DateTimeFormat("en-GB", {
  dateStyle: "medium",
  timeStyle: "short",
  timeZone: "UTC",
});
const DAY = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });

export const number = (value) => GROUPED.format(value);
export const compact = (value) => COMPACT.format(value);
export const day = (iso) => DAY.format(new Date(iso));
/** The end of a day is how a run as of that day is dated. */
export const moment = (iso) =>
  iso.includes("T23:59:59.999999") ? day(iso) : `${MOMENT.format(new Date(iso))} UTC`;
export const counted = (count, one, many = `${one}s`) =>
  `${number(count)} ${count === 1 ? one : many}`;
export const capital = (text) => text[0].toUpperCase() + text.slice(1);

/** Only all is 100%, and only none is 0%. */
export function percent(share) {
  const rounded = Math.round(share * 100);
  if (rounded === 0 && share > 0) return "<1%";
  return rounded === 100 && share < 1 ? ">99%" : `${rounded}%`;
}

/** "company" for the label Company. A label that is no plain singular word gives "node". */
export function noun() {
  const [label, ...others] = data.label;
  return !others.length && /^[A-Z][a-z]+[a-rt-z]$/.test(label) ? label.toLowerCase() : "node";
}

export function nouns() {
  if (noun() === "person") return "people";
  return (
    noun()
      .replace(/(?<=[^aeiou])y$/, "ie")
      .replace(/(x|z|ch|sh)$/, "$1e") + "s"
  );
}

export const countedNodes = (count) => counted(count, noun(), nouns());
