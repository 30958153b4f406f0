//! Transducers that read the runs of an automaton within their domain.
//!
//! A sort is a state of that automaton, and a case one of its rules. Every state of a sort has an output for
//! every input of it, and the children of a case vary independently. The rest rests on these two facts.

use pleach_automata::{Automaton, Budget, Symbol};

use super::{Call, Piece, Right, TopDown, calls};
use crate::{Bounded, FxIndexMap, FxIndexSet};

/// The first sort is for the whole input. It has a state for each transducer, which gives its axiom.
pub(super) struct Sorted(pub(super) Vec<Vec<Case>>);

pub(super) struct Case {
    /// `None` in the first sort, whose one child is the input.
    pub(super) symbol: Option<Symbol>,
    pub(super) children: Vec<usize>,
    /// One for each state of the sort. A call names a state of the child's sort.
    pub(super) outputs: Vec<Vec<Piece>>,
}

impl Sorted {
    /// The automaton must be trimmed.
    pub(super) fn new(
        transducers: &[&TopDown],
        inputs: &Automaton,
        budget: &mut Budget,
    ) -> Bounded<Self> {
        let sort_of = |state: &pleach_automata::StateId| state.index() + 1;
        let case = |symbol, children| Case { symbol, children, outputs: Vec::new() };
        let mut sorts =
            vec![Vec::from_iter(inputs.finals().iter().map(|it| case(None, vec![sort_of(it)])))];
        for state in inputs.states() {
            let rules = inputs[state].rules.iter();
            sorts.push(
                rules
                    .map(|it| case(Some(it.symbol), it.args.iter().map(sort_of).collect()))
                    .collect(),
            );
        }
        // For a sort, a transducer and a state of that, the number within the sort.
        let mut numbers = FxIndexMap::from_iter((0..transducers.len()).map(|it| ((0, it, 0), it)));
        let mut counts = vec![0; sorts.len()];
        let mut next = 0;
        while let Some((&(sort, owner, state), _)) = numbers.get_index(next) {
            next += 1;
            let transducer = transducers[owner];
            for Case { symbol, children, outputs } in &mut sorts[sort] {
                let Right { output, .. } =
                    symbol.map_or(&transducer.axiom, |it| &transducer.rules[state][&it]);
                budget.spend(8 + 4 * output.len())?;
                let mut renamed = |Call { state, child }| {
                    let number =
                        numbers.entry((children[child], owner, state)).or_insert_with(|| {
                            counts[children[child]] += 1;
                            counts[children[child]] - 1
                        });
                    Piece::Call(Call { state: *number, child })
                };
                outputs.push(
                    output
                        .iter()
                        .map(|&it| if let Piece::Call(it) = it { renamed(it) } else { it })
                        .collect(),
                );
            }
        }
        Ok(Self(sorts))
    }

    pub(super) fn state_count(&self, sort: usize) -> usize {
        self.0[sort].first().map_or(0, |case| case.outputs.len())
    }

    /// Each with its sort.
    pub(super) fn cases(&self) -> impl Iterator<Item = (usize, &Case)> {
        self.0
            .iter()
            .enumerate()
            .flat_map(|(sort, cases)| cases.iter().map(move |case| (sort, case)))
    }

    /// Whether no output has two calls on one child.
    pub(super) fn is_linear(&self) -> bool {
        self.cases().flat_map(|(_, case)| &case.outputs).all(|output| {
            let mut children = FxIndexSet::default();
            calls(output).all(|call| children.insert(call.child))
        })
    }
}
