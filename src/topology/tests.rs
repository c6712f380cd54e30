use super::*;
use crate::railml::{self, Version};
use crate::sketch;
use crate::source::{Limit, Source};

fn railway(text: &str, version: Version, limits: &Limits) -> Railway {
    let source = Source::new("sketch", text);
    let railml = sketch::railml(&source.at(0..text.len()), version).unwrap();
    Railway::new(Arc::new(railml::read(&railml, limits).unwrap()), limits)
}

/// Both versions of the sketch must give these lines, in any order.
#[track_caller]
fn gives(text: &str, describe: fn(&Railway) -> Vec<String>, expected: &[&str]) {
    let mut expected = expected.to_vec();
    expected.sort_unstable();
    for version in [Version::Two, Version::Three] {
        let mut found = describe(&railway(text, version, &Limits::default()));
        found.sort();
        assert_eq!(found, expected, "{version:?}");
    }
}

fn ids(railway: &Railway, objects: impl IntoIterator<Item = ObjectId>) -> String {
    objects.into_iter().map(|object| format!(" {}", railway.object(object).id)).collect()
}

fn routes(railway: &Railway) -> Vec<String> {
    let line = |route: &Route| {
        let Some(path) = &route.path else { return format!("{} {:?}", railway.object(route.id).id, route.way) };
        let lies: String = (path.settings(railway).iter())
            .map(|s| format!("{}:{}{}", ids(railway, [s.switch]), &s.lie.word()[..1], if s.facing { "<" } else { "" }))
            .collect();
        let length = path.length.map_or("?".to_owned(), |length| length.metres().to_string());
        let sections = ids(railway, path.sections(railway).into_iter().map(|(section, _)| section));
        format!("{} {length}{lies}{sections}", railway.object(route.id).id)
    };
    railway.routes().unwrap().iter().map(line).collect()
}

fn flanks(railway: &Railway) -> Vec<String> {
    let line = |flank: &Flank| {
        let guards: String = (flank.reach.guards.iter())
            .map(|&(guard, lie)| {
                ids(railway, [guard]) + &lie.map_or(String::new(), |lie| format!(":{}", &lie.word()[..1]))
            })
            .collect();
        format!(
            "{} held{guards} open{}",
            &ids(railway, [flank.route, flank.at])[1..],
            ids(railway, flank.reach.exposed.clone())
        )
    };
    railway.flanks().unwrap().iter().map(line).collect()
}

fn conflicts(railway: &Railway) -> Vec<String> {
    railway.conflicts().unwrap().iter().map(|&(a, b)| ids(railway, [a, b])[1..].to_owned()).collect()
}

fn overlaps(railway: &Railway) -> Vec<String> {
    let line =
        |overlap: &Overlap| ids(railway, [overlap.route].into_iter().chain(overlap.sections(railway)))[1..].to_owned();
    railway.overlaps().unwrap().iter().map(line).collect()
}

#[test]
fn a_route_stops_only_at_a_main_signal_that_faces_its_way() {
    let layout = "track 1 900 to buffer E; signal A 100; signal b 200 distant; signal s 250 shunting
                  signal Z 300 down; signal B 500 combined";
    gives(layout, routes, &["A-B 400", "B-E 400", "Z-1.west 300"]);
}

#[test]
fn direction_survives_tracks_that_are_joined_end_to_end() {
    let layout = "track 1 500 to 2.end; signal A 100
                  track 2 500 from buffer E; signal B 200 down; signal Z 300 up";
    gives(layout, routes, &["A-B 700", "B-E 200", "Z-1.west 700"]);
}

#[test]
fn no_route_turns_round_at_a_switch() {
    let layout = "track 1 900 from buffer E; switch W 400; signal A 700 down
                  track 2 300 from W to buffer; signal B 200 up";
    gives(layout, routes, &["A-E 700 W:n", "B-2.east 100"]);
}

#[test]
fn a_balloon_loop_needs_a_signal_in_it() {
    let layout = "track 1 1000 from buffer E to W; signal A 100; switch W 500";
    gives(layout, routes, &[]);
    let signalled = "track 1 1000 from buffer E to W; signal A 100; switch W 500; signal B 800";
    gives(signalled, routes, &["A-B 700 W:n<", "B-E 700 W:r"]);
}

#[test]
fn a_ring_leads_back_to_its_signal() {
    gives("track 1 800 to 1.begin; signal A 100; detector D 100", routes, &["A-A 800 D-D"]);
}

#[test]
fn unknown_lengths_leave_the_order_known() {
    let layout = "track 1 900 unmeasured to buffer E; signal A 100; detector D1 100; detector D2 500; signal B 500";
    gives(layout, routes, &["A-B ? D1-D2", "B-E ? D2-E"]);
}

#[test]
fn a_section_that_is_touched_across_a_joint_is_not_on_the_route() {
    let layout = "track 1 500 from buffer W to 2.begin; signal A 500
                  track 2 500 to buffer E; detector D 0";
    gives(layout, routes, &["A-E 500 D-E"]);
}

const CROSSING: &str = "track 2 300 from open N to X.begin; signal B 100
                        track 3 300 from X.end to open S
                        track 1 900 from open W to open E; signal A 100";

#[test]
fn routes_over_a_diamond_conflict_and_flank_each_other() {
    let layout = format!("{CROSSING}; diamond X 400");
    gives(&layout, routes, &["A-E 800", "B-S 500"]);
    gives(&layout, conflicts, &["A-E B-S"]);
    gives(&layout, flanks, &["A-E X held B open", "A-E X held open S", "B-S X held A open", "B-S X held open E"]);
}

#[test]
fn a_double_slip_has_four_ways_and_two_pairs_of_blades() {
    for version in [Version::Two, Version::Three] {
        let railway = railway(&format!("{CROSSING}; slip X 400"), version, &Limits::default());
        let mut lies: Vec<_> =
            railway.routes().unwrap().iter().map(|route| route.path.as_ref().unwrap().settings(&railway)).collect();
        assert!(lies.iter().all(|pair| pair.len() == 2 && !pair[0].facing && pair[1].facing));
        lies.sort();
        lies.dedup();
        assert_eq!(lies.len(), 4);
    }
}

#[test]
fn routes_that_follow_or_back_on_to_each_other_do_not_conflict() {
    let layout =
        "track 1 900 from buffer W to buffer E; signal A 300; signal Z 300 down; signal B 600; signal Y 700 down";
    gives(layout, conflicts, &["A-B Y-Z", "B-E Y-Z"]);
}

#[test]
fn a_switch_that_two_flanks_need_in_different_lies_protects_neither() {
    let layout = "track 1 2000 from buffer to buffer E; signal A 100; switch W1 500 trailing; switch W2 900 trailing
                  track 2 900 from open Far to W2; switch V 300
                  track 3 100 from V to W1";
    gives(layout, flanks, &["A-E W1 held open Far", "A-E W2 held open Far"]);
}

#[test]
fn a_declared_section_takes_the_place_of_those_it_encloses() {
    let layout =
        "track 1 900 to open E; signal A 100; detector D1 100; detector D2 300; detector D3 500; detector D4 700
                  section T D1 D3; section Line D4 E";
    gives(layout, routes, &["A-E 800 T D3-D4 Line"]);
}

#[test]
fn a_faulty_row_gets_the_path_that_it_must_have_meant() {
    let layout = "track 1 2000; signal A 100; switch W 500; switch V 900 trailing; signal B 1500; signal Z 50 down
                  track 2 450 from W to V; signal C 200 shunting
                  track 3 100; signal Z2 50
                  route barred A C set W normal; route backwards Z A; route nowhere Z2 A; route lost A X";
    gives(layout, routes, &["barred 600 W:r<", "backwards 50", "nowhere Nowhere", "lost Unknown"]);
}

#[test]
fn an_overlap_is_the_first_section_beyond_the_signal_unless_it_is_declared() {
    let layout = "track 1 2000; signal A 100; signal B 995; detector D0 100; detector D1 1000; detector D2 1100; detector D3 1200
                  route plain A B; route declared A B overlap D3";
    gives(layout, overlaps, &["plain D0-D1 D1-D2", "declared D0-D1 D1-D2 D2-D3"]);
}

#[test]
fn a_throat_with_too_many_paths_is_refused_but_its_declared_routes_are_followed() {
    let loops: String =
        (0..60).map(|n| format!("switch W{n} {}; switch V{n} {} trailing; ", 200 + n * 20, 210 + n * 20)).collect();
    let sidings: String = (0..60).map(|n| format!("track s{n} 11 from W{n} to V{n}\n")).collect();
    let mut limits = Limits::default();
    limits.set(Limit::Routes, 500);
    let layout = format!("track 1 2000; signal A 100; signal B 1900; {loops}\n{sidings}route R A B");
    let railway = railway(&layout, Version::Three, &limits);
    assert!(railway.derived_routes().err().unwrap().message.contains("`routes` limit"));
    assert!(matches!(railway.declared_routes()[0].way, Way::Ambiguous(Some(_))));
}
