//! Where control meets: one new set for each variable that the branches disagree on.

use indexmap::IndexMap;
use pleach_automata::Store;
use pleach_lang::ir::Local;
use pleach_solver::{Expr, SetId};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use super::{Flow, Generator, Role, bindings::Binding};

/// A variable's binding in each branch, as runs of equal ones, each with its first branch. With
/// many branches that each assign a variable of their own, this is what keeps a join linear.
type Runs = SmallVec<[(usize, Binding); 2]>;

struct Branches<'a> {
    flows: &'a [Flow],
    reach: SetId,
    /// Whether any branch in a range is taken, for the ranges of a segment tree.
    any_of: FxHashMap<(usize, usize), SetId>,
}

impl Generator<'_> {
    /// Continues from all the flows at once. Says whether there was any.
    pub(super) fn join(&mut self, flows: &[Flow]) -> bool {
        let Some(&first) = flows.first() else { return false };
        self.enter(first);
        if flows.len() == 1 {
            return true;
        }
        let mut differing: IndexMap<Local, Runs, FxBuildHasher> = IndexMap::default();
        let mut touched: SmallVec<[usize; 8]> = SmallVec::new();
        for (branch, flow) in flows.iter().enumerate().skip(1) {
            self.cursor.move_to(flow.env, |local, old| {
                let entry = differing.entry(local);
                touched.push(entry.index());
                entry.or_insert_with(|| smallvec![(0, old)]);
            });
            for position in touched.drain(..) {
                let (&local, runs) =
                    differing.get_index_mut(position).expect("it was just inserted");
                let binding = self.cursor.get(local);
                if runs[runs.len() - 1].1 != binding {
                    runs.push((branch, binding));
                }
            }
        }
        self.reach = self.any_taken(flows);
        let mut branches = Branches { flows, reach: self.reach, any_of: FxHashMap::default() };
        for (local, runs) in differing.into_iter().filter(|(_, runs)| runs.len() > 1) {
            let value =
                self.merge(&mut branches, &runs, Role::Joined(local, self.site), |binding| {
                    binding.value
                });
            let missing = self.merge(&mut branches, &runs, Role::Plain, |binding| binding.missing);
            self.cursor.set(local, Binding { value, missing });
        }
        true
    }

    /// Reach ⊇ Reach_i, for each branch i.
    pub(super) fn any_taken(&mut self, flows: &[Flow]) -> SetId {
        if flows.iter().all(|flow| flow.reach == flows[0].reach) {
            return flows[0].reach;
        }
        let reach = self.variable(Role::Reach(self.site));
        flows.iter().for_each(|flow| self.include(reach, flow.reach, None));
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
        let first = part(&runs[0].1);
        if runs.iter().all(|run| part(&run.1) == first) {
            return first;
        }
        let mut bounds =
            runs.iter().filter_map(|run| part(&run.1)).map(|set| self.bounds[set.index()]);
        let bound = bounds.next().filter(|&first| bounds.all(|bound| bound == first));
        let merged = self.add(Expr::Variable, role, bound.unwrap_or(Store::ANY));
        for (position, (start, binding)) in runs.iter().enumerate() {
            let Some(set) = part(binding) else { continue };
            let end = runs.get(position + 1).map_or(branches.flows.len(), |next| next.0);
            self.include_from(branches, (0, branches.flows.len()), (*start, end), merged, set);
        }
        Some(merged)
    }

    /// `merged ⊇ set` for the branches that are in both ranges.
    fn include_from(
        &mut self,
        branches: &mut Branches<'_>,
        (low, high): (usize, usize),
        (start, end): (usize, usize),
        merged: SetId,
        set: SetId,
    ) {
        if start <= low && high <= end {
            let taken = &branches.flows[low..high];
            let reach = match taken {
                [only] => only.reach,
                _ => *branches.any_of.entry((low, high)).or_insert_with(|| self.any_taken(taken)),
            };
            // A guard that holds whenever the join is reached would only hide a cycle of copies.
            self.include(merged, set, Some(reach).filter(|&reach| reach != branches.reach));
        } else if start < high && low < end {
            let middle = low.midpoint(high);
            self.include_from(branches, (low, middle), (start, end), merged, set);
            self.include_from(branches, (middle, high), (start, end), merged, set);
        }
    }
}
