// What sets each cluster and group apart, and the members that differ from that.

import { data, once, upTo } from "./data.js";
import { partAt } from "./places.js";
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

/** Each cluster and group that has exactly this trait, with the trait's figures there. */
export function partsWithTrait(property, value) {
  const traits = data.described?.traits ?? [];
  const trait = traits.findIndex((own) => own[0] === property && own[1] === value);
  if (trait < 0) return [];
  return upTo(data.profiles.traitCounts.length).flatMap((part) => {
    const at = traitRows().of(part).indexOf(trait);
    return at < 0 ? [] : [{ ...partAt(part), ...profileOf(part)[at] }];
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
