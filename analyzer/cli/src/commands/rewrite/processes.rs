//! `pleach rewrite` on a `Processes` section.

use std::io::Write;

use pleach_automata::{Automaton, Exhausted};
use pleach_notation::shorten;
use pleach_output::terminal::printable;
use pleach_rewrite::process::{Invariant, Process, System, Terms, Verdict};

use super::Rewrite;
use crate::{
    commands::automata::{Format, Run},
    input::Input,
    outcome::{Error, Outcome, Result, complain},
};

/// Of more steps or processes, the middle is left out.
const MOST_LINES: usize = 200;
const LONGEST_LINE: usize = 1_000;

impl Rewrite {
    pub(super) fn about_processes(
        &self,
        mut system: System,
        run: &Run,
        out: &mut dyn Write,
    ) -> Result {
        self.add_options(&mut system)?;
        if self.backwards {
            let [(_, pattern)] = system.patterns[..] else {
                return Err(Error::BadInput("`--backwards` needs exactly one pattern".into()));
            };
            let automaton = system.reaching(pattern, &mut self.budget(run, 1))?;
            return self.write_processes(&system, &automaton, out);
        }
        if system.start.is_empty() {
            return Err(self.lacks("`Start`; give a process with `--start PROCESS`"));
        }
        let mut outcome = Outcome::Success;
        let mut evidence = Vec::new();
        for (done, (name, pattern)) in system.patterns.clone().into_iter().enumerate() {
            let verdict =
                system.decide(pattern, &mut self.budget(run, system.patterns.len() - done));
            let (word, own) = match verdict {
                Ok(Verdict::Reachable(_)) => ("reachable", Outcome::Failure),
                Ok(Verdict::Unreachable(_)) => ("unreachable", Outcome::Success),
                Ok(Verdict::Unknown) | Err(_) => ("unknown", Outcome::Limit),
            };
            outcome = outcome.and(own);
            match self.format {
                Some(_) => complain(&format!("{}: {word}", printable(&name))),
                None => writeln!(out, "{}: {word}", printable(&name))?,
            }
            evidence.push(String::new());
            evidence.extend(reasons(&name, verdict, &system.terms));
        }
        if self.format.is_some() || system.patterns.is_empty() {
            let automaton = system.reachable(&mut self.budget(run, 1))?;
            self.write_processes(&system, &automaton, out)?;
        } else {
            evidence.iter().try_for_each(|line| writeln!(out, "{}", printable(line)))?;
        }
        Ok(outcome)
    }

    fn add_options(&self, system: &mut System) -> Result<()> {
        if self.start_file.is_some() || !self.target.is_empty() {
            return Err(Error::BadInput(
                "processes are given with `--start` and `--pattern`, not as automata".into(),
            ));
        }
        if !self.start.is_empty() {
            system.start.clear();
        }
        for text in &self.start {
            let start =
                Input::option("--start", text).parse(|it| system.read_process(it, false))?;
            system.start.push(start);
        }
        if self.backwards && !self.pattern.is_empty() {
            system.patterns.clear();
        }
        for text in &self.pattern {
            let pattern =
                Input::option("--pattern", text).parse(|it| system.read_process(it, true))?;
            system.patterns.push((text.clone(), pattern));
        }
        Ok(())
    }

    fn write_processes(
        &self,
        system: &System,
        automaton: &Automaton,
        out: &mut dyn Write,
    ) -> Result {
        if system.synchronises() {
            complain("note: as threads synchronise, this automaton may hold too many processes");
        }
        self.format.unwrap_or(Format::Timbuk).write(automaton, out)
    }
}

fn reasons(
    name: &str,
    verdict: std::result::Result<Verdict, Exhausted>,
    terms: &Terms,
) -> Vec<String> {
    let (heading, lines) = match verdict {
        Ok(Verdict::Reachable(Some(run))) => {
            let mut lines = shortened(&run, |&it| format!("-> {}", terms.text(it)));
            lines[0].replace_range(..2, "  ");
            ("is reached by".into(), lines)
        }
        Ok(Verdict::Reachable(None)) => {
            ("is reached, by a run that is too long to write".into(), Vec::new())
        }
        Ok(Verdict::Unreachable(Invariant::Automaton)) => (
            "is not among the reachable processes, which `--format grammar` shows".into(),
            Vec::new(),
        ),
        Ok(Verdict::Unreachable(Invariant::Finite(all))) => (
            "is not among the reachable processes, which are exactly".into(),
            shortened(&all, |&it| terms.text(it)),
        ),
        Ok(Verdict::Unreachable(Invariant::Excluded(least))) => {
            let names =
                |it: &Vec<Process>| Vec::from_iter(it.iter().map(|&it| terms.text(it))).join(", ");
            (
                "is not reached, as no process ever has all the names on one of these lines".into(),
                shortened(&least, names),
            )
        }
        Ok(Verdict::Unknown) => {
            ("is undecided: neither a run nor an invariant was found".into(), Vec::new())
        }
        Err(cause) => (format!("is undecided: {cause}"), Vec::new()),
    };
    [format!("{name} {heading}")]
        .into_iter()
        .chain(lines.iter().map(|line| format!("  {}", shorten(line, LONGEST_LINE))))
        .collect()
}

fn shortened<T>(items: &[T], line: impl Fn(&T) -> String) -> Vec<String> {
    if items.len() <= MOST_LINES {
        return items.iter().map(line).collect();
    }
    let (first, last) = (&items[..MOST_LINES / 2], &items[items.len() - MOST_LINES / 2..]);
    let gap = format!("… {} more", items.len() - MOST_LINES);
    first.iter().map(&line).chain([gap]).chain(last.iter().map(&line)).collect()
}
