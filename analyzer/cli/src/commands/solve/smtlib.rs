//! Scripts in SMT-LIB.
//!
//! A script that asks only for one verdict gets a report, with the evidence. Any other gets
//! SMT-LIB's responses and nothing else.

use std::time::{Duration, Instant};

use pleach_automata::{Budget, Exhausted, Store};
use pleach_notation::ReadError;
use pleach_output::automaton::Format;
use pleach_smtlib as smtlib;
use pleach_smtlib::{Approximation, Check, Clauses, Command, FunctionId, Script};
use pleach_solver::{Verdict, decide};

use super::{Answer, Solve, evidence, horn::outcome};
use crate::{
    input::Input,
    outcome::{Error, Outcome, Result, complain},
};

/// Without `--timeout`, how long to look for a model once descent has shown that there is one.
const MODEL_SEARCH: Duration = Duration::from_secs(2);
/// How long past the time limit a model that was found in time may take to write out.
const GRACE: Duration = Duration::from_millis(500);

const UNSPECIFIED: &str = "The answer may depend on the value of a selector on another constructor, which SMT-LIB leaves open.";
const NONLINEAR: &str = "The answer may depend on a product of unknowns, or on a divisor that is unknown or 0. Those are over-approximated.";

/// A check that the solver has been run on.
struct Decision {
    store: Store,
    clauses: Clauses,
    verdict: Verdict,
    evidence: Vec<String>,
}

/// Carries out a script's commands in order.
struct Session<'s> {
    solve: &'s Solve,
    input: &'s Input,
    script: &'s Script,
    /// That of `--timeout`, which is for the whole script.
    deadline: Option<Instant>,
    checks_left: usize,
    /// The last check's decision, if it was `sat` or `unsat`.
    decision: Option<Decision>,
    /// Why it was not.
    reason_unknown: Option<String>,
    outcome: Outcome,
}

impl Solve {
    pub(super) fn smtlib(&self, input: &Input, store: &mut Store, answer: &mut Answer) -> Result {
        let deadline = self.timeout.deadline();
        let mut budget = self.timeout.search_budget();
        let script = smtlib::read_script(&input.text, &mut budget)
            .map_err(|error| refuse(input, &error, answer))?;
        if script.checks().all(|check| script.assertions(check).is_ok_and(|it| it.is_empty())) {
            self.nothing_checked("asserts nothing");
        }
        let mut session = Session {
            solve: self,
            input,
            script: &script,
            deadline,
            checks_left: script.checks().count(),
            decision: None,
            reason_unknown: None,
            outcome: Outcome::Success,
        };
        let Some(check) = self.reported_check(&script) else {
            return session.respond(answer);
        };
        let clauses = smtlib::clausify(&script, check, store, &mut budget)
            .map_err(|error| refuse(input, &error, answer))?;
        for command in &script.commands {
            if let Command::Refused(error) = command {
                session.complain_of(error);
            }
        }
        let outcome = match &self.goal {
            Some(goal) => self.horn_goal(goal, clauses.named, &budget, store, answer)?,
            None => session.report(check, &clauses, &budget, store, answer)?,
        };
        Ok(outcome.and(session.outcome))
    }

    /// The check to report on, unless the script is to get responses.
    fn reported_check<'s>(&self, script: &'s Script) -> Option<&'s Check> {
        let first = script.checks().next()?;
        let wants_sets = self.show.is_some() || self.format != Format::Text;
        let wants_responses = script.commands.iter().any(|command| match command {
            Command::Check(check) => check.is_query,
            Command::GetProof | Command::Refused(_) => false,
            _ => true,
        });
        let is_reported = script.checks().count() == 1 && (wants_sets || !wants_responses);
        (is_reported || self.goal.is_some()).then_some(first)
    }
}

impl Session<'_> {
    fn report(
        &self,
        check: &Check,
        clauses: &Clauses,
        budget: &Budget,
        store: &mut Store,
        answer: &mut Answer,
    ) -> Result {
        let verdict = self.verdict(clauses, budget, store, answer)?;
        answer.verdict = Some(word(check, &verdict).into());
        answer.sets.clear();
        if let Verdict::Satisfiable(model) = &verdict {
            let budget = &mut self.writing_budget();
            match clauses.sorted_sets(&self.script.signature, model, store, budget) {
                Ok(sets) => {
                    for set in sets {
                        answer.sets.push((evidence::label(store, set.relation), set.atoms));
                    }
                    self.solve.select(&mut answer.sets)?;
                }
                Err(exhausted) => answer.notes.push(format!("note: {}", unwritten(exhausted))),
            }
        }
        Ok(outcome(&verdict))
    }

    fn verdict(
        &self,
        clauses: &Clauses,
        budget: &Budget,
        store: &mut Store,
        answer: &mut Answer,
    ) -> Result<Verdict> {
        let verdict = self.solve.horn_verdict(&clauses.named, budget, store, answer)?;
        if verdict.is_derivable().is_none() {
            for approximation in &clauses.approximations {
                answer.evidence.push(match approximation {
                    Approximation::Selector => UNSPECIFIED.into(),
                    Approximation::Nonlinear => NONLINEAR.into(),
                });
            }
        }
        Ok(verdict)
    }

    fn respond(&mut self, answer: &mut Answer) -> Result {
        if self.solve.show.is_some() {
            return Err(Error::BadInput("`--show` needs a script with just one check".into()));
        }
        let mut responses = Vec::new();
        for command in &self.script.commands {
            responses.push(match command {
                Command::Check(check) => self.check(check)?.into(),
                Command::GetModel(functions) => self.model(functions),
                Command::GetCertificate(functions) => {
                    self.proof().unwrap_or_else(|| self.model(functions))
                }
                Command::GetProof => self.proof().unwrap_or_else(|| {
                    error("there is no proof, as the last check derived no goal")
                }),
                Command::GetReasonUnknown => {
                    let reason = self.reason_unknown.as_deref().unwrap_or_default();
                    format!("(:reason-unknown {})", smtlib::string(reason))
                }
                Command::Print(text) => text.clone(),
                Command::Refused(error) => {
                    self.complain_of(error);
                    continue;
                }
            });
        }
        let mut responses = responses.into_iter();
        answer.verdict = responses.next();
        answer.evidence = responses.collect();
        Ok(self.outcome)
    }

    fn check(&mut self, check: &Check) -> Result<&'static str> {
        self.checks_left -= 1;
        self.decision = None;
        self.reason_unknown = None;
        let mut budget = match self.deadline {
            // A hard check must leave time for those after it.
            Some(deadline) if self.checks_left > 0 => until(halfway_to(deadline)),
            Some(deadline) => until(deadline),
            None => self.solve.timeout.search_budget(),
        };
        let mut store = Store::new();
        let clauses = match smtlib::clausify(self.script, check, &mut store, &mut budget) {
            Ok(clauses) => clauses,
            Err(error) => {
                // An obstacle has had its complaint where it arose.
                if check.obstacle.is_none() {
                    self.complain_of(&error);
                }
                self.reason_unknown = Some(self.input.error(&error).to_string());
                return Ok("unknown");
            }
        };
        let mut found = Answer::default();
        let verdict = self.verdict(&clauses, &budget, &mut store, &mut found)?;
        let word = word(check, &verdict);
        if verdict.is_derivable().is_some() {
            self.decision = Some(Decision { store, clauses, verdict, evidence: found.evidence });
        } else {
            let reason = found.evidence.join(" ");
            complain(&format!("note: {reason}"));
            self.reason_unknown = Some(reason);
            self.outcome = Outcome::Limit;
        }
        Ok(word)
    }

    fn model(&mut self, functions: &[FunctionId]) -> String {
        self.replace_descent();
        let mut budget = self.writing_budget();
        let signature = &self.script.signature;
        let Some(Decision { store, clauses, verdict, .. }) = &mut self.decision else {
            return error("there is no model, as the answer is unknown");
        };
        match verdict {
            Verdict::Satisfiable(model) => clauses
                .sorted_sets(signature, model, store, &mut budget)
                .and_then(|sets| {
                    smtlib::model_text(signature, functions, clauses, &sets, store, &mut budget)
                })
                .unwrap_or_else(|exhausted| error(&unwritten(exhausted))),
            Verdict::Invariant(invariant) => {
                smtlib::invariant_text(signature, functions, clauses, invariant, &mut budget)
                    .unwrap_or_else(|exhausted| error(&unwritten(exhausted)))
            }
            Verdict::Derivable(_) => error("there is no model, as a goal can be derived"),
            _ => error(
                "there is no model to print: infinite descent or saturation shows that no goal can be derived, but no model was found",
            ),
        }
    }

    /// Descent and saturation give no model, so this looks for one, for a part of the time.
    fn replace_descent(&mut self) {
        let Some(Decision { store, clauses, verdict, .. }) = &mut self.decision else { return };
        let problem = &mut clauses.named.problem;
        let lacks_model = matches!(
            verdict,
            Verdict::Underivable(_) | Verdict::Descent(_) | Verdict::Saturated(_)
        );
        if lacks_model && !problem.needs_model {
            problem.needs_model = true;
            let deadline = self.deadline.map_or_else(|| Instant::now() + MODEL_SEARCH, halfway_to);
            let budget = self.solve.timeout.search_budget().until(Some(deadline));
            if let model @ (Verdict::Satisfiable(_) | Verdict::Invariant(_)) =
                decide(store, problem, &budget)
            {
                *verdict = model;
            }
        }
    }

    /// SMT-LIB leaves the form of proofs to each solver. This is a list of the steps.
    fn proof(&self) -> Option<String> {
        let decision = self.decision.as_ref()?;
        if !matches!(decision.verdict, Verdict::Derivable(_)) {
            return None;
        }
        let steps: Vec<_> = decision.evidence.iter().map(|step| smtlib::string(step)).collect();
        Some(format!("(proof\n  {})", steps.join("\n  ")))
    }

    fn writing_budget(&self) -> Budget {
        match self.deadline {
            Some(deadline) => Budget::unlimited().until(deadline.checked_add(GRACE)),
            None => self.solve.timeout.search_budget(),
        }
    }

    fn complain_of(&mut self, error: &ReadError) {
        self.outcome = self.outcome.and(self.input.error(error).report());
    }
}

/// Gives an error its place. A script that is refused, and not malformed, has the answer `unknown`.
fn refuse(input: &Input, error: &ReadError, answer: &mut Answer) -> Error {
    let error = input.error(error);
    if let Error::Limit(_) = error {
        answer.verdict = Some("unknown".into());
    }
    error
}

fn word(check: &Check, verdict: &Verdict) -> &'static str {
    match verdict.is_derivable() {
        Some(is_derivable) if is_derivable == check.is_query => "sat",
        Some(_) => "unsat",
        None => "unknown",
    }
}

fn error(message: &str) -> String {
    format!("(error {})", smtlib::string(message))
}

fn unwritten(exhausted: Exhausted) -> String {
    format!("a model was found, but could not be written out: {exhausted}")
}

fn until(deadline: Instant) -> Budget {
    Budget::unlimited().until(Some(deadline))
}

fn halfway_to(deadline: Instant) -> Instant {
    let now = Instant::now();
    now + deadline.saturating_duration_since(now) / 2
}
