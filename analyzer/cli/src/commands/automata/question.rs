//! Operations that answer yes or no, with the evidence below.

use std::{io::Write, path::Path};

use clap::Subcommand;
use pleach_automata::{Alphabet, Automaton, Pattern, Term};
use pleach_output::terminal::printable;

use super::{Limits, One, Run, Several, Two, read_error, text};
use crate::{
    commands::or_unknown,
    input::Input,
    outcome::{Error, Outcome, Result, complain},
};

#[derive(Subcommand)]
pub(super) enum Question {
    /// Is every term of the left automaton in the right one?
    #[command(
        after_help = "Example:\n  pleach automata included examples/automata/sorted.grammar examples/automata/bits.tmb"
    )]
    Included(Two),
    /// Do the two automata accept the same terms?
    #[command(
        after_help = "Example:\n  pleach automata equivalent examples/automata/sorted.grammar examples/automata/bits.tmb"
    )]
    Equivalent(Two),
    /// Is the language empty? With several files, is their intersection?
    #[command(
        after_help = "Example:\n  pleach automata empty examples/automata/swap.tmb examples/automata/bits.tmb"
    )]
    Empty(Several),
    /// Is the language finite? If not, shows a context that pumps
    #[command(after_help = "Example:\n  pleach automata finite examples/automata/sorted.grammar")]
    Finite(One),
    /// Is every term over the automaton's symbols accepted?
    #[command(after_help = "Example:\n  pleach automata universal examples/automata/bits.tmb")]
    Universal(One),
    /// Is the term accepted? If so, shows the run
    #[command(
        after_help = "Example:\n  pleach automata member examples/automata/bits.tmb 'cons(1, nil)'"
    )]
    Member {
        #[command(flatten)]
        source: One,
        #[arg(allow_hyphen_values = true)]
        term: String,
    },
    /// Is some instance of the pattern accepted?
    #[command(
        after_help = "Example:\n  pleach automata instance examples/automata/sorted.grammar 'cons(X, cons(X, _))'"
    )]
    Instance {
        #[command(flatten)]
        source: One,
        /// A term whose variables are `_`, and the capitalised names that are not symbols
        #[arg(allow_hyphen_values = true)]
        pattern: String,
    },
    /// Can a deterministic top-down automaton accept this language?
    #[command(after_help = "Example:\n  pleach automata path-closed examples/automata/swap.tmb")]
    PathClosed(One),
}

/// The terms in a context can be exponentially large, and the verdict does not need them.
const PUMP_STEPS: u64 = 40_000_000;

/// Whether it holds, and the evidence.
type Answer = (bool, Vec<String>);

impl Question {
    pub(super) fn run(self, out: &mut dyn Write) -> Result {
        let run = self.limits().start();
        let (holds, evidence) = or_unknown(self.answer(&run), out)?;
        writeln!(out, "{}", if holds { "yes" } else { "no" })?;
        evidence.iter().try_for_each(|line| writeln!(out, "{}", printable(line)))?;
        Ok(if holds { Outcome::Success } else { Outcome::Failure })
    }

    fn limits(&self) -> Limits {
        match self {
            Self::Included(pair) | Self::Equivalent(pair) => pair.limits,
            Self::Empty(files) => files.limits,
            Self::Finite(source)
            | Self::Universal(source)
            | Self::PathClosed(source)
            | Self::Member { source, .. }
            | Self::Instance { source, .. } => source.limits,
        }
    }

    fn answer(&self, run: &Run) -> Result<Answer> {
        Ok(match self {
            Self::Included(pair) => {
                let (left, right, mut budget) = pair.open(run)?;
                unless(left.not_included_in(&right, &mut budget)?, &left)
            }
            Self::Equivalent(pair) => {
                let (left, right, mut budget) = pair.open(run)?;
                let Some((term, side)) = left.not_equivalent_to(&right, &mut budget)? else {
                    return Ok((true, Vec::new()));
                };
                let path: &Path = if std::ptr::eq(side, &left) { &pair.left } else { &pair.right };
                (false, vec![text(&term, side), format!("is only in {}", path.display())])
            }
            Self::Empty(files) => {
                let (automata, mut budget) = files.open(run)?;
                unless(automata[0].common_term(&automata[1..], &mut budget)?, &automata[0])
            }
            Self::Finite(source) => finite(source, run)?,
            Self::Universal(source) => {
                let (automaton, mut budget) = source.open(run)?;
                unless(automaton.rejected(&mut budget)?, &automaton)
            }
            Self::Member { source, term } => member(source, term, run)?,
            Self::Instance { source, pattern } => {
                let (automaton, mut budget) = source.open(run)?;
                let (pattern, alphabet) =
                    parse("PATTERN", pattern, &automaton, |name, alphabet| {
                        name.starts_with(char::is_uppercase) && alphabet.find(name, 0).is_none()
                    })?;
                let automaton = automaton.over(&alphabet);
                let (is_absent, evidence) =
                    unless(automaton.instance(&pattern, &mut budget)?, &automaton);
                (!is_absent, evidence)
            }
            Self::PathClosed(source) => {
                let (automaton, mut budget) = source.open(run)?;
                let closure = automaton.path_closure(&mut budget)?;
                unless(closure.not_included_in(&automaton, &mut budget)?, &closure)
            }
        })
    }
}

fn unless(witness: Option<Term>, automaton: &Automaton) -> Answer {
    (witness.is_none(), witness.iter().map(|term| text(term, automaton)).collect())
}

fn finite(source: &One, run: &Run) -> Result<Answer> {
    let (automaton, mut budget) = source.open(run)?;
    let pump = match budget.within(PUMP_STEPS, |part| automaton.pump(part)) {
        Ok(Some(pump)) => pump,
        Ok(None) => return Ok((true, Vec::new())),
        Err(_) => {
            complain("note: no context that pumps could be written out within the limits");
            return Ok((automaton.largest_term_size().is_some(), Vec::new()));
        }
    };
    let parts = [("inside", pump.outer), ("repeat", pump.cycle), ("around", pump.seed)];
    Ok((false, parts.map(|(role, it)| format!("{role} {}", it.text(automaton.alphabet()))).into()))
}

fn member(source: &One, term: &str, run: &Run) -> Result<Answer> {
    let language = run.open(&source.file)?;
    let (pattern, alphabet) = parse("TERM", term, &language.automaton, |_, _| false)?;
    let term = pattern.to_term().ok_or_else(|| {
        Error::BadInput("the term has a `_`; `pleach automata instance` takes patterns".into())
    })?;
    let Some(states) = language.automaton.run(&term, &mut run.budget())? else {
        return Ok((false, Vec::new()));
    };
    // The run is in prefix order.
    let (mut lines, mut pending) = (Vec::new(), vec![(&pattern, 0)]);
    for state in states.into_iter().map(|state| state.index()) {
        let Some((Pattern::Apply(symbol, args), depth)) = pending.pop() else { break };
        let name = language.states.get(state).cloned().unwrap_or_else(|| format!("q{state}"));
        lines.push(format!("{}{} -> {name}", "  ".repeat(depth.min(40)), alphabet.name(*symbol)));
        pending.extend(args.iter().rev().map(|arg| (arg, depth + 1)));
    }
    Ok((true, lines))
}

fn parse(
    name: &str,
    text: &str,
    automaton: &Automaton,
    is_variable: impl Fn(&str, &Alphabet) -> bool,
) -> Result<(Pattern, Alphabet)> {
    let (input, mut alphabet) = (Input::option(name, text), automaton.alphabet().clone());
    let pattern =
        input.parse(|it| Pattern::parse(it, &mut alphabet, is_variable).map_err(read_error))?;
    Ok((pattern, alphabet))
}
