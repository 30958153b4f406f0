//! Calls that pass variables under the callee's own names for them, but in another order.
//!
//! See Rice and others, "Detecting argument selection defects" (2017). Many swaps are meant, as in a
//! symmetric relation, so the names must be words that do not look like a pair.

use pleach_automata::Pattern;
use pleach_prolog_source::remark::Remark;
use rustc_hash::FxHashMap;

use super::Linter;
use crate::program::{Action, Clause, Goal, PredicateId};

/// Shorter names say too little.
const SHORTEST_WORD: usize = 4;
/// Names with these parts come in pairs that are swapped on purpose.
const SIDES: [&str; 16] = [
    "left", "right", "from", "to", "old", "new", "true", "false", "min", "max", "sub", "super",
    "source", "target", "first", "second",
];

impl Linter<'_> {
    pub(super) fn swapped_arguments(&self) -> Vec<Remark> {
        let homes = Vec::from_iter((0..self.program.predicates.len()).map(|it| self.homes(it)));
        let mut remarks = Vec::new();
        for clause in &self.program.clauses {
            let mut calls = Vec::new();
            clause.body.visit(&mut |site, goal| {
                if let Goal::Step(_, Action::Call(callee, args)) = goal {
                    calls.push((site, *callee, args));
                }
            });
            for &(site, callee, args) in &calls {
                let home = |position: usize| *homes[callee].get(name(clause, &args[position])?)?;
                let Some(cycle) = (0..args.len()).find_map(|start| cycle(start, &home)) else {
                    continue;
                };
                let names = Vec::from_iter(cycle.iter().filter_map(|&it| name(clause, &args[it])));
                // A clause that has both orders means it.
                let has_both = calls.iter().any(|(_, other, in_order)| {
                    *other == callee
                        && cycle
                            .iter()
                            .all(|&it| home(it).is_some_and(|home| in_order[home] == args[it]))
                });
                if has_both || !are_unrelated(&names) {
                    continue;
                }
                let predicate = &self.program.predicates[callee];
                let moves = cycle.iter().zip(&names).map(|(&it, name)| {
                    format!("`{name}` as argument {}", home(it).unwrap_or(it) + 1)
                });
                let expected = Vec::from_iter(moves).join(", ");
                let message = format!(
                    "these arguments may be in the wrong order: `{}` has {expected}",
                    predicate.label()
                );
                let remark = Remark::new(Remark::SWAPPED, self.program.sites[site].place, message);
                let heads = predicate.clauses.iter().map(|&it| &self.program.clauses[it]);
                let naming = heads.max_by_key(|it| {
                    it.head
                        .iter()
                        .filter(|arg| name(it, arg).is_some_and(|it| names.contains(&it)))
                        .count()
                });
                let related = naming.map(|it| (it.head_place, "they are named here".to_owned()));
                remarks.push(Remark { related: Vec::from_iter(related), ..remark });
            }
        }
        remarks
    }

    /// For each name in a predicate's heads, its position, unless it has several.
    fn homes(&self, predicate: PredicateId) -> FxHashMap<&str, Option<usize>> {
        let mut homes = FxHashMap::default();
        for clause in
            self.program.predicates[predicate].clauses.iter().map(|&it| &self.program.clauses[it])
        {
            for (position, arg) in clause.head.iter().enumerate() {
                if let Some(name) = name(clause, arg) {
                    homes.entry(name).or_insert(Some(position)).take_if(|home| *home != position);
                }
            }
        }
        homes
    }
}

fn name<'c>(clause: &'c Clause, term: &Pattern) -> Option<&'c str> {
    let &Pattern::Variable(variable) = term else { return None };
    Some(clause.names[variable].trim_start_matches('_')).filter(|name| !name.is_empty())
}

/// The positions that lead back to the start, each to where its variable belongs.
fn cycle(start: usize, home: &dyn Fn(usize) -> Option<usize>) -> Option<Vec<usize>> {
    let mut cycle = vec![start];
    loop {
        let next = home(cycle[cycle.len() - 1])?;
        if cycle.contains(&next) {
            return (next == start && cycle.len() > 1).then_some(cycle);
        }
        cycle.push(next);
    }
}

/// Whether there are two words among them, and those are not like `Left` and `Right`, or `Set1` and `Set2`.
fn are_unrelated(names: &[&str]) -> bool {
    let words = Vec::from_iter(
        names.iter().filter(|it| it.len() >= SHORTEST_WORD).map(|it| it.to_lowercase()),
    );
    let is_side =
        |word: &String| SIDES.iter().any(|side| word.starts_with(side) || word.ends_with(side));
    let are_alike = |pair: &[String]| {
        let [first, second] = [pair[0].as_bytes(), pair[1].as_bytes()];
        let kept = SHORTEST_WORD - 1;
        first[..kept] == second[..kept]
            || first[first.len() - kept..] == second[second.len() - kept..]
    };
    words.len() > 1 && !words.iter().all(is_side) && !words.windows(2).any(are_alike)
}
