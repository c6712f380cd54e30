//! Which things are linked, directly or not. Sections and connected networks are both such groups.
//!
//! The transitive closure would be quadratic. Instead each node hangs from its lowest neighbour, each tree
//! becomes one node, and that is repeated until no link is left.

use crepe::crepe;

use super::Hasher;

crepe! {
    @input struct Link(u32, u32);

    struct Lower(u32, u32);
    struct NotLowest(u32, u32);
    struct Parent(u32, u32);
    @output struct Root(u32, u32);
    @output struct Remaining(u32, u32);

    Lower(a.max(b), a.min(b)) <- Link(a, b), (a != b);
    NotLowest(node, other) <- Lower(node, other), Lower(node, lower), (lower < other);
    Parent(node, parent) <- Lower(node, parent), !NotLowest(node, parent);
    Root(node, node) <- Lower(_, node), !Lower(node, _);
    Root(node, root) <- Root(parent, root), Parent(node, parent);
    Remaining(a, b) <- NotLowest(node, other), Root(node, a), Root(other, b), (a != b);
}

/// For each of `count` nodes, the lowest node of its group.
pub(super) fn leaders(count: usize, links: impl Iterator<Item = (u32, u32)>) -> Vec<u32> {
    let mut leaders: Vec<u32> = (0..count as u32).collect();
    let mut links: Vec<Link> = links.map(|(a, b)| Link(a, b)).collect();
    while !links.is_empty() {
        let mut facts = Crepe::new();
        facts.extend(&links);
        let (roots, remaining) = facts.run_with_hasher::<Hasher>();
        roots.into_iter().for_each(|Root(node, root)| leaders[node as usize] = root);
        links = remaining.into_iter().map(|Remaining(a, b)| Link(a, b)).collect();
    }
    for node in 0..count {
        leaders[node] = leaders[leaders[node] as usize];
    }
    leaders
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_are_those_of_plain_relabelling() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let links: Vec<(u32, u32)> =
                (0..random.usize(..40)).map(|_| (random.u32(..30), random.u32(..30))).collect();
            let mut expected: Vec<u32> = (0..30).collect();
            for &(a, b) in &links {
                let (a, b) = (expected[a as usize], expected[b as usize]);
                expected.iter_mut().filter(|label| **label == a.max(b)).for_each(|label| *label = a.min(b));
            }
            assert_eq!(leaders(30, links.into_iter()), expected);
        }
    }
}
