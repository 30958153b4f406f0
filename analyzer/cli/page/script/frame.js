// What surrounds the source: the tally, the switches, the files, and the guide for a first visit.

import { link } from "./address.js";
import { byId, html } from "./dom.js";
import { listProblems } from "./problems.js";
import { SIGNS, VERDICTS } from "./source.js";

export const MODES = /** @type {const} */ (["default", "classic"]);

/** @param {View} view */
export function showSolution(view) {
  const tally = VERDICTS.flatMap((verdict) => {
    const count = view.solution.checks.filter((check) => check.verdict === verdict).length;
    if (count === 0 && verdict !== "proved") return [];
    const text = `${SIGNS[verdict]} ${count.toLocaleString("en")} ${verdict}`;
    return html("span", { class: `verdict ${verdict}` }, text);
  });
  byId("tally").replaceChildren(...tally);
  byId("problems").replaceChildren(...listProblems(view));
  for (const mode of MODES) byId(mode).ariaPressed = String(mode === view.address.mode);
}

/** @param {View} view */
export function showFiles({ files, address }) {
  const tabs = files.map(({ path }, file) =>
    link({ mode: address.mode, file }, { "aria-current": file === address.file && "page" }, path),
  );
  byId("files").replaceChildren(...(files.length > 1 ? tabs : []));
}

export function switchTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme
    ? dataset.theme === "dark"
    : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
}

export function guide() {
  const meanings = {
    proved: "no run fails the check",
    silenced: "a comment allows it",
    undecided: "neither a proof nor a failing run was found",
    failing: "some run fails it",
  };
  /** @type {[string[], string][]} */
  const shortcuts = [
    [["↑", "↓"], "previous and next point"],
    [["←", "→"], "previous and next variable"],
    [["p", "n"], "previous and next diagnostic"],
    [["/"], "try a term"],
    [["Esc"], "back to the source"],
  ];
  return [
    html("h2", {}, "What can each variable hold?"),
    html(
      "p",
      { class: "remark" },
      "Choose a statement or a variable to see its sets, or a diagnostic to follow its value. Code that no run gets to is dimmed.",
    ),
    html("h3", {}, "Checks"),
    html(
      "ul",
      { class: "guide" },
      VERDICTS.map((verdict) =>
        html(
          "li",
          {},
          html("span", { class: `verdict ${verdict}` }, `${SIGNS[verdict]} ${verdict}`),
          `: ${meanings[verdict]}`,
        ),
      ),
    ),
    html("h3", {}, "Keys"),
    html(
      "ul",
      { class: "guide" },
      shortcuts.map(([keys, effect]) =>
        html(
          "li",
          {},
          keys.map((key) => html("kbd", {}, key)),
          ` ${effect}`,
        ),
      ),
    ),
  ];
}
