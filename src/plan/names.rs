//! Finds a free place for each name. A name with no free place is left out.

use rustc_hash::FxHashMap;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::{Glyph, Point};
use crate::design::{Design, Kind, Object, ObjectId};

/// A longer name loses its middle, since names tend to differ at their ends.
const LONGEST: usize = 16;
const CELL: f64 = 64.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Size {
    Major,
    Track,
    Minor,
}

impl Size {
    /// Of the monospaced font that names are set in.
    pub fn height(self) -> f64 {
        if self == Self::Minor { 8.0 } else { 11.0 }
    }
}

#[derive(Clone, Debug)]
pub struct Name {
    pub object: ObjectId,
    pub text: String,
    pub size: Size,
    pub centre: Point,
}

impl Name {
    pub fn width(&self) -> f64 {
        self.text.width() as f64 * self.size.height() * 0.61
    }

    pub fn area(&self) -> Area {
        let space = if self.size == Size::Track { 5.0 } else { 2.0 };
        Area::around(self.centre, self.width() / 2.0 + space, self.size.height() / 2.0)
    }
}

/// What to write beside each object that the plan can name: its name, less what does not tell it from its like.
pub struct Captions(Vec<String>);

impl Captions {
    pub fn new(design: &Design) -> Self {
        let named = |id, kind| Glyph::of(design, id).is_some() || matches!(kind, Kind::Track | Kind::NetElement);
        let mut counts: FxHashMap<(Kind, &str), usize> = FxHashMap::default();
        for (_, object) in design.all().filter(|(id, object)| named(*id, object.kind)) {
            // The empty word counts the objects.
            object
                .name
                .split_whitespace()
                .chain([""])
                .for_each(|word| *counts.entry((object.kind, word)).or_default() += 1);
        }
        let caption = |object: &Object| {
            let tells = |word: &&str| counts[&(object.kind, *word)] <= (counts[&(object.kind, "")] / 2).max(2);
            let telling = object.name.split_whitespace().filter(tells).collect::<Vec<_>>().join(" ");
            shortened(if telling.is_empty() {
                &object.id
            } else if object.name.width() > LONGEST {
                &telling
            } else {
                &object.name
            })
        };
        Self(
            design
                .all()
                .map(|(id, object)| if named(id, object.kind) { caption(object) } else { String::new() })
                .collect(),
        )
    }

    pub fn name(&self, object: ObjectId, size: Size) -> Name {
        Name { object, text: self.0[object.0 as usize].clone(), size, centre: Point::default() }
    }

    pub fn width(&self, object: ObjectId, size: Size) -> f64 {
        self.name(object, size).width()
    }
}

fn shortened(name: &str) -> String {
    fn half(characters: impl Iterator<Item = char>) -> Vec<char> {
        let mut width = 0;
        let fits = |c: &char| {
            width += c.width().unwrap_or(1).max(1);
            width < LONGEST / 2
        };
        characters.take_while(fits).collect()
    }
    if name.width() <= LONGEST {
        return name.to_owned();
    }
    half(name.chars()).into_iter().chain(['…']).chain(half(name.chars().rev()).into_iter().rev()).collect()
}

#[derive(Clone, Copy, Debug)]
pub struct Area {
    pub min: Point,
    pub max: Point,
}

impl Area {
    pub fn around(centre: Point, half_width: f64, half_height: f64) -> Self {
        Self { min: centre.plus(-half_width, -half_height), max: centre.plus(half_width, half_height) }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.min.x < other.max.x && other.min.x < self.max.x && self.min.y < other.max.y && other.min.y < self.max.y
    }

    fn cells(self) -> impl Iterator<Item = (i64, i64)> {
        let range = |from: f64, to: f64| (from / CELL).floor() as i64..=(to / CELL).floor() as i64;
        range(self.min.x, self.max.x).flat_map(move |x| range(self.min.y, self.max.y).map(move |y| (x, y)))
    }
}

/// What has been drawn so far.
#[derive(Default)]
pub struct Taken(FxHashMap<(i64, i64), Vec<Area>>);

impl Taken {
    pub fn add(&mut self, area: Area) {
        area.cells().for_each(|cell| self.0.entry(cell).or_default().push(area));
    }

    pub fn add_line(&mut self, from: Point, to: Point) {
        let steps = ((to.y - from.y).abs() / 4.0).ceil().max(1.0);
        for step in 0..steps as usize {
            let centre = from.towards(to, (step as f64 + 0.5) / steps);
            self.add(Area::around(centre, (to.x - from.x).abs() / steps / 2.0, 2.0));
        }
    }

    /// Puts the name at the first of the centres where it covers nothing.
    pub fn place(&mut self, name: &Name, centres: &[Point]) -> Option<Name> {
        let free =
            |area: Area| area.cells().filter_map(|cell| self.0.get(&cell)).flatten().all(|other| !area.overlaps(other));
        let placed = centres.iter().map(|&centre| Name { centre, ..name.clone() }).find(|name| free(name.area()))?;
        self.add(placed.area());
        Some(placed)
    }
}
