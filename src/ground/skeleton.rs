//! The naming lines that a scheme lacks, as a file to fill in.

use std::collections::BTreeSet;

use super::Grounding;
use super::suggest::occurrences;
use crate::ladder::Program;

/// So many objects are enough to find the patterns that most of them follow.
const SAMPLES: usize = 12;
const MOST_PATTERNS: usize = 12;

/// A state that some principle needs, and that no line names.
#[derive(Clone, Debug, Default)]
pub struct Wanted {
    /// Such as `detected(P, normal)`.
    pub head: String,
    /// The variable that stands for its first object, and the kind of that object.
    pub subject: Option<(String, &'static str)>,
    /// The names of the objects that it is needed for.
    pub objects: BTreeSet<String>,
    pub principles: BTreeSet<String>,
}

impl Wanted {
    /// The patterns that give a ladder variable for at least half of the objects, the best first.
    pub fn patterns(&self, ladder: &Program) -> Vec<String> {
        let Some((variable, _)) = &self.subject else { return Vec::new() };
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
            text += "\n";
            text += &comment(
                "Unlocks",
                wanted.principles.iter().map(|id| {
                    let others = self.wanted.iter().filter(|other| other.principles.contains(id)).count() - 1;
                    if others == 0 { id.clone() } else { format!("{id} (with {others} more)") }
                }),
            );
            text += &comment("The ladder has", wanted.patterns(self.ladder()).iter().map(|name| format!("\"{name}\"")));
            let mut name = "NAME".to_owned();
            if let Some((variable, kind)) = &wanted.subject {
                let more = (wanted.objects.len() > 3).then(|| format!("and {} more", wanted.objects.len() - 3));
                let objects = wanted.objects.iter().take(3).cloned().chain(more);
                text += &comment(&format!("{{{variable}}} is the name of the {kind}"), objects);
                name = format!("{{{variable}}}.NAME");
            }
            text += &format!("% state {} = \"{name}\".\n", wanted.head);
        }
        text
    }
}

/// A headed list as comment lines, or nothing if it is empty.
fn comment(heading: &str, items: impl Iterator<Item = String>) -> String {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        let item = crate::report::printable(&item);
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
