"""Has Z3 validate a ground proof, as `pleach solve` prints it for an SMT-LIB script.

A step is valid if some assertion has an instance whose conclusion is the step's fact, and whose
premises are all facts of earlier steps. Steps about Pleach's own relations are passed over, as the
assertions do not need them.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import z3

STEP = re.compile(r"\d+\. (.*?)  \[")
TOKEN = re.compile(r"'(?:[^'\\]|\\.)*'|[^\s(),]+|[(),]")
Z3_MILLISECONDS = 20_000


@dataclass
class Term:
    name: str
    args: list["Term"]


@dataclass
class Fact:
    relation: z3.FuncDeclRef
    args: list[z3.ExprRef]

    def matches(self, atom: z3.ExprRef) -> z3.BoolRef:
        if not self.relation.eq(atom.decl()):
            return z3.BoolVal(False, atom.ctx)
        equations = [left == right for left, right in zip(self.args, atom.children(), strict=True)]
        return z3.And(*equations, z3.BoolVal(True, atom.ctx))


def parse(tokens: list[str]) -> Term:
    """Takes one term from the end of the reversed tokens."""
    name = tokens.pop()
    if name.startswith("'"):
        name = re.sub(r"\\(.)", r"\1", name[1:-1])
    # A name that a script uses twice is numbered.
    term = Term(re.sub(r"\|\d+$", "", name), [])
    if tokens and tokens[-1] == "(":
        while tokens.pop() != ")":
            term.args.append(parse(tokens))
    return term


def arguments(term: Term, symbol: z3.FuncDeclRef) -> list[z3.ExprRef]:
    return [value(arg, symbol.domain(position)) for position, arg in enumerate(term.args)]


def value(term: Term, sort: z3.SortRef) -> z3.ExprRef:
    if sort.kind() == z3.Z3_INT_SORT:
        return z3.IntVal(term.name, sort.ctx)
    if sort.kind() == z3.Z3_BOOL_SORT:
        return z3.BoolVal(term.name in ("true", "1"), sort.ctx)
    constructors = [sort.constructor(position) for position in range(sort.num_constructors())]
    constructor = next(it for it in constructors if it.name() == term.name)
    return constructor(*arguments(term, constructor))


def atoms(formula: z3.ExprRef) -> Iterator[z3.ExprRef]:
    """Each application of a relation."""
    seen = set()
    pending = [formula]
    while pending:
        part = pending.pop()
        if part.get_id() not in seen:
            seen.add(part.get_id())
            pending.extend(part.children())
            if z3.is_app(part) and part.decl().kind() == z3.Z3_OP_UNINTERPRETED:
                yield part


def has_relation(formula: z3.ExprRef, relations: list[z3.FuncDeclRef]) -> bool:
    return any(atom.decl().eq(relation) for atom in atoms(formula) for relation in relations)


@dataclass
class Instance:
    """Says that an assertion yields the fact, or with none a contradiction, from earlier facts."""

    relations: list[z3.FuncDeclRef]
    earlier: list[Fact]
    fact: Fact | None

    def holds(self, formula: z3.ExprRef, truth: bool) -> z3.BoolRef:
        """That the formula has the truth value. A false atom is the conclusion."""
        never = z3.BoolVal(False, formula.ctx)
        if z3.is_quantifier(formula) and formula.is_forall() != truth:
            sorts = [formula.var_sort(position) for position in range(formula.num_vars())]
            witnesses = [z3.FreshConst(sort) for sort in reversed(sorts)]
            return self.holds(z3.substitute_vars(formula.body(), *witnesses), truth)
        if not has_relation(formula, self.relations):
            return formula if truth else z3.Not(formula)
        parts = formula.children()
        if z3.is_not(formula):
            return self.holds(parts[0], not truth)
        if z3.is_implies(formula):
            return self.holds(z3.Or(z3.Not(parts[0]), parts[1]), truth)
        if z3.is_and(formula) or z3.is_or(formula):
            connective = z3.And if z3.is_and(formula) == truth else z3.Or
            return connective(*[self.holds(part, truth) for part in parts])
        if z3.is_app_of(formula, z3.Z3_OP_ITE):
            return z3.If(parts[0], self.holds(parts[1], truth), self.holds(parts[2], truth))
        if truth:
            return z3.Or(*[fact.matches(formula) for fact in self.earlier], never)
        return self.fact.matches(formula) if self.fact else never


def is_satisfiable(formula: z3.BoolRef) -> bool:
    solver = z3.Solver(ctx=formula.ctx)
    solver.set(timeout=Z3_MILLISECONDS)
    solver.add(formula)
    return bool(solver.check() == z3.sat)


def is_proof(assertions: list[z3.BoolRef], report: str) -> bool:
    relations = {it.decl().name(): it.decl() for formula in assertions for it in atoms(formula)}
    earlier: list[Fact] = []
    for step in STEP.finditer(report):
        fact = None
        if step.group(1) != "the goal":
            term = parse(TOKEN.findall(step.group(1))[::-1])
            if term.name not in relations:
                continue
            fact = Fact(relations[term.name], arguments(term, relations[term.name]))
        instance = Instance(list(relations.values()), earlier, fact)
        candidates = [it for it in assertions if not fact or has_relation(it, [fact.relation])]
        if not any(is_satisfiable(instance.holds(it, truth=False)) for it in candidates):
            return False
        if fact is None:
            return True
        earlier.append(fact)
    return False
