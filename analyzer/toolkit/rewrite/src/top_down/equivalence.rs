//! Whether two transducers have the same domain, and the same output for each input.

use pleach_automata::{Automaton, Budget};

use super::{
    TopDown,
    earliest::Earliest,
    forest::Forest,
    induction,
    run::MOST_PIECES,
    samples::{Arithmetic, Samples},
    sorted::Sorted,
    write::tree_text,
};
use crate::Bounded;

/// Of the outputs that differ, so much is shown.
const SHOWN_PIECES: usize = 2_000;
/// A first try of a method that may take long, before the others get their turn.
const FIRST_STEPS: u64 = 20_000_000;

#[derive(Debug)]
pub enum Equivalence {
    Yes,
    No(Difference),
}

#[derive(Debug)]
pub struct Difference {
    pub input: String,
    /// `None` outside the domain.
    pub outputs: [Option<String>; 2],
}

impl TopDown {
    /// Both must write trees or both strings, and its alphabet must start with the other's. For strings
    /// that are copied, the search need not end before the budget does.
    pub fn equivalence(
        &self,
        other: &Self,
        inputs: Option<&Automaton>,
        budget: &mut Budget,
    ) -> Bounded<Equivalence> {
        let mut pair = [other.clone(), self.clone()];
        let mut domains = Vec::new();
        for transducer in &mut pair {
            transducer.alphabet.clone_from(&self.alphabet);
            transducer.inputs = &self.inputs | &other.inputs;
            inputs.inspect(|it| transducer.add_inputs(it));
            let domain = transducer.domain(budget)?;
            domains.push(match inputs {
                Some(inputs) => domain.intersection(inputs, budget)?,
                None => domain,
            });
        }
        let differ_on = |forest: &Forest, input: usize| {
            let pieces = Vec::from_iter(forest.pieces(input).take(MOST_PIECES));
            let rest = if pieces.len() == MOST_PIECES { "…" } else { "" };
            Equivalence::No(Difference {
                input: tree_text(&pieces, &self.alphabet, |_| String::new()) + rest,
                outputs: pair.each_ref().map(|it| it.output_text(forest, input, SHOWN_PIECES)),
            })
        };
        if let Some((term, _)) = domains[0].not_equivalent_to(&domains[1], budget)? {
            let mut forest = Forest::default();
            let input = forest.add_term(&term);
            return Ok(differ_on(&forest, input));
        }
        // The product keeps apart the places that either transducer does, which lets induction say more.
        let common = domains[0].intersection(&domains[1], budget)?.trim();
        if common.is_empty() {
            return Ok(Equivalence::Yes);
        }
        let sorted = Sorted::new(&pair.each_ref(), &common, budget)?;
        let mut spare = 0;
        loop {
            // The first try is short, as exponentially large outputs are left to induction.
            if !self.writes_strings && spare <= 1 {
                let steps = if spare == 0 { FIRST_STEPS } else { u64::MAX };
                let decide = |it: &mut Budget| {
                    Earliest::new(&sorted, &self.alphabet, it)?.are_first_two_equal(it)
                };
                if budget.attempt(steps, decide)? == Some(true) {
                    return Ok(Equivalence::Yes);
                }
            }
            let is_exact = self.writes_strings && spare > 0 && sorted.is_linear();
            let arithmetic = if is_exact { Arithmetic::Exact } else { Arithmetic::Modular };
            let samples = Samples::new(&sorted, arithmetic, spare, budget)?;
            if let Some(input) = samples.difference() {
                return Ok(differ_on(&samples.forest, input));
            }
            if is_exact || induction::proves_equal(&sorted, &samples, budget)? {
                return Ok(Equivalence::Yes);
            }
            spare = spare.saturating_mul(2).max(1);
        }
    }

    /// The text of the least transducer that writes each symbol as early as it can. `None` if no input has
    /// an output. For a transducer to trees.
    pub fn earliest(&self, budget: &mut Budget) -> Bounded<Option<String>> {
        let domain = self.domain(budget)?;
        if domain.is_empty() {
            return Ok(None);
        }
        let sorted = Sorted::new(&[self], &domain, budget)?;
        Ok(Some(Earliest::new(&sorted, &self.alphabet, budget)?.minimal(self, budget)?.text()))
    }
}
