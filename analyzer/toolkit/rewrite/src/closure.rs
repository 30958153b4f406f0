//! The reachable terms as the least model of clauses in H1, after Jones and Andersen ("Flow
//! analysis of lazy higher-order functional programs", 2007).
//!
//! Each state of the start automaton and each inner node of a right side is a nonterminal. Whatever
//! nonterminal has an instance of a left side gets the right side too. The model loses only how
//! variables under different nodes go together, so it is exact for linear right-shallow rules.

use pleach_automata::{Alphabet, Automaton, Budget, Pattern, Store, Symbol, deep};
use pleach_solver::{Model, Solver};

use crate::{
    Bounded,
    clauses::{Clauses, atom, extension, variables},
    rules::RewriteRule,
};

/// What the solver keeps for a clause, which is paid for before the clause is made.
const STEPS_PER_CLAUSE: usize = 100;

/// The solved clauses.
pub(crate) struct Solution {
    store: Store,
    model: Model,
    reached: Symbol,
}

impl Solution {
    pub(crate) fn language(&self, alphabet: &Alphabet, budget: &mut Budget) -> Bounded<Automaton> {
        extension(&self.store, &self.model, self.reached, alphabet, budget)
    }
}

pub(crate) fn solve(
    rules: &[RewriteRule],
    start: &Automaton,
    budget: &mut Budget,
) -> Bounded<Solution> {
    let mut clauses = Clauses::over(start.alphabet());
    let (reached, nonterminals) = clauses.language(start);
    let mut grammar = Grammar { clauses, nonterminals, parts: Vec::new() };
    let flattened: Vec<_> = rules.iter().map(|rule| grammar.flatten(rule)).collect();
    let Grammar { mut clauses, nonterminals, .. } = grammar;
    for (left, parts) in &flattened {
        for &nonterminal in &nonterminals {
            budget.spend(STEPS_PER_CLAUSE * parts.len())?;
            for Part { owner, term, children } in parts {
                let children =
                    children.iter().map(|&(child, at)| atom(child, variables(at..at + 1)));
                let body = children.chain([atom(nonterminal, [left.clone()])]).collect();
                clauses.add(atom(owner.unwrap_or(nonterminal), [term.clone()]), body);
            }
        }
    }
    let mut solver = Solver::new(clauses.store);
    for clause in clauses.all {
        solver.add(clause);
    }
    let model = solver.solve_within(budget)?;
    Ok(Solution { store: solver.into_store(), model, reached })
}

/// One node of a right side, over variables.
struct Part {
    /// `None` at the root, which belongs to the nonterminal that was rewritten.
    owner: Option<Symbol>,
    term: Pattern,
    /// The nonterminal of each variable that is not the rule's own.
    children: Vec<(Symbol, usize)>,
}

struct Grammar {
    clauses: Clauses,
    nonterminals: Vec<Symbol>,
    parts: Vec<Part>,
}

impl Grammar {
    fn flatten(&mut self, rule: &RewriteRule) -> (Pattern, Vec<Part>) {
        // Equal subterms may have become equal by rewriting, so the left side must not ask for them.
        let mut occurrences = Vec::new();
        let left = rule.left.substitute(&mut |variable| {
            occurrences.push(variable);
            Pattern::Variable(occurrences.len() - 1)
        });
        let first = &mut |it| {
            Pattern::Variable(occurrences.iter().position(|&other| other == it).unwrap_or(it))
        };
        self.part(None, &rule.right.substitute(first), occurrences.len());
        (left, std::mem::take(&mut self.parts))
    }

    fn part(&mut self, owner: Option<Symbol>, term: &Pattern, first_free: usize) {
        let mut term = term.clone();
        let mut children = Vec::new();
        let mut inner = Vec::new();
        if let Pattern::Apply(_, args) = &mut term {
            let mut seen = Vec::new();
            for arg in args {
                match *arg {
                    // Copies rewrite independently, so all but the first get a nonterminal.
                    Pattern::Variable(variable) if !seen.contains(&variable) => seen.push(variable),
                    _ => {
                        let child = self.clauses.relation(1);
                        let variable = first_free + children.len();
                        inner.push((child, std::mem::replace(arg, Pattern::Variable(variable))));
                        children.push((child, variable));
                    }
                }
            }
        }
        self.parts.push(Part { owner, term, children });
        for (child, term) in inner {
            self.nonterminals.push(child);
            deep(|| self.part(Some(child), &term, first_free));
        }
    }
}
