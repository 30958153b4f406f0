//! Operations that print an automaton.

use std::io::Write;

use clap::{Args, Subcommand, ValueEnum};
use pleach_automata::{Automaton, Budget, Builder, Exhausted};
use pleach_formats::{
    automaton_clauses,
    timbuk::{self, Language},
};
use pleach_logic::mona;
use pleach_notation::{Listing, distinct_names, dot, json, svg};
use pleach_output::terminal::printable;

use super::{One, Several, Two, operand::unnamed};
use crate::outcome::{Error, Outcome, Result, complain};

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
        let (language, format) = match self {
            Self::Union(it) => it.union()?,
            Self::Intersection(Printed { source, format }) => {
                let (mut automata, mut budget) = source.open(&source.limits.start())?;
                let mut common = automata.remove(0);
                for automaton in &automata {
                    common = common.intersection(automaton, &mut budget)?;
                }
                (unnamed(common), format)
            }
            Self::Difference(Printed { source, format }) => {
                let (left, right, mut budget) = source.open(&source.limits.start())?;
                (unnamed(left.difference(&right, &mut budget)?), format)
            }
            Self::Complement(it) => it.map(|a, budget| {
                a.determinise(budget)?.minimise(budget)?.complement().to_compact_automaton(budget)
            })?,
            Self::Convert(it) => it.change(|_, _| Ok(()))?,
            Self::Trim(it) => it.change(trim)?,
            Self::Complete(it) => it.change(complete)?,
            Self::Determinize(it) => {
                it.map(|a, budget| a.determinise(budget)?.to_automaton(budget))?
            }
            Self::Minimize(it) => {
                it.map(|a, budget| a.determinise(budget)?.minimise(budget)?.to_automaton(budget))?
            }
            Self::Reduce(it) => it.map(Automaton::reduce)?,
            Self::PathClosure(it) => it.map(Automaton::path_closure)?,
        };
        format.write_named(&language, out)
    }
}

type Bounded<T> = std::result::Result<T, Exhausted>;

impl Printed<One> {
    /// For a construction that makes new states.
    fn map(
        self,
        build: impl Fn(&Automaton, &mut Budget) -> Bounded<Automaton>,
    ) -> Result<(Language, Format)> {
        let (automaton, mut budget) = self.source.open(&self.source.limits.start())?;
        Ok((unnamed(build(&automaton, &mut budget)?), self.format))
    }

    /// For one that keeps the states, and so their names.
    fn change(
        self,
        change: impl Fn(&mut Language, &mut Budget) -> Bounded<()>,
    ) -> Result<(Language, Format)> {
        let run = self.source.limits.start();
        let mut language = run.open(&self.source.file)?;
        change(&mut language, &mut run.budget())?;
        Ok((language, self.format))
    }
}

impl Printed<Several> {
    fn union(self) -> Result<(Language, Format)> {
        let run = self.source.limits.start();
        let mut union = unnamed(Automaton::default());
        for path in &self.source.files {
            let language = run.open(path)?;
            if !language.states.is_empty() {
                union.states.resize(union.automaton.states().len(), String::new());
                union.states.extend(language.states);
            }
            union.automaton = union.automaton.union(&language.automaton);
        }
        Ok((union, self.format))
    }
}

fn trim(language: &mut Language, _: &mut Budget) -> Bounded<()> {
    let mut is_useful = language.automaton.usefulness().into_iter();
    language.states.retain(|_| is_useful.next() == Some(true));
    language.automaton = language.automaton.trim();
    Ok(())
}

/// Where there are too many tuples to list, one state takes every term.
fn complete(language: &mut Language, budget: &mut Budget) -> Bounded<()> {
    let automaton = &language.automaton;
    let steps = budget.remaining() / 2;
    if let Some(complete) = budget.attempt(steps, |part| automaton.complete(part))? {
        language.automaton = complete;
        return Ok(());
    }
    complain(
        "note: there are too many tuples of states to list, so a new state accepts every term",
    );
    let alphabet = automaton.alphabet();
    let mut builder = Builder::over(alphabet);
    let any = builder.state();
    for symbol in alphabet.symbols() {
        builder.transition(symbol, vec![any; alphabet.arity(symbol)], any);
    }
    language.automaton = automaton.union(&builder.build(budget)?);
    Ok(())
}

impl Format {
    pub(crate) fn write(self, automaton: &Automaton, out: &mut dyn Write) -> Result {
        self.write_named(&unnamed(automaton.clone()), out)
    }

    fn write_named(self, language: &Language, out: &mut dyn Write) -> Result {
        let alphabet = language.automaton.alphabet();
        let mut names = alphabet.symbols().map(|symbol| alphabet.name(symbol));
        if let Some(name) = names.find(|name| !self.can_spell(name)) {
            let name = printable(name);
            return Err(Error::BadInput(format!(
                "this format cannot spell the symbol `{name}`; choose another with `--format`"
            )));
        }
        out.write_all(self.text(language).as_bytes())?;
        Ok(Outcome::Success)
    }

    fn can_spell(self, name: &str) -> bool {
        match self {
            Self::Timbuk | Self::Mona => timbuk::is_name(name),
            Self::Grammar => {
                !name.contains(|it: char| it.is_whitespace() || "(),|=;".contains(it))
                    && !name.starts_with("//")
            }
            Self::Horn | Self::Json | Self::Dot | Self::Svg => true,
        }
    }

    fn text(self, language: &Language) -> String {
        let Language { name, automaton, states, .. } = language;
        let listing = || Listing::whole(automaton).named(states, |_| true);
        let labels = vec!["final".to_owned(); automaton.finals().len()];
        match self {
            Self::Timbuk => timbuk::write_named(automaton, name, states),
            Self::Grammar if states.is_empty() => automaton.to_string(),
            Self::Grammar => {
                let is_nonterminal = |name: &str| {
                    self.can_spell(name)
                        && name != "_"
                        && automaton.alphabet().find(name, 0).is_none()
                };
                automaton.to_grammar(&distinct_names(
                    states,
                    automaton.states().len(),
                    is_nonterminal,
                ))
            }
            Self::Horn => automaton_clauses::write(&listing()),
            Self::Mona => mona::write(automaton),
            Self::Dot => dot::write(&listing(), &labels),
            Self::Svg => svg::write(&listing(), &labels),
            Self::Json => {
                let listing = listing();
                let mut document = serde_json::json!({
                    "version": 1,
                    "finals": listing.roots,
                    "states": json::states(&listing),
                });
                if !states.is_empty() {
                    let names = (0..listing.states.len()).map(|state| listing.name(state));
                    document["names"] = names.collect();
                }
                format!("{document:#}\n")
            }
        }
    }
}
