//! Equivalence classes of numbers, with ena's union-find.

use ena::unify::{InPlaceUnificationTable, UnifyKey};

/// For each number below `count`, one that stands for all that the links join it with.
pub(crate) fn representatives(
    count: usize,
    links: impl IntoIterator<Item = (usize, usize)>,
) -> Vec<usize> {
    let mut table = InPlaceUnificationTable::<Member>::new();
    let members: Vec<Member> = (0..count).map(|_| table.new_key(())).collect();
    for (a, b) in links {
        table.union(members[a], members[b]);
    }
    members.into_iter().map(|member| table.find(member).index() as usize).collect()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Member(u32);

impl UnifyKey for Member {
    type Value = ();

    fn index(&self) -> u32 {
        self.0
    }

    fn from_index(index: u32) -> Self {
        Self(index)
    }

    fn tag() -> &'static str {
        "Member"
    }
}
