//! The atoms of linear integer arithmetic.

use std::fmt;

use crate::{
    integer::Integer,
    linear::{Linear, Valuation, Variable},
};

/// A condition on the value of a linear term.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Constraint {
    /// `term ≥ 0`
    NonNegative(Linear),
    /// `term = 0`
    Zero(Linear),
    /// The term is a multiple of the modulus, which must not be 0.
    Multiple(Linear, Integer),
}

impl Constraint {
    /// The term that it is about.
    pub fn term(&self) -> &Linear {
        match self {
            Self::NonNegative(term) | Self::Zero(term) | Self::Multiple(term, _) => term,
        }
    }

    /// The same condition on another term.
    #[must_use]
    pub fn with_term(&self, term: Linear) -> Self {
        match self {
            Self::NonNegative(_) => Self::NonNegative(term),
            Self::Zero(_) => Self::Zero(term),
            Self::Multiple(_, modulus) => Self::Multiple(term, modulus.clone()),
        }
    }

    /// The constraint with each variable replaced.
    #[must_use]
    pub fn substitute(&self, replacement: &mut impl FnMut(Variable) -> Linear) -> Self {
        self.with_term(self.term().substitute(replacement))
    }

    /// Whether it holds of these values.
    pub fn holds(&self, valuation: &Valuation) -> bool {
        let value = self.term().value(valuation);
        match self {
            Self::NonNegative(_) => !value.is_negative(),
            Self::Zero(_) => value.is_zero(),
            Self::Multiple(_, modulus) => value.mod_floor(modulus).is_zero(),
        }
    }

    /// A constraint with the same integer solutions whose coefficients have no common divisor, or
    /// its truth value if that does not depend on the variables.
    pub fn normalised(&self) -> Result<Self, bool> {
        let term = match self {
            Self::Multiple(term, modulus) => &term.map_numbers(|it| it.mod_floor(&modulus.abs())),
            Self::NonNegative(term) | Self::Zero(term) => term,
        };
        let Some((_, first)) = term.terms().first() else {
            return Err(self.holds(&Valuation::default()));
        };
        let content = term.content();
        let divisor = match self {
            Self::NonNegative(_) => return Ok(Self::NonNegative(term.div_floor(&content))),
            Self::Zero(_) if first.is_negative() => -content,
            Self::Zero(_) => content,
            Self::Multiple(_, modulus) => content.gcd(modulus),
        };
        if !term.constant().mod_floor(&divisor).is_zero() {
            return Err(false);
        }
        let term = term.div_floor(&divisor);
        Ok(match self {
            Self::Multiple(_, modulus) => Self::Multiple(term, modulus.abs().div_floor(&divisor)),
            Self::NonNegative(_) | Self::Zero(_) => self.with_term(term),
        })
    }

    /// With each summand on the side where it is positive, as in `X + 1 <= Y`.
    pub fn text(&self, name: &dyn Fn(Variable) -> String) -> String {
        let term = self.term();
        if let Self::Multiple(_, modulus) = self {
            let remainder = (-term.constant()).mod_floor(modulus);
            let variables = term.clone().with_constant(Integer::ZERO);
            return match variables.terms() {
                [_] => format!("{} % {modulus} = {remainder}", variables.text(name)),
                _ => format!("({}) % {modulus} = {remainder}", variables.text(name)),
            };
        }
        let mut greater = term.map_numbers(|number| number.max(&Integer::ZERO).clone());
        let mut less = &greater - term;
        if less.terms().is_empty() || greater.terms().is_empty() {
            let shift = if less.terms().is_empty() { &greater } else { &less }.constant().clone();
            less = &less - &shift.clone().into();
            greater = &greater - &shift.into();
        }
        match self {
            Self::Zero(_) => format!("{} = {}", greater.text(name), less.text(name)),
            _ if less.terms().is_empty() => {
                format!("{} >= {}", greater.text(name), less.text(name))
            }
            _ => format!("{} <= {}", less.text(name), greater.text(name)),
        }
    }
}

impl fmt::Debug for Constraint {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text(&|variable| format!("X{variable}")))
    }
}
