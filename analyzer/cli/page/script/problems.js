// The list of diagnostics, and the story of one.

import { link } from "./address.js";
import { nth } from "./data.js";
import { counted, html, prose, shorten } from "./dom.js";

/** Of a longer path, the middle is left out. */
const MOST_STEPS = 40;
const LONGEST_VALUE = 20_000;

/** @param {View} view */
export function listProblems(view) {
  const { problems } = view.solution;
  if (!problems.length) return [html("p", { class: "soft" }, "No diagnostics.")];
  const rows = problems.map(({ place, severity, message }, index) => {
    const row = link(
      { mode: view.address.mode, file: place[0], problem: index + 1 },
      { class: `problem ${severity}` },
      html("span", { class: "verdict" }, severity),
      html("span", {}, prose(message)),
      whereabouts(view, place, 0),
    );
    return html("li", {}, row);
  });
  return [html("h3", {}, counted(problems.length, "diagnostic")), html("ol", {}, rows)];
}

/**
 * The value's path, or else the related places. The last step is the diagnostic's own place.
 * @param {Problem} problem
 * @returns {import("./arrows.js").Step[]}
 */
export function stepsOf({ path, related, place, label, run }) {
  /** @type {[Place, string]} */
  const last = [place, path.length ? `${run ? "fails" : "may fail"} this check` : (label ?? "")];
  const steps = [...(path.length ? path : related), last];
  return steps
    .map(([place, event], index) => ({ number: index + 1, place, event }))
    .filter((_, index) => index < MOST_STEPS / 2 || index >= steps.length - MOST_STEPS / 2);
}

/**
 * @param {View} view
 * @param {Problem} problem
 */
export function describeProblem(view, problem) {
  const { files, address } = view;
  const { place, severity, code, message, label, value, path, notes, run } = problem;
  const steps = stepsOf(problem);
  const rows = steps.map(({ number, place, event }) => {
    const excerpt = html(
      "code",
      { class: "soft excerpt" },
      shorten(nth(files, place[0]).excerpt(place), 60),
    );
    const row = link(
      { ...address, file: place[0], step: number },
      { class: `step ${severity}`, "aria-current": number === address.step && "step" },
      html("span", { class: "number" }, String(number)),
      html("span", {}, path.length > 0 && "The value ", prose(event), excerpt),
      whereabouts(view, place, problem.place[0]),
    );
    return html("li", {}, row);
  });
  const point = view.solution.points.findLast(
    ({ place: [file, start] }) => file === place[0] && start <= place[1],
  );
  const at = point && nth(files, place[0]).position(point.place[1]);
  /** @type {(id: string, text: string) => Element} */
  const card = (id, text) => html("pre", { class: "card", id }, shorten(text, LONGEST_VALUE));
  return [
    html(
      "div",
      { class: "heading" },
      html("span", { class: `verdict ${severity}` }, `${severity} · ${code}`),
      at &&
        link({ mode: address.mode, file: place[0], at }, { class: "link" }, "See the sets here"),
    ),
    html("h2", { class: "message" }, prose(message)),
    label && html("p", { class: "remark" }, prose(label)),
    value && [html("h3", {}, "Offending value"), card("value", value)],
    steps.length > 1 && [html("h3", {}, path.length ? "Path" : "Places"), html("ol", {}, rows)],
    run && [
      html("h3", {}, run.entry ? `Failing inputs of ${run.entry}` : "Failing inputs"),
      run.inputs.length ? card("inputs", run.inputs.join("\n")) : html("p", {}, "It needs none."),
      html("h3", {}, "To see it fail"),
      card("command", run.command),
    ],
    notes.map((note) => html("p", { class: "remark" }, prose(note))),
  ].flat();
}

/**
 * @param {View} view
 * @param {Place} place
 * @param {number} home the file that needs no name
 */
function whereabouts({ files }, [number, start], home) {
  const file = nth(files, number);
  const name = number === home ? "line " : `${shorten(file.path.replace(/.*[/\\]/, ""), 24)}:`;
  return html("span", { class: "soft" }, `${name}${file.lineOf(start)}`);
}
