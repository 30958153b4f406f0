/** A file's position, then a start and an end in UTF-16 units. */
type Place = [file: number, start: number, end: number];
type Mode = "default" | "classic";
type Side = "before" | "after";
type Verdict = "proved" | "silenced" | "undecided" | "failing";

interface Program {
  /** Whether the page opens in classic mode. */
  classic: boolean;
  files: { path: string; text: string; tokens: [gap: number, length: number, kind: number][] }[];
}

interface Solution {
  functions: { name: string | null; speculative: boolean; known: number[] }[];
  /** In source order. */
  points: Point[];
  environments: { continues: boolean; changes: [string, number | null][] }[];
  checks: { place: Place; code: string; verdict: Verdict }[];
  problems: Problem[];
  /** A set is a position here. Every state has a member. */
  states: State[];
  texts: (string | null)[];
}

interface Point {
  kind: "function" | "label" | "statement" | "compound" | "branch";
  owner: number;
  place: Place;
  /** The end of the blocks that it heads. */
  end: number;
  /** Environments. `null` if no run gets there. */
  before: number | null;
  after: number | null;
  result: number | null;
  constraints: string[];
  clauses: string[];
}

interface Problem {
  place: Place;
  code: string;
  severity: "note" | "warning" | "error";
  message: string;
  label: string | null;
  value: string | null;
  notes: string[];
  related: [Place, string][];
  path: [Place, string][];
  run: { entry: string | null; inputs: string[]; command: string } | null;
}

interface State {
  ints: [low: string | null, high: string | null][];
  rules: [name: string, args: number[]][];
  /** If present, the state holds every constructor term whose root is not listed. */
  except: [name: string, arity: number][] | null;
}

/** An integer, or a constructor applied to terms. */
interface Term {
  root: string | bigint;
  args: Term[];
}

/** What is being looked at. All of it is in the link. */
interface Address {
  mode: Mode;
  file: number;
  /** `line:column` of a point. */
  at?: string;
  variable?: string;
  side?: Side;
  /** Both count from 1. */
  problem?: number;
  step?: number;
}

interface View {
  files: import("./data.js").SourceFile[];
  solution: Solution;
  address: Address;
}
