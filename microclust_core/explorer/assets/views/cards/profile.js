// The cards on profiles: a cluster's traits, and its odd ones out.

import { data } from "../../data/data.js";
import { partAt } from "../../data/places.js";
import { odditiesWhere, profileOf } from "../../data/profiles.js";
import { card, link, meter, nodeCell, note, tag, typed } from "../../page/parts.js";
import { address } from "../../page/routes.js";
import { table } from "../../page/table.js";
import { capital, noun, number } from "../../page/words.js";
import { partLink } from "./places.js";

const traitLink = ({ property, value }) =>
  link(address("search", `${property}: ${value}`), typed(value));

export function profileCard(part) {
  if (!data.described?.hasTraits) return null;
  const profile = profileOf(part);
  const fields = [
    { name: "Property", cell: ({ property }) => typed(property) },
    {
      name: "Value",
      cell: (trait) => [
        traitLink(trait),
        !trait.significant && [" ", tag("loose", "within chance")],
      ],
    },
    {
      name: "Members",
      hint: "Of those that have the property",
      numeric: true,
      cell: ({ count, known }) => `${number(count)} of ${number(known)}`,
    },
    { name: "Share", numeric: true, cell: ({ count, known }) => meter(count / known) },
    {
      name: "Lift",
      hint: "That share over the whole population's",
      numeric: true,
      cell: ({ lift }) => number(lift),
    },
  ];
  return card(
    "What sets it apart",
    profile.length
      ? table(fields, profile)
      : note("No value is more common in it than chance would make it."),
  );
}

function odditiesTable(first, oddities) {
  const fields = [
    first,
    { name: "Property", cell: ({ usual }) => typed(usual.property) },
    { name: "Has", cell: ({ value }) => (value ? typed(value) : tag("loose", "no value")) },
    { name: "Usual", cell: ({ usual }) => typed(usual.value) },
  ];
  return table(fields, oddities);
}

export function oddMembersCard(part) {
  const oddities = odditiesWhere((own) => own === part);
  const first = { name: capital(noun()), cell: ({ node }) => nodeCell(node) };
  return oddities.length > 0 && card("The odd ones out", odditiesTable(first, oddities));
}

export function differencesCard(node) {
  const oddities = odditiesWhere((part, own) => own === node && partAt(part).level === null);
  const first = { name: "Cluster", cell: ({ part }) => partLink(partAt(part)) };
  return (
    oddities.length > 0 &&
    card("Where it differs from its clusters", odditiesTable(first, oddities))
  );
}
