// Find nodes by name or key, and clusters by title or trait,
// whatever the case, the accents and the order of the words.

import { data, once } from "./data.js";
import { profileOf } from "./profiles.js";

const folded = (text) =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, "");
const haystacks = once(() =>
  data.keys.map((key, node) => folded(`${key} ${data.displays[node] ?? ""}`)),
);

const partHaystacks = once(() =>
  (data.described?.titles ?? []).map((title, part) => {
    const traits = profileOf(part).map(({ property, value }) => `${property}: ${value}`);
    return folded([title, ...traits].join(" "));
  }),
);

/** The clusters come first, and then the groups. */
export function findParts(text) {
  const words = folded(text).split(/\s+/).filter(Boolean);
  const holds = (haystack) => words.length > 0 && words.every((word) => haystack.includes(word));
  return partHaystacks().flatMap((haystack, part) => (holds(haystack) ? [part] : []));
}

/** The exact key first, then whole names, beginnings, and those in more clusters. */
export function findNodes(text) {
  const wanted = folded(text).trim();
  if (!wanted) return [];
  const words = wanted.split(/\s+/);
  const ranks = [[], [], [], [], []];
  haystacks().forEach((haystack, node) => {
    if (!words.every((word) => haystack.includes(word))) return;
    const [key, name] = [folded(data.keys[node]), folded(data.displays[node] ?? "")];
    const tests = [
      data.keys[node] === text,
      key === wanted || name === wanted,
      name.startsWith(wanted),
      key.startsWith(wanted),
      true,
    ];
    ranks[tests.indexOf(true)].push(node);
  });
  return ranks.flatMap((nodes) =>
    nodes.sort((a, b) => data.clustersOf.count(b) - data.clustersOf.count(a)),
  );
}
