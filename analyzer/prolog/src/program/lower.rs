//! Turns a project's clauses into a [`Program`].

use pleach_automata::{StateId, Store};
use pleach_prolog_source::{
    project::{self, ModuleId, Neck, Project, Resolver},
    remark::Place,
    syntax::{Key, Name, Sentence, Term},
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Action, Clause, Goal, Predicate, PredicateId, Program, Role, Site, SiteId, documentation,
    entries::{self, Mentions},
    mutation::Mutation,
    undefined::{self, Missing},
    wrappers::{self, Wrappers},
};
use crate::sets::Sets;

/// `query` is one more directive, which becomes the last predicate.
pub(crate) fn lower(
    project: &Project,
    query: Option<&project::Clause>,
    sets: &mut Sets,
) -> Program {
    let resolver = Resolver::new(project);
    let mut program = Program::default();
    let mut owners = FxHashMap::default();
    for (position, ((module, key), clauses)) in resolver.predicates.iter().enumerate() {
        owners.extend(clauses.iter().map(|&clause| (clause, position)));
        let first = &project.clauses[clauses[0]];
        program.predicates.push(Predicate {
            module: *module,
            key: Some(key.clone()),
            clauses: clauses.clone(),
            is_grammar: first.neck == Neck::Grammar,
            is_open: project.modules[*module].is_open(key),
            is_entry: false,
            documentation: documentation::find(project, first, key, sets),
        });
    }
    let mut lowering = Lowering::new(project, resolver, sets, program);
    lowering.wrappers = wrappers::find(project, &mut lowering.resolver);
    let clauses = Vec::from_iter(project.clauses.iter().chain(query));
    lowering.mutation = Mutation::new(&clauses);
    for (position, clause) in clauses.into_iter().enumerate() {
        let predicate = owners
            .get(&position)
            .copied()
            .unwrap_or_else(|| lowering.add_directive(clause, position));
        lowering.clause(clause, predicate);
    }
    let Lowering { mut program, mentions, mut missing, resolver, .. } = lowering;
    entries::mark(project, &mentions, &mut program);
    if project.asserts_unseen_terms {
        missing.retain(|it| !mentions.has(&it.key));
    }
    program.remarks = undefined::remarks(project, &resolver, missing);
    program
}

/// The instances of a term.
pub(crate) fn instances(project: &Project, sentence: &Sentence, sets: &mut Sets) -> StateId {
    let mut lowering = Lowering::new(project, Resolver::new(project), sets, Program::default());
    lowering.clause.names.clone_from(&sentence.variables);
    let pattern = lowering.pattern(
        &sentence.term,
        Scope { module: None, role: Role::default(), expands_prefixes: false },
    );
    let variables = vec![Store::ANY; lowering.clause.names.len()];
    sets.store.instances(&pattern, &variables)
}

pub(super) struct Lowering<'p> {
    pub(super) project: &'p Project,
    pub(super) resolver: Resolver<'p>,
    pub(super) sets: &'p mut Sets,
    pub(super) program: Program,
    pub(super) mutation: Mutation,
    pub(super) wrappers: Wrappers,
    pub(super) mentions: Mentions,
    pub(super) missing: Vec<Missing>,
    pub(super) clause: ClauseState,
}

#[derive(Default)]
pub(super) struct ClauseState {
    pub(super) file: usize,
    pub(super) is_conditional: bool,
    pub(super) names: Vec<Name>,
    /// The variables that an earlier part of the text has, and that may so be bound.
    pub(super) seen: FxHashSet<usize>,
    /// Those whose terms may change in place, so that nothing is known of them.
    pub(super) changing: FxHashSet<usize>,
    /// The goals for the dict accesses in the terms so far, which come before the goal that has them.
    pub(super) accesses: Vec<Goal>,
}

/// Where a goal stands.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    /// `None` if the module is not known.
    pub(super) module: Option<ModuleId>,
    pub(super) role: Role,
    /// Whether `prefix:name` in a term may stand for an atom.
    pub(super) expands_prefixes: bool,
}

impl Scope {
    pub(super) fn guard(self) -> Self {
        Self { role: Role { is_guard: true, ..self.role }, ..self }
    }

    pub(super) fn meant(self) -> Self {
        Self { role: Role { may_be_meant: true, ..self.guard().role }, ..self }
    }

    pub(super) fn delayed(self) -> Self {
        Self { role: Role { is_delayed: true, ..self.guard().role }, ..self }
    }
}

impl<'p> Lowering<'p> {
    fn new(
        project: &'p Project,
        resolver: Resolver<'p>,
        sets: &'p mut Sets,
        program: Program,
    ) -> Self {
        Self {
            project,
            resolver,
            sets,
            program,
            mutation: Mutation::default(),
            wrappers: Wrappers::default(),
            mentions: Mentions::default(),
            missing: Vec::new(),
            clause: ClauseState::default(),
        }
    }

    fn add_directive(&mut self, clause: &project::Clause, position: usize) -> PredicateId {
        self.program.predicates.push(Predicate {
            module: clause.module,
            key: None,
            clauses: vec![position],
            is_grammar: false,
            is_open: false,
            is_entry: true,
            documentation: None,
        });
        self.program.predicates.len() - 1
    }

    fn clause(&mut self, source: &project::Clause, predicate: PredicateId) {
        let changing = std::mem::take(&mut self.mutation.variables[self.program.clauses.len()]);
        let mut names = source.names.clone();
        names.resize(source.variables, Name::default());
        let is_conditional = source.is_conditional;
        self.clause = ClauseState {
            file: source.place.file,
            is_conditional,
            names,
            changing,
            ..ClauseState::default()
        };
        let first_site = self.program.sites.len();
        let role = Role { may_be_meant: self.is_meant_to_fail(source), ..Role::default() };
        let scope = Scope { module: Some(source.module), role, expands_prefixes: false };
        let mut head = Vec::new();
        let mut head_place = source.place;
        if let Some((_, term)) = &source.head {
            let scope = Scope { expands_prefixes: self.expands_prefixes(predicate), ..scope };
            head.extend(term.args.iter().map(|arg| self.pattern(arg, scope)));
            head_place = self.place(term);
        }
        let mut parts = std::mem::take(&mut self.clause.accesses);
        let goals = source.body.conjuncts();
        let is_last =
            self.program.predicates[predicate].clauses.last() == Some(&self.program.clauses.len());
        let cut = goals.iter().position(|goal| matches!(goal.view(), ("!", [])));
        for (position, goal) in goals.into_iter().enumerate() {
            let is_guard = !is_last && cut.is_none_or(|cut| position < cut);
            parts.push(self.goal(goal, if is_guard { scope.guard() } else { scope }));
        }
        self.program.clauses.push(Clause {
            predicate,
            head,
            head_place,
            body: Goal::All(parts),
            names: std::mem::take(&mut self.clause.names),
            sites: first_site..self.program.sites.len(),
        });
    }

    /// Whether it is a test whose options expect a failure or an error.
    fn is_meant_to_fail(&self, source: &project::Clause) -> bool {
        let Some(("test", [_, options])) = source.head.as_ref().map(|(_, head)| head.view()) else {
            return false;
        };
        let expects_no_answer = |option: &&Term| match option.view() {
            ("all" | "set", [comparison]) => {
                comparison.args.last().is_some_and(|it| it.items().is_empty())
            }
            (name, _) => matches!(name, "fail" | "false" | "throws" | "error" | "fixme"),
        };
        options.items().iter().any(expects_no_answer)
    }

    pub(super) fn expands_prefixes(&self, predicate: PredicateId) -> bool {
        self.declared(predicate).is_some_and(|it| it.expands_prefixes)
    }

    pub(super) fn declared(&self, predicate: PredicateId) -> Option<&'_ project::Declared> {
        let Predicate { module, key, .. } = &self.program.predicates[predicate];
        self.project.modules[*module].declared.get(key.as_ref()?)
    }

    pub(super) fn place(&self, term: &Term) -> Place {
        Place::new(self.clause.file, &term.span)
    }

    /// `args` are the terms that the action's arguments come from.
    pub(super) fn site<'t>(
        &mut self,
        goal: &Term,
        args: impl IntoIterator<Item = &'t Term>,
        scope: Scope,
    ) -> SiteId {
        self.program.sites.push(Site {
            clause: self.program.clauses.len(),
            place: self.place(goal),
            key: goal.key().unwrap_or_else(|| Key::new(".", 3)),
            args: args.into_iter().map(|arg| self.place(arg)).collect(),
            role: scope.role,
            is_written: true,
        });
        self.program.sites.len() - 1
    }

    /// The action of a goal, after the dict accesses in its arguments.
    pub(super) fn step(&mut self, goal: &Term, action: Action, scope: Scope) -> Goal {
        let site = self.site(goal, &goal.args, scope);
        self.after_accesses(Goal::Step(site, action))
    }

    pub(super) fn after_accesses(&mut self, goal: Goal) -> Goal {
        if self.clause.accesses.is_empty() {
            return goal;
        }
        let mut parts = std::mem::take(&mut self.clause.accesses);
        parts.push(goal);
        Goal::All(parts)
    }
}
