//! Design checking beside a bare XML parse, and how it grows with the line.

use std::fmt::Write;

use crate::measure::{Scratch, installed, railcheck};

const TRACKS: usize = 6;
const STATIONS: usize = 30;

pub fn run() {
    if !installed("xmllint", "libxml2-utils") {
        return;
    }
    let scratch = Scratch::new();
    println!(
        "| Stations | File | Routes | `check` | `xmllint` | Ratio | Memory | Memory to file |\n|---|---|---|---|---|---|---|---|"
    );
    for stations in [STATIONS, STATIONS * 10] {
        let (megabytes, routes) = write_line(&scratch, stations);
        let ours = scratch.fastest(5, &[&railcheck(), "check", "line.xml", "--format", "json"]);
        let peer = scratch.fastest(5, &["xmllint", "--noout", "line.xml"]);
        println!(
            "| {stations} | {megabytes:.1} MB | {routes} | {:.3} s | {:.3} s | {:.1} | {:.0} MB | {:.1} |",
            ours.seconds,
            peer.seconds,
            ours.seconds / peer.seconds,
            ours.megabytes,
            ours.megabytes / megabytes
        );
    }
}

/// Writes a line with its whole control table, which is taken from the routes that its layout gives.
fn write_line(scratch: &Scratch, stations: usize) -> (f64, usize) {
    let as_railml = |sketch: &str| {
        scratch.write("line.sketch", sketch);
        let railml = scratch.run(&[&railcheck(), "sketch", "line.sketch"]).output;
        scratch.write("line.xml", &railml);
        railml.len() as f64 / 1e6
    };
    let mut sketch: String = (0..stations).map(|number| station(number, stations)).collect();
    as_railml(&sketch);
    let table = scratch.run(&[&railcheck(), "routes", "line.xml", "--format", "json"]).json();
    let text = |value: &serde_json::Value| value.as_str().expect("text").to_owned();
    let list = |value: &serde_json::Value| value.as_array().cloned().expect("a list");
    let routes = list(&table["routes"]);
    let mut sections = std::collections::BTreeSet::new();
    for (number, route) in routes.iter().enumerate() {
        let clear: Vec<String> = list(&route["sections"]).iter().map(text).collect();
        _ = write!(
            sketch,
            "route R{number} {} {} clear {}",
            text(&route["entry"]),
            text(&route["exit"]),
            clear.join(" ")
        );
        for switch in list(&route["switches"]) {
            _ = write!(sketch, " set {} {}", text(&switch["id"]), text(&switch["lie"]));
        }
        sketch.push('\n');
        sections.extend(clear);
    }
    // A derived section's id is the list of its limits.
    sketch.extend(sections.iter().map(|id| format!("section {id} {}\n", id.replace('-', " "))));
    (as_railml(&sketch), routes.len())
}

/// A through track with loops, each of which leaves the one before it.
fn station(number: usize, stations: usize) -> String {
    let id = |name: &str, track: usize| format!("{name}{number}x{track}");
    let signal = |name, track, pos, words| {
        format!("; signal {} {pos} {words}; detector D{} {pos}", id(name, track), id(name, track))
    };
    let mut sketch = String::new();
    for track in 0..TRACKS {
        let length = 3000 - track * 200;
        let (from, to) = match track {
            0 if number + 1 < stations => (String::new(), format!("T{}x0.begin", number + 1)),
            0 => (String::new(), "buffer East".to_owned()),
            _ => (format!("from {}", id("W", track - 1)), id("V", track - 1)),
        };
        let from = if number + track == 0 { "from buffer West" } else { &from };
        _ = write!(sketch, "track {} {length} {from} to {to}", id("T", track));
        if track == 0 {
            sketch += &(signal("A", 0, 10, "up home") + &signal("B", 0, length - 10, "down home"));
        }
        if track + 1 < TRACKS {
            _ = write!(
                sketch,
                "; switch {} 100; switch {} {} trailing right",
                id("W", track),
                id("V", track),
                length - 100
            );
        }
        if track > 0 {
            _ = write!(sketch, "; detector {} 50; detector {} {}", id("DW", track), id("DV", track), length - 50);
        }
        sketch += &(signal("M", track, 400, "down exit") + &signal("L", track, length - 400, "up exit") + "\n");
    }
    sketch
}
