//! `define-fun`. A definition is expanded only where an assertion uses it.

use pleach_automata::{Budget, deep};
use pleach_notation::Read;
use rustc_hash::FxHashMap;

use crate::{
    sexp::{self, Sexp},
    term::{Operator, TermId, Terms},
};

/// Each definition can double the number of different terms. This many take about 200 MB.
const MOST_EXPANDED: usize = 2_000_000;

pub(super) struct Definition {
    pub(super) parameters: Vec<TermId>,
    pub(super) body: TermId,
}

#[derive(Default)]
pub(super) struct Definitions {
    pub(super) all: Vec<Definition>,
    /// What each call has been expanded to.
    calls: FxHashMap<(usize, Vec<TermId>), TermId>,
    /// The size of all the terms that calls have been expanded to.
    expanded: usize,
}

impl Definitions {
    /// The term with no calls left, and with new variables for each quantifier.
    pub(super) fn expand(
        &mut self,
        term: TermId,
        terms: &mut Terms,
        source: &Sexp<'_>,
        budget: &mut Budget,
    ) -> Read<TermId> {
        let mut expansion = Expansion { definitions: self, terms, source, budget, open_calls: 0 };
        expansion.term(term, &mut FxHashMap::default())
    }
}

struct Expansion<'e> {
    definitions: &'e mut Definitions,
    terms: &'e mut Terms,
    source: &'e Sexp<'e>,
    budget: &'e mut Budget,
    open_calls: usize,
}

impl Expansion<'_> {
    fn term(&mut self, id: TermId, done: &mut FxHashMap<TermId, TermId>) -> Read<TermId> {
        if let Some(&known) = done.get(&id) {
            return Ok(known);
        }
        let term = self.terms[id].clone();
        self.charge(1 + term.args.len())?;
        if let (Operator::Forall | Operator::Exists, [variables @ .., _]) =
            (&term.operator, &*term.args)
        {
            for &variable in variables {
                done.insert(variable, self.terms.fresh_variable(self.terms[variable].sort));
            }
        }
        let mut args = Vec::new();
        for &arg in &term.args {
            args.push(deep(|| self.term(arg, done))?);
        }
        let result = match term.operator {
            Operator::Call(definition) => deep(|| self.call(definition, args))?,
            operator => self.terms.add(operator, &args, term.sort),
        };
        done.insert(id, result);
        Ok(result)
    }

    fn call(&mut self, definition: usize, args: Vec<TermId>) -> Read<TermId> {
        let call = (definition, args);
        if let Some(&known) = self.definitions.calls.get(&call) {
            return Ok(known);
        }
        let Definition { parameters, body } = &self.definitions.all[definition];
        let mut values = parameters.iter().copied().zip(call.1.iter().copied()).collect();
        self.open_calls += 1;
        let result = self.term(*body, &mut values)?;
        self.open_calls -= 1;
        self.definitions.calls.insert(call, result);
        Ok(result)
    }

    fn charge(&mut self, size: usize) -> Read<()> {
        if self.open_calls > 0 {
            self.definitions.expanded += size;
            if self.definitions.expanded > MOST_EXPANDED {
                return Err(self.source.limit("this assertion is too large once it is expanded"));
            }
        }
        sexp::spend(self.budget, size, &self.source.span)
    }
}
