// Find nodes by name or key, and clusters by title or trait, whatever the case, the accents,
// the punctuation, the spacing and the order of the words.

import { data, nodeWithKey, once } from "./data.js";
import { profileOf } from "./profiles.js";
import { everyChange } from "./time.js";

/** The letters that Unicode does not take apart into a plain one and an accent. */
export const PLAIN_LETTERS = {
  ...{ ø: "o", ł: "l", đ: "d", ð: "d", ħ: "h", ŧ: "t", ı: "i", ς: "σ" },
  ...{ ß: "ss", æ: "ae", œ: "oe", þ: "th" },
};
const SPECIAL_LETTER = new RegExp(`[${Object.keys(PLAIN_LETTERS).join("")}]`, "g");
/** People add, drop and shorten these in a company's name, so they only order the matches. */
const OPTIONAL_WORD =
  /^(and|the|co|company|corp|corporation|inc|incorporated|ltd|limited|llc|plc)$/;

/** As cypher/explorer/search.cypher folds a name. */
const folded = (text) =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\u0300-\u036f'’]/g, "")
    .replace(SPECIAL_LETTER, (letter) => PLAIN_LETTERS[letter])
    .replace(/[\p{P}\s]+/gu, " ")
    .trim();
const wordsOf = (text) => text.split(/\s+/).map(folded).filter(Boolean);

function neededWords(text) {
  const needed = wordsOf(text).filter((word) => !OPTIONAL_WORD.test(word));
  return needed.length ? needed : wordsOf(text);
}

/** A word may run over several, as "jpmorgan" does over "J P Morgan", if it starts where one does. */
function patternOf(word) {
  const letters = (text) => Array.from(text, (letter) => letter.replace(/[$+^|]/, "\\$&"));
  const within = letters(word).join("").replaceAll(" ", " +");
  return `${within}|(?:^| )${letters(word.replaceAll(" ", "")).join(" *")}`;
}

/** A regular expression for each word that a match must hold. */
export const patternsOf = (text) => neededWords(text).map(patternOf);

/** Gives a function from a text to the places of those of the folded `textsOf()` that match it. */
function finder(textsOf) {
  const haystacks = once(textsOf);
  return (text) => {
    const patterns = patternsOf(text).map((pattern) => new RegExp(pattern));
    const found = [];
    if (!patterns.length) return found;
    haystacks().forEach((own, at) => patterns.every((each) => each.test(own)) && found.push(at));
    return found;
  };
}

const traitText = ({ property, value }) => `${property} ${value}`;
const allTraits = once(() =>
  (data.described?.traits ?? []).map(([property, value]) => ({ property, value })),
);
const traitPlaces = finder(() => allTraits().map(traitText).map(folded));
export const findTraits = (text) => traitPlaces(text).map((at) => allTraits()[at]);

/** The clusters come first, and then the groups. */
export const findParts = finder(() =>
  (data.described?.titles ?? []).map((title, part) =>
    folded([title, ...profileOf(part).map(traitText)].join(" ")),
  ),
);

/** Those that the page knows of, though they are not in its graph. */
export const absentNodes = once(() => {
  const movers = new Set(everyChange().flatMap(({ joined, left }) => [...joined, ...left]));
  const gone = [...movers].filter((key) => nodeWithKey(key) === undefined).sort();
  return [
    ...data.unlinked.map(([key, name]) => ({ key, name, reason: "It has no edge." })),
    ...gone.map((key) => ({ key, name: key, reason: "It is no longer in the source." })),
  ];
});
const absentPlaces = finder(() => absentNodes().map(({ key, name }) => folded(`${key} ${name}`)));
export const findAbsent = (text) => absentPlaces(text).map((at) => absentNodes()[at]);

const foldedNames = once(() =>
  data.keys.map((key, node) => [folded(key), folded(data.displays[node] ?? "")]),
);
const nodesMatching = finder(() => foldedNames().map((both) => both.join(" ")));

/** The exact key first, then whole names, beginnings, and those in more clusters. */
export function findNodes(text) {
  const squeezed = (words) => words.join("").replaceAll(" ", "");
  const [words, exact] = [wordsOf(text), nodeWithKey(text)];
  const [wanted, core] = [words, neededWords(text)].map(squeezed);
  const rankOf = (node) => {
    const [key, name] = foldedNames()[node].map((each) => each.replaceAll(" ", ""));
    const opens = name.startsWith(core) || name.startsWith(`the${core}`);
    if (key === wanted || name === wanted) return 0;
    if (opens && squeezed(neededWords(data.displays[node])) === core) return 1;
    if (name.startsWith(wanted)) return 2;
    if (key.startsWith(wanted)) return 3;
    if (opens) return 4;
    return words.every((word) => name.includes(word)) ? 5 : 6;
  };
  const ranks = [[], [], [], [], [], [], []];
  for (const node of nodesMatching(text)) {
    if (node !== exact) ranks[rankOf(node)].push(node);
  }
  const inMoreClusters = (a, b) => data.clustersOf.count(b) - data.clustersOf.count(a);
  const others = ranks.flatMap((nodes) => nodes.sort(inMoreClusters));
  return exact === undefined ? others : [exact, ...others];
}
