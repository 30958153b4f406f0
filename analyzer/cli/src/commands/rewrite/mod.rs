//! `pleach rewrite`

mod problem;
mod processes;

use std::{io::Write, ops::Range, path::PathBuf, rc::Rc, time::Instant};

use clap::Args;
use pleach_automata::{Alphabet, Automaton, Budget, Exhausted, Pattern};
use pleach_output::terminal::printable;
use pleach_rewrite::{Closure, Target, Verdict, process};

use self::problem::Question;
use super::{
    Timeout,
    automata::{Format, Run},
};
use crate::{
    input::Input,
    outcome::{Error, Outcome, Result, complain},
};

/// A first round gives each target this small a part of its share of the time, so that an easy one
/// does not wait for a hard one.
const FIRST_ROUND_DIVISOR: usize = 8;

/// Decide which terms a rewriting system, an iterated transducer or a system of processes can reach
#[derive(Args)]
#[command(after_help = "Examples:
  pleach rewrite examples/rewrite/readers_writers.tmb --pattern 'state(s(s(x)), 0)'
  pleach rewrite examples/rewrite/double.trs --start 'even(double(x))' --pattern true
  pleach rewrite examples/rewrite/server.tmb --pattern 'shutdown'")]
pub(crate) struct Rewrite {
    /// A Timbuk specification, a system in TPDB's or the ARI format, or - for standard input
    file: PathBuf,
    /// Start from the instances of this term
    #[arg(long, value_name = "TERM", allow_hyphen_values = true)]
    start: Vec<String>,
    /// Start from the terms of an automaton, a grammar or a formula
    #[arg(long, value_name = "FILE")]
    start_file: Option<PathBuf>,
    /// One more target: any whole term that matches
    #[arg(long, value_name = "TERM", allow_hyphen_values = true)]
    pattern: Vec<String>,
    /// One more target: the terms of an automaton, a grammar or a formula
    #[arg(long, value_name = "FILE")]
    target: Vec<PathBuf>,
    /// Print only an automaton that holds the reachable terms, with the verdicts on standard error
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Print an automaton of the processes that can reach the pattern
    #[arg(long)]
    backwards: bool,
    #[command(flatten)]
    timeout: Timeout,
}

enum Answer {
    Reachable(Vec<Pattern>),
    Unreachable(Rc<Closure>),
    /// With the reason. More time would not help.
    Unknown(String),
    OutOfTime,
}

/// The answers so far, one for each target.
struct Search<'a> {
    question: &'a Question,
    closures: Vec<Rc<Closure>>,
    answers: Vec<Answer>,
}

impl Rewrite {
    pub(super) fn run(self, out: &mut dyn Write) -> Result {
        let run = Run::start(self.timeout, 1);
        let input = Input::open(&self.file)?;
        if let Some(system) = input.parse(process::System::read)? {
            return self.about_processes(system, &run, out);
        }
        if self.backwards {
            return Err(self.lacks("`Processes` section, which `--backwards` needs"));
        }
        let question = self.question(&input, &run)?;
        let search = self.search(&question, &run, out)?;
        let outcome = search.outcome();
        if self.format.is_none() && !question.targets.is_empty() {
            search.write_evidence(out)?;
            return Ok(outcome);
        }
        let automaton = search.tightest(&mut self.budget(&run, 1))?;
        self.format.unwrap_or(Format::Timbuk).write(&automaton, out)?;
        Ok(outcome)
    }

    /// One of so many equal parts of the time that is left, or the usual time if there is no limit.
    fn budget(&self, run: &Run, parts: usize) -> Budget {
        let Some(deadline) = run.deadline else { return self.timeout.search_budget() };
        let now = Instant::now();
        let part = deadline.saturating_duration_since(now) / parts.try_into().unwrap_or(u32::MAX);
        Budget::unlimited().until(Some(now + part))
    }

    fn search<'a>(
        &self,
        question: &'a Question,
        run: &Run,
        out: &mut dyn Write,
    ) -> Result<Search<'a>> {
        let count = question.targets.len();
        let answers = question.targets.iter().map(|named| match &named.target {
            Ok(_) => Answer::OutOfTime,
            Err(reason) => Answer::Unknown(reason.clone()),
        });
        let mut search = Search { question, closures: Vec::new(), answers: answers.collect() };
        let mut written = 0;
        // The search may settle the targets where the closure is too large.
        let closure_parts = if count == 0 { 1 } else { 2 };
        search.closures.extend(question.problem.closure(&mut self.budget(run, closure_parts)));
        let has_rounds = run.deadline.is_some() && count > 1;
        let divisors: &[usize] = if has_rounds { &[FIRST_ROUND_DIVISOR, 1] } else { &[1] };
        for divisor in divisors {
            let open: Vec<_> =
                (0..count).filter(|&at| matches!(search.answers[at], Answer::OutOfTime)).collect();
            for (done, &at) in open.iter().enumerate() {
                if let Ok(target) = &question.targets[at].target {
                    let mut budget = self.budget(run, (open.len() - done) * divisor);
                    search.answers[at] = search.decide(target, &mut budget);
                }
                // A verdict is written as soon as it and those before it are final.
                let is_final = |answer: &&Answer| !matches!(answer, Answer::OutOfTime);
                let settled =
                    written + search.answers[written..].iter().take_while(is_final).count();
                self.write_verdicts(&search, written..settled, out)?;
                written = settled;
            }
        }
        self.write_verdicts(&search, written..count, out)?;
        Ok(search)
    }

    fn write_verdicts(
        &self,
        search: &Search<'_>,
        targets: Range<usize>,
        out: &mut dyn Write,
    ) -> Result<()> {
        for at in targets {
            let answer = &search.answers[at];
            let line =
                format!("{}: {}", printable(&search.question.targets[at].name), answer.word());
            match (self.format, answer.reason()) {
                (None, _) => writeln!(out, "{line}")?,
                (Some(_), None) => complain(&line),
                (Some(_), Some(reason)) => complain(&format!("{line} ({reason})")),
            }
        }
        Ok(out.flush()?)
    }
}

impl Answer {
    fn word(&self) -> &'static str {
        match self {
            Self::Reachable(_) => "reachable",
            Self::Unreachable(_) => "unreachable",
            Self::Unknown(_) | Self::OutOfTime => "unknown",
        }
    }

    fn outcome(&self) -> Outcome {
        match self {
            Self::Reachable(_) => Outcome::Failure,
            Self::Unreachable(_) => Outcome::Success,
            Self::Unknown(_) | Self::OutOfTime => Outcome::Limit,
        }
    }

    /// Why it is unknown, if it is.
    fn reason(&self) -> Option<String> {
        match self {
            Self::Unknown(reason) => Some(reason.clone()),
            Self::OutOfTime => Some(Exhausted::Time.to_string()),
            Self::Reachable(_) | Self::Unreachable(_) => None,
        }
    }
}

impl Search<'_> {
    fn decide(&mut self, target: &Target, budget: &mut Budget) -> Answer {
        match self.question.problem.decide(target, &self.closures, budget) {
            Verdict::Reachable(terms) => match &self.question.restrictions {
                Some(restrictions) if terms.len() > 1 => Answer::Unknown(format!(
                    "it is reachable without {restrictions}, which Pleach does not follow"
                )),
                _ => Answer::Reachable(terms),
            },
            Verdict::Unreachable(closure) => {
                if !self.closures.iter().any(|known| Rc::ptr_eq(known, &closure)) {
                    self.closures.push(Rc::clone(&closure));
                }
                Answer::Unreachable(closure)
            }
            Verdict::Unknown(Some(Exhausted::Time)) => Answer::OutOfTime,
            Verdict::Unknown(Some(cause)) => Answer::Unknown(cause.to_string()),
            Verdict::Unknown(None) => {
                Answer::Unknown("neither a sequence nor an invariant was found".into())
            }
        }
    }

    fn named_answers(&self) -> impl Iterator<Item = (&str, &Answer)> {
        self.question.targets.iter().map(|target| &*target.name).zip(&self.answers)
    }

    fn outcome(&self) -> Outcome {
        self.answers.iter().map(Answer::outcome).fold(Outcome::Success, Outcome::and)
    }

    fn is_exact(&self, closure: &Closure) -> bool {
        closure.is_exact && self.question.restrictions.is_none()
    }

    fn write_evidence(&self, out: &mut dyn Write) -> Result<()> {
        let mut shown: Vec<(&str, &Rc<Closure>)> = Vec::new();
        for (name, answer) in self.named_answers() {
            let lines = match answer {
                Answer::Reachable(terms) => {
                    sequence(name, terms, self.question.problem.start.alphabet())
                }
                Answer::Unreachable(closure) => {
                    if let Some((other, _)) = shown.iter().find(|it| Rc::ptr_eq(it.1, closure)) {
                        vec![format!("{name} is not in the grammar given for {other} either")]
                    } else {
                        shown.push((name, closure));
                        self.invariant(name, closure)
                    }
                }
                _ => vec![format!("{name} is undecided: {}", answer.reason().unwrap_or_default())],
            };
            writeln!(out)?;
            for line in lines {
                writeln!(out, "{}", printable(&line))?;
            }
        }
        Ok(())
    }

    fn invariant(&self, name: &str, closure: &Closure) -> Vec<String> {
        let which = if self.is_exact(closure) { "are exactly" } else { "are all in" };
        let mut lines = vec![format!("{name} is not among the reachable terms, which {which}")];
        lines.extend(closure.automaton.to_string().lines().map(|line| format!("  {line}")));
        lines
    }

    /// What all the closures have in common.
    fn tightest(&self, budget: &mut Budget) -> Result<Automaton> {
        let Some((first, rest)) = self.closures.split_first() else {
            budget.poll()?;
            return Err(Error::Limit(
                "found no automaton for the reachable terms; an unreachable target guides the search".into(),
            ));
        };
        if !self.is_exact(first) {
            complain("note: this automaton may also hold terms that are not reachable");
        }
        let mut common = first.automaton.clone();
        for closure in rest {
            // Each closure holds the reachable terms, so there is a result even if time runs out.
            match common.intersection(&closure.automaton, budget).and_then(|it| it.reduce(budget)) {
                Ok(tighter) => common = tighter,
                Err(cause) => {
                    complain(&format!(
                        "note: it may hold an unreachable target too, since {cause}"
                    ));
                    break;
                }
            }
        }
        Ok(common)
    }
}

fn sequence(name: &str, terms: &[Pattern], alphabet: &Alphabet) -> Vec<String> {
    let mut lines = vec![format!("{name} is reached by")];
    for (at, term) in terms.iter().enumerate() {
        lines.push(format!("{} {}", if at == 0 { "    " } else { "  ->" }, term.text(alphabet)));
    }
    lines
}
