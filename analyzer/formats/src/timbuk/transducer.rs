//! The `Transducer` and `Homomorphism` sections, which are Pleach's own.

use std::fmt::Write;

use indexmap::IndexSet;
use pleach_automata::{Pattern, Symbol};
use pleach_rewrite::{Transducer, Transition};

use super::{lexer::RuleToken as Token, specification::TermReader};
use crate::{ReadError, syntax::Read};

impl TermReader<'_, '_> {
    pub(super) fn transducer(&mut self) -> Read<Transducer> {
        let (mut states, mut finals, mut transitions) =
            (IndexSet::new(), Vec::new(), IndexSet::new());
        let mut state = |reader: &mut Self, what| {
            Ok(states.insert_full(reader.tokens.take(Token::Name, what)?).0)
        };
        if self.tokens.eat("States") {
            while self.tokens.text() != "Final" {
                state(self, "a state or `Final States`")?;
            }
        }
        self.tokens.expect("Final").and_then(|()| self.tokens.expect("States"))?;
        while !self.tokens.eat("Transitions") {
            finals.push(state(self, "a state or `Transitions`")?);
        }
        while !self.tokens.is_at_end() {
            let (symbol, args) = self.left_side(|reader| {
                let state = state(reader, "a state")?;
                reader.tokens.expect("(")?;
                reader.parameter()?;
                reader.tokens.expect(")").map(|()| state)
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
            finals,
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
        transitions.extend(self.alphabet.symbols().filter(|it| !mapped.contains(it)).map(
            |symbol| {
                let arity = self.alphabet.arity(symbol);
                let output = Pattern::Apply(symbol, (0..arity).map(Pattern::Variable).collect());
                Transition { symbol, args: vec![0; arity], target: 0, output }
            },
        ));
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
        let (span, name) = (self.tokens.span(), self.tokens.take(Token::Name, "a symbol")?);
        let args = self.arguments(argument)?;
        self.tokens.expect("->")?;
        Ok((self.symbol(name, args.len(), span)?, args))
    }

    fn parameter(&mut self) -> Read<()> {
        let (span, name) = (self.tokens.span(), self.tokens.take(Token::Name, "a variable")?);
        let is_new = self.variables.insert((name, if name == "_" { span.start } else { 0 }));
        if is_new {
            Ok(())
        } else {
            Err(ReadError::malformed(span, "each argument needs a variable of its own"))
        }
    }
}

pub fn write_transducer(transducer: &Transducer) -> String {
    // Variables are written as constants, under names that no symbol has.
    let (mut alphabet, mut out) = (transducer.alphabet.clone(), String::from("Ops"));
    let names: Vec<_> = transducer
        .alphabet
        .symbols()
        .map(|it| (transducer.alphabet.name(it), transducer.alphabet.arity(it)))
        .collect();
    out.extend(names.iter().map(|(name, arity)| format!(" {name}:{arity}")));
    let mut prefix = String::from("x");
    while names
        .iter()
        .any(|it| it.0.strip_prefix(&prefix).is_some_and(|rest| rest.parse::<usize>().is_ok()))
    {
        prefix.push('_');
    }
    out += "\n\nTransducer T\nFinal States";
    out.extend(transducer.finals.iter().map(|state| format!(" q{state}")));
    out += "\nTransitions\n";
    for Transition { symbol, args, target, output } in &transducer.transitions {
        let output = output.substitute(&mut |at| {
            Pattern::Apply(alphabet.symbol(&format!("{prefix}{at}"), 0), Vec::new())
        });
        let args: Vec<_> =
            args.iter().enumerate().map(|(at, state)| format!("q{state}({prefix}{at})")).collect();
        let args = if args.is_empty() { String::new() } else { format!("({})", args.join(", ")) };
        let _ = writeln!(
            out,
            "{}{args} -> q{target}({})",
            alphabet.name(*symbol),
            output.text(&alphabet)
        );
    }
    out
}
