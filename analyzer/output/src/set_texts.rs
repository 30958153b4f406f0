//! The texts of the sets in one output: shortened, and with their types defined once at the end.

use std::{
    collections::{BTreeSet, HashMap},
    io::{self, Write},
};

use pleach_automata::StateId;
use pleach_notation::{SetText, shorten};

use crate::terminal::printable;

const LONGEST_SET: usize = 72;
const LONGEST_DEFINITION: usize = 200;
const MOST_DEFINITIONS: usize = 40;

pub struct SetTexts {
    pub(crate) full: bool,
    pub(crate) shortened: bool,
    texts: HashMap<StateId, String>,
    /// Keyed so that `t2` comes before `t10`.
    definitions: BTreeSet<(usize, String)>,
}

impl SetTexts {
    pub fn new(full: bool) -> Self {
        Self { full, shortened: false, texts: HashMap::new(), definitions: BTreeSet::new() }
    }

    /// `describe` is called only for a set that is new.
    pub fn of(&mut self, set: StateId, describe: impl FnOnce() -> SetText) -> String {
        if let Some(known) = self.texts.get(&set) {
            return known.clone();
        }
        let text = describe();
        self.definitions
            .extend(text.definitions.into_iter().map(|it| (it.find('=').unwrap_or(0), it)));
        let text = self.fit(&text.expression, LONGEST_SET);
        self.texts.insert(set, text.clone());
        text
    }

    /// Writes the types that the sets needed, and says if anything was left out.
    pub fn finish(mut self, out: &mut dyn Write) -> io::Result<()> {
        let definitions = std::mem::take(&mut self.definitions);
        let shown =
            if self.full { definitions.len() } else { definitions.len().min(MOST_DEFINITIONS) };
        if shown > 0 {
            writeln!(out)?;
        }
        for (_, definition) in definitions.iter().take(shown) {
            writeln!(out, "{}", self.fit(definition, LONGEST_DEFINITION))?;
        }
        if shown < definitions.len() {
            writeln!(out, "… and {} more types", definitions.len() - shown)?;
        }
        if self.shortened || shown < definitions.len() {
            writeln!(out, "\n… marks what was left out. `--full` shows all of it.")?;
        }
        Ok(())
    }

    fn fit(&mut self, text: &str, width: usize) -> String {
        let short = shorten(text, if self.full { usize::MAX } else { width });
        self.shortened |= short != text;
        printable(&short)
    }
}
