//! Statements and formulas as they are read, and how they are written back.

use std::{fmt, ops::Range};

use pleach_automata::{Pattern, Store, deep};
use pleach_notation::Read;
use pleach_solver::Atom;

use super::tokens::spell;

/// The sort of individuals, which everything has in CNF and FOF.
pub(super) const INDIVIDUAL: &str = "$i";
/// The result sort of a predicate.
pub(super) const BOOLEAN: &str = "$o";

#[derive(Clone, Debug)]
pub enum Statement {
    Formula(Annotated),
    Include(Include),
}

#[derive(Clone, Debug)]
pub struct Include {
    pub path: String,
    pub span: Range<usize>,
    /// The names of the formulas to take, with their places, unless it is all of them.
    pub only: Option<Vec<(String, Range<usize>)>>,
}

/// A formula or a declaration, with its name.
#[derive(Clone, Debug)]
pub struct Annotated {
    pub name: String,
    pub(super) language: Language,
    pub(super) role: &'static str,
    /// An error here is a feature that is not supported.
    pub(super) content: Read<Content>,
    pub(super) span: Range<usize>,
}

impl Annotated {
    /// Whether it is to be proved rather than assumed.
    pub fn is_conjecture(&self) -> bool {
        ["conjecture", "question"].contains(&self.role)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Language {
    Cnf,
    Fof,
    Tff,
}

#[derive(Clone, Debug)]
pub(super) enum Content {
    /// It is closed: a clause has been given its quantifier.
    Formula(Formula),
    Sort(Sort),
    Symbol {
        name: String,
        args: Vec<Sort>,
        result: Sort,
    },
}

/// A sort's name as TPTP writes it, and where.
#[derive(Clone, Debug)]
pub(super) struct Sort {
    pub(super) name: String,
    pub(super) span: Range<usize>,
}

#[derive(Clone, Debug)]
pub(super) enum Formula {
    Truth(bool),
    Atom(Term),
    Not(Box<Formula>),
    Junction(Junction, Vec<Formula>),
    Implies(Box<[Formula; 2]>),
    Equivalent(Box<[Formula; 2]>),
    Quantified(Quantifier, Vec<Binding>, Box<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Junction {
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Quantifier {
    Forall,
    Exists,
}

#[derive(Clone, Debug)]
pub(super) struct Binding {
    pub(super) variable: String,
    pub(super) sort: Option<Sort>,
}

#[derive(Clone, Debug)]
pub(super) struct Term {
    pub(super) kind: TermKind,
    pub(super) name: String,
    pub(super) args: Vec<Term>,
    pub(super) span: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TermKind {
    Variable,
    Symbol,
    /// A number or a distinct object, with its sort.
    Literal(&'static str),
}

impl Junction {
    pub(super) fn sign(self) -> &'static str {
        match self {
            Self::And => "&",
            Self::Or => "|",
        }
    }

    pub(super) fn dual(self) -> Self {
        match self {
            Self::And => Self::Or,
            Self::Or => Self::And,
        }
    }
}

impl Quantifier {
    pub(super) fn sign(self) -> &'static str {
        match self {
            Self::Forall => "!",
            Self::Exists => "?",
        }
    }

    pub(super) fn dual(self) -> Self {
        match self {
            Self::Forall => Self::Exists,
            Self::Exists => Self::Forall,
        }
    }
}

impl Binding {
    pub(super) fn sort_name(&self) -> &str {
        self.sort.as_ref().map_or(INDIVIDUAL, |sort| &sort.name)
    }
}

impl Formula {
    pub(super) fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }

    /// The literals, if the formula is a disjunction of literals, however it is bracketed.
    pub(super) fn literals(&self) -> Option<Vec<&Self>> {
        let mut literals = Vec::new();
        let mut pending = vec![self];
        while let Some(formula) = pending.pop() {
            match formula {
                Self::Junction(Junction::Or, parts) => pending.extend(parts.iter().rev()),
                Self::Truth(_) | Self::Atom(_) => literals.push(formula),
                Self::Not(inner) if matches!(**inner, Self::Truth(_) | Self::Atom(_)) => {
                    literals.push(formula);
                }
                _ => return None,
            }
        }
        Some(literals)
    }
}

impl Term {
    /// `number` says which variable a name stands for.
    pub(super) fn to_atom<'a>(
        &'a self,
        store: &mut Store,
        number: &mut impl FnMut(&'a str) -> usize,
    ) -> Atom {
        let mut args = Vec::new();
        for arg in &self.args {
            if arg.kind == TermKind::Variable {
                args.push(Pattern::Variable(number(&arg.name)));
            } else {
                let applied = deep(|| arg.to_atom(store, number));
                args.push(Pattern::Apply(applied.relation, applied.args));
            }
        }
        Atom { relation: store.symbol(&self.name, args.len()), args }
    }
}

fn write_separated(
    out: &mut fmt::Formatter<'_>,
    items: &[impl fmt::Display],
    separator: &str,
) -> fmt::Result {
    for (position, item) in items.iter().enumerate() {
        if position > 0 {
            out.write_str(separator)?;
        }
        deep(|| item.fmt(out))?;
    }
    Ok(())
}

impl fmt::Display for Formula {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (parts, sign) = match self {
            Self::Truth(value) => return write!(out, "${value}"),
            Self::Atom(atom) => return atom.fmt(out),
            Self::Not(inner) => return deep(|| write!(out, "~{inner}")),
            Self::Quantified(quantifier, bindings, body) => {
                write!(out, "{}[", quantifier.sign())?;
                write_separated(out, bindings, ", ")?;
                return deep(|| write!(out, "]: {body}"));
            }
            Self::Junction(junction, parts) => (&parts[..], junction.sign()),
            Self::Implies(parts) => (&parts[..], "=>"),
            Self::Equivalent(parts) => (&parts[..], "<=>"),
        };
        out.write_str("(")?;
        write_separated(out, parts, &format!(" {sign} "))?;
        out.write_str(")")
    }
}

impl fmt::Display for Binding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.sort {
            Some(sort) => write!(out, "{}: {}", self.variable, sort.name),
            None => out.write_str(&self.variable),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.kind != TermKind::Symbol {
            return out.write_str(&self.name);
        }
        out.write_str(&spell(&self.name))?;
        if !self.args.is_empty() {
            out.write_str("(")?;
            write_separated(out, &self.args, ", ")?;
            out.write_str(")")?;
        }
        Ok(())
    }
}
