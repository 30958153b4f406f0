//! Reads a `TopDown` or a `TopDownString` section.

use std::ops::Range;

use pleach_automata::{Alphabet, deep};
use pleach_formats::timbuk::outline;
use pleach_notation::{Read, ReadError, Tokens, excerpt};

use super::{Call, Piece, Right, TopDown};
use crate::{
    FxIndexMap,
    sections::{self, Token},
};

struct Reader<'a> {
    tokens: Tokens<'a, Token>,
    transducer: TopDown,
    /// Each with the place where it is first named.
    states: FxIndexMap<&'a str, Range<usize>>,
    /// Those of the current rule.
    variables: Vec<&'a str>,
}

impl TopDown {
    /// `None` if the file has no such section. The result's alphabet starts with the given one.
    pub fn read(text: &str, alphabet: &Alphabet) -> Read<Option<Self>> {
        let Some((keyword, tokens)) = sections::find(text, &["TopDown", "TopDownString"])? else {
            return Ok(None);
        };
        let mut alphabet = alphabet.clone();
        let declared = outline(text)?.declared.symbols;
        let transducer = Self {
            inputs: declared.iter().map(|&(name, arity)| alphabet.symbol(name, arity)).collect(),
            alphabet,
            writes_strings: keyword == "TopDownString",
            axiom: Right {
                output: vec![Piece::Call(Call { state: 0, child: 0 })],
                guards: Vec::new(),
            },
            rules: Vec::new(),
        };
        let mut reader =
            Reader { tokens, transducer, states: FxIndexMap::default(), variables: vec!["x"] };
        if !reader.starts_rule() && reader.tokens.eat("Start") {
            reader.transducer.axiom = reader.right()?;
        }
        while !reader.tokens.is_at_end() {
            reader.rule()?;
        }
        let mut states = reader.states.into_iter().zip(&reader.transducer.rules);
        match states.find(|(_, rules)| rules.is_empty()) {
            Some(((name, span), _)) => Err(ReadError::malformed(
                span,
                format!(
                    "`{}` is applied to a variable, so it is a state, but it has no rule",
                    excerpt(name)
                ),
            )),
            None => Ok(Some(reader.transducer)),
        }
    }
}

impl<'a> Reader<'a> {
    fn state(&mut self) -> Read<usize> {
        let span = self.tokens.span();
        let entry = self.states.entry(self.tokens.take(Token::Name, "a state")?);
        let state = entry.index();
        entry.or_insert(span);
        self.transducer.rules.resize_with(self.states.len(), FxIndexMap::default);
        self.tokens.expect("(")?;
        Ok(state)
    }

    fn rule(&mut self) -> Read<()> {
        let state = self.state()?;
        let span = self.tokens.span();
        let name = self.tokens.take(Token::Name, "a symbol")?;
        self.variables.clear();
        self.arguments(|reader| {
            if reader.variables.contains(&reader.tokens.text()) && reader.tokens.text() != "_" {
                return Err(reader.tokens.expected("a variable of its own"));
            }
            let variable = reader.tokens.take(Token::Name, "a variable")?;
            reader.variables.push(variable);
            Ok(())
        })?;
        self.tokens.expect(")")?;
        self.tokens.expect("->")?;
        let symbol = self.transducer.alphabet.symbol(name, self.variables.len());
        self.transducer.inputs.insert(symbol);
        let right = self.right()?;
        match self.transducer.rules[state].insert(symbol, right) {
            Some(_) => {
                Err(ReadError::malformed(span, "this state has a rule for this symbol already"))
            }
            None => Ok(()),
        }
    }

    fn arguments(&mut self, mut argument: impl FnMut(&mut Self) -> Read<()>) -> Read<usize> {
        let mut count = 0;
        if self.tokens.eat("(") && !self.tokens.eat(")") {
            self.tokens.enter()?;
            while self.tokens.has_argument(count)? {
                deep(|| argument(self))?;
                count += 1;
            }
            self.tokens.leave();
            self.tokens.expect(")")?;
        }
        Ok(count)
    }

    fn right(&mut self) -> Read<Right> {
        let mut right = Right::default();
        if self.transducer.writes_strings {
            self.string(&mut right.output)?;
        } else {
            self.tree(&mut right.output)?;
        }
        if self.is_at_guards() {
            self.tokens.advance();
            while right.guards.is_empty() || self.tokens.eat(",") {
                right.guards.push(self.call()?);
            }
        }
        Ok(right)
    }

    fn is_at_guards(&self) -> bool {
        self.tokens.text() == "if" && self.tokens.peek() != "("
    }

    /// Whether a term and then `->` come next.
    fn starts_rule(&self) -> bool {
        let mut ahead = self.tokens.clone();
        ahead.advance();
        let mut depth = 0;
        while (depth > 0 || ahead.text() == "(") && !ahead.is_at_end() {
            match ahead.advance() {
                "(" => depth += 1,
                ")" => depth -= 1,
                _ => {}
            }
        }
        ahead.text() == "->"
    }

    fn call(&mut self) -> Read<Call> {
        let state = self.state()?;
        let child = self.variable(self.tokens.text());
        let child = child.ok_or_else(|| self.tokens.expected("a variable of the left side"))?;
        self.tokens.advance();
        self.tokens.expect(")")?;
        Ok(Call { state, child })
    }

    fn variable(&self, name: &str) -> Option<usize> {
        self.variables.iter().position(|&it| it == name && it != "_")
    }

    fn tree(&mut self, output: &mut Vec<Piece>) -> Read<()> {
        let mut ahead = self.tokens.clone();
        let [name, open, first, close] = [(); 4].map(|()| ahead.advance());
        if [open, close] == ["(", ")"] && self.variable(first).is_some() {
            output.push(Piece::Call(self.call()?));
            return Ok(());
        }
        if open != "(" && self.variable(name).is_some() {
            let message =
                format!("a variable needs a state around it, as in `q({})`", excerpt(name));
            return Err(ReadError::malformed(self.tokens.span(), message));
        }
        self.tokens.take(Token::Name, "a term")?;
        let place = output.len();
        // The symbol is known only once its arguments are counted.
        output.push(Piece::Letter(' '));
        let arity = self.arguments(|reader| reader.tree(output))?;
        output[place] = Piece::Symbol(self.transducer.alphabet.symbol(name, arity));
        Ok(())
    }

    fn string(&mut self, output: &mut Vec<Piece>) -> Read<()> {
        let start = self.tokens.end;
        loop {
            if self.tokens.kind == Some(Token::Quoted) {
                let span = self.tokens.span();
                let token = self.tokens.advance();
                let mut letters = token[1..token.len() - 1].chars();
                while let Some(letter) = letters.next() {
                    output.push(Piece::Letter(
                        match (letter == '\\').then(|| letters.next()).flatten() {
                            None => letter,
                            Some('n') => '\n',
                            Some('t') => '\t',
                            Some(itself @ ('"' | '\\')) => itself,
                            Some(_) => {
                                return Err(ReadError::malformed(
                                    span,
                                    r#"the escapes are \n, \t, \" and \\"#,
                                ));
                            }
                        },
                    ));
                }
            } else if self.tokens.kind == Some(Token::Name)
                && !self.is_at_guards()
                && !self.starts_rule()
            {
                output.push(Piece::Call(self.call()?));
            } else if self.tokens.end == start {
                return Err(self.tokens.expected("text in quotes, or a call such as `q(x)`"));
            } else {
                return Ok(());
            }
        }
    }
}
