//! The track that leads from a start to a goal with the switches as a table lists them. Declared routes and
//! overlaps are both given that way. No paths are enumerated, so a row that lists too little costs no more.

use crepe::crepe;

use super::{Edge, Hasher, Move, Railway};
use crate::design::{Lie, ObjectId};

crepe! {
    @input struct Start(usize, Edge);
    @input struct Goal(usize, Edge);
    @input struct Lists(usize, ObjectId, Lie);
    @input struct Next(Edge, Move);
    @input struct Needs(ObjectId, Lie, Move);
    @input struct Halt(Edge);
    // A move that a course takes only if it lists it.
    @input struct Choice(Move);

    struct Barred(usize, Move);
    struct Chosen(usize, Move);
    struct At(usize, Edge);
    struct Open(usize, Edge, Move);
    @output struct Used(usize, Edge, Move);

    Chosen(course, next) <- Lists(course, switch, lie), Needs(switch, lie, next), Choice(next);
    Barred(course, next) <- Lists(course, switch, lie), let other = lie.other(), Needs(switch, other, next);

    At(course, edge) <- Start(course, edge);
    At(course, edge) <- Open(course, edge, _), !Goal(course, edge), !Halt(edge);
    Open(course, next.to, next) <- At(course, edge), Next(edge, next), !Choice(next), !Barred(course, next);
    Open(course, next.to, next) <- At(course, edge), Next(edge, next), Chosen(course, next), !Barred(course, next);

    Used(course, next.from, next) <- Goal(course, edge), Open(course, edge, next);
    Used(course, next.from, next) <- Used(course, edge, _), !Start(course, edge), Open(course, edge, next);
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
    for (number, course) in courses.iter().enumerate() {
        facts.extend(course.starts.iter().map(|&edge| Start(number, edge)));
        facts.extend(course.goals.iter().map(|&edge| Goal(number, edge)));
        facts.extend(course.lies.iter().map(|&(switch, lie)| Lists(number, switch, lie)));
    }
    for &next in graph.moves.iter().filter(|next| next.is_navigable(design)) {
        facts.extend([Next(next.from, next)]);
        facts.extend(next.settings(design).iter().map(|setting| Needs(setting.switch, setting.lie, next)));
        facts.extend(next.passage(design).and_then(|passage| passage.slip).map(|(slip, lie)| Needs(slip, lie, next)));
        facts.extend((reach == Reach::Anywhere && graph.moves_from(next.from).len() > 1).then_some(Choice(next)));
    }
    facts.extend(graph.ends(design).map(|(edge, _)| Halt(edge)));
    facts.extend(graph.main_signals(design).filter(|_| reach == Reach::NextSignal).map(|(edge, _)| Halt(edge)));
    let (found,) = facts.run_with_hasher::<Hasher>();
    found.into_iter().for_each(|Used(course, _, next)| used[course].push(next));
    used.iter_mut().for_each(|moves| moves.sort_unstable());
    used
}
