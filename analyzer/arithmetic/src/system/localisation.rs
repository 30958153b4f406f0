//! Leaves out the arguments that a goal does not seem to depend on, and takes back those that a spurious
//! derivation points at. This is Kurshan's localisation reduction, refined by counterexamples as in
//! Clarke, Grumberg, Jha, Lu and Veith (2000).
//!
//! Variables have the same *unit* if they are passed for each other, or meet in one constraint. Dropping
//! a unit drops every constraint on it, so what is left allows more, and each unit stands or falls alone.

use indexmap::{IndexMap, IndexSet};
use pleach_automata::{Budget, Exhausted, deep, graph::Graph};
use rustc_hash::FxHashSet;

use super::{Call, Relation, Rule, Step, System};
use crate::{Formula, Linear, Outcome, Solver, Variable};

/// Rewriting a constraint allocates a few times.
const STEPS_PER_CONSTRAINT: usize = 8;
/// A derivation that has more steps than this, once none is shared, is not looked into.
const MOST_STEPS: usize = 2_000;

type Unit = usize;

/// A system, and which of its units are kept.
pub struct Localisation {
    system: System,
    /// For each relation, the unit of each argument.
    arguments: Vec<Vec<Unit>>,
    /// For each rule, the unit of each variable.
    variables: Vec<Vec<Unit>>,
    dropped: FxHashSet<Unit>,
    /// For each rule of the latest projection, its position in the system.
    origins: Vec<usize>,
}

impl Localisation {
    /// At first no unit is kept.
    pub fn new(system: System, budget: &mut Budget) -> Result<Self, Exhausted> {
        let mut nodes = 0;
        let mut allot = |count: usize| {
            nodes += count;
            nodes - count..nodes
        };
        let arguments = Vec::from_iter(system.relations.iter().map(|it| allot(it.arity)));
        let variables = Vec::from_iter(system.rules.iter().map(|rule| allot(rule.variables)));
        let mut edges = Vec::new();
        for (rule, own) in system.rules.iter().zip(&variables) {
            let mut link =
                |first: usize, second: usize| edges.extend([(first, second), (second, first)]);
            for call in rule.body.iter().chain(&rule.head) {
                for (argument, variable) in arguments[call.relation].clone().zip(&call.args) {
                    link(argument, own.start + variable);
                }
            }
            for constraint in rule.constraint.constraints() {
                for pair in constraint.term().terms().windows(2) {
                    link(own.start + pair[0].0, own.start + pair[1].0);
                }
            }
        }
        budget.spend(nodes + edges.len())?;
        let mut units = vec![0; nodes];
        for component in Graph::from_edges(nodes, &edges).components(0..nodes).iter() {
            component.members().for_each(|member| units[member] = component.first());
        }
        let arguments = Vec::from_iter(arguments.into_iter().map(|range| units[range].to_vec()));
        Ok(Self {
            system,
            // A unit that is no argument costs little, and may make a rule impossible.
            dropped: arguments.iter().flatten().copied().collect(),
            arguments,
            variables: variables.into_iter().map(|range| units[range].to_vec()).collect(),
            origins: Vec::new(),
        })
    }

    /// The number of arguments of the widest relation, with all units.
    pub fn greatest_arity(&self) -> usize {
        self.arguments.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// Says whether some unit was dropped until now.
    pub fn keep_all(&mut self) -> bool {
        !std::mem::take(&mut self.dropped).is_empty()
    }

    /// The system of the kept units. Rules that have become the same are given once.
    pub fn project(&mut self, budget: &mut Budget) -> Result<System, Exhausted> {
        let mut rules = IndexMap::new();
        for (position, rule) in self.system.rules.iter().enumerate() {
            budget.spend(rule.constraint.constraints().count())?;
            let projected = self.project_rule(rule, &self.variables[position]);
            budget.spend(STEPS_PER_CONSTRAINT * projected.constraint.constraints().count())?;
            rules.entry(projected).or_insert(position);
        }
        let mut relations = Vec::new();
        for (position, relation) in self.system.relations.iter().enumerate() {
            let kept = self.kept_arguments(position);
            let classes = (0..kept.len()).filter(|&at| relation.classes.contains(&kept[at]));
            relations.push(Relation { arity: kept.len(), classes: classes.collect() });
        }
        self.origins = rules.values().copied().collect();
        Ok(System { relations, rules: rules.into_keys().collect() })
    }

    /// An interpretation of the latest projection, as one of the system.
    pub fn lift_interpretation(&self, interpretation: &[Formula]) -> Vec<Formula> {
        let mut lifted = Vec::new();
        for (relation, formula) in interpretation.iter().enumerate() {
            let kept = self.kept_arguments(relation);
            lifted.push(formula.substitute(&mut |position| Linear::variable(kept[position])));
        }
        lifted
    }

    /// The same for a derivation, which may then be spurious.
    pub fn lift_derivation(&self, steps: &mut [Step]) {
        for step in steps {
            step.rule = self.origins[step.rule];
        }
    }

    /// Keeps a few more units, enough to rule out a derivation by the system's rules. False if it holds
    /// with all of them.
    pub fn refine(&mut self, steps: &[Step], budget: &mut Budget) -> Result<bool, Exhausted> {
        if tree_size(steps) > MOST_STEPS {
            return Ok(self.keep_all());
        }
        let mut solver = Solver::default();
        // Each dropped unit gets a variable, before all others, that turns its constraints on.
        let mut switches = IndexSet::<Unit>::new();
        let mut variables = 0;
        let mut pending = vec![(steps.len() - 1, Vec::new())];
        while let Some((step, conclusion)) = pending.pop() {
            let Step { rule: position, premises } = &steps[step];
            let rule = &self.system.rules[*position];
            budget.spend(STEPS_PER_CONSTRAINT * rule.constraint.constraints().count())?;
            let first = self.dropped.len() + variables;
            let mut values = Vec::from_iter(first..first + rule.variables);
            variables += rule.variables;
            for (&arg, value) in rule.head.iter().flat_map(|head| &head.args).zip(conclusion) {
                values[arg] = value;
            }
            solver.assert(&map_literals(&rule.constraint, &mut |literal, variable| {
                let placed = literal.substitute(&mut |it| Linear::variable(values[it]));
                let unit = self.variables[*position][variable];
                if !self.dropped.contains(&unit) {
                    return placed;
                }
                is_on(switches.insert_full(unit).0).implies(placed)
            }));
            for (call, &premise) in rule.body.iter().zip(premises) {
                pending.push((premise, call.args.iter().map(|&arg| values[arg]).collect()));
            }
        }
        let literals = Vec::from_iter((0..switches.len()).map(|it| solver.literal(&is_on(it))));
        let Outcome::Unsatisfiable(mut core) = solver.check(&literals, budget)? else {
            return Ok(false);
        };
        for candidate in core.clone().into_iter().rev() {
            let fewer = Vec::from_iter(core.iter().copied().filter(|&it| it != candidate));
            if fewer.len() < core.len()
                && let Outcome::Unsatisfiable(smaller) = solver.check(&fewer, budget)?
            {
                core = smaller;
            }
        }
        for (unit, literal) in switches.iter().zip(&literals) {
            if core.contains(literal) {
                self.dropped.remove(unit);
            }
        }
        Ok(true)
    }

    fn kept_arguments(&self, relation: usize) -> Vec<usize> {
        let units = &self.arguments[relation];
        (0..units.len()).filter(|&position| !self.dropped.contains(&units[position])).collect()
    }

    fn project_rule(&self, rule: &Rule, units: &[Unit]) -> Rule {
        let is_kept = |variable: Variable| !self.dropped.contains(&units[variable]);
        let mut kept = IndexSet::<Variable>::new();
        let mut project_call = |call: &Call| {
            let args = call.args.iter().filter(|&&arg| is_kept(arg));
            Call {
                relation: call.relation,
                args: args.map(|&arg| kept.insert_full(arg).0).collect(),
            }
        };
        let body = rule.body.iter().map(&mut project_call).collect();
        let head = rule.head.as_ref().map(project_call);
        let constraint = map_literals(&rule.constraint, &mut |literal, variable| {
            if !is_kept(variable) {
                return Formula::TRUE;
            }
            literal.substitute(&mut |it| Linear::variable(kept.insert_full(it).0))
        });
        Rule { head, body, constraint, variables: kept.len() }
    }
}

/// The steps of a derivation, if none were shared.
fn tree_size(steps: &[Step]) -> usize {
    let mut sizes = Vec::<usize>::new();
    for step in steps {
        sizes.push(step.premises.iter().fold(1, |sum, &it| sizes[it].saturating_add(sum)));
    }
    sizes.pop().unwrap_or(0)
}

fn is_on(switch: Variable) -> Formula {
    Formula::at_most(&1.into(), &Linear::variable(switch))
}

/// Replaces each constraint or negated constraint, which is given with one of its variables.
fn map_literals(
    formula: &Formula,
    replace: &mut impl FnMut(&Formula, Variable) -> Formula,
) -> Formula {
    deep(|| match formula {
        Formula::And(parts) => Formula::all(parts.iter().map(|it| map_literals(it, replace))),
        Formula::Or(parts) => Formula::any(parts.iter().map(|it| map_literals(it, replace))),
        Formula::Not(inner) if !matches!(**inner, Formula::Atom(_)) => {
            map_literals(&!Formula::clone(inner), replace)
        }
        Formula::Atom(_) | Formula::Not(_) => match formula.variables().next() {
            Some(variable) => replace(formula, variable),
            None => formula.clone(),
        },
    })
}
