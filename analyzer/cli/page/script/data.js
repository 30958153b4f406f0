// Unpacks the data in the page, and looks things up in it.

import { byId } from "./dom.js";

/** @param {string} name */
export async function unpack(name) {
  const binary = atob(byId(`data-${name}`).textContent ?? "");
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; at++) bytes[at] = binary.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).json();
}

/**
 * An element that the data promises to have.
 * @template T
 * @param {readonly T[]} items
 * @param {number} index
 */
export function nth(items, index) {
  const item = items[index];
  if (item === undefined) throw new RangeError(`no element at ${index}`);
  return item;
}

/**
 * How many items at the start of a sorted list pass a test.
 * @template T
 * @param {readonly T[]} items
 * @param {(item: T) => boolean} test
 */
export function partition(items, test) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(nth(items, middle))) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The items that start within a place.
 * @template {{ place: Place }} T
 * @param {T[]} items in source order
 * @param {Place} place
 */
export function startingIn(items, [file, start, end]) {
  /** @param {number} offset */
  const before = (offset) =>
    partition(items, ({ place }) => place[0] < file || (place[0] === file && place[1] < offset));
  return items.slice(before(start), before(end));
}

/**
 * The set of each variable.
 * @param {Solution} solution
 * @param {number | null} environment
 */
export function variablesOf({ environments }, environment) {
  /** @type {Map<string, number | null>} */
  const sets = new Map();
  for (let at = environment ?? -1; at >= 0; at--) {
    const { continues, changes } = nth(environments, at);
    for (const [name, set] of changes) {
      if (!sets.has(name)) sets.set(name, set);
    }
    if (!continues) break;
  }
  return sets;
}

export class SourceFile {
  /** @param {Program["files"][number]} file */
  constructor({ path, text, tokens }) {
    this.path = path === "-" ? "standard input" : path;
    this.text = text;
    let end = 0;
    this.tokens = tokens.map(([gap, length, kind]) => {
      end += gap + length;
      return { start: end - length, end, kind };
    });
    const breaks = [...text.matchAll(/\r\n?|\n/g)];
    this.starts = [0, ...breaks.map((found) => found.index + found[0].length)];
    this.ends = [...breaks.map((found) => found.index), text.length];
    if (breaks.length > 0 && this.starts.at(-1) === text.length) this.starts.pop();
  }

  /**
   * Counted from 1.
   * @param {number} offset
   */
  lineOf(offset) {
    return partition(this.starts, (start) => start <= offset);
  }

  /**
   * `line:column`
   * @param {number} offset
   */
  position(offset) {
    const line = this.lineOf(offset);
    return `${line}:${offset - nth(this.starts, line - 1) + 1}`;
  }

  /**
   * The text of a place, on one line.
   * @param {Place} place
   */
  excerpt([, start, end]) {
    return this.text.slice(start, end).replace(/\s*[\r\n]\s*/g, " ");
  }
}
