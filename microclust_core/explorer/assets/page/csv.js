// Save a table as CSV. A cell is what the page shows, with keys and ids in a column of their own.

import { html } from "./dom.js";
import { outerWindow } from "./embedding.js";
import { inFull } from "./parts.js";

// As in files/writing/text.py: a sign or @ before one plain word calls nothing.
const FORMULA = /^\s*=|^\s*[-+@].*[^\p{L}\p{N}_.]/su;
const FIGURE = /^-?[\d,]+(\.\d+)?$/;
const SUBJECT = /^#\/(node|cluster|group|changes)\/([^?]*)/;

const quoted = (text) => `"${FORMULA.test(text) ? "'" : ""}${text.replaceAll('"', '""')}"`;

/** A cell's text, the keys or ids that its links lead to, and the tags beside those links. */
function csvCell(field, row) {
  const cell = inFull(() => html("td", null, field.cell(row)));
  const subjects = Array.from(cell.querySelectorAll("a"), (a) => SUBJECT.exec(a.hash)).filter(Boolean);
  const tags = Array.from(cell.querySelectorAll("a ~ .tag"));
  for (const aside of [...tags, ...cell.querySelectorAll("a + .key")]) {
    aside.previousSibling.remove(); // the space before it
    aside.remove();
  }
  for (const line of cell.querySelectorAll("div, p")) if (line.previousSibling) line.before("; ");
  return {
    text: cell.querySelector("data")?.value ?? cell.textContent,
    [subjects[0]?.[1] === "node" ? "key" : "id"]: subjects
      .map((found) => decodeURIComponent(found[2]))
      .join(" · "),
    note: tags.map((each) => each.textContent).join("; "),
  };
}

/** Each is a heading and its cells. */
function columnsOf(field, rows) {
  const name = field.name.textContent ?? field.name;
  const cells = rows.map((row) => csvCell(field, row));
  const written = ({ text }) =>
    field.numeric && FIGURE.test(text) ? text.replaceAll(",", "") : quoted(text);
  const beside = ["key", "id", "note"]
    .filter((part) => cells.some((cell) => cell[part]))
    .map((part) => [`${name} ${part}`, ...cells.map((cell) => cell[part] ?? "")].map(quoted));
  return [[quoted(name), ...cells.map(written)], ...beside];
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
