//! Integers of any size. Nearly all are small, and those never allocate.

use std::{
    cmp::Ordering,
    fmt,
    ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign},
    str::FromStr,
};

use num_bigint::{BigInt, ParseBigIntError, Sign};
use num_integer::Integer as _;

/// An integer of any size.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Integer(Digits);

/// `Large` holds only what does not fit in `Small`, so equal numbers have equal digits.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Digits {
    Small(i64),
    Large(Box<BigInt>),
}

impl Integer {
    /// 0
    pub const ZERO: Self = Self(Digits::Small(0));
    /// 1
    pub const ONE: Self = Self(Digits::Small(1));

    /// The value, if it fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Digits::Small(value) => Some(value),
            Digits::Large(_) => None,
        }
    }

    /// Whether it is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        self.to_i64() == Some(0)
    }

    /// Whether it is 1.
    #[inline]
    pub fn is_one(&self) -> bool {
        self.to_i64() == Some(1)
    }

    /// Whether it is above 0.
    #[inline]
    pub fn is_positive(&self) -> bool {
        match &self.0 {
            Digits::Small(value) => *value > 0,
            Digits::Large(value) => value.sign() == Sign::Plus,
        }
    }

    /// Whether it is below 0.
    #[inline]
    pub fn is_negative(&self) -> bool {
        !self.is_zero() && !self.is_positive()
    }

    /// The absolute value.
    #[must_use]
    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The number of bits in the absolute value, which is a measure of what it costs to work with.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Digits::Small(value) => u64::from(u64::BITS - value.unsigned_abs().leading_zeros()),
            Digits::Large(value) => value.bits(),
        }
    }

    /// The quotient, rounded down. Panics if the divisor is 0.
    #[inline]
    #[must_use]
    pub fn div_floor(&self, divisor: &Self) -> Self {
        let small = |a: i64, b: i64| a.checked_div(b).map(|_| num_integer::div_floor(a, b));
        self.combine(divisor, small, |a, b| a.div_floor(&b))
    }

    /// The quotient, rounded up. Panics if the divisor is 0.
    #[must_use]
    pub fn div_ceil(&self, divisor: &Self) -> Self {
        -(-self).div_floor(divisor)
    }

    /// The remainder that has the divisor's sign. Panics if the divisor is 0.
    #[inline]
    #[must_use]
    pub fn mod_floor(&self, divisor: &Self) -> Self {
        let small = |a: i64, b: i64| a.checked_rem(b).map(|_| a.mod_floor(&b));
        self.combine(divisor, small, |a, b| a.mod_floor(&b))
    }

    /// The greatest common divisor, which is never negative.
    #[inline]
    #[must_use]
    pub fn gcd(&self, other: &Self) -> Self {
        let small = |a: i64, b: i64| a.unsigned_abs().gcd(&b.unsigned_abs()).try_into().ok();
        self.combine(other, small, |a, b| a.gcd(&b))
    }

    /// The least common multiple, which is never negative.
    #[must_use]
    pub fn lcm(&self, other: &Self) -> Self {
        if self.is_zero() {
            return Self::ZERO;
        }
        (&self.div_floor(&self.gcd(other)) * other).abs()
    }

    #[inline]
    fn combine(
        &self,
        other: &Self,
        small: impl FnOnce(i64, i64) -> Option<i64>,
        large: fn(BigInt, BigInt) -> BigInt,
    ) -> Self {
        if let (Digits::Small(a), Digits::Small(b)) = (&self.0, &other.0)
            && let Some(result) = small(*a, *b)
        {
            return Self(Digits::Small(result));
        }
        self.combine_large(other, large)
    }

    #[cold]
    fn combine_large(&self, other: &Self, large: fn(BigInt, BigInt) -> BigInt) -> Self {
        Self::from_large(large(self.to_large(), other.to_large()))
    }

    fn from_large(value: BigInt) -> Self {
        match i64::try_from(&value) {
            Ok(small) => Self(Digits::Small(small)),
            Err(_) => Self(Digits::Large(Box::new(value))),
        }
    }

    fn to_large(&self) -> BigInt {
        match &self.0 {
            Digits::Small(value) => BigInt::from(*value),
            Digits::Large(value) => BigInt::clone(value),
        }
    }
}

impl Default for Integer {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i64> for Integer {
    #[inline]
    fn from(value: i64) -> Self {
        Self(Digits::Small(value))
    }
}

impl FromStr for Integer {
    type Err = ParseBigIntError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().map(Self::from_large)
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Digits::Small(value) => value.fmt(formatter),
            Digits::Large(value) => value.fmt(formatter),
        }
    }
}

impl fmt::Debug for Integer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl Ord for Integer {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Digits::Small(a), Digits::Small(b)) => a.cmp(b),
            _ => self.to_large().cmp(&other.to_large()),
        }
    }
}

impl PartialOrd for Integer {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Add for &Integer {
    type Output = Integer;

    #[inline]
    fn add(self, other: Self) -> Integer {
        self.combine(other, i64::checked_add, |a, b| a + b)
    }
}

impl Sub for &Integer {
    type Output = Integer;

    #[inline]
    fn sub(self, other: Self) -> Integer {
        self.combine(other, i64::checked_sub, |a, b| a - b)
    }
}

impl Mul for &Integer {
    type Output = Integer;

    #[inline]
    fn mul(self, other: Self) -> Integer {
        self.combine(other, i64::checked_mul, |a, b| a * b)
    }
}

impl Neg for &Integer {
    type Output = Integer;

    #[inline]
    fn neg(self) -> Integer {
        &Integer::ZERO - self
    }
}

impl Neg for Integer {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        -&self
    }
}

impl AddAssign<&Self> for Integer {
    #[inline]
    fn add_assign(&mut self, other: &Self) {
        *self = &*self + other;
    }
}

impl SubAssign<&Self> for Integer {
    #[inline]
    fn sub_assign(&mut self, other: &Self) {
        *self = &*self - other;
    }
}
