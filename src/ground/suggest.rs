//! The real names nearest to a wrong one, quickly enough for thousands of wrong ones.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

/// How many entries of the index one search may read, and how many names it then compares in full.
const MOST_READ: usize = 600;
const MOST_COMPARED: usize = 40;

/// Names, by each run of three bytes in them.
pub struct Names<'a> {
    names: Vec<&'a str>,
    containing: FxHashMap<[u8; 3], Vec<usize>>,
}

fn runs(name: &str) -> Vec<[u8; 3]> {
    let padded = format!("  {} ", name.to_lowercase());
    let mut runs: Vec<[u8; 3]> = padded.as_bytes().windows(3).map(|run| [run[0], run[1], run[2]]).collect();
    runs.sort_unstable();
    runs.dedup();
    runs
}

/// The places where `word` stands in `name` without being part of a longer number or word.
pub fn occurrences(name: &str, word: &str) -> impl Iterator<Item = usize> {
    let joined = |a: Option<char>, b: Option<char>| {
        a.zip(b).is_some_and(|(a, b)| a.is_numeric() && b.is_numeric() || a.is_alphabetic() && b.is_alphabetic())
    };
    name.match_indices(word).map(|(start, _)| start).filter(move |&start| {
        !joined(name[..start].chars().next_back(), word.chars().next())
            && !joined(word.chars().next_back(), name[start + word.len()..].chars().next())
    })
}

impl<'a> Names<'a> {
    pub fn new(names: impl Iterator<Item = &'a str>) -> Self {
        let mut names: Vec<&str> = names.collect();
        names.sort_unstable();
        let mut containing: FxHashMap<[u8; 3], Vec<usize>> = FxHashMap::default();
        for (number, name) in names.iter().enumerate() {
            runs(name).into_iter().for_each(|run| containing.entry(run).or_default().push(number));
        }
        Self { names, containing }
    }

    /// Up to three names. Those that hold the name of the object come first: another object's variable is no help.
    pub fn nearest(&self, wrong: &str, object: Option<&str>) -> Vec<&'a str> {
        let mut lists: Vec<&Vec<usize>> = runs(wrong).iter().filter_map(|run| self.containing.get(run)).collect();
        lists.sort_by_key(|list| list.len());
        let mut shared: FxHashMap<usize, usize> = FxHashMap::default();
        lists.into_iter().flatten().take(MOST_READ).for_each(|&name| *shared.entry(name).or_default() += 1);

        let is_foreign = |name: &str| {
            object.is_none_or(|object| !name.contains(object) || occurrences(name, object).next().is_none())
        };
        let candidates = shared.into_iter().map(|(name, runs)| (is_foreign(self.names[name]), Reverse(runs), name));
        let mut candidates: Vec<_> = candidates.collect();
        candidates.sort_unstable();

        let wrong = wrong.to_lowercase();
        let mut close: Vec<(bool, usize, &str)> = (candidates.into_iter().take(MOST_COMPARED))
            .map(|(foreign, _, name)| (foreign, self.names[name]))
            .map(|(foreign, name)| (foreign, strsim::osa_distance(&wrong, &name.to_lowercase()), name))
            .filter(|&(foreign, distance, _)| !foreign || distance <= wrong.len().div_ceil(2))
            .collect();
        close.sort_unstable();
        let about_as_close = |other: &&(bool, usize, &str)| other.0 == close[0].0 && other.1 <= close[0].1 + 1;
        close.iter().take_while(about_as_close).take(3).map(|close| close.2).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_objects_own_variables_are_nearest() {
        let names: Vec<String> = (0..5000).map(|n| format!("T{n}.CLR")).chain(["T12_TRPR_DI".to_owned()]).collect();
        let names = Names::new(names.iter().map(String::as_str).filter(|name| *name != "T12.CLR"));
        assert_eq!(names.nearest("T4711.CLEAR", Some("T4711")), ["T4711.CLR"]);
        assert_eq!(names.nearest("T12.CLR", Some("T12")), ["T12_TRPR_DI"]);
        assert_eq!(names.nearest("t77.clr", None)[0], "T77.CLR");
        assert!(names.nearest("barrier", None).is_empty());
    }
}
