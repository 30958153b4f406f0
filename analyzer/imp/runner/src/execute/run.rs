//! One run, on given inputs and then perhaps random ones.

use std::ops::Range;

use pleach_automata::{Sampler, StateId, Store};
use pleach_lang::{
    ir::SetId,
    run::{Event, Fault, FunctionId, Limit, Machine, Points, Value, View},
};
use pleach_notation::shorten;
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{FailedRun, Runner};
use crate::values::{LONGEST_VALUE, to_value};

/// How much of a value or a set an error quotes, so that the message stays short.
const LONGEST_QUOTE: usize = 60;
/// `print` is the program's own output, and is cut only where it would fill the memory.
const LONGEST_PRINT: usize = 64 * LONGEST_VALUE;
/// The sizes asked of random inputs, which a person should be able to read.
const SAMPLE_SIZES: Range<usize> = 1..12;

#[derive(Clone, Debug, Default)]
pub struct RunRequest {
    /// `None` for the main program.
    pub entry: Option<String>,
    /// The entry's arguments, then a value for each `input` and `?`.
    pub inputs: Vec<String>,
    /// Where further inputs come from.
    pub seed: Option<u64>,
    pub steps: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// With the entry's result, and the number of inputs that were never asked for.
    Finished {
        result: String,
        unused_inputs: usize,
    },
    /// By `assume`, or by `input` of an empty set.
    Discarded,
    Failed(Box<FailedRun>),
    Limit(Limit),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum InputError {
    #[error("there is no function `{0}`")]
    UnknownEntry(String),
    #[error("input {number}, `{text}`, is not a value: {cause}")]
    Malformed { number: usize, text: String, cause: String },
    #[error("input {number}, `{text}`, is not in {wanted}")]
    OutsideSet { number: usize, text: String, wanted: String },
    #[error(
        "the run needs input {number}, a value in {wanted}; give it with `--input`, or use `--seed`"
    )]
    Missing { number: usize, wanted: String },
}

/// What a run is waiting for. Without a set, any value will do.
#[derive(Clone, Copy)]
enum Need {
    Choice,
    Value(FunctionId, Option<SetId>),
}

struct Inputs {
    given: Vec<Value>,
    used: usize,
    rng: Option<Xoshiro256PlusPlus>,
    samplers: FxHashMap<StateId, Sampler>,
}

impl Runner<'_> {
    /// Runs the program. `print` gets each printed value, and may stop the run by returning false.
    pub fn run(
        &mut self,
        request: &RunRequest,
        mut print: impl FnMut(&str) -> bool,
    ) -> Result<Ending, InputError> {
        let entry = match &request.entry {
            Some(name) => self
                .program
                .function_named(&pleach_lang::normalize(name))
                .ok_or(InputError::UnknownEntry(name.clone()))?,
            None => FunctionId::MAIN,
        };
        let given = (1..).zip(&request.inputs).map(|(number, text)| {
            self.read_value(text).map_err(|cause| InputError::Malformed {
                number,
                text: shorten(text, LONGEST_QUOTE),
                cause,
            })
        });
        let given = given.collect::<Result<_, _>>()?;
        let rng = request.seed.map(Xoshiro256PlusPlus::seed_from_u64);
        let mut inputs = Inputs { given, used: 0, rng, samplers: FxHashMap::default() };
        let mut args = Vec::new();
        for param in self.program.function(entry).params.clone() {
            let Some(arg) = self.next_input(&mut inputs, Need::Value(entry, param.set))? else {
                return Ok(Ending::Discarded);
            };
            args.push(arg);
        }
        let mut machine = Machine::at_function(&self.program, entry, &args)
            .expect("one argument for each parameter");
        let mut fuel = request.steps;
        loop {
            let need = match self.resume(&mut machine, &mut fuel, Points::None) {
                Event::NeedsChoice => Need::Choice,
                Event::NeedsInput { function, set } => Need::Value(function, Some(set)),
                // One value can take long to print.
                Event::Print(_) if self.analysis.options().is_past_cut_off() => {
                    return Ok(Ending::Limit(Limit::Steps));
                }
                Event::Print(value) if print(&self.heap.display(value, LONGEST_PRINT)) => {
                    continue;
                }
                Event::Point(_) => continue,
                Event::Finished(value) => {
                    let unused_inputs = inputs.given.len().saturating_sub(inputs.used);
                    return Ok(Ending::Finished {
                        result: self.heap.display(value, LONGEST_VALUE),
                        unused_inputs,
                    });
                }
                Event::Print(_) | Event::Discarded => return Ok(Ending::Discarded),
                Event::Failed(fault) => return Ok(Ending::Failed(Box::new(self.failure(&fault)))),
                Event::Limit(limit) => return Ok(Ending::Limit(limit)),
            };
            let Some(value) = self.next_input(&mut inputs, need)? else {
                return Ok(Ending::Discarded);
            };
            machine.supply(value);
        }
    }

    /// The failure of a run on these inputs, and how many of them it used. `None` if it does not
    /// fail, or if the inputs do not suit it.
    pub(crate) fn replay(
        &mut self,
        entry: FunctionId,
        inputs: &[Value],
        steps: &mut u64,
    ) -> Option<(Fault, usize)> {
        let params = self.program.function(entry).params.clone();
        let args = inputs.get(..params.len())?;
        let mut used = params.len();
        for (param, &arg) in params.iter().zip(args) {
            if !self.admits(entry, param.set, arg) {
                return None;
            }
        }
        let mut machine = Machine::at_function(&self.program, entry, args)?;
        loop {
            let need = match self.resume(&mut machine, steps, Points::None) {
                Event::NeedsChoice => Need::Choice,
                Event::NeedsInput { function, set } => Need::Value(function, Some(set)),
                Event::Print(_) | Event::Point(_) => continue,
                Event::Failed(fault) => return Some((fault, used)),
                Event::Finished(_) | Event::Discarded | Event::Limit(_) => return None,
            };
            let value = *inputs.get(used)?;
            if !self.meets(need, value) {
                return None;
            }
            machine.supply(value);
            used += 1;
        }
    }

    /// Reads a value whose constructors have the arities that the program gives them.
    pub fn read_value(&mut self, text: &str) -> Result<Value, String> {
        let value = self.heap.parse_value(text).map_err(|error| error.message)?;
        let arities = &self.analysis.constructors().arities;
        let mut pending = vec![value];
        let mut seen = FxHashSet::default();
        while let Some(value) = pending.pop() {
            let View::Term(name, args) = self.heap.view(value) else { continue };
            if let Some(arity) = arities.get(name).filter(|&&arity| arity != args.len()) {
                return Err(format!(
                    "`{name}` has arity {arity} in this program, not {}",
                    args.len()
                ));
            }
            if let Some(least) = self.open_arity(name).filter(|&least| least > args.len()) {
                return Err(format!(
                    "this program takes `{name}.{least}`, so `{name}` needs more arguments"
                ));
            }
            for &arg in args {
                if seen.insert(arg) {
                    pending.push(arg);
                }
            }
        }
        Ok(value)
    }

    /// `None` if the set has no member to offer.
    fn next_input(&mut self, inputs: &mut Inputs, need: Need) -> Result<Option<Value>, InputError> {
        let set = match need {
            Need::Choice => Store::ANY,
            Need::Value(function, set) => self.input_set(function, set),
        };
        if set == Store::EMPTY {
            return Ok(None);
        }
        inputs.used += 1;
        let number = inputs.used;
        if let Some(&value) = inputs.given.get(number - 1) {
            if self.meets(need, value) {
                return Ok(Some(value));
            }
            return Err(InputError::OutsideSet {
                number,
                text: self.heap.display(value, LONGEST_QUOTE),
                wanted: self.wanted(need),
            });
        }
        let Some(rng) = &mut inputs.rng else {
            return Err(InputError::Missing { number, wanted: self.wanted(need) });
        };
        if let Need::Choice = need {
            return Ok(Some(rng.random::<bool>().into()));
        }
        let store = &self.store;
        let sampler = inputs
            .samplers
            .entry(set)
            .or_insert_with(|| Sampler::new(store.automaton(), set, &self.spare));
        let term = sampler.sample(store.automaton(), rng.random_range(SAMPLE_SIZES), rng);
        Ok(term
            .and_then(|term| to_value(store, &mut self.heap, &term))
            .filter(|&value| self.meets(need, value)))
    }

    fn meets(&mut self, need: Need, value: Value) -> bool {
        match need {
            Need::Choice => value.as_bool().is_some(),
            Need::Value(function, set) => self.admits(function, set, value),
        }
    }

    fn wanted(&self, need: Need) -> String {
        let Need::Value(function, set) = need else { return "`true | false`, for a `?`".into() };
        let Some(set) = set else { return "`any`".into() };
        let item = self.item(function);
        let place = self.analysis.place(item, self.analysis.source_map(item).set(set));
        let file = self.analysis.file(place.file);
        format!(
            "`{}` ({}:{})",
            shorten(self.analysis.text(place), LONGEST_QUOTE),
            file.path.display(),
            file.line_of(place.start)
        )
    }
}
