//! The whole program as the solver saw it: copies of templates, and the inclusions between them.

use pleach_automata::{StateId, Store, Symbol};
use pleach_solver::{Body, SetId};

use crate::{db::Item, generate::template, plan::Question, report::Report};

/// A copy of a function's template. A function has one for each way in which it was solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CopyId {
    context: usize,
    instance: usize,
}

/// A set of a template, in one of its copies.
#[derive(Clone, Copy, Debug)]
pub struct CopiedSet {
    pub copy: CopyId,
    pub set: SetId,
}

/// `variable ⊇ subset`, if `guard` is inhabited. It bounds a set that its template leaves open.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub variable: CopiedSet,
    pub subset: Linked,
    pub guard: Option<CopiedSet>,
}

#[derive(Clone, Copy, Debug)]
pub enum Linked {
    Set(CopiedSet),
    Known(StateId),
    Constant(Symbol),
}

impl Report<'_> {
    /// Every copy, with its function.
    pub fn copies(&self) -> Vec<(CopyId, Item)> {
        let mut copies = Vec::new();
        for context in 0..self.contexts.len() {
            let plan = self.context(context).plan(self.db);
            for (instance, copied) in plan.instances.iter().enumerate() {
                copies.push((CopyId { context, instance }, copied.item));
            }
        }
        copies
    }

    /// The copies of a function that some run enters.
    pub fn entered_copies(&self, item: Item) -> impl Iterator<Item = CopyId> {
        let visits = self.reached(item).visits.iter();
        visits.map(|&(context, visit)| CopyId { context, instance: visit.instance as usize })
    }

    /// What bounds the entry, the parameters and the results of the calls of each copy.
    pub fn links(&self) -> Vec<Link> {
        let mut links = Vec::new();
        for position in 0..self.contexts.len() {
            self.add_links(position, &mut links);
        }
        links
    }

    fn add_links(&self, position: usize, links: &mut Vec<Link>) {
        let db = self.db;
        let context = self.context(position);
        let plan = context.plan(db);
        let copied = |predicate| {
            let (instance, set) = plan.locate(predicate);
            CopiedSet { copy: CopyId { context: position, instance }, set }
        };
        let result_of_call = |key: u32| {
            let Question::Call { callee, .. } = plan.questions[key as usize] else { return None };
            let called = context.summary(db).calls.iter().find(|call| call.0 == key)?.1;
            let copy = CopyId { context: self.position(called)?, instance: 0 };
            Some(CopiedSet { copy, set: template(db, callee).result })
        };
        for instance in &plan.instances {
            for input in template(db, instance.item).inputs() {
                for clause in plan.normaliser.defining(instance.of(input)) {
                    let subset = match clause.body {
                        Body::Epsilon(from) => Linked::Set(copied(from)),
                        Body::External(key, _) if let Some(result) = result_of_call(key) => {
                            Linked::Set(result)
                        }
                        Body::External(key, _)
                            if let Question::Argument(at) = plan.questions[key as usize] =>
                        {
                            Linked::Known(context.args(db).get(at).copied().unwrap_or(Store::ANY))
                        }
                        Body::Known(state) => Linked::Known(state),
                        Body::Pop(symbol, _) => Linked::Constant(symbol),
                        _ => Linked::Known(context.full_solution(db)[clause.head]),
                    };
                    let guard = clause.guard.map(copied);
                    links.push(Link { variable: copied(clause.head), subset, guard });
                }
            }
        }
    }
}
