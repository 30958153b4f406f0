#!/usr/bin/env python3
"""Compares Pleach with Z3 on seeded random Horn clauses over integers and lists.

    PLEACH=target/release/pleach tests/peers/z3_random.py [--count N] [--seed N]

Where both give a verdict they must agree, and Z3 must not reject Pleach's evidence. The exit code is
1 unless that holds, and enough problems get each verdict. It needs z3-solver.
"""

import argparse
import random
import sys
from collections import Counter

import z3
from z3_evidence import PASSING, examine

DECLARATIONS = """(set-logic HORN)
(declare-datatypes ((List 0)) (((nil) (cons (head Int) (tail List)))))
(declare-fun p (Int Int) Bool)
(declare-fun q (List Int Int) Bool)
"""
BINDER = "((x Int) (y Int) (u Int) (v Int) (l List))"
Z3_MILLISECONDS = 500
# Each verdict must make up this share of the problems, or the comparison says little.
LEAST_SHARE = 0.15


class Generator:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)

    def number(self) -> str:
        value = self.random.randint(-4, 6)
        return str(value) if value >= 0 else f"(- {-value})"

    def term(self, variables: str) -> str:
        first = self.random.choice(variables)
        second = self.random.choice(variables)
        divisor = self.random.randint(2, 4)
        shapes = [
            first,
            self.number(),
            f"(+ {first} {self.number()})",
            f"(+ {first} {self.number()})",
            f"(- {first} {second})",
            f"(+ (* {self.number()} {first}) {second})",
            f"(mod {first} {divisor})",
            f"(div {first} {divisor})",
            f"(ite (< {first} {second}) {first} {self.number()})",
        ]
        return self.random.choice(shapes)

    def test(self, variables: str) -> str:
        relation = self.random.choice(["<", "<=", "=", "distinct", ">"])
        return f"({relation} {self.random.choice(variables)} {self.term(variables)})"

    def step(self) -> str:
        guard = self.random.choice(["true", self.test("xy")])
        return f"{guard} (= u {self.term('xy')}) (= v (+ y {self.term('x')}))"

    def script(self) -> str:
        start = f"(= x {self.number()}) {self.random.choice(['(= y 0)', self.test('xy')])}"
        rules = [(start, "(p x y)"), (f"(p x y) {self.step()}", "(p u v)")]
        last = "(p x y)"
        if self.random.random() < 0.5:
            rules.append((f"(p x y) {self.test('xy')}", "(q nil x y)"))
            rules.append((f"(q l x y) {self.step()}", "(q (cons x l) u v)"))
            last = self.random.choice(["(q l x y)", "(q (cons u l) x y)", "(q l x y) (q l u v)"])
        rules.append((f"{last} {self.test('xy')} {self.test('xyu')}", "false"))
        lines = [f"(assert (forall {BINDER} (=> (and {body}) {head})))" for body, head in rules]
        return DECLARATIONS + "\n".join(lines)


def verdict_of_z3(script: str) -> str:
    solver = z3.SolverFor("HORN", ctx=z3.Context())
    solver.set(timeout=Z3_MILLISECONDS)
    solver.from_string(script)
    return str(solver.check())


def main() -> int:
    parser = argparse.ArgumentParser(description="Compares Pleach with Z3 on random problems.")
    parser.add_argument("--count", type=int, default=150)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    agreed: Counter[str] = Counter()
    faults = 0
    for seed in range(arguments.seed, arguments.seed + arguments.count):
        script = Generator(seed).script()
        ours, evidence = examine(script, timeout="0.5")
        theirs = verdict_of_z3(script)
        if evidence not in PASSING or {ours, theirs} == {"sat", "unsat"}:
            print(f"; seed {seed}: {ours}, {evidence}; Z3 says {theirs}\n{script}")
            faults += 1
        agreed[ours if ours == theirs else f"{ours} (Z3: {theirs})"] += 1
    print(", ".join(f"{count} {verdict}" for verdict, count in agreed.most_common()))
    is_telling = min(agreed["sat"], agreed["unsat"]) >= LEAST_SHARE * arguments.count
    return 0 if is_telling and faults == 0 else 1


if __name__ == "__main__":
    sys.exit(main())
