//! Follows all paths through one body, and cuts them at loops and where they grow too many.
//!
//! Addresses are taken in order, and only loops jump back. So all paths to a place have arrived
//! when its turn comes. This is the large-block encoding of Beyer and others ("Software model
//! checking via large-block encoding", 2009), with the size of a block chosen as it goes.

use std::collections::BTreeMap;

use pleach_automata::Exhausted;
use pleach_lang::code::{Address, Instruction};
use rustc_hash::FxHashMap;

use super::{ContextId, Writer};
use crate::horn::{
    body::Body,
    path::Path,
    rules::{Atom, Meaning, RelationId, Term},
};

/// More paths than this are joined before the next statement.
const MOST_PATHS: usize = 12;
/// More than this are joined even in the middle of one.
const MOST_PATHS_WITHIN_STATEMENT: usize = 48;
/// A term can double with each constructor, so a path with more of them is cut.
const MOST_CONSTRUCTIONS: usize = 12;
/// Each instruction copies its path, so a long one is cut.
const LONGEST_PATH: usize = 400;

/// A walk that is under way.
pub(super) struct Walk<'b> {
    pub(super) body: &'b Body,
    pub(super) context: ContextId,
    /// The paths that have returned, each with its value.
    pub(super) returned: Vec<(Path, Term)>,
    waiting: BTreeMap<Address, Vec<Path>>,
    cuts: FxHashMap<Address, RelationId>,
    /// How many paths a place may have, if the body is part of its caller's paths and so cannot be cut.
    inlined: Option<usize>,
}

impl<'b> Walk<'b> {
    pub(super) fn new(
        body: &'b Body,
        context: ContextId,
        paths: Vec<Path>,
        inlined: Option<usize>,
    ) -> Self {
        let waiting = BTreeMap::from([(0, paths)]);
        Self { body, context, returned: Vec::new(), waiting, cuts: FxHashMap::default(), inlined }
    }

    pub(super) fn go(&mut self, path: Path, address: Address) {
        if self.body.is_useful(address) {
            self.waiting.entry(address).or_default().push(path);
        }
    }

    fn needs_cut(&self, address: Address, paths: &[Path]) -> bool {
        let is_long = |path: &Path| {
            path.constructions > MOST_CONSTRUCTIONS
                || path.size() > LONGEST_PATH + 2 * path.registers.len()
        };
        let is_between = matches!(self.body.code.instructions[address], Instruction::Statement(_));
        self.body.is_loop_head[address]
            || paths.len() > MOST_PATHS_WITHIN_STATEMENT
            || is_between && (paths.len() > MOST_PATHS || paths.iter().any(is_long))
    }
}

impl Writer<'_, '_> {
    /// False if the body is inlined, and turns out too large for that.
    pub(super) fn walk(&mut self, walk: &mut Walk<'_>) -> Result<bool, Exhausted> {
        while let Some((address, mut paths)) = walk.waiting.pop_first() {
            let is_known_cut = walk.cuts.contains_key(&address);
            if is_known_cut || walk.needs_cut(address, &paths) {
                if walk.inlined.is_some() {
                    return Ok(false);
                }
                let onward = self.cut(walk, address, std::mem::take(&mut paths))?;
                if !is_known_cut {
                    paths.push(onward);
                }
            }
            if walk.inlined.is_some_and(|most| paths.len() + walk.returned.len() > most) {
                return Ok(false);
            }
            for path in paths {
                self.step(walk, path, address)?;
            }
        }
        Ok(true)
    }

    /// Ends the paths at the address, and gives the one that goes on from there.
    fn cut(
        &mut self,
        walk: &mut Walk<'_>,
        address: Address,
        paths: Vec<Path>,
    ) -> Result<Path, Exhausted> {
        let body = walk.body;
        let registers = body.kept_registers(address);
        let is_approach = body.leg.is_some();
        let relation = *walk.cuts.entry(address).or_insert_with(|| {
            let cut = body.cut(address, &registers);
            self.rules.relation(if is_approach {
                Meaning::Reaches(cut)
            } else {
                Meaning::Returns(cut)
            })
        });
        for path in paths {
            self.end_at(path, relation, &registers, is_approach)?;
        }
        Ok(start_at(body, relation, &registers))
    }

    pub(super) fn end_at(
        &mut self,
        mut path: Path,
        relation: RelationId,
        registers: &[usize],
        is_approach: bool,
    ) -> Result<(), Exhausted> {
        let mut args = Vec::new();
        for &register in registers {
            // To read an unassigned variable is to fail, so its value does not matter.
            args.push(path.registers[register].take().unwrap_or_else(|| path.fresh()));
        }
        args.extend(path.result.take());
        self.emit(path, Some(Atom { relation, args }), is_approach)
    }
}

/// The path from a relation whose arguments are these registers, and then the result if that is wanted.
pub(super) fn start_at(body: &Body, relation: RelationId, registers: &[usize]) -> Path {
    let mut path = Path::default();
    path.registers = vec![None; body.register_count()];
    let mut args = Vec::new();
    for &register in registers {
        let value = path.fresh();
        path.registers[register] = Some(value.clone());
        args.push(value);
    }
    if body.leg.is_none() {
        let result = path.fresh();
        path.result = Some(result.clone());
        args.push(result);
    }
    path.from = Some(Atom { relation, args });
    path
}
