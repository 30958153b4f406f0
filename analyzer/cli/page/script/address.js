// What is being looked at, kept in the fragment so that every view has a link.

import { nth, startingIn } from "./data.js";
import { html } from "./dom.js";

/**
 * Anything in the fragment that makes no sense is ignored.
 * @param {Mode} usual
 * @param {number} files
 * @returns {Address}
 */
export function readAddress(usual, files) {
  const fields = new URLSearchParams(location.hash.slice(1));
  /** @param {string} name */
  const number = (name) =>
    /^\d+$/.test(fields.get(name) ?? "") ? Number(fields.get(name)) : undefined;
  const [mode, side, file] = [fields.get("mode"), fields.get("side"), number("file") ?? 0];
  const isMode = mode === "default" || mode === "classic";
  return {
    mode: isMode && document.getElementById(`data-${mode}`) ? mode : usual,
    file: file < files ? file : 0,
    at: fields.get("at") ?? undefined,
    variable: fields.get("variable") ?? undefined,
    side: side === "before" || side === "after" ? side : undefined,
    problem: number("problem"),
    step: number("step"),
  };
}

/** @param {Address} address */
export function fragment(address) {
  const fields = Object.entries(address).filter(([, value]) => value);
  const pairs = fields.map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
  return `#${pairs.join("&").replaceAll("%3A", ":")}`;
}

/**
 * @param {Address} address
 * @param {import("./dom.js").Attributes} attributes
 * @param {(import("./dom.js").Child | import("./dom.js").Child[])[]} children
 */
export function link(address, attributes, ...children) {
  return html("a", { href: fragment(address), ...attributes }, ...children);
}

/**
 * @param {View} view
 * @param {Point} point
 * @returns {Address}
 */
export function addressOf({ files, address }, { place: [file, start] }) {
  return { mode: address.mode, file, at: nth(files, file).position(start) };
}

/**
 * The point at `line:column`, or the first on `line`.
 * @param {View} view
 */
export function chosenPoint({ files, solution, address }) {
  const [line = 0, column = 1] = address.at?.split(":").map(Number) ?? [];
  const { starts, ends } = nth(files, address.file);
  const [start, end] = [starts[line - 1], ends[line - 1]];
  if (start === undefined || end === undefined) return undefined;
  return startingIn(solution.points, [address.file, start + column - 1, end])[0];
}
