//! Sets of mathematical integers, exact over the 64-bit range.

use smallvec::{SmallVec, smallvec};

/// The integers from `low` to `high`, both included.
///
/// All integers past one end of the 64-bit range count as the single point [`Interval::BELOW`] or
/// [`Interval::ABOVE`]. That keeps complement exact, and makes those points the open ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Interval {
    /// The least member.
    pub low: i128,
    /// The greatest member.
    pub high: i128,
}

impl Interval {
    /// Stands for every integer less than `i64::MIN`.
    pub const BELOW: i128 = i64::MIN as i128 - 1;
    /// Stands for every integer greater than `i64::MAX`.
    pub const ABOVE: i128 = i64::MAX as i128 + 1;

    /// The interval between two bounds, which may lie outside the 64-bit range.
    pub fn new(low: i128, high: i128) -> Self {
        Self {
            low: low.clamp(Self::BELOW, Self::ABOVE),
            high: high.clamp(Self::BELOW, Self::ABOVE),
        }
    }

    pub(crate) fn nearest_zero(self) -> i128 {
        0.clamp(self.low, self.high)
    }
}

/// All integers in rising ranges, as few as keep each one inside or outside each of the sets.
pub(crate) fn partition<'a>(sets: impl IntoIterator<Item = &'a IntSet>) -> Vec<Interval> {
    let mut cuts = vec![Interval::BELOW, Interval::ABOVE + 1];
    for set in sets {
        for interval in set.intervals() {
            cuts.push(interval.low);
            cuts.push(interval.high + 1);
        }
    }
    cuts.sort_unstable();
    cuts.dedup();
    cuts.windows(2).map(|pair| Interval { low: pair[0], high: pair[1] - 1 }).collect()
}

/// A union of intervals, kept sorted and with a gap between each two.
///
/// ```
/// # use pleach_automata::*;
/// let touching = IntSet::from_iter([Interval::new(3, 5), Interval::new(1, 2)]);
/// assert_eq!(touching.intervals(), [Interval::new(1, 5)]);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct IntSet(SmallVec<[Interval; 1]>);

impl IntSet {
    /// All integers.
    pub fn all() -> Self {
        Self::range(None, None)
    }

    /// One integer.
    pub fn single(value: i64) -> Self {
        Self::range(Some(value), Some(value))
    }

    /// The integers between two included bounds; `None` is an open end.
    pub fn range(low: Option<i64>, high: Option<i64>) -> Self {
        let low = low.map_or(Interval::BELOW, i128::from);
        let high = high.map_or(Interval::ABOVE, i128::from);
        if low <= high { Self(smallvec![Interval { low, high }]) } else { Self::default() }
    }

    /// The intervals, in rising order.
    pub fn intervals(&self) -> &[Interval] {
        &self.0
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether every integer is a member.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// assert!(IntSet::all().is_all());
    /// assert!(!IntSet::range(Some(i64::MIN), Some(i64::MAX)).is_all());
    /// ```
    pub fn is_all(&self) -> bool {
        self.0[..] == [Interval { low: Interval::BELOW, high: Interval::ABOVE }]
    }

    /// The member, if there is exactly one.
    pub fn as_single(&self) -> Option<i64> {
        match self.0[..] {
            [Interval { low, high }] if low == high => low.try_into().ok(),
            _ => None,
        }
    }

    /// The least interval that holds all members.
    pub fn hull(&self) -> Option<Interval> {
        Some(Interval { low: self.0.first()?.low, high: self.0.last()?.high })
    }

    /// The member nearest to zero, the positive one if two are.
    pub fn nearest_zero(&self) -> Option<i128> {
        let nearest = self.0.iter().map(|interval| interval.nearest_zero());
        nearest.min_by_key(|value| (value.abs(), *value < 0))
    }

    /// Whether an integer is a member.
    pub fn contains(&self, value: i128) -> bool {
        self.covers(Interval::new(value, value))
    }

    /// Whether every member is also in `other`.
    pub fn is_subset(&self, other: &Self) -> bool {
        self.0.iter().all(|&interval| other.covers(interval))
    }

    /// The integers in either set.
    pub fn union(&self, other: &Self) -> Self {
        self.0.iter().chain(&other.0).copied().collect()
    }

    /// The integers in both sets.
    pub fn intersection(&self, other: &Self) -> Self {
        let (few, many) = if self.0.len() <= other.0.len() { (self, other) } else { (other, self) };
        let mut common = SmallVec::new();
        for a in &few.0 {
            for b in many.reaching(a.low).iter().take_while(|b| b.low <= a.high) {
                common.push(Interval { low: a.low.max(b.low), high: a.high.min(b.high) });
            }
        }
        Self(common)
    }

    /// The members that are not in `other`.
    pub fn difference(&self, other: &Self) -> Self {
        let mut rest = SmallVec::new();
        for a in &self.0 {
            let mut low = a.low;
            for b in other.reaching(a.low).iter().take_while(|b| b.low <= a.high) {
                if low < b.low {
                    rest.push(Interval { low, high: b.low - 1 });
                }
                low = b.high + 1;
            }
            if low <= a.high {
                rest.push(Interval { low, high: a.high });
            }
        }
        Self(rest)
    }

    fn covers(&self, interval: Interval) -> bool {
        self.reaching(interval.high).first().is_some_and(|cover| cover.low <= interval.low)
    }

    /// The intervals that end at or after `value`.
    fn reaching(&self, value: i128) -> &[Interval] {
        &self.0[self.0.partition_point(|interval| interval.high < value)..]
    }
}

impl FromIterator<Interval> for IntSet {
    fn from_iter<I: IntoIterator<Item = Interval>>(intervals: I) -> Self {
        let mut sorted: SmallVec<[Interval; 1]> =
            intervals.into_iter().filter(|interval| interval.low <= interval.high).collect();
        if sorted.len() > 1 {
            sorted.sort();
            sorted.dedup_by(|next, kept| {
                let touches = next.low <= kept.high + 1;
                if touches {
                    kept.high = kept.high.max(next.high);
                }
                touches
            });
            sorted.shrink_to_fit();
        }
        Self(sorted)
    }
}
