//! `pleach rewrite`

use std::{
    io::Write,
    path::{Path, PathBuf},
    rc::Rc,
};

use clap::Args;
use pleach_automata::{Alphabet, Automaton, Budget};
use pleach_formats::timbuk::read_specification;
use pleach_rewrite::{Closure, Problem, Target, Verdict};

use super::{
    Timeout,
    automata::{Format, open_about},
};
use crate::{
    input::Input,
    outcome::{Error, Outcome, Result, complain},
    output::terminal::printable,
};

/// Decide which terms a rewriting system or an iterated transducer can reach
#[derive(Args)]
#[command(
    after_help = "Example:\n  pleach rewrite examples/rewrite/readers_writers.tmb --pattern 'state(s(s(x)), 0)'"
)]
pub(crate) struct Rewrite {
    /// A Timbuk specification, or - for standard input
    file: PathBuf,
    /// One more target: any whole term that matches
    #[arg(long, value_name = "TERM")]
    pattern: Vec<String>,
    /// One more target: the terms of an automaton, a grammar or a formula
    #[arg(long, value_name = "FILE")]
    target: Vec<PathBuf>,
    /// Print only an automaton that holds the reachable terms, with the verdicts on standard error
    #[arg(long, value_enum)]
    format: Option<Format>,
    #[command(flatten)]
    timeout: Timeout,
}

/// There is no target where making its automaton reached a limit.
type NamedTarget = (String, Option<Target>);

impl Rewrite {
    pub(super) fn run(self, out: &mut dyn Write) -> Result {
        let (problem, targets) = self.read()?;
        let (deadline, alphabet) = (self.timeout.deadline(), problem.start.alphabet());
        let budget = || {
            deadline.map_or_else(
                || self.timeout.search_budget(),
                |it| Budget::unlimited().until(Some(it)),
            )
        };
        let (mut closures, mut verdicts) = (Vec::from_iter(problem.closure(&budget())), Vec::new());
        for (name, target) in &targets {
            let verdict = target.as_ref().map_or(Verdict::Unknown(None), |target| {
                problem.decide(target, &closures, &mut budget())
            });
            let line = format!("{}: {}", printable(name), summary(&verdict).0);
            if self.format.is_some() {
                complain(&line)
            } else {
                writeln!(out, "{line}")?
            }
            if let Verdict::Unreachable(closure) = &verdict
                && !closures.iter().any(|known| Rc::ptr_eq(known, closure))
            {
                closures.push(Rc::clone(closure));
            }
            verdicts.push(verdict);
        }
        if self.format.is_some() || targets.is_empty() {
            let automaton = tightest(&closures, &mut self.timeout.search_budget())?;
            self.format.unwrap_or(Format::Timbuk).write(&automaton, out)?;
        } else {
            let named = Vec::from_iter(targets.iter().map(|it| &*it.0).zip(&verdicts));
            for (at, &(name, verdict)) in named.iter().enumerate() {
                writeln!(out)?;
                evidence(name, verdict, &named[..at], alphabet)
                    .iter()
                    .try_for_each(|line| writeln!(out, "{}", printable(line)))?;
            }
        }
        Ok(verdicts.iter().map(|verdict| summary(verdict).1).fold(Outcome::Success, Outcome::and))
    }

    /// A symbol that the file lacks is likely a slip, which would make the target unreachable.
    fn target(&self, path: &Path, alphabet: &Alphabet) -> Result<Option<Target>> {
        let automaton = match open_about(alphabet, path, self.timeout) {
            Err(limit @ Error::Limit(_)) => {
                limit.report();
                return Ok(None);
            }
            opened => opened?.automaton.over(alphabet),
        };
        let Some(new) = automaton.alphabet().symbols().nth(alphabet.symbols().len()) else {
            return Ok(Some(Target::Language(automaton)));
        };
        let (name, arity) =
            (printable(automaton.alphabet().name(new)), automaton.alphabet().arity(new));
        Err(Error::BadInput(format!(
            "`{}` has `{name}:{arity}`, which is not in `Ops` of `{}`",
            path.display(),
            self.file.display()
        )))
    }

    fn read(&self) -> Result<(Problem, Vec<NamedTarget>)> {
        let input = Input::open(&self.file)?;
        let mut spec = input.parse(|text| read_specification(text, &Alphabet::default()))?;
        let given = self
            .target
            .iter()
            .map(|path| Ok((path.display().to_string(), self.target(path, &spec.alphabet)?)));
        let given: Vec<_> = given.collect::<Result<_>>()?;
        for text in &self.pattern {
            let pattern = Input::option("--pattern", text).parse(|text| spec.pattern(text))?;
            spec.patterns.push((text.clone(), pattern));
        }
        let lacks = |what| Error::BadInput(format!("`{}` has no {what}", self.file.display()));
        let system = spec.system.ok_or_else(|| lacks("`TRS` or `Transducer` section"))?;
        // Timbuk 3 keeps the well-typed terms under this name.
        let mut languages =
            spec.languages.into_iter().enumerate().filter(|(at, it)| *at == 0 || it.name != "TC");
        let start = languages
            .next()
            .ok_or_else(|| lacks("`Automaton` or `Set` of start terms"))?
            .1
            .automaton;
        let languages =
            languages.map(|(_, it)| (it.name, Some(Target::Language(it.automaton)))).chain(given);
        let patterns =
            spec.patterns.into_iter().map(|(name, it)| (name, Some(Target::Pattern(it))));
        Ok((
            Problem { system, start, approximation: spec.approximation },
            languages.chain(patterns).collect(),
        ))
    }
}

fn summary(verdict: &Verdict) -> (&'static str, Outcome) {
    match verdict {
        Verdict::Reachable(_) => ("reachable", Outcome::Failure),
        Verdict::Unreachable(_) => ("unreachable", Outcome::Success),
        Verdict::Unknown(_) => ("unknown", Outcome::Limit),
    }
}

fn evidence(
    name: &str,
    verdict: &Verdict,
    earlier: &[(&str, &Verdict)],
    alphabet: &Alphabet,
) -> Vec<String> {
    match verdict {
        Verdict::Reachable(terms) => {
            let steps = terms.iter().enumerate().map(|(at, term)| {
                format!("{} {}", if at == 0 { "    " } else { "  ->" }, term.text(alphabet))
            });
            [format!("{name} is reached by")].into_iter().chain(steps).collect()
        }
        Verdict::Unreachable(closure) => {
            let is_same =
                |it: &Verdict| matches!(it, Verdict::Unreachable(it) if Rc::ptr_eq(it, closure));
            if let Some((other, _)) = earlier.iter().find(|it| is_same(it.1)) {
                return vec![format!("{name} is not in the grammar given for {other} either")];
            }
            let which = if closure.is_exact { "are exactly" } else { "are all in" };
            let grammar = closure.automaton.to_string();
            let grammar = grammar.lines().map(|line| format!("  {line}"));
            [format!("{name} is not among the reachable terms, which {which}")]
                .into_iter()
                .chain(grammar)
                .collect()
        }
        Verdict::Unknown(Some(cause)) => vec![format!("{name} is undecided: {cause}")],
        Verdict::Unknown(None) => {
            vec![format!("{name} is undecided: neither a sequence nor an invariant was found")]
        }
    }
}

/// What all the closures have in common.
fn tightest(closures: &[Rc<Closure>], budget: &mut Budget) -> Result<Automaton> {
    let (first, rest) = closures.split_first().ok_or_else(|| {
        Error::Limit(
            "found no automaton for the reachable terms; an unreachable target guides the search"
                .into(),
        )
    })?;
    if !first.is_exact {
        complain("note: this automaton may also hold terms that are not reachable");
    }
    let common =
        |a: Automaton, b: &Rc<Closure>| a.intersection(&b.automaton, budget)?.trim().reduce(budget);
    Ok(rest.iter().try_fold(first.automaton.clone(), common)?)
}
