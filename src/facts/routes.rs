//! Routes, and what follows from their paths: conflicts, flanks and overlaps.

use super::Facts;
use super::layout::no_detectors;
use super::relation::{ANY, Answer, Definition, METRES, column, fallible, lie, of, row};
use crate::datalog::{Holds, Symbol, Value};
use crate::design::{Design, Kind, Length, ObjectId};
use crate::topology::{Flank, Overlap, Path, Route};

const NO_PATH: &str = "the route's row does not lead along just one path; the control-table pack says why";

pub(super) fn relations() -> Vec<Definition> {
    let all = ends().into_iter().chain(paths()).chain(flanks()).chain(overlaps());
    all.map(|definition| definition.needs(no_routes)).collect()
}

pub(super) fn no_routes(design: &Design) -> Option<&'static str> {
    let none =
        design.table.routes.is_empty() && !design.signals.iter().any(|signal| design.is_main_signal(signal.object));
    none.then_some("the design declares no routes, and has no main signals to derive any from")
}

fn each_route<const N: usize>(
    name: &'static str,
    columns: [(&'static str, Holds); N],
    doc: &'static str,
    rows: fn(&Route, &mut Answer),
) -> Definition {
    fallible(name, columns, doc, move |facts, out| {
        facts.railway.routes().map(|routes| routes.iter().for_each(|route| rows(route, out)))
    })
}

/// A route with no path gets one row of unknowns, so that nothing about it passes for want of rows.
pub(super) fn add_unknown<const N: usize>(route: ObjectId, out: &mut Answer) {
    let mut row = [Value::unknown(NO_PATH); N];
    row[0] = Value::Object(route.0);
    out.rows.push_doubtful(&row, Symbol::new(NO_PATH));
}

fn each_path<const N: usize>(
    name: &'static str,
    columns: [(&'static str, Holds); N],
    doc: &'static str,
    rows: fn(&Facts, ObjectId, &Path, &mut Answer),
) -> Definition {
    fallible(name, columns, doc, move |facts, out| {
        for route in facts.railway.routes()? {
            match &route.path {
                Some(path) => rows(facts, route.id, path, out),
                None => add_unknown::<N>(route.id, out),
            }
        }
        Ok(())
    })
}

fn ends() -> [Definition; 4] {
    fn end(object: Option<ObjectId>) -> Value {
        object.map_or_else(
            || Value::unknown("the route names an entry or exit that does not exist"),
            |object| Value::Object(object.0),
        )
    }
    let route = || column(Kind::Route);
    let on_track = || {
        use Kind::{Border, BufferStop, ClearancePoint, Derailer, OpenEnd, Signal, TrackEnd, TrainDetector};
        of(&[Signal, BufferStop, OpenEnd, TrackEnd, TrainDetector, Border, Derailer, ClearancePoint])
    };
    [
        each_route(
            "route",
            [route()],
            "The declared routes where the design declares any, else the derived ones.",
            |route, out| row![out, route.id],
        ),
        each_route("routeEntry", [route(), ("Signal", on_track())], "Where the route starts.", |route, out| {
            row![out, route.id, end(route.entry)]
        }),
        each_route(
            "routeExit",
            [route(), ("Exit", on_track())],
            "Where the route ends: a signal, or the end of the track.",
            |route, out| {
                row![out, route.id, end(route.exit)];
            },
        ),
        each_route("routeLength", [route(), METRES], "From entry to exit.", |route, out| match &route.path {
            Some(path) => row![out, route.id, path.length],
            None => row![out, route.id, Value::unknown(NO_PATH)],
        }),
    ]
}

fn paths() -> [Definition; 9] {
    let route = || column(Kind::Route);
    [
        each_path(
            "routeSection",
            [route(), column(Kind::Section)],
            "A section on the route's path. One that it only touches is not.",
            |facts, route, path, out| {
                path.sections(&facts.railway).into_iter().for_each(|(section, _)| row![out, route, section]);
            },
        )
        .needs(no_detectors),
        each_path(
            "routeRun",
            [route(), ("Place", Holds::Number), column(Kind::Section), METRES],
            "The route's sections in running order, numbered from 1, with the length of its path in each.",
            |facts, route, path, out| {
                for (place, (section, length)) in (1..).zip(path.sections(&facts.railway)) {
                    row![out, route, Value::Number(place.into()), section, length];
                }
            },
        )
        .needs(no_detectors),
        each_path(
            "routeSwitch",
            [route(), column(Kind::Switch), lie()],
            "A switch on the route's path. `normal` is the continuing course.",
            |facts, route, path, out| {
                path.settings(&facts.railway)
                    .into_iter()
                    .for_each(|setting| row![out, route, setting.switch, setting.lie]);
            },
        ),
        each_path(
            "routeFacing",
            [route(), column(Kind::Switch)],
            "A switch that the route comes to at its tip.",
            |facts, route, path, out| {
                path.settings(&facts.railway)
                    .into_iter()
                    .filter(|setting| setting.facing)
                    .for_each(|setting| row![out, route, setting.switch]);
            },
        ),
        each_path(
            "routePasses",
            [route(), ("Object", ANY)],
            "Anything between the route's entry and its exit, whichever way it faces.",
            |facts, route, path, out| {
                path.passed(&facts.railway).for_each(|object| row![out, route, object]);
            },
        ),
        each_path(
            "routeArrival",
            [route(), column(Kind::Heading)],
            "The heading on which the route comes to its exit.",
            |_, route, path, out| {
                path.edges().next_back().into_iter().for_each(|edge| row![out, route, edge]);
            },
        ),
        each_path(
            "routeOverruns",
            [route(), column(Kind::Signal)],
            "A main signal for the route's direction that lies before its exit.",
            |facts, route, path, out| {
                let met = path.moves.iter().skip(1).flat_map(|next| facts.railway.graph.met(next.from));
                met.filter(|met| met.faces && facts.design().is_main_signal(met.object))
                    .for_each(|met| row![out, route, met.object]);
            },
        ),
        each_path(
            "routeUndetected",
            [route(), METRES],
            "How much of the route's path lies in no section, if any does.",
            |facts, route, path, out| {
                let railway = &facts.railway;
                let pieces = path
                    .edges()
                    .filter(|&edge| railway.sections().at(edge).is_none())
                    .map(|edge| railway.graph.piece(edge));
                let length = pieces.filter(|piece| piece.has_extent()).map(|piece| piece.length).reduce(Length::sum);
                length.into_iter().for_each(|length| row![out, route, length]);
            },
        )
        .needs(no_detectors),
        fallible(
            "conflict",
            [("A", of(&[Kind::Route])), ("B", of(&[Kind::Route]))],
            "Two routes share track or cross. Each pair is there both ways round.",
            |facts, out| {
                for &(a, b) in facts.railway.conflicts()? {
                    row![out, a, b];
                    row![out, b, a];
                }
                pathless(facts).for_each(|route| add_unknown::<2>(route, out));
                Ok(())
            },
        ),
    ]
}

pub(super) fn pathless(facts: &Facts) -> impl Iterator<Item = ObjectId> {
    facts.railway.declared_routes().iter().filter(|route| route.path.is_none()).map(|route| route.id)
}

fn each_flank<const N: usize>(
    name: &'static str,
    columns: [(&'static str, Holds); N],
    doc: &'static str,
    rows: fn(&Facts, &Flank, &mut Answer),
) -> Definition {
    fallible(name, columns, doc, move |facts, out| {
        facts.railway.flanks()?.iter().for_each(|flank| rows(facts, flank, out));
        pathless(facts).for_each(|route| add_unknown::<N>(route, out));
        Ok(())
    })
}

fn flanks() -> [Definition; 4] {
    let route = || column(Kind::Route);
    let at = || ("At", ANY);
    [
        each_flank(
            "flankGuard",
            [route(), at(), ("Guard", of(&[Kind::Signal, Kind::Switch, Kind::Derailer, Kind::BufferStop]))],
            "The flank that joins the route at this switch or crossing ends at this object, which can protect it.",
            |_, flank, out| flank.reach.guards.iter().for_each(|&(guard, _)| row![out, flank.route, flank.at, guard]),
        ),
        each_flank(
            "flankSwitch",
            [route(), column(Kind::Switch), lie()],
            "The lie in which a switch protects the route's flank.",
            |_, flank, out| {
                flank
                    .reach
                    .guards
                    .iter()
                    .filter_map(|&(guard, lie)| Some((guard, lie?)))
                    .for_each(|(switch, lie)| row![out, flank.route, switch, lie]);
            },
        ),
        each_flank(
            "flankExposed",
            [route(), at(), ("End", of(&[Kind::OpenEnd, Kind::TrackEnd]))],
            "The flank reaches this end of the track with nothing to protect it.",
            |_, flank, out| flank.reach.exposed.iter().for_each(|&end| row![out, flank.route, flank.at, end]),
        ),
        each_flank(
            "flankSection",
            [route(), column(Kind::Section)],
            "A section between the route and what protects its flank.",
            |facts, flank, out| {
                let occupied = flank.reach.edges.iter().filter(|&&edge| facts.railway.graph.piece(edge).has_extent());
                occupied
                    .filter_map(|&edge| facts.railway.sections().at(edge))
                    .for_each(|section| row![out, flank.route, section.id]);
            },
        )
        .needs(no_detectors),
    ]
}

pub(super) fn each_overlap<const N: usize>(
    name: &'static str,
    columns: [(&'static str, Holds); N],
    doc: &'static str,
    rows: fn(&Facts, &Overlap, &mut Answer),
) -> Definition {
    fallible(name, columns, doc, move |facts, out| {
        facts.railway.overlaps().map(|all| all.iter().for_each(|overlap| rows(facts, overlap, out)))
    })
}

fn overlaps() -> [Definition; 4] {
    let overlap = || column(Kind::Overlap);
    [
        fallible(
            "routeOverlap",
            [column(Kind::Route), overlap()],
            "A declared overlap of the route. With none, a route that ends at a signal has the first section beyond it.",
            |facts, out| {
                facts.railway.overlaps()?.iter().for_each(|overlap| row![out, overlap.route, overlap.id]);
                pathless(facts).for_each(|route| add_unknown::<2>(route, out));
                Ok(())
            },
        ),
        each_overlap(
            "overlapSection",
            [overlap(), column(Kind::Section)],
            "A section that the overlap reaches into.",
            |facts, overlap, out| {
                overlap.sections(&facts.railway).into_iter().for_each(|section| row![out, overlap.id, section]);
            },
        )
        .needs(no_detectors),
        each_overlap(
            "overlapSwitch",
            [overlap(), column(Kind::Switch), lie()],
            "A switch in the overlap. A facing one is there in both lies if nothing chooses between them.",
            |facts, overlap, out| {
                overlap
                    .moves
                    .iter()
                    .flat_map(|next| next.settings(facts.design()))
                    .for_each(|setting| row![out, overlap.id, setting.switch, setting.lie]);
            },
        ),
        each_overlap(
            "overlapFacing",
            [overlap(), column(Kind::Switch)],
            "A facing switch in the overlap.",
            |facts, overlap, out| {
                let settings = overlap.moves.iter().flat_map(|next| next.settings(facts.design()));
                settings.filter(|setting| setting.facing).for_each(|setting| row![out, overlap.id, setting.switch]);
            },
        ),
    ]
}
