//! Clauses to Horn clauses. Leaving a goal out only adds answers, so that is what happens to all that is
//! not pure.

use std::ops::Range;

use pleach_automata::{Pattern, StateId, Store, Symbol, deep, graph::Graph};
use pleach_solver::{Atom, HornClause};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Clauses, Predicate,
    steps::{self, Step},
    terms::{Speller, spelling},
};
use crate::{
    analysis::Analysis,
    flow::Cache,
    program::{Action, ClauseId, Goal, PredicateId, Program},
    sets::Sets,
};

impl Clauses {
    /// Those of the project's first file, and of the goal if one was asked.
    pub fn new(analysis: &mut Analysis, store: &mut Store) -> Self {
        let Analysis { project, program, sets, flow, query, .. } = analysis;
        let is_goal_excluded =
            query.is_some_and(|it| flow.calls[flow.general[it]].answer.is_none());
        let mut translator = Translator {
            program,
            sets,
            store,
            clauses: Self { is_goal_excluded, ..Self::default() },
            relations: FxHashMap::default(),
            throwing: throwing_predicates(program),
            tests: FxHashMap::default(),
            cache: Cache::default(),
            branches: 0,
            uses: FxHashMap::default(),
            fresh: 0,
            span: 0..0,
            is_pruning: false,
        };
        let is_own = |clause: &ClauseId| program.clauses[*clause].head_place.file == 0;
        for (id, predicate) in
            program.predicates.iter().enumerate().filter(|(_, it)| it.clauses.iter().any(is_own))
        {
            translator.declare(id, predicate.is_open || !predicate.clauses.iter().all(is_own));
        }
        for (id, predicate) in program.predicates.iter().enumerate() {
            translator.is_pruning = false;
            let relation = translator.relations.get(&id).copied();
            for &clause in
                predicate.clauses.iter().filter(|_| relation.is_some() || Some(id) == *query)
            {
                translator.span =
                    project.clauses.get(clause).map_or(0..0, |it| it.place.start..it.place.end);
                translator.clause(clause, relation);
            }
        }
        translator.clauses
    }
}

/// Whether a goal itself may end in an error.
fn may_throw(goal: &Goal, program: &Program, throwing: &FxHashSet<PredicateId>) -> bool {
    match goal {
        Goal::Step(_, Action::Call(callee, _)) => {
            program.predicates[*callee].is_open || throwing.contains(callee)
        }
        Goal::Step(
            _,
            Action::Unify(_) | Action::Unbound(_) | Action::Cut | Action::Commit | Action::Copy(..),
        ) => false,
        Goal::Step(site, Action::Fail) => {
            !matches!(&*program.sites[*site].key.name, "fail" | "false")
        }
        _ => true,
    }
}

fn throwing_predicates(program: &Program) -> FxHashSet<PredicateId> {
    let mut direct = Vec::new();
    let mut called_by = Vec::new();
    for clause in &program.clauses {
        clause.body.visit(&mut |_, goal| {
            direct.extend(
                may_throw(goal, program, &FxHashSet::default()).then_some(clause.predicate),
            );
            if let Goal::Step(_, Action::Call(callee, _)) = goal {
                called_by.push((*callee, clause.predicate));
            }
        });
    }
    let reached = Graph::from_edges(program.predicates.len(), &called_by).components(direct);
    reached.iter().flat_map(|component| component.members()).collect()
}

/// One way through a body.
#[derive(Default)]
struct Path {
    steps: Vec<Step>,
    /// Whether the steps may succeed where the program does not.
    is_approximate: bool,
}

struct Translator<'a> {
    program: &'a Program,
    sets: &'a mut Sets,
    store: &'a mut Store,
    clauses: Clauses,
    /// Those of the predicates whose clauses are all here.
    relations: FxHashMap<PredicateId, Symbol>,
    throwing: FxHashSet<PredicateId>,
    /// The relation for each set that a built-in confines an argument to.
    tests: FxHashMap<StateId, Option<Symbol>>,
    cache: Cache,
    /// The disjunctions so far, each of which has a relation.
    branches: usize,
    /// How often each variable occurs in the current clause, which the remaining fields describe.
    uses: FxHashMap<usize, usize>,
    fresh: usize,
    span: Range<usize>,
    /// Whether a goal of the predicate so far may keep Prolog from what comes later, by a cut or an error.
    is_pruning: bool,
}

impl Translator<'_> {
    fn declare(&mut self, id: PredicateId, is_open: bool) {
        let Some(key) = &self.program.predicates[id].key else { return };
        let relation = self.store.symbol(&spelling(&key.name, key.arity), key.arity);
        // Of two predicates with one name, that of the file's own module comes first.
        if self.clauses.predicates.contains_key(&relation) {
            return;
        }
        self.clauses
            .predicates
            .insert(relation, Predicate { name: key.name.to_string(), arity: key.arity, is_open });
        self.relations.extend((!is_open).then_some((id, relation)));
    }

    fn clause(&mut self, id: ClauseId, relation: Option<Symbol>) {
        let clause = &self.program.clauses[id];
        self.uses.clear();
        for variable in
            clause.head.iter().flat_map(Pattern::variables).chain(variables(&clause.body))
        {
            *self.uses.entry(variable).or_default() += 1;
        }
        self.fresh = clause.names.len();
        let mut path = Path { is_approximate: self.is_pruning, ..Path::default() };
        let head =
            relation.map(|relation| Atom { relation, args: self.terms(&clause.head, &mut path) });
        self.goal(&clause.body, &mut path);
        self.emit(head.as_ref(), &path);
    }

    fn emit(&mut self, head: Option<&Atom>, path: &Path) {
        if let Some((clause, is_exact)) = steps::clause(head, &path.steps) {
            self.add(clause, is_exact && !path.is_approximate);
        }
    }

    fn add(&mut self, clause: HornClause, is_exact: bool) {
        let problem = &mut self.clauses.problem;
        if !is_exact {
            problem.approximate.insert(problem.clauses.len());
        }
        problem.clauses.push(clause);
        self.clauses.spans.push(self.span.clone());
    }

    fn speller(&mut self) -> Speller<'_> {
        Speller { sets: self.sets, store: self.store, fresh: self.fresh, is_approximate: false }
    }

    fn terms<'p>(
        &mut self,
        terms: impl IntoIterator<Item = &'p Pattern>,
        path: &mut Path,
    ) -> Vec<Pattern> {
        let mut speller = self.speller();
        let terms = terms.into_iter().map(|term| speller.term(term)).collect();
        path.is_approximate |= speller.is_approximate;
        self.fresh = speller.fresh;
        terms
    }

    fn goal(&mut self, goal: &Goal, path: &mut Path) {
        let step = match goal {
            Goal::All(parts) => {
                return parts.iter().for_each(|part| deep(|| self.goal(part, path)));
            }
            Goal::Together(_) => {
                (path.is_approximate, self.is_pruning) = (true, true);
                return;
            }
            Goal::Any(branches) => return self.disjunction(goal, branches, path),
            Goal::Step(_, Action::Fail | Action::Throw) => Some(Step::Stop),
            Goal::Step(_, Action::Unify(sides)) => {
                let mut sides = self.terms(sides, path);
                Some(Step::Unify(sides.remove(0), sides.remove(0)))
            }
            Goal::Step(_, Action::Call(callee, args))
                if let Some(&relation) = self.relations.get(callee) =>
            {
                Some(Step::Call(Atom { relation, args: self.terms(args, path) }))
            }
            _ => None,
        };
        goal.visit(&mut |_, part| {
            let is_cut = matches!(part, Goal::Step(_, Action::Cut));
            self.is_pruning |= is_cut || may_throw(part, self.program, &self.throwing);
        });
        match step {
            Some(step) => path.steps.push(step),
            None => self.confine(goal, path),
        }
    }

    /// Keeps what a goal that is left out says of numbers and lists.
    fn confine(&mut self, goal: &Goal, path: &mut Path) {
        path.is_approximate = true;
        let args = goal.arguments();
        let accepted = match goal {
            Goal::Step(_, action) => {
                self.cache.accepted(action, &vec![Store::ANY; args.len()], self.sets)
            }
            _ => vec![self.sets.named("list"); args.len()],
        };
        for (arg, set) in args.into_iter().zip(accepted) {
            if let Some(relation) = self.test(set) {
                let args = self.terms([arg], path);
                path.steps.push(Step::Call(Atom { relation, args }));
            }
        }
    }

    fn test(&mut self, set: StateId) -> Option<Symbol> {
        if let Some(&known) = self.tests.get(&set) {
            return known;
        }
        let spelled = self.speller().set(set);
        let relation = (spelled != Store::ANY)
            .then(|| self.store.symbol(&format!("type#{}", self.tests.len()), 1));
        self.tests.insert(set, relation);
        let head = Atom { relation: relation?, args: vec![Pattern::Member(spelled)] };
        self.add(HornClause { head: Some(head), body: Vec::new() }, false);
        relation
    }

    /// A new relation over the variables that also occur outside, with a clause for each branch.
    fn disjunction(&mut self, goal: &Goal, branches: &[Goal], path: &mut Path) {
        let mut inside = variables(goal);
        inside.sort_unstable();
        let shared = inside.chunk_by(|a, b| a == b).filter(|run| run.len() < self.uses[&run[0]]);
        let args = Vec::from_iter(shared.map(|run| Pattern::Variable(run[0])));
        self.branches += 1;
        let head = Atom {
            relation: self.store.symbol(&format!("branch#{}", self.branches), args.len()),
            args,
        };
        let was_pruning = std::mem::take(&mut self.is_pruning);
        // After a condition, a branch is taken only if that has failed.
        let mut follows_condition = false;
        for branch in branches {
            let mut inner =
                Path { is_approximate: follows_condition || self.is_pruning, ..Path::default() };
            deep(|| self.goal(branch, &mut inner));
            self.emit(Some(&head), &inner);
            branch.visit(&mut |_, part| {
                follows_condition |= matches!(part, Goal::Step(_, Action::Commit))
            });
        }
        self.is_pruning |= was_pruning;
        path.steps.push(Step::Call(head));
    }
}

fn variables(goal: &Goal) -> Vec<usize> {
    let mut variables = Vec::new();
    goal.visit(&mut |_, part| {
        variables.extend(part.arguments().into_iter().flat_map(Pattern::variables))
    });
    variables
}
