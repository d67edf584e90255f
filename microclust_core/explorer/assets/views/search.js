// All nodes, clusters and groups that match a text.

import { cypherPanel, statement, textLiteral } from "./cards/cypher.js";
import { data } from "../data/data.js";
import { card, clusterLink, heading, listed, nodeCell } from "../page/parts.js";
import { partAt } from "../data/places.js";
import { kindField, partLink, sizeField } from "./cards/places.js";
import { findNodes, findParts } from "../data/search.js";
import { table } from "../page/table.js";
import { capital, counted, noun } from "../page/words.js";

export function searchView({ subject: text }) {
  const [found, parts] = [findNodes(text), findParts(text).map(partAt)];
  const [count, asked] = [
    found.length + parts.length,
    { text: textLiteral(text.trim().replace(/\s+/g, " ")) },
  ];
  const clusters = (node) => [...data.clustersOf.of(node)];
  const fields = [
    { name: capital(noun()), cell: nodeCell },
    {
      name: "Its clusters",
      cell: (node) => (clusters(node).length ? listed(clusters(node), clusterLink, 1) : "none"),
    },
  ];
  return [
    heading(
      "Search",
      text,
      count
        ? `${counted(count, "match", "matches")}.`
        : `No name or ${data.keyName} holds this. Try fewer letters.`,
    ),
    parts.length > 0 &&
      card(
        "Clusters and groups",
        table([{ name: "Title", cell: partLink }, kindField, sizeField], parts),
      ),
    found.length > 0 && card(null, table(fields, found, { first: 50 })),
    cypherPanel({
      Matches: statement("search", asked),
      ...(data.described &&
        data.history && {
          "Clusters and groups": statement("search_titles", { ...asked, limit: 1e6 }),
        }),
    }),
  ];
}
