//! `pleach completions` and `pleach man`, which are made from the same definitions as `--help`.

use std::io::{self, Write};

use clap::{Args, Command, CommandFactory};
use clap_complete::Shell;

use crate::{
    Cli,
    outcome::{Outcome, Result},
};

/// Print a script that completes commands and options in a shell
#[derive(Args)]
#[command(
    after_help = "Example:\n  pleach completions bash > ~/.local/share/bash-completion/completions/pleach"
)]
pub(crate) struct Completions {
    shell: Shell,
}

/// Print the manual page
#[derive(Args)]
#[command(after_help = "Example:\n  pleach man > pleach.1")]
pub(crate) struct Man {}

impl Completions {
    pub(super) fn run(self, out: &mut dyn Write) -> Result {
        // The generator panics if it cannot write.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "pleach", &mut script);
        out.write_all(&script)?;
        Ok(Outcome::Success)
    }
}

impl Man {
    /// One page, with a section for each command.
    pub(super) fn run(out: &mut dyn Write) -> Result {
        let mut root = Cli::command().disable_help_subcommand(true);
        root.build();
        let page = clap_mangen::Man::new(root.clone());
        page.render_title(out)?;
        page.render_name_section(out)?;
        page.render_synopsis_section(out)?;
        page.render_options_section(out)?;
        root.get_subcommands().try_for_each(|command| section(command, out))?;
        writeln!(out, ".SH \"EXIT STATUS\"")?;
        for (outcome, meaning) in [
            (Outcome::Success, "No error was found, or the answer is yes."),
            (Outcome::Failure, "The program has an error, a run failed, or the answer is no."),
            (Outcome::BadInput, "A bad call, an unreadable file or malformed input."),
            (Outcome::Limit, "A limit was reached, or the answer is unknown."),
        ] {
            writeln!(out, ".TP\n{}\n{meaning}", outcome as u8)?;
        }
        Ok(Outcome::Success)
    }
}

fn section(command: &Command, out: &mut dyn Write) -> io::Result<()> {
    let (page, mut text) = (clap_mangen::Man::new(command.clone()), Vec::new());
    page.render_synopsis_section(&mut text)?;
    page.render_description_section(&mut text)?;
    page.render_options_section(&mut text)?;
    write!(text, ".PP\n.nf\n")?;
    page.render_extra_section(&mut text)?;
    writeln!(out, ".SH \"{}\"", command.get_bin_name().unwrap_or_default().to_uppercase())?;
    for line in String::from_utf8_lossy(&text).lines() {
        writeln!(out, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
    }
    writeln!(out, ".fi")?;
    command.get_subcommands().try_for_each(|operation| section(operation, out))
}
