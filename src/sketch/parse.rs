//! Reads a sketch: one statement to a line, or between semicolons.

use rustc_hash::FxHashMap;

use super::{End, Item, Route, Sketch, Tag, Track, What};
use crate::design::{Direction, Length, Lie, Side};
use crate::source::{Location, Problem, Problems};

const STATEMENTS: [&str; 16] = [
    "track",
    "signal",
    "switch",
    "diamond",
    "slip",
    "detector",
    "clearance",
    "derailer",
    "balise",
    "level-crossing",
    "speed",
    "gradient",
    "tunnel",
    "bridge",
    "section",
    "route",
];
const COLUMNS: [&str; 7] = ["set", "clear", "excludes", "stop", "off", "on", "overlap"];

/// The words of one statement that are still to be read.
struct Words<'a> {
    location: &'a Location,
    statement: &'a str,
    rest: std::iter::Peekable<std::vec::IntoIter<&'a str>>,
    attributes: Vec<(&'a str, &'a str)>,
}

pub(super) fn sketch(location: &Location) -> Result<Sketch<'_>, Problems> {
    let (mut sketch, mut problems) = (Sketch::default(), Problems::default());
    let lines = location.text().lines().map(|line| line.split('%').next().unwrap_or_default());
    for statement in lines.flat_map(|line| line.split(';')).map(str::trim).filter(|statement| !statement.is_empty()) {
        let attributes = statement.split_whitespace().filter_map(|word| word.split_once('=')).collect();
        let rest: Vec<&str> = statement.split_whitespace().filter(|word| !word.contains('=')).collect();
        let mut words = Words { location, statement, rest: rest.into_iter().peekable(), attributes };
        problems.0.extend(words.statement(&mut sketch).err());
    }
    if problems.0.is_empty() {
        problems.0.extend(check_joints(location, &mut sketch));
    }
    problems.or(sketch)
}

/// `part` is a slice of the location's text.
fn wrong(location: &Location, part: &str, message: String) -> Problem {
    let start = part.as_ptr() as usize - location.source.text().as_ptr() as usize;
    Problem::new(message).label(location.source.at(start..start + part.len()), "here")
}

impl<'a> Words<'a> {
    fn statement(&mut self, sketch: &mut Sketch<'a>) -> Result<(), Problem> {
        let keyword = self.word("a statement")?;
        if !STATEMENTS.contains(&keyword) {
            let problem = wrong(self.location, keyword, format!("`{keyword}` is not something that a sketch can have"));
            return Err(problem.help(format!("it can have {}", STATEMENTS.join(", "))).suggest(keyword, STATEMENTS));
        }
        let tag = Tag { id: self.word("an id")?, attributes: std::mem::take(&mut self.attributes) };
        match keyword {
            "track" => sketch.tracks.push(self.track(tag)?),
            "section" => sketch.sections.push((tag, self.rest.by_ref().collect())),
            "route" => sketch.routes.push(self.route(tag)?),
            _ => {
                let item = Item { tag, pos: self.metres("a position in metres")?, what: self.what(keyword)? };
                let track = sketch
                    .tracks
                    .last_mut()
                    .ok_or_else(|| wrong(self.location, keyword, "a `track` must come first".to_owned()))?;
                track.items.push(item);
            }
        }
        self.rest
            .next()
            .map_or(Ok(()), |extra| Err(wrong(self.location, extra, format!("`{extra}` has no meaning here"))))
    }

    fn word(&mut self, wanted: &str) -> Result<&'a str, Problem> {
        self.rest.next().ok_or_else(|| wrong(self.location, self.statement, format!("this lacks {wanted}")))
    }

    fn number(&mut self, wanted: &str) -> Result<f64, Problem> {
        let word = self.word(wanted)?;
        word.parse()
            .ok()
            .filter(|number: &f64| number.abs() < 1e9)
            .ok_or_else(|| wrong(self.location, word, format!("`{word}` is not {wanted}")))
    }

    fn metres(&mut self, wanted: &str) -> Result<Length, Problem> {
        self.number(wanted).map(Length::from_metres)
    }

    /// Takes one of these words from wherever it is in the rest of the statement.
    fn option(&mut self, options: &[&str]) -> Option<&'a str> {
        let mut rest: Vec<&str> = self.rest.by_ref().collect();
        let found = rest.iter().position(|word| options.contains(word)).map(|at| rest.remove(at));
        self.rest = rest.into_iter().peekable();
        found
    }

    fn track(&mut self, tag: Tag<'a>) -> Result<Track<'a>, Problem> {
        let length = self.metres("a length in metres")?;
        let unmeasured = self.option(&["unmeasured"]).is_some();
        let ends = [self.end("from", format!("{}.west", tag.id))?, self.end("to", format!("{}.east", tag.id))?];
        Ok(Track { tag, length, unmeasured, ends, items: Vec::new() })
    }

    fn end(&mut self, keyword: &str, default_id: String) -> Result<End<'a>, Problem> {
        if self.rest.next_if_eq(&keyword).is_none() {
            return Ok(End::Open(default_id));
        }
        let word = self.word("what the track ends at")?;
        let id = || self.rest.next_if(|&next| next != "to").map_or(default_id, str::to_owned);
        Ok(match (word, word.rsplit_once('.')) {
            ("open", _) => End::Open(id()),
            ("buffer", _) => End::Buffer(id()),
            ("loose", _) => End::Loose,
            (_, Some((name, "begin"))) => End::Joined(name, Some(Direction::Down)),
            (_, Some((name, "end"))) => End::Joined(name, Some(Direction::Up)),
            _ => End::Joined(word, None),
        })
    }

    fn what(&mut self, keyword: &str) -> Result<What<'a>, Problem> {
        Ok(match keyword {
            "signal" => What::Signal {
                direction: if self.option(&["up", "down"]) == Some("down") { Direction::Down } else { Direction::Up },
                kind: self.option(&["main", "distant", "combined", "shunting", "repeater"]).unwrap_or("main"),
                function: self.option(&["home", "exit", "blocking", "intermediate"]),
                is_virtual: self.option(&["virtual"]).is_some(),
            },
            "switch" => What::Switch {
                facing: self.option(&["facing", "trailing"]) != Some("trailing"),
                branch: if self.option(&["left", "right"]) == Some("right") { Side::Right } else { Side::Left },
                by_hand: self.option(&["by-hand"]).is_some(),
            },
            "diamond" | "slip" => What::Crossing { slip: keyword == "slip" },
            "detector" => What::Detector,
            "clearance" => What::Clearance,
            "derailer" => What::Derailer,
            "balise" => What::Balise,
            "speed" => What::Speed(self.number("a speed in km/h")?),
            "gradient" => What::Gradient(self.number("a rise in per mille")?),
            "tunnel" => What::Tunnel(self.metres("a length in metres")?),
            "bridge" => What::Bridge(self.metres("a length in metres")?),
            _ => What::LevelCrossing,
        })
    }

    fn route(&mut self, tag: Tag<'a>) -> Result<Route<'a>, Problem> {
        let mut route = Route { tag, entry: self.word("an entry")?, exit: self.word("an exit")?, ..Route::default() };
        while let Some(column) = self.rest.next_if(|word| COLUMNS.contains(word)) {
            let ids: Vec<&str> = std::iter::from_fn(|| self.rest.next_if(|word| !COLUMNS.contains(word))).collect();
            match (column, &ids[..]) {
                (_, []) => return Err(wrong(self.location, column, format!("nothing follows `{column}`"))),
                ("set", _) => route.switches.extend(self.lies(&ids)?),
                ("clear", _) => route.sections.extend(ids),
                ("excludes", _) => route.excludes.extend(ids),
                ("stop", _) => route.at_stop.extend(ids),
                ("overlap", [end, lies @ ..]) => route.overlap = Some((end, self.lies(lies)?)),
                _ => route
                    .derailers
                    .extend(ids.iter().map(|&id| (id, if column == "off" { Lie::Normal } else { Lie::Reverse }))),
            }
        }
        Ok(route)
    }

    fn lies(&self, words: &[&'a str]) -> Result<Vec<(&'a str, Lie)>, Problem> {
        let lie = |pair: &[&'a str]| match *pair {
            [switch, "normal"] => Ok((switch, Lie::Normal)),
            [switch, "reverse"] => Ok((switch, Lie::Reverse)),
            _ => Err(wrong(self.location, pair[0], format!("`normal` or `reverse` must follow `{}`", pair[0]))),
        };
        words.chunks(2).map(lie).collect()
    }
}

/// Each branch and each joint must have just one track on it. A joint need be written on one side only.
fn check_joints<'a>(location: &Location, sketch: &mut Sketch<'a>) -> Vec<Problem> {
    let numbers: FxHashMap<&str, usize> =
        sketch.tracks.iter().enumerate().map(|(number, track)| (track.tag.id, number)).collect();
    let mut free: FxHashMap<(&str, Option<Direction>), &str> = FxHashMap::default();
    for item in sketch.items() {
        match item.what {
            What::Switch { .. } => free.extend([((item.tag.id, None), item.tag.id)]),
            What::Crossing { .. } => free.extend(Direction::BOTH.map(|side| ((item.tag.id, Some(side)), item.tag.id))),
            _ => {}
        }
    }
    let mut problems = Vec::new();
    for (track, end) in (0..sketch.tracks.len()).flat_map(|track| Direction::BOTH.map(|end| (track, end))) {
        let End::Joined(name, side) = sketch.tracks[track].ends[end as usize] else { continue };
        let back = End::Joined(sketch.tracks[track].tag.id, Some(end));
        let other = numbers.get(name).zip(side).map(|(&other, side)| &mut sketch.tracks[other].ends[side as usize]);
        match other {
            Some(other) if *other == back || matches!(other, End::Open(_)) => *other = back,
            None if free.remove(&(name, side)).is_some() => {}
            _ => problems.push(
                wrong(location, name, format!("`{name}` is not a free switch branch, crossing leg or track end"))
                    .help("a track ends at `open`, `buffer`, `loose`, a switch's id, or `ID.begin` or `ID.end` of a track or crossing"),
            ),
        }
    }
    let mut unused: Vec<&str> = free.into_values().collect();
    unused.sort_by_key(|id| id.as_ptr());
    unused.dedup();
    let lacks = |id| {
        wrong(location, id, format!("no track is on the branch of `{id}`"))
            .help(format!("add one, such as `track siding 300 from {id} to buffer`"))
    };
    problems.extend(unused.into_iter().map(lacks));
    problems
}
