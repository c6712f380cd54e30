//! The `.cases` format: small designs on which a rule must pass, fail or go unchecked.

use std::ops::Range;

use crate::project::Word;
use crate::source::{Location, Problem, Problems, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Expected {
    Pass,
    Fail,
    Unchecked,
}

#[derive(Debug)]
pub struct Case {
    pub expected: Expected,
    pub title: String,
    pub location: Location,
    /// The objects that each finding must name.
    pub findings: Vec<Vec<String>>,
    pub thresholds: Vec<(Word, Word)>,
    /// The one major version of railML in which to run the case.
    pub railml: Option<u8>,
    pub design: Option<Source>,
    pub ladder: Option<Source>,
    pub rules: Option<Source>,
}

/// A case as it is read, or the opening that every case starts from.
#[derive(Clone, Default)]
struct Draft {
    findings: Vec<Vec<String>>,
    thresholds: Vec<(Word, Word)>,
    railml: Option<u8>,
    /// The lines of each [`Section`].
    lines: [Vec<Range<usize>>; 3],
}

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Design,
    Ladder,
    Rules,
}

pub fn parse(source: &Source) -> Result<Vec<Case>, Problems> {
    let mut problems = Problems::default();
    let mut opening = Draft::default();
    let mut drafts: Vec<(Expected, &str, Location, Draft)> = Vec::new();
    let mut section = Section::Design;
    let mut start = 0;
    for whole in source.text().split('\n') {
        let code = without_comment(whole);
        let line = code.trim();
        let at = source.at(start..start + code.len());
        let wrong = |message: &str, help: &str| Problem::new(message).label(at.clone(), "here").help(help);
        if let Some(heading) = line.strip_prefix("==") {
            let (word, title) = heading.split_once(':').unwrap_or((heading, ""));
            let expected = match word.trim() {
                "pass" => Expected::Pass,
                "fail" => Expected::Fail,
                "unchecked" => Expected::Unchecked,
                _ => {
                    return Err(wrong(
                        "a case must say what it expects",
                        "write `== pass: title`, `== fail: title` or `== unchecked: title`",
                    )
                    .into());
                }
            };
            drafts.push((expected, title.trim(), at, opening.clone()));
            section = Section::Design;
        } else if let Some(name) =
            line.strip_prefix("--").map(str::trim).filter(|name| name.starts_with(char::is_alphabetic))
        {
            match name {
                "ladder" => section = Section::Ladder,
                "rules" => section = Section::Rules,
                _ => problems.push(wrong("unknown section", "the sections are `-- ladder` and `-- rules`")),
            }
        } else {
            let draft = drafts.last_mut().map_or(&mut opening, |(.., draft)| draft);
            let word = |text: &str| Word { text: text.trim().to_owned(), location: Some(at.clone()) };
            match (section, line.split_once(char::is_whitespace).unwrap_or((line, ""))) {
                // The rule language has comments of its own, and headers that look like them.
                (Section::Rules, _) => draft.lines[section as usize].push(start..start + whole.len()),
                (Section::Design, ("expect", objects)) => {
                    draft.findings.push(objects.split_whitespace().map(str::to_owned).collect());
                }
                (Section::Design, ("set", setting)) => match setting.split_once('=') {
                    Some((name, value)) => draft.thresholds.push((word(name), word(value))),
                    None => problems.push(wrong("the threshold has no value", "write `set NAME = VALUE`")),
                },
                (Section::Design, ("railml", version)) => match version.trim().parse() {
                    Ok(major @ (2 | 3)) => draft.railml = Some(major),
                    _ => problems.push(wrong("unknown version", "write `railml 2` or `railml 3`")),
                },
                _ => draft.lines[section as usize].push(at.span.range()),
            }
        }
        start += whole.len() + 1;
    }
    if drafts.is_empty() {
        let problem = Problem::new("there is no case in this file").in_file(source.name());
        problems.push(problem.help("open one with `== pass: title` or `== fail: title`"));
    }
    let mut cases = Vec::new();
    for (expected, title, location, Draft { findings, thresholds, railml, lines }) in drafts {
        if expected == Expected::Pass && !findings.is_empty() {
            problems.push(Problem::new("a case that passes can `expect` no finding").label(location.clone(), "here"));
        }
        let [design, ladder, rules] = lines.map(|lines| excerpt(source, &lines));
        cases.push(Case {
            expected,
            title: title.to_owned(),
            location,
            findings,
            thresholds,
            railml,
            design,
            ladder,
            rules,
        });
    }
    problems.or(cases)
}

/// A `%` opens a comment at the start of a line or before a space. In quotes and in `%IX0.1` it does not.
fn without_comment(line: &str) -> &str {
    let opens = |&(at, _): &(usize, &str)| {
        let (before, after) = (&line[..at], &line[at + 1..]);
        before.trim().is_empty()
            || before.matches('"').count() % 2 == 0 && after.chars().next().is_none_or(char::is_whitespace)
    };
    line.match_indices('%').find(opens).map_or(line, |(at, _)| &line[..at])
}

/// The file with all other lines left empty, so that a mistake is reported on its true line.
fn excerpt(source: &Source, lines: &[Range<usize>]) -> Option<Source> {
    let mut text = String::new();
    let mut end = 0;
    for line in lines {
        text.extend(source.text()[end..line.start].matches('\n'));
        text.push_str(&source.text()[line.clone()]);
        end = line.end;
    }
    (!text.trim().is_empty()).then(|| Source::new(source.name(), text + "\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> Result<Vec<Case>, String> {
        parse(&Source::new("a.cases", text)).map_err(|problems| problems.to_string())
    }

    #[test]
    fn the_opening_goes_before_each_section_and_lines_keep_their_numbers() {
        let text = "common % remark\nset a = 1\n-- rules\n%| id: x\n== pass: one\nfirst\n== fail: two\nexpect A W1\n\
                    railml 3\nsecond \"5 % \"\n-- ladder\nX := %IX0; % remark\n-- rules\nown.";
        let [one, two] = &parsed(text).unwrap()[..] else { panic!("two cases") };
        assert_eq!(one.design.as_ref().unwrap().text(), "common \n\n\n\n\nfirst\n");
        assert_eq!((one.expected, &*one.title, one.railml), (Expected::Pass, "one", None));
        assert!(one.ladder.is_none());
        assert_eq!(two.design.as_ref().unwrap().text().lines().nth(9), Some("second \"5 % \""));
        assert_eq!(two.ladder.as_ref().unwrap().text().trim(), "X := %IX0;");
        assert_eq!(two.rules.as_ref().unwrap().text().trim(), format!("%| id: x{}own.", "\n".repeat(10)));
        assert_eq!((two.railml, &*two.thresholds[0].1.text), (Some(3), "1"));
        assert_eq!(two.findings, [["A", "W1"]]);
    }

    #[test]
    fn mistakes_are_reported_at_their_line() {
        for (text, message) in [
            ("\n== pas: x", "a.cases:2:1: a case must say"),
            ("== pass\n-- ladders", "a.cases:2:1: unknown section"),
            ("== pass\nset a 1", "no value"),
            ("== pass\nrailml 4", "unknown version"),
            ("== pass\nexpect A", "can `expect` no finding"),
            ("% empty", "no case"),
        ] {
            assert!(parsed(text).unwrap_err().contains(message), "{text}");
        }
    }
}
