use std::{io::Write, path::PathBuf};

use clap::{Args, ValueEnum};
use pleach_automata::Exhausted;
use pleach_ide::ConstraintForm;

use super::{AnalysisArgs, refuse, with_program};
use crate::outcome::{Error, Outcome, Result};

/// Print what the solver is given for a program
#[derive(Args)]
#[command(after_help = "Example:\n  pleach constraints examples/walk.imp --classic --as clauses")]
pub(crate) struct Constraints {
    /// The program, or - for standard input
    file: PathBuf,
    #[arg(long = "as", value_enum, default_value_t = Form::Sets)]
    form: Form,
    #[command(flatten)]
    analysis: AnalysisArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Form {
    /// Set constraints
    Sets,
    /// Pop, push, alternation and epsilon clauses, in Prolog syntax
    Clauses,
    /// The same clauses for a theorem prover: unsatisfiable if a check may fail
    Tptp,
    /// The exact Horn clauses, with integers: unsatisfiable if and only if a check can fail
    Smtlib,
}

impl Constraints {
    pub(super) fn run(self, out: &mut dyn Write) -> Result {
        let form = match self.form {
            Form::Sets => ConstraintForm::Sets,
            Form::Clauses => ConstraintForm::Clauses,
            Form::Tptp => ConstraintForm::Tptp,
            Form::Smtlib => ConstraintForm::Smtlib,
        };
        let mut text = String::new();
        let outcome = self.analysis.metered(|options| {
            with_program(&self.file, options, |analysis| {
                let written = match pleach_ide::checked_report(analysis) {
                    Ok(report) => pleach_ide::constraints(&report, form),
                    Err(errors) => return refuse(analysis, &errors),
                };
                text = written.map_err(|exhausted| {
                    let option =
                        if exhausted == Exhausted::Time { "--timeout" } else { "--budget" };
                    let task = if form == ConstraintForm::Smtlib {
                        "write the clauses"
                    } else {
                        "complement a set"
                    };
                    Error::Limit(format!("cannot {task}: {exhausted}; `{option}` raises that"))
                })?;
                Ok(Outcome::Success)
            })
        });
        out.write_all(text.as_bytes())?;
        outcome
    }
}
