//! The processes that can reach a match of a pattern, after Lugiez and Schnoebelen ("The regular viewpoint on
//! PA-processes", 1998), with control states.

use pleach_automata::{Automaton, Budget, Builder, StateId};

use super::{
    forward::Facts,
    fragments::{Fragments, Joins},
    rules::Rules,
    summaries::{Configuration, Summaries},
    terms::{Process, Terms},
};
use crate::{Bounded, FxIndexMap};

/// What a state says of a process.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Property {
    Matches(usize),
    /// After one control state, it can leave just the other.
    Pops(Process, Process),
    /// After a control state, it can reach a match.
    Reaches(Process, usize),
}

struct States {
    builder: Builder,
    of: FxIndexMap<Property, StateId>,
}

impl States {
    fn state(&mut self, property: Property) -> StateId {
        *self.of.entry(property).or_insert_with(|| self.builder.state())
    }
}

pub(super) fn automaton(
    rules: &Rules,
    pattern: Process,
    terms: &mut Terms,
    budget: &mut Budget,
) -> Bounded<Automaton> {
    use Property::{Matches, Pops, Reaches};
    const ROOT: Process = Process::ZERO;

    let controls = Vec::from_iter([ROOT].into_iter().chain(rules.prefixes.iter().copied()));
    let mut leaves = terms.all_names();
    leaves.push((Process::ZERO, terms.zero));
    budget.spend(8 * controls.len() * leaves.len())?;
    let origins = controls
        .iter()
        .flat_map(|&control| leaves.iter().map(move |it| Configuration { control, stack: it.0 }));
    let summaries = Summaries::new(rules, origins, terms, budget)?;
    let mut fragments = Fragments::new(pattern, terms, budget)?;
    let facts = Facts::new(&summaries, &mut fragments, terms, budget)?;
    let nothing = Matches(fragments.all.get_index_of(&Process::ZERO).expect("0 is a fragment"));
    let [cuts, partitions] = [&fragments.in_sequence, &fragments.in_parallel].map(by_whole);

    let mut states = States { builder: Builder::over(&terms.alphabet), of: FxIndexMap::default() };
    let goal = states.state(Reaches(ROOT, 0));
    states.builder.accept(goal);
    let mut next = 0;
    while let Some((&property, &state)) = states.of.get_index(next) {
        next += 1;
        for &(leaf, symbol) in &leaves {
            let holds = match property {
                Matches(fragment) => fragments.matched(leaf, terms, budget)?.contains(&fragment),
                Pops(control, left) => {
                    let origin = &summaries.origins[&Configuration { control, stack: leaf }];
                    origin.exits.iter().any(|&it| summaries.item(it).1.control == left)
                }
                Reaches(control, fragment) => facts.find(control, leaf, fragment).is_some(),
            };
            if holds {
                states.builder.transition(symbol, [], state);
            }
        }
        let mut sequences = Vec::new();
        let mut parallels = Vec::new();
        match property {
            Matches(fragment) => {
                sequences.extend(cuts[fragment].iter().map(|it| it.map(Matches)));
                parallels.extend(partitions[fragment].iter().map(|it| it.map(Matches)));
            }
            Pops(from, to) => {
                sequences.extend(controls.iter().map(|&it| [Pops(from, it), Pops(it, to)]))
            }
            Reaches(control, fragment) => {
                sequences
                    .extend(controls.iter().map(|&it| [Pops(control, it), Reaches(it, fragment)]));
                for &[left, right] in &cuts[fragment] {
                    sequences.push([Reaches(control, left), Matches(right)]);
                    if fragments.matched(control, terms, budget)?.contains(&left) {
                        let unchanged = states.state(Matches(right));
                        states.builder.epsilon(unchanged, state);
                    }
                }
                let splits = partitions[fragment].iter().filter(|_| control == ROOT);
                parallels.extend(splits.map(|it| it.map(|part| Reaches(ROOT, part))));
            }
        }
        if let Pops(control, _) | Reaches(control, _) = property {
            // Threads that come after a name cannot run yet.
            let gone = if control == ROOT { Pops(ROOT, ROOT) } else { nothing };
            parallels.extend([[gone, property], [property, gone]]);
        }
        budget.spend(leaves.len() + 8 * (sequences.len() + parallels.len()))?;
        for (symbol, pairs) in [(terms.seq, sequences), (terms.par, parallels)] {
            for operands in pairs {
                let operands = operands.map(|it| states.state(it));
                states.builder.transition(symbol, operands, state);
            }
        }
    }
    Ok(states.builder.build(budget)?.trim())
}

/// For each fragment, the operands that make it.
fn by_whole(joins: &Joins) -> Vec<Vec<[usize; 2]>> {
    let mut splits = vec![Vec::new(); joins.len()];
    for (left, joins) in joins.iter().enumerate() {
        joins.iter().for_each(|&(right, whole)| splits[whole].push([left, right]));
    }
    splits
}
