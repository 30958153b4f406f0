//! Cuts a clause into jobs for the network: atoms to match, and what each match yields.
//!
//! Parts of a body that share no variable are matched apart, so that their matches are never
//! multiplied. Each nested term of a head has one node for all matches. That is exact in H1, and
//! is the over-approximation outside it.

use std::{cmp::Reverse, collections::BinaryHeap};

use pleach_automata::{Exhausted, Pattern, StateId, Store, Symbol, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Atom, HornClause, Precision};
use crate::saturation::Network;

/// Each job has a set for every variable of its clause, and copying this many costs a step.
pub(super) const VARIABLES_PER_STEP: usize = 8;

pub(super) struct Job {
    pub(super) atoms: Vec<Atom>,
    /// The set that each variable starts with. All must be inhabited for the job to begin.
    pub(super) initial: Vec<StateId>,
    pub(super) outputs: Vec<(Output, StateId)>,
    /// For each variable, the number of atoms after which nothing reads it.
    pub(super) lifetimes: Vec<usize>,
}

pub(super) enum Output {
    /// The set of this variable.
    Copy(usize),
    /// Only that there was a match.
    Mark,
    /// The arguments are variables and sets.
    Rule(Symbol, Vec<Pattern>),
}

impl Job {
    fn new(atoms: Vec<Atom>, initial: Vec<StateId>, outputs: Vec<(Output, StateId)>) -> Self {
        let mut lifetimes = vec![0; initial.len()];
        for (position, atom) in atoms.iter().enumerate() {
            atom.variables().into_iter().for_each(|variable| lifetimes[variable] = position + 1);
        }
        let read = outputs.iter().flat_map(|(output, _)| match output {
            Output::Copy(variable) => vec![*variable],
            Output::Mark => Vec::new(),
            Output::Rule(_, args) => args.iter().flat_map(Pattern::variables).collect(),
        });
        read.for_each(|variable| lifetimes[variable] = usize::MAX);
        Self { atoms, initial, outputs, lifetimes }
    }
}

/// `target` is the node of the head's relation, or the one that says that a goal is derived.
pub(super) fn jobs(
    network: &mut Network<Store>,
    clause: &HornClause,
    target: StateId,
    precision: Precision,
) -> Result<Vec<Job>, Exhausted> {
    let (count, components) = (clause.variable_count(), clause.components());
    let mut groups: indexmap::IndexMap<Result<usize, usize>, Vec<Atom>> = Default::default();
    for (position, atom) in clause.body.iter().enumerate() {
        let component = atom
            .variables()
            .first()
            .filter(|_| precision == Precision::Exact)
            .map(|&variable| components[variable]);
        groups.entry(component.ok_or(position)).or_default().push(atom.clone());
    }
    let in_head: FxHashSet<usize> = clause.head.iter().flat_map(Atom::variables).collect();
    let mut atoms_with = vec![0; count];
    for atom in &clause.body {
        for variable in FxHashSet::from_iter(atom.variables()) {
            atoms_with[variable] += 1;
        }
    }
    let (mut jobs, mut joined, mut initial) = (Vec::new(), Vec::new(), vec![Store::ANY; count]);
    for atoms in groups.into_values() {
        let mut wanted: Vec<usize> = atoms.iter().flat_map(Atom::variables).collect();
        wanted.sort_unstable();
        wanted.dedup();
        wanted.retain(|variable| {
            let is_shared = atoms_with[*variable] > 1;
            in_head.contains(variable) || precision != Precision::Exact && is_shared
        });
        network.spend(count / VARIABLES_PER_STEP)?;
        if precision == Precision::Exact && wanted.len() > 1 {
            joined.extend(connected_order(atoms));
            continue;
        }
        let mut outputs = Vec::new();
        for variable in wanted {
            let node = network.node();
            initial[variable] = network.meet(initial[variable], node)?;
            outputs.push((Output::Copy(variable), node));
        }
        if outputs.is_empty() {
            initial.push(network.node());
            outputs.push((Output::Mark, initial[initial.len() - 1]));
        }
        jobs.push(Job::new(connected_order(atoms), vec![Store::ANY; count], outputs));
    }
    let mut outputs = Vec::new();
    let last = match &clause.head {
        Some(head) => Output::Rule(
            head.relation,
            head.args.iter().map(|arg| flattened(network, arg, &mut outputs)).collect(),
        ),
        None => Output::Mark,
    };
    outputs.push((last, target));
    jobs.push(Job::new(joined, initial, outputs));
    Ok(jobs)
}

/// A variable or a set that stands for a term of a head.
fn flattened(
    network: &mut Network<Store>,
    term: &Pattern,
    outputs: &mut Vec<(Output, StateId)>,
) -> Pattern {
    let Pattern::Apply(symbol, args) = term else { return term.clone() };
    let args: Vec<_> = args.iter().map(|arg| deep(|| flattened(network, arg, outputs))).collect();
    let finished = |arg: &Pattern| {
        if let Pattern::Member(set) = *arg { set.as_draft().is_none().then_some(set) } else { None }
    };
    if let Some(sets) = args.iter().map(finished).collect::<Option<Vec<_>>>() {
        return Pattern::Member(network.store().construct(*symbol, &sets));
    }
    let node = network.node();
    outputs.push((Output::Rule(*symbol, args), node));
    Pattern::Member(node)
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
                connected.extend(users.remove(&variable).into_iter().flatten().map(Reverse));
            }
            ordered.push(atom);
        }
    }
    ordered
}
