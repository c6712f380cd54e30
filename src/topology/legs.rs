//! A route as its train runs over it: section by section, from where it waits at the entry signal.

use super::{Edge, LinkId, Railway, Route};
use crate::design::{ObjectId, Setting};

/// A route's way through one section, or over a stretch of undetected track.
pub struct Leg {
    pub links: Vec<LinkId>,
    /// The section that the train enters here. There is none on undetected track, nor where the entry signal
    /// stands within a section, which the waiting train is in already.
    pub enters: Option<ObjectId>,
    pub settings: Vec<Setting>,
}

impl Railway {
    /// The link on which a train waits for the route.
    pub fn berth(&self, route: &Route) -> Option<LinkId> {
        let first = route.path.as_ref()?.moves.first()?;
        self.links().at(self.links().stand(route.entry, first.from))
    }

    /// None for a route that has no path.
    pub fn legs(&self, route: &Route) -> Vec<Leg> {
        let (links, moves) = (self.links(), route.path.as_ref().map_or(&[][..], |path| &path.moves));
        let (Some(first), Some(last)) = (moves.first(), moves.last()) else { return Vec::new() };
        // A signal may be taken to stand a little further on, or a little further back.
        let after = |edge: Edge| moves.iter().position(|next| next.to == edge).map(|at| at + 1);
        let entry = links.stand(route.entry, first.from);
        let from = after(entry).filter(|_| entry != first.from).unwrap_or(0);
        let to = after(links.stand(route.exit, last.to)).unwrap_or(moves.len());
        let berth = self.berth(route).and_then(|link| links[link].section);
        let mut legs: Vec<Leg> = Vec::new();
        for next in moves.get(from..to).unwrap_or_default() {
            let Some(link) = links.at(next.to) else { continue };
            let section = links[link].section;
            if legs.last().is_none_or(|leg| links[leg.links[0]].section != section) {
                let enters = section.filter(|_| !legs.is_empty() || section != berth);
                legs.push(Leg { links: vec![link], enters, settings: Vec::new() });
            }
            if let Some(leg) = legs.last_mut() {
                leg.settings.extend(next.settings(&self.design));
                leg.links.push(link);
                leg.links.dedup();
            }
        }
        legs
    }
}
