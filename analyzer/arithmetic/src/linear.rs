//! Linear terms, and values for their variables.

use std::{
    fmt::{self, Write},
    ops::{Add, Neg, Sub},
};

use smallvec::{SmallVec, smallvec};

use crate::integer::Integer;

/// Variables are numbered from 0, as in a [`Pattern`](pleach_automata::Pattern).
pub type Variable = usize;

/// A sum of variables with integer coefficients, and a constant.
#[derive(Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Linear {
    /// Sorted by variable, and none has the coefficient 0.
    terms: SmallVec<[(Variable, Integer); 2]>,
    constant: Integer,
}

impl Linear {
    /// The sum of the terms and the constant. A variable may be given several times.
    pub fn new(terms: impl IntoIterator<Item = (Variable, Integer)>, constant: Integer) -> Self {
        let mut terms: SmallVec<[_; 2]> = terms.into_iter().collect();
        terms.sort_by_key(|&(variable, _)| variable);
        terms.dedup_by(|(variable, coefficient), (earlier, sum)| {
            if variable == earlier {
                *sum += coefficient;
            }
            variable == earlier
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Self { terms, constant }
    }

    /// The variable alone.
    pub fn variable(variable: Variable) -> Self {
        Self { terms: smallvec![(variable, Integer::ONE)], constant: Integer::ZERO }
    }

    /// Each variable with its coefficient, in the order of the variables.
    pub fn terms(&self) -> &[(Variable, Integer)] {
        &self.terms
    }

    /// The part without a variable.
    pub fn constant(&self) -> &Integer {
        &self.constant
    }

    /// The value, if there is no variable.
    pub fn as_constant(&self) -> Option<&Integer> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// `None` if the variable does not occur.
    pub fn coefficient(&self, variable: Variable) -> Option<&Integer> {
        let position =
            self.terms.binary_search_by_key(&variable, |&(variable, _)| variable).ok()?;
        Some(&self.terms[position].1)
    }

    /// In ascending order.
    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.terms.iter().map(|&(variable, _)| variable)
    }

    /// The same variables and coefficients with another constant.
    #[must_use]
    pub fn with_constant(self, constant: Integer) -> Self {
        Self { constant, ..self }
    }

    /// `factor · self`
    #[must_use]
    pub fn times(&self, factor: &Integer) -> Self {
        Self::default().plus_multiple(factor, self)
    }

    /// `self + factor · other`
    #[must_use]
    pub fn plus_multiple(&self, factor: &Integer, other: &Self) -> Self {
        let mut terms = SmallVec::new();
        let mut own = self.terms.iter().peekable();
        for (variable, coefficient) in &other.terms {
            while let Some(term) = own.next_if(|(earlier, _)| earlier < variable) {
                terms.push(term.clone());
            }
            let mut sum = factor * coefficient;
            if let Some((_, coefficient)) = own.next_if(|(same, _)| same == variable) {
                sum += coefficient;
            }
            if !sum.is_zero() {
                terms.push((*variable, sum));
            }
        }
        terms.extend(own.cloned());
        Self { terms, constant: &self.constant + &(factor * &other.constant) }
    }

    /// The greatest common divisor of the coefficients, or 0 if there is no variable.
    pub fn content(&self) -> Integer {
        self.terms.iter().fold(Integer::ZERO, |divisor, (_, coefficient)| divisor.gcd(coefficient))
    }

    /// Each coefficient and the constant divided, and rounded down.
    #[must_use]
    pub fn div_floor(&self, divisor: &Integer) -> Self {
        self.map_numbers(|number| number.div_floor(divisor))
    }

    /// The term with each variable replaced.
    #[must_use]
    pub fn substitute(&self, replacement: &mut impl FnMut(Variable) -> Self) -> Self {
        let mut terms = SmallVec::<[_; 8]>::new();
        let mut constant = self.constant.clone();
        for (variable, factor) in &self.terms {
            let value = replacement(*variable);
            for (variable, coefficient) in &value.terms {
                terms.push((*variable, factor * coefficient));
            }
            constant += &(factor * &value.constant);
        }
        Self::new(terms, constant)
    }

    /// The value of the term.
    pub fn value(&self, valuation: &Valuation) -> Integer {
        let mut sum = self.constant.clone();
        for (variable, coefficient) in &self.terms {
            sum += &(coefficient * valuation.of(*variable));
        }
        sum
    }

    /// As in `2 * X - Y + 1`.
    pub fn text(&self, name: &dyn Fn(Variable) -> String) -> String {
        let mut text = String::new();
        let mut add = |number: &Integer, summand: &dyn fmt::Display| {
            let sign = match (text.is_empty(), number.is_negative()) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            write!(text, "{sign}{summand}").expect("a string takes any text");
        };
        for (variable, coefficient) in &self.terms {
            match coefficient.abs() {
                factor if factor.is_one() => add(coefficient, &name(*variable)),
                factor => add(coefficient, &format_args!("{factor} * {}", name(*variable))),
            }
        }
        if self.terms.is_empty() || !self.constant.is_zero() {
            add(&self.constant, &self.constant.abs());
        }
        text
    }

    pub(crate) fn map_numbers(&self, change: impl Fn(&Integer) -> Integer) -> Self {
        let terms = self.terms.iter().map(|(variable, number)| (*variable, change(number)));
        Self::new(terms, change(&self.constant))
    }
}

impl<T: Into<Integer>> From<T> for Linear {
    fn from(constant: T) -> Self {
        Self { terms: SmallVec::new(), constant: constant.into() }
    }
}

impl Add for &Linear {
    type Output = Linear;

    fn add(self, other: Self) -> Linear {
        self.plus_multiple(&Integer::ONE, other)
    }
}

impl Sub for &Linear {
    type Output = Linear;

    fn sub(self, other: Self) -> Linear {
        self.plus_multiple(&-Integer::ONE, other)
    }
}

impl Neg for &Linear {
    type Output = Linear;

    fn neg(self) -> Linear {
        self.times(&-Integer::ONE)
    }
}

impl fmt::Debug for Linear {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text(&|variable| format!("X{variable}")))
    }
}

/// A value for every variable. Those that were not given one are 0.
#[derive(Clone, Debug, Default)]
pub struct Valuation(Vec<Integer>);

impl Valuation {
    /// The value of the variable.
    pub fn of(&self, variable: Variable) -> &Integer {
        self.0.get(variable).unwrap_or(&Integer::ZERO)
    }

    /// Gives the variable a value.
    pub fn set(&mut self, variable: Variable, value: Integer) {
        if self.0.len() <= variable {
            self.0.resize(variable + 1, Integer::ZERO);
        }
        self.0[variable] = value;
    }
}

/// The values of the variables from 0 on.
impl FromIterator<Integer> for Valuation {
    fn from_iter<Values: IntoIterator<Item = Integer>>(values: Values) -> Self {
        Self(values.into_iter().collect())
    }
}
