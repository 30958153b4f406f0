//! What each instruction does to an abstract state.

use pleach_automata::Exhausted;
use pleach_lang::{
    code::{Instruction, Register},
    ir::{Arithmetic, Comparison, Failure, Site},
};

use super::{
    affine::Form,
    domain::{Value, Values},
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
                match self
                    .domain
                    .booleans
                    .iter()
                    .position(|&truth| truth == state.get(condition).plain())
                {
                    Some(truth) => self.jump(state, [if_false, if_true][truth]),
                    None => self.fail(&state, site, Failure::NotABoolean),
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
            (Instruction::Call { target, args, site, .. }, Resolved::Call(callee, declared)) => {
                if args.iter().zip(&declared.params).any(|(&arg, set)| {
                    set.is_some_and(|set| !self.domain.is_in(state.get(arg), set))
                }) {
                    return self.fail(&state, *site, Failure::ArgumentMismatch);
                }
                if let Some(result) = declared.result.filter(|_| declared.is_contract) {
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
        values.iter().try_for_each(|&value| {
            let mut fork = state.clone();
            fork.assign(target, value, measure.as_ref());
            self.jump(fork, state.at.address + 1)
        })
    }

    fn jump(&mut self, mut state: State, address: usize) -> Done {
        state.at.address = address;
        self.offer(state)
    }

    /// Goes on with `false`, `true` or both.
    fn truths(&mut self, state: &State, target: Register, possible: [bool; 2]) -> Done {
        let truths: Values = self
            .domain
            .booleans
            .into_iter()
            .zip(possible)
            .filter(|truth| truth.1)
            .map(|truth| truth.0)
            .collect();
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
        let (gap, is_equality) = (
            difference(left, right),
            matches!(comparison, Comparison::Equal | Comparison::NotEqual),
        );
        // Whether the left can be less than the right, equal to it, and greater. Terms that differ
        // count as both less and greater.
        let [less, equal, greater] = match (state.get(left), state.get(right)) {
            (Value::Int(_), Value::Int(_)) if let Some(gap) = state.value_of(&gap) => {
                [gap < 0, gap == 0, gap > 0]
            }
            (Value::Int(a), Value::Int(b)) => self.domain.ordering(a, b),
            (a, b) if is_equality => {
                let [differ, equal] = self.domain.equality(a, b);
                [differ, equal, differ]
            }
            _ => return self.fail(&state, site, Failure::NotAnInteger),
        };
        let holds = match comparison {
            Comparison::Equal => [false, true, false],
            Comparison::NotEqual => [true, false, true],
            Comparison::Less => [true, false, false],
            Comparison::LessOrEqual => [true, true, false],
            Comparison::Greater => [false, false, true],
            Comparison::GreaterOrEqual => [false, true, true],
        };
        let unequal = [false, true].map(|truth| {
            left != right && (less && holds[0] == truth || greater && holds[2] == truth)
        });
        self.truths(&state, target, unequal)?;
        state.require_zero(&gap);
        self.truths(&state, target, [false, true].map(|truth| equal && holds[1] == truth))
    }
}
