//! The library's entry point.

use railcheck::{File, Kind, Project, check};

use crate::support::{Folder, LATE_SIGNAL, assert_contains, line};

fn file<'a>(name: &'a str, text: &'a str) -> File<'a> {
    File { name, bytes: text.as_bytes() }
}

#[test]
fn it_gives_the_report_of_the_command_line() {
    let folder = Folder::project();
    let (design, configuration) = (folder.read("a.xml"), folder.read("railcheck.toml"));
    let mut project = Project::default();
    project.configuration = Some(file("railcheck.toml", &configuration));
    assert_contains(
        &check(file("a.xml", &design), &project).unwrap_err().to_string(),
        &["railcheck.toml:2", "not given"],
    );

    project.rules.push(file("late.dl", LATE_SIGNAL));
    let results = check(file("a.xml", &design), &project).unwrap();
    assert_eq!(results.exit_status(), 1);
    assert_eq!(results.to_json(), folder.expect(1, "check a.xml --format json").out);
    assert_eq!(results.to_string(), folder.expect(1, "check a.xml").out);
}

#[test]
fn remarks_cover_findings_violations_and_what_was_not_checked() {
    let design = line(&[("A", 100), ("B", 600), ("C", 700)]).replace("pos='100'", "");
    let mut project = Project::default();
    project.configuration = Some(file("c", "packs = []"));
    project.rules = vec![file("late.dl", LATE_SIGNAL), file("dark.dl", "always dark: !\"G\".")];
    project.ladder = Some(file("l", "G := REQ;"));
    project.waivers = Some(file("w", "[[waiver]]\nrule = 'late-signal'\nobjects = ['C']\nreason = 'agreed'"));
    let remarks = check(file("a.xml", &design), &project).unwrap().remarks();
    let mut seen: Vec<_> = remarks
        .iter()
        .map(|remark| (remark.kind, remark.objects.first().map(|object| (&*object.id, object.line))))
        .collect();
    // An object may go unchecked for several reasons.
    seen.dedup();
    let expected = [
        (Kind::Error, Some(("sB", 5))),
        (Kind::Waived, Some(("sC", 6))),
        (Kind::Violated, None),
        (Kind::NotChecked, Some(("sA", 4))),
    ];
    assert_eq!(seen, expected);
}
