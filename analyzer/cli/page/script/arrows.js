// Draws a value's path over the source.

import { arrowTip, svg } from "./dom.js";

/** @typedef {{ number: number, place: Place, event: string }} Step */

/**
 * An arrow joins two steps that follow each other in the file that is shown.
 * @param {import("./source.js").Sheet} sheet
 * @param {Step[]} steps
 * @param {Step} current
 * @param {string} severity
 */
export function drawArrows(sheet, steps, current, severity) {
  const here = steps.filter((step) => step.place[0] === sheet.fileNumber);
  const stops = here.map((step) => ({ step, box: sheet.box(step.place) }));
  const layer = svg(
    "svg",
    { class: `arrows ${severity}`, "aria-hidden": "true" },
    arrowTip("head"),
  );
  /** @type {Map<string, Element>} */
  const badges = new Map();
  for (const [index, { step, box }] of stops.entries()) {
    const previous = stops[index - 1];
    if (previous?.step.number === step.number - 1) {
      const d = curve(previous.box, box);
      layer.append(svg("path", { class: "arrow", d, "marker-end": "url(#head)" }));
    }
    const { x, y, width, height } = box;
    const outline = { x: x - 2, y, width: width + 4, height, rx: 4 };
    layer.append(svg("rect", { class: step === current && "current", ...outline }));
    // Steps that start at one spot share a badge.
    if (step === current || !badges.has(`${x} ${y}`)) {
      const badge = svg(
        "g",
        {},
        svg("circle", { cx: x - 5, cy: y, r: 6.5 }),
        svg("text", { x: x - 5, y: y + 3 }, String(step.number)),
      );
      badges.set(`${x} ${y}`, badge);
    }
  }
  if (steps.length > 1) layer.append(...badges.values());
  sheet.element.append(layer);
}

/**
 * @param {DOMRect} from
 * @param {DOMRect} to
 */
function curve(from, to) {
  /** @param {DOMRect} box */
  const anchor = (box) => box.x + Math.min(box.width / 2, 60);
  const [start, end] = [anchor(from), anchor(to)];
  if (from.y === to.y) {
    const low = from.bottom + 11;
    return `M${start} ${from.bottom}C${start} ${low} ${end} ${low} ${end} ${to.bottom}`;
  }
  // Arrows down and arrows up bend apart.
  const isDown = to.y > from.y;
  const [leave, arrive] = isDown ? [from.bottom, to.top] : [from.top, to.bottom];
  const bend = Math.min(40, Math.abs(arrive - leave) / 3 + 4) * (isDown ? 1 : -1);
  return `M${start} ${leave}C${start + bend} ${leave + bend} ${end + bend} ${arrive - bend} ${end} ${arrive}`;
}
