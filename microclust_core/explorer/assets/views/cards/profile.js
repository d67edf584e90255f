// The cards on profiles: a cluster's traits, its odd ones out, and a node's own values.

import { data } from "../../data/data.js";
import { hasHoldings, holdingsOf, propertiesIn } from "../../data/holdings.js";
import { partAt } from "../../data/places.js";
import { odditiesWhere, profileOf } from "../../data/profiles.js";
import { html } from "../../page/dom.js";
import { card, link, listed, meter, nodeCell, note, tag, typed } from "../../page/parts.js";
import { traitAddress } from "../../page/routes.js";
import { table } from "../../page/table.js";
import { capital, noun, number } from "../../page/words.js";
import { partLink } from "./places.js";

export const HOLDINGS_LEFT_OUT =
  "This graph is too large for the page to hold the values and items of every node.";

export const traitLink = (trait) => link(traitAddress(trait), typed(trait.value));

export const valueLinks = ({ name, texts }) =>
  texts.length
    ? listed(texts, (value) => traitLink({ property: name, value }))
    : tag("loose", "no value");

export const traitFields = [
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

export const chanceTag = ({ significant }) => !significant && [" ", tag("loose", "within chance")];

export function valuesCard(node) {
  const fields = [
    { name: "Property", cell: ({ name }) => typed(name) },
    { name: "Value", cell: valueLinks },
  ];
  const own = holdingsOf(node);
  return (
    own.length > 0 &&
    card(
      "What it has",
      hasHoldings(node) ? html("div", { class: "even" }, table(fields, own)) : note(HOLDINGS_LEFT_OUT),
    )
  );
}

export function profileCard(part) {
  if (!data.described?.hasTraits) return null;
  const profile = profileOf(part);
  const fields = [
    { name: "Property", cell: ({ property }) => typed(property) },
    { name: "Value", cell: (trait) => [traitLink(trait), chanceTag(trait)] },
    ...traitFields,
  ];
  const properties = propertiesIn(part);
  const unknown = properties.filter(({ isKnown }) => !isKnown).map(({ name }) => name);
  const either = new Intl.ListFormat("en", { type: "disjunction" });
  return card(
    "What sets it apart",
    profile.length > 0 && table(fields, profile),
    unknown.length > 0 && note("No member has a value for ", typed(either.format(unknown)), "."),
    !profile.length &&
      (!unknown.length || unknown.length < properties.length) &&
      note("No value is more common in it than chance would make it."),
  );
}

/** Only another value makes a member odd. One that has none may well be like the rest. */
function oddityCards(titles, first, oddities) {
  const property = { name: "Property", cell: ({ usual }) => typed(usual.property) };
  const has = { name: "Has", cell: ({ value }) => typed(value) };
  const usual = { name: "Usual", cell: (row) => traitLink(row.usual) };
  const [odd, unknown] = [true, false].map((is) => oddities.filter(({ value }) => !!value === is));
  return [
    odd.length > 0 && card(titles[0], table([first, property, has, usual], odd)),
    unknown.length > 0 && card(titles[1], table([first, property, usual], unknown)),
  ];
}

export function oddMembersCards(part) {
  const first = { name: capital(noun()), cell: ({ node }) => nodeCell(node) };
  const oddities = odditiesWhere((own) => own === part);
  return oddityCards(["The odd ones out", "Members without a value"], first, oddities);
}

export function differencesCards(node) {
  const first = { name: "Cluster", cell: ({ part }) => partLink(partAt(part)) };
  const oddities = odditiesWhere((part, own) => own === node && partAt(part).level === null);
  const titles = ["Where it differs from its clusters", "Values that it lacks"];
  return oddityCards(titles, first, oddities);
}
