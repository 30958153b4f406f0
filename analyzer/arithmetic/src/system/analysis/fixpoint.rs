//! One abstract interpretation of a program, by symbolic abstraction, as in Reps, Sagiv and Yorsh,
//! "Symbolic implementation of the best transformer" (2004).
//!
//! The solver is asked for a fact that a rule gives and that its head's cases lack, and that fact is
//! joined to them. When no rule has such a fact, the cases are inductive, whatever the joins did.

use std::sync::Arc;

use crate::{Constraint, Formula, Linear, Outcome, Polyhedron, Solver, Valuation, shadow};
use indexmap::{IndexMap, IndexSet};
use pleach_automata::{Budget, Exhausted};

use super::{
    cases::{Cases, Domain, Key, Shape, Split},
    guesses::Guesses,
    program::{Atom, Program, spend_on},
    simplify::strengthened,
};

/// What tells cases apart, beside the values of a relation's classes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Partition {
    /// Nothing, and not even the classes.
    Whole,
    Classes,
    /// What the rules test.
    Guards,
    /// Any condition that the rules suggest.
    Conditions,
    /// The order between arguments.
    Order,
    /// The last rule, which sets a loop's start apart from its later rounds.
    Rules,
    Parity,
}

/// How one analysis goes about it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Settings {
    pub(super) domain: Domain,
    pub(super) partition: Partition,
    /// For one relation.
    pub(super) most_cases: usize,
    /// A component that takes more steps than this for each of its rules is left as it was known.
    pub(super) steps_per_rule: u64,
}

/// More splits than this nearly always give too many cases.
const MOST_SPLITS: usize = 6;

/// An analysis that is under way.
pub(super) struct Fixpoint {
    program: Arc<Program>,
    guesses: Arc<[Guesses]>,
    settings: Settings,
    /// Inductive at all times.
    pub(super) known: Vec<Formula>,
    /// Whether some component took too many steps.
    pub(super) is_cut_short: bool,
    /// The components that are left, from last to first.
    pending: Vec<Vec<usize>>,
    current: Option<Component>,
}

/// Relations that are defined through each other, and how far their analysis is.
struct Component {
    members: IndexMap<usize, Member>,
    /// The rules that may give something new.
    stale: IndexSet<usize>,
    /// The position of the member whose turn it is.
    turn: usize,
    stage: Stage,
    is_widened: bool,
    steps_left: u64,
}

struct Member {
    cases: Cases,
    /// What its uses in the component see of it.
    published: Formula,
    /// Each cycle has a member that is widened.
    is_loop_head: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Ascending,
    /// Each member is computed once more from what is known, to win back what widening lost.
    Descending,
}

impl Fixpoint {
    pub(super) fn new(
        program: Arc<Program>,
        guesses: Arc<[Guesses]>,
        settings: Settings,
        known: Vec<Formula>,
    ) -> Self {
        let mut pending = program.components();
        pending.reverse();
        Self { program, guesses, settings, known, is_cut_short: false, pending, current: None }
    }

    /// Strengthens what is known. It can be resumed after an error.
    pub(super) fn run(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        loop {
            let mut component = match self.current.take() {
                Some(component) => component,
                None => match self.pending.pop() {
                    Some(members) => self.component(&members),
                    None => return Ok(()),
                },
            };
            let start = budget.spent();
            let result = budget.within(component.steps_left, |it| self.solve(&mut component, it));
            if result.is_err() {
                component.steps_left = component.steps_left.saturating_sub(budget.spent() - start);
                if let Err(exhausted) = budget.poll() {
                    self.current = Some(component);
                    return Err(exhausted);
                }
                self.is_cut_short = true;
            }
        }
    }

    fn component(&self, relations: &[usize]) -> Component {
        let Settings { domain, most_cases, steps_per_rule, .. } = self.settings;
        let mut members = IndexMap::new();
        let mut stale = IndexSet::new();
        for (position, &relation) in relations.iter().enumerate() {
            let arity = self.program.relations[relation].arity;
            let mut callees = self.program.callees(relation);
            let is_loop_head = callees.any(|callee| relations[position..].contains(&callee));
            let bounds = match domain {
                Domain::Bounds => self.guesses[relation].bounds(arity),
                Domain::Polyhedra if is_loop_head => self.guesses[relation].bounds(arity),
                _ => Vec::new(),
            };
            let splits = self.splits(relation, is_loop_head);
            let cases = Cases::new(arity, domain, splits, most_cases, bounds);
            members.insert(relation, Member { cases, published: Formula::FALSE, is_loop_head });
            stale.extend(&self.program.definitions[relation]);
        }
        let steps_left = steps_per_rule.saturating_mul(1 + stale.len() as u64);
        Component {
            members,
            stale,
            turn: 0,
            stage: Stage::Ascending,
            is_widened: false,
            steps_left,
        }
    }

    fn splits(&self, relation: usize, is_loop_head: bool) -> Vec<Split> {
        let guesses = &self.guesses[relation];
        let arity = self.program.relations[relation].arity;
        let classes = &self.program.relations[relation].classes;
        let mut guards: Vec<Constraint> = match self.settings.partition {
            Partition::Whole => return Vec::new(),
            Partition::Classes | Partition::Rules => Vec::new(),
            Partition::Guards => guesses.guards.iter().cloned().collect(),
            Partition::Conditions => guesses.conditions.iter().cloned().collect(),
            Partition::Order => guesses.differences.iter().cloned().map(Constraint::Zero).collect(),
            Partition::Parity => {
                (0..arity).map(|it| Constraint::Multiple(Linear::variable(it), 2.into())).collect()
            }
        };
        guards.retain(|guard| guard.term().variables().all(|it| !classes.contains(&it)));
        let mut splits = Vec::from_iter(classes.iter().copied().map(Split::Value));
        // Between loop heads, the branches are kept apart.
        if !is_loop_head || self.settings.partition == Partition::Rules {
            splits.push(Split::Rule);
        }
        splits.extend(guards.into_iter().take(MOST_SPLITS).map(Split::Guard));
        splits
    }

    fn solve(&mut self, component: &mut Component, budget: &mut Budget) -> Result<(), Exhausted> {
        if component.stage == Stage::Ascending {
            self.ascend(component, budget)?;
            let mut results = Vec::new();
            for (&relation, member) in &component.members {
                results.push(strengthened(&self.known[relation], &member.published, budget)?);
            }
            for ((&relation, member), result) in component.members.iter_mut().zip(results) {
                self.known[relation] = result;
                member.published = Formula::TRUE;
                member.cases.clear();
            }
            component.stage = Stage::Descending;
            component.turn = 0;
        }
        while component.is_widened && component.turn < component.members.len() {
            let (&relation, _) = component.members.get_index(component.turn).expect("it is there");
            for &rule in &self.program.definitions[relation] {
                self.apply(rule, component, budget)?;
            }
            let image = component.members[&relation].cases.formula();
            self.known[relation] = strengthened(&self.known[relation], &image, budget)?;
            component.turn += 1;
        }
        Ok(())
    }

    fn ascend(&self, component: &mut Component, budget: &mut Budget) -> Result<(), Exhausted> {
        while !component.stale.is_empty() {
            budget.spend(1)?;
            let (&relation, _) = component.members.get_index(component.turn).expect("it is there");
            let mut rules = self.program.definitions[relation].clone();
            rules.retain(|rule| component.stale.contains(rule));
            for &rule in &rules {
                self.apply(rule, component, budget)?;
            }
            if !rules.is_empty() {
                let member = &mut component.members[&relation];
                if member.is_loop_head {
                    component.is_widened |= member.cases.widen(budget)?;
                }
                component.stale.retain(|rule| !rules.contains(rule));
                self.publish(relation, component);
            }
            component.turn = (component.turn + 1) % component.members.len();
        }
        Ok(())
    }

    fn publish(&self, relation: usize, component: &mut Component) {
        let formula = component.members[&relation].cases.formula();
        if formula == component.members[&relation].published {
            return;
        }
        component.members[&relation].published = formula;
        for &rule in &self.program.uses[relation] {
            let head = self.program.transfers[rule].head.as_ref();
            if head.is_some_and(|head| component.members.contains_key(&head.relation)) {
                component.stale.insert(rule);
            }
        }
    }

    /// Makes the cases of the rule's head include all that the rule gives.
    fn apply(
        &self,
        rule: usize,
        component: &mut Component,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let transfer = &self.program.transfers[rule];
        let head = transfer.head.as_ref().expect("a definition has a head");
        let mut parts = Vec::new();
        for atom in &transfer.body {
            if let Some(member) = component.members.get(&atom.relation) {
                if member.published.is_false() {
                    return Ok(());
                }
                parts.push(atom.instantiate(&member.published));
            }
            parts.push(atom.instantiate(&self.known[atom.relation]));
        }
        parts.extend([transfer.constraint.clone(), transfer.context.clone()]);
        let premise = Formula::all(parts);
        let cases = &mut component.members[&head.relation].cases;
        let mut excluded = head.instantiate(&cases.formula());
        let mut solver = Solver::default();
        spend_on(&premise, budget)?;
        solver.assert(&premise);
        while !excluded.is_true() {
            spend_on(&excluded, budget)?;
            solver.assert(&!excluded);
            let Outcome::Satisfiable(valuation) = solver.check(&[], budget)? else { break };
            let point = head.point(&valuation);
            let key = cases.key(&point, rule);
            let shape = match self.settings.domain {
                Domain::Polyhedra => {
                    Shape::Convex(image(&premise, &valuation, head, &key, budget)?)
                }
                _ => Shape::Points(vec![point]),
            };
            excluded = head.instantiate(cases.add(key, shape, budget)?);
        }
        Ok(())
    }
}

/// The facts of one case that the premise gives, by the same alternatives as the valuation takes.
fn image(
    premise: &Formula,
    valuation: &Valuation,
    head: &Atom,
    key: &Key,
    budget: &mut Budget,
) -> Result<Polyhedron, Exhausted> {
    // The rule's variables are numbered after the head's positions.
    let arity = head.args.len();
    let shift = &mut |variable| Linear::variable(arity + variable);
    let mut constraints: Vec<Constraint> = key.conditions().cloned().collect();
    constraints.extend(premise.implicant(valuation).iter().map(|it| it.substitute(shift)));
    for (position, arg) in head.args.iter().enumerate() {
        constraints.push(Constraint::Zero(&arg.substitute(shift) - &Linear::variable(position)));
    }
    constraints.retain(|constraint| !matches!(constraint, Constraint::Multiple(..)));
    budget.spend(10 * constraints.len())?;
    let projected = shadow(&constraints, &|variable| variable < arity, budget)?;
    Polyhedron::new(arity, &projected, budget)
}
