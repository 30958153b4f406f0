//! Conditions on the arguments of each relation that the rules suggest: bounds that may hold, and
//! guards that may tell cases apart.

use crate::{Constraint, Equations, Integer, Linear};
use indexmap::IndexSet;
use pleach_automata::{Budget, Exhausted, graph::Graph};

use super::program::{Atom, Program, Transfer};

/// A relation gets no more conditions of any one kind.
const MOST_GUESSES: usize = 48;
/// A condition is carried through so many rules, from one relation to the next.
const CARRYING_ROUNDS: usize = 2;
/// Rewriting a term modulo equations makes a few terms.
const STEPS_PER_TERM: usize = 15;

/// What is worth trying for one relation.
#[derive(Clone, Debug, Default)]
pub(super) struct Guesses {
    /// What rules test of it, with those that call it from within its own recursion first.
    pub(super) guards: IndexSet<Constraint>,
    /// Conditions of any rule that has it, also carried over from other relations.
    pub(super) conditions: IndexSet<Constraint>,
    /// Differences of two arguments whose values meet somewhere in the rules.
    pub(super) differences: Vec<Linear>,
}

impl Guesses {
    /// Terms that may well never be negative.
    pub(super) fn bounds(&self, arity: usize) -> Vec<Linear> {
        let one = Linear::from(1);
        let mut bounds = IndexSet::new();
        let mut add = |term: &Linear| {
            let opposite = -term;
            bounds.extend([term - &one, &opposite - &one, term.clone(), opposite]);
        };
        for position in 0..arity {
            add(&Linear::variable(position));
        }
        self.differences.iter().for_each(&mut add);
        for condition in &self.conditions {
            match condition {
                Constraint::Zero(term) => add(term),
                // A loop that runs while a term is not negative often leaves it at −1.
                Constraint::NonNegative(term) => {
                    [term.clone(), term + &one].iter().for_each(&mut add)
                }
                Constraint::Multiple(..) => {}
            }
        }
        bounds.into_iter().collect()
    }
}

/// The guesses for each relation.
pub(super) fn guesses(program: &Program, budget: &mut Budget) -> Result<Vec<Guesses>, Exhausted> {
    let mut guesses = vec![Guesses::default(); program.relations.len()];
    let mut transfers: Vec<&Transfer> = program.transfers.iter().collect();
    transfers.sort_by_key(|transfer| !is_loop(transfer));
    let mut views = Vec::new();
    for transfer in &transfers {
        budget.spend(transfer.atoms().map(|atom| STEPS_PER_TERM * atom.args.len()).sum())?;
        views.push(Vec::from_iter(transfer.atoms().map(View::new)));
    }
    for (transfer, views) in transfers.iter().zip(&views) {
        let constraints: IndexSet<&Constraint> = transfer.constraint.constraints().collect();
        for (position, view) in views.iter().enumerate() {
            budget.spend(STEPS_PER_TERM * constraints.len())?;
            let own = &mut guesses[view.atom.relation];
            for condition in constraints.iter().filter_map(|it| view.express(it)).chain(view.ties())
            {
                if position < transfer.body.len() {
                    add(&mut own.guards, condition.clone());
                }
                add(&mut own.conditions, condition);
            }
        }
    }
    for _ in 0..CARRYING_ROUNDS {
        for views in views.iter().rev() {
            carry(views, &mut guesses, budget)?;
        }
    }
    for (own, differences) in guesses.iter_mut().zip(differences(program)) {
        budget.spend(STEPS_PER_TERM * differences.len())?;
        own.differences = differences;
    }
    Ok(guesses)
}

fn is_loop(transfer: &Transfer) -> bool {
    let Some(head) = &transfer.head else { return false };
    transfer.body.iter().any(|atom| atom.relation == head.relation)
}

fn add(conditions: &mut IndexSet<Constraint>, condition: Constraint) {
    if conditions.len() < MOST_GUESSES {
        conditions.insert(condition);
    }
}

/// Takes the conditions of each atom of a rule over to its atoms of other relations.
fn carry(views: &[View], guesses: &mut [Guesses], budget: &mut Budget) -> Result<(), Exhausted> {
    for from in views {
        let conditions = guesses[from.atom.relation].conditions.iter();
        let conditions = Vec::from_iter(
            conditions.map(|it| it.substitute(&mut |at| from.atom.args[at].clone())),
        );
        for to in views.iter().filter(|to| to.atom.relation != from.atom.relation) {
            budget.spend(STEPS_PER_TERM * conditions.len())?;
            for condition in conditions.iter().filter_map(|it| to.express(it)) {
                add(&mut guesses[to.atom.relation].conditions, condition);
            }
        }
    }
    Ok(())
}

/// The variables of a rule as seen from the arguments of one atom.
struct View<'a> {
    atom: &'a Atom,
    /// Between the positions and the rule's variables. Those are numbered after the positions, so
    /// that it is they that are solved for.
    equations: Equations,
}

impl<'a> View<'a> {
    fn new(atom: &'a Atom) -> Self {
        let mut view = Self { atom, equations: Equations::default() };
        for (position, arg) in atom.args.iter().enumerate() {
            view.equations.insert(&(&view.shift(arg) - &Linear::variable(position)));
        }
        view
    }

    fn shift(&self, term: &Linear) -> Linear {
        term.substitute(&mut |variable| Linear::variable(self.atom.args.len() + variable))
    }

    fn is_on_positions(&self, term: &Linear) -> bool {
        term.variables().all(|variable| variable < self.atom.args.len())
    }

    /// The constraint as one on the positions, if the arguments determine its term.
    fn express(&self, constraint: &Constraint) -> Option<Constraint> {
        let term = self.equations.reduce(&self.shift(constraint.term()));
        if !self.is_on_positions(&term) {
            return None;
        }
        // An inequality and its negation are the same guess.
        match constraint.with_term(term).normalised().ok()? {
            Constraint::NonNegative(term) if term.terms()[0].1.is_negative() => {
                Some(Constraint::NonNegative(&Linear::from(-Integer::ONE) - &term))
            }
            condition => Some(condition),
        }
    }

    /// The equations that the form of the arguments puts between them.
    fn ties(&self) -> impl Iterator<Item = Constraint> {
        let rows = self.equations.rows().iter().filter(|row| self.is_on_positions(row));
        rows.filter_map(|row| Constraint::Zero(row.clone()).normalised().ok())
    }
}

/// For each relation, the differences of arguments that have the same unit. Values have the same
/// unit if they are passed for each other, added or compared, so a length and an element seldom do.
fn differences(program: &Program) -> Vec<Vec<Linear>> {
    let mut starts = Vec::new();
    let mut nodes = 0;
    for relation in &program.relations {
        starts.push(nodes);
        nodes += relation.arity;
    }
    let mut edges = Vec::new();
    for transfer in &program.transfers {
        let mut link = |node: usize, term: &Linear| {
            for variable in term.variables() {
                edges.extend([(node, nodes + variable), (nodes + variable, node)]);
            }
        };
        for atom in transfer.atoms() {
            for (position, arg) in atom.args.iter().enumerate() {
                link(starts[atom.relation] + position, arg);
            }
        }
        for term in transfer.constraint.constraints().map(Constraint::term) {
            if let Some(first) = term.variables().next() {
                link(nodes + first, term);
            }
        }
        nodes += transfer.variables;
    }
    let mut units = vec![0; nodes];
    for component in Graph::from_edges(nodes, &edges).components(0..nodes).iter() {
        for member in component.members() {
            units[member] = component.first();
        }
    }
    let mut differences = Vec::new();
    for (relation, start) in program.relations.iter().zip(starts) {
        let numbers = (0..relation.arity).filter(|it| !relation.classes.contains(it));
        let pairs = numbers.clone().flat_map(|high| numbers.clone().map(move |low| (low, high)));
        let alike =
            pairs.filter(|&(low, high)| low < high && units[start + low] == units[start + high]);
        let terms = alike.map(|(low, high)| &Linear::variable(low) - &Linear::variable(high));
        differences.push(terms.take(MOST_GUESSES).collect());
    }
    differences
}
