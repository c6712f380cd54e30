//! Lengths of time as the formats write them: `120 s`, `2.0m`, `1h_30m`.

use std::time::Duration;

const UNITS: [(&str, u64); 8] = [
    ("d", 86_400_000_000_000),
    ("h", 3_600_000_000_000),
    ("min", 60_000_000_000),
    ("m", 60_000_000_000),
    ("s", 1_000_000_000),
    ("ms", 1_000_000),
    ("us", 1_000),
    ("ns", 1),
];

/// One or more numbers, each with a unit. The arithmetic is exact, since a rounding error could add a scan.
pub fn parse_duration(text: &str) -> Option<Duration> {
    let text: String = text.chars().filter(|&c| c != '_').collect();
    let mut rest = text.trim();
    let mut total = 0u128;
    loop {
        let (number, tail) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && c != '.')?);
        let tail = tail.trim_start();
        let (unit, tail) = tail.split_at(tail.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(tail.len()));
        let (_, nanoseconds) = UNITS.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit))?;
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let digits: u64 = format!("{whole}{fraction}").parse().ok()?;
        let scale = 10u128.checked_pow(fraction.len().try_into().ok()?)?;
        total = total.checked_add(u128::from(digits) * u128::from(*nanoseconds) / scale)?;
        rest = tail.trim_start();
        if rest.is_empty() {
            return Some(Duration::from_nanos(total.try_into().ok()?));
        }
    }
}

/// In the largest unit, up to seconds, that gives a whole number.
pub fn show_duration(duration: Duration) -> String {
    let total = duration.as_nanos();
    let (unit, size) = UNITS[4..].iter().find(|(_, size)| total.is_multiple_of((*size).into())).unwrap_or(&UNITS[7]);
    format!("{} {unit}", total / u128::from(*size))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_are_exact() {
        for (text, shown) in [("2.0m", "120 s"), ("0.3 s", "300 ms"), ("1H_30m5S", "5405 s"), ("1_000ms", "1 s")] {
            assert_eq!(show_duration(parse_duration(text).unwrap()), shown);
        }
    }

    #[test]
    fn what_is_no_duration_is_refused() {
        for text in ["", "5", "s", "-1s", "1,5 s", "1.2.3s", "5 parsecs", "1s 2", "99999999999d"] {
            assert_eq!(parse_duration(text), None, "{text}");
        }
    }
}
