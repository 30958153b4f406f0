//! Terms as they are read.

use std::ops::Range;

use pleach_automata::deep;

/// The rest of a longer list counts as unknown, which keeps terms shallow.
const LONGEST_LIST: usize = 2000;

#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub(crate) form: Form,
    pub(crate) args: Vec<Term>,
    pub(crate) span: Range<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Form {
    Variable(usize),
    /// An atom, or the functor of a compound.
    Name(String),
    Int(i64),
    Float,
    String(String),
    /// A value that is not followed, such as a dict.
    Opaque,
}

impl Term {
    pub(crate) fn leaf(form: Form, span: &Range<usize>) -> Self {
        Self { form, args: Vec::new(), span: span.clone() }
    }

    pub(crate) fn new(name: &str, args: Vec<Self>, span: &Range<usize>) -> Self {
        Self { form: Form::Name(name.into()), args, span: span.clone() }
    }

    pub(crate) fn list(mut items: Vec<Self>, mut tail: Self, span: &Range<usize>) -> Self {
        if items.len() > LONGEST_LIST {
            items.truncate(LONGEST_LIST);
            tail = Self::leaf(Form::Opaque, span);
        }
        items.into_iter().rfold(tail, |tail, head| Self::new("[|]", vec![head, tail], span))
    }

    pub(crate) fn codes(text: &str, tail: Self, span: &Range<usize>) -> Self {
        let codes = text.chars().map(|c| Self::leaf(Form::Int(u32::from(c).into()), span));
        Self::list(codes.collect(), tail, span)
    }

    /// Empty for a term that is neither an atom nor a compound.
    pub(crate) fn name(&self) -> &str {
        match &self.form {
            Form::Name(name) => name,
            _ => "",
        }
    }

    /// The name and the arguments, to match on.
    pub(crate) fn view(&self) -> (&str, &[Self]) {
        (self.name(), &self.args)
    }

    pub(crate) fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Self)) {
        visitor(self);
        for arg in &self.args {
            deep(|| arg.visit(visitor));
        }
    }

    pub(crate) fn variables(&self) -> Vec<usize> {
        let mut variables = Vec::new();
        self.visit(&mut |term| {
            if let Form::Variable(variable) = term.form {
                variables.push(variable);
            }
        });
        variables
    }
}
