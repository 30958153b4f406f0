//! What has been declared so far.

use pleach_automata::Budget;
use pleach_notation::{Read, check_arity};

use super::{
    definitions::{Definition, Definitions},
    scope::{Declarations, Scope},
    sorts::{DatatypeId, Declaration, Sorts},
};
use crate::{
    sexp::Sexp,
    signature::{Function, FunctionId, SortId},
    term::{TermId, Terms},
};

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    /// With its position among the datatype's constructors.
    Constructor(DatatypeId, usize),
    /// The same, and a position among the fields.
    Selector(DatatypeId, usize, usize),
    Function(FunctionId),
    /// A position in [`Definitions::all`].
    Definition(usize),
    /// By `:named`.
    Named(TermId),
    /// By `declare-var`.
    Variable(TermId),
}

pub(super) struct Context<'a> {
    pub(super) sorts: Sorts<'a>,
    pub(super) terms: Terms,
    pub(super) definitions: Definitions,
    pub(super) names: Declarations<'a, Meaning>,
    /// What quantifiers, `let` and `match` bind. The innermost hides all else of its name.
    pub(super) locals: Scope<'a, TermId>,
    pub(super) budget: &'a mut Budget,
}

impl<'a> Context<'a> {
    pub(super) fn new(budget: &'a mut Budget) -> Self {
        Self {
            sorts: Sorts::new(),
            terms: Terms::default(),
            definitions: Definitions::default(),
            names: Declarations::default(),
            locals: Scope::default(),
            budget,
        }
    }

    pub(super) fn sort(&mut self, sexp: &Sexp<'a>) -> Read<SortId> {
        self.sorts.sort(sexp, self.budget)
    }

    pub(super) fn declare_datatypes(&mut self, group: &[Declaration<'a>]) -> Read<()> {
        for datatype in self.sorts.declare(group, self.budget)? {
            for (position, variant) in self.sorts.datatypes[datatype].variants.iter().enumerate() {
                self.names.current.add(variant.name, Meaning::Constructor(datatype, position));
                for (field, (selector, _)) in variant.fields.iter().enumerate() {
                    self.names.current.add(selector, Meaning::Selector(datatype, position, field));
                }
            }
        }
        Ok(())
    }

    pub(super) fn declare_function(
        &mut self,
        name: &Sexp<'a>,
        parameters: &[Sexp<'a>],
        result: SortId,
    ) -> Read<()> {
        check_arity(parameters.len(), name.span.clone())?;
        let parameters = parameters.iter().map(|it| self.sort(it)).collect::<Read<_>>()?;
        let functions = &mut self.sorts.signature.functions;
        let id = FunctionId(functions.len());
        functions.push(Function { name: name.symbol()?.into(), parameters, result });
        self.declare(name, Meaning::Function(id))
    }

    pub(super) fn define(&mut self, name: &Sexp<'a>, definition: Definition) -> Read<()> {
        self.definitions.all.push(definition);
        self.declare(name, Meaning::Definition(self.definitions.all.len() - 1))
    }

    /// A name may be declared again with other sorts.
    pub(super) fn declare(&mut self, source: &Sexp<'a>, meaning: Meaning) -> Read<()> {
        let name = source.symbol()?;
        let rank = self.rank(meaning);
        let is_taken = self.names.current.get(name).iter().any(|&other| self.rank(other) == rank);
        if is_taken || matches!(name, "true" | "false") {
            return Err(source.malformed(format!("`{name}` is declared twice")));
        }
        self.names.current.add(name, meaning);
        Ok(())
    }

    /// The sorts of the arguments and of the result, unless the name belongs to a datatype.
    pub(super) fn rank(&self, meaning: Meaning) -> Option<(Vec<SortId>, SortId)> {
        match meaning {
            Meaning::Constructor(..) | Meaning::Selector(..) => None,
            Meaning::Function(id) => {
                let function = &self.sorts.signature[id];
                Some((function.parameters.clone(), function.result))
            }
            Meaning::Definition(id) => {
                let Definition { parameters, body } = &self.definitions.all[id];
                Some((self.sorts_of(parameters), self.terms[*body].sort))
            }
            Meaning::Named(term) | Meaning::Variable(term) => {
                Some((Vec::new(), self.terms[term].sort))
            }
        }
    }

    /// The functions in scope, oldest first.
    pub(super) fn functions(&self) -> Vec<FunctionId> {
        let mut functions = Vec::new();
        for meaning in self.names.all() {
            if let Meaning::Function(id) = meaning {
                functions.push(*id);
            }
        }
        functions.sort_unstable();
        functions
    }

    pub(super) fn sorts_of(&self, terms: &[TermId]) -> Vec<SortId> {
        terms.iter().map(|&term| self.terms[term].sort).collect()
    }

    pub(super) fn sort_text(&self, sort: SortId) -> &str {
        &self.sorts.signature[sort].text
    }

    pub(super) fn expect_sort(&self, term: TermId, wanted: SortId, source: &Sexp<'_>) -> Read<()> {
        let found = self.terms[term].sort;
        if found == wanted {
            return Ok(());
        }
        Err(source.malformed(format!(
            "expected a term of sort `{}`, but this is of sort `{}`",
            self.sort_text(wanted),
            self.sort_text(found)
        )))
    }
}
