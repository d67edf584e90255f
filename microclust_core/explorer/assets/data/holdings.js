// What each node has: its described values, and its items or edges in each signal.

import { data, once, upTo } from "./data.js";
import { byText } from "./evidence.js";
import { Rows } from "./rows.js";

const allHoldings = once(() =>
  data.holdings.map((each, at) => ({
    ...each,
    rows: new Rows(data.held[`held${at}Counts`], data.held[`held${at}`]),
    known: data.held[`held${at}Known`],
  })),
);

const textsAt = (texts, places) => Array.from(new Set(places), (at) => texts[at]).sort(byText);

/** On the page of a very large graph, some nodes have none. */
export const hasHoldings = (node) => data.held.hasHoldings[node] > 0;

export const holdingsOf = (node) =>
  allHoldings()
    .filter(({ texts }) => texts)
    .map(({ name, kind, rows, texts }) => ({ name, kind, texts: textsAt(texts, rows.of(node)) }));

/** Each signal in which two nodes share items, with those, or which has their edge, with none. */
export function sharedInSignals(one, other) {
  return allHoldings().flatMap(({ name, kind, rows, texts }) => {
    if (kind === "edges") return rows.of(one).includes(other) ? [{ name, texts: [] }] : [];
    const theirs = new Set(rows.of(other));
    const both = rows.of(one).filter((item) => theirs.has(item));
    return kind === "items" && both.length ? [{ name, texts: textsAt(texts, both) }] : [];
  });
}

export function holdersOf(property, value) {
  const { rows, texts } = allHoldings().find(({ name }) => name === property) ?? {};
  const place = texts?.indexOf(value) ?? -1;
  return place < 0 ? [] : upTo(data.keys.length).filter((node) => rows.of(node).includes(place));
}

/** The described properties, each with whether any member of this cluster or group has it. */
export const propertiesIn = (part) =>
  allHoldings()
    .filter(({ known }) => known)
    .map(({ name, known }) => ({ name, isKnown: known[part] > 0 }));
