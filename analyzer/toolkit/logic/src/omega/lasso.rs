//! Ultimately periodic words.

use super::labels::Letter;

/// The prefix, and then the cycle for ever. The cycle is not empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lasso<L = Letter> {
    pub prefix: Vec<L>,
    pub cycle: Vec<L>,
}

impl<L> Lasso<L> {
    /// The word of the images, as its shortest lasso.
    pub(super) fn map<M: PartialEq>(&self, image: impl Fn(&L) -> M) -> Lasso<M> {
        let mut prefix = Vec::from_iter(self.prefix.iter().map(&image));
        let mut cycle = Vec::from_iter(self.cycle.iter().map(&image));
        let length = cycle.len();
        let is_period = |&it: &usize| length % it == 0 && cycle[it..] == cycle[..length - it];
        cycle.truncate((1..length).find(is_period).unwrap_or(length));
        let backwards = prefix.iter().rev().zip(cycle.iter().rev().cycle());
        let repeated = backwards.take_while(|(a, b)| a == b).count();
        prefix.truncate(prefix.len() - repeated);
        let turn = repeated % cycle.len();
        cycle.rotate_right(turn);
        Lasso { prefix, cycle }
    }

    /// The letter at a place in the lasso, and the place after it.
    pub fn step(&self, place: usize) -> (&L, usize) {
        let Some(within) = place.checked_sub(self.prefix.len()) else {
            return (&self.prefix[place], place + 1);
        };
        (&self.cycle[within], self.prefix.len() + (within + 1) % self.cycle.len())
    }
}
