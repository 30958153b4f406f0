//! The abstract state at one instruction.
//!
//! Besides a class for each register, it may hold linear equalities between their *measures*. An
//! integer's measure is itself. A term's is its depth along last arguments, so a list's is its
//! length. After the registers come the measures that the arguments had when the call began.

use pleach_lang::code::Register;

use super::{
    affine::{Form, Space},
    domain::{Domain, Value},
};

#[derive(Clone, Debug)]
pub(super) struct State {
    pub(super) at: Key,
    /// `None` if measures are not followed.
    pub(super) space: Option<Space>,
}

/// States with the same key are joined.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Key {
    /// Which function and argument classes this state belongs to.
    pub(super) call: usize,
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
        self.space.iter_mut().for_each(|space| space.assign(register.index(), measure));
    }

    /// Puts the arguments of the term in `subject` into registers, given as `(position, register)`.
    pub(super) fn take_apart(
        &mut self,
        subject: Register,
        args: &[Value],
        fields: impl Iterator<Item = (usize, Register)>,
    ) {
        let fields: Vec<_> = fields.collect();
        fields
            .iter()
            .for_each(|&(position, field)| self.at.registers[field.index()] = args[position]);
        let Some(space) = &mut self.space else { return };
        let is_spine = |position: usize| {
            position + 1 == args.len() && !matches!(args[position], Value::Int(_))
        };
        // The subject may be one of the fields, so what is read from it goes first.
        for &(position, field) in fields.iter().rev() {
            space.assign(
                field.index(),
                is_spine(position).then(|| measure(subject).shifted(-1)).as_ref(),
            );
        }
    }

    pub(super) fn value_of(&self, form: &Form) -> Option<i128> {
        self.space.as_ref()?.value(form)
    }

    pub(super) fn require_zero(&mut self, form: &Form) {
        self.space.iter_mut().for_each(|space| space.require_zero(form));
    }

    /// Lets the classes and the equalities inform each other. False if they contradict each other.
    pub(super) fn reconcile(&mut self, domain: &Domain<'_>) -> bool {
        let Some(space) = &mut self.space else { return true };
        let bounds = self
            .at
            .registers
            .iter()
            .enumerate()
            .filter_map(|(at, &value)| Some((at, domain.measures(value)?)));
        let bounds: Vec<_> = bounds.collect();
        for &(at, (low, high)) in &bounds {
            if let Some(only) = low.filter(|_| low == high) {
                space.require_zero(&Form::of(at).shifted(-only));
            }
        }
        let at_most = |low: Option<i128>, high: Option<i128>, gap: i128| {
            low.zip(high).is_none_or(|(low, high)| low <= high.saturating_add(gap))
        };
        let zero = (usize::MAX, (Some(0), Some(0)));
        let agree = |(position, &(a, (a_low, a_high))): (usize, &(usize, _))| {
            bounds[..position].iter().chain([&zero]).all(|&(b, (b_low, b_high))| {
                let form = if b == zero.0 { Form::of(a) } else { Form::of(a).plus(b, -1) };
                space.value(&form).is_none_or(|gap| {
                    at_most(a_low, b_high, gap) && at_most(b_low, a_high, gap.saturating_neg())
                })
            })
        };
        !space.is_empty() && bounds.iter().enumerate().all(agree)
    }
}
