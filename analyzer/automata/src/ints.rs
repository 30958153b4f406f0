//! Sets of mathematical integers, exact over the 64-bit range.

use smallvec::{SmallVec, smallvec};

/// The integers from `low` to `high`, both included.
///
/// All integers past one end of the 64-bit range count as the single point [`Interval::BELOW`] or
/// [`Interval::ABOVE`]. That keeps complement exact, and makes those points the open ends.
///
/// ```
/// # use pleach_automata::*;
/// assert_eq!(IntSet::single(3).intervals(), [Interval { low: 3, high: 3 }]);
/// ```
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
    ///
    /// ```
    /// # use pleach_automata::*;
    /// assert_eq!(Interval::new(0, i128::MAX), Interval { low: 0, high: Interval::ABOVE });
    /// ```
    pub fn new(low: i128, high: i128) -> Self {
        Self {
            low: low.clamp(Self::BELOW, Self::ABOVE),
            high: high.clamp(Self::BELOW, Self::ABOVE),
        }
    }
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
    ///
    /// ```
    /// # use pleach_automata::*;
    /// assert!(IntSet::all().contains(i128::MIN));
    /// ```
    pub fn all() -> Self {
        Self::range(None, None)
    }

    /// One integer.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// assert!(IntSet::single(3).contains(3) && !IntSet::single(3).contains(4));
    /// ```
    pub fn single(value: i64) -> Self {
        Self::range(Some(value), Some(value))
    }

    /// The integers between two included bounds; `None` is an open end.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let naturals = IntSet::range(Some(0), None);
    /// assert!(naturals.contains(i128::MAX) && !naturals.contains(-1));
    /// ```
    pub fn range(low: Option<i64>, high: Option<i64>) -> Self {
        let low = low.map_or(Interval::BELOW, i128::from);
        let high = high.map_or(Interval::ABOVE, i128::from);
        if low <= high { Self(smallvec![Interval { low, high }]) } else { Self::default() }
    }

    /// The intervals, in rising order.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let set = IntSet::single(5).union(&IntSet::single(1));
    /// assert_eq!(set.intervals(), [Interval::new(1, 1), Interval::new(5, 5)]);
    /// ```
    pub fn intervals(&self) -> &[Interval] {
        &self.0
    }

    /// Whether there is no member.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// assert!(IntSet::range(Some(1), Some(0)).is_empty());
    /// ```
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
    ///
    /// ```
    /// # use pleach_automata::*;
    /// assert_eq!(IntSet::single(3).as_single(), Some(3));
    /// assert_eq!(IntSet::all().as_single(), None);
    /// ```
    pub fn as_single(&self) -> Option<i64> {
        match self.0[..] {
            [Interval { low, high }] if low == high => low.try_into().ok(),
            _ => None,
        }
    }

    /// The least interval that holds all members.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// assert_eq!(IntSet::single(1).union(&IntSet::single(5)).hull(), Some(Interval::new(1, 5)));
    /// ```
    pub fn hull(&self) -> Option<Interval> {
        Some(Interval { low: self.0.first()?.low, high: self.0.last()?.high })
    }

    /// The member nearest to zero, the positive one if two are.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// assert_eq!(IntSet::all().difference(&IntSet::single(0)).nearest_zero(), Some(1));
    /// ```
    pub fn nearest_zero(&self) -> Option<i128> {
        let nearest = self.0.iter().map(|interval| 0.clamp(interval.low, interval.high));
        nearest.min_by_key(|value| (value.abs(), *value < 0))
    }

    /// Whether an integer is a member.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let digits = IntSet::range(Some(0), Some(9));
    /// assert!(digits.contains(9) && !digits.contains(10));
    /// ```
    pub fn contains(&self, value: i128) -> bool {
        self.covers(Interval::new(value, value))
    }

    /// Whether every member is also in `other`.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// assert!(IntSet::single(3).is_subset(&IntSet::all()));
    /// assert!(!IntSet::all().is_subset(&IntSet::single(3)));
    /// ```
    pub fn is_subset(&self, other: &Self) -> bool {
        self.0.iter().all(|&interval| other.covers(interval))
    }

    /// The integers in either set.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// assert_eq!(IntSet::single(1).union(&IntSet::single(2)), IntSet::range(Some(1), Some(2)));
    /// ```
    pub fn union(&self, other: &Self) -> Self {
        self.0.iter().chain(&other.0).copied().collect()
    }

    /// The integers in both sets.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let (below, above) = (IntSet::range(None, Some(3)), IntSet::range(Some(3), None));
    /// assert_eq!(below.intersection(&above), IntSet::single(3));
    /// ```
    pub fn intersection(&self, other: &Self) -> Self {
        let (few, many) = if self.0.len() <= other.0.len() { (self, other) } else { (other, self) };
        let mut common = SmallVec::new();
        for a in &few.0 {
            let overlapping = many.reaching(a.low).iter().take_while(|b| b.low <= a.high);
            common.extend(
                overlapping.map(|b| Interval { low: a.low.max(b.low), high: a.high.min(b.high) }),
            );
        }
        Self(common)
    }

    /// The members that are not in `other`.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let bits = IntSet::range(Some(0), Some(1));
    /// assert_eq!(bits.difference(&IntSet::single(0)), IntSet::single(1));
    /// ```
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
