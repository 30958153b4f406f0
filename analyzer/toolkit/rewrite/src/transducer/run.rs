//! Runs a transducer on one term. Inputs and outputs share their subterms, since copying makes
//! them exponentially large as trees.

use indexmap::IndexSet;
use pleach_automata::{Budget, Exhausted, Node, Pattern, Symbol, Term, deep};

use super::Transducer;
use crate::{Bounded, matching::concatenations};

/// The outputs of a run are written out as trees only up to this many symbols in all.
const MOST_SYMBOLS: usize = 4_000_000;
/// A stored node costs memory more than time.
const NODE_STEPS: usize = 32;

/// A position in [`Terms`], or `None` for an output that is of no interest but may yet be dropped.
type Output = Option<usize>;

/// Each distinct term once.
#[derive(Default)]
struct Terms {
    nodes: IndexSet<(Symbol, Vec<usize>)>,
    /// As trees.
    sizes: Vec<usize>,
    /// Whether only the terms that are here already are of interest.
    is_closed: bool,
}

impl Transducer {
    /// Every output for a term.
    pub fn run(&self, term: &Term, budget: &mut Budget) -> Bounded<Vec<Pattern>> {
        let mut terms = Terms::default();
        let outputs = self.outputs(term, &mut terms, budget)?;
        let size = outputs.iter().map(|&output| terms.sizes[output]).fold(0, usize::saturating_add);
        if size > MOST_SYMBOLS {
            return Err(Exhausted::Size);
        }
        budget.spend(size)?;
        Ok(outputs.into_iter().map(|output| terms.tree(output)).collect())
    }

    pub(crate) fn relates(
        &self,
        input: &Pattern,
        output: &Pattern,
        budget: &mut Budget,
    ) -> Bounded<bool> {
        let mut terms = Terms::default();
        let (Some(input), Some(output)) = (input.to_term(), terms.add(output, &[], budget)?) else {
            return Ok(false);
        };
        terms.is_closed = true;
        Ok(self.outputs(&input, &mut terms, budget)?.contains(&output))
    }

    fn outputs(
        &self,
        term: &Term,
        terms: &mut Terms,
        budget: &mut Budget,
    ) -> Bounded<IndexSet<usize>> {
        // For each node of the term, the states that it reaches with their outputs.
        let mut reached: Vec<IndexSet<(usize, Output)>> = Vec::new();
        for node in term.nodes() {
            let Node::Apply(symbol, args) = node else { return Ok(IndexSet::new()) };
            budget.spend(self.transitions.len())?;
            let mut results = IndexSet::new();
            for transition in self.transitions.iter().filter(|it| it.symbol == *symbol) {
                let used = transition.output.variables();
                let mut choices = vec![Vec::new()];
                for (position, (&arg, &state)) in args.iter().zip(&transition.args).enumerate() {
                    budget.spend(reached[arg].len())?;
                    let fitting = reached[arg].iter().filter(|result| result.0 == state);
                    let mut outputs: Vec<_> = fitting.map(|result| vec![result.1]).collect();
                    if !used.contains(&position) {
                        outputs.truncate(1);
                    }
                    choices = concatenations(&choices, &outputs, budget)?;
                }
                for choice in choices {
                    results.insert((
                        transition.target,
                        terms.add(&transition.output, &choice, budget)?,
                    ));
                }
            }
            reached.push(results);
        }
        let at_root = reached.pop().unwrap_or_default().into_iter();
        Ok(at_root.filter(|(state, _)| self.finals.contains(state)).filter_map(|it| it.1).collect())
    }
}

impl Terms {
    fn add(
        &mut self,
        pattern: &Pattern,
        values: &[Output],
        budget: &mut Budget,
    ) -> Bounded<Output> {
        let (symbol, patterns) = match pattern {
            Pattern::Apply(symbol, patterns) => (*symbol, patterns),
            Pattern::Variable(variable) => return Ok(values.get(*variable).copied().flatten()),
            Pattern::Member(_) => return Ok(None),
        };
        budget.spend(NODE_STEPS + patterns.len())?;
        let mut args = Vec::new();
        for pattern in patterns {
            let Some(arg) = deep(|| self.add(pattern, values, budget))? else { return Ok(None) };
            args.push(arg);
        }
        if self.is_closed {
            return Ok(self.nodes.get_index_of(&(symbol, args)));
        }
        let size = args.iter().map(|&arg| self.sizes[arg]).fold(1, usize::saturating_add);
        let (position, is_new) = self.nodes.insert_full((symbol, args));
        if is_new {
            self.sizes.push(size);
        }
        Ok(Some(position))
    }

    fn tree(&self, position: usize) -> Pattern {
        let (symbol, args) = &self.nodes[position];
        Pattern::Apply(*symbol, args.iter().map(|&arg| deep(|| self.tree(arg))).collect())
    }
}
