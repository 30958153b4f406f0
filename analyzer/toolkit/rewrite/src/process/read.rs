//! Reads a `Processes` section, with its `Start` and its `Patterns`.

use pleach_automata::deep;
use pleach_notation::{Read, ReadError, Tokens, excerpt};

use super::{
    System,
    rules::Rules,
    terms::{Process, Terms},
};
use crate::sections::{self, Token};

struct Reader<'a, 'b> {
    tokens: &'b mut Tokens<'a, Token>,
    terms: &'b mut Terms,
    /// A pattern may have `_`. It has no new name, which would be a slip.
    is_pattern: bool,
}

impl System {
    /// `None` if the file has no such section.
    pub fn read(text: &str) -> Read<Option<Self>> {
        let Some((_, mut tokens)) = sections::find(text, &["Processes"])? else { return Ok(None) };
        let mut system = Self {
            terms: Terms::new(),
            rules: Rules::default(),
            start: Vec::new(),
            summaries: None,
            patterns: Vec::new(),
        };
        let mut reader =
            Reader { tokens: &mut tokens, terms: &mut system.terms, is_pattern: false };
        while !reader.tokens.is_at_end() && !reader.eat_heading("Patterns") {
            if reader.eat_heading("Start") {
                system.start.push(reader.process()?);
                continue;
            }
            let span = reader.tokens.span();
            let left = reader.process()?;
            if left == Process::ZERO {
                return Err(ReadError::malformed(span, "the left side of a rule cannot be `0`"));
            }
            reader.tokens.expect("->")?;
            system.rules.add(left, reader.process()?, reader.terms);
        }
        reader.is_pattern = true;
        while !reader.tokens.is_at_end() {
            let start = reader.tokens.span().start;
            let pattern = reader.process()?;
            let words = Vec::from_iter(text[start..reader.tokens.end].split_whitespace());
            system.patterns.push((words.join(" "), pattern));
        }
        Ok(Some(system))
    }

    pub fn read_process(&mut self, text: &str, is_pattern: bool) -> Read<Process> {
        let tokens = &mut Tokens::new(text);
        let process = Reader { tokens, terms: &mut self.terms, is_pattern }.process()?;
        if tokens.is_at_end() { Ok(process) } else { Err(tokens.expected("`.`, `||` or the end")) }
    }
}

impl Reader<'_, '_> {
    fn eat_heading(&mut self, word: &str) -> bool {
        self.tokens.text() == word
            && !matches!(self.tokens.peek(), "->" | "." | "||")
            && self.tokens.eat(word)
    }

    fn process(&mut self) -> Read<Process> {
        let mut threads = Vec::new();
        while threads.is_empty() || self.tokens.eat("||") {
            let mut parts = vec![self.operand()?];
            while self.tokens.eat(".") {
                parts.push(self.operand()?);
            }
            threads.push(self.terms.in_sequence(&parts));
        }
        Ok(self.terms.in_parallel(&threads))
    }

    fn operand(&mut self) -> Read<Process> {
        if self.tokens.eat("(") {
            self.tokens.enter()?;
            let inner = deep(|| self.process())?;
            self.tokens.leave();
            self.tokens.expect(")")?;
            return Ok(inner);
        }
        let span = self.tokens.span();
        match self.tokens.take(Token::Name, "a process")? {
            "0" => Ok(Process::ZERO),
            "_" if self.is_pattern => Ok(Process::ANY),
            "_" => Err(ReadError::malformed(span, "only a pattern can have `_`")),
            name if self.is_pattern && self.terms.alphabet.find(name, 0).is_none() => Err(
                ReadError::malformed(span, format!("no rule and no start has `{}`", excerpt(name))),
            ),
            name => Ok(self.terms.name(name)),
        }
    }
}
