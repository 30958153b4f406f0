//! The whole program as the solver saw it: copies of templates, and the inclusions between them.

use pleach_automata::{StateId, Symbol};
use pleach_solver::{Body, Clause, Predicate, SetId};

use super::Report;
use crate::{
    queries::{
        db::Item,
        generate::template,
        plan::{InstanceId, Question, QuestionId},
    },
    summaries::summary::ContextId,
};

/// A copy of a function's template. A function has one for each way in which it was solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CopyId {
    context: ContextId,
    instance: InstanceId,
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
        for &context in &self.gathered.contexts {
            for (position, instance) in self.solver.plan(context).instances.iter().enumerate() {
                copies
                    .push((CopyId { context, instance: InstanceId::new(position) }, instance.item));
            }
        }
        copies
    }

    /// The copies of a function that some run enters.
    pub fn entered_copies(&self, item: Item) -> impl Iterator<Item = CopyId> {
        let visits = self.reached(item).visits.iter();
        visits.map(|entered| CopyId { context: entered.context, instance: entered.visit.instance })
    }

    /// What bounds the entry, the parameters and the results of the calls of each copy.
    pub fn links(&self) -> Vec<Link> {
        let mut links = Vec::new();
        for (CopyId { context, instance }, item) in self.copies() {
            let plan = self.solver.plan(context);
            for input in template(self.db, item).inputs() {
                for clause in plan.normaliser.defining(plan.instances[instance].of(input)) {
                    links.push(Link {
                        variable: self.copied(context, clause.head),
                        subset: self.linked(context, clause),
                        guard: clause.guard.map(|guard| self.copied(context, guard)),
                    });
                }
            }
        }
        links
    }

    fn copied(&self, context: ContextId, predicate: Predicate) -> CopiedSet {
        let (instance, set) = self.solver.plan(context).locate(predicate);
        CopiedSet { copy: CopyId { context, instance }, set }
    }

    /// A clause's body, with its question answered.
    fn linked(&self, context: ContextId, clause: &Clause) -> Linked {
        let solved = || Linked::Known(self.full_solution(context)[clause.head]);
        let question = match clause.body {
            Body::Epsilon(from) => return Linked::Set(self.copied(context, from)),
            Body::Known(state) => return Linked::Known(state),
            Body::Pop(symbol, _) => return Linked::Constant(symbol),
            Body::External(key, _) => QuestionId::from_key(key),
            _ => return solved(),
        };
        match self.solver.plan(context).questions[question] {
            Question::Argument(position) => {
                Linked::Known(self.solver.context(context).argument(position))
            }
            Question::Call { callee, .. } => match self.summary(context).callee(question) {
                Some(called) if self.gathered.has_context(called) => {
                    let copy = CopyId { context: called, instance: InstanceId::ROOT };
                    Linked::Set(CopiedSet { copy, set: template(self.db, callee).result })
                }
                _ => solved(),
            },
        }
    }
}
