// Save a table as CSV. A cell is what the page shows, with keys and ids in a column of their own.

import { html } from "./dom.js";
import { outerWindow } from "./embedding.js";
import { inFull } from "./parts.js";

// As in files/writing/text.py: a sign or @ before one plain word calls nothing.
const FORMULA = /^\s*=|^\s*[-+@].*[^\p{L}\p{N}_.]/su;
const FIGURE = /^[\d,]+(\.\d+)?%?$/;
const SUBJECT = /^#\/(node|cluster|group)\/([^?]*)/;

const quoted = (text) => `"${FORMULA.test(text) ? "'" : ""}${text.replaceAll('"', '""')}"`;

/** The text of a cell, and the key or id that it leads to if it starts with its only link. */
function csvCell(field, row) {
  const cell = html(
    "td",
    null,
    inFull(() => field.cell(row)),
  );
  const links = cell.querySelectorAll("a");
  const subject =
    links.length === 1 &&
    cell.firstChild === links[0] &&
    SUBJECT.exec(links[0].getAttribute("href"));
  if (subject)
    return { text: links[0].textContent, key: decodeURIComponent(subject[2]), kind: subject[1] };
  const lines = cell.querySelectorAll(":scope > div");
  return {
    text: lines.length
      ? Array.from(lines, (line) => line.textContent).join("; ")
      : cell.textContent,
  };
}

/** Each is a heading and its cells. */
function columnsOf(field, rows) {
  const name = html("th", null, field.name).textContent;
  if (field.numeric && field.value) return [[quoted(name), ...rows.map(field.value)]];
  const cells = rows.map((row) => csvCell(field, row));
  const written = ({ text }) =>
    field.numeric && FIGURE.test(text) ? text.replaceAll(",", "") : quoted(text);
  const columns = [[quoted(name), ...cells.map(written)]];
  const kind = cells.find((cell) => cell.kind)?.kind;
  if (kind)
    columns.push(
      [`${name} ${kind === "node" ? "key" : "id"}`, ...cells.map(({ key }) => key ?? "")].map(
        quoted,
      ),
    );
  return columns;
}

export function saveAsCsv(name, fields, rows) {
  const columns = fields.filter(({ drawn }) => !drawn).flatMap((field) => columnsOf(field, rows));
  const lines = columns[0].map((_, at) => `${columns.map((column) => column[at]).join(",")}\r\n`);
  // Without the byte-order mark, Excel takes the file for a legacy encoding.
  const href = URL.createObjectURL(new Blob(["\ufeff", ...lines], { type: "text/csv" }));
  // Airflow's frame may not download, but the page around it may.
  const link = (outerWindow ?? window).document.createElement("a");
  Object.assign(link, { href, download: `${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
