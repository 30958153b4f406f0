// One point: its checks, its variables before and after, and the constraints that it gave rise to.

import { link } from "./address.js";
import { nth, startingIn, variablesOf } from "./data.js";
import { counted, html, shorten } from "./dom.js";
import { briefText, describeSet } from "./sets.js";
import { SIGNS } from "./source.js";

/** @typedef {{ name: string, before: number | null, after: number | null }} Row */

/** No variable has a name in lower case. */
const RESULT = "result";
const MOST_ROWS = 200;
const MOST_LINES = 500;
/** @type {Record<Point["kind"], Partial<Record<Side, string>>>} */
const COLUMNS = {
  function: { before: "on entry", after: "on return" },
  label: { before: "here" },
  statement: { before: "before", after: "after" },
  compound: { before: "before", after: "after its end" },
  branch: { before: "before", after: "in this branch" },
};

let isMethodOpen = false;

/**
 * The point's variables, and the one to show: the one asked for, or else the first that changes.
 * @param {View} view
 * @param {Point} point
 */
export function variablesAt({ files, solution, address }, point) {
  const before = variablesOf(solution, point.before);
  const after = variablesOf(solution, point.after);
  /** @type {Row[]} */
  const rows = [...new Set([...before.keys(), ...after.keys()])]
    .sort()
    .map((name) => ({ name, before: before.get(name) ?? null, after: after.get(name) ?? null }))
    .filter((row) => row.before !== null || row.after !== null);
  if (point.result !== null) rows.push({ name: RESULT, before: null, after: point.result });
  /** @param {Row} row */
  const changes = (row) => row.after !== null && row.after !== row.before;
  const first = nth(files, address.file)
    .excerpt(point.place)
    .match(/^\p{XID_Continue}+/u)?.[0];
  /** @param {string | undefined} name */
  const named = (name) => rows.find((row) => row.name === name);
  const row = named(address.variable) ?? named(first) ?? rows.find(changes) ?? rows[0];
  const prefersAfter = point.kind !== "label" && address.side !== "before";
  /** @type {Side} */
  const side = row?.before === null || (prefersAfter && row?.after !== null) ? "after" : "before";
  return { rows, row, side };
}

/**
 * @param {View} view
 * @param {Point} point
 */
export function describePoint(view, point) {
  const { files, solution, address } = view;
  const file = nth(files, address.file);
  const owner = nth(solution.functions, point.owner);
  const { rows, row, side } = variablesAt(view, point);
  const set = row?.[side] ?? null;
  const checks = startingIn(solution.checks, point.place).slice(0, MOST_ROWS);
  const remarks = [
    owner.speculative && "No entry calls this function, so it is analysed for any arguments.",
    point.before === null && "No run gets here.",
    point.before !== null &&
      point.kind === "branch" &&
      point.after === null &&
      "No run takes this branch.",
    point.before !== null && !rows.length && "No variable has a value here.",
  ];
  return [
    html(
      "div",
      { class: "heading" },
      html("h2", {}, `Line ${file.lineOf(point.place[1])}`, owner.name && ` in ${owner.name}`),
      link(address, { class: "link", id: "permalink" }, "Link to this point"),
    ),
    html("code", { class: "soft" }, shorten(file.excerpt(point.place), 300)),
    remarks.map((remark) => remark && html("p", { class: "remark" }, remark)),
    row && table(view, point, rows, row, side),
    checks.length > 0 && html("h3", {}, "Checks"),
    html(
      "ul",
      {},
      checks.map((check) => html("li", {}, checkLine(view, check))),
    ),
    row &&
      set !== null &&
      describeSet(solution, set, [
        row.name,
        html("span", { class: "soft" }, ` ${COLUMNS[point.kind][side]}`),
      ]),
    point.kind !== "label" && method(view, point),
  ].flat();
}

/**
 * @param {View} view
 * @param {Point} point
 * @param {Row[]} rows
 * @param {Row} chosen
 * @param {Side} chosenSide
 */
function table({ solution, address }, point, rows, chosen, chosenSide) {
  const titles = COLUMNS[point.kind];
  const sides = /** @type {Side[]} */ (Object.keys(titles));
  /** @type {(row: Row, side: Side) => Element} */
  const cell = (row, side) => {
    const set = row[side];
    if (set === null) return html("td", { class: "soft" }, "–");
    const attributes = {
      class: side === "after" && set === row.before && "soft",
      "aria-current": row === chosen && side === chosenSide && "true",
    };
    const target = { ...address, variable: row.name, side };
    return html("td", {}, link(target, attributes, briefText(solution, set)));
  };
  const first = Math.max(0, rows.indexOf(chosen) + 1 - MOST_ROWS);
  const shown = rows.slice(first, first + MOST_ROWS);
  const hidden = rows.length - shown.length;
  return html(
    "table",
    {},
    hidden > 0 &&
      html(
        "caption",
        { class: "soft" },
        `${counted(hidden, "variable")} not listed: click one in the source`,
      ),
    html(
      "thead",
      {},
      html(
        "tr",
        {},
        ["variable", ...Object.values(titles)].map((title) => html("th", {}, title)),
      ),
    ),
    html(
      "tbody",
      {},
      shown.map((row) =>
        html(
          "tr",
          {},
          html("th", { scope: "row" }, row.name),
          sides.map((side) => cell(row, side)),
        ),
      ),
    ),
  );
}

/**
 * @param {View} view
 * @param {Solution["checks"][number]} check
 */
function checkLine({ files, solution, address }, { place, code, verdict }) {
  const problem = solution.problems.findIndex(
    (problem) => problem.code === code && problem.place.every((part, at) => part === place[at]),
  );
  const parts = [
    html("span", { class: `verdict ${verdict}` }, `${SIGNS[verdict]} ${verdict}`),
    html("code", { class: "subject" }, shorten(nth(files, place[0]).excerpt(place), 40)),
    html(
      "span",
      { class: problem < 0 ? "soft" : "link" },
      ` ${verdict === "proved" ? "rules out " : ""}${code}`,
    ),
  ];
  return problem < 0
    ? parts
    : link({ mode: address.mode, file: place[0], problem: problem + 1 }, {}, parts);
}

/**
 * @param {View} view
 * @param {Point} point
 */
function method({ solution, address }, { constraints, clauses, owner }) {
  const { known } = nth(solution.functions, owner);
  const mentions = [...clauses.join().matchAll(/\bq_(\d+)\(X\)/g)].map((found) => Number(found[1]));
  const legend = [...new Set(mentions)].flatMap((number) => {
    const set = known[number];
    return set === undefined ? [] : `% q_${number} is ${briefText(solution, set)}`;
  });
  const compact = clauses.map((clause) => clause.replace(/ +(% \w+)$/, "  $1"));
  /** @type {(title: string, id: string, lines: string[]) => Element[]} */
  const listing = (title, id, lines) => {
    const shown = lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES), "…"] : lines;
    const text = shown.join("\n") || "none";
    return [html("h3", {}, title), html("pre", { class: "card lines", id, tabindex: 0 }, text)];
  };
  const calls =
    address.mode === "classic"
      ? "All calls of a function share one copy."
      : "Calls with different arguments get copies of their own.";
  const details = html(
    "details",
    { open: isMethodOpen && "" },
    html("summary", {}, "Constraints and clauses"),
    html(
      "p",
      { class: "remark" },
      `A set is named after its variable, function and line. A Reach set has a member if some run gets there, and a Bad set holds the values that fail a check. ${calls}`,
    ),
    listing("Set constraints", "constraints", constraints),
    listing("Horn clauses", "clauses", [...compact, ...legend]),
  );
  details.addEventListener("toggle", () => {
    isMethodOpen = details.open;
  });
  return details;
}
