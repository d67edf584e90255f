// The levels as one tree, for the map. A branch with too many small parts gets bundles of those.

import { data, once, upTo } from "./data.js";
import { byText } from "./evidence.js";
import { partAt } from "./places.js";
import { counted } from "../page/words.js";

const SMALLEST_SHARE = 1 / 150;
const LARGEST_SHARE = 0.8;
const BUNDLES = 40;
const FEWEST_BUNDLED = 24;

const weightOf = (branches) => branches.reduce((sum, { weight }) => sum + weight, 0);
const branchOf = (own, parts) => ({ ...own, parts, weight: weightOf(parts) });

/** A branch has a `step` in the address, a name, a weight, and `parts` unless it is a leaf. */
export const wholeTree = once(() => {
  const { parents } = data.around;
  const [below, tops] = [upTo(parents.length).map(() => []), new Map()];
  // Parts come before their groups.
  parents.forEach((parent, part) => {
    const own = { ...partAt(part), step: partAt(part).id };
    const parts = below[part];
    const branch =
      parts.length > 1 ? branchOf(own, parts) : (parts[0] ?? { ...own, weight: own.size });
    const partition = data.partitions?.ofCluster[part];
    if (!parent && !tops.has(partition)) tops.set(partition, []);
    (parent ? below[parent - 1] : tops.get(partition)).push(branch);
  });
  const partitions = Array.from(tops, ([name, parts], at) =>
    branchOf({ name, step: `p${at}` }, parts),
  );
  return branchOf({ name: "All" }, data.partitions ? partitions : (partitions[0]?.parts ?? []));
});

export const firstLeaf = (branch) => (branch.parts ? firstLeaf(branch.parts[0]) : branch);

/** Largest first. `valueOf` gives a leaf's colour, by which small ones are put together. */
export function shownParts(branch, valueOf) {
  // One tile that fills the map would only cost a click.
  const opened = (part) =>
    part.id && part.parts && part.weight > LARGEST_SHARE * branch.weight ? part.parts : part;
  const parts = branch.parts.flatMap(opened).sort((a, b) => b.weight - a.weight);
  const first = parts.findIndex(({ weight }) => weight < SMALLEST_SHARE * branch.weight);
  if (first < 0 || parts.length - first < FEWEST_BUNDLED) return parts;
  const small = parts
    .splice(first)
    .map((part) => ({ part, value: valueOf(firstLeaf(part)) ?? "\uffff" }))
    .sort((a, b) => byText(a.value, b.value));
  const share = weightOf(small.map(({ part }) => part)) / branch.weight;
  const count = Math.ceil(Math.min(BUNDLES * share, small.length / FEWEST_BUNDLED));
  if (count === 1 && !parts.length) return small.map(({ part }) => part);
  for (const at of upTo(count)) {
    const [start, end] = [at, at + 1].map((place) => Math.floor((place * small.length) / count));
    const some = small.slice(start, end).map(({ part }) => part);
    parts.push(
      branchOf({ name: counted(some.length, "small one"), step: `b${at}`, isBundle: true }, some),
    );
  }
  return parts.sort((a, b) => b.weight - a.weight);
}
