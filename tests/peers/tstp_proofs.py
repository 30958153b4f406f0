#!/usr/bin/env python3
"""Verifies each step of the TSTP proofs that `pleach solve` prints.

Usage: PLEACH=target/debug/pleach tests/peers/tstp_proofs.py [--timeout SECONDS] [PROBLEM...]

Without problems, it takes examples/solve, and ../shared/data/tptp if that is there. Ground steps are
checked by matching, and input formulas against their files. E parses each derivation, and proves
each clausification step from its parents. Axioms about new symbols are checked for their form.
"""

import argparse
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TOKEN = re.compile(
    r"""\s+|%[^\n]*|/\*.*?\*/|('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[+-]?\d+(?:/\d+|(?:\.\d+)?"""
    r"""(?:[eE][+-]?\d+)?)|[$\w]+|<=>|<~>|=>|<=|~\||~&|.)""",
    re.DOTALL,
)
CONNECTIVES = {"&", "|", "=>", "<=", "<=>", "<~>", "~|", "~&"}


class Invalid(Exception):
    """The proof is wrong."""


def require(holds: bool, message: str) -> None:
    if not holds:
        raise Invalid(message)


@dataclass(frozen=True)
class Tree:
    """A term, a formula or an annotation. A quantifier has its bindings and then its body."""

    head: str
    args: tuple["Tree", ...] = ()

    def is_variable(self) -> bool:
        return self.head[0].isupper()

    def heads(self) -> set[str]:
        return {self.head}.union(*(arg.heads() for arg in self.args))


@dataclass
class Line:
    language: str
    name: str
    role: str
    formula: Tree
    text: str
    source: Tree | None


def canonical(token: str) -> str:
    if re.fullmatch(r"'[a-z]\w*'", token):
        return token[1:-1]
    if re.match(r"[+-]?\d", token):
        kind = "rat" if "/" in token else "real" if re.search("[.eE]", token) else ""
        return f"{Fraction(token)}{kind}"
    return token


class Parser:
    def __init__(self, text: str) -> None:
        self.tokens = [token for token in TOKEN.findall(text) if token] + [""]
        self.at = 0

    def take(self) -> str:
        self.at += 1
        return self.tokens[self.at - 1]

    def eat(self, token: str) -> bool:
        is_there = self.tokens[self.at] == token
        self.at += is_there
        return is_there

    def expect(self, *tokens: str) -> None:
        for token in tokens:
            require(self.eat(token), f"expected {token} before {self.tokens[self.at]}")

    def terms(self, closing: str) -> tuple[Tree, ...]:
        items: list[Tree] = []
        while not self.eat(closing):
            if items:
                self.expect(",")
            item = self.term()
            items.append(Tree(":", (item, self.term())) if self.eat(":") else item)
        return tuple(items)

    def term(self) -> Tree:
        if self.eat("["):
            return Tree("[]", self.terms("]"))
        head = canonical(self.take())
        return Tree(head, self.terms(")") if self.eat("(") else ())

    def unit(self) -> Tree:
        if self.eat("("):
            formula = self.formula()
            self.expect(")")
            return formula
        if self.eat("~"):
            return Tree("~", (self.unit(),))
        if self.tokens[self.at] in ("!", "?"):
            quantifier = self.take()
            bindings = self.term().args
            self.expect(":")
            return Tree(quantifier, (*bindings, self.unit()))
        return self.term()

    def formula(self) -> Tree:
        parts = [self.unit()]
        sign = self.tokens[self.at]
        if sign not in CONNECTIVES:
            return parts[0]
        while self.eat(sign):
            parts.append(self.unit())
        if sign == "<=":
            return Tree("=>", tuple(reversed(parts)))
        if "~" in sign:
            return Tree("~", (Tree("<=>" if sign == "<~>" else sign[1], tuple(parts)),))
        return Tree(sign, tuple(parts))

    def lines(self) -> list[Line]:
        lines = []
        while language := self.take():
            self.expect("(")
            name = canonical(self.take())
            if language != "include":
                self.expect(",")
                role = self.take()
                self.expect(",")
                start = self.at
                formula = Tree(self.tokens[start]) if role == "type" else self.formula()
                while role == "type" and self.tokens[self.at + 1] != ".":
                    self.take()
                text = " ".join(self.tokens[start : self.at])
                source = self.term() if self.eat(",") else None
                lines.append(Line(language, name, role, formula, text, source))
            while self.take() != ".":
                pass
        return lines


@cache
def read(path: str) -> list[Line]:
    return Parser(Path(path).read_text(errors="replace")).lines()


def literals(formula: Tree) -> list[Tree]:
    if formula.head == "!":
        return literals(formula.args[-1])
    if formula.head == "|":
        return [literal for part in formula.args for literal in literals(part)]
    is_false = formula in (Tree("$false"), Tree("~", (Tree("$true"),)))
    return [] if is_false else [formula]


def match(pattern: Tree, term: Tree, values: dict[str, Tree]) -> bool:
    if pattern.is_variable():
        return values.setdefault(pattern.head, term) == term
    if pattern.head != term.head or len(pattern.args) != len(term.args):
        return False
    return all(match(left, right, values) for left, right in zip(pattern.args, term.args))


def free_variables(tree: Tree) -> set[str]:
    if tree.head in ("!", "?"):
        return free_variables(tree.args[-1]) - set(bound_variables(tree))
    if tree.is_variable():
        return {tree.head}
    return set().union(*map(free_variables, tree.args))


def bound_variables(quantified: Tree) -> list[str]:
    return [(binding.args[0] if binding.args else binding).head for binding in quantified.args[:-1]]


def substitute(tree: Tree, values: dict[str, Tree]) -> Tree:
    if tree.head in values:
        return values[tree.head]
    return Tree(tree.head, tuple(substitute(arg, values) for arg in tree.args))


def check_ground_step(line: Line, clause: Line, premises: list[Line]) -> None:
    distinct = list(dict.fromkeys(literals(clause.formula)))
    patterns = [literal.args[0] for literal in distinct if literal.head == "~"]
    patterns += [literal for literal in distinct if literal.head != "~"]
    facts = [premise.formula for premise in premises] + literals(line.formula)
    negatives = sum(literal.head == "~" for literal in distinct)
    require(negatives == len(premises) and len(patterns) == len(facts), "wrong number of literals")
    require(not free_variables(line.formula), "not ground")
    values: dict[str, Tree] = {}
    for pattern, fact in zip(patterns, facts):
        require(match(pattern, fact, values), "not an instance of its clause")


def check_input(line: Line, path: str, name: str) -> None:
    for original in read(path.strip("'")):
        role = "conjecture" if original.role == "question" else original.role
        if original.name != name or role != line.role:
            continue
        formula = line.formula
        if original.language == "cnf":
            if formula.head == "?" and original.role == "question":
                formula = formula.args[-1]
            if literals(original.formula) == literals(formula):
                return
        elif original.formula == formula:
            return
    raise Invalid(f"{path} has no such formula")


def check_introduced(line: Line, reason: str, symbols: list[str], used: set[str]) -> None:
    require(used.isdisjoint(symbols) and len(set(symbols)) == len(symbols), "a symbol is not new")
    require(not free_variables(line.formula), "not closed")
    is_quantified = line.formula.head == "!"
    variables = tuple(map(Tree, bound_variables(line.formula))) if is_quantified else ()
    body = line.formula.args[-1] if is_quantified else line.formula
    left, right = body.args
    terms = [Tree(symbol, variables) for symbol in symbols]
    if reason == "definition":
        is_definition = body.head == "<=>" and [left] == terms and left.head not in right.heads()
        require(is_definition, "not a definition")
    else:
        require(body.head == "=>" and left.head == "?", "not an axiom of choice")
        require(left.heads().isdisjoint(symbols), "a Skolem function defines itself")
        witnesses = dict(zip(bound_variables(left), terms, strict=True))
        require(substitute(left.args[-1], witnesses) == right, "not the witnesses' instance")


def eprover(text: str, *options: str) -> subprocess.CompletedProcess[str]:
    command = ["eprover", "--tstp-format", "--silent", "--cpu-limit=10", *options]
    return subprocess.run(command, input=text, capture_output=True, text=True, check=False)


def closed(line: Line) -> str:
    variables = ", ".join(sorted(free_variables(line.formula)))
    return f"![{variables}]: ({line.text})" if variables else line.text


def check_with_e(line: Line, parents: list[Line], types: list[Line]) -> None:
    language = "tff" if line.language == "tff" else "fof"
    problem = [f"tff({declaration.name}, type, {declaration.text})." for declaration in types]
    problem += [f"{language}({parent.name}, axiom, {closed(parent)})." for parent in parents]
    problem.append(f"{language}({line.name}, conjecture, {closed(line)}).")
    result = eprover("\n".join(problem), "--auto")
    is_proved = re.search("SZS status (Theorem|ContradictoryAxioms)", result.stdout)
    require(is_proved is not None, f"E does not prove it {result.stderr}")


def check_line(line: Line, earlier: dict[str, Line], types: list[Line], used: set[str]) -> None:
    if line.source is None:
        raise Invalid("no source")
    kind = line.source.head
    details = line.source.args
    if kind == "file":
        return check_input(line, details[0].head, details[1].head)
    if kind == "introduced":
        symbols = [symbol.head for symbol in details[1].args[0].args[1].args]
        return check_introduced(line, details[0].head, symbols, used)
    rule = details[0].head
    require(all(parent.head in earlier for parent in details[2].args), "an unknown parent")
    parents = [earlier[parent.head] for parent in details[2].args]
    if rule == "assume_negation":
        require(all(parent.role == "conjecture" for parent in parents), "not conjectures")
        formulas = tuple(parent.formula for parent in parents)
        claim = formulas[0] if len(formulas) == 1 else Tree("&", formulas)
        return require(line.formula == Tree("~", (claim,)), "not their negation")
    require(all(parent.role != "conjecture" for parent in parents), "a conjecture is assumed")
    if rule in ("instantiation", "hyper_resolution"):
        return check_ground_step(line, parents[0], parents[1:])
    return check_with_e(line, parents, types)


def check_proof(text: str) -> int:
    """Gives the number of lines."""
    parsed = eprover(text, "--cnf", "--no-preprocessing", "--processed-clauses-limit=0")
    require(not parsed.stderr, f"E cannot parse the derivation: {parsed.stderr}")
    lines = Parser(text).lines()
    require(lines[-1].formula == Tree("$false"), "the last line is not $false")
    require(len({line.name for line in lines}) == len(lines), "two lines have one name")
    types = [line for line in lines if line.role == "type"]
    inputs = [line for line in lines if line.source and line.source.head == "file"]
    used: set[str] = set().union(*(line.formula.heads() for line in inputs))
    earlier: dict[str, Line] = {}
    for line in lines[len(types) :]:
        try:
            check_line(line, earlier, types, used)
        except Invalid as error:
            raise Invalid(f"{line.name}: {error}") from error
        earlier[line.name] = line
        used |= line.formula.heads()
    return len(lines)


def main() -> int:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--timeout", default="1", help="seconds for each problem")
    options.add_argument("problems", nargs="*", type=Path)
    arguments = options.parse_args()
    folders = [ROOT / "examples/solve", ROOT.parent / "shared/data/tptp"]
    problems = arguments.problems or [path for it in folders for path in sorted(it.glob("*.p"))]
    sys.setrecursionlimit(100_000)
    proofs = lines = failures = 0
    for path in problems:
        command = [os.environ["PLEACH"], "solve", str(path), "--timeout", arguments.timeout]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        proof = re.search(r"^% SZS output start .*?\n(.*)^% SZS output end ", result.stdout, re.S | re.M)
        try:
            require(result.returncode in (0, 3), f"exit code {result.returncode}: {result.stderr}")
            is_proved = re.match("% SZS status (Theorem|Unsatisfiable)", result.stdout)
            require(bool(is_proved) == bool(proof), "the status and the proof disagree")
            if proof:
                lines += check_proof(proof[1])
                proofs += 1
        except Invalid as error:
            print(f"{path}: {error}")
            failures += 1
    print(f"{len(problems)} problems: {proofs} proofs of {lines} lines verified, {failures} wrong")
    return 1 if failures or not proofs else 0


if __name__ == "__main__":
    sys.exit(main())
