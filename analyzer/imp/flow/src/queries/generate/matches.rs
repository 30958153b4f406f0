//! `match`: each case sees what the earlier ones left.
//!
//! What is left is kept apart for each root constructor or integer that a case has named, so a
//! case looks only at the earlier ones with its own root, and many cases cost linear time.

use indexmap::IndexMap;
use pleach_automata::{IntSet, StateId, Store, deep, id};
use pleach_lang::ir::{self, Case, ExprId, Failure, Local, Pattern, PatternId, Site, StmtId};
use pleach_solver::{Expr, SetId};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{
    Generator,
    narrowing::Filter,
    output::{Check, Flow, Matched, Probe, Role},
};

/// Values that no case has taken. Runs have them only if `flow` is reached and `values` inhabited.
#[derive(Clone, Copy)]
struct Rest {
    flow: Flow,
    values: SetId,
}

struct Match {
    subject: ExprId,
    whole: SetId,
    start: Flow,
    /// What was left after the last case without a root, less the roots in `by_root`.
    others: Option<Rest>,
    /// Keyed by the set of all values with the root. `None` once all of them are taken.
    by_root: IndexMap<StateId, Option<Rest>, FxBuildHasher>,
    /// False once a case with a guard may have assigned a variable of the subject.
    subject_is_current: bool,
}

impl Generator<'_> {
    /// After = ⊔ the ends of the cases' bodies. Offending = what the last case leaves.
    pub(super) fn match_cases(
        &mut self,
        stmt: StmtId,
        subject: ExprId,
        cases: &[Case],
    ) -> Option<Flow> {
        let whole = self.expr(subject);
        let mut state = Match {
            subject,
            whole,
            start: self.flow(),
            others: Some(Rest { flow: self.flow(), values: whole }),
            by_root: IndexMap::default(),
            subject_is_current: true,
        };
        let passed = self.variable(Role::Plain);
        let mut ends = Vec::new();
        for (position, case) in cases.iter().enumerate() {
            self.site = Site::Stmt(stmt);
            let Some(taken) = self.case(&mut state, case) else { continue };
            self.include(passed, taken.reach, None);
            self.probe(Probe::Case(stmt, id(position)), taken.reach);
            if let Some(end) = self.block_from(Some(taken), &case.body) {
                ends.push(end);
            }
        }
        self.site = Site::Stmt(stmt);
        self.count_check(Failure::NoMatch);
        if let Some(rest) = self.everything_left(&mut state) {
            self.out.checks.push(Check {
                failure: Failure::NoMatch,
                site: self.site,
                reach: rest.flow.reach,
                offending: rest.values,
                operand: Some(subject),
                passed,
            });
        }
        self.join(&ends)
    }

    /// Matched = Rest & P; Rest' ⊇ Rest & ~P; Rest' ⊇ Matched, if the guard can fail.
    ///
    /// Gives the flow into the case's body, unless the earlier patterns alone leave it nothing.
    fn case(&mut self, state: &mut Match, case: &Case) -> Option<Flow> {
        let fitting = pattern_set(self.access.store(), self.function, case.pattern);
        let root = self.pattern_root(case.pattern);
        let same_root = root.and_then(|root| state.by_root.get(&root).copied());
        let arriving = match same_root {
            Some(rest) => rest,
            None if root.is_some() => state.others,
            None => self.everything_left(state),
        };
        let arriving = match arriving {
            Some(rest) => rest,
            // Classic mode enters even a case that nothing is left for.
            None if self.classic => Rest { flow: state.start, values: self.known(Store::EMPTY) },
            None => return None,
        };
        self.enter(arriving.flow);

        let mut left: SmallVec<[Rest; 2]> = SmallVec::new();
        let mut matched = arriving.values;
        if let Some(root) = root {
            matched = self.filtered(arriving.values, Filter::Keep(fitting), Role::Plain);
            if fitting != root {
                let mut rooted = arriving.values;
                if same_root.is_none() {
                    rooted = self.filtered(rooted, Filter::Keep(root), Role::Plain);
                }
                let values = self.filtered(rooted, Filter::Drop(fitting), Role::Plain);
                left.push(Rest { flow: arriving.flow, values });
            }
        }
        self.continue_if(matched);
        self.narrow_subject(state, matched);
        let mut bound = Vec::new();
        let taken_apart = if self.classic { state.whole } else { matched };
        self.bind(case.pattern, taken_apart, &mut bound);

        let mut taken = Some(self.flow());
        if let Some(guard) = case.guard {
            if self.mentions(state.subject, &bound) {
                state.subject_is_current = false;
            }
            let before = self.subject_variable(state);
            let (holds, fails) = self.branch(guard);
            if let Some(flow) = fails {
                self.enter(flow);
                let values = self.after_guard(state, case.pattern, &bound, before, matched);
                left.push(Rest { flow, values });
            }
            taken = None;
            if let Some(flow) = holds {
                self.enter(flow);
                let values = self.after_guard(state, case.pattern, &bound, before, matched);
                if values != matched {
                    self.narrow_subject(state, values);
                }
                taken = Some(self.flow());
            }
        }

        let left = self.merge_rests(&left);
        if let Some(root) = root {
            state.by_root.insert(root, left);
        } else {
            state.others = left;
        }
        taken
    }

    /// Takes what is left under every root out of the state.
    fn everything_left(&mut self, state: &mut Match) -> Option<Rest> {
        let mut rests = Vec::new();
        if let Some(mut others) = state.others.take() {
            if !state.by_root.is_empty() {
                let roots: Vec<StateId> = state.by_root.keys().copied().collect();
                let roots = self.access.store().union(&roots);
                others.values = self.filtered(others.values, Filter::Drop(roots), Role::Plain);
            }
            rests.push(others);
        }
        rests.extend(state.by_root.drain(..).filter_map(|(_, rest)| rest));
        self.merge_rests(&rests)
    }

    /// Rest ⊇ Rest_i, if Reach_i.
    fn merge_rests(&mut self, rests: &[Rest]) -> Option<Rest> {
        let &first = rests.first()?;
        if rests.len() == 1 {
            return Some(first);
        }
        let values = self.variable(Role::Plain);
        if rests.iter().all(|rest| rest.flow == first.flow) {
            for rest in rests {
                self.include(values, rest.values, None);
            }
            return Some(Rest { flow: first.flow, values });
        }
        let mut flows = Vec::new();
        for rest in rests {
            self.include(values, rest.values, Some(rest.flow.reach));
            self.reach = rest.flow.reach;
            self.continue_if(rest.values);
            flows.push(Flow { reach: self.reach, ..rest.flow });
        }
        let flow = self.join(&flows)?;
        Some(Rest { flow, values })
    }

    fn narrow_subject(&mut self, state: &Match, matched: SetId) {
        if state.subject_is_current && !self.classic && self.can_narrow(state.subject) {
            self.operand(state.subject);
            self.narrow(state.subject, Filter::Exactly(matched));
        }
    }

    fn subject_variable(&self, state: &Match) -> Option<SetId> {
        match self.function.exprs[state.subject] {
            ir::Expr::Local(local) if state.subject_is_current => self.cursor.get(local).value,
            _ => None,
        }
    }

    /// The matched values that agree with what the guard has just learnt about the variables.
    fn after_guard(
        &mut self,
        state: &Match,
        pattern: PatternId,
        bound: &[(Local, SetId)],
        subject_before: Option<SetId>,
        matched: SetId,
    ) -> SetId {
        if self.classic {
            return matched;
        }
        let subject = self.subject_variable(state).filter(|&now| Some(now) != subject_before);
        let rebuilt = self.rebuild(pattern, bound);
        let mut values = matched;
        for learnt in [subject, rebuilt].into_iter().flatten() {
            values = self.filtered(values, Filter::Within(learnt), Role::Plain);
        }
        values
    }

    /// The pattern with the sets of those of its variables that have changed, if any have.
    fn rebuild(&mut self, pattern: PatternId, bound: &[(Local, SetId)]) -> Option<SetId> {
        match &self.function.patterns[pattern] {
            Pattern::Bind(local) => {
                self.cursor.get(*local).value.filter(|&now| !bound.contains(&(*local, now)))
            }
            Pattern::Construct { name, args } => {
                let parts: Vec<_> =
                    args.iter().map(|&arg| deep(|| self.rebuild(arg, bound))).collect();
                if parts.iter().all(Option::is_none) {
                    return None;
                }
                let symbol = self.symbol(name, args.len());
                let any = self.known(Store::ANY);
                let args = parts.iter().map(|part| part.unwrap_or(any)).collect();
                Some(self.add(Expr::Construct(symbol, args), Role::Plain, Store::ANY))
            }
            Pattern::Wildcard | Pattern::Int(_) => None,
        }
    }

    /// X ⊇ f.i(values), for each variable X of the pattern and the path to it.
    fn bind(&mut self, pattern: PatternId, values: SetId, bound: &mut Vec<(Local, SetId)>) {
        match &self.function.patterns[pattern] {
            &Pattern::Bind(local) => {
                let role = Role::Bound(local, pattern);
                // A projection that was made for this variable can be its set.
                let is_own = self.out.roles[values.index()] == Role::Plain
                    && matches!(self.out.constraints[values], Expr::Project { .. });
                let set = if is_own { values } else { self.copy(values, role) };
                self.out.roles[set.index()] = role;
                self.assign(local, set);
                bound.push((local, set));
                self.out.matched.push(Matched { set, reach: self.reach });
            }
            Pattern::Construct { name, args } => {
                let symbol = self.symbol(name, args.len());
                for (index, &arg) in args.iter().enumerate() {
                    let may_bind = match &self.function.patterns[arg] {
                        Pattern::Bind(_) => true,
                        Pattern::Construct { args, .. } => !args.is_empty(),
                        Pattern::Wildcard | Pattern::Int(_) => false,
                    };
                    if may_bind {
                        let field = Expr::Project { symbol, index: id(index), of: values };
                        let field = self.add(field, Role::Plain, Store::ANY);
                        deep(|| self.bind(arg, field, bound));
                    }
                }
            }
            Pattern::Wildcard | Pattern::Int(_) => {}
        }
    }

    fn pattern_root(&mut self, pattern: PatternId) -> Option<StateId> {
        match &self.function.patterns[pattern] {
            Pattern::Wildcard | Pattern::Bind(_) => None,
            &Pattern::Int(value) => Some(self.range(Some(value), Some(value))),
            Pattern::Construct { name, args } => {
                let symbol = self.symbol(name, args.len());
                Some(self.access.store().rooted(symbol))
            }
        }
    }

    fn mentions(&self, expr: ExprId, bound: &[(Local, SetId)]) -> bool {
        match &self.function.exprs[expr] {
            ir::Expr::Local(local) => bound.iter().any(|(assigned, _)| assigned == local),
            other => other.operands().any(|operand| deep(|| self.mentions(operand, bound))),
        }
    }
}

/// The values that fit a pattern.
pub fn pattern_set(store: &mut Store, function: &ir::Function, pattern: PatternId) -> StateId {
    match &function.patterns[pattern] {
        Pattern::Wildcard | Pattern::Bind(_) => Store::ANY,
        &Pattern::Int(value) => store.ints(IntSet::single(value)),
        Pattern::Construct { name, args } => {
            let args: SmallVec<[_; 4]> =
                args.iter().map(|&arg| deep(|| pattern_set(store, function, arg))).collect();
            let symbol = store.symbol(name, args.len());
            store.construct(symbol, &args)
        }
    }
}
