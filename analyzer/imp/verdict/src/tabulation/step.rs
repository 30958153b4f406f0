//! What each instruction does to an abstract state.

use std::cmp::Ordering;

use pleach_automata::Exhausted;
use pleach_lang::{
    code::{Instruction, Register},
    ir::{Arithmetic, Comparison, Failure, Site},
};
use pleach_runner::Resolved;

use super::{
    domain::{Orderings, Value, Values},
    state::State,
    tables::{Body, Tabulation, Waiting},
};

type Done = Result<(), Exhausted>;

impl Tabulation<'_> {
    pub(super) fn step(&mut self, body: &Body, mut state: State) -> Done {
        let next = state.address + 1;
        match (&body.code.instructions[state.address], &body.resolved[state.address]) {
            (&Instruction::Require { local, site }, _) if state.get(local) == Value::Unset => {
                self.fail(&state, site, Failure::UnassignedVariable)
            }
            (
                Instruction::Statement(_) | Instruction::Print(_) | Instruction::Require { .. },
                _,
            ) => {
                state.address = next;
                self.pending.push(state);
                Ok(())
            }
            (&Instruction::Jump(address), _) => self.jump(state, address),
            (&Instruction::Int { target, value }, _) => {
                self.fork(&state, target, &self.domain.int(value))
            }
            (&Instruction::Copy { target, source }, _) => {
                self.fork(&state, target, &[state.get(source)])
            }
            (&Instruction::Choice { target }, _) => self.truths(&state, target, [true, true]),
            (&Instruction::Input { target, .. }, &Resolved::Set(set)) => {
                let members = self.domain.members(set)?;
                self.fork(&state, target, &members)
            }
            (&Instruction::Is { target, operand, .. }, &Resolved::Set(set)) => {
                let is_in = self.domain.is_in(state.get(operand), set);
                self.truths(&state, target, [!is_in, is_in])
            }
            (Instruction::Construct { target, args, .. }, &Resolved::Symbol { symbol, .. }) => {
                let value = self
                    .domain
                    .construct(symbol, args.iter().map(|&arg| state.get(arg).plain()).collect())?;
                self.fork(&state, *target, &[value])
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
                state.set(target, args[index]);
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
                    fields.iter().zip(args).for_each(|(&field, arg)| state.set(field, arg));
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
                self.fork(&state, target, &results)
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
                    return self.fork(&state, *target, &results);
                }
                let args = args.iter().map(|&arg| state.get(arg)).collect();
                self.call(*callee, args, Waiting { state, target: *target })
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
    fn fork(&mut self, state: &State, target: Register, values: &[Value]) -> Done {
        for &value in values {
            self.jump(state.with(target, value), state.address + 1)?;
        }
        Ok(())
    }

    fn jump(&mut self, mut state: State, address: usize) -> Done {
        state.address = address;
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
        self.fork(state, target, &truths)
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
        if matches!(operator, Arithmetic::Divide | Arithmetic::Remainder)
            && self.domain.may_be_zero(b)
        {
            self.fail(state, site, Failure::DivisionByZero)?;
        }
        self.fork(state, target, &self.domain.arithmetic(operator, a, b))
    }

    fn compare(
        &mut self,
        state: State,
        target: Register,
        comparison: Comparison,
        [left, right]: [Register; 2],
        site: Site,
    ) -> Done {
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let Orderings { less, equal, greater } = match (state.get(left), state.get(right)) {
            (Value::Int(a), Value::Int(b)) => self.domain.ordering(a, b),
            (a, b) if is_equality => self.domain.equality(a, b),
            _ => return self.fail(&state, site, Failure::NotAnInteger),
        };
        let mut possible = [false; 2];
        possible[usize::from(holds(comparison, Ordering::Equal))] = equal;
        // A register cannot differ from itself.
        if left != right {
            possible[usize::from(holds(comparison, Ordering::Less))] |= less;
            possible[usize::from(holds(comparison, Ordering::Greater))] |= greater;
        }
        self.truths(&state, target, possible)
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
