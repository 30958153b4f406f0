//! Decides whether a value is in a set, straight from the set's definition.
//!
//! The search is depth first, on an explicit stack. A goal that meets itself, as in
//! `type t = t | a`, is taken to be false, which gives the least fixpoint. An answer of false that
//! rests on such an assumption stays *provisional*: it is confirmed when the assumed goal fails, and
//! forgotten when it holds. No cycle passes through `~`, so an answer of true is always final.

use la_arena::Arena;
use rustc_hash::FxHashMap;

use super::Program;
use crate::ir::{Set, SetId};
use crate::run::{
    FunctionId, Heap, Value,
    memo::{Answer, Closure, Goal, Instance, Memo, Scope},
};

pub(super) fn contains(
    program: &Program,
    heap: &mut Heap,
    function: FunctionId,
    set: SetId,
    value: Value,
) -> bool {
    let mut memo = std::mem::take(&mut heap.memo);
    if memo.program != program.identity {
        memo = Memo { program: program.identity, ..Memo::default() };
    }
    let goal = Goal { set: Closure { scope: Scope::Function(function), set }, value };
    let search = Search {
        program,
        heap,
        memo: &mut memo,
        integer_answers: FxHashMap::default(),
        frames: Vec::new(),
        trail: Vec::new(),
        assumed: NOTHING,
    };
    let answer = search.decide(goal);
    heap.memo = memo;
    answer
}

/// No position on the trail: above them all.
const NOTHING: usize = usize::MAX;

struct Search<'a> {
    program: &'a Program,
    heap: &'a Heap,
    memo: &'a mut Memo,
    /// Kept for this search only, as a loop can test any number of integers.
    integer_answers: FxHashMap<Goal, Answer>,
    frames: Vec<Frame>,
    /// The goals that are under way or provisional, in the order in which they began.
    trail: Vec<Goal>,
    /// The lowest position on the trail that the current goal has assumed to be false.
    assumed: usize,
}

/// What to do with the answer to a subgoal.
enum Frame {
    /// Go on with this goal's next part, unless the answer settles it.
    Parts {
        goal: Goal,
        next: usize,
        settled_by: bool,
    },
    Negate,
    Record {
        position: usize,
        outer_assumed: usize,
    },
}

enum Step {
    Ask(Goal),
    Answer(bool),
}

impl<'a> Search<'a> {
    fn decide(mut self, goal: Goal) -> bool {
        let mut step = Step::Ask(goal);
        loop {
            step = match step {
                Step::Ask(goal) => self.ask(goal),
                Step::Answer(answer) => match self.frames.pop() {
                    None => return answer,
                    Some(Frame::Negate) => Step::Answer(!answer),
                    Some(Frame::Parts { settled_by, .. }) if answer == settled_by => step,
                    Some(Frame::Parts { goal, next, settled_by }) => {
                        self.part(goal, next, settled_by)
                    }
                    Some(Frame::Record { position, outer_assumed }) => {
                        self.record(position, outer_assumed, answer);
                        step
                    }
                },
            };
        }
    }

    fn ask(&mut self, goal: Goal) -> Step {
        let Goal { set: closure, value } = goal;
        match self.node(closure) {
            Set::Any => Step::Answer(true),
            Set::Never => Step::Answer(false),
            Set::Range(low, high) => Step::Answer(matches!(value, Value::Int(int)
                if low.is_none_or(|low| low <= int) && high.is_none_or(|high| int <= high))),
            Set::Param(_) => self
                .argument(closure)
                .map_or(Step::Answer(true), |set| Step::Ask(Goal { set, value })),
            Set::Complement(inner) => {
                self.frames.push(Frame::Negate);
                Step::Ask(Goal { set: Closure { set: *inner, ..closure }, value })
            }
            Set::Union(_) => self.part(goal, 0, true),
            Set::Intersection(_) => self.part(goal, 0, false),
            Set::Construct { name, args } => match self.heap.args_of(value, name) {
                Some(values) if values.len() == args.len() => self.part(goal, 0, false),
                _ => Step::Answer(false),
            },
            Set::List(_) if !self.heap.is_list(value) => Step::Answer(false),
            Set::List(_) => self.recall(goal).unwrap_or_else(|| self.part(goal, 0, false)),
            Set::Type { name, args } => match self.program.type_indices.get(name) {
                Some(&type_index) => {
                    let body =
                        Goal { set: self.instantiate(type_index, args, closure.scope), value };
                    // The body's own key is left to `list`, which records itself.
                    if matches!(self.node(body.set), Set::List(_)) {
                        return Step::Ask(body);
                    }
                    self.recall(body).unwrap_or(Step::Ask(body))
                }
                None => Step::Answer(true),
            },
        }
    }

    /// Asks for the part at `index` of a union, an intersection, a constructor or a list.
    fn part(&mut self, goal: Goal, index: usize, settled_by: bool) -> Step {
        let part = match self.node(goal.set) {
            Set::List(element) => {
                let values = self.heap.head_and_tail(goal.value);
                values
                    .and_then(|values| [*element, goal.set.set].into_iter().zip(values).nth(index))
            }
            Set::Construct { name, args } => {
                let values = self.heap.args_of(goal.value, name).unwrap_or_default();
                args.get(index).copied().zip(values.get(index).copied())
            }
            other => other.children().get(index).map(|&set| (set, goal.value)),
        };
        let Some((set, value)) = part else { return Step::Answer(!settled_by) };
        self.frames.push(Frame::Parts { goal, next: index + 1, settled_by });
        Step::Ask(Goal { set: Closure { set, ..goal.set }, value })
    }

    /// Gives what is known of `goal`, or else arranges to record the answer that comes next.
    fn recall(&mut self, goal: Goal) -> Option<Step> {
        match self.answers(goal).get(&goal) {
            Some(&Answer::Final(answer)) => Some(Step::Answer(answer)),
            Some(&Answer::Provisional(position)) => {
                self.assumed = self.assumed.min(position);
                Some(Step::Answer(false))
            }
            None => {
                let position = self.trail.len();
                self.trail.push(goal);
                self.answers(goal).insert(goal, Answer::Provisional(position));
                let outer_assumed = std::mem::replace(&mut self.assumed, NOTHING);
                self.frames.push(Frame::Record { position, outer_assumed });
                None
            }
        }
    }

    fn record(&mut self, position: usize, outer_assumed: usize, answer: bool) {
        if !answer && self.assumed < position {
            self.assumed = self.assumed.min(outer_assumed);
            return;
        }
        self.assumed = outer_assumed;
        while self.trail.len() > position
            && let Some(goal) = self.trail.pop()
        {
            if answer && self.trail.len() > position {
                self.answers(goal).remove(&goal);
            } else {
                self.answers(goal).insert(goal, Answer::Final(answer));
            }
        }
    }

    fn answers(&mut self, goal: Goal) -> &mut FxHashMap<Goal, Answer> {
        match goal.value {
            Value::Int(_) => &mut self.integer_answers,
            Value::Term(_) => &mut self.memo.answers,
        }
    }

    /// The body of a type that is given `args` in `scope`.
    fn instantiate(&mut self, type_index: usize, args: &[SetId], scope: Scope) -> Closure {
        let args = args.iter().map(|&set| Closure { scope, set });
        let args = args.map(|arg| self.argument(arg).unwrap_or(arg)).collect();
        let Memo { instances, instance_indices, .. } = &mut *self.memo;
        let index =
            instance_indices.entry(Instance { type_index, args }).or_insert_with_key(|new| {
                instances.push(new.clone());
                instances.len() - 1
            });
        Closure { scope: Scope::Instance(*index), set: self.program.types[type_index].body }
    }

    /// What a parameter stands for.
    fn argument(&self, closure: Closure) -> Option<Closure> {
        match (self.node(closure), closure.scope) {
            (Set::Param(position), Scope::Instance(index)) => {
                self.memo.instances[index].args.get(*position).copied()
            }
            _ => None,
        }
    }

    fn node(&self, closure: Closure) -> &'a Set {
        let sets: &'a Arena<Set> = match closure.scope {
            Scope::Function(id) => &self.program.function(id).sets,
            Scope::Instance(index) => {
                &self.program.types[self.memo.instances[index].type_index].sets
            }
        };
        &sets[closure.set]
    }
}
