//! The naming lines that a scheme lacks, as a file to fill in.

use std::collections::BTreeSet;

use super::Grounding;
use super::suggest::occurrences;
use crate::ladder::Program;
use crate::report::printable;

/// So many objects are enough to find the patterns that most of them follow.
const SAMPLES: usize = 12;
const MOST_PATTERNS: usize = 12;

/// A state that some principle needs, and that no line names.
#[derive(Clone, Debug, Default)]
pub struct Wanted {
    /// Such as `detected(P, normal)`.
    pub head: String,
    /// The variables that stand for objects, each with its kind of object.
    pub subjects: Vec<(String, &'static str)>,
    /// The names of the objects that the first of them is needed for.
    pub objects: BTreeSet<String>,
    pub principles: BTreeSet<String>,
}

impl Wanted {
    /// The patterns that give a ladder variable for at least half of the objects, the best first.
    pub fn patterns(&self, ladder: &Program) -> Vec<String> {
        let [(variable, _)] = &self.subjects[..] else { return Vec::new() };
        let mut affixes = BTreeSet::new();
        for object in self.objects.iter().step_by(self.objects.len().div_ceil(SAMPLES).max(1)) {
            for name in ladder.names() {
                affixes.extend(occurrences(name, object).map(|at| (&name[..at], &name[at + object.len()..])));
            }
        }
        let misses = |(before, after): (&str, &str)| {
            self.objects.iter().filter(|object| ladder.find(&format!("{before}{object}{after}")).is_none()).count()
        };
        let mut patterns: Vec<_> = affixes.into_iter().map(|affixes| (misses(affixes), affixes)).collect();
        patterns.retain(|(misses, _)| 2 * misses <= self.objects.len());
        patterns.sort_unstable();
        let pattern = |(_, (before, after))| format!("{before}{{{variable}}}{after}");
        patterns.into_iter().take(MOST_PATTERNS).map(pattern).collect()
    }
}

impl Grounding {
    /// A rule file with each missing line as a comment, so that it is valid however little is filled in.
    pub fn skeleton(&self) -> String {
        if self.wanted.is_empty() {
            return "% No naming line is missing.\n".to_owned();
        }
        let mut text = "% A naming scheme says which ladder variable holds each state of the railway.\n\
                        % Fill in the lines that you can, and take away the `%` before each of them.\n\
                        % Write !\"NAME\" where the variable is false in that state.\n"
            .to_owned();
        for wanted in &self.wanted {
            let stands_alone =
                |id: &&String| self.wanted.iter().filter(|line| line.principles.contains(*id)).count() == 1;
            let (alone, together): (Vec<&String>, Vec<&String>) = wanted.principles.iter().partition(stands_alone);
            text += "\n";
            text += &comment("Unlocks", alone.into_iter().cloned());
            text += &comment("With other lines, unlocks", together.into_iter().cloned());
            text += &comment("The ladder has", wanted.patterns(self.ladder()).iter().map(|name| format!("\"{name}\"")));
            let mut name = String::new();
            for (place, (variable, kind)) in wanted.subjects.iter().enumerate() {
                let example = wanted.objects.first().filter(|_| place == 0);
                let example = example.map(|object| format!(", such as {}", printable(object))).unwrap_or_default();
                text += &format!("% {{{variable}}} is the name of the {kind}{example}\n");
                name += &format!("{{{variable}}}.");
            }
            text += &format!("% state {} = \"{name}NAME\".\n", wanted.head);
        }
        text
    }
}

/// A headed list as comment lines, or nothing if it is empty.
fn comment(heading: &str, items: impl Iterator<Item = String>) -> String {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        let item = printable(&item);
        match lines.last_mut() {
            None => lines.push(format!("% {heading}: {item}")),
            Some(line) if line.len() + item.len() < 100 => *line += &format!(", {item}"),
            Some(line) => {
                line.push(',');
                lines.push(format!("%   {item}"));
            }
        }
    }
    lines.into_iter().map(|line| line + "\n").collect()
}
