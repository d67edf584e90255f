// One loose group, or one group above the clusters.

import { cypherPanel, statement, textLiteral } from "./cards/cypher.js";
import { data } from "../data/data.js";
import { groupDensity, groupWithId, partAt, partsOf } from "../data/places.js";
import { notFound } from "./gaps.js";
import { endedView, historyCard } from "./cards/history.js";
import { oddMembersCards, profileCard } from "./cards/profile.js";
import { aboveCard, kindField, nearCard, partLink, sizeField } from "./cards/places.js";
import { card, figures, heading, keyText } from "../page/parts.js";
import { table } from "../page/table.js";
import { nouns, number, percent } from "../page/words.js";

function groupCypher({ id, level }) {
  const literals = { id: textLiteral(id) };
  return cypherPanel({
    ...(level > 0 && { Parts: statement("parts", literals) }),
    ...(!level && data.hasNear && { Members: statement("near", literals) }),
    History: statement("history", literals),
  });
}

export function groupView({ subject: id, options }) {
  const part = groupWithId(id, options.get("level"));
  if (part === undefined) return endedView(id) ?? notFound("group", id, "It may have ended.");
  const [group, parts] = [partAt(part), partsOf(part)];
  const fields = [{ name: "Part", cell: partLink }, kindField, sizeField];
  return [
    heading(
      [`${kindField.cell(group)} `, keyText(id)],
      group.name,
      group.level
        ? `At level ${group.level} above the clusters.`
        : `These ${nouns()} are closest to each other, but not tight enough for a cluster.`,
    ),
    figures(
      ["Size", number(group.size)],
      ["Density", percent(groupDensity(part)), "of its pairs are source edges"],
      group.level > 0 && ["Parts", number(parts.length)],
    ),
    profileCard(part),
    group.level ? card("Parts", table(fields, parts, { first: 30 })) : nearCard("Members", part),
    oddMembersCards(part),
    aboveCard([part]),
    historyCard(id),
    data.history && groupCypher(group),
  ];
}
