//! Term and goal expansions are not run. What they might change counts as unknown.
//!
//! An expansion applies to the terms that have its pattern's name. If the pattern is a variable, those
//! are the names that it and its helpers mention.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Clause, Project, modules::ModuleId};
use crate::{
    remark::{Place, Remark},
    syntax::{Key, Name, Term},
};

/// Names that every clause has, which say nothing of what is expanded.
const PUNCTUATION: [&str; 12] =
    [":-", "?-", "-->", "=>", ":", ",", ";", "->", "[|]", "true", "!", "\\+"];

struct Expansion {
    is_for_goals: bool,
    /// `None` if it applies in all modules.
    module: Option<ModuleId>,
    /// The names of what it applies to.
    inputs: FxHashSet<Name>,
    /// The predicates that its result has clauses for, unless it is computed.
    outputs: Option<Vec<Name>>,
    mentioned: FxHashSet<Name>,
    place: Place,
}

pub(super) fn apply(project: &mut Project) {
    let expansions = find(project);
    let mut is_replaced = vec![false; project.clauses.len()];
    for expansion in &expansions {
        let Project { modules, clauses, .. } = project;
        let in_scope = Vec::from_iter((0..modules.len()).map(|it| {
            expansion.module.is_none_or(|own| own == it || Some(own) == modules[it].parent)
        }));
        if expansion.is_for_goals {
            let affected =
                modules.iter_mut().zip(&in_scope).filter(|(_, is_in_scope)| **is_in_scope);
            affected.for_each(|(module, _)| {
                module.expanded_goals.extend(expansion.inputs.iter().cloned())
            });
            continue;
        }
        let mut affected = FxHashSet::default();
        if expansion.inputs.contains("end_of_file") || expansion.inputs.contains("begin_of_file") {
            affected.extend(expansion.module);
        }
        for (clause, is_replaced) in clauses.iter().zip(&mut is_replaced) {
            let name = subject(clause);
            if in_scope[clause.module] && expansion.inputs.contains(name) && !is_expansion(clause) {
                *is_replaced = true;
                affected.insert(clause.module);
                clause
                    .head
                    .iter()
                    .for_each(|&(module, _)| _ = modules[module].open_names.insert(name.into()));
            }
        }
        for module in affected {
            match &expansion.outputs {
                Some(names) => modules[module].open_names.extend(names.iter().cloned()),
                None => {
                    modules[module].open_names.extend(expansion.mentioned.iter().cloned());
                    modules[module].is_incomplete = true;
                }
            }
        }
    }
    let mut is_replaced = is_replaced.into_iter();
    for clause in project.clauses.extract_if(.., |_| is_replaced.next() == Some(true)) {
        for term in clause.head.iter().map(|(_, head)| head).chain([&clause.body]) {
            term.visit(&mut |part| project.escaped.extend(part.key().map(|key| key.name)));
        }
    }
    for expansion in &expansions {
        let message =
            "expansions such as this one are not run, so what they apply to counts as unknown";
        project.remarks.push(Remark::new(Remark::NOT_FOLLOWED, expansion.place, message));
    }
}

fn is_expansion(clause: &Clause) -> bool {
    clause.head.as_ref().is_some_and(|(_, head)| {
        matches!(head.view(), ("term_expansion" | "goal_expansion", [_, _] | [_, _, _, _]))
    })
}

/// The name by which an expansion would pick the clause or directive.
fn subject(clause: &Clause) -> &str {
    clause.head.as_ref().map_or(&clause.body, |(_, head)| head).name()
}

fn find(project: &Project) -> Vec<Expansion> {
    let mut expansions = Vec::new();
    let mut definitions = FxHashMap::<(ModuleId, Key), Vec<&Clause>>::default();
    for clause in project.clauses.iter().filter(|it| is_expansion(it)) {
        let Some((module, head)) = &clause.head else { continue };
        // A project may have its own copy of the test library, whose units are followed.
        if project.modules[clause.module].name == "plunit" {
            continue;
        }
        if definitions.is_empty() {
            for other in &project.clauses {
                other.key().into_iter().for_each(|key| {
                    definitions.entry((other.module, key)).or_default().push(other)
                });
            }
        }
        let mentioned = mentioned(clause, &definitions);
        let is_for_goals = head.name() == "goal_expansion";
        let pattern = if is_for_goals { &head.args[0] } else { head_of(&head.args[0]) };
        let inputs = match pattern.unqualified().1.key() {
            Some(key) => FxHashSet::from_iter([key.name]),
            None => mentioned
                .iter()
                .filter(|name| !PUNCTUATION.contains(&name.as_str()))
                .cloned()
                .collect(),
        };
        let results = head.args[head.args.len() / 2].elements();
        let results = results.0.into_iter().chain([results.1]).filter(|it| !it.items().is_empty());
        let outputs = results.map(|it| head_of(it).key().map(|key| key.name)).collect();
        let owner = &project.modules[*module];
        let is_global = owner.is_user || owner.name == "system";
        let place = Place::new(clause.place.file, &head.span);
        expansions.push(Expansion {
            is_for_goals,
            module: (!is_global).then_some(*module),
            inputs,
            outputs,
            mentioned,
            place,
        });
    }
    expansions
}

/// The head of a clause or the goal of a directive, without its module.
fn head_of(mut term: &Term) -> &Term {
    loop {
        term = match term.view() {
            (":", [_, inner]) | (":-" | "?-", [inner]) | (":-" | "-->" | "=>", [inner, _]) => inner,
            _ => return term,
        };
    }
}

/// The names in the data of a clause, and of the clauses in its module that it leads to.
fn mentioned(
    clause: &Clause,
    definitions: &FxHashMap<(ModuleId, Key), Vec<&Clause>>,
) -> FxHashSet<Name> {
    let mut names = FxHashSet::default();
    let mut seen = FxHashSet::default();
    let mut pending = vec![clause];
    while let Some(clause) = pending.pop() {
        let mut data = Vec::from_iter(clause.head.iter().flat_map(|(_, head)| &head.args));
        let mut goals = vec![&clause.body];
        while let Some(goal) = goals.pop() {
            if matches!(goal.name(), "," | ";" | "->" | "*->" | "\\+") {
                goals.extend(&goal.args);
                continue;
            }
            data.extend(&goal.args);
            if let Some(key) = goal.key().filter(|key| seen.insert(key.clone())) {
                pending.extend(definitions.get(&(clause.module, key)).into_iter().flatten());
            }
        }
        data.into_iter()
            .for_each(|term| term.visit(&mut |part| names.extend(part.key().map(|key| key.name))));
    }
    names
}
