// Questions about one set of the shared automaton.

import { nth } from "./data.js";

/**
 * The states that a set uses, renumbered breadth first, so the set itself is state 0.
 * @param {State[]} states
 * @param {number} set
 * @returns {State[]}
 */
export function automatonOf(states, set) {
  const numbers = new Map([[set, 0]]);
  /** @param {number} state */
  const number = (state) => numbers.get(state) ?? numbers.set(state, numbers.size).size - 1;
  const own = [];
  for (const found of numbers.keys()) {
    const state = nth(states, found);
    /** @type {State["rules"]} */
    const rules = state.rules.map(([name, args]) => [name, args.map(number)]);
    own.push({ ...state, rules });
  }
  return own;
}

/**
 * Every state has a member, so any cycle makes the set infinite.
 * @param {State[]} automaton
 */
export function isFiniteSet(automaton) {
  if (automaton.some((state) => state.except || state.ints.flat().includes(null))) return false;
  const below = automaton.map((state) => state.rules.flatMap(([, args]) => args));
  const uses = automaton.map(() => 0);
  for (const state of below.flat()) uses[state] = nth(uses, state) + 1;
  const free = uses[0] === 0 ? [0] : [];
  for (const state of free) {
    for (const arg of nth(below, state)) {
      uses[arg] = nth(uses, arg) - 1;
      if (uses[arg] === 0) free.push(arg);
    }
  }
  return free.length === automaton.length;
}

/**
 * @param {State} state
 * @param {string} name
 * @param {number} arity
 */
export function isOpenTo({ except }, name, arity) {
  return except?.every(([other, count]) => other !== name || count !== arity) ?? false;
}

/**
 * Runs the automaton from the leaves up.
 * @param {State[]} automaton
 * @param {Term[]} subterms each after its arguments
 */
export function accepts(automaton, subterms) {
  /** @type {Map<Term, boolean[]>} */
  const runs = new Map();
  /** @type {boolean[]} */
  let holds = [];
  for (const term of subterms) {
    const { root, args } = term;
    const below = args.map((arg) => runs.get(arg));
    /** @param {State["rules"][number]} rule */
    const fits = ([name, states]) =>
      name === root &&
      states.length === args.length &&
      states.every((state, index) => below[index]?.[state]);
    holds = automaton.map((state) =>
      typeof root === "bigint"
        ? state.ints.some(
            ([low, high]) => BigInt(low ?? root) <= root && root <= BigInt(high ?? root),
          )
        : isOpenTo(state, root, args.length) || state.rules.some(fits),
    );
    runs.set(term, holds);
    for (const arg of args) runs.delete(arg);
  }
  return holds[0] === true;
}
