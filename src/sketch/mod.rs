//! A layout in a few lines, for the test cases of rules. It is written out as railML, so that a case goes
//! through the same reader as a real design.

mod element;
mod parse;
mod three;
mod two;

use crate::design::{Direction, Length, Lie, Side};
use crate::railml::Version;
use crate::source::{Location, Problems, Source};

/// Writes a sketch as railML. One that says something which railML 2 cannot is always written as railML 3.
pub fn railml(location: &Location, version: Version) -> Result<Source, Problems> {
    let sketch = parse::sketch(location)?;
    let root =
        if version == Version::Two && !sketch.needs_three() { two::write(&sketch) } else { three::write(&sketch) };
    Ok(Source::new(&format!("{} as railML", location.source.name()), root.document()))
}

#[derive(Default)]
struct Sketch<'a> {
    tracks: Vec<Track<'a>>,
    sections: Vec<(Tag<'a>, Vec<&'a str>)>,
    routes: Vec<Route<'a>>,
}

/// An id, with any `key=value` attributes.
#[derive(Clone, Default)]
struct Tag<'a> {
    id: &'a str,
    attributes: Vec<(&'a str, &'a str)>,
}

struct Track<'a> {
    tag: Tag<'a>,
    length: Length,
    /// The file is to give the order of things, and no lengths.
    unmeasured: bool,
    ends: [End<'a>; 2],
    items: Vec<Item<'a>>,
}

#[derive(Clone, PartialEq)]
enum End<'a> {
    Open(String),
    Buffer(String),
    Loose,
    /// The branch of a switch, or a side of a crossing, or an end of a track.
    Joined(&'a str, Option<Direction>),
}

struct Item<'a> {
    tag: Tag<'a>,
    pos: Length,
    what: What<'a>,
}

#[derive(Clone, Copy, PartialEq)]
enum What<'a> {
    /// Type and function are railML 2's words.
    Signal {
        direction: Direction,
        kind: &'a str,
        function: Option<&'a str>,
        is_virtual: bool,
    },
    /// Facing for a train that goes up the track.
    Switch {
        facing: bool,
        branch: Side,
        by_hand: bool,
    },
    Crossing {
        slip: bool,
    },
    Detector,
    Clearance,
    Derailer,
    Balise,
    LevelCrossing,
    Speed(f64),
    Gradient(f64),
    Tunnel(Length),
    Bridge(Length),
}

#[derive(Default)]
struct Route<'a> {
    tag: Tag<'a>,
    entry: &'a str,
    exit: &'a str,
    switches: Vec<(&'a str, Lie)>,
    sections: Vec<&'a str>,
    excludes: Vec<&'a str>,
    at_stop: Vec<&'a str>,
    derailers: Vec<(&'a str, Lie)>,
    overlap: Option<(&'a str, Vec<(&'a str, Lie)>)>,
}

impl<'a> Sketch<'a> {
    fn items(&self) -> impl Iterator<Item = &Item<'a>> {
        self.tracks.iter().flat_map(|track| &track.items)
    }

    fn needs_three(&self) -> bool {
        let row_does =
            |route: &Route| !(route.excludes.is_empty() && route.at_stop.is_empty() && route.derailers.is_empty());
        self.routes.iter().any(row_does)
            || self.tracks.iter().any(|track| track.unmeasured)
            || self.items().any(|item| item.what == What::Clearance)
    }

    /// The side to which each switch branches.
    fn branches(&self) -> rustc_hash::FxHashMap<&'a str, Side> {
        self.items()
            .filter_map(
                |item| if let What::Switch { branch, .. } = item.what { Some((item.tag.id, branch)) } else { None },
            )
            .collect()
    }
}

fn side_word(side: Side) -> &'static str {
    if side == Side::Left { "left" } else { "right" }
}

fn end_word(end: Direction) -> &'static str {
    if end == Direction::Up { "end" } else { "begin" }
}
