//! Overlaps: the track beyond a route's exit signal that a train may slide into.
//!
//! A declared overlap reaches to its end, or else over its sections, or else for its length. Any other route that
//! ends at a signal gets the first section beyond that.

use crepe::crepe;

use super::courses::{self, Course, Reach};
use super::{Derived, Edge, Hasher, Move, Railway, Route};
use crate::design::{DeclaredOverlap, Kind, Length, Lie, Object, ObjectId};

crepe! {
    @input struct Start(usize, Edge);
    @input struct Lists(usize, ObjectId, Lie);
    @input struct Spans(usize, ObjectId);
    @input struct Measures(usize, Length);
    // The route's last section. What is left of it is not the first section beyond.
    @input struct Leaves(usize, Option<ObjectId>);
    @input struct Next(Edge, Move, Option<ObjectId>, Option<Length>);
    @input struct Needs(ObjectId, Lie, Move);

    struct Barred(usize, Move);
    struct Tail(usize, Edge);
    struct Allowed(usize, Option<ObjectId>);
    struct At(usize, Edge);
    struct Left(usize, Edge, Length);
    @output struct Used(usize, Move);

    Barred(overlap, next) <- Lists(overlap, switch, lie), let other = lie.other(), Needs(switch, other, next);

    Tail(overlap, edge) <- Leaves(overlap, _), Start(overlap, edge);
    Tail(overlap, next.to) <-
        Tail(overlap, edge), Next(edge, next, section, length), !Barred(overlap, next), Leaves(overlap, last),
        (section.is_some() && section == last || section.is_none() && length == Some(Length::ZERO));
    Allowed(overlap, section) <- Tail(overlap, edge), Next(edge, next, section, _), !Barred(overlap, next), (section.is_some());
    Allowed(overlap, Some(section)) <- Spans(overlap, section);

    At(overlap, edge) <- Start(overlap, edge), !Measures(overlap, _);
    At(overlap, next.to) <- Used(overlap, next), !Measures(overlap, _);
    Used(overlap, next) <- At(overlap, edge), Next(edge, next, section, _), Allowed(overlap, section), !Barred(overlap, next);
    Used(overlap, next) <-
        At(overlap, edge), Next(edge, next, section, length), (section.is_none() && length == Some(Length::ZERO)),
        !Barred(overlap, next);

    Left(overlap, edge, length) <- Measures(overlap, length), Start(overlap, edge);
    Left(overlap, next.to, left - length) <-
        Left(overlap, edge, left), Next(edge, next, _, known), let Some(length) = known, (length < left), !Barred(overlap, next);
    Used(overlap, next) <- Left(overlap, edge, _), Next(edge, next, _, _), !Barred(overlap, next);
}

pub struct Overlap {
    pub id: ObjectId,
    pub route: ObjectId,
    /// What the design says of it.
    pub declared: Option<DeclaredOverlap>,
    /// In no order. Both legs of a facing switch are here if nothing chooses between them.
    pub moves: Vec<Move>,
    pub(super) derived: Option<Object>,
}

impl Overlap {
    pub fn sections(&self, railway: &Railway) -> Vec<ObjectId> {
        let occupied = self.moves.iter().filter(|next| railway.graph.piece(next.to).has_extent());
        let mut sections: Vec<ObjectId> =
            occupied.filter_map(|next| Some(railway.sections().at(next.to)?.id)).collect();
        sections.sort_unstable();
        sections.dedup();
        sections
    }
}

impl Railway {
    pub fn overlaps_of(&self, routes: &[Route]) -> Vec<Overlap> {
        let mut overlaps = Vec::new();
        let mut starts = Vec::new();
        let mut last_sections = Vec::new();
        for (number, route) in routes.iter().enumerate() {
            let at_signal = route.exit.is_some_and(|exit| self.design[exit].kind == Kind::Signal);
            let Some(path) = route.path.as_ref().filter(|_| at_signal) else { continue };
            let rows = if route.derived.is_some() { &[][..] } else { &self.design.table.routes[number].overlaps };
            for declared in rows.iter().map(Some).chain(rows.is_empty().then_some(None)) {
                let own = declared.and_then(|declared| declared.object);
                let of = self.object(route.id);
                let implied = || {
                    Object::new(Kind::Overlap, format!("{}.overlap", of.id), format!("{}.overlap", of.name), of.span)
                };
                let id = own.unwrap_or(Derived::Overlap.id(overlaps.len()));
                overlaps.push(Overlap {
                    id,
                    route: route.id,
                    declared: declared.cloned(),
                    moves: Vec::new(),
                    derived: own.is_none().then(implied),
                });
                starts.extend(path.edges().next_back());
                last_sections.push(path.sections(self).last().map(|&(section, _)| section));
            }
        }
        self.reach_ends(&mut overlaps, &starts);
        let (used,) = self.overlap_facts(&overlaps, &starts, &last_sections).run_with_hasher::<Hasher>();
        used.into_iter().for_each(|Used(overlap, next)| overlaps[overlap].moves.push(next));
        overlaps.iter_mut().for_each(|overlap| overlap.moves.sort_unstable());
        overlaps
    }

    /// Where the listed lies do not lead to the end, the way that does is what they should have been.
    fn reach_ends(&self, overlaps: &mut [Overlap], starts: &[Edge]) {
        for (listed, reach) in [(true, Reach::NextSignal), (true, Reach::Anywhere), (false, Reach::NextSignal)] {
            let courses: Vec<Course> = (overlaps.iter().zip(starts))
                .map(|(overlap, &start)| match &overlap.declared {
                    Some(declared) if overlap.moves.is_empty() && !declared.ends.entries.is_empty() => Course {
                        starts: vec![start],
                        goals: declared
                            .ends
                            .entries
                            .iter()
                            .flat_map(|&end| self.graph.arrivals(end))
                            .copied()
                            .collect(),
                        lies: if listed { &declared.switches.entries } else { &[] },
                    },
                    _ => Course::default(),
                })
                .collect();
            let found = courses::follow(self, &courses, reach);
            overlaps.iter_mut().zip(found).for_each(|(overlap, moves)| overlap.moves.extend(moves));
        }
    }

    fn overlap_facts(&self, overlaps: &[Overlap], starts: &[Edge], last_sections: &[Option<ObjectId>]) -> Crepe {
        let Self { design, graph, .. } = self;
        let mut facts = Crepe::new();
        let unsaid = DeclaredOverlap::default();
        for (number, overlap) in overlaps.iter().enumerate().filter(|(_, overlap)| overlap.moves.is_empty()) {
            let declared = overlap.declared.as_ref().unwrap_or(&unsaid);
            // One that ends at the signal itself has no length.
            if declared.ends.entries.iter().any(|&end| graph.arrivals(end).contains(&starts[number])) {
                continue;
            }
            facts.extend([Start(number, starts[number])]);
            facts.extend(declared.switches.entries.iter().map(|&(switch, lie)| Lists(number, switch, lie)));
            match (&declared.sections.entries[..], declared.length) {
                ([], Some(length)) => facts.extend([Measures(number, length)]),
                ([], None) => facts.extend([Leaves(number, last_sections[number])]),
                (sections, _) => {
                    facts.extend(sections.iter().chain(&last_sections[number]).map(|&section| Spans(number, section)))
                }
            }
        }
        for &next in graph.moves.iter().filter(|next| next.is_navigable(design)) {
            facts.extend([Next(
                next.from,
                next,
                self.sections().at(next.to).map(|section| section.id),
                graph.piece(next.to).length,
            )]);
            facts.extend(next.settings(design).iter().map(|setting| Needs(setting.switch, setting.lie, next)));
        }
        facts
    }
}
