// The smallest members of a set, by Dijkstra's algorithm over rules.
//
// A candidate is a rule with a choice of the n-th smallest member of each argument. Taking one
// offers its neighbours, in which one argument moves on to its next member.

import { isOpenTo } from "./automaton.js";
import { nth } from "./data.js";

/** @typedef {Term & { size: number, id: number }} Member */
/** @typedef {{ state: number, root: Term["root"], args: number[], picks: number[], tried: Set<string> }} Choice */
/** @typedef {{ size: number, order: number, choice: Choice }} Candidate */

/** Constants that stand for what an open state holds. */
const SPARE_NAMES = ["nil", "unit", "true", "false", "other"];
/** Each further leaf counts as a little larger, so that members differ in shape as well. */
const LEAF_STEP = 1.75;

/**
 * @param {State[]} automaton
 * @param {number} count
 * @returns {Term[]}
 */
export function smallestMembers(automaton, count) {
  /** @type {Member[][]} */
  const members = automaton.map(() => []);
  /** @type {Choice[][]} */
  const waiting = automaton.map(() => []);
  /** @type {Map<string, number>} */
  const ids = new Map();
  const queue = new Queue();

  /** @param {Choice} choice */
  const picked = ({ args, picks }) => args.map((arg, at) => nth(nth(members, arg), nth(picks, at)));
  /** @param {Choice} choice */
  function offer(choice) {
    const missing = choice.args.find(
      (arg, at) => nth(members, arg).length <= nth(choice.picks, at),
    );
    if (missing !== undefined) nth(waiting, missing).push(choice);
    else
      queue.push(
        picked(choice).reduce((size, arg) => size + arg.size, 1),
        choice,
      );
  }

  for (const [number, state] of automaton.entries()) {
    for (const [root, args] of state.rules) {
      offer({ state: number, root, args, picks: args.map(() => 0), tried: new Set() });
    }
    for (const [rank, root] of leavesOf(state, count).entries()) {
      queue.push(1 + rank * LEAF_STEP, {
        state: number,
        root,
        args: [],
        picks: [],
        tried: new Set(),
      });
    }
  }
  for (let next = queue.pop(); next && nth(members, 0).length < count; next = queue.pop()) {
    const { size, choice } = next;
    const found = nth(members, choice.state);
    if (found.length >= count) continue;
    const args = picked(choice);
    // Two rules may build the same term.
    const key = `${args.map((arg) => arg.id)} ${choice.root}`;
    const id = ids.get(key) ?? ids.set(key, ids.size).size - 1;
    if (!found.some((member) => member.id === id)) {
      found.push({ root: choice.root, args, size, id });
      nth(waiting, choice.state).splice(0).forEach(offer);
    }
    for (const [at, pick] of choice.picks.entries()) {
      const picks = choice.picks.with(at, pick + 1);
      if (choice.tried.has(picks.join())) continue;
      choice.tried.add(picks.join());
      offer({ ...choice, picks });
    }
  }
  return nth(members, 0);
}

/**
 * The integers nearest to zero, in turn with constants if the state is open.
 * @param {State} state
 * @param {number} count
 */
function leavesOf(state, count) {
  /** @type {bigint[]} */
  const ints = [];
  for (const [low, high] of state.ints) {
    let nearest = 0n;
    if (low !== null && BigInt(low) > 0) nearest = BigInt(low);
    if (high !== null && BigInt(high) < 0) nearest = BigInt(high);
    for (let int = nearest + BigInt(count); int >= nearest - BigInt(count); int--) {
      if (BigInt(low ?? int) <= int && int <= BigInt(high ?? int)) ints.push(int);
    }
  }
  ints.sort((a, b) => Number(a * a - b * b) || Number(b - a));
  const names = SPARE_NAMES.filter((name) => isOpenTo(state, name, 0));
  const mixed = Array.from({ length: count }, (_, at) => [ints[at], names[at]]);
  return mixed.flat().filter((root) => root !== undefined);
}

/** A binary heap: the smallest first, and of those the oldest. */
class Queue {
  /** @type {Candidate[]} */
  #heap = [];
  #pushed = 0;

  /**
   * @param {number} size
   * @param {Choice} choice
   */
  push(size, choice) {
    let at = this.#heap.push({ size, order: this.#pushed++, choice }) - 1;
    while (at > 0 && this.#raise(at)) at = (at - 1) >> 1;
  }

  pop() {
    const [first, last] = [this.#heap[0], this.#heap.pop()];
    if (!last || last === first) return first;
    this.#heap[0] = last;
    for (let at = 1; at < this.#heap.length; at = 2 * at + 1) {
      if (at + 1 < this.#heap.length && this.#precedes(at + 1, at)) at++;
      if (!this.#raise(at)) break;
    }
    return first;
  }

  /** @type {(left: number, right: number) => boolean} */
  #precedes = (left, right) => {
    const [a, b] = [nth(this.#heap, left), nth(this.#heap, right)];
    return a.size === b.size ? a.order < b.order : a.size < b.size;
  };

  /**
   * Swaps an entry with its parent if it belongs above it.
   * @param {number} at
   */
  #raise(at) {
    const [heap, parent] = [this.#heap, (at - 1) >> 1];
    if (!this.#precedes(at, parent)) return false;
    [heap[at], heap[parent]] = [nth(heap, parent), nth(heap, at)];
    return true;
  }
}
