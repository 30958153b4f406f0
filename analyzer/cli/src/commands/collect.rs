use std::{io::Write, path::PathBuf};

use clap::Args;
use pleach_output::terminal::Terminal;

use super::{Timeout, with_program};
use crate::outcome::{Outcome, Result};

/// List the exact environments at each label, by trying every run
#[derive(Args)]
#[command(after_help = "Example:\n  pleach collect examples/walk.imp")]
pub(crate) struct Collect {
    /// The program, or - for standard input
    file: PathBuf,
    /// Stop after this many states: a state is a run at a label, or just after an input or a `?`
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    limit: usize,
    #[command(flatten)]
    timeout: Timeout,
}

impl Collect {
    pub(super) fn run(self, out: &mut dyn Write) -> Result {
        with_program(&self.file, self.timeout.options(), |analysis| {
            let collected = pleach_runner::Runner::new(analysis).collect(self.limit);
            let is_late = analysis.options().is_past_deadline();
            for point in &collected.points {
                let function =
                    point.function.as_ref().map(|name| format!(" in {name}")).unwrap_or_default();
                let count = match point.environments.len() {
                    0 if collected.is_complete => "never reached".into(),
                    1 => "1 environment".into(),
                    count => format!("{count} environments"),
                };
                writeln!(out, "@{}{function}: {count}", point.label)?;
                for environment in &point.environments {
                    let variables: Vec<_> =
                        environment.iter().map(|(name, value)| format!("{name}={value}")).collect();
                    writeln!(out, "  ({})", variables.join(", "))?;
                }
            }
            if collected.points.is_empty() {
                writeln!(out, "The program has no label. Put `@A` where you want to look.")?;
            }
            let describe = |run| pleach_ide::describe_failed_run(analysis, run);
            let failures: Vec<_> = collected.failures.iter().map(describe).collect();
            Terminal::stdout(analysis).write(&failures, out)?;
            let mut outcome =
                if collected.failures.is_empty() { Outcome::Success } else { Outcome::Failure };
            if !collected.is_complete {
                let cause = if is_late {
                    "before the time ran out. `--timeout` allows more".into()
                } else {
                    format!("within {} states. `--limit` raises that", self.limit)
                };
                writeln!(out, "Cut short: not every run was followed {cause}.")?;
                outcome = outcome.and(Outcome::Limit);
            }
            Ok(outcome)
        })
    }
}
