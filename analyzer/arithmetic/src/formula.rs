//! Boolean combinations of constraints.

use std::{fmt, ops::Not};

use pleach_automata::deep;

use crate::{
    constraint::Constraint,
    integer::Integer,
    linear::{Linear, Valuation, Variable},
};

/// A formula of linear integer arithmetic without quantifiers.
///
/// The functions that build one simplify as they go: they flatten, drop what is true or false
/// whatever the variables, and turn the negation of an inequality into an inequality.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Formula {
    /// The constraint holds.
    Atom(Constraint),
    /// The formula does not hold.
    Not(Box<Formula>),
    /// All hold.
    And(Vec<Formula>),
    /// Some hold.
    Or(Vec<Formula>),
}

impl Formula {
    /// Always holds.
    pub const TRUE: Self = Self::And(Vec::new());
    /// Never holds.
    pub const FALSE: Self = Self::Or(Vec::new());

    /// `left = right`
    pub fn equal(left: &Linear, right: &Linear) -> Self {
        Constraint::Zero(left - right).into()
    }

    /// `left ≤ right`
    pub fn at_most(left: &Linear, right: &Linear) -> Self {
        Constraint::NonNegative(right - left).into()
    }

    /// `left < right`
    pub fn less(left: &Linear, right: &Linear) -> Self {
        !Self::at_most(right, left)
    }

    /// The conjunction.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut conjuncts = Vec::new();
        for part in parts {
            match part {
                Self::And(inner) => conjuncts.extend(inner),
                part if part.is_false() => return Self::FALSE,
                part => conjuncts.push(part),
            }
        }
        if conjuncts.len() == 1 { conjuncts.remove(0) } else { Self::And(conjuncts) }
    }

    /// The disjunction.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut disjuncts = Vec::new();
        for part in parts {
            match part {
                Self::Or(inner) => disjuncts.extend(inner),
                part if part.is_true() => return Self::TRUE,
                part => disjuncts.push(part),
            }
        }
        if disjuncts.len() == 1 { disjuncts.remove(0) } else { Self::Or(disjuncts) }
    }

    /// `self ⇒ consequence`
    #[must_use]
    pub fn implies(self, consequence: Self) -> Self {
        Self::any([!self, consequence])
    }

    /// Whether it is [`Formula::TRUE`] itself.
    pub fn is_true(&self) -> bool {
        matches!(self, Self::And(parts) if parts.is_empty())
    }

    /// Whether it is [`Formula::FALSE`] itself.
    pub fn is_false(&self) -> bool {
        matches!(self, Self::Or(parts) if parts.is_empty())
    }

    /// The parts of a conjunction, or else the formula alone.
    pub fn conjuncts(&self) -> &[Self] {
        match self {
            Self::And(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// Each occurrence of a constraint, from left to right.
    pub fn constraints(&self) -> impl Iterator<Item = &Constraint> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Self::Atom(constraint) => return Some(constraint),
                    Self::Not(inner) => pending.push(inner),
                    Self::And(parts) | Self::Or(parts) => pending.extend(parts.iter().rev()),
                }
            }
        })
    }

    /// Each occurrence of a variable.
    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.constraints().flat_map(|constraint| constraint.term().variables())
    }

    /// The formula with each variable replaced.
    #[must_use]
    pub fn substitute(&self, replacement: &mut impl FnMut(Variable) -> Linear) -> Self {
        deep(|| match self {
            Self::Atom(constraint) => constraint.substitute(replacement).into(),
            Self::Not(inner) => !inner.substitute(replacement),
            Self::And(parts) => Self::all(parts.iter().map(|part| part.substitute(replacement))),
            Self::Or(parts) => Self::any(parts.iter().map(|part| part.substitute(replacement))),
        })
    }

    /// Whether it holds of these values.
    pub fn holds(&self, valuation: &Valuation) -> bool {
        deep(|| match self {
            Self::Atom(constraint) => constraint.holds(valuation),
            Self::Not(inner) => !inner.holds(valuation),
            Self::And(parts) => parts.iter().all(|part| part.holds(valuation)),
            Self::Or(parts) => parts.iter().any(|part| part.holds(valuation)),
        })
    }

    /// As in `0 <= X and (X < Y or Y = 0)`.
    pub fn text(&self, name: &dyn Fn(Variable) -> String) -> String {
        let operand = |part: &Self| match part {
            Self::And(_) | Self::Or(_) => format!("({})", deep(|| part.text(name))),
            Self::Atom(_) | Self::Not(_) => deep(|| part.text(name)),
        };
        let joined = |parts: &[Self], word| Vec::from_iter(parts.iter().map(operand)).join(word);
        match self {
            Self::Atom(constraint) => constraint.text(name),
            Self::Not(inner) => format!("not ({})", deep(|| inner.text(name))),
            Self::And(parts) if parts.is_empty() => "true".into(),
            Self::Or(parts) if parts.is_empty() => "false".into(),
            Self::And(parts) => joined(parts, " and "),
            Self::Or(parts) => joined(parts, " or "),
        }
    }
}

impl From<bool> for Formula {
    fn from(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }
}

impl From<Constraint> for Formula {
    fn from(constraint: Constraint) -> Self {
        constraint.normalised().map_or_else(Self::from, Self::Atom)
    }
}

/// Pushes the negation down to the constraints.
impl Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        deep(|| match self {
            // ¬(t ≥ 0)  ⇔  −t − 1 ≥ 0
            Self::Atom(Constraint::NonNegative(term)) => {
                Constraint::NonNegative(&Linear::from(-Integer::ONE) - &term).into()
            }
            Self::Atom(_) => Self::Not(Box::new(self)),
            Self::Not(inner) => *inner,
            Self::And(parts) => Self::any(parts.into_iter().map(Self::not)),
            Self::Or(parts) => Self::all(parts.into_iter().map(Self::not)),
        })
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text(&|variable| format!("X{variable}")))
    }
}
