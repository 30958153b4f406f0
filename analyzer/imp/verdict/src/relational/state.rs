//! The abstract state at one instruction.
//!
//! Besides a class for each register, it may hold linear equalities between their *measures*. An
//! integer's measure is itself. A term's is its depth along last arguments, so a list's is its
//! length. After the registers come the measures that the arguments had when the call began.

use pleach_lang::code::Register;

use super::{
    affine::{Form, Space},
    domain::{Bounds, Domain, Value},
};

#[derive(Clone, Debug)]
pub(super) struct State {
    pub(super) at: Key,
    /// `None` if measures are not followed.
    pub(super) space: Option<Space>,
}

/// A function with argument classes: a position in the tabulation's calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct CallId(usize);

impl CallId {
    pub(super) fn new(index: usize) -> Self {
        Self(index)
    }

    pub(super) fn index(self) -> usize {
        self.0
    }
}

/// States with the same key are joined.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Key {
    /// Which function and argument classes this state belongs to.
    pub(super) call: CallId,
    pub(super) address: usize,
    pub(super) registers: Box<[Value]>,
}

pub(super) fn measure(register: Register) -> Form {
    Form::of(register.index())
}

pub(super) fn difference(left: Register, right: Register) -> Form {
    measure(left).plus(right.index(), -1)
}

impl State {
    pub(super) fn get(&self, register: Register) -> Value {
        self.at.registers[register.index()]
    }

    /// The same value, of which more is known.
    pub(super) fn refined(&self, register: Register, value: Value) -> Self {
        let mut state = self.clone();
        state.at.registers[register.index()] = value;
        state
    }

    pub(super) fn assign(&mut self, register: Register, value: Value, measure: Option<&Form>) {
        self.at.registers[register.index()] = value;
        if let Some(space) = &mut self.space {
            space.assign(register.index(), measure);
        }
    }

    /// Puts the arguments of the term in `subject` into registers, given as `(position, register)`.
    pub(super) fn take_apart(
        &mut self,
        subject: Register,
        args: &[Value],
        fields: impl Iterator<Item = (usize, Register)>,
    ) {
        let fields: Vec<_> = fields.collect();
        for &(position, field) in &fields {
            self.at.registers[field.index()] = args[position];
        }
        let Some(space) = &mut self.space else { return };
        let is_spine = |position: usize| {
            position + 1 == args.len() && !matches!(args[position], Value::Int(_))
        };
        // The subject may be one of the fields, so what is read from it goes first.
        for &(position, field) in fields.iter().rev() {
            let depth = if is_spine(position) { Some(measure(subject).shifted(-1)) } else { None };
            space.assign(field.index(), depth.as_ref());
        }
    }

    pub(super) fn value_of(&self, form: &Form) -> Option<i128> {
        self.space.as_ref()?.value(form)
    }

    pub(super) fn require_zero(&mut self, form: &Form) {
        if let Some(space) = &mut self.space {
            space.require_zero(form);
        }
    }

    /// Lets the classes and the equalities inform each other. False if they contradict each other.
    pub(super) fn reconcile(&mut self, domain: &Domain<'_>) -> bool {
        let Some(space) = &mut self.space else { return true };
        let mut bounded = Vec::new();
        for (register, &value) in self.at.registers.iter().enumerate() {
            let Some(bounds) = domain.measures(value) else { continue };
            if let Some(only) = bounds.low
                && bounds.low == bounds.high
            {
                space.require_zero(&Form::of(register).shifted(-only));
            }
            bounded.push((register, bounds));
        }
        if space.is_empty() {
            return false;
        }
        let zero = Bounds { low: Some(0), high: Some(0) };
        for (position, &(register, bounds)) in bounded.iter().enumerate() {
            for &(other, other_bounds) in &bounded[..position] {
                if let Some(gap) = space.value(&Form::of(register).plus(other, -1))
                    && !can_differ_by(bounds, other_bounds, gap)
                {
                    return false;
                }
            }
            if let Some(value) = space.value(&Form::of(register))
                && !can_differ_by(bounds, zero, value)
            {
                return false;
            }
        }
        true
    }
}

/// Whether `left − right = gap` has a solution within the bounds.
fn can_differ_by(left: Bounds, right: Bounds, gap: i128) -> bool {
    let at_most = |low: Option<i128>, high: Option<i128>, gap: i128| {
        low.zip(high).is_none_or(|(low, high)| low <= high.saturating_add(gap))
    };
    at_most(left.low, right.high, gap) && at_most(right.low, left.high, gap.saturating_neg())
}
