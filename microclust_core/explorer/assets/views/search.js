// All that matches a text, and all that has one trait.

import { cypherPanel, statement, textLiteral } from "./cards/cypher.js";
import { data } from "../data/data.js";
import { holdersOf } from "../data/holdings.js";
import { card, clusterLink, heading, link, listed, nodeCell, note, typed } from "../page/parts.js";
import { partAt } from "../data/places.js";
import { partsWithTrait } from "../data/profiles.js";
import { kindField, partLink, sizeField } from "./cards/places.js";
import { chanceTag, HOLDINGS_LEFT_OUT, traitFields, traitLink } from "./cards/profile.js";
import { address } from "../page/routes.js";
import { findAbsent, findNodes, findParts, findTraits, PLAIN_LETTERS, patternsOf } from "../data/search.js";
import { table } from "../page/table.js";
import { capital, counted, noun, nouns } from "../page/words.js";

function nodeTable(nodes) {
  const clusters = (node) => [...data.clustersOf.of(node)];
  const fields = [
    { name: capital(noun()), cell: nodeCell },
    {
      name: "Its clusters",
      cell: (node) => (clusters(node).length ? listed(clusters(node), clusterLink, 1) : "none"),
    },
  ];
  return table(fields, nodes, { first: 50 });
}

export function searchView({ subject: text }) {
  const [found, absent] = [findNodes(text), findAbsent(text)];
  const [parts, traits] = [findParts(text).map(partAt), findTraits(text)];
  const count = found.length + absent.length + parts.length + traits.length;
  const traitColumns = [
    { name: "Value", cell: traitLink },
    { name: "Property", cell: ({ property }) => typed(property) },
  ];
  const absentColumns = [
    { name: capital(noun()), cell: ({ key, name }) => link(address("node", key), typed(name)) },
    { name: "Why", cell: ({ reason }) => reason },
  ];
  const letters = Object.entries(PLAIN_LETTERS).map(([from, to]) => `\`${from}\`: '${to}'`);
  return [
    heading(
      "Search",
      text,
      count
        ? `${counted(count, "match", "matches")}.`
        : `No name or ${data.keyName} holds this. Try fewer letters.`,
    ),
    found.length > 0 && card(null, nodeTable(found)),
    absent.length > 0 && card("Not in the graph", table(absentColumns, absent)),
    traits.length > 0 && card("Traits", table(traitColumns, traits)),
    parts.length > 0 &&
      card(
        "Clusters and groups",
        table([{ name: "Title", cell: partLink }, kindField, sizeField], parts),
      ),
    cypherPanel({
      Matches: statement("search", {
        patterns: `[${patternsOf(text).map(textLiteral).join(", ")}]`,
        letters: `{${letters.join(", ")}}`,
      }),
      ...(data.described &&
        data.history && {
          "Clusters and groups": statement("search_titles", {
            text: textLiteral(text.trim().replace(/\s+/g, " ")),
            limit: 1e6,
          }),
        }),
    }),
  ];
}

export function traitView({ subject: property, options }) {
  const value = options.get("value") ?? "";
  const [parts, holders] = [partsWithTrait(property, value), holdersOf(property, value)];
  const clusters = parts.filter(({ level }) => level === null).length;
  const title = { name: "Title", cell: (part) => [partLink(part), chanceTag(part)] };
  const asked = { property: textLiteral(property), value: textLiteral(value) };
  return [
    heading(
      "Trait",
      `${property}: ${value}`,
      `It sets ${counted(clusters, "cluster")} and ${counted(parts.length - clusters, "group")} apart.`,
    ),
    parts.length > 0 &&
      card("Clusters and groups", table([title, kindField, sizeField, ...traitFields], parts)),
    holders.length > 0 &&
      card(
        `${capital(nouns())} with exactly this value`,
        data.held.hasHoldings.includes(0) && note(HOLDINGS_LEFT_OUT),
        nodeTable(holders),
      ),
    data.history &&
      data.described &&
      cypherPanel({ "Clusters and groups": statement("trait", asked) }),
  ];
}
