//! Conditions: one flow for the runs in which they hold, and one for the rest.

use pleach_automata::{IntSet, StateId, Store, deep};
use pleach_lang::ir::{self, Comparison, ExprId, Failure, Site};
use pleach_solver::{Expr, Operator, SetId};
use smallvec::SmallVec;

use super::{
    Generator,
    narrowing::Filter,
    output::{Flow, Role, TruthValue},
};

/// The runs in which a condition has one truth value.
#[derive(Clone, Copy)]
pub(super) struct Outcome {
    pub(super) flow: Flow,
    /// Present if the test was a simple one.
    pub(super) evidence: Option<Evidence>,
}

/// A tested expression, and those of its values that lead to an outcome.
#[derive(Clone, Copy)]
pub(super) struct Evidence {
    pub(super) expr: ExprId,
    pub(super) values: SetId,
}

/// An outcome is absent if the syntax alone rules it out.
#[derive(Clone, Copy, Default)]
pub(super) struct Outcomes {
    pub(super) holds: Option<Outcome>,
    pub(super) fails: Option<Outcome>,
}

impl Outcomes {
    fn negated(self) -> Self {
        Self { holds: self.fails, fails: self.holds }
    }
}

/// How much of a statement's condition an expression is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Extent {
    /// All of it, apart from negations. Classic mode narrows by nothing else.
    Whole,
    Part,
}

impl Generator<'_> {
    /// The flows on which a statement's condition is true and false.
    pub(super) fn branch(&mut self, condition: ExprId) -> (Option<Flow>, Option<Flow>) {
        let before = self.reach;
        let Outcomes { holds, fails } = self.condition(condition);
        (self.taken(holds, before), self.taken(fails, before))
    }

    /// Classic mode takes every branch.
    pub(super) fn taken(&self, outcome: Option<Outcome>, before: SetId) -> Option<Flow> {
        let mut flow = outcome?.flow;
        if self.classic {
            flow.reach = before;
        }
        Some(flow)
    }

    pub(super) fn condition(&mut self, expr: ExprId) -> Outcomes {
        self.outcomes(expr, Extent::Whole)
    }

    /// B ⊇ true if the condition can hold; B ⊇ false if it can fail.
    pub(super) fn truth_value(&mut self, expr: ExprId) -> SetId {
        let before = self.flow();
        let Outcomes { holds, fails } = self.outcomes(expr, Extent::Part);
        let yes = self.constant("true");
        let no = self.constant("false");
        let booleans = self.access.store().union(&[yes, no]);
        let value = self.add(Expr::Variable, Role::Plain, booleans);
        for (outcome, state) in [(holds, yes), (fails, no)] {
            let Some(outcome) = outcome else { continue };
            let truth = self.add(Expr::Known(state), Role::Value(expr), state);
            self.out.constraints.include(value, truth, Some(outcome.flow.reach));
        }
        if self.classic {
            self.enter(before);
        } else {
            self.either(holds, fails);
        }
        value
    }

    fn outcomes(&mut self, expr: ExprId, extent: Extent) -> Outcomes {
        let outer = std::mem::replace(&mut self.site, Site::Expr(expr));
        let outcomes = deep(|| self.decide(expr, extent));
        self.site = outer;
        for (outcome, truth) in [(outcomes.holds, true), (outcomes.fails, false)] {
            if let Some(Outcome { flow, .. }) = outcome {
                self.out.outcomes.push(TruthValue { expr, truth, reach: flow.reach });
            }
        }
        outcomes
    }

    fn decide(&mut self, expr: ExprId, extent: Extent) -> Outcomes {
        match self.function.exprs[expr] {
            // T(?) = F(?) = the flow before it
            ir::Expr::Choice => {
                let here = Some(Outcome { flow: self.flow(), evidence: None });
                Outcomes { holds: here, fails: here }
            }
            // T(not c) = F(c); F(not c) = T(c)
            ir::Expr::Not(operand) => self.outcomes(operand, extent).negated(),
            // T(a and b) = T(b); F(a and b) = F(a) ⊔ F(b), with b starting from T(a)
            ir::Expr::And(left, right) => {
                let first = self.outcomes(left, Extent::Part);
                let second = self.outcomes_from(first.holds, right);
                Outcomes { holds: second.holds, fails: self.either(first.fails, second.fails) }
            }
            // T(a or b) = T(a) ⊔ T(b); F(a or b) = F(b), with b starting from F(a)
            ir::Expr::Or(left, right) => {
                let first = self.outcomes(left, Extent::Part);
                let second = self.outcomes_from(first.fails, right);
                Outcomes { holds: self.either(first.holds, second.holds), fails: second.fails }
            }
            // T: A' = A & S; F: A' = A & ~S
            ir::Expr::Is(operand, set) => {
                self.expr(operand);
                let set = self.written(set);
                self.membership(operand, set, extent)
            }
            ir::Expr::Compare(Comparison::Equal, left, right) => self.equality(left, right, extent),
            // a != b is not (a == b)
            ir::Expr::Compare(Comparison::NotEqual, left, right) => {
                self.equality(left, right, extent).negated()
            }
            ir::Expr::Compare(comparison, left, right) => self.ordering(comparison, left, right),
            _ => self.boolean(expr),
        }
    }

    /// Those of a right operand, which is evaluated only after one outcome of the left.
    fn outcomes_from(&mut self, start: Option<Outcome>, expr: ExprId) -> Outcomes {
        let Some(start) = start else { return Outcomes::default() };
        self.enter(start.flow);
        self.outcomes(expr, Extent::Part)
    }

    fn either(&mut self, a: Option<Outcome>, b: Option<Outcome>) -> Option<Outcome> {
        let flows: SmallVec<[Flow; 2]> = a.iter().chain(&b).map(|outcome| outcome.flow).collect();
        let evidence = a.xor(b).and_then(|only| only.evidence);
        let flow = self.join(&flows)?;
        Some(Outcome { flow, evidence })
    }

    /// Offending = A & ~(true | false). T: A' = A & true; F: A' = A & false.
    fn boolean(&mut self, expr: ExprId) -> Outcomes {
        let yes = self.constant("true");
        let no = self.constant("false");
        let value = self.expr(expr);
        let booleans = self.access.store().union(&[yes, no]);
        if !self.classic {
            let here = Some(Outcome { flow: self.flow(), evidence: None });
            let constant = self.constant_value(expr);
            if constant == Some(yes) {
                return Outcomes { holds: here, fails: None };
            }
            if constant == Some(no) {
                return Outcomes { holds: None, fails: here };
            }
        }
        self.count_check(Failure::NotABoolean);
        self.require(value, Some(expr), booleans, Failure::NotABoolean);
        let start = self.flow();
        let holds = self.outcome(expr, Filter::Keep(yes), Extent::Part).flow;
        self.enter(start);
        let fails = self.outcome(expr, Filter::Keep(no), Extent::Part).flow;
        Outcomes {
            holds: Some(Outcome { flow: holds, evidence: None }),
            fails: Some(Outcome { flow: fails, evidence: None }),
        }
    }

    fn equality(&mut self, left: ExprId, right: ExprId, extent: Extent) -> Outcomes {
        self.evaluate_all(&[left, right]);
        let left_values = self.operand(left);
        let right_values = self.operand(right);
        // T: A' = A & c; F: A' = A & ~c
        if let Some(constant) = self.constant_value(right) {
            return self.membership(left, constant, extent);
        }
        if let Some(constant) = self.constant_value(left) {
            return self.membership(right, constant, Extent::Part);
        }
        // T: A' = B' = A & B
        let start = self.flow();
        let filter = Filter::Within(right_values);
        let equal = self.relate(left, filter, right, |_, common| Filter::Exactly(common));
        // F: A' = A & differs(B) and B' = B & differs(A)
        self.enter(start);
        let filter = self.differing(right_values);
        let unequal = self.relate(left, filter, right, |this, _| this.differing(left_values));
        Outcomes { holds: Some(equal), fails: Some(unequal) }
    }

    /// Keeps the values that differ from some member of the set.
    fn differing(&mut self, set: SetId) -> Filter {
        Filter::Within(self.add(Expr::Differs(set), Role::Plain, Store::ANY))
    }

    fn ordering(&mut self, comparison: Comparison, left: ExprId, right: ExprId) -> Outcomes {
        self.integers(&[left, right]);
        let left_values = self.operand(left);
        let right_values = self.operand(right);
        let at_most = |high: i64| IntSet::range(None, Some(high));
        let at_least = |low: i64| IntSet::range(Some(low), None);
        // The values of `left - right` for which the comparison is true, and false.
        let (if_true, if_false) = match comparison {
            Comparison::Less => (at_most(-1), at_least(0)),
            Comparison::LessOrEqual => (at_most(0), at_least(1)),
            Comparison::Greater => (at_least(1), at_most(0)),
            _ => (at_least(0), at_most(-1)),
        };
        let start = self.flow();
        // A - B in D: A' = A & (B + D) and B' = B & (A - D)
        let mut outcome = |difference: IntSet| {
            self.enter(start);
            let filter = self.shifted(right_values, Operator::Add, &difference);
            self.relate(left, filter, right, |this, _| {
                this.shifted(left_values, Operator::Subtract, &difference)
            })
        };
        Outcomes { holds: Some(outcome(if_true)), fails: Some(outcome(if_false)) }
    }

    fn shifted(&mut self, set: SetId, operator: Operator, by: &IntSet) -> Filter {
        let store = self.access.store();
        if let Expr::Known(state) = self.out.constraints[set] {
            return Filter::Keep(store.ints(operator.apply(&store[state].ints, by)));
        }
        let by = store.ints(by.clone());
        let by = self.known(by);
        Filter::Within(self.add(Expr::Arithmetic(operator, set, by), Role::Plain, Store::INT))
    }

    /// The outcome in which `left` passes one filter, and so `right` passes another. That one is
    /// made from the values of `left` that pass.
    fn relate(
        &mut self,
        left: ExprId,
        filter: Filter,
        right: ExprId,
        other_filter: impl FnOnce(&mut Self, SetId) -> Filter,
    ) -> Outcome {
        let mut outcome = self.outcome(left, filter, Extent::Part);
        if let Some(evidence) = outcome.evidence
            && !self.classic
            && self.can_narrow(right)
        {
            let filter = other_filter(self, evidence.values);
            self.narrow(right, filter);
            outcome.flow.env = self.cursor.env;
        }
        if self.constant_value(left).is_some() {
            outcome.evidence = None;
        }
        outcome
    }

    /// T: A' = A & S; F: A' = A & ~S
    fn membership(&mut self, expr: ExprId, set: StateId, extent: Extent) -> Outcomes {
        let start = self.flow();
        let holds = self.outcome(expr, Filter::Keep(set), extent);
        self.enter(start);
        let fails = self.outcome(expr, Filter::Drop(set), extent);
        Outcomes { holds: Some(holds), fails: Some(fails) }
    }

    /// A' = A & filter; Reach' ⊇ Reach, if A'.
    fn outcome(&mut self, expr: ExprId, filter: Filter, extent: Extent) -> Outcome {
        let is_variable = matches!(self.function.exprs[expr], ir::Expr::Local(_));
        let narrows = !self.classic || extent == Extent::Whole && is_variable;
        let values = if narrows {
            self.narrow(expr, filter)
        } else {
            self.filtered(self.latest[expr], filter, Role::Plain)
        };
        let reach = self.reach_if(values);
        let flow = Flow { env: self.cursor.env, reach };
        Outcome { flow, evidence: Some(Evidence { expr, values }) }
    }
}
