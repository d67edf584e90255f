// The search field, with suggestions as one types. The key / reaches it from anywhere.

import { clusterWithId, data, nameOf } from "../data/data.js";
import { html } from "../page/dom.js";
import { keyText, typed } from "../page/parts.js";
import { address, nodeAddress } from "../page/routes.js";
import { partAt } from "../data/places.js";
import { kindField, partAddress } from "./cards/places.js";
import { findNodes, findParts } from "../data/search.js";
import { counted, noun, number } from "../page/words.js";

const SUGGESTIONS = 8;

function suggestionsFor(text) {
  const [found, parts] = [findNodes(text), findParts(text)];
  const count = found.length + parts.length;
  const aside = (content) => html("span", { class: "quiet" }, content);
  const suggestions = found.slice(0, SUGGESTIONS - Math.min(parts.length, 3)).map((node) => ({
    href: nodeAddress(node),
    content: [
      html(
        "span",
        null,
        typed(nameOf(node)),
        " ",
        nameOf(node) !== data.keys[node] && keyText(data.keys[node]),
      ),
      aside(counted(data.clustersOf.count(node), "cluster")),
    ],
  }));
  for (const part of parts.slice(0, SUGGESTIONS - suggestions.length).map(partAt)) {
    const kind = aside(kindField.cell(part).toLowerCase());
    suggestions.push({ href: partAddress(part), content: [typed(part.name), kind] });
  }
  const cluster = clusterWithId(text.trim());
  if (cluster !== undefined) {
    suggestions.unshift({
      href: address("cluster", text.trim()),
      content: [typed(data.clusters.names[cluster]), aside("cluster")],
    });
  }
  if (text.trim() && (count > 1 || !suggestions.length)) {
    suggestions.push({
      href: address("search", text),
      content: aside(count ? `All ${number(count)} matches` : "No match"),
    });
  }
  return suggestions;
}

export function searchBox() {
  let [suggestions, active] = [[], 0];
  const list = html("ul", {
    id: "suggestions",
    role: "listbox",
    "aria-label": "Suggestions",
    hidden: "",
  });
  const prompt = `Search by ${data.displays.length ? "name or " : ""}${data.keyName}${data.described ? ", or a trait" : ""}`;
  const input = html("input", {
    type: "search",
    role: "combobox",
    placeholder: prompt,
    "aria-label": `Search for a ${noun()}`,
    "aria-controls": "suggestions",
    "aria-autocomplete": "list",
    "aria-expanded": "false",
    autocomplete: "off",
    spellcheck: "false",
    oninput: () => offer(suggestionsFor(input.value)),
    onfocus: () => offer(suggestionsFor(input.value)),
    onblur: () => offer([]),
    onkeydown: onKey,
  });

  function offer(some) {
    suggestions = some;
    // The press would take the focus from the field, and close the list before the click.
    const option = ({ content }, at) =>
      html(
        "li",
        {
          id: `suggestion-${at}`,
          role: "option",
          onmousedown: (e) => e.preventDefault(),
          onclick: () => go(at),
        },
        content,
      );
    list.replaceChildren(...some.map(option));
    list.hidden = !some.length;
    input.setAttribute("aria-expanded", some.length > 0);
    activate(0);
  }

  function activate(at) {
    active = (at + suggestions.length) % suggestions.length;
    [...list.children].forEach((option, place) =>
      option.setAttribute("aria-selected", place === active),
    );
    input.setAttribute("aria-activedescendant", list.children[active]?.id ?? "");
  }

  function go(at) {
    location.hash = suggestions[at].href;
    input.value = "";
    input.blur();
  }

  function onKey(event) {
    // While Japanese is being typed, Enter and the arrows belong to the input method.
    if (event.isComposing || !suggestions.length) return;
    const action = {
      ArrowDown: () => activate(active + 1),
      ArrowUp: () => activate(active - 1),
      Enter: () => go(active),
      Escape: () => ((input.value = ""), offer([])),
    }[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  }

  addEventListener("keydown", (event) => {
    if (
      event.key !== "/" ||
      event.ctrlKey ||
      event.metaKey ||
      /** @type {Element} */ (event.target).matches("input, select")
    )
      return;
    event.preventDefault();
    input.focus();
  });
  return html(
    "div",
    { class: "search", role: "search" },
    input,
    html("kbd", { "aria-hidden": "true" }, "/"),
    list,
  );
}
