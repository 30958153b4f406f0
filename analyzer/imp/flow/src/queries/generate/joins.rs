//! Where control meets: one new set for each variable that the branches disagree on.

use std::ops::Range;

use indexmap::IndexMap;
use pleach_automata::Store;
use pleach_lang::ir::Local;
use pleach_solver::{Expr, SetId};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use super::{
    Generator,
    bindings::Binding,
    output::{Flow, Role},
};

/// Branches in a row in which a variable has one binding. With many branches that each assign a
/// variable of their own, this run-length encoding is what keeps a join linear.
#[derive(Clone, Copy)]
struct Run {
    first_branch: usize,
    binding: Binding,
}

type Runs = SmallVec<[Run; 2]>;

struct Branches<'a> {
    flows: &'a [Flow],
    reach: SetId,
    /// Whether any branch in a range is taken, for the ranges of a segment tree.
    any_of: FxHashMap<Range<usize>, SetId>,
}

impl Generator<'_> {
    /// Continues from all the flows at once, and gives the joined flow if there was any.
    pub(super) fn join(&mut self, flows: &[Flow]) -> Option<Flow> {
        let &first = flows.first()?;
        self.enter(first);
        if flows.len() == 1 {
            return Some(first);
        }
        let mut differing: IndexMap<Local, Runs, FxBuildHasher> = IndexMap::default();
        let mut touched: SmallVec<[usize; 8]> = SmallVec::new();
        for (branch, flow) in flows.iter().enumerate().skip(1) {
            self.cursor.move_to(flow.env, |local, old| {
                let entry = differing.entry(local);
                touched.push(entry.index());
                entry.or_insert_with(|| smallvec![Run { first_branch: 0, binding: old }]);
            });
            for position in touched.drain(..) {
                let (&local, runs) =
                    differing.get_index_mut(position).expect("it was just inserted");
                let binding = self.cursor.get(local);
                if runs[runs.len() - 1].binding != binding {
                    runs.push(Run { first_branch: branch, binding });
                }
            }
        }
        self.reach = self.any_taken(flows);
        let mut branches = Branches { flows, reach: self.reach, any_of: FxHashMap::default() };
        for (local, runs) in differing {
            if runs.len() == 1 {
                continue;
            }
            let role = Role::Joined(local, self.site);
            let value = self.merge(&mut branches, &runs, role, |binding| binding.value);
            let missing = self.merge(&mut branches, &runs, Role::Plain, |binding| binding.missing);
            self.cursor.set(local, Binding { value, missing });
        }
        Some(self.flow())
    }

    /// Reach ⊇ Reach_i, for each branch i.
    pub(super) fn any_taken(&mut self, flows: &[Flow]) -> SetId {
        if flows.iter().all(|flow| flow.reach == flows[0].reach) {
            return flows[0].reach;
        }
        let reach = self.variable(Role::Reach(self.site));
        for flow in flows {
            self.include(reach, flow.reach, None);
        }
        reach
    }

    /// X ⊇ X_i if Reach_i, for each branch i.
    fn merge(
        &mut self,
        branches: &mut Branches<'_>,
        runs: &Runs,
        role: Role,
        part: fn(&Binding) -> Option<SetId>,
    ) -> Option<SetId> {
        let first = part(&runs[0].binding);
        if runs.iter().all(|run| part(&run.binding) == first) {
            return first;
        }
        let sets = runs.iter().filter_map(|run| part(&run.binding));
        let mut bounds = sets.map(|set| self.bounds[set.index()]);
        let bound = match bounds.next() {
            Some(common) if bounds.all(|bound| bound == common) => common,
            _ => Store::ANY,
        };
        let merged = self.add(Expr::Variable, role, bound);
        let count = branches.flows.len();
        for (position, run) in runs.iter().enumerate() {
            let Some(set) = part(&run.binding) else { continue };
            let end = runs.get(position + 1).map_or(count, |next| next.first_branch);
            self.include_from(branches, 0..count, &(run.first_branch..end), merged, set);
        }
        Some(merged)
    }

    /// `merged ⊇ set` for the wanted branches that lie within one segment of the tree.
    fn include_from(
        &mut self,
        branches: &mut Branches<'_>,
        segment: Range<usize>,
        wanted: &Range<usize>,
        merged: SetId,
        set: SetId,
    ) {
        if wanted.start <= segment.start && segment.end <= wanted.end {
            let taken = &branches.flows[segment.clone()];
            let reach = match taken {
                [only] => only.reach,
                _ => *branches.any_of.entry(segment).or_insert_with(|| self.any_taken(taken)),
            };
            // A guard that holds whenever the join is reached would only hide a cycle of copies.
            let guard = (reach != branches.reach).then_some(reach);
            self.include(merged, set, guard);
        } else if wanted.start < segment.end && segment.start < wanted.end {
            let middle = segment.start.midpoint(segment.end);
            self.include_from(branches, segment.start..middle, wanted, merged, set);
            self.include_from(branches, middle..segment.end, wanted, merged, set);
        }
    }
}
