//! The same railway, written down in another way, has the same routes and the same faults.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;

use super::Checker;
use crate::project::{Config, Selection};
use crate::railml::{self, Version};
use crate::sketch;
use crate::source::{Limits, Source};
use crate::topology::Railway;
use crate::verify::{Options, Verifier};

#[derive(Clone)]
struct Track {
    id: String,
    length: u32,
    ends: [String; 2],
    /// Keyword and id, position, and the words that follow.
    items: Vec<(String, u32, String)>,
}

/// Parallel tracks with crossovers and sidings, and equipment at random. No two things share a position.
fn station(random: &mut Rng) -> Vec<Track> {
    let mut places: Vec<u32> = (1..300).map(|n| n * 10).collect();
    random.shuffle(&mut places);
    let mut place = || places.pop().unwrap();
    let end = |random: &mut Rng, id: String| format!("{} x{id}", random.choice(["open", "buffer"]).unwrap());
    let lines = random.usize(2..4);
    let mut tracks: Vec<Track> = (0..lines)
        .map(|n| Track {
            id: format!("xL{n}"),
            length: 3000,
            ends: ["w", "e"].map(|side| end(random, format!("{side}{n}"))),
            items: Vec::new(),
        })
        .collect();
    for n in 0..random.usize(3..7) {
        let (line, mut at) = (n % (lines - 1), [place(), place()]);
        at.sort_unstable();
        let across = if random.bool() { [line, line + 1] } else { [line + 1, line] };
        tracks[across[0]].items.push((format!("switch xP{n}"), at[0], "facing".into()));
        let mut ends = [format!("xP{n}"), end(random, format!("s{n}"))];
        if n < lines - 1 || random.bool() {
            tracks[across[1]].items.push((format!("switch xQ{n}"), at[1], "trailing".into()));
            ends[1] = format!("xQ{n}");
        }
        tracks.push(Track { id: format!("xC{n}"), length: 3000, ends, items: Vec::new() });
    }
    for n in 0..random.usize(10..40) {
        let facing = random.choice(["up", "down"]).unwrap();
        let (kind, words) = match random.u8(..10) {
            0..4 => (
                "signal",
                format!(
                    "{facing} {}",
                    random.choice(["home", "exit", "distant", "shunting", "combined blocking"]).unwrap()
                ),
            ),
            4 => ("derailer", String::new()),
            _ => ("detector", String::new()),
        };
        let track = random.usize(..tracks.len());
        tracks[track].items.push((format!("{kind} xO{n}"), place(), words));
    }
    tracks
}

fn reverse(track: &mut Track) {
    track.ends.reverse();
    for (_, pos, words) in &mut track.items {
        *pos = track.length - *pos;
        let pairs = [("up", "down"), ("down", "up"), ("facing", "trailing"), ("trailing", "facing")];
        *words = pairs
            .iter()
            .find(|(word, _)| words.starts_with(word))
            .map_or(words.clone(), |(word, other)| words.replacen(word, other, 1));
    }
}

/// The second part is returned. The joint may fall exactly on an object.
fn split(track: &mut Track, at: u32) -> Track {
    let id = format!("{}b", track.id);
    let items = track
        .items
        .iter()
        .filter(|item| item.1 >= at)
        .map(|(name, pos, words)| (name.clone(), pos - at, words.clone()))
        .collect();
    let far = std::mem::replace(&mut track.ends[1], format!("{id}.begin"));
    let second = Track { id, length: track.length - at, ends: [format!("{}.end", track.id), far], items };
    track.items.retain(|item| item.1 < at);
    track.length = at;
    second
}

fn text(tracks: &[Track]) -> String {
    let line = |track: &Track| {
        let items: String = track.items.iter().map(|(name, pos, words)| format!("; {name} {pos} {words}")).collect();
        format!("track {} {} from {} to {}{items}\n", track.id, track.length, track.ends[0], track.ends[1])
    };
    tracks.iter().map(line).collect()
}

/// The routes and the findings, with the ids' prefix put back to `x`.
fn results(checker: &Checker, text: &str, version: Version, prefix: &str) -> BTreeSet<String> {
    let source = Source::new("sketch", text.replace(" x", &format!(" {prefix}")));
    let railml = sketch::railml(&source.at(0..source.text().len()), version).unwrap();
    let limits = Limits::default();
    let railway = Railway::new(Arc::new(railml::read(&railml, &limits).unwrap()), &limits);
    let routes = railway.routes().unwrap().iter().map(|route| {
        let path = route.path.as_ref().unwrap();
        let lies = path
            .settings(&railway)
            .into_iter()
            .map(|setting| (railway.object(setting.switch).id.clone(), setting.lie, setting.facing));
        let sections =
            path.sections(&railway).into_iter().map(|(section, length)| (railway.object(section).id.clone(), length));
        format!(
            "{} {:?} {:?} {:?}",
            railway.object(route.id).id,
            path.length,
            lies.collect::<Vec<_>>(),
            sections.collect::<Vec<_>>()
        )
    });
    let report = checker.design(&railml, &mut Verifier::new(Options::default())).unwrap();
    let findings = report.findings.iter().map(|finding| format!("{}: {}", finding.rule.id, finding.message));
    routes.chain(findings).map(|line| line.replace(prefix, "x")).collect()
}

#[test]
fn renaming_reordering_reversing_splitting_and_the_version_change_nothing() {
    let packs = ["integrity", "layout", "control-table", "bane-nor"].map(Into::into).into();
    let config = Config { selection: Selection { packs: Some(packs), ..Selection::default() }, ..Config::default() };
    let checker = Checker::new(&config, Vec::new(), None, Options::default(), &Limits::default()).unwrap();
    let mut rules = BTreeSet::new();
    for seed in 0..30 {
        let random = &mut Rng::with_seed(seed);
        let mut tracks = station(random);
        let original = text(&tracks);
        let expected = results(&checker, &original, Version::Two, "x");
        rules.extend(expected.iter().filter_map(|line| Some(line.split_once(": ")?.0.to_owned())));

        tracks.iter_mut().filter(|_| random.bool()).for_each(reverse);
        let cuts: Vec<u32> = tracks.iter().map(|_| random.u32(1..300) * 10).collect();
        let parts: Vec<Track> =
            tracks.iter_mut().zip(cuts).filter(|_| random.bool()).map(|(track, at)| split(track, at)).collect();
        tracks.extend(parts);
        random.shuffle(&mut tracks);
        tracks.iter_mut().for_each(|track| random.shuffle(&mut track.items));
        for version in [Version::Two, Version::Three] {
            let found = results(&checker, &text(&tracks), version, "zq_");
            let differences: Vec<_> = found.symmetric_difference(&expected).collect();
            assert!(
                differences.is_empty(),
                "seed {seed}, {version:?}: {differences:#?}\n{original}\n{}",
                text(&tracks)
            );
        }
    }
    assert!(rules.len() >= 8, "the stations break too few rules to show much: {rules:?}");
}
