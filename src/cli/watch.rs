//! `check --watch`: checks again whenever an input is saved.
//!
//! It asks for each file's size and time, as file system events do not cross the network drives that
//! projects are kept on, and lose track of a file that is saved by renaming another over it.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::Status;
use super::shared::{Reporting, complain, print_if_read, say};
use crate::project::{Baseline, Files};
use crate::report::{Bound, Condition, FixedFinding, Format, Report, Style, Verdict};
use crate::source::Problems;

const POLL: Duration = Duration::from_millis(20);
/// How long the files must stay as they are before a save counts as finished.
const DEBOUNCE: Duration = Duration::from_millis(100);

/// Returns only when nobody reads the results any more, or they cannot be written.
pub fn forever(
    reporting: &Reporting,
    mut check: impl FnMut(&mut Files) -> Result<Report, Problems>,
) -> Result<Status, Problems> {
    let mut previous: Option<Report> = None;
    loop {
        let mut files = reporting.shared.files()?;
        match check(&mut files) {
            Ok(report) => {
                if reporting.shared.output.is_some() {
                    // On Windows this fails for as long as a viewer has the file open.
                    _ = reporting.write(&files, &report).inspect_err(|problem| complain(&problem.clone().into()));
                }
                if !show(reporting, report.clone(), previous.as_ref())? {
                    return Ok(Status::of(&report));
                }
                // The findings of a half-written design must not come back as new.
                if report.unusable.0.is_empty() || previous.is_none() {
                    previous = Some(report);
                }
            }
            Err(problems) if files.is_empty() => return Err(problems),
            Err(problems) => complain(&problems),
        }
        say("Watching for changes. Ctrl-C stops.");
        wait_for_save(&files);
    }
}

/// Prints what has changed, and says whether anyone still reads it.
fn show(reporting: &Reporting, mut report: Report, previous: Option<&Report>) -> Result<bool, Problems> {
    if let Some(previous) = previous {
        Baseline::of(previous).apply(&mut report);
        let mended = now_proved(previous, &report);
        report.fixed.get_or_insert_default().extend(mended);
    }
    let format = if reporting.shared.output.is_some() { Format::Human } else { reporting.shared.format() };
    let style = Style { changes_only: previous.is_some(), ..reporting.style() };
    Ok(print_if_read(|out| report.render(format, style, out))?)
}

/// The conditions that were violated and are now proved.
fn now_proved(previous: &Report, report: &Report) -> Vec<FixedFinding> {
    fn key(condition: &Condition) -> (&str, Vec<&str>) {
        let names = condition.bindings.iter().map(|(_, bound)| match bound {
            Bound::Object(object) => object.name.as_str(),
            Bound::Value(value) => value,
        });
        (&condition.principle.id, names.collect())
    }
    let violated = previous.conditions.iter().filter(|condition| matches!(condition.verdict, Verdict::Violated(_)));
    let was_violated: BTreeSet<_> = violated.map(key).collect();
    let proved = report.conditions.iter().filter(|condition| matches!(condition.verdict, Verdict::Proved));
    let fixed = |(rule, names): (&str, Vec<&str>)| FixedFinding {
        rule: rule.to_owned(),
        message: if names.is_empty() {
            "now proved".to_owned()
        } else {
            format!("now proved for {}", names.join(", "))
        },
        objects: names.into_iter().map(str::to_owned).collect(),
    };
    proved.map(key).filter(|key| was_violated.contains(key)).map(fixed).collect()
}

fn wait_for_save(files: &Files) {
    let (mut last, mut since) = (None, Instant::now());
    while last.is_none() || since.elapsed() < DEBOUNCE {
        let asked = Instant::now();
        let now = files.changes();
        if now != last {
            (last, since) = (now, Instant::now());
        }
        // A large folder on a slow drive is asked less often.
        std::thread::sleep(POLL.max(asked.elapsed() * 10));
    }
}
