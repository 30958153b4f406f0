//! What each instruction does to an abstract state.

use std::cmp::Ordering;

use pleach_automata::Exhausted;
use pleach_lang::{
    code::{Instruction, Register},
    ir::{Arithmetic, Comparison, Failure, Site},
};

use super::{
    affine::Form,
    domain::{Orderings, Value, Values},
    state::{State, difference, measure},
    tabulation::{Body, Tabulation, Waiting},
};
use crate::execute::Resolved;

type Done = Result<(), Exhausted>;

impl Tabulation<'_> {
    pub(super) fn step(&mut self, body: &Body, mut state: State) -> Done {
        let next = state.at.address + 1;
        match (&body.code.instructions[state.at.address], &body.resolved[state.at.address]) {
            (&Instruction::Require { local, site }, _) if state.get(local) == Value::Unset => {
                self.fail(&state, site, Failure::UnassignedVariable)
            }
            (
                Instruction::Statement(_) | Instruction::Print(_) | Instruction::Require { .. },
                _,
            ) => {
                state.at.address = next;
                self.pending.push(state);
                Ok(())
            }
            (&Instruction::Jump(address), _) => self.jump(state, address),
            (&Instruction::Int { target, value }, _) => self.fork(
                &state,
                target,
                &self.domain.int(value),
                Some(Form::constant(value.into())),
            ),
            (&Instruction::Copy { target, source }, _) => {
                self.fork(&state, target, &[state.get(source)], Some(measure(source)))
            }
            (&Instruction::Choice { target }, _) => self.truths(&state, target, [true, true]),
            (&Instruction::Input { target, .. }, &Resolved::Set(set)) => {
                let members = self.domain.members(set)?;
                self.fork(&state, target, &members, None)
            }
            (&Instruction::Is { target, operand, .. }, &Resolved::Set(set)) => {
                let is_in = self.domain.is_in(state.get(operand), set);
                self.truths(&state, target, [!is_in, is_in])
            }
            // depth(f(…, last)) = depth(last) + 1, where an integer has depth 0.
            (Instruction::Construct { target, args, .. }, &Resolved::Symbol { symbol, .. }) => {
                let value = self
                    .domain
                    .construct(symbol, args.iter().map(|&arg| state.get(arg).plain()).collect())?;
                let depth = |&last: &Register| {
                    if let Value::Int(_) = state.get(last) {
                        Form::constant(1)
                    } else {
                        measure(last).shifted(1)
                    }
                };
                self.fork(
                    &state,
                    *target,
                    &[value],
                    Some(args.last().map(depth).unwrap_or_default()),
                )
            }
            // `x = f.i(y)` fails unless `y` has the root `f`, and goes on with each shape of `y`.
            (
                &Instruction::Project { target, index, operand, site, .. },
                &Resolved::Symbol { rooted, .. },
            ) => {
                if !self.domain.is_in(state.get(operand), rooted) {
                    return self.fail(&state, site, Failure::BadProjection);
                }
                let Some(args) = self.inspect(&state, operand)? else { return Ok(()) };
                state.take_apart(operand, &args, [(index, target)].into_iter());
                self.jump(state, next)
            }
            (
                Instruction::MatchConstructor { subject, fields, otherwise, .. },
                &Resolved::Symbol { rooted, .. },
            ) => {
                if !self.domain.is_in(state.get(*subject), rooted) {
                    return self.jump(state, *otherwise);
                }
                if fields.iter().any(|field| body.live[next][field.index()]) {
                    let Some(args) = self.inspect(&state, *subject)? else { return Ok(()) };
                    state.take_apart(*subject, &args, fields.iter().copied().enumerate());
                }
                self.jump(state, next)
            }
            (&Instruction::MatchInt { subject, otherwise, .. }, &Resolved::Set(set)) => {
                let address =
                    if self.domain.is_in(state.get(subject), set) { next } else { otherwise };
                self.jump(state, address)
            }
            (&Instruction::Branch { condition, if_true, if_false, site }, _) => {
                let value = state.get(condition).plain();
                let [no, yes] = self.domain.booleans;
                if value == no {
                    self.jump(state, if_false)
                } else if value == yes {
                    self.jump(state, if_true)
                } else {
                    self.fail(&state, site, Failure::NotABoolean)
                }
            }
            (&Instruction::Negate { target, operand, site }, _) => {
                let (Value::Int(zero), Value::Int(int)) =
                    (self.domain.int(0)[0], state.get(operand))
                else {
                    return self.fail(&state, site, Failure::NotAnInteger);
                };
                let results = self.domain.arithmetic(Arithmetic::Subtract, zero, int);
                self.fork(&state, target, &results, Some(Form::default().plus(operand.index(), -1)))
            }
            (&Instruction::Arithmetic { target, operator, left, right, site }, _) => {
                self.arithmetic(&state, target, operator, [left, right], site)
            }
            (&Instruction::Compare { target, operator, left, right, site }, _) => {
                self.compare(state, target, operator, [left, right], site)
            }
            // Arguments must be as declared. A contract then stands for the body.
            (Instruction::Call { target, args, site, .. }, Resolved::Call(callee, declared)) => {
                if args.iter().zip(&declared.params).any(|(&arg, set)| {
                    set.is_some_and(|set| !self.domain.is_in(state.get(arg), set))
                }) {
                    return self.fail(&state, *site, Failure::ArgumentMismatch);
                }
                if declared.is_contract
                    && let Some(result) = declared.result
                {
                    let results = self.domain.members(result)?;
                    return self.fork(&state, *target, &results, None);
                }
                self.call(*callee, Waiting { state, target: *target, args: args.clone() })
            }
            (&Instruction::Return { value, site }, _) => {
                if body.declared.result.is_some_and(|set| !self.domain.is_in(state.get(value), set))
                {
                    return self.fail(&state, site, Failure::ReturnMismatch);
                }
                self.finish(&state, value)
            }
            (&Instruction::Fail { failure, site, .. }, _) => self.fail(&state, site, failure),
            (Instruction::Discard, _) => Ok(()),
            (instruction, _) => unreachable!("{instruction:?} is resolved to suit it"),
        }
    }

    /// Goes on with each of the values in the target register.
    fn fork(
        &mut self,
        state: &State,
        target: Register,
        values: &[Value],
        measure: Option<Form>,
    ) -> Done {
        for &value in values {
            let mut fork = state.clone();
            fork.assign(target, value, measure.as_ref());
            self.jump(fork, state.at.address + 1)?;
        }
        Ok(())
    }

    fn jump(&mut self, mut state: State, address: usize) -> Done {
        state.at.address = address;
        self.offer(state)
    }

    /// Goes on with `false`, `true` or both.
    fn truths(&mut self, state: &State, target: Register, possible: [bool; 2]) -> Done {
        let mut truths = Values::new();
        for (truth, is_possible) in self.domain.booleans.into_iter().zip(possible) {
            if is_possible {
                truths.push(truth);
            }
        }
        self.fork(state, target, &truths, Some(Form::default()))
    }

    fn arithmetic(
        &mut self,
        state: &State,
        target: Register,
        operator: Arithmetic,
        [left, right]: [Register; 2],
        site: Site,
    ) -> Done {
        let (Value::Int(a), Value::Int(b)) = (state.get(left), state.get(right)) else {
            return self.fail(state, site, Failure::NotAnInteger);
        };
        let scaled = |factor: Register, other: Register| {
            Some(Form::default().plus(other.index(), state.value_of(&measure(factor))?))
        };
        let result = match operator {
            Arithmetic::Add => Some(measure(left).plus(right.index(), 1)),
            Arithmetic::Subtract => Some(difference(left, right)),
            Arithmetic::Multiply => scaled(left, right).or_else(|| scaled(right, left)),
            Arithmetic::Divide | Arithmetic::Remainder => {
                if self.domain.may_be_zero(b)
                    && state.value_of(&measure(right)).is_none_or(|divisor| divisor == 0)
                {
                    self.fail(state, site, Failure::DivisionByZero)?;
                }
                None
            }
        };
        self.fork(state, target, &self.domain.arithmetic(operator, a, b), result)
    }

    fn compare(
        &mut self,
        mut state: State,
        target: Register,
        comparison: Comparison,
        [left, right]: [Register; 2],
        site: Site,
    ) -> Done {
        let gap = difference(left, right);
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let Orderings { less, equal, greater } = match (state.get(left), state.get(right)) {
            (Value::Int(_), Value::Int(_)) if let Some(gap) = state.value_of(&gap) => {
                Orderings { less: gap < 0, equal: gap == 0, greater: gap > 0 }
            }
            (Value::Int(a), Value::Int(b)) => self.domain.ordering(a, b),
            (a, b) if is_equality => self.domain.equality(a, b),
            _ => return self.fail(&state, site, Failure::NotAnInteger),
        };
        // The values differ, which a register cannot do from itself.
        let mut if_unequal = [false; 2];
        if left != right {
            if_unequal[usize::from(holds(comparison, Ordering::Less))] |= less;
            if_unequal[usize::from(holds(comparison, Ordering::Greater))] |= greater;
        }
        self.truths(&state, target, if_unequal)?;
        // Or they are equal, and then so are their measures.
        let mut if_equal = [false; 2];
        if_equal[usize::from(holds(comparison, Ordering::Equal))] = equal;
        state.require_zero(&gap);
        self.truths(&state, target, if_equal)
    }
}

fn holds(comparison: Comparison, ordering: Ordering) -> bool {
    match comparison {
        Comparison::Equal => ordering.is_eq(),
        Comparison::NotEqual => ordering.is_ne(),
        Comparison::Less => ordering.is_lt(),
        Comparison::LessOrEqual => ordering.is_le(),
        Comparison::Greater => ordering.is_gt(),
        Comparison::GreaterOrEqual => ordering.is_ge(),
    }
}
