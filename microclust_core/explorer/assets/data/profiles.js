// What sets each cluster and group apart, and the members that differ from that.

import { data, once } from "./data.js";
import { Rows } from "./rows.js";

const traitRows = once(() => new Rows(data.profiles.traitCounts, data.profiles.traits));

export function profileOf(part) {
  if (!data.described) return [];
  const { having, known, liftTenths, significant } = data.profiles;
  return Array.from(traitRows().of(part), (trait, at) => {
    const [[property, value], place] = [
      data.described.traits[trait],
      traitRows().starts[part] + at,
    ];
    const figures = { count: having[place], known: known[place], lift: liftTenths[place] / 10 };
    return { property, value, ...figures, significant: significant[place] > 0 };
  });
}

/** The value of a part's strongest trait in one property, or null. */
export function leadingValue(part, property) {
  const { traits } = data.described;
  const found = traitRows()
    .of(part)
    .find((trait) => traits[trait][0] === property);
  return found === undefined ? null : traits[found][1];
}

/** Each has an empty `value` if the node lacks the property. */
export function odditiesWhere(test) {
  if (!data.described) return [];
  const { oddParts, oddNodes, oddTraits, oddValues } = data.profiles;
  const found = [];
  oddParts.forEach((part, at) => {
    const [node, value] = [oddNodes[at], data.described.values[oddValues[at]]];
    if (test(part, node)) found.push({ part, node, value, usual: profileOf(part)[oddTraits[at]] });
  });
  return found;
}
