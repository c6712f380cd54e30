//! The same recursive rules and facts in railcheck and in tabled SWI-Prolog: `cargo bench --bench prolog`.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

/// Set `RAILCHECK` to measure another build.
fn railcheck() -> String {
    std::env::var("RAILCHECK").unwrap_or_else(|_| env!("CARGO_BIN_EXE_railcheck").to_owned())
}

struct Workload {
    title: &'static str,
    stations: usize,
    /// The relations that Prolog is given as facts, and how many arguments each has.
    facts: &'static [(&'static str, usize)],
    /// Valid in both languages.
    rules: &'static str,
    tabled: &'static str,
    goal: &'static str,
}

const WORKLOADS: [Workload; 3] = [
    Workload {
        title: "Objects joined by track",
        stations: 125,
        facts: &[("adjacent", 3)],
        rules: "joined(A, B) :- adjacent(A, B, _).
                joined(A, C) :- joined(A, B), adjacent(B, C, _).",
        tabled: "joined/2",
        goal: "joined(_, _)",
    },
    Workload {
        title: "Signals that routes lead to, by straight routes only",
        stations: 500,
        facts: &[("routeEntry", 2), ("routeExit", 2), ("routeSwitch", 3)],
        rules: "straight(A, B) :- routeEntry(R, A), routeExit(R, B), \\+ routeSwitch(R, _, reverse).
                reaches(A, B) :- straight(A, B).
                reaches(A, C) :- reaches(A, B), straight(B, C).",
        tabled: "straight/2, reaches/2",
        goal: "reaches(_, _)",
    },
    Workload {
        title: "Distances between signals",
        stations: 300,
        facts: &[("routeEntry", 2), ("routeExit", 2), ("routeLength", 2)],
        rules: "leg(A, B, L) :- routeEntry(R, A), routeExit(R, B), routeLength(R, L).
                run(A, B, L) :- leg(A, B, L).
                run(A, C, D) :- run(A, B, D0), leg(B, C, L), D is D0 + L.",
        tabled: "leg/3, run/3",
        goal: "run(_, _, _)",
    },
];

fn main() {
    if Command::new("swipl").arg("--version").output().is_err() {
        return println!("SWI-Prolog is not installed (Debian: swi-prolog-nox)");
    }
    let folder = tempfile::tempdir().expect("a scratch folder");
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).expect("a scratch file");
    println!("| Rules | Answers | railcheck | SWI-Prolog | Ratio |\n|---|---|---|---|---|");
    for Workload { title, stations, facts, rules, tabled, goal } in WORKLOADS {
        write("line.xml", &line_of_stations(stations));
        write("rules.dl", rules);
        let facts: String = facts.iter().map(|&(name, arity)| prolog_facts(folder.path(), name, arity)).collect();
        let main = format!("main :- aggregate_all(count, {goal}, N), writeln(N).");
        write("rules.pl", &format!(":- table {tabled}.\n{rules}\n{main}\n{facts}"));

        let query = format!("N = count {{ {goal} }}");
        let ours = [&railcheck(), "query", "line.xml", &query, "--rules", "rules.dl", "--format", "json"];
        let (our_output, our_time) = fastest(folder.path(), &ours);
        let theirs = ["swipl", "-O", "--table-space=8g", "-g", "main", "-t", "halt", "rules.pl"];
        let (their_output, their_time) = fastest(folder.path(), &theirs);
        let answers = rows(&our_output)[0]["N"].as_f64().expect("a count");
        assert_eq!(Ok(answers), their_output.trim().parse(), "the two disagree on {goal}");
        println!("| {title} | {answers} | {our_time:.3} s | {their_time:.2} s | {:.0} |", their_time / our_time);
    }
}

/// The output of a whole process, and its least processor time in three runs, as bash reports it.
fn fastest(folder: &Path, command: &[&str]) -> (String, f64) {
    let runs = (0..3).map(|_| {
        let script = ["-c", "LC_ALL=C; TIMEFORMAT='%3U %3S'; time \"$@\"", "bash"];
        let run = Command::new("bash").args(script).args(command).current_dir(folder).output().expect("bash");
        let errors = String::from_utf8_lossy(&run.stderr);
        assert!(run.status.success(), "{command:?} failed: {errors}");
        let times = errors.split_whitespace().rev().take(2).map(|time| time.parse::<f64>().expect("a time"));
        (String::from_utf8_lossy(&run.stdout).into_owned(), times.sum::<f64>())
    });
    runs.min_by(|one, other| one.1.total_cmp(&other.1)).expect("three runs")
}

fn rows(json: &str) -> Vec<serde_json::Value> {
    let mut answer: serde_json::Value = serde_json::from_str(json).expect("JSON");
    serde_json::from_value(answer["rows"].take()).expect("rows")
}

/// A relation as railcheck derives it from the design. Prolog is spared reading XML and finding routes.
fn prolog_facts(folder: &Path, name: &str, arity: usize) -> String {
    let variables = &["A", "B", "C"][..arity];
    let query = format!("{name}({})", variables.join(", "));
    let run =
        Command::new(railcheck()).args(["query", "line.xml", &query, "--format", "json"]).current_dir(folder).output();
    let mut facts = String::new();
    for row in rows(&String::from_utf8_lossy(&run.expect("railcheck").stdout)) {
        let values = variables.iter().map(|&variable| match row[variable].as_f64() {
            Some(whole_metres) => whole_metres.to_string(),
            None => row[variable].to_string().replace('"', "'"),
        });
        _ = writeln!(facts, "{name}({}).", values.collect::<Vec<_>>().join(", "));
    }
    facts
}

/// A single line in railML 2, with a passing loop and six signals every 3 km.
fn line_of_stations(stations: usize) -> String {
    let signal =
        |id: String, pos: usize, dir: &str| format!(r#"<signal id="{id}" pos="{pos}" dir="{dir}" type="main"/>"#);
    let track = |id: &str, length: usize, [begin, end]: [String; 2], switches: &str, signals: &str| {
        format!(
            r#"<track id="{id}"><trackTopology><trackBegin id="{id}b" pos="0">{begin}</trackBegin>
            <trackEnd id="{id}e" pos="{length}">{end}</trackEnd><connections>{switches}</connections></trackTopology>
            <ocsElements><signals>{signals}</signals></ocsElements></track>"#
        )
    };
    let (mut loops, mut switches, mut signals) = (String::new(), String::new(), String::new());
    for n in 0..stations {
        let start = n * 3000;
        for (end, pos, orientation, course) in [("w", 1000, "outgoing", "left"), ("e", 2000, "incoming", "right")] {
            let leg = format!(
                r#"<connection id="m{n}{end}" ref="l{n}{end}" orientation="{orientation}" course="{course}"/>"#
            );
            _ = write!(switches, r#"<switch id="p{n}{end}" pos="{}">{leg}</switch>"#, start + pos);
        }
        for (name, pos, dir) in [("A", 700, "up"), ("M", 1100, "down"), ("L", 1900, "up"), ("B", 2300, "down")] {
            signals += &signal(format!("{name}{n}"), start + pos, dir);
        }
        let ends = ["w", "e"].map(|end| format!(r#"<connection id="l{n}{end}" ref="m{n}{end}"/>"#));
        let own = signal(format!("O{n}"), 100, "down") + &signal(format!("N{n}"), 900, "up");
        loops += &track(&format!("loop{n}"), 1000, ends, "", &own);
    }
    let ends = ["west", "east"].map(|id| format!(r#"<openEnd id="{id}"/>"#));
    let main = track("main", stations * 3000, ends, &switches, &signals);
    format!(
        r#"<railml xmlns="https://www.railml.org/schemas/2018" version="2.4">
        <infrastructure id="line"><tracks>{main}{loops}</tracks></infrastructure></railml>"#
    )
}
