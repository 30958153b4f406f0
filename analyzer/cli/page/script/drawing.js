// Draws an automaton as `--format svg` does: a tree that grows to the right, in which a state is
// unfolded where a breadth-first walk first meets it and is only named elsewhere.

import { nth } from "./data.js";
import { arrowTip, counted, html, shorten, svg } from "./dom.js";

/**
 * @typedef {object} Shape
 * @property {"state" | "mention" | "rule" | "gap"} kind
 * @property {string} label
 * @property {number} state
 * @property {number} argument which argument of its parent it is, or 0
 * @property {number[]} loops the arguments of a rule that lead straight back to its state
 * @property {Shape[]} children
 */

const MOST_SHAPES = 120;
/** In an automaton that is too large, no one state may take all the room. */
const MOST_RULES_IF_CUT = 5;
const ROW = 28;
const HALF = 11;
const COLUMN_GAP = 30;

/** @param {State[]} automaton */
export function drawAutomaton(automaton) {
  const whole = unfold(automaton, MOST_SHAPES, Infinity);
  const { isCut } = whole;
  const { root, unfolded } = isCut ? unfold(automaton, MOST_SHAPES / 4, MOST_RULES_IF_CUT) : whole;
  const canvas = svg("svg", { role: "img", "aria-label": "The set's automaton" }, arrowTip("tip"));
  const extent = { width: 0, height: 4 };
  place(root, 2, canvas, extent);
  canvas.setAttribute("width", String(extent.width + 2));
  canvas.setAttribute("height", String(extent.height + 4));

  const rules = automaton.reduce((sum, state) => sum + alternatives(state).length, 0);
  const size = `${counted(automaton.length, "state")} and ${counted(rules, "rule")}`;
  const caption = isCut
    ? `Too large to draw in full: ${size}. This shows parts of the first ${counted(unfolded, "state")}.`
    : `${size}.${canvas.querySelector(".mention") ? " A dashed state is drawn elsewhere." : ""}`;
  return [
    html("div", { class: "card drawing", tabindex: 0 }, canvas),
    html("p", { class: "soft", id: "automaton-size" }, caption),
  ];
}

/**
 * @param {State} state
 * @returns {State["rules"]}
 */
function alternatives({ ints, rules, except }) {
  const leaves = ints.map(([low, high]) =>
    low === high ? (low ?? "int") : `${low ?? ""}..${high ?? ""}`,
  );
  if (except) {
    const names = except.map(([name]) => name).join(", ");
    leaves.push(names ? `any constructor but ${names}` : "any constructor");
  }
  return [...leaves.map((label) => /** @type {[string, number[]]} */ ([label, []])), ...rules];
}

/**
 * @param {State[]} automaton
 * @param {number} mostShapes
 * @param {number} mostRules
 */
function unfold(automaton, mostShapes, mostRules) {
  let shapes = 0;
  let isCut = false;
  /** @type {(kind: Shape["kind"], label: string, state?: number, argument?: number) => Shape} */
  const shape = (kind, label, state = 0, argument = 0) => {
    shapes++;
    return { kind, label: shorten(label, 32), state, argument, loops: [], children: [] };
  };
  /** @param {Shape} parent */
  const isFull = (parent) => {
    if (shapes < mostShapes) return false;
    isCut = true;
    parent.children.push(shape("gap", "…"));
    return true;
  };

  const pending = [shape("mention", "q0")];
  const unfolded = new Set();
  for (const node of pending) {
    if (unfolded.has(node.state) || isFull(node)) continue;
    unfolded.add(node.state);
    node.kind = "state";
    const all = alternatives(nth(automaton, node.state));
    // There is room for one loop, above the first rule.
    const looping = all.filter(([, args]) => args.includes(node.state));
    for (const [label, args] of new Set([...looping, ...all])) {
      const drawn = node.children.length;
      if (drawn >= mostRules || shapes >= mostShapes) {
        isCut = true;
        node.children.push(shape("gap", `${all.length - drawn} more`));
        break;
      }
      const rule = shape("rule", label);
      node.children.push(rule);
      for (const [index, arg] of args.entries()) {
        if (isFull(rule)) break;
        if (arg === node.state && looping.length === 1) {
          rule.loops.push(index + 1);
        } else {
          const mention = shape("mention", `q${arg}`, arg, index + 1);
          rule.children.push(mention);
          pending.push(mention);
        }
      }
    }
  }
  return { root: nth(pending, 0), unfolded: unfolded.size, isCut };
}

/** @param {Shape} shape */
function widthOf({ label }) {
  const wide = label.match(/[\u2e80-\u{10ffff}]/gu)?.length ?? 0;
  return Math.round(([...label].length + wide) * 7.3) + 14;
}

/**
 * Gives each leaf a row, and centres each parent on its children. Returns the shape's middle.
 * @param {Shape} shape
 * @param {number} x
 * @param {Element} canvas
 * @param {{ width: number, height: number }} extent
 * @returns {number}
 */
function place(shape, x, canvas, extent) {
  const width = widthOf(shape);
  const [right, next] = [x + width, x + width + COLUMN_GAP];
  extent.width = Math.max(extent.width, right);
  if (shape.loops.length) extent.height += 20;
  const rows = shape.children.map((child) => place(child, next, canvas, extent));
  if (!rows.length) extent.height += ROW;
  const y = rows.length ? (nth(rows, 0) + nth(rows, rows.length - 1)) / 2 : extent.height - ROW / 2;

  /** @type {(d: string, isArrow: boolean) => void} */
  const edge = (d, isArrow) =>
    canvas.append(svg("path", { class: "edge", d, "marker-end": isArrow && "url(#tip)" }));
  /** @type {(x: number, y: number, text: string) => void} */
  const number = (x, y, text) => canvas.append(svg("text", { class: "argument", x, y }, text));
  for (const [index, child] of shape.children.entries()) {
    const row = nth(rows, index);
    edge(
      `M${right} ${y}C${right + 12} ${y} ${right} ${row} ${next - 8} ${row}H${next}`,
      child.argument > 0,
    );
    if (child.argument) number(next - 7, row - 5, String(child.argument));
    if (child.loops.length) {
      const [from, to, top] = [next + widthOf(child) / 2, x + width / 2, row - HALF - 20];
      edge(`M${from} ${row - HALF}C${from} ${top} ${to} ${top} ${to} ${y - HALF}`, true);
      number(from + 3 + 4 * child.loops.length, top + 11, child.loops.join());
    }
  }
  const box = { x, y: y - HALF, width, height: 2 * HALF, rx: shape.kind === "rule" ? 4 : HALF };
  canvas.append(
    svg("rect", { class: `${shape.kind} hue${shape.state % 6}`, ...box }),
    svg("text", { x: x + width / 2, y: y + 4 }, shape.label),
  );
  return y;
}
