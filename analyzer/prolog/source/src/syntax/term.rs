//! Terms as they are read.

use std::{fmt, ops::Range};

use pleach_automata::deep;

pub type Name = smol_str::SmolStr;

/// The rest of a longer list counts as unknown, which keeps terms shallow.
const LONGEST_LIST: usize = 2000;

#[derive(Clone, Debug)]
pub struct Term {
    pub form: Form,
    pub args: Vec<Term>,
    pub span: Range<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    Variable(usize),
    /// An atom, or the functor of a compound.
    Name(Name),
    /// A compound without arguments, as in `f()`.
    Nullary(Name),
    /// The empty list, which is not the atom `'[]'`.
    Nil,
    Int(i64),
    /// An integer beyond 64 bits.
    HugeInt,
    /// A rational as it is written, which may be an integer.
    Rational,
    Float,
    String(Name),
    /// Its arguments are the tag, and then keys and values in turn.
    Dict,
    /// `Dict.key` or `Dict.function(…)`, with the two sides as arguments.
    Access,
    /// A value that is not followed. Its arguments are the variables that it may use.
    Opaque,
}

/// A name with an arity.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Key {
    pub name: Name,
    pub arity: usize,
}

impl Key {
    pub fn new(name: &str, arity: usize) -> Self {
        Self { name: name.into(), arity }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}/{}", self.name, self.arity)
    }
}

impl Term {
    pub fn leaf(form: Form, span: &Range<usize>) -> Self {
        Self { form, args: Vec::new(), span: span.clone() }
    }

    pub fn new(name: &str, args: Vec<Self>, span: &Range<usize>) -> Self {
        Self { form: Form::Name(name.into()), args, span: span.clone() }
    }

    pub fn list(mut items: Vec<Self>, mut tail: Self, span: &Range<usize>) -> Self {
        if items.len() > LONGEST_LIST {
            let mut rest = items.split_off(LONGEST_LIST);
            rest.push(tail);
            tail = Self { form: Form::Opaque, args: rest, span: span.clone() };
        }
        items.into_iter().rfold(tail, |tail, head| Self::new("[|]", vec![head, tail], span))
    }

    pub fn codes(text: &str, tail: Self, span: &Range<usize>) -> Self {
        let codes = text.chars().map(|c| Self::leaf(Form::Int(u32::from(c).into()), span));
        Self::list(codes.collect(), tail, span)
    }

    /// Empty for a term that is neither an atom nor a compound.
    pub fn name(&self) -> &str {
        match &self.form {
            Form::Name(name) | Form::Nullary(name) => name,
            _ => "",
        }
    }

    /// The name and the arguments, to match on.
    pub fn view(&self) -> (&str, &[Self]) {
        (self.name(), &self.args)
    }

    /// The predicate that it would call or define.
    pub fn key(&self) -> Option<Key> {
        match &self.form {
            Form::Name(name) | Form::Nullary(name) => {
                Some(Key { name: name.clone(), arity: self.args.len() })
            }
            _ => None,
        }
    }

    pub fn atom(&self) -> Option<&Name> {
        match &self.form {
            Form::Name(name) if self.args.is_empty() => Some(name),
            _ => None,
        }
    }

    pub fn variable(&self) -> Option<usize> {
        match self.form {
            Form::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    /// The predicate that `name/2` or `name//0` stands for.
    pub fn indicated(&self) -> Option<Key> {
        let (slash @ ("/" | "//"), [name, arity]) = self.view() else { return None };
        let Form::Int(arity @ 0..=65_535) = arity.form else { return None };
        // A non-terminal also takes the two ends of its input.
        let hidden = if slash == "//" { 2 } else { 0 };
        Some(Key { name: name.unqualified().1.atom()?.clone(), arity: arity as usize + hidden })
    }

    /// The innermost module before the term, and what follows it.
    pub fn unqualified(&self) -> (Option<&Self>, &Self) {
        let mut module = None;
        let mut term = self;
        while let (":", [outer, inner]) = term.view() {
            module = Some(outer);
            term = inner;
        }
        (module, term)
    }

    /// The elements at the start of a list, and what follows them.
    pub fn elements(&self) -> (Vec<&Self>, &Self) {
        let mut elements = Vec::new();
        let mut rest = self;
        while let ("[|]", [head, tail]) = rest.view() {
            elements.push(head);
            rest = tail;
        }
        (elements, rest)
    }

    /// The parts of nested lists and conjunctions, as directives take them.
    pub fn items(&self) -> Vec<&Self> {
        let mut items = Vec::new();
        let mut pending = vec![self];
        while let Some(term) = pending.pop() {
            match term.view() {
                ("," | "[|]", [first, rest]) => pending.extend([rest, first]),
                _ if term.form == Form::Nil => {}
                _ => items.push(term),
            }
        }
        items
    }

    /// The goals of a conjunction.
    pub fn conjuncts(&self) -> Vec<&Self> {
        let mut goals = Vec::new();
        let mut rest = self;
        while let (",", [first, second]) = rest.view() {
            goals.push(first);
            rest = second;
        }
        goals.push(rest);
        goals
    }

    /// The same goal with further arguments, within its module.
    pub fn extended(&self, more: &[Self]) -> Self {
        let mut term = self.clone();
        let mut inner = &mut term;
        while inner.name() == ":" && inner.args.len() == 2 {
            inner = &mut inner.args[1];
        }
        match inner.key() {
            Some(key) => {
                inner.form = Form::Name(key.name);
                inner.args.extend_from_slice(more);
            }
            None if more.is_empty() => {}
            None => {
                let args = [inner.clone()].into_iter().chain(more.iter().cloned()).collect();
                *inner = Self { form: Form::Opaque, args, span: self.span.clone() };
            }
        }
        term
    }

    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Self)) {
        let mut pending = vec![self];
        while let Some(term) = pending.pop() {
            visitor(term);
            pending.extend(term.args.iter().rev());
        }
    }

    /// Each occurrence, from left to right.
    pub fn variables(&self) -> Vec<usize> {
        let mut variables = Vec::new();
        self.visit(&mut |term| variables.extend(term.variable()));
        variables
    }

    /// A copy in which some variables are replaced by others.
    pub fn renamed(&self, rename: &mut impl FnMut(usize) -> usize) -> Self {
        let form =
            self.variable().map_or_else(|| self.form.clone(), |it| Form::Variable(rename(it)));
        let args = self.args.iter().map(|arg| deep(|| arg.renamed(rename))).collect();
        Self { form, args, span: self.span.clone() }
    }
}
