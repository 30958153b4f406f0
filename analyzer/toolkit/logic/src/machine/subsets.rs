//! Numbered sets of numbers. Each remembers two smaller ones that it is the union of, so whatever
//! distributes over unions takes one step for a set, not one for each member.

use std::{hash::BuildHasher, ops::Range};

use hashbrown::HashTable;
use pleach_automata::id;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::inclusion::Inclusions;
use crate::limits::{Bounded, Limits};

pub(super) struct Subsets {
    /// Of one set after another, each in order.
    members: Vec<u32>,
    sets: Vec<Subset>,
    index: HashTable<u32>,
    /// Once this is known, a union keeps only its maximal members.
    pub(super) order: Option<Inclusions>,
}

struct Subset {
    members: Range<usize>,
    parts: Option<[u32; 2]>,
    hash: u64,
}

impl Subsets {
    /// A set with one member has that member's number.
    pub(super) fn singletons(count: usize) -> Self {
        let singleton = |member| Subset { members: member..member + 1, parts: None, hash: 0 };
        Self {
            members: (0..id(count)).collect(),
            sets: (0..count).map(singleton).collect(),
            index: HashTable::new(),
            order: None,
        }
    }

    pub(super) fn count(&self) -> usize {
        self.sets.len()
    }

    pub(super) fn members(&self, set: u32) -> &[u32] {
        &self.members[self.sets[set as usize].members.clone()]
    }

    /// `None` while there is no order.
    pub(super) fn maximal_members(&mut self, set: u32) -> Option<SmallVec<[u32; 4]>> {
        let order = self.order.as_mut()?;
        let members = self.sets[set as usize].members.clone();
        let mut members = SmallVec::from_slice(&self.members[members]);
        let kept = order.keep_maximal(&mut members);
        members.truncate(kept);
        Some(members)
    }

    pub(super) fn parts(&self, set: u32) -> Option<[u32; 2]> {
        self.sets[set as usize].parts
    }

    pub(super) fn union(&mut self, a: u32, b: u32, limits: &mut Limits) -> Bounded<u32> {
        if a == b {
            return Ok(a);
        }
        let start = self.members.len();
        self.append_union(a, b);
        limits.spend(self.members.len() - start)?;
        if let Some(order) = &mut self.order {
            let kept = order.keep_maximal(&mut self.members[start..]);
            self.members.truncate(start + kept);
        }
        let union = &self.members[start..];
        let hash = FxBuildHasher.hash_one(union);
        let known = [a, b, union[0]].into_iter().find(|&set| self.members(set) == union);
        let known =
            known.or_else(|| self.index.find(hash, |&it| self.members(it) == union).copied());
        if let Some(set) = known {
            self.members.truncate(start);
            return Ok(set);
        }
        limits.allocate(3 * (size_of_val(union) + size_of::<Subset>()))?;
        let set = id(self.sets.len());
        self.sets.push(Subset { members: start..self.members.len(), parts: Some([a, b]), hash });
        self.index.insert_unique(hash, set, |&it| self.sets[it as usize].hash);
        Ok(set)
    }

    fn append_union(&mut self, a: u32, b: u32) {
        let [mut a, mut b] = [a, b].map(|set| self.sets[set as usize].members.clone());
        while !a.is_empty() && !b.is_empty() {
            let from_a = self.members[a.start];
            let from_b = self.members[b.start];
            self.members.push(from_a.min(from_b));
            a.start += usize::from(from_a <= from_b);
            b.start += usize::from(from_b <= from_a);
        }
        self.members.extend_from_within(a);
        self.members.extend_from_within(b);
    }
}
