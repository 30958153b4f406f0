//! Which predicates may be called from where the analysis does not see.

use pleach_automata::graph::Graph;
use pleach_prolog_source::{
    project::{ModuleId, Project},
    syntax::{Key, Name, Term},
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Action, Goal, Program};

/// Prolog itself calls these.
const HOOKS: [&str; 7] = [
    "attr_unify_hook",
    "attribute_goals",
    "main",
    "portray",
    "term_expansion",
    "goal_expansion",
    "test",
];

/// The names in a program's data. Any of them may be called, with further arguments.
#[derive(Default)]
pub(super) struct Mentions(FxHashMap<Name, FxHashSet<(Option<ModuleId>, usize)>>);

impl Mentions {
    /// `module` is `None` if it may be any.
    pub(super) fn add(&mut self, name: &Name, arity: usize, module: Option<ModuleId>) {
        if name != "[|]" {
            self.0.entry(name.clone()).or_default().insert((module, arity));
        }
    }

    pub(super) fn has(&self, key: &Key) -> bool {
        let mut uses = self.0.get(&key.name).into_iter().flatten();
        uses.any(|&(_, arity)| arity == key.arity)
    }

    pub(super) fn add_all(&mut self, term: &Term, module: Option<ModuleId>) {
        let mut pending = vec![(term, module)];
        while let Some((term, module)) = pending.pop() {
            term.key().into_iter().for_each(|key| self.add(&key.name, key.arity, module));
            let module = module.filter(|_| term.name() != ":");
            pending.extend(term.args.iter().map(|arg| (arg, module)));
        }
    }
}

pub(super) fn mark(project: &Project, mentions: &Mentions, program: &mut Program) {
    let escaped = FxHashSet::from_iter(&project.escaped);
    for predicate in &mut program.predicates {
        let Some(key) = &predicate.key else { continue };
        let module = &project.modules[predicate.module];
        let is_visible_from = |other: ModuleId| {
            module.is_user
                || other == predicate.module
                || project.modules[other].parent == Some(predicate.module)
        };
        let mut uses = mentions.0.get(&key.name).into_iter().flatten();
        predicate.is_entry = module.exports.contains_key(key)
            || module.declared.get(key).is_some_and(|it| it.is_entry)
            || module.is_all_open
            || escaped.contains(&key.name)
            || HOOKS.contains(&&*key.name)
            || uses.any(|&(from, arity)| arity <= key.arity && from.is_none_or(is_visible_from));
    }
    mark_uncalled(program);
}

/// What nothing else calls is meant to be called from outside.
fn mark_uncalled(program: &mut Program) {
    let mut edges = Vec::new();
    for clause in &program.clauses {
        clause.body.visit(&mut |_, goal| {
            if let Goal::Step(_, Action::Call(callee, _)) = goal {
                edges.push((clause.predicate, *callee));
            }
        });
    }
    let count = program.predicates.len();
    let components = Graph::from_edges(count, &edges).components(0..count);
    let mut component_of = vec![0; count];
    for component in components.iter() {
        component.members().for_each(|member| component_of[member] = component.first());
    }
    let outer =
        edges.iter().filter(|&&(caller, callee)| component_of[caller] != component_of[callee]);
    let called = FxHashSet::from_iter(outer.map(|&(_, callee)| component_of[callee]));
    for component in components.iter().filter(|it| !called.contains(&it.first())) {
        if !component.members().any(|member| program.predicates[member].is_entry) {
            component.members().for_each(|member| program.predicates[member].is_entry = true);
        }
    }
}
