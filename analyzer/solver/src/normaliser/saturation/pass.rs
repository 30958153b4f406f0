//! One saturation of a cycle.

use pleach_automata::{Exhausted, IntSet, StateId};
use rustc_hash::FxHashMap;

use super::{
    binding::Binding,
    cycle::{Cycle, StepId},
    widening::Widening,
};
use crate::{
    Body, Host, Solution,
    network::{Event, Intersections, Network, Set},
};

/// Added to the host's budget for each clause, so that a cycle never runs out merely by being long.
const STEPS_PER_CLAUSE: u64 = 64;

/// An exact pass whose wide sets still grow after one part in so many of the budget is given up.
/// It would seldom end soon, and a pass that merges them takes far less than the rest.
const EXACT_SHARE: u64 = 8;

/// What a pass gives up in order to end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Precision {
    /// Nothing. It runs out early if its sets are wide.
    Exact,
    /// The rules of wide sets are merged by their roots.
    Merged,
    /// Besides, intersections of growing sets look only at the roots.
    Roots,
}

/// The results of the arithmetic clauses that a pass does not evaluate.
pub(super) type Fixed = FxHashMap<StepId, IntSet>;

pub(super) struct Pass<'a> {
    cycle: &'a Cycle<'a>,
    network: Network<&'a mut dyn Host, StepId>,
    binding: Binding<'a>,
    widening: Widening<'a>,
    fixed: &'a Fixed,
    /// The arithmetic clauses whose operands have grown since they were evaluated.
    stale: Vec<StepId>,
    /// The `Differs` clauses that may still grow.
    differing: Vec<StepId>,
}

impl<'a> Pass<'a> {
    pub(super) fn new(
        cycle: &'a Cycle<'a>,
        host: &'a mut dyn Host,
        solution: &'a Solution,
        fixed: &'a Fixed,
        precision: Precision,
    ) -> Result<Self, Exhausted> {
        let clauses = cycle.steps().len();
        let budget = host.budget().extended_by(STEPS_PER_CLAUSE * clauses as u64);
        let intersections = match precision {
            Precision::Exact | Precision::Merged => Intersections::Exact,
            Precision::Roots => Intersections::Roots,
        };
        let share = budget.remaining() / EXACT_SHARE;
        let mut network = Network::new(host, budget, intersections, clauses);
        match precision {
            Precision::Exact => network.stop_if_wide_after(share),
            Precision::Merged | Precision::Roots => network.allow_merging(),
        }
        let binding = Binding::new(cycle, solution, &mut network)?;
        for &step in &binding.remaining {
            let guard = match cycle[step].guard {
                Some(guard) => binding.of(guard),
                None => Set::ANY,
            };
            network.when_inhabited(guard, step);
        }
        Ok(Self {
            cycle,
            network,
            binding,
            widening: Widening::new(cycle, solution),
            fixed,
            stale: Vec::new(),
            differing: Vec::new(),
        })
    }

    /// Runs to the fixpoint.
    pub(super) fn run(&mut self) -> Result<(), Exhausted> {
        loop {
            match self.network.advance()? {
                Event::Enabled(step) => self.enable(step)?,
                Event::IntsGrew(step) => self.stale.push(step),
                Event::Matched(..) => unreachable!("these clauses watch no rules"),
                Event::Quiet if !self.stale.is_empty() => self.evaluate_arithmetic()?,
                Event::Quiet => {
                    self.evaluate_differs()?;
                    if self.network.is_quiet() {
                        return Ok(());
                    }
                }
            }
        }
    }

    /// What the next pass should fix. Empty if nothing was ever widened.
    pub(super) fn tighter(&mut self) -> Fixed {
        let steps = if self.fixed.is_empty() {
            self.widening.to_narrow()
        } else {
            self.fixed.keys().copied().collect()
        };
        steps.into_iter().map(|step| (step, self.exact_result(step))).collect()
    }

    /// The set of each exported predicate.
    pub(super) fn export(&mut self) -> Vec<StateId> {
        let roots: Vec<_> = self.cycle.exported().map(|member| self.binding.of(member)).collect();
        self.network.export(&roots)
    }

    pub(super) fn collapsed_cycles(&self) -> usize {
        self.binding.collapsed_cycles + self.network.collapsed_cycles()
    }

    /// Gives the network a clause whose guard holds.
    fn enable(&mut self, step: StepId) -> Result<(), Exhausted> {
        let binding = &self.binding;
        let network = &mut self.network;
        let head = binding.head(step);
        match *self.cycle[step].body {
            // P(x) ⇐ x ∈ S
            Body::Known(state) => network.copy(Set::finished(state), head)?,
            // The host cannot be asked about arguments that are still growing.
            Body::External(..) => network.copy(Set::ANY, head)?,
            // P(x) ⇐ Q(x)
            Body::Epsilon(from) if binding.is_only_definition(step) => {
                network.define(binding.of(from), head)?;
            }
            Body::Epsilon(from) => network.copy(binding.of(from), head)?,
            // P(f(x1, …, xn)) ⇐ Q1(x1), …, Qn(xn)
            Body::Pop(symbol, ref args) => {
                network.pop(symbol, args.iter().map(|&arg| binding.of(arg)), head)?;
            }
            // P(xi) ⇐ Q(f(x1, …, xn))
            Body::Push { symbol, index, from } => {
                network.push(symbol, index, binding.of(from), head)?;
            }
            // P(x) ⇐ Q(x), R(x)
            Body::Alternation([a, b]) => {
                let both = network.meet(binding.of(a), binding.of(b))?;
                network.copy(both, head)?;
            }
            // P(x) ⇐ Q(x), x ∉ S
            Body::Except(from, state) => {
                let rest = network.except(binding.of(from), state)?;
                network.copy(rest, head)?;
            }
            // P(x) ⇐ Q(y), x ≠ y
            Body::Differs(_) => self.differing.push(step),
            // P(x ∘ y) ⇐ Q(x), R(y)
            Body::Arithmetic(_, operands) => {
                if let Some(result) = self.fixed.get(&step) {
                    network.add_ints(result, head);
                } else {
                    for operand in operands {
                        network.watch_ints(binding.of(operand), step);
                    }
                    self.stale.push(step);
                }
            }
        }
        Ok(())
    }

    /// Arithmetic goes in rounds, each after all else has settled and on the same inputs for every
    /// clause. What is widened therefore depends on the sets, not on the order of any queue.
    fn evaluate_arithmetic(&mut self) -> Result<(), Exhausted> {
        self.stale.sort_unstable();
        self.stale.dedup();
        self.network.spend(self.stale.len())?;
        for position in 0..self.stale.len() {
            let step = self.stale[position];
            let exact = self.exact_result(step);
            let widened = self.widening.grow(step, exact, self.network.store());
            self.network.add_ints(&widened, self.binding.head(step));
        }
        self.stale.clear();
        Ok(())
    }

    fn exact_result(&mut self, step: StepId) -> IntSet {
        let Body::Arithmetic(operator, [left, right]) = *self.cycle[step].body else {
            unreachable!("only arithmetic has an integer result");
        };
        let left = self.network.ints(self.binding.of(left));
        let right = self.network.ints(self.binding.of(right));
        operator.apply(&left, &right)
    }

    /// All operands are read before any result is added, as reading needs a quiet network.
    fn evaluate_differs(&mut self) -> Result<(), Exhausted> {
        let mut results = Vec::new();
        for step in std::mem::take(&mut self.differing) {
            let Body::Differs(operand) = *self.cycle[step].body else {
                unreachable!("only such clauses are listed");
            };
            let result = self.network.differing_from(self.binding.of(operand))?;
            if result != Set::ANY {
                self.differing.push(step);
            }
            results.push((result, self.binding.head(step)));
        }
        for (result, head) in results {
            self.network.copy(result, head)?;
        }
        Ok(())
    }
}
