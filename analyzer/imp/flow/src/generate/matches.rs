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

use super::{Check, Flow, Generator, Matched, Probe, Role, narrowing::Filter};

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
    pub(super) fn match_cases(&mut self, stmt: StmtId, subject: ExprId, cases: &[Case]) -> bool {
        let whole = self.expr(subject);
        let others = Some(Rest { flow: self.flow(), values: whole });
        let mut state = Match {
            subject,
            whole,
            start: self.flow(),
            others,
            by_root: IndexMap::default(),
            subject_is_current: true,
        };
        let (passed, mut ends) = (self.variable(Role::Plain), Vec::new());
        for (position, case) in cases.iter().enumerate() {
            self.site = Site::Stmt(stmt);
            let Some(taken) = self.case(&mut state, case) else { continue };
            self.include(passed, taken.reach, None);
            self.out.probes.push((Probe::Case(stmt, id(position)), taken.reach));
            ends.extend(self.block_from(Some(taken), &case.body));
        }
        self.site = Site::Stmt(stmt);
        self.count_check(Failure::NoMatch);
        if let Some(Rest { flow: Flow { reach, .. }, values: offending }) =
            self.everything_left(&mut state)
        {
            let (failure, site, operand) = (Failure::NoMatch, self.site, Some(subject));
            self.out.checks.push(Check { failure, site, reach, offending, operand, passed });
        }
        self.join(&ends)
    }

    /// The flow into the case's body, unless the earlier patterns alone leave it nothing.
    fn case(&mut self, state: &mut Match, case: &Case) -> Option<Flow> {
        let (set, root) = (
            pattern_set(self.sets.store(), self.function, case.pattern),
            self.pattern_root(case.pattern),
        );
        let seen = root.and_then(|root| state.by_root.get(&root).copied());
        let arriving = match (root, seen) {
            (_, Some(rest)) => rest,
            (Some(_), None) => state.others,
            (None, None) => self.everything_left(state),
        };
        let arriving = match arriving {
            // Classic mode enters even a case that nothing is left for.
            None if self.classic => Rest { flow: state.start, values: self.known(Store::EMPTY) },
            _ => arriving?,
        };
        self.enter(arriving.flow);
        let mut left: SmallVec<[Rest; 2]> = SmallVec::new();
        let mut matched = arriving.values;
        if let Some(root) = root {
            matched = self.filtered(arriving.values, Filter::Keep(set), Role::Plain);
            if set != root {
                let rooted = if seen.is_some() {
                    arriving.values
                } else {
                    self.filtered(arriving.values, Filter::Keep(root), Role::Plain)
                };
                left.push(Rest {
                    values: self.filtered(rooted, Filter::Drop(set), Role::Plain),
                    ..arriving
                });
            }
        }
        self.continue_if(matched);
        self.narrow_subject(state, matched);
        let mut bound = Vec::new();
        self.bind(case.pattern, if self.classic { state.whole } else { matched }, &mut bound);
        let mut taken = Some(self.flow());
        if let Some(guard) = case.guard {
            state.subject_is_current &= !self.mentions(state.subject, &bound);
            let before = self.subject_variable(state);
            let (holds, fails) = self.branch(guard);
            if let Some(flow) = fails {
                self.enter(flow);
                left.push(Rest {
                    flow,
                    values: self.after_guard(state, case.pattern, &bound, before, matched),
                });
            }
            taken = holds.map(|flow| {
                self.enter(flow);
                let values = self.after_guard(state, case.pattern, &bound, before, matched);
                if values != matched {
                    self.narrow_subject(state, values);
                }
                self.flow()
            });
        }
        let left = self.merge_rests(&left);
        match root {
            Some(root) => drop(state.by_root.insert(root, left)),
            None => state.others = left,
        }
        taken
    }

    fn everything_left(&mut self, state: &mut Match) -> Option<Rest> {
        let (roots, rests): (Vec<StateId>, Vec<Option<Rest>>) = state.by_root.drain(..).unzip();
        let mut others = state.others.take();
        if let Some(others) = others.as_mut().filter(|_| !roots.is_empty()) {
            let roots = self.sets.store().union(&roots);
            others.values = self.filtered(others.values, Filter::Drop(roots), Role::Plain);
        }
        self.merge_rests(&others.into_iter().chain(rests.into_iter().flatten()).collect::<Vec<_>>())
    }

    fn merge_rests(&mut self, rests: &[Rest]) -> Option<Rest> {
        let [first, _, ..] = rests else { return rests.first().copied() };
        let values = self.variable(Role::Plain);
        if rests.iter().all(|rest| rest.flow == first.flow) {
            rests.iter().for_each(|rest| self.include(values, rest.values, None));
            return Some(Rest { values, ..*first });
        }
        let mut flows = Vec::new();
        for rest in rests {
            self.include(values, rest.values, Some(rest.flow.reach));
            self.reach = rest.flow.reach;
            self.continue_if(rest.values);
            flows.push(Flow { reach: self.reach, ..rest.flow });
        }
        self.join(&flows).then(|| Rest { flow: self.flow(), values })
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
        let learnt = [subject, self.rebuild(pattern, bound)];
        learnt
            .into_iter()
            .flatten()
            .fold(matched, |values, set| self.filtered(values, Filter::Within(set), Role::Plain))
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
                parts.iter().flatten().next()?;
                let (symbol, any) = (self.symbol(name, args.len()), self.known(Store::ANY));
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
                let set = match self.out.roles[values.index()] {
                    Role::Plain if matches!(self.out.constraints[values], Expr::Project { .. }) => {
                        values
                    }
                    _ => self.copy(values, role),
                };
                self.out.roles[set.index()] = role;
                self.assign(local, set);
                bound.push((local, set));
                self.out.matched.push(Matched { set, reach: self.reach });
            }
            Pattern::Construct { name, args } => {
                let symbol = self.symbol(name, args.len());
                for (index, &arg) in args.iter().enumerate() {
                    let binds_nothing = match &self.function.patterns[arg] {
                        Pattern::Construct { args, .. } => args.is_empty(),
                        other => !matches!(other, Pattern::Bind(_)),
                    };
                    if !binds_nothing {
                        let field = self.add(
                            Expr::Project { symbol, index: id(index), of: values },
                            Role::Plain,
                            Store::ANY,
                        );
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
                Some(self.sets.store().rooted(symbol))
            }
        }
    }

    fn mentions(&self, expr: ExprId, bound: &[(Local, SetId)]) -> bool {
        match &self.function.exprs[expr] {
            ir::Expr::Local(local) => bound.iter().any(|binding| binding.0 == *local),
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
