//! Normalises one cycle of clauses.
//!
//! This is the saturation of Nielson, Nielson and Seidl ("Normalizable Horn clauses, strongly
//! recognizable relations, and Spi", 2002): epsilon, push and alternation clauses are resolved
//! against pop clauses until they yield no new one. Only alternation can make that exponential.
//!
//! - [`network`] holds the pop clauses and passes on each new one.
//! - [`binding`] gives each predicate its node there, sharing nodes where it can.
//! - [`widening`] makes arithmetic converge.

mod binding;
mod network;
mod widening;

use pleach_automata::{Exhausted, IntSet, StateId, Store, graph::Component};
use rustc_hash::FxHashMap;

pub(crate) use self::network::{Event, Network};
use self::{
    binding::{Binding, Cycle},
    widening::Widening,
};
use crate::{Body, Host, Normaliser, Predicate, Solution};

/// How often the cycle is solved again to win back what widening gave away.
const NARROWINGS: usize = 4;

/// The latest inputs and results of each cycle that a [`Normaliser`] has solved.
#[derive(Clone, Debug, Default)]
pub struct Memory(FxHashMap<usize, (Vec<StateId>, Vec<StateId>)>);

/// Solves the component's exported predicates.
pub(crate) fn solve(
    normaliser: &Normaliser,
    component: Component<'_>,
    host: &mut dyn Host,
    solution: &mut Solution,
    memory: &mut Memory,
) {
    let cycle = Cycle::new(normaliser, component, host, solution);
    let fresh;
    let sets = match memory.0.get(&component.first()) {
        Some((inputs, sets)) if *inputs == cycle.inputs => sets,
        _ => match narrow(&cycle, host, solution, false) {
            Ok(sets) => {
                &memory
                    .0
                    .entry(component.first())
                    .insert_entry((cycle.inputs.clone(), sets))
                    .into_mut()
                    .1
            }
            Err(exhausted) => {
                solution.exhausted = Some(exhausted);
                fresh = narrow(&cycle, host, solution, true)
                    .unwrap_or_else(|_| vec![Store::ANY; cycle.size()]);
                &fresh
            }
        },
    };
    for (predicate, &state) in cycle.exported().zip(sets) {
        solution.states[predicate.index()] = state;
    }
}

/// Each pass holds the least model, so fixing a widened clause at what it makes of one pass's
/// sets is sound for the next.
fn narrow(
    cycle: &Cycle<'_>,
    host: &mut dyn Host,
    solution: &mut Solution,
    coarse: bool,
) -> Result<Vec<StateId>, Exhausted> {
    let mut fixed = FxHashMap::default();
    let mut open_guards = Vec::new();
    let mut patience = 64 * (cycle.steps.len() as u64 + 256);
    let mut narrowings = 0;
    loop {
        let mut pass = Pass::new(cycle, host, solution, &fixed, &open_guards, coarse)?;
        if !pass.run(&mut patience)? {
            open_guards = pass.taken;
            continue;
        }
        let tighter = pass.tighter();
        if tighter == fixed || narrowings == NARROWINGS {
            let roots: Vec<_> =
                cycle.exported().map(|predicate| pass.binding.of(predicate)).collect();
            let (sets, collapsed) = (pass.network.export(&roots), pass.binding.collapsed);
            solution.collapsed += collapsed;
            return Ok(sets);
        }
        (fixed, open_guards, narrowings) = (tighter, Vec::new(), narrowings + 1);
    }
}

/// One saturation of the cycle. Clauses are known by their position in [`Cycle::steps`].
struct Pass<'a> {
    cycle: &'a Cycle<'a>,
    network: Network<&'a mut dyn Host>,
    binding: Binding<'a>,
    widening: Widening<'a>,
    /// The results of the arithmetic clauses that are not evaluated in this pass.
    fixed: &'a FxHashMap<usize, IntSet>,
    /// The clauses whose guard is known to hold.
    taken: Vec<bool>,
    /// Whether a copy has been found to be unconditional since the nodes were bound.
    new_copies: bool,
    /// The `Differs` clauses that may still grow.
    differing: Vec<usize>,
}

impl<'a> Pass<'a> {
    fn new(
        cycle: &'a Cycle<'a>,
        host: &'a mut dyn Host,
        solution: &'a Solution,
        fixed: &'a FxHashMap<usize, IntSet>,
        open_guards: &[bool],
        coarse: bool,
    ) -> Result<Self, Exhausted> {
        let is_open =
            |step: usize| cycle.steps[step].guard.is_none() || open_guards.get(step) == Some(&true);
        let taken: Vec<bool> = (0..cycle.steps.len()).map(is_open).collect();
        let budget = host.budget().extended_by(64 * cycle.steps.len() as u64);
        let mut network = Network::new(host, budget, coarse, cycle.steps.len());
        let binding = Binding::new(cycle, solution, &taken, &mut network)?;
        for &step in &binding.remaining {
            let guard = cycle.steps[step].guard.filter(|_| !taken[step]);
            network.when_inhabited(guard.map_or(Store::ANY, |guard| binding.of(guard)), step);
        }
        let widening = Widening::new(cycle, solution);
        Ok(Self {
            cycle,
            network,
            binding,
            widening,
            fixed,
            taken,
            new_copies: false,
            differing: Vec::new(),
        })
    }

    /// Runs to the fixpoint, or returns `false` to ask for a fresh start. That happens when the
    /// work is long and guards have opened, since more cycles of copies may collapse by now.
    fn run(&mut self, patience: &mut u64) -> Result<bool, Exhausted> {
        let mut stale = Vec::new();
        loop {
            match self.network.advance(*patience)? {
                Event::Enabled(step) => self.enable(step, &mut stale)?,
                Event::IntsGrew(step) => stale.push(step),
                Event::Matched(..) => unreachable!("these clauses watch no rules"),
                Event::Impatient => {
                    *patience = patience.saturating_mul(4);
                    if self.new_copies {
                        return Ok(false);
                    }
                }
                Event::Quiet if !stale.is_empty() => self.calculate(&mut stale)?,
                Event::Quiet if self.differ()? => {}
                Event::Quiet => return Ok(true),
            }
        }
    }

    fn enable(&mut self, step: usize, stale: &mut Vec<usize>) -> Result<(), Exhausted> {
        let was_taken = std::mem::replace(&mut self.taken[step], true);
        let clause = &self.cycle.steps[step];
        let of = |predicate: Predicate| self.binding.of(predicate);
        let (network, head) = (&mut self.network, of(clause.head));
        match *clause.body {
            Body::Known(state) => network.copy(state, head),
            Body::External(..) => network.copy(Store::ANY, head),
            Body::Epsilon(from) => {
                self.new_copies |= !was_taken;
                network.copy(of(from), head)
            }
            Body::Pop(symbol, ref args) => {
                network.pop(symbol, args.iter().map(|&arg| of(arg)), head)
            }
            Body::Push { symbol, index, from } => network.push(symbol, index, of(from), head),
            Body::Alternation([a, b]) => {
                network.meet(of(a), of(b)).and_then(|both| network.copy(both, head))
            }
            Body::Except(a, state) => {
                network.except(of(a), state).and_then(|rest| network.copy(rest, head))
            }
            Body::Differs(_) => {
                self.differing.push(step);
                Ok(())
            }
            Body::Arithmetic(_, operands) => {
                if let Some(result) = self.fixed.get(&step) {
                    network.add_ints(result, head);
                } else {
                    operands.into_iter().for_each(|operand| network.watch_ints(of(operand), step));
                    stale.push(step);
                }
                Ok(())
            }
        }
    }

    /// Arithmetic goes in rounds, each after all else has settled and on the same inputs for every
    /// clause. What is widened therefore depends on the sets, not on the order of any queue.
    fn calculate(&mut self, stale: &mut Vec<usize>) -> Result<(), Exhausted> {
        stale.sort_unstable();
        stale.dedup();
        self.network.spend(stale.len())?;
        for step in stale.drain(..) {
            let exact = self.result(step);
            let widened = self.widening.grow(step, exact, self.network.store());
            self.network.add_ints(&widened, self.binding.of(self.cycle.steps[step].head));
        }
        Ok(())
    }

    fn result(&mut self, step: usize) -> IntSet {
        let Body::Arithmetic(operator, operands) = *self.cycle.steps[step].body else {
            unreachable!("only arithmetic has an integer result");
        };
        let [left, right] = operands.map(|operand| self.network.ints(self.binding.of(operand)));
        operator.apply(&left, &right)
    }

    /// Evaluates the `Differs` clauses, and says whether any of them gave something new.
    fn differ(&mut self) -> Result<bool, Exhausted> {
        let mut results = Vec::new();
        for step in std::mem::take(&mut self.differing) {
            let clause = &self.cycle.steps[step];
            let result = self.network.differing_from(self.binding.of(clause.body.operands()[0]))?;
            if result != Store::ANY {
                self.differing.push(step);
            }
            results.push((result, self.binding.of(clause.head)));
        }
        for (result, head) in results {
            self.network.copy(result, head)?;
        }
        Ok(!self.network.is_quiet())
    }

    /// What the next pass should fix. Empty if nothing was ever widened.
    fn tighter(&mut self) -> FxHashMap<usize, IntSet> {
        let steps = if self.fixed.is_empty() {
            self.widening.to_narrow()
        } else {
            self.fixed.keys().copied().collect()
        };
        steps.into_iter().map(|step| (step, self.result(step))).collect()
    }
}
