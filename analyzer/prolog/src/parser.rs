//! Tokens to terms, one clause at a time, as directives change how the next one is read.

use std::ops::Range;

use indexmap::IndexSet;
use pleach_automata::deep;
use pleach_notation::{MAX_NESTING, Read, ReadError, check_arity, excerpt};

use crate::{
    lexer::{self, Kind, Token},
    operators::{Operator, Operators, TOP_PRIORITY},
    term::{Form, Term},
};

pub(crate) struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    at: usize,
    depth: usize,
    /// Each `_` is told apart by its position.
    variables: IndexSet<(&'a str, usize)>,
    pub(crate) operators: Operators,
    /// The flag that says what text in double quotes is.
    pub(crate) double_quotes: String,
}

/// A clause that cannot be read, with the names that it might define.
pub(crate) struct Unreadable {
    pub(crate) error: ReadError,
    pub(crate) names: Vec<String>,
}

impl<'a> Parser<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self {
            text,
            tokens: lexer::tokens(text),
            at: 0,
            depth: 0,
            variables: IndexSet::new(),
            operators: Operators::standard(),
            double_quotes: String::new(),
        }
    }

    /// Reads a goal with the operators and flags that the file has left.
    pub(crate) fn goal(self, text: &str) -> Read<Term> {
        let mut parser = Parser {
            operators: self.operators,
            double_quotes: self.double_quotes,
            ..Parser::new(text)
        };
        let goal = parser.term(TOP_PRIORITY, false)?;
        parser.eat(&Kind::End);
        if parser.eat(&Kind::EndOfFile) {
            Ok(goal)
        } else {
            Err(parser.expected("the end of the goal"))
        }
    }

    pub(crate) fn clause(&mut self) -> Option<Result<Term, Unreadable>> {
        let start = self.at;
        if self.peek(0).kind == Kind::EndOfFile {
            return None;
        }
        self.variables.clear();
        self.depth = 0;
        let error = match self.term(TOP_PRIORITY, false) {
            Ok(term) if self.eat(&Kind::End) => return Some(Ok(term)),
            Ok(_) => self.expected("an operator or a full stop"),
            Err(error) => error,
        };
        while !self.eat(&Kind::End) && self.peek(0).kind != Kind::EndOfFile {
            self.at += 1;
        }
        // A lost full stop or quote can swallow further clauses, so every word counts.
        let text = &self.text[self.tokens[start].span.start..self.end()];
        let words = text.split(|c| !lexer::is_word(c)).map(str::to_owned);
        let names = self.tokens[start..self.at].iter().filter_map(|token| match &token.kind {
            Kind::Name(name) | Kind::Quoted(name) => Some(name.clone()),
            _ => None,
        });
        Some(Err(Unreadable { error, names: names.chain(words).collect() }))
    }

    fn peek(&self, ahead: usize) -> &Token {
        &self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn end(&self) -> usize {
        self.at.checked_sub(1).map_or(0, |last| self.tokens[last].span.end)
    }

    fn eat(&mut self, kind: &Kind) -> bool {
        let is_there = self.peek(0).kind == *kind;
        if is_there && *kind != Kind::EndOfFile {
            self.at += 1;
        }
        is_there
    }

    /// Whether the next token is this mark, with no layout before it.
    fn touches(&self, mark: char) -> bool {
        self.peek(0).kind == Kind::Mark(mark) && self.peek(0).span.start == self.end()
    }

    fn close(&mut self, mark: char) -> Read<()> {
        if self.eat(&Kind::Mark(mark)) {
            Ok(())
        } else {
            Err(self.expected(&format!("an operator or `{mark}`")))
        }
    }

    fn expected(&self, what: &str) -> ReadError {
        let Token { kind, span } = self.peek(0).clone();
        let message = match kind {
            Kind::Error(message) => message.into(),
            Kind::EndOfFile => format!("expected {what}, but the text ends"),
            _ => format!("expected {what}, but found `{}`", excerpt(&self.text[span.clone()])),
        };
        ReadError::malformed(span, message)
    }

    fn deepen(&mut self) -> Read<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            Err(ReadError::too_deep(self.peek(0).span.clone()))
        } else {
            Ok(())
        }
    }

    /// In an argument, any operator is allowed but the comma and the bar.
    fn term(&mut self, highest: u16, is_argument: bool) -> Read<Term> {
        let start = self.peek(0).span.start;
        let depth = self.depth;
        self.deepen()?;
        let (mut left, mut priority) = deep(|| self.primary(highest, is_argument))?;
        loop {
            let name = match &self.peek(0).kind {
                Kind::Name(name) => name.clone(),
                Kind::Quoted(name) if name != "," && name != "|" => name.clone(),
                Kind::Mark(mark @ (',' | '|')) if !is_argument => mark.to_string(),
                _ => break,
            };
            // Access to a dict, as in `Point.x`.
            if name == "." && self.peek(0).span.start == self.end() {
                self.at += 1;
                self.term(0, is_argument)?;
                left = Term::leaf(Form::Opaque, &(start..self.end()));
                continue;
            }
            let fits =
                |operator: &Operator| operator.priority <= highest && priority <= operator.left;
            let infix = self.operators.infix.get(&name).copied().filter(fits);
            let postfix = self.operators.postfix.get(&name).copied().filter(fits);
            let infix = infix.filter(|_| postfix.is_none() || self.starts_term(1));
            let Some(operator) = infix.or(postfix) else { break };
            self.at += 1;
            let mut args = vec![left];
            if infix.is_some() {
                args.push(self.term(operator.right, is_argument)?);
            }
            self.deepen()?;
            left = Term::new(&name, args, &(start..self.end()));
            priority = operator.priority;
        }
        self.depth = depth;
        Ok(left)
    }

    /// Whether an operand starts here, rather than an infix operator or the end of a term.
    fn starts_term(&self, ahead: usize) -> bool {
        let token = self.peek(ahead);
        let next = self.peek(ahead + 1);
        match &token.kind {
            Kind::End | Kind::EndOfFile | Kind::Mark(')' | ']' | '}' | ',' | '|') => false,
            Kind::Name(name) if self.operators.infix.contains_key(name) => {
                self.operators.prefix.contains_key(name)
                    || next.kind == Kind::Mark('(') && next.span.start == token.span.end
                    || matches!(next.kind, Kind::End | Kind::Mark(')' | ']' | '}' | ',' | '|'))
            }
            _ => true,
        }
    }

    fn arguments(&mut self) -> Read<Vec<Term>> {
        let mut args = vec![self.term(TOP_PRIORITY, true)?];
        while self.eat(&Kind::Mark(',')) {
            args.push(self.term(TOP_PRIORITY, true)?);
        }
        Ok(args)
    }

    fn primary(&mut self, highest: u16, is_argument: bool) -> Read<(Term, u16)> {
        let Token { kind, span } = self.peek(0).clone();
        if matches!(
            kind,
            Kind::End | Kind::EndOfFile | Kind::Error(_) | Kind::Mark(')' | ']' | '}' | ',' | '|')
        ) {
            return Err(self.expected("a term"));
        }
        self.at += 1;
        let leaf = |form| Term::leaf(form, &span);
        let nil = || Term::new("[]", Vec::new(), &span);
        let integer = |value: i128| leaf(value.try_into().map_or(Form::Opaque, Form::Int));
        // The tag of a dict, as in `point{x: 1}`.
        let is_tag =
            self.touches('{') && !self.operators.prefix.contains_key(&self.text[span.clone()]);
        let mut term = match kind {
            Kind::Variable | Kind::Name(_) | Kind::Quoted(_) if is_tag => {
                deep(|| self.primary(0, false))?;
                leaf(Form::Opaque)
            }
            Kind::Variable => {
                let name = &self.text[span.clone()];
                let position = if name == "_" { span.start } else { 0 };
                let (variable, _) = self.variables.insert_full((name, position));
                leaf(Form::Variable(variable))
            }
            Kind::Int(value) => integer(value),
            Kind::Float => leaf(Form::Float),
            Kind::Codes(text) => Term::codes(&text, nil(), &span),
            Kind::String(text) => match &*self.double_quotes {
                "codes" => Term::codes(&text, nil(), &span),
                "chars" => Term::list(
                    text.chars().map(|c| leaf(Form::Name(c.into()))).collect(),
                    nil(),
                    &span,
                ),
                "atom" => leaf(Form::Name(text)),
                _ => leaf(Form::String(text)),
            },
            Kind::Mark('(') => {
                let term = self.term(TOP_PRIORITY, false)?;
                self.close(')')?;
                return Ok((term, 0));
            }
            Kind::Mark('[') if self.eat(&Kind::Mark(']')) => self.compound("[]", &span)?,
            Kind::Mark('[') => {
                let items = self.arguments()?;
                let tail =
                    if self.eat(&Kind::Mark('|')) { self.term(TOP_PRIORITY, true)? } else { nil() };
                self.close(']')?;
                Term::list(items, tail, &span)
            }
            Kind::Mark(_) if self.eat(&Kind::Mark('}')) => self.compound("{}", &span)?,
            Kind::Mark(_) => {
                let inner = self.term(TOP_PRIORITY, false)?;
                self.close('}')?;
                Term::new("{}", vec![inner], &span)
            }
            Kind::Name(name)
                if name == "-"
                    && self.peek(0).span.start == span.end
                    && matches!(self.peek(0).kind, Kind::Int(_) | Kind::Float | Kind::Opaque) =>
            {
                self.at += 1;
                match self.tokens[self.at - 1].kind {
                    Kind::Int(value) => integer(-value),
                    Kind::Float => leaf(Form::Float),
                    _ => leaf(Form::Opaque),
                }
            }
            Kind::Name(name)
                if !self.touches('(')
                    && self.starts_term(0)
                    && self.operators.prefix.contains_key(&name) =>
            {
                let operator = self.operators.prefix[&name];
                let operand = self.term(operator.right.min(highest), is_argument)?;
                let term = Term::new(&name, vec![operand], &(span.start..self.end()));
                return Ok((term, operator.priority.min(highest)));
            }
            Kind::Name(name) | Kind::Quoted(name) => self.compound(&name, &span)?,
            _ => leaf(Form::Opaque),
        };
        term.span = span.start..self.end();
        Ok((term, 0))
    }

    fn compound(&mut self, name: &str, span: &Range<usize>) -> Read<Term> {
        let mut args = Vec::new();
        if self.touches('(') {
            self.at += 1;
            if !self.eat(&Kind::Mark(')')) {
                args = self.arguments()?;
                // Outside a list, a bar is an operator like any other.
                while self.eat(&Kind::Mark('|')) {
                    self.deepen()?;
                    let mut rest = self.arguments()?;
                    let sides = args.pop().into_iter().chain([rest.remove(0)]).collect();
                    args.push(Term::new("|", sides, span));
                    args.append(&mut rest);
                }
                self.close(')')?;
            }
        }
        check_arity(args.len(), span.clone())?;
        Ok(Term::new(name, args, span))
    }
}
