use std::sync::Arc;

use super::*;
use crate::design::{Kind, Length, Lie, SignalType};
use crate::topology::Railway;

fn design(text: &str) -> Design {
    read(&Source::new("a.xml", text), &Limits::default()).unwrap()
}

fn refusal(text: &str) -> String {
    read(&Source::new("a.xml", text), &Limits::default()).unwrap_err().to_string()
}

fn defects(design: &Design) -> Vec<String> {
    design.records.defects.iter().map(|defect| format!("{} {}", design[defect.object].id, defect.text)).collect()
}

/// Each route's ends, with the initials of its lies.
fn routes(design: Design) -> Vec<String> {
    let railway = Railway::new(Arc::new(design), &Limits::default());
    let line = |route: &crate::topology::Route| {
        let lies: String =
            route.path.iter().flat_map(|path| path.settings(&railway)).map(|s| &s.lie.word()[..1]).collect();
        format!("{} {lies}", railway.object(route.id).id)
    };
    railway.routes().unwrap().iter().map(line).collect()
}

/// A railML 2 file with a track from 0 to 900 m and a signal at 100 m, and sidings that end at a buffer stop.
fn two(connections: &str, sidings: &[&str], rest: &str) -> String {
    let siding = |id: &&str| {
        format!(
            "<track id='t{id}'><trackTopology><trackBegin pos='0'><connection id='{id}x' ref='{id}c'/></trackBegin>
             <trackEnd pos='50'><bufferStop id='{id}'/></trackEnd></trackTopology></track>"
        )
    };
    format!(
        "<railml><tracks><track id='t'><trackTopology><trackBegin pos='0'><openEnd id='W'/></trackBegin>
         <trackEnd pos='900'><openEnd id='E'/></trackEnd><connections>{connections}</connections></trackTopology>
         <ocsElements><signals><signal id='A' pos='100' dir='up' type='main'/></signals></ocsElements></track>
         {}</tracks>{rest}</railml>",
        sidings.iter().map(siding).collect::<String>()
    )
}

fn relation(id: &str, a: &str, b: &str) -> String {
    format!(
        "<netRelation id='{id}' positionOnA='1' positionOnB='0' navigability='Both'><elementA ref='{a}'/><elementB ref='{b}'/></netRelation>"
    )
}

fn signal(id: &str, spot: &str) -> String {
    format!(
        "<signalIS id='{id}'><spotLocation applicationDirection='normal' {spot}</spotLocation></signalIS>
         <signalIL id='il{id}'><refersTo ref='{id}'/></signalIL>"
    )
}

#[test]
fn unusable_files_say_which_way_they_are() {
    assert!(refusal("").contains("it is empty"));
    assert!(refusal("track 1").contains("it is not XML"));
    assert!(refusal("<html/>").contains("a.xml:1:1: not a railML file"));
    assert!(refusal("<railml><tracks>").contains("malformed XML"));
    assert!(refusal("<railml><timetable><tracks><track/></tracks></timetable></railml>").contains("holds no track"));
    let macroscopic =
        "<railML><netElement id='e'/><level descriptionLevel='Macro'><networkResource ref='e'/></level></railML>";
    assert!(refusal(macroscopic).contains("holds no track"));
}

#[test]
fn prefixes_spaces_and_exponents_are_read() {
    let design = design(
        "<r:railml xmlns:r='urn:x'><r:tracks><r:track id=' t '><r:trackTopology><r:trackBegin pos='100'/>
         <r:trackEnd pos=' 1.2E3'/></r:trackTopology></r:track></r:tracks></r:railml>",
    );
    assert_eq!(design.segments[0].length, Some(Length(1_100_000)));
    assert_eq!(design[design.segments[0].carrier].id, "t");
}

#[test]
fn an_unreadable_number_is_unknown_and_on_record() {
    for (text, cause) in [("900,5", "comma"), ("NaN", "not a number"), ("1e300", "too large")] {
        let design = design(&two("", &[], "").replace("900", text));
        assert_eq!(design.segments[0].length, None);
        assert!(matches!(&defects(&design)[..], [only] if only.contains(cause)), "{text}");
    }
}

#[test]
fn a_switch_may_list_its_straight_leg_too() {
    let switch = "<switch id='P' pos='400'><connection id='s' ref='sx' orientation='outgoing' course='straight'/>
                  <connection id='Lc' ref='Lx' orientation='outgoing' course='left'/></switch>";
    assert_eq!(routes(design(&two(switch, &["L"], ""))), ["A-E n", "A-L r"]);
}

#[test]
fn a_three_way_switch_has_a_second_pair_of_blades() {
    let switch = "<switch id='P' pos='400'><connection id='Lc' ref='Lx' orientation='outgoing' course='left'/>
                  <connection id='Rc' ref='Rx' orientation='outgoing' course='right'/></switch>";
    assert_eq!(routes(design(&two(switch, &["L", "R"], ""))), ["A-E nn", "A-L r", "A-R nr"]);
    let row = "<routes><route id='R1' entryRef='A' exitRef='R'><switchAndPosition switchRef='P' switchPosition='right'/></route></routes>";
    assert_eq!(routes(design(&two(switch, &["L", "R"], row))), ["R1 nr"]);
}

#[test]
fn two_switches_may_name_each_other_with_no_track_between() {
    let switches = "<switch id='P' pos='400'><connection id='p' ref='q' orientation='outgoing'/></switch>
                    <switch id='Q' pos='500'><connection id='q' ref='p' orientation='incoming'/></switch>";
    assert_eq!(routes(design(&two(switches, &[], ""))), ["A-E nn", "A-E.2 rr"]);
}

#[test]
fn a_single_slip_has_only_its_passable_curve() {
    let slip = |incoming, outgoing| {
        let crossing = format!(
            "<crossing id='X' pos='400' type='simpleSwitchCrossing'><connection id='Ic' ref='Ix' orientation='incoming' passable='{incoming}'/>
             <connection id='Oc' ref='Ox' orientation='outgoing' passable='{outgoing}'/></crossing>"
        );
        routes(design(&two(&crossing, &["I", "O"], "")))
    };
    assert_eq!(slip(false, true), ["A-E nn", "A-O nr"]);
    assert_eq!(slip(true, false), ["A-E nn"]);
}

#[test]
fn a_signal_and_its_view_are_one_object() {
    let design = design(&format!(
        "<railML><netElement id='e' length='90'/>{}</railML>",
        signal("A", "netElementRef='e' pos='5'>")
    ));
    let [signal] = &design.signals[..] else { panic!("not one signal") };
    assert_eq!((design[signal.object].id.as_str(), signal.kind), ("A", Some(SignalType::Main)));
    assert!(design.objects.iter().all(|object| object.id != "ilA"));
}

#[test]
fn positions_come_from_metres_fractions_or_mileage() {
    let points: String = [(0, 1000), (1, 1200)]
        .map(|(at, measure)| format!("<intrinsicCoordinate intrinsicCoord='{at}'><linearCoordinate measure='{measure}'/></intrinsicCoordinate>"))
        .concat();
    let signals = [
        signal("A", "netElementRef='e' pos='20'>"),
        signal("B", "netElementRef='e' intrinsicCoord='0.25'>"),
        signal("C", "netElementRef='e'><linearCoordinate measure='1150'/>"),
    ];
    let design =
        design(&format!("<railML><netElement id='e' length='200'>{points}</netElement>{}</railML>", signals.concat()));
    let positions: Vec<_> = design.of_kind(Kind::Signal).map(|signal| design[signal].pos.unwrap().metres()).collect();
    assert_eq!(positions, [20.0, 50.0, 150.0]);
}

#[test]
fn metres_give_the_order_on_an_element_with_no_length() {
    let signals = [signal("A", "netElementRef='e' pos='700'>"), signal("B", "netElementRef='e' pos='20'>")];
    assert_eq!(
        routes(design(&format!("<railML><netElement id='e'/>{}</railML>", signals.concat()))),
        ["A-e:end ", "B-A "]
    );
}

#[test]
fn a_one_way_relation_is_passed_one_way() {
    let file = |navigability| {
        let joint = relation("r", "e", "f").replace("Both", navigability);
        let signal = signal("A", "netElementRef='e' pos='5'>");
        format!("<railML><netElement id='e' length='9'/><netElement id='f' length='9'/>{joint}{signal}</railML>")
    };
    assert_eq!(routes(design(&file("AB"))), ["A-f:end "]);
    assert!(routes(design(&file("BA"))).is_empty());
}

#[test]
fn the_views_of_a_slip_are_its_two_switches() {
    let elements = ["a", "b", "c", "d"].map(|id| format!("<netElement id='{id}' length='9'/>")).concat();
    let ways = [("ac", "a", "c"), ("bd", "b", "d"), ("ad", "a", "d"), ("bc", "b", "c")]
        .map(|(id, a, b)| relation(id, a, b))
        .concat();
    let design = design(&format!(
        "<railML>{elements}{ways}<switchIS id='X' type='doubleSwitchCrossing'><straightBranch netRelationRef='ac'/></switchIS>
         <switchIL id='near'><refersTo ref='X'/><branchLeft ref='b'/><branchRight ref='a'/></switchIL>
         <switchIL id='far'><refersTo ref='X'/><branchLeft ref='d'/><branchRight ref='c'/></switchIL>{}{}
         <routes><route id='R'><routeEntry><refersTo ref='ilA'/></routeEntry><routeExit><refersTo ref='ilB'/></routeExit>
         <facingSwitchInPosition inPosition='left'><refersToSwitch ref='far'/></facingSwitchInPosition></route></routes></railML>",
        signal("A", "netElementRef='a' pos='5'>"),
        signal("B", "netElementRef='d' pos='5'>"),
    ));
    let [(switch, lie)] = design.table.routes[0].switches.entries[..] else { panic!("not one entry") };
    assert_eq!((design[switch].id.as_str(), lie), ("far", Lie::Reverse));
    assert_eq!(routes(design), ["R nr"]);
}

#[test]
fn a_requirement_may_be_negated_or_void() {
    let required = |stance: &str| {
        let elements = ["a", "l", "r"].map(|id| format!("<netElement id='{id}' length='9'/>")).concat();
        let design = design(&format!(
            "<railML>{elements}{}{}<switchIS id='P'><leftBranch netRelationRef='al'/><rightBranch netRelationRef='ar'/></switchIS>
             <routes><route id='R'><additionalRelation ref='more'/></route></routes>
             <routeRelation id='more'><requiredSwitchPosition {stance}><relatedSwitchAndPosition inPosition='left'>
             <refersToSwitch ref='P'/></relatedSwitchAndPosition></requiredSwitchPosition></routeRelation></railML>",
            relation("al", "a", "l"),
            relation("ar", "a", "r"),
        ));
        design.table.routes[0].switches.entries.first().map(|&(_, lie)| lie)
    };
    assert_eq!(
        ["", "isNegated='true'", "mustOrShould='none'"].map(required),
        [Some(Lie::Normal), Some(Lie::Reverse), None]
    );
}

#[test]
fn a_position_that_is_given_twice_must_agree() {
    let file = |at| {
        format!(
            "<railML><netElement id='e' length='1000'/>{}</railML>",
            signal("A", &format!("netElementRef='e' pos='250' intrinsicCoord='{at}'>"))
        )
    };
    assert!(defects(&design(&file(0.26))).is_empty());
    assert_eq!(defects(&design(&file(0.5))), ["A is at 250 m by its `pos`, but at 500 m by its `intrinsicCoord`"]);
}

/// Whatever is done to a file, reading it and deriving everything from it ends without a panic.
#[test]
fn damaged_files_never_panic() {
    let samples = [
        include_str!("../../railml-samples/two-track-faulty.xml"),
        include_str!("../../railml-samples/two-track-faulty-2.5.xml"),
    ];
    let mut random = fastrand::Rng::with_seed(8);
    let mut readable = 0;
    for round in 0..200 {
        let mut parts: Vec<&str> = samples[round % 2].split('"').collect();
        for _ in 0..random.usize(1..12) {
            let [value, other] = [(); 2].map(|()| random.usize(3..parts.len() / 2) * 2 - 1);
            parts[value] = random.choice([parts[other], parts[other], "", "0", "-1", "1e9"]).unwrap();
        }
        let Ok(design) = read(&Source::new("a.xml", parts.join("\"")), &Limits::default()) else { continue };
        let railway = Railway::new(Arc::new(design), &Limits::default());
        railway.sections().all.iter().for_each(|section| _ = railway.shortest_way(section));
        assert!(railway.derived_routes().is_ok() && railway.flanks().is_ok() && railway.overlaps().is_ok());
        readable += 1;
    }
    assert!(readable > 150);
}
