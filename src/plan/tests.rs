//! What must hold of every plan, and what some particular layouts must look like.

use super::{Glyph, Plan, Point};
use crate::design::{Design, Direction, Kind, Side};
use crate::railml::{self, Version};
use crate::sketch;
use crate::source::{Limits, Source};

fn drawn(text: &str) -> (Design, Plan) {
    let source = Source::new("sketch", text);
    let railml =
        sketch::railml(&source.at(0..text.len()), Version::Two).unwrap_or_else(|problems| panic!("{problems}\n{text}"));
    let design = railml::read(&railml, &Limits::default()).unwrap();
    let plan = Plan::new(&design);
    assert_sound(&design, &plan, text);
    (design, plan)
}

fn strokes(plan: &Plan) -> Vec<[Point; 2]> {
    let pairs = plan.courses.iter().flat_map(|course| course.windows(2));
    pairs.map(|pair| [pair[0].point, pair[1].point]).filter(|[from, to]| from != to).collect()
}

fn pairs<T: Copy>(items: &[T]) -> impl Iterator<Item = (T, T)> {
    items.iter().enumerate().flat_map(|(n, &a)| items[n + 1..].iter().map(move |&b| (a, b)))
}

/// Positive if `point` is to the right of the line, as it is seen on the page.
fn turn([from, to]: [Point; 2], point: Point) -> f64 {
    (to.x - from.x) * (point.y - from.y) - (to.y - from.y) * (point.x - from.x)
}

fn crossings(plan: &Plan) -> usize {
    let parts = |line, [a, b]: [Point; 2]| turn(line, a) * turn(line, b) < -1e-3;
    pairs(&strokes(plan)).filter(|&(a, b)| parts(a, b) && parts(b, a)).count()
}

fn assert_sound(design: &Design, plan: &Plan, text: &str) {
    for course in &plan.courses {
        assert!(course.len() >= 2 && course.is_sorted_by_key(|knot| knot.offset), "{text}");
        let inside = |Point { x, y }| (0.0..plan.corner.x).contains(&x) && (0.0..plan.corner.y).contains(&y);
        assert!(course.iter().all(|knot| inside(knot.point)), "{text}");
    }
    for junction in &design.junctions {
        let points = junction.ports.iter().map(|port| {
            let course = &plan.courses[port.segment.0 as usize];
            course[if port.end == Direction::Up { course.len() - 1 } else { 0 }].point
        });
        let apart = |(a, b): (Point, Point)| (a.x - b.x).hypot(a.y - b.y) > 12.0;
        assert!(!pairs(&points.collect::<Vec<_>>()).any(apart), "a junction is torn apart in\n{text}");
    }
    let level: Vec<[Point; 2]> = strokes(plan).into_iter().filter(|[from, to]| from.y == to.y).collect();
    let shared = |([a, b], [c, d]): ([Point; 2], [Point; 2])| {
        a.y == c.y && a.x.max(b.x).min(c.x.max(d.x)) - a.x.min(b.x).max(c.x.min(d.x)) > 0.01
    };
    assert!(!pairs(&level).any(shared), "two tracks lie on each other in\n{text}");
    let areas: Vec<_> = plan.names.iter().map(|name| name.area()).collect();
    assert!(!pairs(&areas).any(|(a, b)| a.overlaps(&b)), "{text}");
    for signal in design.of_kind(Kind::Signal) {
        assert!(plan.symbols.iter().any(|symbol| symbol.object == signal), "{text}");
    }
}

fn symbol(design: &Design, plan: &Plan, id: &str) -> super::Symbol {
    *plan.symbols.iter().find(|symbol| design[symbol.object].id == id).unwrap()
}

fn heights(design: &Design, plan: &Plan, track: &str) -> Vec<f64> {
    let own = plan
        .courses
        .iter()
        .zip(&design.segments)
        .filter(|(_, segment)| design[design[segment.carrier].track.unwrap_or(segment.carrier)].id == track);
    let mut heights: Vec<f64> = own.flat_map(|(course, _)| course).map(|knot| knot.point.y).collect();
    heights.dedup();
    heights
}

/// Whether each switch's left leg is drawn on its left.
fn hands_are_right(design: &Design, plan: &Plan) -> bool {
    design.junctions.iter().all(|junction| {
        let leg = |side| {
            let setting = junction.passages.iter().find(|way| way.side == Some(side))?.settings.first()?;
            plan.blades.iter().find(|blade| (blade.switch, blade.lie) == (setting.switch, setting.lie))
        };
        leg(Side::Left).zip(leg(Side::Right)).is_none_or(|(left, right)| turn(left.line, right.line[1]) > 0.0)
    })
}

#[test]
fn a_loop_lies_on_its_side_of_a_straight_main_line() {
    for (hands, above) in [(["left", "right"], true), (["right", "left"], false)] {
        let [first, second] = hands;
        let (design, plan) = drawn(&format!(
            "track main 2000 unmeasured; signal A 200 up; switch 1 400 facing {first}; switch 2 1400 trailing {second}
             signal B 1600 down; track loop 1000 from 1 to 2; signal N 900 up"
        ));
        let [a, b, n] = ["A", "B", "N"].map(|id| symbol(&design, &plan, id));
        assert_eq!(heights(&design, &plan, "main").len(), 1);
        assert_eq!(n.point.y < a.point.y, above);
        assert_eq!((a.angle, b.angle), (0.0, 180.0));
        assert!(a.point.x < n.point.x && n.point.x < b.point.x);
    }
}

#[test]
fn hands_that_are_given_as_seen_going_up_the_track_are_understood() {
    let (design, plan) = drawn(
        "track main 2000; switch 1 400 facing left; switch 3 900 trailing right; switch 2 1400 trailing left
         track loop 1000 from 1 to 2; track siding 300 from buffer stop to 3",
    );
    assert_eq!(crossings(&plan), 0);
    assert!(symbol(&design, &plan, "stop").point.y > symbol(&design, &plan, "3").point.y);
}

#[test]
fn a_signal_on_a_track_that_is_measured_backwards_still_faces_its_trains() {
    let (design, plan) = drawn("track a 900 to b.end; signal A 100 up; track b 300 to a.end; signal B 100 up");
    assert_eq!(["A", "B"].map(|id| symbol(&design, &plan, id).angle), [0.0, 180.0]);
}

#[test]
fn reversing_loops_and_circles_turn_round_without_crossing() {
    let balloon = "track a 2000 to 1; switch 1 500 facing left; signal A 600 up; signal B 1900 up";
    let circle = "track a 2000 from a.end to a.begin; signal A 10 up; signal B 1000 up";
    for text in [balloon, circle] {
        let (design, plan) = drawn(text);
        assert_eq!(crossings(&plan), 0, "{text}");
        assert_ne!(symbol(&design, &plan, "A").angle, symbol(&design, &plan, "B").angle, "{text}");
    }
}

#[test]
fn a_siding_between_two_tracks_ends_before_they_join() {
    let (design, plan) = drawn(
        "track main 2000; switch 1 100 facing left; switch 3 200 facing left; switch 2 400 trailing right
         track loop 300 from 1 to 2; track siding 900 from 3 to buffer stop",
    );
    assert_eq!(crossings(&plan), 0);
    let stop = symbol(&design, &plan, "stop");
    assert_eq!((stop.glyph, stop.angle), (Glyph::BufferStop, 0.0));
}

#[test]
fn names_that_tell_nothing_give_way_to_ids() {
    let (_, plan) = drawn(
        "track a 900; signal s1 100 name=Hs.; signal s2 200 name=Hs.; signal s3 300 name=Hs.; signal s4 400 name=A",
    );
    let names: Vec<&str> = plan.names.iter().map(|name| name.text.as_str()).take(4).collect();
    assert_eq!(names, ["s1", "s2", "s3", "A"]);
}

#[test]
fn parallel_tracks_with_crossovers_and_sidings_are_straight_and_never_cross() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..40 {
        let mut tracks: Vec<String> = (0..random.usize(2..6)).map(|n| format!("track t{n} 5000")).collect();
        let mut links = String::new();
        for n in 1..random.usize(2..16) {
            let (upper, at) = (random.usize(..tracks.len() - 1), n * 300);
            let (from, to, hand) = if random.bool() { (upper, upper + 1, "right") } else { (upper + 1, upper, "left") };
            tracks[from] += &format!("; switch a{n} {at} facing {hand}; signal s{n} {} up", at - 50);
            if random.usize(..4) == 0 {
                links += &format!("\ntrack x{n} 150 from a{n} to buffer");
            } else {
                tracks[to] += &format!("; switch b{n} {} trailing {hand}", at + 60);
                links += &format!("\ntrack x{n} 60 from a{n} to b{n}; detector d{n} 30");
            }
        }
        let text = tracks.join("\n") + &links;
        let (design, plan) = drawn(&text);
        assert_eq!(crossings(&plan), 0, "{text}");
        assert!(hands_are_right(&design, &plan), "{text}");
        assert!((0..tracks.len()).all(|n| heights(&design, &plan, &format!("t{n}")).len() == 1), "{text}");
        assert!(
            design.of_kind(Kind::Signal).all(|signal| plan.names.iter().any(|name| name.object == signal)),
            "{text}"
        );
    }
}

#[test]
fn any_tangle_of_track_gets_a_sound_plan() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..120 {
        let mut tracks: Vec<String> = (0..random.usize(1..4)).map(|n| format!("track t{n} 1000")).collect();
        let mut loose = Vec::new();
        for n in 0..random.usize(..9) {
            let (track, at) = (random.usize(..tracks.len()), n * 125);
            let [way, hand] = [["facing", "trailing"], ["left", "right"]].map(|words| words[random.usize(..2)]);
            tracks[track] += &format!("; signal s{n} {} down", random.usize(..=1000));
            if random.usize(..4) == 0 {
                tracks[track] += &format!("; {} w{n} {at}", if random.bool() { "slip" } else { "diamond" });
                loose.extend([format!("w{n}.begin"), format!("w{n}.end")]);
            } else {
                tracks[track] += &format!("; switch w{n} {at} {way} {hand}");
                loose.push(format!("w{n}"));
            }
        }
        random.shuffle(&mut loose);
        while let Some(from) = loose.pop() {
            let to = loose.pop_if(|_| random.usize(..4) > 0).unwrap_or("buffer".to_owned());
            tracks.push(format!("track x{} {} from {from} to {to}", tracks.len(), random.usize(1..900)));
        }
        drawn(&tracks.join("\n"));
    }
}
