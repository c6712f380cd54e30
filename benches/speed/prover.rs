//! How long it takes to decide every condition of generated interlockings, beside ABC if it is installed.

use std::fmt::Write;

use crate::measure::{Run, Scratch, installed, railcheck};

const SECTIONS_IN_A_ROUTE: usize = 4;
const ABC_SECONDS: u32 = 60;

/// The lines, the sections in each, and whether some routes leave out a lock.
const YARDS: [(usize, usize, bool); 4] = [(3, 24, false), (4, 48, false), (4, 48, true), (6, 120, false)];

/// Each section has one set of points.
struct Passage {
    section: String,
    lie: char,
}

fn routes(lines: usize, length: usize) -> Vec<Vec<Passage>> {
    let (mut random, mut routes) = (fastrand::Rng::with_seed(1), Vec::new());
    for first in (0..=length - SECTIONS_IN_A_ROUTE).step_by(2) {
        for (line, backwards) in (0..lines).flat_map(|line| [(line, false), (line, false), (line, true)]) {
            let (turn, other) = (random.usize(..SECTIONS_IN_A_ROUTE), (line + 1) % lines);
            let passage = |step| Passage {
                section: format!("T{}x{}", if step > turn { other } else { line }, first + step),
                lie: if step == turn || step == turn + 1 { 'R' } else { 'N' },
            };
            let mut route: Vec<Passage> = (0..SECTIONS_IN_A_ROUTE).map(passage).collect();
            if backwards {
                route.reverse();
            }
            routes.push(route);
        }
    }
    routes
}

/// A ladder with sectional route release, and its conditions.
fn interlocking(routes: &[Vec<Passage>], faulty: bool) -> Result<(String, String), std::fmt::Error> {
    let (mut ladder, mut rules) = (String::new(), String::new());
    let mut locks = std::collections::BTreeMap::<&str, [String; 2]>::new();
    for (number, route) in routes.iter().enumerate() {
        write!(ladder, "R{number}.SET := (R{number}.SET & !R{number}.CANCEL) | (R{number}.REQ")?;
        for Passage { section, .. } in &route[usize::from(faulty && number % 40 == 7)..] {
            write!(ladder, " & {section}.CLR & !{section}.LOCKN & !{section}.LOCKR")?;
        }
        let meets = |other: &[Passage]| other.iter().any(|a| route.iter().any(|b| a.section == b.section));
        for earlier in (0..number).filter(|&earlier| meets(&routes[earlier])) {
            write!(ladder, " & !R{earlier}.SET")?;
            writeln!(rules, r#"always conflict-{earlier}-{number}: !("R{earlier}.SET" & "R{number}.SET")."#)?;
        }
        writeln!(ladder, ");")?;
        for (step, Passage { section, lie }) in route.iter().enumerate() {
            let (held, behind) = (format!("R{number}.HOLD{step}"), format!(" | R{number}.HOLD{}", step.max(1) - 1));
            let behind = if step > 0 { &behind } else { "" };
            writeln!(ladder, "{held} := R{number}.SET | ({held} & (!{section}.CLR{behind}));")?;
            write!(locks.entry(section).or_default()[usize::from(*lie == 'R')], " | {held}")?;
            let wrong = format!(r#""{section}.CMD{}""#, if *lie == 'R' { 'N' } else { 'R' });
            writeln!(rules, r#"always held-{number}-{step}: "R{number}.SET" & {wrong} -> prev({wrong})."#)?;
        }
    }
    for (section, [normal, reverse]) in locks {
        writeln!(ladder, "{section}.LOCKN := false{normal};\n{section}.LOCKR := false{reverse};")?;
        for (lie, other) in [('N', 'R'), ('R', 'N')] {
            let call = |lie| format!("({section}.LOCK{lie} & {section}.CLR)");
            writeln!(ladder, "{section}.CMD{lie} := {} | ({section}.CMD{lie} & !{});", call(lie), call(other))?;
        }
        writeln!(rules, r#"always one-command-{section}: !("{section}.CMDN" & "{section}.CMDR")."#)?;
    }
    Ok((ladder, rules))
}

pub fn run() {
    let (scratch, binary, has_abc) = (Scratch::new(), railcheck(), installed("berkeley-abc", "berkeley-abc"));
    let railcheck = |command: &str| {
        let words = command.split(' ').chain(["yard.ladder", "--rules", "yard.dl"]);
        scratch.run(&[binary.as_str()].into_iter().chain(words).collect::<Vec<_>>())
    };
    println!(
        "| Rungs | Proved | Violated | `--jobs 1` | All cores | ABC `pdr -a` | Ratio |\n|---|---|---|---|---|---|---|"
    );
    for (lines, length, faulty) in YARDS {
        let (ladder, rules) = interlocking(&routes(lines, length), faulty).expect("text can be written");
        scratch.write("yard.ladder", &ladder);
        scratch.write("yard.dl", &rules);

        let alone = railcheck("prove --format json --jobs 1").seconds;
        let run = railcheck("prove --format json");
        let (together, report) = (run.seconds, run.json());
        let conditions = report["conditions"].as_array().expect("conditions");
        let [proved, violated] =
            ["proved", "violated"].map(|v| conditions.iter().filter(|c| c["verdict"] == v).count());
        assert_eq!((proved + violated, violated > 0), (rules.lines().count(), faulty));

        railcheck("export --output yard.aig");
        let script = format!("read yard.aig; pdr -a -T {ABC_SECONDS}");
        let abc = has_abc.then(|| scratch.run(&["berkeley-abc", "-c", &script]));
        let comparison = match abc {
            None => "not installed | ".to_owned(),
            Some(Run { seconds, output: log, .. }) if log.contains("Undecided = 0.") => {
                assert!(log.contains(&format!("Proved = {proved}. Disproved = {violated}.")), "ABC disagrees: {log}");
                format!("{seconds:.1} s | {:.0}", seconds / together)
            }
            Some(Run { seconds, .. }) => format!("unfinished after {seconds:.0} s | "),
        };
        println!(
            "| {} | {proved} | {violated} | {alone:.2} s | {together:.2} s | {comparison} |",
            ladder.lines().count()
        );
    }
}
