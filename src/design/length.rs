//! Lengths along the track.

use std::fmt;
use std::ops::{Add, Sub};

/// Whole millimetres, so that a distance exactly at a threshold compares as equal. An unknown length is `None`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Length(pub i64);

impl Length {
    pub const ZERO: Self = Self(0);
    pub const METRE: Self = Self(1000);

    pub fn from_metres(metres: f64) -> Self {
        Self((metres * 1000.0).round() as i64)
    }

    pub fn metres(self) -> f64 {
        self.0 as f64 / 1000.0
    }

    /// Whether rounding could explain the difference.
    pub fn is_near(self, other: Self) -> bool {
        self.0.abs_diff(other.0) <= Self::METRE.0.unsigned_abs()
    }

    /// The sum, known only if both parts are.
    pub fn sum(first: Option<Self>, second: Option<Self>) -> Option<Self> {
        Some(first? + second?)
    }
}

impl Add for Length {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Length {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} m", self.metres())
    }
}
