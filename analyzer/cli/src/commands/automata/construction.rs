//! Operations that print an automaton.

use std::io::Write;

use clap::{Args, Subcommand, ValueEnum};
use pleach_automata::{Automaton, Budget, Exhausted};
use pleach_formats::{Listing, automaton_clauses, dot, json, mona, svg, timbuk};

use super::{One, Several, Two};
use crate::{
    outcome::{Error, Outcome, Result},
    output::terminal::printable,
};

#[derive(Subcommand)]
pub(super) enum Construction {
    /// The terms of any of the automata
    #[command(
        after_help = "Example:\n  pleach automata union examples/automata/bits.tmb examples/automata/swap.tmb"
    )]
    Union(Printed<Several>),
    /// The terms of all of the automata
    #[command(alias = "intersect")]
    #[command(
        after_help = "Example:\n  pleach automata intersection examples/automata/bits.tmb examples/automata/sorted.grammar"
    )]
    Intersection(Printed<Several>),
    /// The terms of the left automaton that are not in the right one
    #[command(
        after_help = "Example:\n  pleach automata difference examples/automata/bits.tmb examples/automata/sorted.grammar"
    )]
    Difference(Printed<Two>),
    /// The other terms over the automaton's symbols
    #[command(after_help = "Example:\n  pleach automata complement examples/automata/bits.tmb")]
    Complement(Printed<One>),
    /// The same automaton without ε-rules, in any format
    #[command(
        after_help = "Example:\n  pleach automata convert examples/automata/bits.tmb --format grammar"
    )]
    Convert(Printed<One>),
    /// Without the states that no accepted term uses
    #[command(after_help = "Example:\n  pleach automata trim examples/automata/bits.tmb")]
    Trim(Printed<One>),
    /// With a run for every term
    #[command(after_help = "Example:\n  pleach automata complete examples/automata/bits.tmb")]
    Complete(Printed<One>),
    /// With at most one run for every term
    #[command(alias = "determinise")]
    #[command(
        after_help = "Example:\n  pleach automata determinize examples/automata/sorted.grammar"
    )]
    Determinize(Printed<One>),
    /// The smallest deterministic automaton, in a canonical form
    #[command(alias = "minimise")]
    #[command(after_help = "Example:\n  pleach automata minimize examples/automata/sorted.grammar")]
    Minimize(Printed<One>),
    /// With fewer states, by downward and upward simulation
    #[command(after_help = "Example:\n  pleach automata reduce examples/automata/sorted.grammar")]
    Reduce(Printed<One>),
    /// The least larger language that has a deterministic top-down automaton
    #[command(after_help = "Example:\n  pleach automata path-closure examples/automata/swap.tmb")]
    PathClosure(Printed<One>),
}

#[derive(Args)]
pub(super) struct Printed<T: Args> {
    #[command(flatten)]
    source: T,
    #[arg(long, value_enum, default_value_t = Format::Timbuk)]
    format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Format {
    Timbuk,
    /// A regular tree grammar: the automaton from the top down
    Grammar,
    /// Horn clauses in Prolog's syntax
    Horn,
    /// The formula that says that it has an accepting run, for `pleach wsks`
    Mona,
    Json,
    Dot,
    Svg,
}

impl Construction {
    pub(super) fn run(self, out: &mut dyn Write) -> Result {
        let (automaton, format) = match self {
            Self::Union(it) => it.fold(|a, b, _| Ok(a.union(b)))?,
            Self::Intersection(it) => it.fold(Automaton::intersection)?,
            Self::Difference(Printed { source, format }) => {
                let (left, right, mut budget) = source.open()?;
                (left.difference(&right, &mut budget)?, format)
            }
            Self::Complement(it) => it.map(|a, budget| {
                a.determinise(budget)?.minimise(budget)?.complement().to_automaton(budget)
            })?,
            Self::Convert(it) => it.map(|a, _| Ok(a.clone()))?,
            Self::Trim(it) => it.map(|a, _| Ok(a.trim()))?,
            Self::Complete(it) => it.map(Automaton::complete)?,
            Self::Determinize(it) => {
                it.map(|a, budget| a.determinise(budget)?.to_automaton(budget))?
            }
            Self::Minimize(it) => {
                it.map(|a, budget| a.determinise(budget)?.minimise(budget)?.to_automaton(budget))?
            }
            Self::Reduce(it) => it.map(Automaton::reduce)?,
            Self::PathClosure(it) => it.map(Automaton::path_closure)?,
        };
        format.write(&automaton, out)
    }
}

type Built = std::result::Result<Automaton, Exhausted>;

impl Printed<One> {
    fn map(self, build: impl Fn(&Automaton, &mut Budget) -> Built) -> Result<(Automaton, Format)> {
        let (automaton, mut budget) = self.source.open()?;
        Ok((build(&automaton, &mut budget)?, self.format))
    }
}

impl Printed<Several> {
    fn fold(
        self,
        combine: impl Fn(&Automaton, &Automaton, &mut Budget) -> Built,
    ) -> Result<(Automaton, Format)> {
        let (mut automata, mut budget) = self.source.open()?;
        let first = automata.remove(0);
        Ok((automata.iter().try_fold(first, |a, b| combine(&a, b, &mut budget))?, self.format))
    }
}

impl Format {
    pub(crate) fn write(self, automaton: &Automaton, out: &mut dyn Write) -> Result {
        let mut names = automaton.alphabet().symbols().map(|it| automaton.alphabet().name(it));
        if let Some(name) = names.find(|name| !self.can_spell(name)) {
            let name = printable(name);
            return Err(Error::BadInput(format!(
                "this format cannot spell the symbol `{name}`; choose another with `--format`"
            )));
        }
        out.write_all(self.text(automaton).as_bytes())?;
        Ok(Outcome::Success)
    }

    fn can_spell(self, name: &str) -> bool {
        match self {
            Self::Timbuk | Self::Mona => timbuk::is_name(name),
            Self::Grammar => !name.contains(['|', '=', ';']) && !name.starts_with("//"),
            Self::Horn | Self::Json | Self::Dot | Self::Svg => true,
        }
    }

    fn text(self, automaton: &Automaton) -> String {
        let listing = || Listing::whole(automaton);
        let labels = vec!["final".to_owned(); automaton.finals().len()];
        match self {
            Self::Timbuk => timbuk::write_automaton(automaton),
            Self::Grammar => automaton.to_string(),
            Self::Horn => automaton_clauses::write(&listing()),
            Self::Mona => mona::write(automaton),
            Self::Dot => dot::write(&listing(), &labels),
            Self::Svg => svg::write(&listing(), &labels),
            Self::Json => {
                let listing = listing();
                let (finals, states) = (&listing.roots, json::states(&listing));
                format!(
                    "{:#}\n",
                    serde_json::json!({ "version": 1, "finals": finals, "states": states })
                )
            }
        }
    }
}
