//! What only top-down transducers can be asked.

use std::{io::Write, path::Path};

use pleach_automata::Alphabet;
use pleach_output::terminal::printable;
use pleach_rewrite::top_down::{Difference, Equivalence, TopDown};

use super::{Kind, Source, read};
use crate::outcome::{Error, Outcome, Result};

impl Source {
    pub(super) fn equivalent(
        &self,
        second: &Path,
        on: Option<&Path>,
        out: &mut dyn Write,
    ) -> Result {
        let run = self.limits.start();
        let inputs = on.map(|path| run.open(path)).transpose()?.map(|it| it.automaton);
        let alphabet = inputs.as_ref().map(|it| it.alphabet().clone()).unwrap_or_default();
        let first = top_down(&self.transducer, &alphabet)?;
        let other = top_down(second, &first.alphabet)?;
        if first.writes_strings != other.writes_strings {
            return Err(Error::BadInput(
                "one transducer writes trees, and the other strings".into(),
            ));
        }
        let inputs = inputs.map(|it| it.over(&other.alphabet));
        let Equivalence::No(Difference { input, outputs }) =
            other.equivalence(&first, inputs.as_ref(), &mut run.budget())?
        else {
            writeln!(out, "yes")?;
            return Ok(Outcome::Success);
        };
        writeln!(out, "no\n{}", printable(&input))?;
        for (path, output) in [&self.transducer, second].into_iter().zip(outputs) {
            writeln!(
                out,
                "-> {} in {}",
                printable(output.as_deref().unwrap_or("nothing")),
                path.display()
            )?;
        }
        Ok(Outcome::Failure)
    }

    pub(super) fn minimize(&self, out: &mut dyn Write) -> Result {
        let run = self.limits.start();
        let transducer = top_down(&self.transducer, &Alphabet::default())?;
        let text = to_trees(&transducer)?.earliest(&mut run.budget())?;
        let text = text.ok_or_else(|| {
            Error::BadInput("no input has an output, so there is no normal form".into())
        })?;
        out.write_all(text.as_bytes())?;
        Ok(Outcome::Success)
    }
}

fn top_down(path: &Path, alphabet: &Alphabet) -> Result<TopDown> {
    match read(path, alphabet)? {
        Kind::TopDown(transducer) => Ok(transducer),
        Kind::BottomUp(_) => Err(Error::BadInput(format!(
            "`{}` has a bottom-up transducer, but this needs a `TopDown` section",
            path.display()
        ))),
    }
}

pub(super) fn to_trees(transducer: &TopDown) -> Result<&TopDown> {
    if transducer.writes_strings {
        return Err(Error::BadInput(
            "this needs a transducer that writes trees, not strings".into(),
        ));
    }
    Ok(transducer)
}
