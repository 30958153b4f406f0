//! Parses set constraints.

use std::ops::Range;

use indexmap::{IndexMap, IndexSet};
use logos::Logos;
use pleach_automata::{deep, id};
use pleach_notation::{MAX_NESTING, Read, ReadError, Tokens};
use pleach_solver::Operator;

/// How tightly `|` binds, and how tightly `~` and `!=` do. The other operators lie between.
const LOOSEST: u8 = 0;
const PREFIX: u8 = 5;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{feff}]+")]
#[logos(skip(r"//[^\r\n]*", allow_greedy = true))]
enum Token {
    #[regex(r"[\p{XID_Start}_]\p{XID_Continue}*")]
    Word,
    #[regex("[0-9]+")]
    Int,
    #[regex(r#""([^"\\\r\n]|\\.)*""#)]
    String,
    #[regex(r">=|⊇|!=|::|\.\.|[(),.|&~=\[\]+*/%;-]")]
    Mark,
}

pub(super) struct Set<'a> {
    pub(super) form: Form<'a>,
    pub(super) args: Vec<Set<'a>>,
    pub(super) span: Range<usize>,
}

impl Set<'_> {
    fn has_complement(&self) -> bool {
        matches!(self.form, Form::Not) || self.args.iter().any(|arg| deep(|| arg.has_complement()))
    }
}

#[derive(Clone, Copy)]
pub(super) enum Form<'a> {
    Variable(&'a str),
    /// A type or a constructor.
    Name(&'a str),
    Project(&'a str, u32),
    Ints(Option<i64>, Option<i64>),
    /// The elements of a list, and then its tail.
    Cells,
    Union,
    Intersect,
    Not,
    Differs,
    Arithmetic(Operator),
}

#[derive(Default)]
pub(super) struct File<'a> {
    /// A variable, its bound and a guard.
    pub(super) bounds: Vec<(&'a str, Set<'a>, Option<Set<'a>>)>,
    pub(super) types: IndexMap<&'a str, (Vec<&'a str>, Set<'a>)>,
    /// Every name with its number of arguments, those of types included.
    pub(super) names: IndexSet<(&'a str, usize)>,
    pub(super) has_ints: bool,
    pub(super) is_open: bool,
    pub(super) has_complement_in_type: bool,
}

pub(super) fn file(text: &str) -> Read<File<'_>> {
    let mut parser = Parser { tokens: Tokens::new(text), file: File::default() };
    while !parser.tokens.is_at_end() {
        parser.item()?;
        parser.tokens.eat(";");
    }
    Ok(parser.file)
}

/// `X(set)`
pub(super) fn goal(text: &str) -> Read<(&str, Set<'_>, File<'_>)> {
    let mut parser = Parser { tokens: Tokens::new(text), file: File::default() };
    let variable = parser.variable("a goal such as `X(f(a))`")?;
    parser.tokens.expect("(")?;
    let set = parser.set(LOOSEST)?;
    parser.tokens.expect(")")?;
    if !parser.tokens.is_at_end() {
        return Err(parser.tokens.expected("the end of the goal"));
    }
    Ok((variable, set, parser.file))
}

fn is_variable(word: &str) -> bool {
    word.starts_with(|first: char| first == '_' || first.is_uppercase())
}

struct Parser<'a> {
    tokens: Tokens<'a, Token>,
    file: File<'a>,
}

impl<'a> Parser<'a> {
    fn item(&mut self) -> Read<()> {
        if self.tokens.eat("symbols") {
            return self.separated(Self::symbol).map(drop);
        }
        if self.tokens.eat("type") {
            return self.definition();
        }
        let variable = self.variable("a set variable, `type` or `symbols`")?;
        if !self.tokens.eat("⊇") {
            self.tokens.expect(">=")?;
        }
        let bound = self.set(LOOSEST)?;
        let guard = if self.tokens.eat("if") { Some(self.set(LOOSEST)?) } else { None };
        self.file.bounds.push((variable, bound, guard));
        Ok(())
    }

    fn symbol(&mut self) -> Read<()> {
        if self.tokens.eat("any") {
            self.file.is_open = true;
        } else if self.tokens.eat("int") {
            self.file.has_ints = true;
        } else {
            let name = self.name()?;
            self.tokens.expect("/")?;
            let arity = self.tokens.arity("an arity")?;
            self.file.names.insert((name, arity));
        }
        Ok(())
    }

    fn definition(&mut self) -> Read<()> {
        let span = self.tokens.span();
        let name = self.name()?;
        let mut params = Vec::new();
        if self.tokens.eat("(") {
            params = self.separated(|parser| parser.variable("a parameter"))?;
            self.tokens.expect(")")?;
        }
        self.tokens.expect("=")?;
        let set = self.set(LOOSEST)?;
        if set.has_complement() {
            self.file.has_complement_in_type = true;
        }
        if params.iter().collect::<IndexSet<_>>().len() < params.len() {
            let message = format!("the type `{name}` has two parameters of one name");
            return Err(ReadError::malformed(span, message));
        }
        if ["any", "never", "int", "list"].contains(&name)
            || self.file.types.insert(name, (params, set)).is_some()
        {
            return Err(ReadError::malformed(
                span,
                format!("the type `{name}` is already defined"),
            ));
        }
        Ok(())
    }

    fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.tokens.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn variable(&mut self, what: &str) -> Read<&'a str> {
        if is_variable(self.tokens.text()) {
            self.tokens.take(Token::Word, what)
        } else {
            Err(self.tokens.expected(what))
        }
    }

    fn name(&mut self) -> Read<&'a str> {
        match self.tokens.kind {
            Some(Token::Word | Token::String) if !is_variable(self.tokens.text()) => {
                Ok(self.tokens.advance())
            }
            _ => Err(self.tokens.expected("a name")),
        }
    }

    /// A set whose operators bind at least this tightly.
    fn set(&mut self, loosest: u8) -> Read<Set<'a>> {
        self.tokens.enter()?;
        let start = self.tokens.span().start;
        let mut set = deep(|| self.atom())?;
        let mut depth = 0;
        loop {
            let sign = self.tokens.text();
            let (level, form) = match sign {
                "|" => (LOOSEST, Form::Union),
                "&" => (1, Form::Intersect),
                "::" => (2, Form::Cells),
                "+" => (3, Form::Arithmetic(Operator::Add)),
                "-" => (3, Form::Arithmetic(Operator::Subtract)),
                "*" => (4, Form::Arithmetic(Operator::Multiply)),
                "/" => (4, Form::Arithmetic(Operator::Divide)),
                "%" => (4, Form::Arithmetic(Operator::Remainder)),
                _ => break,
            };
            if level < loosest {
                break;
            }
            depth += 1;
            if depth > MAX_NESTING {
                return Err(ReadError::too_deep(self.tokens.span()));
            }
            let mut args = vec![set];
            while self.tokens.eat(sign) {
                args.push(self.set(level + 1)?);
            }
            if sign == "::" {
                self.file.names.insert(("cons", 2));
            }
            set = Set { form, args, span: start..self.tokens.end };
        }
        self.tokens.leave();
        Ok(set)
    }

    fn atom(&mut self) -> Read<Set<'a>> {
        let start = self.tokens.span().start;
        let (form, args) = if self.tokens.eat("(") {
            let set = self.set(LOOSEST)?;
            self.tokens.expect(")")?;
            return Ok(set);
        } else if self.tokens.eat("~") {
            (Form::Not, vec![self.set(PREFIX)?])
        } else if self.tokens.eat("!=") {
            (Form::Differs, vec![self.set(PREFIX)?])
        } else if self.tokens.eat("[") {
            let mut args = Vec::new();
            if self.tokens.text() != "]" {
                args = self.separated(|parser| parser.set(LOOSEST))?;
                self.file.names.insert(("cons", 2));
            }
            self.file.names.insert(("nil", 0));
            args.push(Set { form: Form::Name("nil"), args: Vec::new(), span: self.tokens.span() });
            self.tokens.expect("]")?;
            (Form::Cells, args)
        } else if self.tokens.eat("..") {
            (Form::Ints(None, Some(self.integer()?)), Vec::new())
        } else if self.is_at_integer() {
            let low = Some(self.integer()?);
            let high = if self.tokens.eat("..") {
                if self.is_at_integer() { Some(self.integer()?) } else { None }
            } else {
                low
            };
            (Form::Ints(low, high), Vec::new())
        } else if is_variable(self.tokens.text()) {
            (Form::Variable(self.variable("a set")?), Vec::new())
        } else {
            self.application()?
        };
        Ok(Set { form, args, span: start..self.tokens.end })
    }

    fn application(&mut self) -> Read<(Form<'a>, Vec<Set<'a>>)> {
        let name = self.name().map_err(|_| self.tokens.expected("a set"))?;
        if self.tokens.eat(".") {
            let span = self.tokens.span();
            let position = self.tokens.arity("a position")?;
            let index = id(position)
                .checked_sub(1)
                .ok_or(ReadError::malformed(span, "arguments are counted from 1"))?;
            self.tokens.expect("(")?;
            let of = self.set(LOOSEST)?;
            self.tokens.expect(")")?;
            return Ok((Form::Project(name, index), vec![of]));
        }
        let mut args = Vec::new();
        if self.tokens.eat("(") {
            while self.tokens.has_argument(args.len())? {
                args.push(self.set(LOOSEST)?);
            }
            self.tokens.expect(")")?;
        }
        match (name, args.len()) {
            ("any" | "never", 0) => {}
            ("int", 0) => self.file.has_ints = true,
            ("list", 1) => self.file.names.extend([("nil", 0), ("cons", 2)]),
            symbol => {
                self.file.names.insert(symbol);
            }
        }
        Ok((Form::Name(name), args))
    }

    fn is_at_integer(&self) -> bool {
        self.tokens.kind == Some(Token::Int) || ["-", "+"].contains(&self.tokens.text())
    }

    fn integer(&mut self) -> Read<i64> {
        self.file.has_ints = true;
        let start = self.tokens.span().start;
        let sign = if self.tokens.kind == Some(Token::Int) || !self.is_at_integer() {
            ""
        } else {
            self.tokens.advance()
        };
        let digits = self.tokens.take(Token::Int, "an integer")?;
        format!("{sign}{digits}").parse().map_err(|_| {
            ReadError::malformed(start..self.tokens.end, "this integer does not fit in 64 bits")
        })
    }
}
