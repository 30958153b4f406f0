//! A solved project, and what can be asked of it.

use std::{collections::BTreeMap, time::Instant};

use pleach_automata::{StateId, Store};
use pleach_notation::{Listing, Read, SetText};
use pleach_prolog_source::{
    project::Project,
    remark::{Place, Remark},
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    flow::{CallId, Flow, Snapshot, Solver},
    lints,
    program::{self, PredicateId, Program},
    sets::{Printer, Sets},
    silence::Silences,
};

#[derive(Clone, Copy)]
pub struct Options {
    /// Multiplies the limits on work.
    pub budget: u64,
    pub deadline: Option<Instant>,
}

impl Default for Options {
    fn default() -> Self {
        Self { budget: 1, deadline: None }
    }
}

pub struct Analysis {
    pub project: Project,
    pub(crate) program: Program,
    pub(crate) sets: Sets,
    pub(crate) flow: Flow,
    /// The predicate that stands for the goal that was asked.
    pub(crate) query: Option<PredicateId>,
    printer: Printer,
    /// For each predicate, its calls on the way from the entries. They are found when first needed.
    live: Option<Vec<Vec<CallId>>>,
}

/// The warnings and notes for the files that were given, in order.
pub struct Findings {
    pub remarks: Vec<Remark>,
    pub silenced: usize,
}

/// What a predicate is called with, and what it answers then.
pub struct Summary {
    pub name: String,
    pub arity: usize,
    /// As `name/2` or `name//0`.
    pub label: String,
    pub module: String,
    pub place: Place,
    /// A set for each argument. `None` if there is no such call or answer.
    pub calls: Option<Vec<StateId>>,
    pub answers: Option<Vec<StateId>>,
}

/// A clause's head, or one of its goals.
pub struct Point {
    pub place: Place,
    /// The label of the predicate, unless it is in a directive.
    pub predicate: Option<String>,
    pub is_head: bool,
    /// The named variables. `None` if no call gets there.
    pub before: Option<BTreeMap<String, StateId>>,
    /// For a head, that is once the clause has succeeded.
    pub after: Option<BTreeMap<String, StateId>>,
}

impl Analysis {
    pub fn new(project: Project, options: Options) -> Self {
        Self::solve(project, None, options)
    }

    /// With a goal, which is read as the first file leaves the syntax.
    pub fn with_goal(mut project: Project, goal: &str, options: Options) -> Read<Self> {
        let query = project.query(goal)?;
        Ok(Self::solve(project, Some(query), options))
    }

    fn solve(
        project: Project,
        query: Option<pleach_prolog_source::project::Clause>,
        options: Options,
    ) -> Self {
        let mut sets = Sets::new(project.has_arithmetic_functions);
        let program = program::lower(&project, query.as_ref(), &mut sets);
        let flow = Flow::solve(&program, &mut sets, options.budget, options.deadline);
        let query = query.map(|_| program.predicates.len() - 1);
        Self { project, program, sets, flow, query, printer: Printer::default(), live: None }
    }

    /// Whether the steps or the time ran out, so that some faults may be missed.
    pub fn is_cut_short(&self) -> bool {
        self.flow.is_cut_short
    }

    /// Those in the files that were given.
    pub fn clause_count(&self) -> usize {
        self.project
            .clauses
            .iter()
            .filter(|it| it.head.is_some() && it.place.file < self.project.given)
            .count()
    }

    pub fn findings(&mut self) -> Findings {
        let mut remarks = lints::find(&self.project, &self.program, &self.flow, &mut self.sets);
        remarks.extend(self.project.remarks.iter().chain(&self.program.remarks).cloned());
        remarks.retain(|remark| remark.place.file < self.project.given);
        remarks.sort_by_key(|remark| (remark.place, remark.code));
        remarks.dedup_by_key(|remark| (remark.place, remark.code));
        let silences = Silences::new(&self.project);
        let silenced = remarks
            .extract_if(.., |remark| silences.cover(remark))
            .filter(Remark::is_warning)
            .count();
        // A library that is missing for many files is one fact.
        let mut noted = FxHashSet::default();
        remarks.retain(|remark| remark.is_warning() || noted.insert(remark.message.clone()));
        Findings { remarks, silenced }
    }

    /// For the predicates of the files that were given, in their order.
    pub fn summaries(&mut self) -> Vec<Summary> {
        let live = self.live().to_vec();
        let mut passed = vec![Vec::new(); live.len()];
        for visit in live.iter().flatten().flat_map(|&call| &self.flow.calls[call].trace.visits) {
            visit
                .callee
                .into_iter()
                .for_each(|callee| passed[self.flow.calls[callee].predicate].push(&*visit.args));
        }
        let mut summaries = Vec::new();
        for (id, predicate) in self.program.predicates.iter().enumerate() {
            let place = self.program.clauses[predicate.clauses[0]].head_place;
            let Some(key) = predicate.key.as_ref().filter(|_| place.file < self.project.given)
            else {
                continue;
            };
            let entry = predicate.entry_arguments();
            let calls = unite(&mut self.sets, passed[id].iter().copied().chain(entry.as_deref()));
            let answers =
                live[id].iter().filter_map(|&call| self.flow.calls[call].answer.as_deref());
            let mut answers =
                if predicate.is_open { calls.clone() } else { unite(&mut self.sets, answers) };
            for (answer, &call) in answers.iter_mut().flatten().zip(calls.iter().flatten()) {
                *answer = self.sets.meet(*answer, call);
            }
            summaries.push(Summary {
                name: key.name.to_string(),
                arity: key.arity,
                label: predicate.label(),
                module: self.project.modules[predicate.module].name.to_string(),
                place,
                calls,
                answers: answers.filter(|it| !it.contains(&Store::EMPTY)),
            });
        }
        summaries.sort_by_key(|summary| summary.place);
        summaries
    }

    /// The heads and goals of the clauses that are wanted, by the place of the whole clause. They are in order.
    pub fn points(&mut self, is_wanted: &dyn Fn(Place) -> bool) -> Vec<Point> {
        let clauses = Vec::from_iter(
            (0..self.project.clauses.len()).filter(|&it| is_wanted(self.project.clauses[it].place)),
        );
        let mut predicates =
            Vec::from_iter(clauses.iter().map(|&it| self.program.clauses[it].predicate));
        predicates.sort_unstable();
        predicates.dedup();
        let mut snapshots = Vec::new();
        for call in Vec::from_iter(predicates.into_iter().flat_map(|it| self.live()[it].clone())) {
            Solver { program: &self.program, sets: &mut self.sets, flow: &mut self.flow }
                .evaluate(call, Some(&mut snapshots));
        }
        let mut by_site = FxHashMap::<_, Vec<Snapshot>>::default();
        snapshots
            .into_iter()
            .for_each(|it| by_site.entry((it.clause, it.site)).or_default().push(it));
        let mut points = Vec::new();
        for id in clauses {
            let clause = &self.program.clauses[id];
            let predicate = &self.program.predicates[clause.predicate];
            // Of the steps that one goal of the text has become, the last is the goal itself.
            let written = clause.sites.clone().filter(|&it| self.program.sites[it].is_written);
            let by_place =
                BTreeMap::from_iter(written.map(|it| (self.program.sites[it].place, Some(it))));
            for (place, site) in
                predicate.key.iter().map(|_| (clause.head_place, None)).chain(by_place)
            {
                let snapshots = by_site.remove(&(id, site)).unwrap_or_default();
                let before = unite(&mut self.sets, snapshots.iter().map(|it| &it.before[..]));
                let after =
                    unite(&mut self.sets, snapshots.iter().filter_map(|it| it.after.as_deref()));
                let [before, after] =
                    [before, after].map(|sets| sets.map(|it| by_name(clause, &it)));
                let predicate = predicate.key.as_ref().map(|_| predicate.label());
                points.push(Point { place, predicate, is_head: site.is_none(), before, after });
            }
        }
        points
    }

    /// The places of the goals that call the predicate whose clause has this head, with what they pass.
    pub fn callers(&mut self, head: Place) -> Vec<(Place, Vec<StateId>)> {
        let predicate =
            self.program.clauses.iter().find(|it| it.head_place == head).map(|it| it.predicate);
        let mut passed = BTreeMap::<Place, Vec<&[StateId]>>::new();
        let live = self.live().concat();
        for visit in live.into_iter().flat_map(|call| &self.flow.calls[call].trace.visits) {
            if visit.callee.is_some()
                && visit.callee.map(|it| self.flow.calls[it].predicate) == predicate
            {
                passed.entry(self.program.sites[visit.site].place).or_default().push(&visit.args);
            }
        }
        passed
            .into_iter()
            .filter_map(|(place, args)| Some((place, unite(&mut self.sets, args)?)))
            .collect()
    }

    /// Whether some instance of a term is in the set.
    pub fn has_instance(&mut self, set: StateId, term: &str) -> Read<bool> {
        let term = self.project.read_term(term)?;
        let instances = program::instances(&self.project, &term, &mut self.sets);
        Ok(self.sets.meet(set, instances) != Store::EMPTY)
    }

    pub fn text(&mut self, set: StateId) -> SetText {
        self.printer.text(&mut self.sets, set)
    }

    pub fn listing(&self, sets: &[StateId]) -> Listing {
        Listing::new(self.sets.store.automaton(), sets.iter().copied())
    }

    pub fn store(&mut self) -> &mut Store {
        &mut self.sets.store
    }

    fn live(&mut self) -> &[Vec<CallId>] {
        self.live.get_or_insert_with(|| {
            let mut solver =
                Solver { program: &self.program, sets: &mut self.sets, flow: &mut self.flow };
            let entries = self.program.predicates.iter().enumerate();
            let roots = Vec::from_iter(
                entries.filter_map(|(id, it)| Some(solver.root(id, &it.entry_arguments()?))),
            );
            solver.settle(roots.iter().copied());
            let mut live = vec![Vec::new(); self.program.predicates.len()];
            self.flow
                .reachable(roots)
                .into_iter()
                .for_each(|call| live[self.flow.calls[call].predicate].push(call));
            live
        })
    }
}

/// Argument by argument. `None` if there is no tuple.
fn unite<'t>(
    sets: &mut Sets,
    tuples: impl IntoIterator<Item = &'t [StateId]>,
) -> Option<Vec<StateId>> {
    let tuples = Vec::from_iter(tuples);
    let union = |position: usize| {
        let union = sets.store.union(&Vec::from_iter(tuples.iter().map(|tuple| tuple[position])));
        sets.bounded(union)
    };
    Some((0..tuples.first()?.len()).map(union).collect())
}

/// Within a lambda, a variable has a copy of the same name, which is the one that counts once it has a set.
fn by_name(clause: &program::Clause, sets: &[StateId]) -> BTreeMap<String, StateId> {
    let mut named = BTreeMap::new();
    for (name, &set) in
        clause.names.iter().zip(sets).filter(|(name, _)| !name.is_empty() && *name != "_")
    {
        let known = named.entry(name.to_string()).or_insert(set);
        if set != Store::ANY {
            *known = set;
        }
    }
    named
}
