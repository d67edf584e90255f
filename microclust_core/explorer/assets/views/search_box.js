// Fields that suggest as one types. The key / reaches the one for the search from anywhere.

import { clusterWithId, data, nameOf } from "../data/data.js";
import { html } from "../page/dom.js";
import { keyText, typed } from "../page/parts.js";
import { address, nodeAddress, traitAddress } from "../page/routes.js";
import { partAt } from "../data/places.js";
import { kindField, partAddress } from "./cards/places.js";
import { findAbsent, findNodes, findParts, findTraits } from "../data/search.js";
import { counted, number } from "../page/words.js";

export const SUGGESTIONS = 8;

const aside = (content) => html("span", { class: "quiet" }, content);
const nameAndKey = (name, key) => html("span", null, typed(name), " ", name !== key && keyText(key));

export const nodeSuggestion = (node, href = nodeAddress(node)) => ({
  href,
  content: [
    nameAndKey(nameOf(node), data.keys[node]),
    aside(counted(data.clustersOf.count(node), "cluster")),
  ],
});
const absentSuggestion = ({ key, name }) => ({
  href: address("node", key),
  content: [nameAndKey(name, key), aside("not in the graph")],
});
const partSuggestion = (part) => ({
  href: partAddress(part),
  content: [typed(part.name), aside(kindField.cell(part).toLowerCase())],
});
const traitSuggestion = (trait) => ({
  href: traitAddress(trait),
  content: [typed(trait.value), aside(typed(trait.property))],
});

function suggestionsFor(text) {
  const [found, absent] = [findNodes(text), findAbsent(text)];
  const [parts, traits] = [findParts(text), findTraits(text)];
  const count = found.length + absent.length + parts.length + traits.length;
  const others = [
    ...absent.slice(0, 2).map(absentSuggestion),
    ...traits.slice(0, 2).map(traitSuggestion),
    ...parts.slice(0, SUGGESTIONS).map(partAt).map(partSuggestion),
  ];
  const nodes = found.slice(0, SUGGESTIONS - Math.min(others.length, 3));
  const suggestions = [...nodes.map((node) => nodeSuggestion(node)), ...others].slice(0, SUGGESTIONS);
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

/** `suggest` gives the {href, content} of each suggestion for a text. */
export function suggestingBox(id, prompt, suggest) {
  let [suggestions, active] = [[], 0];
  const list = html("ul", {
    id: `${id}-suggestions`,
    class: "suggestions",
    role: "listbox",
    "aria-label": "Suggestions",
    hidden: "",
  });
  const input = html("input", {
    id,
    type: "search",
    role: "combobox",
    placeholder: prompt,
    "aria-label": prompt,
    "aria-controls": list.id,
    "aria-autocomplete": "list",
    "aria-expanded": "false",
    autocomplete: "off",
    spellcheck: "false",
    oninput: () => offer(suggest(input.value)),
    onfocus: () => offer(suggest(input.value)),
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
          id: `${id}-suggestion-${at}`,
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

  return html("div", { class: "search" }, input, list);
}

export function searchBox() {
  const prompt = `Search by ${data.displays.length ? "name or " : ""}${data.keyName}${data.described ? ", or a trait" : ""}`;
  const box = suggestingBox("search", prompt, suggestionsFor);
  box.role = "search";
  box.append(html("kbd", { "aria-hidden": "true" }, "/"));
  addEventListener("keydown", (event) => {
    if (
      event.key !== "/" ||
      event.ctrlKey ||
      event.metaKey ||
      /** @type {Element} */ (event.target).matches("input, select")
    )
      return;
    event.preventDefault();
    box.querySelector("input").focus();
  });
  return box;
}
