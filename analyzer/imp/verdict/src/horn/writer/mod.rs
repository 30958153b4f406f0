//! Writes the rules for a route: its own functions in turn, and then those whose results they use.
//!
//! A small function without a loop or recursion is inlined. Any other gets a relation, and a copy of it
//! for each call, so that `length` on one kind of list has nothing to do with `length` on another.

mod arithmetic;
mod flaws;
mod sets;
mod step;
mod walk;

use std::rc::Rc;

use indexmap::IndexSet;
use pleach_automata::{Budget, Exhausted, StateId};
use pleach_lang::{
    code::{Register, Slice},
    ir::Site,
    run::FunctionId,
};
use pleach_runner::Runner;
use rustc_hash::{FxHashMap, FxHashSet};

use self::{
    sets::Membership,
    step::Step,
    walk::{Walk, start_at},
};
use super::{
    body::Body,
    path::Path,
    route::{Leg, Route},
    rules::{Atom, Meaning, RelationId, Rules, Term},
};
use crate::facts::Facts;

/// A call is inlined if that leaves at most so many paths for each one that makes it.
const MOST_INLINED_PATHS: usize = 4;
/// So many calls may be inlined within each other.
const DEEPEST_INLINING: usize = 6;
/// Copies can be exponentially many. With more relations than this, calls share them.
const MOST_RELATIONS_WITH_COPIES: usize = 300;

/// One copy of some code, or one use of a set in it. It is known by the place that leads to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct ContextId(usize);

/// A place in a context: a function, an address or a parameter, and a number that tells its uses apart.
type Place = (Option<ContextId>, FunctionId, usize, usize);

struct Writer<'w, 'a> {
    runner: &'w mut Runner<'a>,
    budget: &'w mut Budget,
    rules: Rules,
    /// Whether the rules must say no more and no less than the program. If not, they also use what the
    /// sets show.
    is_exact: bool,
    product_relation: Option<RelationId>,
    set_relations: FxHashMap<(StateId, Membership), RelationId>,
    undefined_sets: Vec<(RelationId, StateId, Membership)>,
    facts: &'w Facts<'w, 'a>,
    contexts: IndexSet<Place>,
    /// The paths that enter each function of the route, with the arguments in their registers.
    entering: FxHashMap<FunctionId, Vec<Path>>,
    summaries: FxHashMap<(ContextId, FunctionId), RelationId>,
    undefined_summaries: Vec<(ContextId, FunctionId)>,
    bodies: FxHashMap<FunctionId, Rc<Body>>,
    too_large_to_inline: FxHashSet<FunctionId>,
    inlining_depth: usize,
}

pub(super) fn write<'a>(
    facts: &Facts<'_, 'a>,
    runner: &mut Runner<'a>,
    route: &Route,
    budget: &mut Budget,
) -> Result<Rules, Exhausted> {
    let mut writer = Writer {
        runner,
        budget,
        rules: Rules::default(),
        is_exact: route.is_exact,
        product_relation: None,
        set_relations: FxHashMap::default(),
        undefined_sets: Vec::new(),
        facts,
        contexts: IndexSet::new(),
        entering: FxHashMap::default(),
        summaries: FxHashMap::default(),
        undefined_summaries: Vec::new(),
        bodies: FxHashMap::default(),
        too_large_to_inline: FxHashSet::default(),
        inlining_depth: 0,
    };
    for group in &route.groups {
        writer.approach(group)?;
    }
    while let Some((context, function)) = writer.undefined_summaries.pop() {
        writer.summarise(context, function)?;
    }
    while let Some((relation, set, membership)) = writer.undefined_sets.pop() {
        writer.define_set(relation, set, membership)?;
    }
    writer.rules.prune();
    Ok(writer.rules)
}

impl Writer<'_, '_> {
    fn emit(&mut self, path: Path, to: Option<Atom>, is_approach: bool) -> Result<(), Exhausted> {
        self.rules.rules.extend(path.finish(to, is_approach, self.budget)?);
        Ok(())
    }

    fn fork(&mut self, path: &Path) -> Result<Path, Exhausted> {
        self.budget.spend(path.size())?;
        Ok(path.clone())
    }

    fn context_at(&mut self, step: &Step<'_, '_>, use_number: usize) -> ContextId {
        self.context((Some(step.walk.context), step.walk.body.function, step.address, use_number))
    }

    /// Adds the range that the sets give an integer expression. False if the path is then impossible.
    fn assume_known(
        &mut self,
        path: &mut Path,
        function: FunctionId,
        site: Site,
        value: &Term,
    ) -> bool {
        let known = match site {
            Site::Expr(expr) if !self.is_exact => {
                self.facts.range(self.runner.item(function), expr)
            }
            _ => None,
        };
        known.is_none_or(|ints| {
            path.as_number(value).is_some_and(|it| path.assume_within(&it, &ints))
        })
    }

    /// Follows the call if the route does, and goes on with its results.
    fn call(
        &mut self,
        step: &mut Step<'_, '_>,
        mut path: Path,
        callee: FunctionId,
        mut args: Vec<Term>,
        (target, site): (Register, Site),
    ) -> Result<(), Exhausted> {
        let caller = step.walk.body;
        if caller.leg.as_ref().is_some_and(|leg| leg.follows(site)) {
            let mut entering = self.fork(&path)?;
            entering.registers = args.iter().cloned().map(Some).collect();
            self.entering.entry(callee).or_default().push(entering);
        }
        if !caller.is_useful(step.address + 1) {
            return Ok(());
        }
        // A call whose result is dropped can only end runs.
        if !self.is_exact && !caller.is_live(target, step.address + 1) {
            let result = path.fresh();
            step.assign(path, target, result);
            return Ok(());
        }
        let context = self.callee_context(step, callee);
        let mut outcomes = self.inline(&path, context, callee, &args)?;
        if outcomes.is_none() {
            let result = path.fresh();
            args.push(result.clone());
            let relation = self.summary(context, callee);
            path.conditions.atoms.push(Atom { relation, args });
            outcomes = Some(vec![(path, result)]);
        }
        for (mut path, result) in outcomes.into_iter().flatten() {
            if self.assume_known(&mut path, caller.function, site, &result) {
                step.assign(path, target, result);
            }
        }
        Ok(())
    }

    /// Walks functions that call each other, for the checks in them and the calls that lead to those.
    fn approach(&mut self, group: &[Leg]) -> Result<(), Exhausted> {
        let mut entries = Vec::new();
        for leg in group {
            let slice = self.slice(leg.function, Some(leg))?;
            let body =
                Body::new(self.runner, leg.function, &slice, Some(leg.clone()), self.budget)?;
            let context = self.context((None, leg.function, 0, 0));
            if let Some(sets) = &leg.start {
                self.start(leg.function, context, sets)?;
            }
            let registers = body.kept_registers(0);
            let mut entry = None;
            if leg.is_reentered {
                let relation = self.rules.relation(Meaning::Reaches(body.cut(0, &registers)));
                entry = Some(relation);
            }
            let paths = match entry {
                Some(relation) => vec![start_at(&body, relation, &registers)],
                None => self.take_entering(&body),
            };
            self.walk(&mut Walk::new(&body, context, paths, None))?;
            entries.extend(entry.map(|relation| (body, relation, registers)));
        }
        for (body, relation, registers) in entries {
            for path in self.take_entering(&body) {
                self.end_at(path, relation, &registers, true)?;
            }
        }
        Ok(())
    }

    fn start(
        &mut self,
        function: FunctionId,
        context: ContextId,
        sets: &[StateId],
    ) -> Result<(), Exhausted> {
        let mut paths = vec![Path::default()];
        for (position, &set) in sets.iter().enumerate() {
            let context = self.context((Some(context), function, position, usize::MAX));
            for mut path in std::mem::take(&mut paths) {
                let arg = path.fresh();
                path.registers.push(Some(arg.clone()));
                paths.extend(self.member(
                    path,
                    &arg,
                    set,
                    Membership { context, is_source: true },
                )?);
            }
        }
        self.entering.entry(function).or_default().extend(paths);
        Ok(())
    }

    fn take_entering(&mut self, body: &Body) -> Vec<Path> {
        let mut paths = self.entering.remove(&body.function).unwrap_or_default();
        for path in &mut paths {
            let params = path.registers.len();
            path.registers.resize(body.code.registers, None);
            for watched in &body.watched {
                let flag = i64::from(watched.index() < params);
                path.registers.push(Some(Term::Number(flag.into())));
            }
        }
        paths
    }

    /// The functions of one recursion share a context.
    fn callee_context(&mut self, step: &Step<'_, '_>, callee: FunctionId) -> ContextId {
        let caller = step.walk.body;
        let group = self.facts.calls.group(callee);
        if caller.leg.is_none() && group.contains(&caller.function) {
            step.walk.context
        } else if self.rules.relations.len() > MOST_RELATIONS_WITH_COPIES {
            self.context((None, group[0], 0, 1))
        } else {
            self.context_at(step, 0)
        }
    }

    /// Each path through the callee with its result, unless it cannot be inlined.
    fn inline(
        &mut self,
        path: &Path,
        context: ContextId,
        callee: FunctionId,
        args: &[Term],
    ) -> Result<Option<Vec<(Path, Term)>>, Exhausted> {
        if self.inlining_depth >= DEEPEST_INLINING
            || self.facts.calls.is_recursive(callee)
            || self.too_large_to_inline.contains(&callee)
        {
            return Ok(None);
        }
        let body = self.body(callee)?;
        let mut inner = self.fork(path)?;
        inner.registers = args.iter().cloned().map(Some).collect();
        inner.registers.resize(body.register_count(), None);
        let mut walk = Walk::new(&body, context, vec![inner], Some(MOST_INLINED_PATHS));
        self.inlining_depth += 1;
        let is_small = self.walk(&mut walk)?;
        self.inlining_depth -= 1;
        if !is_small {
            self.too_large_to_inline.insert(callee);
            return Ok(None);
        }
        for (returned, _) in &mut walk.returned {
            returned.registers.clone_from(&path.registers);
        }
        Ok(Some(walk.returned))
    }

    fn summary(&mut self, context: ContextId, function: FunctionId) -> RelationId {
        *self.summaries.entry((context, function)).or_insert_with(|| {
            self.undefined_summaries.push((context, function));
            self.rules.relation(Meaning::Function(function))
        })
    }

    fn summarise(&mut self, context: ContextId, function: FunctionId) -> Result<(), Exhausted> {
        let body = self.body(function)?;
        let params = Vec::from_iter(0..self.runner.program.function(function).params.len());
        let start = start_at(&body, self.summaries[&(context, function)], &params);
        let mut walk = Walk::new(&body, context, vec![start], None);
        self.walk(&mut walk)?;
        for (mut path, value) in walk.returned {
            let result = path.result.take().expect("the path is for a result");
            if path.unify(&result, &value, self.budget)? {
                self.emit(path, None, false)?;
            }
        }
        Ok(())
    }

    /// The function's code for its results.
    fn body(&mut self, function: FunctionId) -> Result<Rc<Body>, Exhausted> {
        if let Some(body) = self.bodies.get(&function) {
            return Ok(Rc::clone(body));
        }
        let slice = self.slice(function, None)?;
        let body = Rc::new(Body::new(self.runner, function, &slice, None, self.budget)?);
        self.bodies.insert(function, Rc::clone(&body));
        Ok(body)
    }

    /// What the leg depends on, or else the result.
    fn slice(&mut self, function: FunctionId, leg: Option<&Leg>) -> Result<Slice, Exhausted> {
        let dependences = self.facts.slicer.of(&self.runner.program, function);
        if self.is_exact {
            return dependences.whole(self.budget);
        }
        dependences.slice(leg.into_iter().flat_map(Leg::sites), leg.is_none(), self.budget)
    }

    fn context(&mut self, place: Place) -> ContextId {
        ContextId(self.contexts.insert_full(place).0)
    }
}
