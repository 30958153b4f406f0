//! Tokens to terms, one clause at a time, as directives change how the next one is read.

use std::ops::Range;

use indexmap::IndexSet;
use pleach_automata::deep;
use pleach_notation::{MAX_NESTING, Read, ReadError, check_arity, excerpt};
use rustc_hash::FxBuildHasher;

use super::{
    lexer::{self, Flags, Kind, Quotes, Token},
    operators::{Operator, Operators, TOP_PRIORITY},
    term::{Form, Name, Term},
};

const COMMA_PRIORITY: u16 = 1000;

/// How the next clause is to be read.
#[derive(Clone)]
pub struct Dialect {
    pub operators: Operators,
    pub flags: Flags,
}

impl Default for Dialect {
    fn default() -> Self {
        Self { operators: Operators::standard(), flags: Flags::default() }
    }
}

/// A clause or a directive.
#[derive(Clone, Debug)]
pub struct Sentence {
    pub term: Term,
    /// The name of each variable.
    pub variables: Vec<Name>,
}

/// A clause that cannot be read.
pub struct Unreadable {
    pub error: ReadError,
    /// The names that it might define or call.
    pub names: Vec<Name>,
    /// The first name of a directive.
    pub directive: Option<Name>,
}

/// A place between two clauses of a text.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    text: &'a str,
    offset: usize,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0 }
    }

    pub fn offset(self) -> usize {
        self.offset
    }

    pub fn next(&mut self, dialect: &Dialect) -> Option<Result<Sentence, Unreadable>> {
        let mut parser = Parser::new(self.text, self.offset, dialect);
        self.offset = parser.tokens.last()?.span.end;
        if parser.peek(0).kind == Kind::EndOfFile {
            return None;
        }
        let error = match parser.term(TOP_PRIORITY, false) {
            Ok(term) if parser.eat(&Kind::End) => return Some(Ok(parser.finish(term))),
            Ok(_) => parser.expected("an operator or a full stop"),
            Err(error) => error,
        };
        let mut names =
            Vec::from_iter(parser.tokens.iter().filter_map(|token| match &token.kind {
                Kind::Name(name) | Kind::Quoted(name) => Some(name.clone()),
                _ => None,
            }));
        let is_directive = parser.tokens[0].kind == Kind::Name(":-".into());
        let directive = names.get(1).filter(|_| is_directive).cloned();
        // A lost full stop or quote can swallow further clauses, so every word counts.
        let text = &self.text[parser.tokens[0].span.start..self.offset];
        names.extend(text.split(|c| !lexer::is_word(c)).map(Name::from));
        Some(Err(Unreadable { error, names, directive }))
    }

    /// The text as one term, which needs no full stop.
    pub fn whole(self, dialect: &Dialect) -> Read<Sentence> {
        let mut parser = Parser::new(self.text, self.offset, dialect);
        let term = parser.term(TOP_PRIORITY, false)?;
        if parser.eat(&Kind::End) {
            parser.tokens = lexer::sentence(self.text, parser.end(), dialect.flags);
            parser.at = 0;
        }
        if parser.eat(&Kind::EndOfFile) {
            Ok(parser.finish(term))
        } else {
            Err(parser.expected("the end of the goal"))
        }
    }
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    at: usize,
    depth: usize,
    /// Each `_` is told apart by its position.
    variables: IndexSet<(&'a str, usize), FxBuildHasher>,
    operators: &'a Operators,
    flags: Flags,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, offset: usize, dialect: &'a Dialect) -> Self {
        Self {
            text,
            tokens: lexer::sentence(text, offset, dialect.flags),
            at: 0,
            depth: 0,
            variables: IndexSet::default(),
            operators: &dialect.operators,
            flags: dialect.flags,
        }
    }

    fn finish(self, term: Term) -> Sentence {
        Sentence {
            term,
            variables: self.variables.into_iter().map(|(name, _)| name.into()).collect(),
        }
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
                &Kind::Mark(mark @ (',' | '|')) if !is_argument => Name::from_iter([mark]),
                Kind::Mark('[') => "[]".into(),
                Kind::Mark('{') => "{}".into(),
                _ => break,
            };
            let is_block = matches!(self.peek(0).kind, Kind::Mark('[' | '{'));
            if name == "." && !self.operators.infix.contains_key(".") {
                self.at += 1;
                let (function, _) = deep(|| self.primary(0, is_argument))?;
                self.deepen()?;
                left = Term {
                    form: Form::Access,
                    args: vec![left, function],
                    span: start..self.end(),
                };
                continue;
            }
            let fits =
                |operator: &Operator| operator.priority <= highest && priority <= operator.left;
            let infix = self.operators.infix.get(&name).copied().filter(fits).filter(|_| !is_block);
            let postfix = self.operators.postfix.get(&name).copied().filter(fits);
            let infix = infix.filter(|_| postfix.is_none() || self.starts_term(1));
            let Some(operator) = infix.or(postfix) else { break };
            let mut args = vec![left];
            if is_block {
                args.insert(0, deep(|| self.primary(0, false))?.0);
            } else {
                self.at += 1;
            }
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
        let mut term = match kind {
            Kind::Variable | Kind::Name(_) | Kind::Quoted(_) if self.starts_dict(&kind) => {
                self.dict(kind, &span)?
            }
            Kind::Variable => self.variable(&span),
            Kind::Codes(text) => quoted(text, self.flags.back_quotes, &span),
            Kind::String(text) => quoted(text, self.flags.double_quotes, &span),
            Kind::QuasiQuotation => self.quasi_quotation(&span),
            Kind::Mark('(') => {
                let term = self.term(TOP_PRIORITY, false)?;
                self.close(')')?;
                return Ok((term, 0));
            }
            Kind::Mark('[') => self.list(&span)?,
            Kind::Mark(_) if self.eat(&Kind::Mark('}')) => self.compound("{}".into(), &span)?,
            Kind::Mark(_) => {
                let inner = self.term(TOP_PRIORITY, false)?;
                self.close('}')?;
                Term::new("{}", vec![inner], &span)
            }
            Kind::Name(name)
                if name == "-"
                    && self.peek(0).span.start == span.end
                    && let Some(negative) = number(&self.peek(0).kind, -1) =>
            {
                self.at += 1;
                leaf(negative)
            }
            Kind::Name(name) if !self.touches('(') && self.operators.prefix.contains_key(&name) => {
                return self.prefixed(&name, &span, highest, is_argument);
            }
            Kind::Name(name) | Kind::Quoted(name) => self.compound(name, &span)?,
            _ => leaf(number(&kind, 1).unwrap_or(Form::Opaque)),
        };
        term.span = span.start..self.end();
        Ok((term, 0))
    }

    /// What starts with a prefix operator. That is an atom if no operand follows.
    fn prefixed(
        &mut self,
        name: &Name,
        span: &Range<usize>,
        highest: u16,
        is_argument: bool,
    ) -> Read<(Term, u16)> {
        let operator = self.operators.prefix[name];
        if !self.starts_term(0) {
            // Versions differ in which of the weaker operators they let stand before an infix one.
            let is_operand =
                matches!(self.peek(0).kind, Kind::Name(_)) && operator.priority > COMMA_PRIORITY;
            return Ok((
                Term::new(name, Vec::new(), span),
                if is_operand { operator.priority.min(highest) } else { 0 },
            ));
        }
        let operand = self.term(operator.right.min(highest), is_argument)?;
        Ok((
            Term::new(name, vec![operand], &(span.start..self.end())),
            operator.priority.min(highest),
        ))
    }

    fn variable(&mut self, span: &Range<usize>) -> Term {
        let name = &self.text[span.clone()];
        let position = if name == "_" { span.start } else { 0 };
        Term::leaf(Form::Variable(self.variables.insert_full((name, position)).0), span)
    }

    /// Its parser may use any variable that the text names.
    fn quasi_quotation(&mut self, span: &Range<usize>) -> Term {
        let mut args = Vec::new();
        for word in self.text[span.clone()].split(|c| !lexer::is_word(c)) {
            if word.starts_with(char::is_uppercase) {
                args.push(Term::leaf(
                    Form::Variable(self.variables.insert_full((word, 0)).0),
                    span,
                ));
            } else if word.starts_with(char::is_lowercase) {
                args.push(Term::new(word, Vec::new(), span));
            }
        }
        Term { form: Form::Opaque, args, span: span.clone() }
    }

    fn list(&mut self, span: &Range<usize>) -> Read<Term> {
        let nil = Term::leaf(Form::Nil, span);
        if self.eat(&Kind::Mark(']')) {
            return if self.touches('(') { self.compound("[]".into(), span) } else { Ok(nil) };
        }
        let items = self.arguments()?;
        let tail = if self.eat(&Kind::Mark('|')) { self.term(TOP_PRIORITY, true)? } else { nil };
        self.close(']')?;
        Ok(Term::list(items, tail, span))
    }

    /// Whether the token just taken is the tag of a dict, as in `point{x: 1}`.
    fn starts_dict(&self, tag: &Kind) -> bool {
        let is_operator =
            matches!(tag, Kind::Name(name) if self.operators.prefix.contains_key(name));
        let has_key = self.peek(1).kind == Kind::Mark('}')
            || matches!(&self.peek(2).kind, Kind::Name(name) if name.starts_with(':'));
        self.touches('{') && (!is_operator || has_key) && !self.operators.postfix.contains_key("{}")
    }

    fn dict(&mut self, tag: Kind, span: &Range<usize>) -> Read<Term> {
        let mut args = vec![match tag {
            Kind::Name(name) | Kind::Quoted(name) => Term::leaf(Form::Name(name), span),
            _ => self.variable(span),
        }];
        self.at += 1;
        while !self.eat(&Kind::Mark('}')) {
            if args.len() > 1 && !self.eat(&Kind::Mark(',')) {
                return Err(self.expected("an operator, `,` or `}`"));
            }
            args.push(self.key()?);
            args.push(self.term(TOP_PRIORITY, true)?);
        }
        Ok(Term { form: Form::Dict, args, span: span.clone() })
    }

    /// A key of a dict, with its colon.
    fn key(&mut self) -> Read<Term> {
        let Token { kind, span } = self.peek(0).clone();
        let key = match kind {
            Kind::Name(name) if name != "-" => {
                self.at += 1;
                Term::leaf(Form::Name(name), &span)
            }
            _ => deep(|| self.primary(0, true))?.0,
        };
        if self.eat(&Kind::Name(":".into())) { Ok(key) } else { Err(self.expected("`:`")) }
    }

    fn compound(&mut self, name: Name, span: &Range<usize>) -> Read<Term> {
        let mut args = Vec::new();
        if self.touches('(') {
            self.at += 1;
            if self.eat(&Kind::Mark(')')) {
                return Ok(Term::leaf(Form::Nullary(name), span));
            }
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
        check_arity(args.len(), span.clone())?;
        Ok(Term { form: Form::Name(name), args, span: span.clone() })
    }
}

fn number(kind: &Kind, sign: i128) -> Option<Form> {
    match kind {
        Kind::Int(value) => Some((sign * value).try_into().map_or(Form::HugeInt, Form::Int)),
        Kind::HugeInt => Some(Form::HugeInt),
        Kind::Rational => Some(Form::Rational),
        Kind::Float => Some(Form::Float),
        _ => None,
    }
}

fn quoted(text: Name, quotes: Quotes, span: &Range<usize>) -> Term {
    let nil = Term::leaf(Form::Nil, span);
    match quotes {
        Quotes::Codes => Term::codes(&text, nil, span),
        Quotes::Chars => {
            let chars = text.chars().map(|c| Term::leaf(Form::Name(Name::from_iter([c])), span));
            Term::list(chars.collect(), nil, span)
        }
        Quotes::Atom => Term::leaf(Form::Name(text), span),
        Quotes::String => Term::leaf(Form::String(text), span),
        Quotes::Unknown => Term::leaf(Form::Opaque, span),
    }
}
