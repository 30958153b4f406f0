//! Operations that print terms or numbers.

use std::io::Write;

use clap::Subcommand;
use rand::{SeedableRng, rngs::Xoshiro256PlusPlus};

use super::{One, text};
use crate::outcome::{Outcome, Result};

#[derive(Subcommand)]
pub(super) enum Listing {
    /// The smallest accepted terms, by size
    #[command(
        after_help = "Example:\n  pleach automata enumerate examples/automata/sorted.grammar --limit 5"
    )]
    Enumerate {
        #[command(flatten)]
        source: One,
        /// How many, at most
        #[arg(long, default_value_t = 10)]
        limit: u32,
    },
    /// The number of accepted terms of each size
    #[command(
        after_help = "Example:\n  pleach automata count examples/automata/sorted.grammar --size 9"
    )]
    Count {
        #[command(flatten)]
        source: One,
        /// The largest size, in symbols
        #[arg(long, default_value_t = 10)]
        size: u16,
    },
    /// Random accepted terms
    #[command(
        after_help = "Example:\n  pleach automata sample examples/automata/bits.tmb --seed 1"
    )]
    Sample {
        #[command(flatten)]
        source: One,
        /// How many
        #[arg(long, default_value_t = 10)]
        limit: u32,
        /// The size to aim for, in symbols
        #[arg(long, default_value_t = 20)]
        size: u16,
        #[arg(long, default_value_t = 0)]
        seed: u64,
    },
    /// The numbers of symbols, states and transitions
    #[command(after_help = "Example:\n  pleach automata stats examples/automata/bits.tmb")]
    Stats(One),
}

impl Listing {
    pub(super) fn run(self, out: &mut dyn Write) -> Result {
        let (Self::Enumerate { source, .. }
        | Self::Count { source, .. }
        | Self::Sample { source, .. }
        | Self::Stats(source)) = &self;
        let (automaton, mut budget) = source.open(&source.limits.start())?;
        match self {
            Self::Enumerate { limit, .. } => {
                for term in automaton.terms(limit as usize, &mut budget)? {
                    budget.poll()?;
                    writeln!(out, "{}", text(&term, &automaton))?;
                }
            }
            Self::Count { size, .. } => {
                let counts =
                    automaton.determinise(&mut budget)?.counts(size.into(), &mut budget)?;
                for (size, count) in counts.into_iter().enumerate().skip(1) {
                    writeln!(
                        out,
                        "{size}\t{}{count}",
                        if count == u128::MAX { "at least " } else { "" }
                    )?;
                }
            }
            Self::Sample { limit, size, seed, .. } => {
                for term in automaton
                    .samples(size.into(), Xoshiro256PlusPlus::seed_from_u64(seed))
                    .take(limit as usize)
                {
                    let text = text(&term, &automaton);
                    budget.spend(text.len())?;
                    writeln!(out, "{text}")?;
                }
            }
            Self::Stats(_) => {
                writeln!(out, "symbols\t{}", automaton.alphabet().symbols().len())?;
                writeln!(out, "states\t{}", automaton.states().len())?;
                writeln!(out, "final states\t{}", automaton.finals().len())?;
                writeln!(out, "transitions\t{}", automaton.transition_count())?;
            }
        }
        Ok(Outcome::Success)
    }
}
