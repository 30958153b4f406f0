//! Cuts a clause into jobs for the network: atoms to match, and what each match yields.
//!
//! Parts of a body that share no variable are matched apart, so that their matches are never
//! multiplied. Each nested term of a head has one node for all matches. That is exact in H1, and
//! is the over-approximation outside it.

use std::{cmp::Reverse, collections::BinaryHeap};

use indexmap::IndexMap;
use pleach_automata::{Exhausted, Pattern, Store, Symbol, deep};
use rustc_hash::FxHashMap;

use super::{Atom, HornClause, Precision};
use crate::network::{Network, NodeId, Set};

/// Each job has a set for every variable of its clause, and copying this many costs a step.
pub(super) const VARIABLES_PER_STEP: usize = 8;

pub(super) struct Job {
    pub(super) atoms: Vec<Atom>,
    /// The set that each variable starts with. All must be inhabited for the job to begin.
    pub(super) initial: Vec<Set>,
    pub(super) outputs: Vec<(Output, NodeId)>,
    /// For each variable, the number of atoms after which nothing reads it.
    pub(super) lifetimes: Vec<usize>,
}

/// What a node gets from each match of a job.
pub(super) enum Output {
    /// The set of this variable.
    Copy(usize),
    /// Only that there was a match.
    Mark,
    Rule(Symbol, Vec<Argument>),
}

/// What stands for a term of a head.
#[derive(Clone, Copy)]
pub(super) enum Argument {
    Variable(usize),
    Set(Set),
}

/// `target` is the node of the head's relation, or the one that says that a goal is derived.
pub(super) fn jobs<K: Copy>(
    network: &mut Network<Store, K>,
    clause: &HornClause,
    target: NodeId,
    precision: Precision,
) -> Result<Vec<Job>, Exhausted> {
    let count = clause.variable_count();
    let is_needed = needed_variables(clause, precision);
    let mut jobs = Vec::new();
    // The atoms and the initial sets of the last job, which yields the head.
    let mut joined = Vec::new();
    let mut initial = vec![Set::ANY; count];
    for atoms in independent_groups(clause, precision) {
        let mut needed: Vec<usize> = atoms.iter().flat_map(Atom::variables).collect();
        needed.sort_unstable();
        needed.dedup();
        needed.retain(|&variable| is_needed[variable]);
        network.spend(count / VARIABLES_PER_STEP)?;
        // A node for each variable would forget which of their values go together.
        if precision == Precision::Exact && needed.len() > 1 {
            joined.extend(connected_order(atoms));
            continue;
        }
        let mut outputs = Vec::new();
        for variable in needed {
            let node = network.node();
            initial[variable] = network.meet(initial[variable], node.into())?;
            outputs.push((Output::Copy(variable), node));
        }
        if outputs.is_empty() {
            let has_match = network.node();
            initial.push(has_match.into());
            outputs.push((Output::Mark, has_match));
        }
        jobs.push(Job::new(connected_order(atoms), vec![Set::ANY; count], outputs));
    }
    let mut outputs = Vec::new();
    let conclusion = match &clause.head {
        Some(head) => Output::Rule(head.relation, flatten_all(network, &head.args, &mut outputs)),
        None => Output::Mark,
    };
    outputs.push((conclusion, target));
    jobs.push(Job::new(joined, initial, outputs));
    Ok(jobs)
}

impl Job {
    fn new(atoms: Vec<Atom>, initial: Vec<Set>, outputs: Vec<(Output, NodeId)>) -> Self {
        let mut lifetimes = vec![0; initial.len()];
        for (position, atom) in atoms.iter().enumerate() {
            for variable in atom.variables() {
                lifetimes[variable] = position + 1;
            }
        }
        for (output, _) in &outputs {
            match output {
                Output::Copy(variable) => lifetimes[*variable] = usize::MAX,
                Output::Mark => {}
                Output::Rule(_, args) => {
                    for arg in args {
                        if let Argument::Variable(variable) = *arg {
                            lifetimes[variable] = usize::MAX;
                        }
                    }
                }
            }
        }
        Self { atoms, initial, outputs, lifetimes }
    }
}

/// The parts of the body that are matched apart: its connected components, or below
/// [`Precision::Exact`] its single atoms.
fn independent_groups(clause: &HornClause, precision: Precision) -> Vec<Vec<Atom>> {
    #[derive(PartialEq, Eq, Hash)]
    enum Group {
        Component(usize),
        Alone(usize),
    }

    let components = clause.components();
    let mut groups = IndexMap::<Group, Vec<Atom>>::new();
    for (position, atom) in clause.body.iter().enumerate() {
        let group = match atom.variables().first() {
            Some(&first) if precision == Precision::Exact => Group::Component(components[first]),
            _ => Group::Alone(position),
        };
        groups.entry(group).or_default().push(atom.clone());
    }
    groups.into_values().collect()
}

/// For each variable, whether anything outside one group reads it: the head, or another group.
fn needed_variables(clause: &HornClause, precision: Precision) -> Vec<bool> {
    let mut is_needed = vec![false; clause.variable_count()];
    for variable in clause.head.iter().flat_map(Atom::variables) {
        is_needed[variable] = true;
    }
    if precision != Precision::Exact {
        let mut first_atom = vec![None; is_needed.len()];
        for (position, atom) in clause.body.iter().enumerate() {
            for variable in atom.variables() {
                if *first_atom[variable].get_or_insert(position) != position {
                    is_needed[variable] = true;
                }
            }
        }
    }
    is_needed
}

fn flatten_all<K: Copy>(
    network: &mut Network<Store, K>,
    terms: &[Pattern],
    outputs: &mut Vec<(Output, NodeId)>,
) -> Vec<Argument> {
    let mut args = Vec::with_capacity(terms.len());
    for term in terms {
        args.push(deep(|| flatten(network, term, outputs)));
    }
    args
}

/// A ground term becomes a finished state. Any other gets a node, and an output that fills it.
fn flatten<K: Copy>(
    network: &mut Network<Store, K>,
    term: &Pattern,
    outputs: &mut Vec<(Output, NodeId)>,
) -> Argument {
    let (symbol, terms) = match term {
        Pattern::Variable(variable) => return Argument::Variable(*variable),
        Pattern::Member(state) => return Argument::Set(Set::finished(*state)),
        Pattern::Apply(symbol, terms) => (*symbol, terms),
    };
    let args = flatten_all(network, terms, outputs);
    let finished = |arg: &Argument| match arg {
        Argument::Variable(_) => None,
        Argument::Set(set) => set.as_finished(),
    };
    if let Some(states) = args.iter().map(finished).collect::<Option<Vec<_>>>() {
        return Argument::Set(Set::finished(network.store().construct(symbol, &states)));
    }
    let node = network.node();
    outputs.push((Output::Rule(symbol, args), node));
    Argument::Set(node.into())
}

/// Each atom shares a variable with an earlier one if it can. Otherwise the order is kept.
pub(super) fn connected_order(atoms: Vec<Atom>) -> Vec<Atom> {
    let mut users = FxHashMap::<usize, Vec<usize>>::default();
    for (position, atom) in atoms.iter().enumerate() {
        for variable in atom.variables() {
            users.entry(variable).or_default().push(position);
        }
    }
    let mut unplaced: Vec<Option<Atom>> = atoms.into_iter().map(Some).collect();
    let mut ordered = Vec::new();
    for start in 0..unplaced.len() {
        let mut connected = BinaryHeap::from([Reverse(start)]);
        while let Some(Reverse(position)) = connected.pop() {
            let Some(atom) = unplaced[position].take() else { continue };
            for variable in atom.variables() {
                for user in users.remove(&variable).unwrap_or_default() {
                    connected.push(Reverse(user));
                }
            }
            ordered.push(atom);
        }
    }
    ordered
}
