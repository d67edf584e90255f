// The partitions of a job, on a page that shows several as one graph.

import { data } from "../../data/data.js";
import { card, keyText, note, tag, typed } from "../../page/parts.js";
import { table } from "../../page/table.js";
import { capital, counted, nouns, number } from "../../page/words.js";

export function partitionsCard() {
  const figure = (name, field) => ({
    name,
    numeric: true,
    cell: (row) => (row[field] == null ? "" : number(row[field])),
  });
  const outcome = ({ status, reason }) => [
    tag(status, status.replace("_", " ")),
    reason && note(typed(reason)),
  ];
  const fields = [
    { name: "Partition", cell: ({ name }) => keyText(name) },
    { name: "Latest run", cell: outcome },
    figure("Threshold", "threshold"),
    figure("In common", "min_common"),
    figure(`${capital(nouns())} with an edge`, "source_nodes"),
    figure("Source edges", "source_edges"),
    figure("Clusters", "clusters"),
  ];
  const { rows } = data.partitions;
  const stoppedFirst = [...rows].sort((a, b) => Number(!a.reason) - Number(!b.reason));
  return card(
    "Partitions",
    note(
      `${counted(rows.length, "partition")}, each clustered on its own. For the page of one, with its settings and history, add --partition NAME to the command, or ?partition=NAME in Airflow.`,
    ),
    table(fields, stoppedFirst, { first: 20 }),
  );
}
