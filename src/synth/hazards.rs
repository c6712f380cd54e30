//! What no ladder can make safe.

use std::collections::BTreeSet;

use crate::design::{Kind, ObjectId};
use crate::source::Problem;
use crate::topology::{Leg, Railway, Route};

pub struct Hazard {
    pub id: &'static str,
    pub title: &'static str,
    pub help: &'static str,
    pub message: String,
    pub objects: Vec<ObjectId>,
}

/// "signal A".
pub(super) fn called(railway: &Railway, object: ObjectId) -> String {
    let object = railway.object(object);
    format!("{} {}", object.kind.noun(), object.name)
}

pub(super) fn of_layout(railway: &Railway) -> Result<Vec<Hazard>, Problem> {
    let (design, links, routes) = (&railway.design, railway.links(), railway.routes()?);
    let undetected = |message, objects| Hazard {
        id: "no-train-detection",
        title: "Track on which no train is detected",
        help: "add train detectors round it; track beyond the last detector before an open end is no section",
        message,
        objects,
    };
    let mut hazards = Vec::new();
    if railway.sections().all.is_empty() {
        let message = "the design has no detection sections, so nothing keeps trains apart or holds a switch under one";
        hazards.push(undetected(message.to_owned(), Vec::new()));
    } else {
        for switch in design.switches.iter().filter(|switch| railway.sections_at(switch.object).is_empty()) {
            let message =
                format!("{} lies in no section, so it can move under a train", called(railway, switch.object));
            hazards.push(undetected(message, vec![switch.object]));
        }
        for route in routes {
            // Towards an open end, the line beyond the design takes over.
            let leaves = route.exit.is_some_and(|exit| design[exit].kind == Kind::OpenEnd);
            if !leaves && railway.legs(route).iter().any(|leg| links[leg.links[0]].section.is_none()) {
                let message = format!("{} runs over track on which it cannot see a train", called(railway, route.id));
                hazards.push(undetected(message, vec![route.id]));
            }
        }
    }
    for entry in railway.entries().iter().filter(|entry| !entry.signalled) {
        let reached = entry.links.last().and_then(|&last| links[last].ahead.first()).copied();
        let [from, to] = [entry.place, reached]
            .map(|place| place.map_or("the end of the track".into(), |place| called(railway, place)));
        hazards.push(Hazard {
            id: "unsignalled-entry",
            title: "Way in that no main signal guards",
            help: "add a main signal, or make sure that no train comes this way; the train model assumes that none does",
            message: format!("nothing can stop a train that comes from {from} before it reaches {to}"),
            objects: entry.place.into_iter().chain(reached).collect(),
        });
    }
    let entries: BTreeSet<ObjectId> = routes.iter().filter_map(|route| route.entry).collect();
    let stops: BTreeSet<ObjectId> = routes.iter().filter_map(|route| route.exit).collect();
    for &signal in stops.difference(&entries).filter(|&&exit| design.is_main_signal(exit)) {
        hazards.push(Hazard {
            id: "signal-without-route",
            title: "Main signal at which routes end and none begins",
            help: "declare the routes that begin there, if trains are to go on",
            message: format!("no route begins at {}, so it stays at stop", called(railway, signal)),
            objects: vec![signal],
        });
    }
    Ok(hazards)
}

/// A route that the ladder never sets, for a reason that may name another object.
pub(super) fn left_out(railway: &Railway, route: &Route, reason: &str, object: Option<ObjectId>) -> Hazard {
    let reason = object.map_or(reason.to_owned(), |object| reason.replace("{}", &called(railway, object)));
    Hazard {
        id: "route-left-out",
        title: "Route that cannot be set safely",
        help: "correct the route or the layout; `railcheck check` says more of a faulty route",
        message: format!("{} is never set, because {reason}", called(railway, route.id)),
        objects: [route.id].into_iter().chain(object).collect(),
    }
}

/// Checks that a train which is let on to the route keeps to it, and stops where it ends.
pub(super) fn check_path(railway: &Railway, route: &Route, legs: &[Leg]) -> Result<(), Hazard> {
    let refuse = |reason, object| Err(left_out(railway, route, reason, object));
    let (links, berth) = (railway.links(), railway.berth(route));
    let (Some(entry), Some(berth)) = (route.entry, berth) else {
        return refuse("its row does not lead along just one path", None);
    };
    if !links[berth].signals.contains(&entry) {
        return refuse("it begins at {}, which is no signal for its direction", Some(entry));
    }
    let mut sections: BTreeSet<ObjectId> = links[berth].section.into_iter().collect();
    if let Some(again) = legs.iter().filter_map(|leg| leg.enters).find(|&section| !sections.insert(section)) {
        return refuse("it comes back to {}, where its own train may still be", Some(again));
    }
    let passed: Vec<_> = legs.iter().flat_map(|leg| &leg.links).map(|&link| &links[link]).collect();
    let Some((last, before)) = passed.split_last().filter(|_| railway.design.is_main_signal(entry)) else {
        return Ok(());
    };
    if let Some(&signal) = before.iter().find_map(|link| link.main_signals.first()) {
        return refuse("it runs past {}, which would stop its train", Some(signal));
    }
    if !last.is_gated() && !last.onward.is_empty() && last.section.is_some() {
        return refuse("it ends at {}, where no main signal stops its train", route.exit);
    }
    Ok(())
}
