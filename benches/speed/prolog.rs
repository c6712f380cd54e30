//! The same recursive rules and facts in railcheck and in tabled SWI-Prolog.

use std::fmt::Write;

use crate::measure::{Run, Scratch, installed, railcheck};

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

pub fn run() {
    if !installed("swipl", "swi-prolog-nox") {
        return;
    }
    let scratch = Scratch::new();
    println!("| Rules | Answers | railcheck | SWI-Prolog | Ratio |\n|---|---|---|---|---|");
    for Workload { title, stations, facts, rules, tabled, goal } in WORKLOADS {
        scratch.write("line.xml", &line_of_stations(stations));
        scratch.write("rules.dl", rules);
        let facts: String = facts.iter().map(|&(name, arity)| prolog_facts(&scratch, name, arity)).collect();
        let main = format!("main :- aggregate_all(count, {goal}, N), writeln(N).");
        scratch.write("rules.pl", &format!(":- table {tabled}.\n{rules}\n{main}\n{facts}"));

        let query = format!("N = count {{ {goal} }}");
        let ours = [&railcheck(), "query", "line.xml", &query, "--rules", "rules.dl", "--format", "json"];
        let ours = scratch.fastest(3, &ours);
        let theirs = ["swipl", "-O", "--table-space=8g", "-g", "main", "-t", "halt", "rules.pl"];
        let theirs = scratch.fastest(3, &theirs);
        let (our_time, their_time) = (ours.seconds, theirs.seconds);
        let answers = rows(&ours)[0]["N"].as_f64().expect("a count");
        assert_eq!(Ok(answers), theirs.output.trim().parse(), "the two disagree on {goal}");
        println!("| {title} | {answers} | {our_time:.3} s | {their_time:.2} s | {:.0} |", their_time / our_time);
    }
}

fn rows(run: &Run) -> Vec<serde_json::Value> {
    serde_json::from_value(run.json()["rows"].take()).expect("rows")
}

/// A relation as railcheck derives it from the design. Prolog is spared reading XML and finding routes.
fn prolog_facts(scratch: &Scratch, name: &str, arity: usize) -> String {
    let variables = &["A", "B", "C"][..arity];
    let query = format!("{name}({})", variables.join(", "));
    let run = scratch.run(&[&railcheck(), "query", "line.xml", &query, "--format", "json"]);
    let mut facts = String::new();
    for row in rows(&run) {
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
