//! Where trains come into the layout.

use std::collections::BTreeSet;

use super::{LinkId, Links, Railway};
use crate::design::ObjectId;

/// The plain track from where a train appears to the first main signal or switch that it comes to.
pub struct Entry {
    pub links: Vec<LinkId>,
    /// Those of the links, the outermost first.
    pub sections: Vec<ObjectId>,
    /// The end of the track or the detector that it comes from, or else the signal that it stands at.
    pub place: Option<ObjectId>,
    /// Whether a main signal can stop the train before it does any harm.
    pub signalled: bool,
}

impl Railway {
    /// Every end of the detected track, and each signal that no train from a signalled one could come to.
    pub fn entries(&self) -> Vec<Entry> {
        let links = self.links();
        let mut entries = Vec::new();
        for (id, link) in links.all() {
            let inwards = link.plain_onward().filter(|&next| links[next].section.is_some());
            match (link.section, inwards) {
                // Nothing shows a train out on the line, so it is known only while a signal holds it.
                (None, Some(_)) if link.is_gated() => entries.push(entry(links, id, link.main_signals.first())),
                (None, Some(next)) => entries.push(entry(links, next, link.ahead.first())),
                (Some(_), _) if link.before.is_empty() && !link.onward.is_empty() => {
                    entries.push(entry(links, id, link.reversed.and_then(|back| links[back].ahead.first())));
                }
                _ => {}
            }
        }
        let mut reached = vec![false; links.all().len()];
        entries.iter().filter(|entry| entry.signalled).for_each(|entry| spread(links, entry.links[0], &mut reached));
        for (id, link) in links.all().filter(|(_, link)| link.is_gated() && link.section.is_some()) {
            if !reached[id.0] {
                spread(links, id, &mut reached);
                entries.push(entry(links, id, link.main_signals.first()));
            }
        }
        entries
    }
}

impl Links {
    /// What a train that stands wholly on this link is on if it turns round. It may do so only behind a signal.
    pub fn turn(&self, link: LinkId) -> Option<LinkId> {
        self[link].reversed.filter(|&back| self[back].is_gated() && self[back].section.is_some())
    }
}

/// The further sections from which a train that has come in could run into these, before any signal stops it.
pub fn oncoming(entries: &[Entry], sections: &[ObjectId]) -> BTreeSet<ObjectId> {
    let outer = entries.iter().filter(|entry| entry.signalled).flat_map(|entry| {
        &entry.sections[..entry.sections.iter().rposition(|section| sections.contains(section)).unwrap_or(0)]
    });
    outer.copied().filter(|section| !sections.contains(section)).collect()
}

fn entry(links: &Links, first: LinkId, place: Option<&ObjectId>) -> Entry {
    let onward = |&link: &LinkId| {
        links[link].plain_onward().filter(|&next| !links[link].is_gated() && links[next].section.is_some())
    };
    let approach: Vec<LinkId> = std::iter::successors(Some(first), onward).take(links.all().len()).collect();
    let mut sections: Vec<ObjectId> = approach.iter().filter_map(|&link| links[link].section).collect();
    sections.dedup();
    let signalled = approach.last().is_some_and(|&last| links[last].is_gated());
    Entry { links: approach, sections, place: place.copied(), signalled }
}

fn spread(links: &Links, first: LinkId, reached: &mut [bool]) {
    let mut waiting = vec![first];
    while let Some(link) = waiting.pop() {
        if !std::mem::replace(&mut reached[link.0], true) {
            let onward = links[link].onward.iter().map(|onward| onward.to);
            waiting.extend(onward.filter(|&next| links[next].section.is_some()).chain(links.turn(link)));
        }
    }
}
