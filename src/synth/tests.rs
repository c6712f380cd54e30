//! Synthesised ladders, tried against the shipped principles.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Synthesis, synthesise};
use crate::check::Checker;
use crate::project::{Config, Selection};
use crate::railml::{self, Version};
use crate::report::{Report, Verdict};
use crate::sketch;
use crate::source::{Limits, Source};
use crate::topology::Railway;
use crate::verify::{Options, Verifier};

pub fn design(text: &str) -> Source {
    let source = Source::new("test.sketch", text);
    sketch::railml(&source.at(0..text.len()), Version::Three).unwrap_or_else(|problems| panic!("{problems}\n{text}"))
}

pub fn synthesised(design: &Source) -> Synthesis {
    let limits = Limits::default();
    let railway = Railway::new(Arc::new(railml::read(design, &limits).unwrap()), &limits);
    synthesise(&railway, &limits).unwrap()
}

/// For these principles of the pack, or for all if none is named.
pub fn checker(ladder: &str, rules: &str, only: &[&str], options: &Options) -> Checker {
    let only = only.iter().map(|&id| id.into()).collect();
    let selection = Selection { packs: Some(vec!["principles".into()]), only, ..Selection::default() };
    let (rules, ladder) = (vec![Source::new("naming.dl", rules)], Some(Source::new("test.ladder", ladder)));
    Checker::new(&Config { selection, ..Config::default() }, rules, ladder, options.clone(), &Limits::default())
        .unwrap_or_else(|problems| panic!("{problems}"))
}

pub fn check(design: &Source, ladder: &str, rules: &str, only: &[&str], options: &Options) -> Report {
    let report = checker(ladder, rules, only, options).design(design, &mut Verifier::new(Options::default()));
    report.unwrap_or_else(|problems| panic!("{problems}"))
}

/// Synthesises, and insists that every condition is proved. Gives the principles that have any.
fn proved(design: &Source, vacuity: bool) -> (BTreeSet<String>, Report) {
    let Synthesis { ladder, naming, .. } = synthesised(design);
    let report = check(design, &ladder, &naming, &[], &Options { vacuity, ..Options::default() });
    for condition in &report.conditions {
        assert!(matches!(condition.verdict, Verdict::Proved), "{}\n{}", condition.sentence(), design.text());
    }
    (report.conditions.iter().map(|condition| condition.principle.id.clone()).collect(), report)
}

/// As `proved`, and also that each premise can hold and that trains reach every section.
fn proved_with_trains(design: &Source) -> BTreeSet<String> {
    let (principles, report) = proved(design, true);
    assert!(principles.contains("no-collision"));
    assert_eq!(report.findings.iter().map(|finding| &finding.message).collect::<Vec<_>>(), [""; 0]);
    principles
}

fn hazards(text: &str) -> Vec<String> {
    synthesised(&design(text)).hazards.into_iter().map(|hazard| hazard.message).collect()
}

#[test]
fn every_principle_is_proved_on_the_samples() {
    let mut principles = BTreeSet::new();
    for text in [
        include_str!("../../railml-samples/two-track.xml"),
        include_str!("../../railml-samples/two-track-2.5.xml"),
        include_str!("../../railml-samples/hoorn-kersenboogerd.xml"),
    ] {
        principles.extend(proved_with_trains(&Source::new("sample.xml", text)));
    }
    let with_the_rest = "track 1 900 from buffer; signal A 200; detector D1 300; derailer Sp 400; detector D2 600
                         signal B 600; signal H 300 down; detector D3 800";
    principles.extend(proved_with_trains(&design(with_the_rest)));
    let all = crate::packs::shipped::files("principles", "cases");
    assert_eq!(principles.len(), all.len(), "{principles:?}");
}

#[test]
fn trains_get_in_and_past_signals_wherever_those_stand() {
    for offset in [-200, -10, -3, 0, 3, 10, 50] {
        let (up, down) = (|at: i32| at + offset, |at: i32| at - offset);
        proved_with_trains(&design(&format!(
            "track 1 3000 from buffer to buffer; signal A {}; detector D1 500; switch W 700; detector D2 1000
             signal C {} down; track 2 900 from W to buffer; detector D3 300; signal E {} down",
            up(500),
            down(1000),
            down(300)
        )));
    }
}

#[test]
fn a_slip_a_diamond_and_a_ring_are_made_safe() {
    for crossing in ["slip", "diamond"] {
        proved_with_trains(&design(&format!(
            "track 1 2000; signal A 500; detector D1 500; {crossing} X 1000; detector D2 1500; signal B 1500 down
             track 2 900 from buffer to X.begin; signal C 500; detector D3 500
             track 3 900 from X.end to buffer; signal E 400 down; detector D4 400"
        )));
    }
    proved_with_trains(&design(
        "track 1 1500 from 2.end to 2.begin; signal A 500; detector D1 500; signal B 1000; detector D2 1000
         track 2 1500 from 1.end to 1.begin; signal C 500; detector D3 500",
    ));
}

#[test]
fn names_and_ids_may_repeat_or_hold_anything() {
    let plain = design(
        "track 1 3000; signal A 500 name=N1; detector D1 500; signal B 1000 name=N2; detector D2 1000
         signal C 1500 name=N3; detector D3 1500; signal E 2000 name=N4; detector D4 2000; detector D5 2500",
    );
    for replacements in [
        [("N1", "same"), ("N2", "same"), ("N3", "same_A")],
        [("N1", "a&quot;b"), ("N2", "{X}\\"), ("N3", "not")],
        [("N1", "two&#10;lines"), ("N2", "// 1 (* ø"), ("N3", "007")],
        [("N1", "same"), ("N2", "same"), ("signalIS id=\"B\"", "signalIS id=\"A\"")],
    ] {
        let text = replacements.iter().fold(plain.text().to_owned(), |text, (old, new)| {
            assert!(text.contains(old), "{old}");
            text.replace(old, new)
        });
        let text = if text.contains("signalIS id=\"B\"") { text } else { text.replace("ref=\"B\"", "ref=\"A\"") };
        assert!(proved(&Source::new("odd.xml", text), false).0.contains("no-collision"));
    }
}

#[test]
fn what_cannot_be_made_safe_is_named() {
    assert_eq!(
        hazards("track 1 2000; signal A 100; switch W 500; detector D1 900; detector D2 1200; track 2 500 from W")[0],
        "switch W lies in no section, so it can move under a train"
    );
    let siding = "track 1 2000; signal A 100; detector D1 100; switch W 500; detector D2 900; signal B 900 down
                  track 2 500 from W to buffer Stop; detector D3 200";
    assert_eq!(
        hazards(siding),
        ["nothing can stop a train that comes from buffer stop Stop before it reaches switch W"]
    );
    let line = "track 1 2000 to buffer; signal A 100; detector D1 100; signal B 900; detector D2 900; signal C 1500
                detector D3 1500; signal E 1800; route Good C E; ";
    for (route, reason) in [
        ("route R A C", "route R is never set, because it runs past signal B, which would stop its train"),
        ("route R C A", "route R is never set, because"),
        ("route R A B", "no route begins at signal B, so it stays at stop"),
    ] {
        let text = format!("{line}{route}");
        assert!(hazards(&text).iter().any(|hazard| hazard.starts_with(reason)), "{:?}", hazards(&text));
        proved(&design(&text), false);
    }
}

/// Two tracks with crossovers and sidings, and with detectors and signals anywhere at all.
fn random_layout(random: &mut fastrand::Rng) -> String {
    let mut tracks = [1, 2].map(|number| {
        let [from, to] = [(); 2].map(|()| if random.bool() { "open" } else { "buffer" });
        format!("track {number} 4000 from {from} to {to}; signal S{number} 50; detector D{number} 50")
    });
    let mut branches = String::new();
    for place in 1..6 {
        let (at, from) = (place * 600, random.usize(..2));
        match random.u8(..4) {
            0 => {
                tracks[from] += &format!("; switch V{place} {at}");
                tracks[1 - from] += &format!("; switch W{place} {} trailing", at + 100);
                branches += &format!("\ntrack x{place} 100 from V{place} to W{place}");
                branches += if random.bool() { format!("; detector X{place} 50") } else { String::new() }.as_str();
            }
            1 => {
                tracks[from] += &format!("; switch V{place} {at}");
                branches += &format!("\ntrack x{place} 400 from V{place} to buffer; detector X{place} 100");
                branches += &format!(
                    "; {}",
                    if random.bool() { format!("signal Y{place} 100 down") } else { format!("derailer Y{place} 80") }
                );
            }
            _ => {}
        }
        for (number, track) in tracks.iter_mut().enumerate() {
            if random.u8(..4) > 0 {
                *track += &format!("; detector D{number}.{place} {}", at + 300);
            }
            for direction in ["up", "down"] {
                let offset = [-150, -5, 0, 0, 5, 150][random.usize(..6)];
                if random.u8(..3) == 0 {
                    *track += &format!("; signal {direction}{number}.{place} {} {direction}", at + 300 + offset);
                }
            }
        }
    }
    tracks.join("\n") + &branches
}

#[test]
fn every_principle_is_proved_on_random_layouts() {
    let layouts = std::env::var("RAILCHECK_LAYOUTS").map_or(6, |count| count.parse().unwrap());
    for seed in 0..layouts {
        let text = random_layout(&mut fastrand::Rng::with_seed(seed));
        println!("{text}\n");
        proved(&design(&text), false);
    }
}
