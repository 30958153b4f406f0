//! What an origin can reach: itself, an exit, what a callee reaches with the rest after it, or what its
//! threads reach, side by side. That is a grammar, after Bouajjani and Touili ("Reachability analysis of
//! process rewrite systems", 2003).

use pleach_automata::{Automaton, Budget, Builder, StateId, deep};
use rustc_hash::FxHashMap;

use super::{
    fragments::Fragments,
    summaries::{Cause, Configuration, Summaries},
    terms::{Node, Process, Terms},
};
use crate::{Bounded, FxIndexMap};

/// A fact says that an origin can reach a match of a fragment.
pub(super) struct Facts<'a> {
    summaries: &'a Summaries,
    facts: FxIndexMap<(usize, usize), Reason>,
}

#[derive(Clone, Copy)]
enum Reason {
    Itself,
    Exit(usize),
    Call { item: usize, fact: usize },
    Threads([usize; 2]),
}

impl<'a> Facts<'a> {
    pub(super) fn new(
        summaries: &'a Summaries,
        fragments: &mut Fragments,
        terms: &mut Terms,
        budget: &mut Budget,
    ) -> Bounded<Self> {
        let mut facts = FxIndexMap::default();
        for (number, (&start, origin)) in summaries.origins.iter().enumerate() {
            let exits = origin.exits.iter().map(|&it| (summaries.item(it).1, Reason::Exit(it)));
            for (configuration, reason) in [(start, Reason::Itself)].into_iter().chain(exits) {
                let process = configuration.process(terms);
                for &fragment in fragments.matched(process, terms, budget)?.iter() {
                    facts.entry((number, fragment)).or_insert(reason);
                }
            }
        }
        let mut fact = 0;
        while let Some((&(origin, fragment), _)) = facts.get_index(fact) {
            for &item in &summaries.origins[origin].callers {
                let rest = fragments.matched(summaries.call(item, terms).1, terms, budget)?;
                let joins = &fragments.in_sequence[fragment];
                budget.spend(4 + joins.len())?;
                for &(_, whole) in joins.iter().filter(|it| rest.binary_search(&it.0).is_ok()) {
                    facts
                        .entry((summaries.item(item).0, whole))
                        .or_insert(Reason::Call { item, fact });
                }
            }
            for &(parent, others) in &summaries.origins[origin].parents {
                let others = summaries.origins.get_index_of(&Configuration::of(others));
                budget.spend(4 + fragments.in_parallel[fragment].len())?;
                for &(wanted, whole) in &fragments.in_parallel[fragment] {
                    if let Some(other) = others.and_then(|it| facts.get_index_of(&(it, wanted))) {
                        facts.entry((parent, whole)).or_insert(Reason::Threads([fact, other]));
                    }
                }
            }
            fact += 1;
        }
        Ok(Self { summaries, facts })
    }

    pub(super) fn find(&self, control: Process, stack: Process, fragment: usize) -> Option<usize> {
        let origin = self.summaries.origins.get_index_of(&Configuration { control, stack })?;
        self.facts.get_index_of(&(origin, fragment))
    }

    fn start_of(&self, fact: usize) -> Configuration {
        self.summaries.start_of(self.facts.get_index(fact).expect("it is the number of a fact").0.0)
    }

    pub(super) fn run(
        &self,
        fact: usize,
        terms: &mut Terms,
        budget: &mut Budget,
    ) -> Bounded<Vec<Process>> {
        let run = vec![self.start_of(fact).process(terms)];
        let mut runner = Runner { facts: self, terms, budget, frames: Vec::new(), run };
        runner.reach_fact(fact)?;
        Ok(runner.run)
    }
}

/// What is around the part that takes steps.
#[derive(Clone, Copy)]
enum Frame {
    Before(Process),
    Beside(Process),
}

struct Runner<'a> {
    facts: &'a Facts<'a>,
    terms: &'a mut Terms,
    budget: &'a mut Budget,
    frames: Vec<Frame>,
    run: Vec<Process>,
}

impl Runner<'_> {
    /// Gives the sequence that the origin has become. Joining it at each level would take quadratic time.
    fn reach_fact(&mut self, fact: usize) -> Bounded<Vec<Process>> {
        let Facts { summaries, facts } = self.facts;
        Ok(match facts[fact] {
            Reason::Itself => vec![self.facts.start_of(fact).process(self.terms)],
            Reason::Exit(item) => {
                self.reach_item(item)?;
                vec![summaries.item(item).1.control]
            }
            Reason::Call { item, fact } => {
                self.reach_item(item)?;
                let rest = summaries.call(item, self.terms).1;
                let mut parts = self.within(Frame::Before(rest), |this| this.reach_fact(fact))?;
                parts.push(rest);
                parts
            }
            Reason::Threads([left, right]) => {
                let left = self.reach_beside(left, self.facts.start_of(right).stack)?;
                let right = self.reach_beside(right, left)?;
                vec![self.terms.in_parallel(&[left, right])]
            }
        })
    }

    fn reach_beside(&mut self, fact: usize, others: Process) -> Bounded<Process> {
        let parts = self.within(Frame::Beside(others), |this| this.reach_fact(fact))?;
        Ok(self.terms.in_sequence(&parts))
    }

    fn reach_item(&mut self, item: usize) -> Bounded<()> {
        let summaries = self.facts.summaries;
        let stack = summaries.item(item).1.stack;
        self.budget.spend(4 + 4 * self.frames.len())?;
        match summaries.items[item] {
            Cause::Unchanged => {}
            Cause::Rule => {
                let whole = self.frames.iter().rfold(stack, |inner, frame| match *frame {
                    Frame::Before(rest) => self.terms.then(inner, rest),
                    Frame::Beside(others) => self.terms.in_parallel(&[inner, others]),
                });
                self.run.push(whole);
            }
            Cause::OthersEnded(exit) => {
                self.within(Frame::Beside(stack), |this| this.reach_item(exit))?
            }
            Cause::Return { caller, exit } => {
                deep(|| self.reach_item(caller))?;
                self.within(Frame::Before(stack), |this| this.reach_item(exit))?;
            }
        }
        Ok(())
    }

    /// Two frames of a sequence become one, so that a deep stack costs no more than a shallow one.
    fn within<T>(
        &mut self,
        frame: Frame,
        steps: impl FnOnce(&mut Self) -> Bounded<T>,
    ) -> Bounded<T> {
        let outer =
            self.frames.pop_if(|it| matches!((frame, *it), (Frame::Before(_), Frame::Before(_))));
        self.frames.push(match (frame, outer) {
            (Frame::Before(near), Some(Frame::Before(far))) => {
                Frame::Before(self.terms.then(near, far))
            }
            _ => frame,
        });
        let result = deep(|| steps(self));
        self.frames.pop();
        self.frames.extend(outer);
        result
    }
}

pub(super) fn automaton(
    summaries: &Summaries,
    start: &[Process],
    terms: &mut Terms,
    budget: &mut Budget,
) -> Bounded<Automaton> {
    let mut builder = Builder::over(&terms.alphabet);
    let states = FxHashMap::from_iter(summaries.origins.keys().map(|&it| (it, builder.state())));
    let mut spelled = FxHashMap::default();
    for (&start, origin) in &summaries.origins {
        for configuration in origin.exits.iter().map(|&it| summaries.item(it).1).chain([start]) {
            let process = configuration.process(terms);
            let own = spell(process, terms, &mut builder, &mut spelled);
            builder.epsilon(own, states[&start]);
        }
        for &item in &origin.callers {
            let rest = spell(summaries.call(item, terms).1, terms, &mut builder, &mut spelled);
            let caller = summaries.start_of(summaries.item(item).0);
            builder.transition(terms.seq, [states[&start], rest], states[&caller]);
        }
        for &(parent, others) in origin.parents.iter().filter(|it| start.stack <= it.1) {
            let threads = [start, Configuration::of(others)].map(|it| states[&it]);
            builder.transition(terms.par, threads, states[&summaries.start_of(parent)]);
        }
    }
    start.iter().for_each(|&it| builder.accept(states[&Configuration::of(it)]));
    Ok(builder.build(budget)?.trim())
}

/// The state for just this process.
fn spell(
    process: Process,
    terms: &Terms,
    builder: &mut Builder,
    known: &mut FxHashMap<Process, StateId>,
) -> StateId {
    if let Some(&state) = known.get(&process) {
        return state;
    }
    let (symbol, operands) = match terms.node(process) {
        Node::Zero | Node::Any => (terms.zero, Vec::new()),
        Node::Name(symbol) => (symbol, Vec::new()),
        Node::Then(first, rest) => (terms.seq, vec![first, rest]),
        Node::Beside(first, rest) => (terms.par, vec![first, rest]),
    };
    let operands =
        Vec::from_iter(operands.into_iter().map(|it| deep(|| spell(it, terms, builder, known))));
    let state = builder.state();
    builder.transition(symbol, operands, state);
    known.insert(process, state);
    state
}
