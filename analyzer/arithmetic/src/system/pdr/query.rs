//! The incremental solver of one rule.

use std::collections::BTreeMap;

use crate::{Literal, Outcome, Solver, Valuation};
use pleach_automata::{Budget, Exhausted};

use super::{
    cube::Cube,
    summary::{INDUCTIVE, Level, Summary, Time},
    transition::{Atom, STEPS_PER_CONSTRAINT, Transition},
};

/// The atoms of old queries and dropped lemmas slow a solver down, so it is replaced after this many
/// queries.
const QUERIES_PER_SOLVER: usize = 100;

/// Can the rule derive a point of the cube?
#[derive(Clone, Copy)]
pub(super) struct Query<'a> {
    pub(super) cube: &'a Cube,
    pub(super) level: Level,
    /// So many calls, from the first on, must lie in facts. The others must satisfy the lemmas, and
    /// by induction lie outside the cube if they are of the head's relation.
    pub(super) reached: usize,
}

pub(super) enum Reply {
    Possible(Valuation),
    Impossible(Core),
}

/// What it takes to exclude a cube.
pub(super) struct Core {
    /// For each of its literals, whether it is needed.
    pub(super) needed: Vec<bool>,
    /// The lemmas that were used hold up to here.
    pub(super) level: Level,
}

pub(super) struct RuleSolver {
    solver: Solver,
    calls: Vec<Switches>,
    updated: Time,
    queries: usize,
}

/// The literals that turn on what is known of one call.
#[derive(Default)]
struct Switches {
    /// For the lemmas that apply up to each level of the rule.
    levels: BTreeMap<Level, Literal>,
    /// Each says that the call lies in the fact at its position, or in an earlier one.
    facts: Vec<Literal>,
}

impl RuleSolver {
    pub(super) fn new(
        rule: &Transition,
        summaries: &[Summary],
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let mut solver = Solver::default();
        budget.spend(STEPS_PER_CONSTRAINT * rule.constraint.constraints().count())?;
        solver.assert(&rule.constraint);
        for call in &rule.body {
            for formula in &summaries[call.relation].assumed {
                budget.spend(STEPS_PER_CONSTRAINT * formula.constraints().count())?;
                solver.assert(&call.instantiate(formula));
            }
        }
        let calls = rule.body.iter().map(|_| Switches::default()).collect();
        Ok(Self { solver, calls, updated: 0, queries: 0 })
    }

    pub(super) fn is_stale(&self) -> bool {
        self.queries >= QUERIES_PER_SOLVER
    }

    pub(super) fn ask(
        &mut self,
        query: Query,
        rule: &Transition,
        summaries: &[Summary],
        budget: &mut Budget,
    ) -> Result<Reply, Exhausted> {
        self.queries += 1;
        self.add_lemmas(rule, summaries, budget)?;
        budget.spend(STEPS_PER_CONSTRAINT * 2 * (1 + query.cube.literals().len()))?;
        let mut assumptions = Vec::new();
        for (position, call) in rule.body[..query.reached].iter().enumerate() {
            assumptions.push(self.in_facts(position, call, &summaries[call.relation], budget)?);
        }
        let mut levels = Vec::new();
        for switches in &self.calls[query.reached..] {
            levels.extend(switches.levels.range(query.level..).map(|(&at, &switch)| (at, switch)));
        }
        // Earlier assumptions are likelier to make up the core.
        levels.sort_by_key(|&(level, _)| std::cmp::Reverse(level));
        let mut hypothesis = None;
        for call in &rule.body[query.reached..] {
            if call.relation == rule.head.relation {
                let switch = *hypothesis.get_or_insert_with(|| self.solver.fresh_literal());
                self.exclude(call, query.cube, Some(switch));
            }
        }
        let literals = self.literals(&rule.head, query.cube);
        assumptions.extend(hypothesis);
        assumptions.extend(levels.iter().map(|&(_, switch)| switch));
        assumptions.extend(&literals);
        let outcome = self.solver.check(&assumptions, budget);
        if let Some(switch) = hypothesis {
            self.solver.add_clause(&[!switch]);
        }
        Ok(match outcome? {
            Outcome::Satisfiable(valuation) => Reply::Possible(valuation),
            Outcome::Unsatisfiable(core) => {
                let lowest = levels.iter().rfind(|(_, switch)| core.contains(switch));
                Reply::Impossible(Core {
                    needed: literals.iter().map(|literal| core.contains(literal)).collect(),
                    level: lowest.map_or(INDUCTIVE, |&(level, _)| level),
                })
            }
        })
    }

    fn add_lemmas(
        &mut self,
        rule: &Transition,
        summaries: &[Summary],
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let updated = self.updated;
        let mut added = 0;
        for (position, call) in rule.body.iter().enumerate() {
            for lemma in summaries[call.relation].since(updated) {
                let switch = (lemma.level != INDUCTIVE).then(|| {
                    let entry = self.calls[position].levels.entry(call.level_above(lemma.level));
                    *entry.or_insert_with(|| self.solver.fresh_literal())
                });
                self.exclude(call, &lemma.cube, switch);
                self.updated = self.updated.max(lemma.learnt);
                added += lemma.cube.literals().len();
            }
        }
        budget.spend(STEPS_PER_CONSTRAINT * 2 * added)
    }

    /// A literal which implies that the call lies in some fact. There must be one.
    fn in_facts(
        &mut self,
        position: usize,
        call: &Atom,
        summary: &Summary,
        budget: &mut Budget,
    ) -> Result<Literal, Exhausted> {
        let switches = &mut self.calls[position].facts;
        for fact in &summary.facts[switches.len()..] {
            budget.spend(STEPS_PER_CONSTRAINT * 2 * fact.cube.literals().len())?;
            let switch = self.solver.fresh_literal();
            let mut clause = vec![!switch];
            clause.push(self.solver.literal(&call.instantiate(&fact.cube.formula())));
            clause.extend(switches.last());
            self.solver.add_clause(&clause);
            switches.push(switch);
        }
        Ok(*switches.last().expect("the relation has a fact"))
    }

    fn exclude(&mut self, call: &Atom, cube: &Cube, switch: Option<Literal>) {
        let literals = self.literals(call, cube);
        let clause: Vec<Literal> = literals.into_iter().chain(switch).map(|it| !it).collect();
        self.solver.add_clause(&clause);
    }

    fn literals(&mut self, atom: &Atom, cube: &Cube) -> Vec<Literal> {
        cube.literals().iter().map(|it| self.solver.literal(&atom.literal(it))).collect()
    }
}
