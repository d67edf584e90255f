// All nodes that match a text.

import { cypherPanel, statement, textLiteral } from "./cypher.js";
import { data } from "../data/data.js";
import { card, clusterLink, heading, listed, nodeCell } from "../page/parts.js";
import { findNodes } from "../data/search.js";
import { table } from "../page/table.js";
import { capital, counted, noun } from "../page/words.js";

export function searchView({ subject: text }) {
  const found = findNodes(text);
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
      found.length
        ? `${counted(found.length, "match", "matches")}.`
        : `No name or ${data.keyName} holds this. Try fewer letters.`,
    ),
    found.length > 0 && card(null, table(fields, found, { first: 50 })),
    cypherPanel({
      Matches: statement("search", { text: textLiteral(text.trim().replace(/\s+/g, " ")) }),
    }),
  ];
}
