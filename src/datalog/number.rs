//! Exact decimal numbers, so that a distance of exactly the threshold compares as equal to it.

use std::fmt;

const PLACES: u32 = 6;
const ONE: i64 = 10_i64.pow(PLACES);
/// Leaves two bits of a machine word free to tell numbers from other values.
const LARGEST: i128 = 10_i128.pow(18) - 1;

/// A decimal with six places and up to twelve digits before the point. Arithmetic gives `None` on overflow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Number(pub(super) i64);

impl Number {
    pub const ZERO: Self = Self(0);

    fn from_millionths(millionths: i128) -> Option<Self> {
        (millionths.abs() <= LARGEST).then_some(Self(millionths as i64))
    }

    pub fn from_integer(integer: i64) -> Option<Self> {
        Self::from_millionths(i128::from(integer) * i128::from(ONE))
    }

    /// Metres from millimetres, for example.
    pub fn from_thousandths(thousandths: i64) -> Option<Self> {
        Self::from_millionths(i128::from(thousandths) * 1000)
    }

    /// Reads `12`, `-0.5` or `1.2E3`, rounding to six places.
    pub fn parse(text: &str) -> Option<Self> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = || whole.bytes().chain(fraction.bytes());
        if digits().next().is_none() || !digits().all(|digit| digit.is_ascii_digit()) {
            return None;
        }
        // One digit more than is kept, to round by.
        let wanted = whole.len() as i64 + i64::from(exponent.parse::<i8>().ok()?) + i64::from(PLACES) + 1;
        let mut kept = digits().chain(std::iter::repeat(b'0')).take(wanted.max(0) as usize);
        let size = kept.try_fold(0_u64, |n, digit| n.checked_mul(10)?.checked_add(u64::from(digit - b'0')))?;
        let size = i128::from(size);
        Self::from_millionths(rounded(if mantissa.starts_with('-') { -size } else { size }, 10))
    }

    /// The nearest floating-point number, for JSON.
    pub fn to_f64(self) -> f64 {
        self.0 as f64 / ONE as f64
    }

    pub(super) fn plus(self, other: Self) -> Option<Self> {
        Self::from_millionths(i128::from(self.0) + i128::from(other.0))
    }

    pub(super) fn negated(self) -> Self {
        Self(-self.0)
    }

    pub(super) fn times(self, other: Self) -> Option<Self> {
        Self::from_millionths(rounded(i128::from(self.0) * i128::from(other.0), ONE.into()))
    }

    /// The divisor must not be zero.
    pub(super) fn divided_by(self, divisor: Self) -> Option<Self> {
        Self::from_millionths(rounded(i128::from(self.0) * i128::from(ONE), divisor.0.into()))
    }

    pub(super) fn floor(self) -> Option<Self> {
        Self::from_integer(self.0.div_euclid(ONE))
    }

    pub(super) fn round(self) -> Option<Self> {
        Self::from_integer(rounded(self.0.into(), ONE.into()) as i64)
    }
}

/// The quotient, with halves rounded away from zero.
fn rounded(dividend: i128, divisor: i128) -> i128 {
    (dividend.abs() + divisor.abs() / 2) / divisor.abs() * dividend.signum() * divisor.signum()
}

impl From<i32> for Number {
    fn from(integer: i32) -> Self {
        Self(i64::from(integer) * ONE)
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.0 < 0 { "-" } else { "" };
        let digits = format!("{sign}{}.{:06}", self.0.abs() / ONE, self.0.abs() % ONE);
        f.pad(digits.trim_end_matches('0').trim_end_matches('.'))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_and_written_exactly() {
        let tidy = |text| Number::parse(text).map(|number| number.to_string());
        for (text, expected) in [("100", "100"), ("-0.50", "-0.5"), ("1.2E3", "1200"), ("0.0000005", "0.000001")] {
            assert_eq!(tidy(text).as_deref(), Some(expected));
        }
        for text in ["", "-", ".", "1,5", "1e", "NaN", "1e100", "1234567890123", "1.2.3"] {
            assert_eq!(tidy(text), None, "{text}");
        }
    }
}
