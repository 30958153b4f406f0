//! Replays found inputs in the interpreter, and makes them small while they still fail there.
//!
//! Sequences are shortened as in delta debugging (Zeller and Hildebrandt, "Simplifying and
//! isolating failure-inducing input", 2002).

use pleach_automata::Budget;
use pleach_lang::run::{FunctionId, Value, View};

use crate::{
    execute::Runner,
    target::{Counterexample, Target},
    values::LONGEST_VALUE,
};

/// What shrinking one counterexample may take. It is valid however early that ends.
const STEPS: u64 = 2_000_000;
/// Starting a replay takes time even if it fails at once.
const STEPS_TO_START: usize = 20;
/// Each part of a candidate is hashed into the heap, which takes longer than an instruction.
const STEPS_PER_PART: usize = 4;
/// Stretches this short are tried at every position, since a loop may read a few inputs a round.
const SHORT_STRETCH: usize = 4;
/// Terms are shrunk down to this depth. A list counts as one level.
const DEEPEST: usize = 64;

/// `None` unless `pleach run` would fail at the target on inputs like these.
pub(crate) fn confirm(
    runner: &mut Runner<'_>,
    entry: FunctionId,
    inputs: Vec<Value>,
    target: Target,
    steps: u64,
) -> Option<Counterexample> {
    let mut shrinker = Shrinker {
        runner,
        entry,
        target,
        run_steps: steps,
        budget: Budget::unlimited(),
        best: None,
    };
    if !shrinker.fails(&inputs) {
        return None;
    }
    shrinker.budget = Budget::steps(STEPS);
    loop {
        let before = shrinker.best.as_ref()?.inputs.clone();
        shrinker.sequence(before.clone(), DEEPEST, &mut |shrinker, inputs| shrinker.fails(inputs));
        if shrinker.best.as_ref()?.inputs == before {
            break;
        }
    }
    let Counterexample { inputs, fault, .. } = shrinker.best?;
    let reads_back =
        |&input: &Value| runner.read_value(&runner.heap.display(input, LONGEST_VALUE)) == Ok(input);
    if !inputs.iter().all(reads_back) {
        return None;
    }
    Some(Counterexample { entry, inputs, fault })
}

struct Shrinker<'r, 'a> {
    runner: &'r mut Runner<'a>,
    entry: FunctionId,
    target: Target,
    run_steps: u64,
    budget: Budget,
    /// The latest inputs that failed, without those that the run never asked for.
    best: Option<Counterexample>,
}

type Test<'t, 'r, 'a, T> = &'t mut dyn FnMut(&mut Shrinker<'r, 'a>, &T) -> bool;

impl<'r, 'a> Shrinker<'r, 'a> {
    fn fails(&mut self, inputs: &[Value]) -> bool {
        let allowed = self.run_steps.min(self.budget.remaining());
        let mut steps = allowed;
        let replayed = self.runner.replay(self.entry, inputs, &mut steps);
        let taken = usize::try_from(allowed - steps).unwrap_or(usize::MAX);
        self.charge(taken.saturating_add(STEPS_TO_START + inputs.len()));
        let Some((fault, used)) = replayed else { return false };
        if Target::of(&fault) != self.target {
            return false;
        }
        self.best =
            Some(Counterexample { entry: self.entry, inputs: inputs[..used].to_vec(), fault });
        true
    }

    /// Counts work that is done anyway. The loops end once nothing remains.
    fn charge(&mut self, steps: usize) {
        _ = self.budget.spend(steps);
    }

    /// Drops ever shorter stretches of the items, and then shrinks each.
    fn sequence(
        &mut self,
        mut items: Vec<Value>,
        depth: usize,
        test: Test<'_, 'r, 'a, [Value]>,
    ) -> Vec<Value> {
        let mut length = items.len().next_power_of_two();
        while length > 0 {
            let mut start = 0;
            while start < items.len() && self.budget.remaining() > 0 {
                let shorter = [&items[..start], &items[items.len().min(start + length)..]].concat();
                if test(self, &shorter) {
                    items = shorter;
                } else {
                    start += if length > SHORT_STRETCH { length } else { 1 };
                }
            }
            length = if length > SHORT_STRETCH { length / 2 } else { length - 1 };
        }
        self.each(items, depth, test)
    }

    fn each(
        &mut self,
        mut items: Vec<Value>,
        depth: usize,
        test: Test<'_, 'r, 'a, [Value]>,
    ) -> Vec<Value> {
        for at in 0..items.len() {
            items[at] = self.value(items[at], depth, &mut |shrinker, &smaller| {
                items[at] = smaller;
                test(shrinker, &items)
            });
        }
        items
    }

    fn value(&mut self, value: Value, depth: usize, test: Test<'_, 'r, 'a, Value>) -> Value {
        if depth == 0 || self.budget.remaining() == 0 {
            return value;
        }
        self.charge(1);
        let (name, args) = match self.runner.heap.view(value) {
            View::Int(int) => return Value::Int(self.integer(int, test)),
            View::Term(name, args) => (name.clone(), args.to_vec()),
        };
        if value == Value::TRUE && test(self, &Value::FALSE) {
            return Value::FALSE;
        }
        if self.runner.heap.is_list(value) && !args.is_empty() {
            let cells = std::iter::successors(Some(&args[..]), |cell| {
                self.runner.heap.args_of(cell[1], &name)
            });
            let items = self.sequence(
                cells.map(|cell| cell[0]).collect(),
                depth - 1,
                &mut |shrinker, items| {
                    shrinker.charge(STEPS_PER_PART * items.len());
                    let list = shrinker.runner.heap.list(items);
                    test(shrinker, &list)
                },
            );
            return self.runner.heap.list(&items);
        }
        if let Some(&part) = args.iter().find(|&part| test(self, part)) {
            return self.value(part, depth - 1, test);
        }
        // Arguments that no projection reads are needed only to make two terms differ.
        if let Some(least) = self.runner.open_arity(&name).filter(|&least| least < args.len()) {
            let shorter = self.runner.heap.construct(&name, &args[..least]);
            if test(self, &shorter) {
                return self.value(shorter, depth, test);
            }
        }
        let args = self.each(args, depth - 1, &mut |shrinker, args| {
            shrinker.charge(STEPS_PER_PART * args.len());
            let term = shrinker.runner.heap.construct(&name, args);
            test(shrinker, &term)
        });
        self.runner.heap.construct(&name, &args)
    }

    /// Moves towards zero in ever smaller steps.
    fn integer(&mut self, mut value: i64, test: Test<'_, 'r, 'a, Value>) -> i64 {
        let mut step = value;
        while step != 0 && value != 0 {
            if step.unsigned_abs() <= value.unsigned_abs() && test(self, &Value::Int(value - step))
            {
                value -= step;
            }
            step /= 2;
        }
        value
    }
}
