//! The code of a function, made ready for a walk.

use fixedbitset::FixedBitSet;
use pleach_automata::{Budget, Exhausted};
use pleach_lang::{
    code::{Address, Code, Instruction, Register, Slice},
    ir::{Failure, Local, Site},
    run::FunctionId,
};
use pleach_runner::{Resolved, Runner};

use super::{route::Leg, rules::Cut};
use crate::liveness::{live_registers, successors};

pub(super) struct Body {
    pub(super) function: FunctionId,
    pub(super) code: Code,
    pub(super) resolved: Vec<Resolved>,
    /// `None` if the function is walked for its results.
    pub(super) leg: Option<Leg>,
    /// The variables that a check needs to be assigned. Each has a register after the code's own, which
    /// holds 1 if it is and 0 if not.
    pub(super) watched: Vec<Register>,
    /// For each address, whether a loop jumps back to it.
    pub(super) is_loop_head: Vec<bool>,
    locals: Vec<Local>,
    live: Vec<FixedBitSet>,
    /// For each address, whether a check or a result can still come from there.
    is_useful: Vec<bool>,
}

impl Body {
    pub(super) fn new(
        runner: &mut Runner<'_>,
        function: FunctionId,
        slice: &Slice,
        leg: Option<Leg>,
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let mut code = Code::compile_slice(runner.program.function(function), slice);
        let is_useful = match &leg {
            Some(leg) => leads_to(&code, |instruction| leg.concerns(instruction), budget)?,
            None => leads_to(&code, |it| matches!(it, Instruction::Return { .. }), budget)?,
        };
        let mut is_loop_head = vec![false; code.instructions.len()];
        let mut watched = Vec::new();
        for (address, instruction) in code.instructions.iter_mut().enumerate() {
            match *instruction {
                _ if !is_useful[address] => *instruction = Instruction::Discard,
                Instruction::Jump(target) if target <= address => is_loop_head[target] = true,
                Instruction::Require { local, site }
                    if leg
                        .as_ref()
                        .is_some_and(|leg| leg.checks(site, Failure::UnassignedVariable))
                        && !watched.contains(&local) =>
                {
                    watched.push(local);
                }
                _ => {}
            }
        }
        Ok(Self {
            function,
            resolved: runner.resolve(function, &code),
            live: live_registers(&code, budget)?,
            code,
            leg,
            watched,
            is_loop_head,
            locals: slice.locals().to_vec(),
            is_useful,
        })
    }

    pub(super) fn register_count(&self) -> usize {
        self.code.registers + self.watched.len()
    }

    /// The position of the register that says whether this one is assigned.
    pub(super) fn flag(&self, register: usize) -> Option<usize> {
        let position = self.watched.iter().position(|watched| watched.index() == register)?;
        Some(self.code.registers + position)
    }

    pub(super) fn is_useful(&self, address: Address) -> bool {
        self.is_useful[address]
    }

    pub(super) fn is_live(&self, register: Register, address: Address) -> bool {
        self.live[address][register.index()]
    }

    /// The positions of the registers that a cut at the address keeps.
    pub(super) fn kept_registers(&self, address: Address) -> Vec<usize> {
        let live = self.live[address].ones();
        live.clone().chain(live.filter_map(|register| self.flag(register))).collect()
    }

    pub(super) fn cut(&self, address: Address, registers: &[usize]) -> Cut {
        let locals = registers.iter().map(|&register| self.locals.get(register).copied()).collect();
        let mut before = self.code.instructions[..address].iter().rev();
        let statement = before.find_map(|instruction| match *instruction {
            Instruction::Statement(statement) => Some(statement),
            _ => None,
        });
        let statement = match self.code.instructions[address] {
            Instruction::Statement(next) if !self.is_loop_head[address] => Some(next),
            _ => statement,
        };
        let is_entry = address == 0 && !self.is_loop_head[address];
        Cut { function: self.function, is_entry, statement, locals }
    }

    pub(super) fn checks(&self, site: Site, failure: Failure) -> bool {
        self.leg.as_ref().is_some_and(|leg| leg.checks(site, failure))
    }
}

/// For each address, whether control can get from there to a wanted instruction.
fn leads_to(
    code: &Code,
    is_wanted: impl Fn(&Instruction) -> bool,
    budget: &mut Budget,
) -> Result<Vec<bool>, Exhausted> {
    let mut leads = Vec::from_iter(code.instructions.iter().map(is_wanted));
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        budget.spend(code.instructions.len())?;
        for (address, instruction) in code.instructions.iter().enumerate().rev() {
            if !leads[address] && successors(instruction, address).any(|next| leads[next]) {
                leads[address] = true;
                has_changed = true;
            }
        }
    }
    Ok(leads)
}
