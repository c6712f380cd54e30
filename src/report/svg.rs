//! The plan as SVG: a file of its own, or part of the page.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::Station;
use super::station::Place;
use super::xml::Xml;
use crate::design::{Kind, SignalType};
use crate::plan::{Glyph, Name, Point, Size, Symbol};

pub const STYLES: &str = include_str!("page/assets/plan.css");
/// Above each plan in a file, for the design's name.
const TITLE_HEIGHT: f64 = 30.0;

/// The stations one below the other.
pub fn document(stations: &[Station], out: &mut dyn Write) -> io::Result<()> {
    let width = stations.iter().map(|station| station.plan.corner.x).fold(400.0, f64::max);
    let height = stations.iter().map(|station| station.plan.corner.y + TITLE_HEIGHT).sum::<f64>().max(TITLE_HEIGHT);
    let [width, height] = [width, height].map(|length| format!("{length:.0}"));
    let view = format!("0 0 {width} {height}");
    let root = [("xmlns", "http://www.w3.org/2000/svg"), ("width", &width), ("height", &height), ("viewBox", &view)];
    Xml::document(out, |xml| {
        xml.element("svg", &root, |xml| {
            xml.text("style", &[], STYLES)?;
            xml.empty("rect", &[("width", &width), ("height", &height), ("fill", "white")])?;
            if stations.is_empty() {
                xml.text(
                    "text",
                    &[("class", "plan-title"), ("x", "12"), ("y", "22")],
                    "There is no plan without a design.",
                )?;
            }
            let mut top = TITLE_HEIGHT;
            for station in stations {
                xml.element("g", &[("transform", &format!("translate(0 {top:.0})"))], |xml| {
                    xml.text("text", &[("class", "plan-title"), ("x", "12"), ("y", "-8")], station.source.name())?;
                    plan(station, xml)
                })?;
                top += station.plan.corner.y + TITLE_HEIGHT;
            }
            Ok(())
        })
    })
}

/// The `d` attribute of a path along these lines.
pub fn path<'a>(lines: impl IntoIterator<Item = &'a Vec<Point>>) -> String {
    let mut path = String::new();
    let mut pen = None;
    for line in lines {
        for (n, &point) in line.iter().enumerate() {
            let midway = n > 0 && line.get(n + 1).is_some_and(|next| next.y == point.y && line[n - 1].y == point.y);
            if pen != Some(point) && !midway {
                _ = write!(path, "{}{:.0} {:.0}", if n == 0 { 'M' } else { 'L' }, point.x, point.y);
                pen = Some(point);
            }
        }
    }
    path
}

pub fn plan(station: &Station, xml: &mut Xml) -> io::Result<()> {
    let plan = &station.plan;
    xml.element("g", &[("class", "plan")], |xml| {
        for Place { thing, lines, .. } in station.places.values() {
            if matches!(thing.kind, Kind::Tunnel | Kind::Bridge) {
                let attributes = [("class", thing.kind.word()), ("d", &path(lines))];
                xml.element("path", &attributes, |xml| xml.text("title", &[], &thing.phrase()))?;
            }
        }
        let tracks: Vec<Vec<Point>> =
            plan.courses.iter().map(|course| course.iter().map(|knot| knot.point).collect()).collect();
        xml.empty("path", &[("class", "rails"), ("d", &path(&tracks))])?;
        plan.symbols.iter().try_for_each(|each| symbol(station, each, xml))?;
        plan.names.iter().try_for_each(|each| name(each, xml))
    })
}

/// A glyph's class, its lines, and its filled shape. It stands at the origin and faces east.
fn shapes(glyph: Glyph) -> (&'static str, &'static str, &'static str) {
    const MAST: &str = "M0 3V18M0 13H12";
    match glyph {
        Glyph::Signal(Some(SignalType::Main)) => ("main", MAST, "M12 13a5 5 0 1 0 10 0a5 5 0 1 0-10 0"),
        Glyph::Signal(Some(SignalType::Combined)) => {
            ("main", MAST, "M12 13a5 5 0 1 0 10 0a5 5 0 1 0-10 0M4 9l7 4l-7 4z")
        }
        Glyph::Signal(Some(SignalType::Distant | SignalType::Repeater)) => ("lesser", MAST, "M12 8l10 5l-10 5z"),
        Glyph::Signal(Some(SignalType::Shunting)) => ("lesser", MAST, "M12 9.5h7v7h-7z"),
        Glyph::Signal(Some(SignalType::Other) | None) => ("lesser", MAST, "M12 13l4.5-4.5l4.5 4.5l-4.5 4.5z"),
        Glyph::Switch => ("solid", "", "M-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0"),
        Glyph::Crossing => ("hollow", "", "M-4.5 0l4.5-4.5l4.5 4.5l-4.5 4.5z"),
        Glyph::Detector => ("detector", "M0-5V5M-2.5-5h5M-2.5 5h5", ""),
        Glyph::BufferStop => ("buffer", "M5-7H0V7H5", ""),
        Glyph::OpenEnd => ("hollow", "M0-5l7 5l-7 5", ""),
        Glyph::Border => ("lesser", "M0-9V-4M0 4V9", ""),
        Glyph::Derailer => ("solid", "", "M-6 0l12-8V0z"),
        Glyph::LevelCrossing => ("hollow", "M-7-16l3 3V13l-3 3M7-16l-3 3V13l3 3", ""),
        Glyph::Balise => ("lesser", "", "M-3.5 3h7l-3.5-6.5z"),
    }
}

fn symbol(station: &Station, symbol: &Symbol, xml: &mut Xml) -> io::Result<()> {
    let Symbol { object, glyph, point, angle } = *symbol;
    let (class, lines, shape) = shapes(glyph);
    let transform = format!("translate({:.0} {:.0}) rotate({angle:.0})", point.x, point.y);
    let attributes =
        [("class", &*format!("symbol {class}")), ("data-object", &object.0.to_string()), ("transform", &transform)];
    xml.element("g", &attributes, |xml| {
        xml.text("title", &[], &station.places[&object].thing.phrase())?;
        let parts = [("lines", lines), ("shape", shape)].into_iter().filter(|(_, path)| !path.is_empty());
        parts.into_iter().try_for_each(|(class, path)| xml.empty("path", &[("class", class), ("d", path)]))
    })
}

fn name(name: &Name, xml: &mut Xml) -> io::Result<()> {
    let class = match name.size {
        Size::Major => "major",
        Size::Track => "place",
        Size::Minor => "minor",
    };
    let baseline = name.centre.y + name.size.height() * 0.35;
    let [x, y] = [name.centre.x, baseline].map(|coordinate| format!("{coordinate:.1}"));
    xml.text("text", &[("class", class), ("data-object", &name.object.0.to_string()), ("x", &x), ("y", &y)], &name.text)
}
