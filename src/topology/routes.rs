//! The routes that a layout gives: from each main signal to the next that faces the same way, or to the end of
//! the track.

use std::cell::RefCell;
use std::hash::Hash;

use crepe::crepe;
use rustc_hash::FxHashMap;

use super::{Derived, Edge, Hasher, Move, Path, Railway, Route, Way};
use crate::design::{Design, Kind, Length, Object, ObjectId};
use crate::source::{Limit, Problem};

crepe! {
    @input struct Signal<'a>(Edge, ObjectId, Trail<'a>);
    @input struct End(Edge, ObjectId);
    @input struct Next(Edge, Move, Option<Length>);

    struct Walk<'a>(Edge, ObjectId, Trail<'a>, Option<Length>);
    struct Halt(Edge);
    struct Exit(Edge, ObjectId);
    @output struct Found<'a>(ObjectId, ObjectId, Trail<'a>, Option<Length>);

    Halt(edge) <- Signal(edge, _, _);
    Exit(edge, signal) <- Signal(edge, signal, _);
    Exit(edge, end) <- End(edge, end), !Halt(edge);

    Walk(next.to, entry, trail, length) <-
        Signal(edge, entry, empty), !End(edge, _), Next(edge, next, length), let Some(trail) = empty.then(next);
    Walk(next.to, entry, longer, Length::sum(so_far, length)) <-
        Walk(edge, entry, trail, so_far), !Exit(edge, _), Next(edge, next, length), let Some(longer) = trail.then(next);
    Found(entry, exit, trail, length) <- Walk(edge, entry, trail, length), Exit(edge, exit);
}

/// A list of moves as a Datalog term. crepe's values are `Copy`, so the cells are kept in a shared store.
#[derive(Clone, Copy)]
struct Trail<'a> {
    store: &'a Trails<'a>,
    last: Option<usize>,
}

struct Trails<'a> {
    design: &'a Design,
    cells: RefCell<Cells>,
    most_forks: usize,
}

#[derive(Default)]
struct Cells {
    all: Vec<(Option<usize>, Move)>,
    numbers: FxHashMap<(Option<usize>, Move), usize>,
    /// Moves over facing switches. Every two of them make one more route.
    forks: usize,
}

impl Trail<'_> {
    /// `None` where the trail comes back to a switch that it has passed: that would have to lie both ways, or
    /// else the trail is going round in a circle.
    fn then(self, next: Move) -> Option<Self> {
        let design = self.store.design;
        let mut cells = self.store.cells.borrow_mut();
        if let Some(&known) = cells.numbers.get(&(self.last, next)) {
            return Some(Self { last: Some(known), ..self });
        }
        if let Some(junction) = next.junction(design) {
            let is_diamond = design[junction].passages.len() == design[junction].ports.len();
            let again = |earlier: Move| earlier == next || !is_diamond && earlier.junction(design) == Some(junction);
            if cells.forks > self.store.most_forks || cells.back_from(self.last).any(again) {
                return None;
            }
            let from = next.passage(design)?.from;
            cells.forks +=
                usize::from(design[junction].passages.iter().filter(|passage| passage.from == from).count() > 1);
        }
        let number = cells.all.len();
        cells.all.push((self.last, next));
        cells.numbers.insert((self.last, next), number);
        Some(Self { last: Some(number), ..self })
    }
}

impl Cells {
    fn back_from(&self, last: Option<usize>) -> impl Iterator<Item = Move> {
        std::iter::successors(last, |&cell| self.all[cell].0).map(|cell| self.all[cell].1)
    }
}

impl PartialEq for Trail<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.last == other.last
    }
}

impl Eq for Trail<'_> {}

impl Hash for Trail<'_> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.last.hash(state);
    }
}

pub(super) fn derive(railway: &Railway) -> Result<Vec<Route>, Problem> {
    let Railway { design, graph, limits, .. } = railway;
    let store = Trails { design, cells: RefCell::default(), most_forks: limits.get(Limit::Routes).saturating_mul(2) };
    let mut facts = Crepe::new();
    facts.extend(
        graph.main_signals(design).map(|(edge, signal)| Signal(edge, signal, Trail { store: &store, last: None })),
    );
    facts.extend(graph.ends(design).map(|(edge, end)| End(edge, end)));
    let navigable = graph.moves.iter().filter(|next| next.is_navigable(design));
    facts.extend(navigable.map(|&next| Next(next.from, next, graph.piece(next.to).length)));
    let (found,) = facts.run_with_hasher::<Hasher>();

    let cells = store.cells.borrow();
    if cells.forks > store.most_forks || found.len() > limits.get(Limit::Routes) {
        return Err(limits.exceeded(Limit::Routes).label(design.source.at(design[ObjectId(0)].span), "in this design"));
    }
    let mut found: Vec<(ObjectId, ObjectId, Path)> = (found.into_iter())
        .map(|Found(entry, exit, trail, length)| {
            let mut moves: Vec<Move> = cells.back_from(trail.last).collect();
            moves.reverse();
            (entry, exit, Path { moves, length })
        })
        .collect();
    // Ordered by lies, the ways between two signals keep their numbers when the file is reordered.
    found.sort_by_cached_key(|(entry, exit, path)| {
        let lies: Vec<_> = path.settings(railway).iter().map(|setting| setting.lie).collect();
        (*entry, *exit, lies, path.moves.clone())
    });
    let route = |(index, (entry, exit, path)): (usize, (ObjectId, ObjectId, Path))| {
        let (from, to) = (&design[entry], &design[exit]);
        let object =
            Object::new(Kind::Route, format!("{}-{}", from.id, to.id), format!("{}-{}", from.name, to.name), from.span);
        Route {
            id: Derived::Route.id(index),
            entry: Some(entry),
            exit: Some(exit),
            path: Some(path),
            way: Way::Found,
            derived: Some(object),
        }
    };
    let mut routes: Vec<Route> = found.into_iter().enumerate().map(route).collect();
    super::path::tell_apart(routes.iter_mut().filter_map(|route| route.derived.as_mut()));
    Ok(routes)
}
