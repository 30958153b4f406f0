//! One spelling for each number, so that equal numbers are one symbol.
//!
//! Integers, rationals and reals are disjoint sorts in TPTP: `1`, `1/1` and `1.0` all differ.

use std::ops::Range;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use pleach_notation::{Read, ReadError};

/// Reducing a fraction, like reading an exponent, takes time quadratic in its digits.
const MOST_DIGITS: usize = 100_000;
/// A real that would need more zeros than this is written with an exponent.
const MOST_ZEROS: isize = 20;

/// The sort and the canonical spelling of a number token.
pub(super) fn canonical(token: &str, span: Range<usize>) -> Read<(&'static str, String)> {
    let magnitude = token.trim_start_matches(['+', '-']);
    let (sort, text) = if let Some((numerator, denominator)) = magnitude.split_once('/') {
        ("$rat", rational(numerator, denominator, &span)?)
    } else if magnitude.contains(['.', 'e', 'E']) {
        ("$real", real(magnitude, &span)?)
    } else {
        let digits = magnitude.trim_start_matches('0');
        ("$int", if digits.is_empty() { "0" } else { digits }.into())
    };
    let is_zero = ["0", "0/1", "0.0"].contains(&&*text);
    let sign = if token.starts_with('-') && !is_zero { "-" } else { "" };
    Ok((sort, format!("{sign}{text}")))
}

fn parse<T: std::str::FromStr>(digits: &str, span: &Range<usize>) -> Read<T> {
    if digits.len() > MOST_DIGITS {
        let message = format!("a fraction or an exponent has at most {MOST_DIGITS} digits");
        return Err(ReadError::limit(span.clone(), message));
    }
    digits.parse().map_err(|_| ReadError::malformed(span.clone(), "this is not a number"))
}

fn rational(numerator: &str, denominator: &str, span: &Range<usize>) -> Read<String> {
    let numerator: BigUint = parse(numerator, span)?;
    let denominator: BigUint = parse(denominator, span)?;
    if denominator == BigUint::ZERO {
        return Err(ReadError::malformed(span.clone(), "a denominator cannot be zero"));
    }
    let divisor = numerator.gcd(&denominator);
    Ok(format!("{}/{}", numerator / &divisor, denominator / &divisor))
}

fn real(magnitude: &str, span: &Range<usize>) -> Read<String> {
    let (mantissa, exponent) = magnitude.split_once(['e', 'E']).unwrap_or((magnitude, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let padded = format!("{whole}{fraction}");
    let significant = padded.trim_start_matches('0');
    let digits = significant.trim_end_matches('0');
    if digits.is_empty() {
        return Ok("0.0".into());
    }
    // The value is 0.DIGITS times ten to this power.
    let point = parse::<BigInt>(exponent, span)? + significant.len() - fraction.len();
    let length = digits.len() as isize;
    Ok(match isize::try_from(&point) {
        Ok(point) if (-MOST_ZEROS..=0).contains(&point) => {
            format!("0.{}{digits}", "0".repeat(point.unsigned_abs()))
        }
        Ok(point) if (1..length).contains(&point) => {
            let (whole, fraction) = digits.split_at(point.unsigned_abs());
            format!("{whole}.{fraction}")
        }
        Ok(point) if (length..=length + MOST_ZEROS).contains(&point) => {
            format!("{digits}{}.0", "0".repeat(point.abs_diff(length)))
        }
        _ => {
            let (first, rest) = digits.split_at(1);
            let rest = if rest.is_empty() { "0" } else { rest };
            format!("{first}.{rest}E{}", point - 1)
        }
    })
}
