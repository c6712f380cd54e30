//! The track that leads from a start to a goal with the switches as a table lists them. Declared routes and
//! overlaps are both given that way. No paths are enumerated, so a row that lists too little costs no more.

use crepe::crepe;

use super::{Edge, Hasher, Move, Railway};
use crate::design::{Lie, ObjectId};

/// A course by its number, and a move by its place in the graph. Small rows keep a long line's tables in the cache.
type Number = u32;

crepe! {
    @input struct Start(Number, Edge);
    @input struct Goal(Number, Edge);
    @input struct Lists(Number, ObjectId, Lie);
    @input struct Next(Edge, Number, Edge);
    @input struct Needs(ObjectId, Lie, Number);
    @input struct Halt(Edge);
    // A move that a course takes only if it lists it.
    @input struct Choice(Number);

    struct Barred(Number, Number);
    struct Chosen(Number, Number);
    struct At(Number, Edge);
    struct Open(Number, Edge, Number, Edge);
    @output struct Used(Number, Edge, Number);

    Chosen(course, next) <- Lists(course, switch, lie), Needs(switch, lie, next), Choice(next);
    Barred(course, next) <- Lists(course, switch, lie), let other = lie.other(), Needs(switch, other, next);

    At(course, edge) <- Start(course, edge);
    At(course, to) <- Open(course, _, _, to), !Goal(course, to), !Halt(to);
    Open(course, from, next, to) <- At(course, from), Next(from, next, to), !Choice(next), !Barred(course, next);
    Open(course, from, next, to) <- At(course, from), Next(from, next, to), Chosen(course, next), !Barred(course, next);

    Used(course, from, next) <- Goal(course, to), Open(course, from, next, to);
    Used(course, from, next) <- Used(course, to, _), !Start(course, to), Open(course, from, next, to);
}

#[derive(Default)]
pub(super) struct Course<'a> {
    pub starts: Vec<Edge>,
    pub goals: Vec<Edge>,
    pub lies: &'a [(ObjectId, Lie)],
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    /// A facing switch that is not listed may lie either way.
    NextSignal,
    /// Past main signals, but only where the listed lies lead.
    Anywhere,
}

/// For each course, the moves that lie on some way from its start to its goal, in order of the edges they leave.
pub(super) fn follow(railway: &Railway, courses: &[Course], reach: Reach) -> Vec<Vec<Move>> {
    let Railway { design, graph, .. } = railway;
    let mut used = vec![Vec::new(); courses.len()];
    if courses.iter().all(|course| course.starts.is_empty()) {
        return used;
    }
    let mut facts = Crepe::new();
    for (number, course) in (0..).zip(courses) {
        facts.extend(course.starts.iter().map(|&edge| Start(number, edge)));
        facts.extend(course.goals.iter().map(|&edge| Goal(number, edge)));
        facts.extend(course.lies.iter().map(|&(switch, lie)| Lists(number, switch, lie)));
    }
    for (number, next) in (0..).zip(&graph.moves).filter(|(_, next)| next.is_navigable(design)) {
        facts.extend([Next(next.from, number, next.to)]);
        facts.extend(next.settings(design).iter().map(|setting| Needs(setting.switch, setting.lie, number)));
        facts.extend(next.passage(design).and_then(|passage| passage.slip).map(|(slip, lie)| Needs(slip, lie, number)));
        facts.extend((reach == Reach::Anywhere && graph.moves_from(next.from).len() > 1).then_some(Choice(number)));
    }
    facts.extend(graph.ends(design).map(|(edge, _)| Halt(edge)));
    facts.extend(graph.main_signals(design).filter(|_| reach == Reach::NextSignal).map(|(edge, _)| Halt(edge)));
    let (found,) = facts.run_with_hasher::<Hasher>();
    found.into_iter().for_each(|Used(course, _, next)| used[course as usize].push(graph.moves[next as usize]));
    used.iter_mut().for_each(|moves| moves.sort_unstable());
    used
}
