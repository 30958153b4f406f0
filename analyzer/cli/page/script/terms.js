// Reads and writes values, in the language's syntax.

import { nth } from "./data.js";
import { counted } from "./dom.js";

const DEEPEST_TERM = 500;
const LONGEST_TERM = 160;
const FIXED_ARITIES = new Map(Object.entries({ nil: 0, cons: 2, true: 0, false: 0, unit: 0 }));
const TERM_TOKEN = /"(?:[^"\\]|\\.)*"|[\p{XID_Start}_]\p{XID_Continue}*|\d+|::|\S/gu;

/**
 * The subterms of a value, each after its arguments, so the last is the value itself.
 * @param {string} text
 * @throws {SyntaxError}
 */
export function parseTerm(text) {
  const tokens = [...(text.normalize("NFC").match(TERM_TOKEN) ?? [])].reverse();
  /** @type {Term[]} */
  const terms = [];

  /** @type {(root: Term["root"], args?: Term[]) => Term} */
  const make = (root, args = []) => nth(terms, terms.push({ root, args }) - 1);
  /** @type {(heads: Term[], tail: Term) => Term} */
  const prepend = (heads, tail) =>
    heads.reduceRight((rest, head) => make("cons", [head, rest]), tail);
  /** @param {string} token */
  const take = (token) => tokens.at(-1) === token && Boolean(tokens.pop());
  /** @param {string} wanted */
  const expected = (wanted) =>
    new SyntaxError(`expected ${wanted}${tokens.length ? `, found ${tokens.at(-1)}` : ""}`);

  /** @type {(closer: string, depth: number) => Term[]} */
  function sequence(closer, depth) {
    const items = [];
    while (!take(closer)) {
      items.push(value(depth + 1));
      if (!take(",") && tokens.at(-1) !== closer) throw expected(`a comma or ${closer}`);
    }
    return items;
  }

  /** @type {(depth: number) => Term} */
  function value(depth) {
    if (depth > DEEPEST_TERM) throw new SyntaxError("this is nested too deeply");
    const heads = [];
    let last = atom(depth);
    for (; take("::"); last = atom(depth)) heads.push(last);
    return prepend(heads, last);
  }

  /** @type {(depth: number) => Term} */
  function atom(depth) {
    if (take("[")) return prepend(sequence("]", depth), make("nil"));
    if (take("(")) {
      const inner = value(depth + 1);
      if (!take(")")) throw expected(")");
      return inner;
    }
    const sign = take("-") ? -1n : 1n;
    const token = tokens.at(-1) ?? "";
    if (/^\d/.test(token) && take(token)) return make(sign * BigInt(token));
    if (sign < 0) throw expected("digits");
    if (/^"./.test(token) && take(token)) return make(token);
    if (/^[\p{Uppercase}_]/u.test(token)) throw new SyntaxError(`${token} is a variable`);
    if (!/^\p{XID_Start}/u.test(token)) throw expected("a value");
    tokens.pop();
    const args = take("(") ? sequence(")", depth) : [];
    const arity = FIXED_ARITIES.get(token) ?? args.length;
    if (arity !== args.length)
      throw new SyntaxError(`${token} takes ${counted(arity, "argument")}`);
    return make(token, args);
  }

  value(0);
  if (tokens.length) throw expected("nothing more");
  return terms;
}

/**
 * Cut if it is long: a term that shares its subterms can be exponentially so.
 * @param {Term} term
 */
export function showTerm(term) {
  let text = "";

  /** @type {(opener: string, items: Term[], separator: string, closer: string) => void} */
  function writeAll(opener, items, separator, closer) {
    text += opener;
    for (const [index, item] of items.entries()) {
      if (index > 0) text += separator;
      if (text.length > LONGEST_TERM) {
        text += "…";
        break;
      }
      write(item, separator === " :: ");
    }
    text += closer;
  }

  /** @type {(term: Term, isOperand: boolean) => void} */
  function write(term, isOperand) {
    const heads = [];
    let tail = term;
    for (; tail.root === "cons"; tail = nth(tail.args, 1)) heads.push(nth(tail.args, 0));
    if (tail.root === "nil") writeAll("[", heads, ", ", "]");
    else if (heads.length)
      writeAll(isOperand ? "(" : "", [...heads, tail], " :: ", isOperand ? ")" : "");
    else if (term.args.length) writeAll(`${term.root}(`, term.args, ", ", ")");
    else text += term.root;
  }

  write(term, false);
  return text;
}
