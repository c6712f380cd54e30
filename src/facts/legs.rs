//! Routes as their trains run over them. Here a signal within 10 m of a joint stands at that joint.

use rustc_hash::FxHashMap;

use super::layout::no_detectors;
use super::relation::{Definition, column, fallible, relation, row};
use super::routes::{add_unknown, no_routes, pathless};
use crate::datalog::{Holds, Value};
use crate::design::Kind;
use crate::topology::oncoming;

pub(super) fn relations() -> Vec<Definition> {
    let (route, section, signal) = (|| column(Kind::Route), || column(Kind::Section), || column(Kind::Signal));
    let routes = [
        fallible(
            "routeLeg",
            [route(), ("Place", Holds::Number), section(), ("Way", Holds::Number)],
            "The sections that a train enters after the route's signal, numbered from 1. Routes that take the same way through a section in the same direction have the same `Way`. A signal within 10 m of a joint stands at it.",
            |facts, out| {
                let mut ways = FxHashMap::default();
                for route in facts.railway.routes()? {
                    let entered = facts.railway.legs(route).into_iter().filter_map(|leg| Some((leg.enters?, leg.links)));
                    for (place, (section, links)) in (1..).zip(entered) {
                        let next = ways.len() as i32 + 1;
                        let way = *ways.entry(links).or_insert(next);
                        row![out, route.id, Value::Number(place.into()), section, Value::Number(way.into())];
                    }
                }
                pathless(facts).for_each(|route| add_unknown::<4>(route, out));
                Ok(())
            },
        )
        .needs(no_detectors),
        fallible(
            "routeBerth",
            [route(), section()],
            "The route's signal stands within this section, so a train that waits for the route is in it already.",
            |facts, out| {
                for route in facts.railway.routes()? {
                    let first = facts.railway.legs(route).into_iter().next().filter(|leg| leg.enters.is_none());
                    let section = first.and_then(|leg| facts.railway.links()[leg.links[0]].section);
                    section.into_iter().for_each(|section| row![out, route.id, section]);
                }
                Ok(())
            },
        ),
        fallible(
            "routeIrregular",
            [route()],
            "The route does not simply lead from a signal to the next: it starts against its signal, or runs past a main signal.",
            |facts, out| {
                let links = facts.railway.links();
                for route in facts.railway.routes()? {
                    let Some(berth) = facts.railway.berth(route) else { continue };
                    let mut passed = facts.railway.legs(route).into_iter().flat_map(|leg| leg.links).rev().skip(1);
                    if route.entry.is_none_or(|entry| !links[berth].signals.contains(&entry))
                        || passed.any(|link| links[link].is_gated())
                    {
                        row![out, route.id];
                    }
                }
                Ok(())
            },
        ),
        fallible(
            "routeOncoming",
            [route(), section()],
            "The route leads towards an end of the track, from which a train in this section further out could come with no signal to stop it.",
            |facts, out| {
                let entries = facts.railway.entries();
                for route in facts.railway.routes()? {
                    let entered: Vec<_> = facts.railway.legs(route).iter().filter_map(|leg| leg.enters).collect();
                    oncoming(&entries, &entered).into_iter().for_each(|section| row![out, route.id, section]);
                }
                Ok(())
            },
        ),
        fallible(
            "routeAgainst",
            [route(), signal()],
            "The route passes the back of this signal, at which other routes begin or end.",
            |facts, out| {
                let links = facts.railway.links();
                for route in facts.railway.routes()? {
                    let passed = facts.railway.legs(route).into_iter().flat_map(|leg| leg.links).skip(1);
                    for back in passed.filter_map(|link| links[link].reversed) {
                        links[back].signals.iter().for_each(|&signal| row![out, route.id, signal]);
                    }
                }
                pathless(facts).for_each(|route| add_unknown::<2>(route, out));
                Ok(())
            },
        ),
    ];
    let berth = relation(
        "berth",
        [signal(), section()],
        "A train that waits at the signal is in this section.",
        |facts, out| {
            for (_, link) in facts.railway.links().all() {
                for &signal in &link.signals {
                    link.section.into_iter().for_each(|section| row![out, signal, section]);
                }
            }
        },
    );
    routes.into_iter().map(|definition| definition.needs(no_routes)).chain([berth.needs(no_detectors)]).collect()
}
