//! The `.trs` format: `(VAR x) (RULES f(x) -> x)`, with its optional declarations.

use std::ops::Range;

use logos::{Lexer, Logos};
use pleach_automata::deep;
use pleach_notation::{Read, ReadError, Tokens, excerpt};

use super::{RuleFile, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"\s+")]
enum Token {
    #[regex(r"[^\s(),]", rest_of_name)]
    Name,
    #[regex(r"[(),]|->|->=|-><-")]
    Mark,
}

/// An arrow needs no space before it.
fn rest_of_name(lexer: &mut Lexer<'_, Token>) {
    let rest = lexer.remainder();
    let ends_name = |&(at, character): &(usize, char)| {
        character.is_whitespace() || "(),".contains(character) || rest[at..].starts_with("->")
    };
    lexer.bump(rest.char_indices().find(ends_name).map_or(rest.len(), |(at, _)| at));
}

struct Reader<'a> {
    tokens: Tokens<'a, Token>,
    file: RuleFile,
    /// These wait until all variables are known.
    rules: Vec<(Tree<'a>, Tree<'a>)>,
    equations: Vec<(Tree<'a>, Tree<'a>)>,
    theories: Vec<(&'a str, &'a str, Range<usize>)>,
    has_rules: bool,
    has_signature: bool,
}

pub(super) fn read(text: &str) -> Read<RuleFile> {
    let mut reader = Reader {
        tokens: Tokens::new(text),
        file: RuleFile::default(),
        rules: Vec::new(),
        equations: Vec::new(),
        theories: Vec::new(),
        has_rules: false,
        has_signature: false,
    };
    while !reader.tokens.is_at_end() {
        reader.declaration()?;
    }
    if !reader.has_rules {
        return Err(reader.tokens.expected("`(RULES …)`"));
    }
    let mut file = reader.file;
    let is_open = !reader.has_signature;
    for (left, right) in &reader.rules {
        file.add_rule(left, right, is_open)?;
    }
    for (left, right) in &reader.equations {
        file.add_rule(left, right, is_open)?;
        file.add_rule(right, left, is_open)?;
    }
    for (theory, name, span) in reader.theories {
        file.add_theory(theory, name, span)?;
    }
    Ok(file)
}

pub(super) fn whole_term(text: &str) -> Read<Tree<'_>> {
    let mut tokens = Tokens::new(text);
    let tree = term(&mut tokens)?;
    if tokens.is_at_end() { Ok(tree) } else { Err(tokens.expected("the end of the term")) }
}

fn term<'a>(tokens: &mut Tokens<'a, Token>) -> Read<Tree<'a>> {
    let span = tokens.span();
    let name = tokens.take(Token::Name, "a term")?;
    let mut args = Vec::new();
    if tokens.eat("(") && !tokens.eat(")") {
        tokens.enter()?;
        while tokens.has_argument(args.len())? {
            args.push(deep(|| term(tokens))?);
        }
        tokens.leave();
        tokens.expect(")")?;
    }
    Ok(Tree { name, args, span })
}

impl Reader<'_> {
    fn declaration(&mut self) -> Read<()> {
        self.tokens.expect("(")?;
        let span = self.tokens.span();
        match self.tokens.take(Token::Name, "a keyword such as `VAR` or `RULES`")? {
            "VAR" => {
                while !self.tokens.eat(")") {
                    self.file
                        .variables
                        .insert(self.tokens.take(Token::Name, "a variable or `)`")?.into());
                }
                Ok(())
            }
            "RULES" => self.rules(),
            "THEORY" => self.theories(),
            "SIG" => self.signature(),
            "STRATEGY" => {
                let strategy = self.tokens.take(Token::Name, "a strategy")?;
                if strategy != "FULL" {
                    self.file.restrictions.insert(format!("the strategy `{}`", excerpt(strategy)));
                }
                self.skip_to_end()
            }
            "REPLACEMENT-MAP" => {
                self.file.restrictions.insert("the replacement map".into());
                self.skip_to_end()
            }
            "COMMENT" | "from" | "CONDITIONTYPE" => self.skip_to_end(),
            keyword @ ("PROOF" | "STARTTERM" | "GOAL" | "PROBLEM") => {
                self.file.note(span.start, format!("`{keyword}` is not used"));
                self.skip_to_end()
            }
            // It might add steps, so it is not safe to pass over.
            other => {
                Err(ReadError::unsupported(span, format!("the declaration `{}`", excerpt(other))))
            }
        }
    }

    fn rules(&mut self) -> Read<()> {
        self.has_rules = true;
        while !self.tokens.eat(")") {
            let left = term(&mut self.tokens)?;
            // A relative rule is a step like any other; it only does not count for termination.
            if !self.tokens.eat("->=") {
                self.tokens.expect("->")?;
            }
            self.rules.push((left, term(&mut self.tokens)?));
            if self.tokens.eat("|") {
                self.file.restrictions.insert("the conditions of the rules".into());
                self.condition()?;
                while self.tokens.eat(",") {
                    self.condition()?;
                }
            }
            self.tokens.eat(",");
        }
        Ok(())
    }

    fn condition(&mut self) -> Read<()> {
        term(&mut self.tokens)?;
        if !["==", "->", "-><-"].iter().any(|mark| self.tokens.eat(mark)) {
            return Err(self.tokens.expected("`==`, `->` or `-><-`"));
        }
        term(&mut self.tokens).map(drop)
    }

    fn theories(&mut self) -> Read<()> {
        while !self.tokens.eat(")") {
            self.tokens.expect("(")?;
            let span = self.tokens.span();
            let theory = self.tokens.take(Token::Name, "a theory")?;
            while !self.tokens.eat(")") {
                if theory == "EQUATIONS" {
                    let left = term(&mut self.tokens)?;
                    self.tokens.expect("==")?;
                    self.equations.push((left, term(&mut self.tokens)?));
                } else {
                    let name = self.tokens.take(Token::Name, "a symbol or `)`")?;
                    self.theories.push((theory, name, span.clone()));
                }
            }
        }
        Ok(())
    }

    fn signature(&mut self) -> Read<()> {
        self.has_signature = true;
        while !self.tokens.eat(")") {
            self.tokens.expect("(")?;
            let name = self.tokens.take(Token::Name, "a symbol")?;
            let Ok(arity) = self.tokens.arity("an arity") else {
                return Err(ReadError::unsupported(self.tokens.span(), "a signature with sorts"));
            };
            self.file.alphabet.symbol(name, arity);
            self.tokens.expect(")")?;
        }
        Ok(())
    }

    /// Passes over free text, in which parentheses nest.
    fn skip_to_end(&mut self) -> Read<()> {
        let mut depth = 1_usize;
        while depth > 0 {
            if self.tokens.is_at_end() {
                return Err(self.tokens.expected("`)`"));
            }
            match self.tokens.advance() {
                "(" => depth += 1,
                ")" => depth -= 1,
                _ => {}
            }
        }
        Ok(())
    }
}
