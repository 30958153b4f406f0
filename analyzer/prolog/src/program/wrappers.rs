//! Finds the meta-predicates that succeed only once a goal that they are given has, with its bindings kept.
//! Such a goal can be analysed as if it stood in the caller.

use pleach_automata::deep;
use pleach_prolog_source::{
    project::{Meta, ModuleId, Project, Resolver, Target},
    syntax::Term,
};
use rustc_hash::FxHashSet;

use super::PredicateId;
use crate::table::{self, Ending, Spec};

/// Each with the position of that argument.
pub(super) type Wrappers = FxHashSet<(PredicateId, usize)>;

pub(super) fn find(project: &Project, resolver: &mut Resolver<'_>) -> Wrappers {
    let mut candidates = Vec::new();
    for (id, ((module, key), clauses)) in resolver.predicates.iter().enumerate() {
        let module = &project.modules[*module];
        let meta = module
            .declared
            .get(key)
            .filter(|_| !module.is_open(key))
            .map_or(&[][..], |it| &it.meta);
        let goals = (0..meta.len()).filter(|&it| meta[it] == Meta::Goal(0));
        candidates.extend(goals.map(|position| (id, position, clauses.clone())));
    }
    let mut search = Search { resolver, wrappers: Wrappers::default() };
    loop {
        let is_wrapper = |&mut (_, position, ref clauses): &mut (_, usize, Vec<usize>)| {
            clauses.iter().map(|&it| &project.clauses[it]).all(|clause| {
                let goal =
                    clause.head.as_ref().and_then(|(_, head)| head.args[position].variable());
                search.needs(&clause.body, goal, clause.module)
            })
        };
        let found = Vec::from_iter(candidates.extract_if(.., is_wrapper));
        if found.is_empty() {
            return search.wrappers;
        }
        search.wrappers.extend(found.into_iter().map(|(id, position, _)| (id, position)));
    }
}

struct Search<'s, 'p> {
    resolver: &'s mut Resolver<'p>,
    wrappers: Wrappers,
}

impl Search<'_, '_> {
    /// Whether the body cannot succeed unless the goal in the variable has.
    fn needs(&mut self, body: &Term, goal: Option<usize>, module: ModuleId) -> bool {
        let mut needs = |part: &Term| deep(|| self.needs(part, goal, module));
        match body.view() {
            _ if body.variable().is_some() => body.variable() == goal,
            ("," | "->" | "*->", [first, second]) => needs(first) || needs(second),
            (";" | "catch", [first, .., last]) => needs(first) && needs(last),
            ("call" | "once", [inner]) => needs(inner),
            ("fail" | "false", []) => true,
            _ => self.called_arguments(body, module).is_none_or(|called| {
                called.into_iter().any(|it| deep(|| self.needs(&body.args[it], goal, module)))
            }),
        }
    }

    /// The positions of the goals that have succeeded if the call has. `None` if it never does.
    fn called_arguments(&mut self, call: &Term, module: ModuleId) -> Option<Vec<usize>> {
        let positions = 0..call.args.len();
        Some(match call.key().map(|key| self.resolver.resolve(module, &key)) {
            Some(Target::Defined(id)) => {
                positions.filter(|&it| self.wrappers.contains(&(id, it))).collect()
            }
            Some(Target::Library(key, library)) => match table::entry(&key, library.as_deref()) {
                Some(entry) if entry.ending != Ending::Returns => return None,
                Some(entry) => {
                    positions.filter(|&it| matches!(entry.rows[0][it], Spec::Called)).collect()
                }
                None => Vec::new(),
            },
            _ => Vec::new(),
        })
    }
}
