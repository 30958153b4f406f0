//! Which registers may still be read. Forgetting the others is what keeps states few.
//!
//! The usual backward analysis, repeated until nothing changes:
//! `live(address) = reads ∪ (live(next) − writes) ∪ live(jump)`.

use fixedbitset::FixedBitSet;
use pleach_automata::{Budget, Exhausted};
use pleach_lang::code::{Code, Instruction, Register};
use smallvec::{SmallVec, smallvec};

/// Sets of registers are bit sets, so one step handles several words of them.
const REGISTERS_PER_STEP: usize = 256;

/// For each address, the registers that are live before it.
pub(crate) fn live_registers(
    code: &Code,
    budget: &mut Budget,
) -> Result<Vec<FixedBitSet>, Exhausted> {
    let cost = code.instructions.len() * (1 + code.registers / REGISTERS_PER_STEP);
    budget.spend(cost)?;
    let mut live = vec![FixedBitSet::with_capacity(code.registers); code.instructions.len()];
    loop {
        let mut changed = false;
        for (address, instruction) in code.instructions.iter().enumerate().rev() {
            let Effects { reads, writes, next, jump } = effects(instruction, address);
            let mut before = match next {
                Some(next) => live[next].clone(),
                None => FixedBitSet::with_capacity(code.registers),
            };
            for register in &writes {
                before.remove(register.index());
            }
            if let Some(target) = jump {
                before.union_with(&live[target]);
            }
            for register in &reads {
                before.insert(register.index());
            }
            changed |= before != live[address];
            live[address] = before;
        }
        if !changed {
            return Ok(live);
        }
        budget.spend(cost)?;
    }
}

/// Where control can go from an instruction.
pub(crate) fn successors(instruction: &Instruction, address: usize) -> impl Iterator<Item = usize> {
    let Effects { next, jump, .. } = effects(instruction, address);
    next.into_iter().chain(jump)
}

struct Effects {
    reads: SmallVec<[Register; 4]>,
    /// Only on the way to `next`.
    writes: SmallVec<[Register; 4]>,
    next: Option<usize>,
    jump: Option<usize>,
}

fn effects(instruction: &Instruction, address: usize) -> Effects {
    let plain = |reads: &[Register], writes: &[Register]| Effects {
        reads: reads.into(),
        writes: writes.into(),
        next: Some(address + 1),
        jump: None,
    };
    let last = |reads| Effects { reads, writes: smallvec![], next: None, jump: None };
    match *instruction {
        Instruction::Statement(_) | Instruction::Print(_) => plain(&[], &[]),
        Instruction::Require { local, .. } => plain(&[local], &[]),
        Instruction::Int { target, .. }
        | Instruction::Choice { target }
        | Instruction::Input { target, .. } => plain(&[], &[target]),
        Instruction::Copy { target, source: operand }
        | Instruction::Project { target, operand, .. }
        | Instruction::Negate { target, operand, .. }
        | Instruction::Is { target, operand, .. } => plain(&[operand], &[target]),
        Instruction::Construct { target, ref args, .. }
        | Instruction::Call { target, ref args, .. } => plain(args, &[target]),
        Instruction::Arithmetic { target, left, right, .. }
        | Instruction::Compare { target, left, right, .. } => plain(&[left, right], &[target]),
        Instruction::Branch { condition, if_true, if_false, .. } => {
            Effects { next: Some(if_true), jump: Some(if_false), ..plain(&[condition], &[]) }
        }
        Instruction::MatchInt { subject, otherwise, .. } => {
            Effects { jump: Some(otherwise), ..plain(&[subject], &[]) }
        }
        Instruction::MatchConstructor { subject, ref fields, otherwise, .. } => {
            Effects { jump: Some(otherwise), ..plain(&[subject], fields) }
        }
        Instruction::Jump(target) => Effects { jump: Some(target), ..last(smallvec![]) },
        Instruction::Fail { .. } | Instruction::Discard => last(smallvec![]),
        Instruction::Return { value, .. } => last(smallvec![value]),
    }
}
