//! Conditions: one flow for the runs in which they hold, and one for the rest.

use pleach_automata::{IntSet, Store, deep};
use pleach_lang::ir::{self, Comparison, ExprId, Failure, Site};
use pleach_solver::{Expr, Operator, SetId};

use super::{Flow, Generator, Role, narrowing::Filter};

#[derive(Clone, Copy)]
pub(super) struct Outcome {
    pub(super) flow: Flow,
    /// The tested expression and its values that lead this way, if the test was a simple one.
    pub(super) evidence: Option<(ExprId, SetId)>,
}

/// For true, then for false. An outcome is absent if the syntax alone rules it out.
type Outcomes = [Option<Outcome>; 2];

impl Generator<'_> {
    /// The flows on which a statement's condition is true and false.
    pub(super) fn branch(&mut self, condition: ExprId) -> (Option<Flow>, Option<Flow>) {
        let before = self.reach;
        let [holds, fails] = self.condition(condition);
        (self.taken(holds, before), self.taken(fails, before))
    }

    /// Classic mode takes every branch.
    pub(super) fn taken(&self, outcome: Option<Outcome>, before: SetId) -> Option<Flow> {
        outcome.map(
            |Outcome { flow, .. }| if self.classic { Flow { reach: before, ..flow } } else { flow },
        )
    }

    pub(super) fn condition(&mut self, expr: ExprId) -> Outcomes {
        self.outcomes(expr, true)
    }

    /// B ⊇ true if the condition can hold; B ⊇ false if it can fail.
    pub(super) fn truth_value(&mut self, expr: ExprId) -> SetId {
        let before = self.flow();
        let outcomes = self.outcomes(expr, false);
        let [yes, no] = ["true", "false"].map(|name| self.constant(name));
        let booleans = self.sets.store().union(&[yes, no]);
        let value = self.add(Expr::Variable, Role::Plain, booleans);
        for (outcome, state) in outcomes.iter().zip([yes, no]) {
            let Some(outcome) = outcome else { continue };
            let truth = self.add(Expr::Known(state), Role::Value(expr), state);
            self.out.constraints.include(value, truth, Some(outcome.flow.reach));
        }
        if self.classic {
            self.enter(before);
        } else {
            self.either(outcomes[0], outcomes[1]);
        }
        value
    }

    /// `is_whole` holds for a statement's condition and what it negates: all that classic mode
    /// narrows by.
    fn outcomes(&mut self, expr: ExprId, is_whole: bool) -> Outcomes {
        let outer = std::mem::replace(&mut self.site, Site::Expr(expr));
        let outcomes = deep(|| self.decide(expr, is_whole));
        self.site = outer;
        let possible = outcomes
            .iter()
            .zip([true, false])
            .filter_map(|(outcome, truth)| Some((expr, truth, outcome.as_ref()?.flow.reach)));
        for (expr, truth, reach) in possible {
            self.out.outcomes.push(super::TruthValue { expr, truth, reach });
        }
        outcomes
    }

    fn decide(&mut self, expr: ExprId, is_whole: bool) -> Outcomes {
        match self.function.exprs[expr] {
            ir::Expr::Choice => [Some(Outcome { flow: self.flow(), evidence: None }); 2],
            ir::Expr::Not(operand) => {
                let [holds, fails] = self.outcomes(operand, is_whole);
                [fails, holds]
            }
            ir::Expr::And(left, right) => self.short_circuit(left, right, 1),
            ir::Expr::Or(left, right) => self.short_circuit(left, right, 0),
            ir::Expr::Is(operand, set) => {
                self.expr(operand);
                let set = self.written(set);
                self.split(operand, [Filter::Keep(set), Filter::Drop(set)], is_whole)
            }
            ir::Expr::Compare(Comparison::Equal, left, right) => {
                self.equality(left, right, is_whole)
            }
            ir::Expr::Compare(Comparison::NotEqual, left, right) => {
                let [equal, unequal] = self.equality(left, right, is_whole);
                [unequal, equal]
            }
            ir::Expr::Compare(comparison, left, right) => self.ordering(comparison, left, right),
            _ => self.boolean(expr),
        }
    }

    /// The left operand's outcome at position `decisive` skips the right operand.
    fn short_circuit(&mut self, left: ExprId, right: ExprId, decisive: usize) -> Outcomes {
        let first = self.outcomes(left, false);
        let mut second = [None; 2];
        if let Some(undecided) = first[1 - decisive] {
            self.enter(undecided.flow);
            second = self.outcomes(right, false);
        }
        second[decisive] = self.either(first[decisive], second[decisive]);
        second
    }

    fn either(&mut self, a: Option<Outcome>, b: Option<Outcome>) -> Option<Outcome> {
        let flows: smallvec::SmallVec<[Flow; 2]> =
            a.iter().chain(&b).map(|outcome| outcome.flow).collect();
        let evidence = a.xor(b).and_then(|only| only.evidence);
        self.join(&flows).then(|| Outcome { flow: self.flow(), evidence })
    }

    /// Any other expression has to give `true` or `false`.
    fn boolean(&mut self, expr: ExprId) -> Outcomes {
        let [yes, no] = ["true", "false"].map(|name| self.constant(name));
        let (value, booleans) = (self.expr(expr), self.sets.store().union(&[yes, no]));
        let here = Some(Outcome { flow: self.flow(), evidence: None });
        match self.constant_value(expr) {
            Some(constant) if constant == yes && !self.classic => return [here, None],
            Some(constant) if constant == no && !self.classic => return [None, here],
            _ => self.count_check(Failure::NotABoolean),
        }
        self.require(value, Some(expr), booleans, Failure::NotABoolean);
        let outcomes = self.split(expr, [Filter::Keep(yes), Filter::Keep(no)], false);
        outcomes.map(|outcome| outcome.map(|outcome| Outcome { evidence: None, ..outcome }))
    }

    fn equality(&mut self, left: ExprId, right: ExprId, is_whole: bool) -> Outcomes {
        self.evaluate_all(&[left, right]);
        let (a, b) = (self.operand(left), self.operand(right));
        match (self.constant_value(left), self.constant_value(right)) {
            (_, Some(constant)) => {
                self.split(left, [Filter::Keep(constant), Filter::Drop(constant)], is_whole)
            }
            (Some(constant), _) => {
                self.split(right, [Filter::Keep(constant), Filter::Drop(constant)], false)
            }
            // A' = A & B, or A' = A & what differs from some member of B; and likewise for B.
            _ => {
                let start = self.flow();
                let equal = self
                    .relate(left, Filter::Within(b), right, |_, common| Filter::Exactly(common));
                self.enter(start);
                let differing = |this: &mut Self, set| {
                    Filter::Within(this.add(Expr::Differs(set), Role::Plain, Store::ANY))
                };
                let filter = differing(self, b);
                [Some(equal), Some(self.relate(left, filter, right, |this, _| differing(this, a)))]
            }
        }
    }

    /// A < B: A' = A & (B + ..-1) and B' = B & (A + 1..); and so on for the other orderings.
    fn ordering(&mut self, comparison: Comparison, left: ExprId, right: ExprId) -> Outcomes {
        self.integers(&[left, right]);
        let (a, b) = (self.operand(left), self.operand(right));
        let (below, above) =
            (|gap: i64| IntSet::range(None, Some(-gap)), |gap: i64| IntSet::range(Some(gap), None));
        // The values of `left - right` for which the comparison is true, and false.
        let differences = match comparison {
            Comparison::Less => [below(1), above(0)],
            Comparison::LessOrEqual => [below(0), above(1)],
            Comparison::Greater => [above(1), below(0)],
            _ => [above(0), below(1)],
        };
        let start = self.flow();
        differences.map(|difference| {
            self.enter(start);
            let filter = self.shifted(b, Operator::Add, &difference);
            Some(self.relate(left, filter, right, |this, _| {
                this.shifted(a, Operator::Subtract, &difference)
            }))
        })
    }

    fn shifted(&mut self, set: SetId, operator: Operator, by: &IntSet) -> Filter {
        let store = self.sets.store();
        if let Expr::Known(state) = self.out.constraints[set] {
            return Filter::Keep(store.ints(operator.apply(&store[state].ints, by)));
        }
        let by = store.ints(by.clone());
        let by = self.known(by);
        Filter::Within(self.add(Expr::Arithmetic(operator, set, by), Role::Plain, Store::INT))
    }

    /// The outcome in which `left` passes one filter, and so `right` passes another.
    fn relate(
        &mut self,
        left: ExprId,
        filter: Filter,
        right: ExprId,
        other_filter: impl FnOnce(&mut Self, SetId) -> Filter,
    ) -> Outcome {
        let mut outcome = self.outcome(left, filter, false);
        if let Some((_, passing)) =
            outcome.evidence.filter(|_| !self.classic && self.can_narrow(right))
        {
            let filter = other_filter(self, passing);
            self.narrow(right, filter);
            outcome.flow.env = self.cursor.env;
        }
        outcome.evidence = outcome.evidence.filter(|_| self.constant_value(left).is_none());
        outcome
    }

    fn split(&mut self, expr: ExprId, filters: [Filter; 2], is_whole: bool) -> Outcomes {
        let start = self.flow();
        filters.map(|filter| {
            self.enter(start);
            Some(self.outcome(expr, filter, is_whole))
        })
    }

    fn outcome(&mut self, expr: ExprId, filter: Filter, is_whole: bool) -> Outcome {
        let narrows =
            !self.classic || is_whole && matches!(self.function.exprs[expr], ir::Expr::Local(_));
        let passing = if narrows {
            self.narrow(expr, filter)
        } else {
            self.filtered(self.latest[expr], filter, Role::Plain)
        };
        let reach = self.reach_if(passing);
        Outcome { flow: Flow { env: self.cursor.env, reach }, evidence: Some((expr, passing)) }
    }
}
