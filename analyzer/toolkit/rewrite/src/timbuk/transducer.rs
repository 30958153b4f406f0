//! The `Transducer` and `Homomorphism` sections, which are Pleach's own.

use std::fmt::Write;

use indexmap::IndexSet;
use pleach_automata::{Alphabet, Pattern, Symbol, deep};
use pleach_formats::timbuk::{Section, Token, without_comments};
use pleach_notation::{Read, ReadError};

use super::terms::TermReader;
use crate::transducer::{Transducer, Transition};

impl TermReader<'_, '_> {
    pub(super) fn transducer(&mut self, section: &Section<'_>) -> Read<Transducer> {
        let mut states: IndexSet<&str> = section.states.iter().map(|name| &**name).collect();
        let mut transitions = IndexSet::new();
        let mut state = |reader: &mut Self, what| {
            Ok(states.insert_full(reader.tokens.take(Token::Name, what)?).0)
        };
        while !self.tokens.is_at_end() {
            let (symbol, args) = self.left_side(|reader| {
                let state = state(reader, "a state")?;
                reader.tokens.expect("(")?;
                reader.parameter()?;
                reader.tokens.expect(")")?;
                Ok(state)
            })?;
            let target = state(self, "a state")?;
            self.tokens.expect("(")?;
            transitions.insert(Transition { symbol, args, target, output: self.right_side()? });
            self.tokens.expect(")")?;
        }
        let transitions = transitions.into_iter().collect();
        Ok(Transducer {
            alphabet: self.alphabet.clone(),
            state_count: states.len(),
            finals: section.finals.clone(),
            transitions,
        })
    }

    /// A symbol without a rule stays as it is.
    pub(super) fn homomorphism(&mut self) -> Read<Transducer> {
        let mut transitions: Vec<Transition> = Vec::new();
        while !self.tokens.is_at_end() {
            let span = self.tokens.span();
            let (symbol, args) = self.left_side(|reader| reader.parameter().map(|()| 0))?;
            if transitions.iter().any(|it| it.symbol == symbol) {
                return Err(ReadError::malformed(span, "this symbol has a rule already"));
            }
            transitions.push(Transition { symbol, args, target: 0, output: self.right_side()? });
        }
        let mapped: IndexSet<_> = transitions.iter().map(|it| it.symbol).collect();
        for symbol in self.alphabet.symbols().filter(|symbol| !mapped.contains(symbol)) {
            let arity = self.alphabet.arity(symbol);
            let output = Pattern::Apply(symbol, (0..arity).map(Pattern::Variable).collect());
            transitions.push(Transition { symbol, args: vec![0; arity], target: 0, output });
        }
        Ok(Transducer {
            alphabet: self.alphabet.clone(),
            state_count: 1,
            finals: vec![0],
            transitions,
        })
    }

    fn left_side(
        &mut self,
        argument: impl FnMut(&mut Self) -> Read<usize>,
    ) -> Read<(Symbol, Vec<usize>)> {
        self.variables.clear();
        let span = self.tokens.span();
        let name = self.tokens.take(Token::Name, "a symbol")?;
        let args = self.arguments(argument)?;
        self.tokens.expect("->")?;
        Ok((self.symbol(name, args.len(), span)?, args))
    }

    fn parameter(&mut self) -> Read<()> {
        let span = self.tokens.span();
        let name = self.tokens.take(Token::Name, "a variable")?;
        let is_new = self.variables.insert((name, if name == "_" { span.start } else { 0 }));
        if is_new {
            Ok(())
        } else {
            Err(ReadError::malformed(span, "each argument needs a variable of its own"))
        }
    }
}

pub fn write_transducer(transducer: &Transducer) -> String {
    let alphabet = &transducer.alphabet;
    let mut out = String::from("Ops");
    let names: Vec<_> =
        alphabet.symbols().map(|it| (alphabet.name(it), alphabet.arity(it))).collect();
    for (name, arity) in &names {
        let _ = write!(out, " {name}:{arity}");
    }
    // Variables get names that no symbol has.
    let mut prefix = String::from("x");
    while names
        .iter()
        .any(|it| it.0.strip_prefix(&prefix).is_some_and(|rest| rest.parse::<usize>().is_ok()))
    {
        prefix.push('_');
    }
    out += "\n\nTransducer T\nFinal States";
    for state in &transducer.finals {
        let _ = write!(out, " q{state}");
    }
    out += "\nTransitions\n";
    for Transition { symbol, args, target, output } in &transducer.transitions {
        let mut output_text = String::new();
        write_output(output, alphabet, &prefix, &mut output_text);
        let args: Vec<_> =
            args.iter().enumerate().map(|(at, state)| format!("q{state}({prefix}{at})")).collect();
        let args = if args.is_empty() { String::new() } else { format!("({})", args.join(", ")) };
        let _ = writeln!(out, "{}{args} -> q{target}({output_text})", alphabet.name(*symbol));
    }
    without_comments(out)
}

fn write_output(output: &Pattern, alphabet: &Alphabet, prefix: &str, out: &mut String) {
    match output {
        Pattern::Apply(symbol, args) => {
            let name = alphabet.name(*symbol);
            out.push_str(name);
            // A bare `_` would be read as a variable.
            if args.is_empty() && name != "_" {
                return;
            }
            out.push('(');
            for (position, arg) in args.iter().enumerate() {
                if position > 0 {
                    out.push_str(", ");
                }
                deep(|| write_output(arg, alphabet, prefix, out));
            }
            out.push(')');
        }
        Pattern::Variable(variable) => {
            let _ = write!(out, "{prefix}{variable}");
        }
        Pattern::Member(_) => unreachable!("an output has only symbols and variables"),
    }
}
