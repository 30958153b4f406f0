//! The names and sets in a function's code, as symbols and states of the runner's store.

use std::rc::Rc;

use pleach_automata::{IntSet, StateId, Symbol};
use pleach_lang::{
    Usage,
    code::{Code, Instruction},
    ir::Name,
    run::FunctionId,
};

use super::Runner;
use crate::program::{constructors, outlines};

#[derive(Clone, Debug)]
pub(crate) enum Resolved {
    Nothing,
    /// With the set of all terms that have it as their root.
    Symbol {
        symbol: Symbol,
        rooted: StateId,
    },
    Set(StateId),
    Call(FunctionId, Rc<Declared>),
}

#[derive(Debug)]
pub(crate) struct Declared {
    pub(crate) params: Vec<Option<StateId>>,
    pub(crate) result: Option<StateId>,
    pub(crate) is_contract: bool,
}

impl Runner<'_> {
    /// One entry for each instruction.
    pub(crate) fn resolve(&mut self, function: FunctionId, code: &Code) -> Vec<Resolved> {
        let resolve = |instruction: &Instruction| match instruction {
            Instruction::Construct { name, args: fields, .. }
            | Instruction::MatchConstructor { name, fields, .. } => self.symbol(name, fields.len()),
            Instruction::Project { name, .. } => self.symbol(name, self.arity(name)),
            Instruction::Is { set, .. } | Instruction::Input { set, .. } => {
                Resolved::Set(self.input_set(function, Some(*set)))
            }
            Instruction::Int { value, .. } | Instruction::MatchInt { value, .. } => {
                Resolved::Set(self.store.ints(IntSet::single(*value)))
            }
            Instruction::Call { name, .. } => {
                let callee = self.program.function_named(name).expect("lowering resolves calls");
                Resolved::Call(callee, self.declared(callee))
            }
            _ => Resolved::Nothing,
        };
        code.instructions.iter().map(resolve).collect()
    }

    pub(crate) fn declared(&mut self, id: FunctionId) -> Rc<Declared> {
        let function = self.program.function(id).clone();
        let mut state = |set: Option<_>| Some(self.input_set(id, Some(set?)));
        let params = function.params.iter().map(|param| state(param.set)).collect();
        Rc::new(Declared {
            params,
            result: state(function.result),
            is_contract: function.is_entry() && function.result.is_some(),
        })
    }

    fn symbol(&mut self, name: &str, arity: usize) -> Resolved {
        let symbol = self.store.symbol(name, arity);
        Resolved::Symbol { symbol, rooted: self.store.rooted(symbol) }
    }

    /// A constructor that is only ever projected gets the least arity that suits all projections.
    pub(super) fn arity(&self, name: &Name) -> usize {
        let db = &self.analysis.db;
        constructors(db).arities.get(name).copied().unwrap_or_else(|| {
            let uses = outlines(db).iter().flat_map(|outline| &outline.constructors);
            let arity = |usage| if let Usage::Projected(index) = usage { index + 1 } else { 0 };
            uses.filter(|used| used.name == *name).map(|used| arity(used.usage)).max().unwrap_or(0)
        })
    }
}
