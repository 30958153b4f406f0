// One set: its text, its smallest members, a test for membership, and its automaton.

import { accepts, automatonOf, isFiniteSet } from "./automaton.js";
import { counted, html, shorten } from "./dom.js";
import { drawAutomaton } from "./drawing.js";
import { smallestMembers } from "./members.js";
import { parseTerm, showTerm } from "./terms.js";

const MEMBERS_SHOWN = 6;
const LONGEST_TEXT = 100_000;

/** The term stays in the box, to be tried against one set after another. */
let typedTerm = "";

/**
 * A set on one line, without the types that it needs.
 * @param {Solution} solution
 * @param {number} set
 */
export function briefText({ texts }, set) {
  const [expression = "", definition = ""] = texts[set]?.split("\n", 2) ?? ["a large set"];
  const prefix = `type ${expression} = `;
  return shorten(
    definition.startsWith(prefix) ? definition.slice("type ".length) : expression,
    200,
  );
}

/**
 * @param {Solution} solution
 * @param {number} set
 * @param {import("./dom.js").Child[]} title
 */
export function describeSet(solution, set, title) {
  const automaton = automatonOf(solution.states, set);
  const members = smallestMembers(automaton, MEMBERS_SHOWN + 1);
  const shown = members.slice(0, MEMBERS_SHOWN).map(showTerm);
  const hasEnd = isFiniteSet(automaton);
  const isAll = hasEnd && members.length === shown.length;
  const finite = isAll ? `finite, ${counted(shown.length, "member")}` : "finite";
  const text = solution.texts[set];
  return [
    html(
      "div",
      { class: "heading set-heading" },
      html("h2", {}, title),
      html("span", { class: "soft", id: "finiteness" }, hasEnd ? finite : "infinite"),
    ),
    text
      ? html("pre", { class: "card", id: "set-text", tabindex: 0 }, paragraphs(text))
      : html(
          "p",
          { class: "remark" },
          "Too long to write here. ",
          html("code", {}, "pleach analyze --at"),
          " prints it.",
        ),
    html("h3", {}, isAll ? "Members" : "Smallest members"),
    html(
      "ul",
      { class: "members" },
      shown.map((member) => html("li", {}, html("code", {}, member))),
    ),
    html("h3", {}, html("label", { for: "term" }, "Try a term")),
    trial(automaton, shown.at(-1) ?? ""),
    html("h3", {}, "Automaton"),
    ...drawAutomaton(automaton),
  ];
}

/**
 * The expression and each type apart, so that a wrapped line can be told from a new one.
 * @param {string} text
 */
function paragraphs(text) {
  const lines = shorten(text, LONGEST_TEXT).split(/(?<=\n)/);
  return lines.map((line) => html("span", {}, line));
}

/**
 * @param {State[]} automaton
 * @param {string} placeholder
 */
function trial(automaton, placeholder) {
  const asTyped = { spellcheck: "false", autocomplete: "off", autocapitalize: "off" };
  const input = html("input", { id: "term", placeholder, value: typedTerm, ...asTyped });
  const output = html("output", { id: "answer", for: "term" });
  const update = () => {
    typedTerm = input.value;
    [output.className, output.textContent] = answer(automaton, typedTerm);
  };
  input.addEventListener("input", update);
  update();
  return html("div", { class: "trial" }, input, output);
}

/**
 * @param {State[]} automaton
 * @param {string} text
 * @returns {[style: string, text: string]}
 */
function answer(automaton, text) {
  if (!text.trim()) return ["", ""];
  try {
    const belongs = accepts(automaton, parseTerm(text));
    return belongs ? ["proved", "✓ in the set"] : ["failing", "✗ not in the set"];
  } catch (error) {
    if (error instanceof SyntaxError) return ["", error.message];
    throw error;
  }
}
