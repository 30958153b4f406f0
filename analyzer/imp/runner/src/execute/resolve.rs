//! The names and sets in a function's code, as symbols and states of the runner's store.

use std::rc::Rc;

use pleach_automata::{IntSet, StateId, Symbol};
use pleach_lang::{
    code::{Code, Instruction},
    ir::Name,
    run::FunctionId,
};

use super::Runner;

#[derive(Clone, Debug)]
pub enum Resolved {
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
pub struct Declared {
    pub params: Vec<Option<StateId>>,
    pub result: Option<StateId>,
    pub is_contract: bool,
}

impl Runner<'_> {
    /// One entry for each instruction.
    pub fn resolve(&mut self, function: FunctionId, code: &Code) -> Vec<Resolved> {
        let resolve = |instruction: &Instruction| match instruction {
            Instruction::Construct { name, args: fields, .. }
            | Instruction::MatchConstructor { name, fields, .. } => self.symbol(name, fields.len()),
            Instruction::Project { name, .. } => self.symbol(name, self.modelled_arity(name)),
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

    pub fn declared(&mut self, id: FunctionId) -> Rc<Declared> {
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

    /// The arity with which the search and the proof model a projected constructor.
    ///
    /// One that is only ever projected may have any number of arguments past those that the program
    /// reads. Only `==` can see them, so one more argument, which may be any value, stands for them
    /// all: two such terms can then agree in every projection, and still differ.
    fn modelled_arity(&self, name: &Name) -> usize {
        let constructors = self.analysis.constructors();
        match constructors.open_arity(name) {
            Some(least) => least + 1,
            None => constructors.arities[name],
        }
    }

    /// The least arity of a constructor that is only ever projected.
    pub fn open_arity(&self, name: &str) -> Option<usize> {
        self.analysis.constructors().open_arity(name)
    }
}
