//! The path of each declared route. A table lists only the ends and some switch positions.

use super::courses::{self, Course, Reach};
use super::{Edge, Move, Path, Railway, Route, Way};
use crate::design::{DeclaredRoute, Kind, Length};

/// Each reading of a row is tried if those before it lead nowhere. The later ones find the path that a faulty row
/// must have meant, so that its one fault does not make the rest of the row look wrong.
const READINGS: [(Way, Reach); 4] = [
    (Way::Found, Reach::NextSignal),
    (Way::Found, Reach::Anywhere),
    (Way::Barred, Reach::NextSignal),
    (Way::Backwards, Reach::NextSignal),
];

pub(super) fn follow(railway: &Railway) -> Vec<Route> {
    let rows = &railway.design.table.routes;
    let placed = |end: Option<_>| end.is_some_and(|end| !railway.graph.arrivals(end).is_empty());
    let unfollowed = |row: &DeclaredRoute| {
        let way = if placed(row.entry) && placed(row.exit) { Way::Nowhere } else { Way::Unknown };
        Route { id: row.object, entry: row.entry, exit: row.exit, path: None, way, derived: None }
    };
    let mut routes: Vec<Route> = rows.iter().map(unfollowed).collect();
    for (way, reach) in READINGS {
        let waiting: Vec<usize> = (0..rows.len()).filter(|&row| routes[row].way == Way::Nowhere).collect();
        let courses: Vec<Course> = waiting.iter().map(|&row| course(railway, &rows[row], way)).collect();
        for ((&row, course), moves) in waiting.iter().zip(&courses).zip(courses::follow(railway, &courses, reach)) {
            if moves.is_empty() {
                continue;
            }
            let route = &mut routes[row];
            route.path = only_path(railway, course, &moves);
            route.way = match way {
                Way::Found if route.path.is_none() && rows[row].switches.damaged => Way::Unknown,
                Way::Found if route.path.is_none() => {
                    let forks = moves.windows(2).filter(|pair| pair[0].from == pair[1].from);
                    let facing =
                        forks.flat_map(|pair| pair[0].settings(&railway.design)).filter(|setting| setting.facing);
                    Way::Ambiguous(
                        facing.map(|setting| setting.switch).min_by_key(|&switch| &railway.design[switch].id),
                    )
                }
                _ => way,
            };
        }
    }
    routes
}

fn course<'a>(railway: &Railway, row: &'a DeclaredRoute, way: Way) -> Course<'a> {
    let (Some(entry), Some(exit)) = (row.entry, row.exit) else { return Course::default() };
    let forwards = |&edge: &Edge| match railway.design[entry].kind {
        Kind::Signal => railway.graph.faces(edge, entry),
        _ => true,
    };
    Course {
        starts: railway
            .graph
            .arrivals(entry)
            .iter()
            .copied()
            .filter(|edge| forwards(edge) != (way == Way::Backwards))
            .collect(),
        goals: railway.graph.arrivals(exit).to_vec(),
        lies: if way == Way::Barred { &[] } else { &row.switches.entries },
    }
}

/// The path that the moves make, if they make just one.
fn only_path(railway: &Railway, course: &Course, used: &[Move]) -> Option<Path> {
    let from = |edge: Edge| used.binary_search_by_key(&edge, |next| next.from).ok().map(|at| used[at]);
    let first = course.starts.iter().find_map(|&start| from(start));
    let onwards = |last: &Move| from(last.to).filter(|_| !course.goals.contains(&last.to));
    let moves: Vec<Move> = std::iter::successors(first, onwards).take(used.len() + 1).collect();
    let length = moves.iter().map(|next| railway.graph.piece(next.to).length).fold(Some(Length::ZERO), Length::sum);
    let forks = used.windows(2).any(|pair| pair[0].from == pair[1].from);
    (moves.len() == used.len() && !forks).then_some(Path { moves, length })
}
