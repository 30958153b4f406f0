//! What each name can do by itself, as for a pushdown system.
//!
//! A sequence is a stack. The control state is the names that have been popped because they start a left
//! side. Threads affect what comes after them only once all but one have ended, so `a || b` is a symbol
//! that can turn into `a` if `b` can end.

use pleach_automata::Budget;
use smallvec::SmallVec;

use super::{
    rules::Rules,
    terms::{Node, Process, Terms},
};
use crate::{Bounded, FxIndexMap};

/// It stands for `control . stack`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Configuration {
    pub(super) control: Process,
    pub(super) stack: Process,
}

/// What is known of a configuration that something starts from.
#[derive(Default)]
pub(super) struct Origin {
    /// The items whose configuration starts with it.
    pub(super) callers: SmallVec<[usize; 2]>,
    /// Its items with an empty stack.
    pub(super) exits: SmallVec<[usize; 2]>,
    /// Each origin of which it is a thread, with the other threads.
    pub(super) parents: Vec<(usize, Process)>,
}

/// The numbers are those of items.
#[derive(Clone, Copy)]
pub(super) enum Cause {
    /// It is the origin's process.
    Unchanged,
    Rule,
    OthersEnded(usize),
    Return {
        caller: usize,
        exit: usize,
    },
}

#[derive(Default)]
pub(super) struct Summaries {
    pub(super) origins: FxIndexMap<Configuration, Origin>,
    /// An item says that an origin leads to a configuration.
    pub(super) items: FxIndexMap<(usize, Configuration), Cause>,
}

impl Configuration {
    pub(super) fn of(stack: Process) -> Self {
        Self { control: Process::ZERO, stack }
    }

    pub(super) fn process(self, terms: &mut Terms) -> Process {
        terms.then(self.control, self.stack)
    }
}

impl Summaries {
    pub(super) fn of_processes(
        rules: &Rules,
        start: &[Process],
        terms: &mut Terms,
        budget: &mut Budget,
    ) -> Bounded<Self> {
        Self::new(rules, start.iter().map(|&it| Configuration::of(it)), terms, budget)
    }

    pub(super) fn new(
        rules: &Rules,
        start: impl IntoIterator<Item = Configuration>,
        terms: &mut Terms,
        budget: &mut Budget,
    ) -> Bounded<Self> {
        let origins = start.into_iter().map(|it| (it, Origin::default())).collect();
        let mut summaries = Self { origins, ..Self::default() };
        let mut next_origin = 0;
        let mut next_item = 0;
        loop {
            if next_origin < summaries.origins.len() {
                summaries.begin(next_origin, rules, terms);
                next_origin += 1;
            } else if next_item < summaries.items.len() {
                budget.spend(8 + summaries.follow(next_item, terms))?;
                next_item += 1;
            } else {
                return Ok(summaries);
            }
        }
    }

    pub(super) fn start_of(&self, origin: usize) -> Configuration {
        *self.origins.get_index(origin).expect("it is the number of an origin").0
    }

    pub(super) fn item(&self, item: usize) -> (usize, Configuration) {
        *self.items.get_index(item).expect("it is the number of an item").0
    }

    /// The origin that an item starts with, and what comes after that.
    pub(super) fn call(&self, item: usize, terms: &Terms) -> (Configuration, Process) {
        let (_, Configuration { control, stack }) = self.item(item);
        let (top, rest) = terms.pop(stack);
        (Configuration { control, stack: top }, rest)
    }

    fn origin(&mut self, start: Configuration) -> usize {
        let entry = self.origins.entry(start);
        let number = entry.index();
        entry.or_default();
        number
    }

    fn add(&mut self, origin: usize, configuration: Configuration, cause: Cause) {
        self.items.entry((origin, configuration)).or_insert(cause);
    }

    fn begin(&mut self, origin: usize, rules: &Rules, terms: &mut Terms) {
        let start = self.start_of(origin);
        match terms.node(start.stack) {
            Node::Name(_) => {
                let left = start.process(terms);
                for &right in rules.right_sides(left) {
                    self.add(origin, Configuration::of(right), Cause::Rule);
                }
                if rules.prefixes.contains(&left) {
                    self.add(
                        origin,
                        Configuration { control: left, stack: Process::ZERO },
                        Cause::Unchanged,
                    );
                }
            }
            Node::Beside(first, rest) if start.control == Process::ZERO => {
                for (thread, others) in [(first, rest), (rest, first)] {
                    let thread = self.origin(Configuration::of(thread));
                    self.origins[thread].parents.push((origin, others));
                    if let Some(exit) =
                        self.items.get_index_of(&(thread, Configuration::of(Process::ZERO)))
                    {
                        self.add(origin, Configuration::of(others), Cause::OthersEnded(exit));
                    }
                }
            }
            Node::Beside(..) | Node::Any => {}
            Node::Zero | Node::Then(..) => self.add(origin, start, Cause::Unchanged),
        }
    }

    /// Gives the number of returns that it has made.
    fn follow(&mut self, item: usize, terms: &Terms) -> usize {
        let (origin, configuration) = self.item(item);
        let returns = if configuration.stack == Process::ZERO {
            self.origins[origin].exits.push(item);
            if configuration.control == Process::ZERO {
                for (parent, others) in self.origins[origin].parents.clone() {
                    self.add(parent, Configuration::of(others), Cause::OthersEnded(item));
                }
            }
            Vec::from_iter(self.origins[origin].callers.iter().map(|&caller| (caller, item)))
        } else {
            let callee = self.origin(self.call(item, terms).0);
            self.origins[callee].callers.push(item);
            Vec::from_iter(self.origins[callee].exits.iter().map(|&exit| (item, exit)))
        };
        for &(caller, exit) in &returns {
            let after = Configuration {
                control: self.item(exit).1.control,
                stack: self.call(caller, terms).1,
            };
            self.add(self.item(caller).0, after, Cause::Return { caller, exit });
        }
        returns.len()
    }
}
