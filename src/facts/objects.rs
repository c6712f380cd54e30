//! The objects of a design, and their properties.

use super::Facts;
use super::relation::{ANY, Answer, Definition, METRES, column, of, relation, row, words};
use crate::datalog::{Holds, Value};
use crate::design::{Design, Kind, Object, ObjectId, SignalFunction, SignalType};

const KINDS: [(Kind, &str); 17] = [
    (Kind::Track, "A track."),
    (Kind::Signal, "A signal or a board. A signalIS and its signalIL are one signal."),
    (Kind::Crossing, "A diamond crossing, or a slip as a whole."),
    (Kind::TrainDetector, "An axle counter, an insulated joint or a track circuit border."),
    (Kind::ClearancePoint, "A marker at a fouling point."),
    (Kind::BufferStop, "A buffer stop."),
    (Kind::OpenEnd, "A place where the line goes on beyond the design."),
    (Kind::TrackEnd, "A place where the track stops with neither a buffer stop nor an open end."),
    (Kind::Border, "A border that is no open end, such as a station limit."),
    (Kind::Derailer, "A derailer."),
    (Kind::LevelCrossing, "A level crossing."),
    (Kind::Balise, "A balise, or a group of them that has one position."),
    (Kind::Speed, "A speed change or a speed section."),
    (Kind::Gradient, "A gradient change or a gradient curve."),
    (Kind::Tunnel, "A tunnel."),
    (Kind::Bridge, "A bridge that carries the railway."),
    (Kind::NetElement, "A railML 3 net element, on any level."),
];

pub(super) fn relations() -> Vec<Definition> {
    let kinds = KINDS.map(|(kind, doc)| {
        relation(kind.word(), [column(kind)], doc, move |facts, out| {
            facts.design().of_kind(kind).for_each(|object| row![out, object])
        })
    });
    kinds.into_iter().chain(switches()).chain(signals()).chain(properties()).collect()
}

fn switches() -> [Definition; 4] {
    let switch = || [column(Kind::Switch)];
    [
        relation("switch", switch(), "A switch. A slip is two.", |facts, out| {
            let design = facts.design();
            for switch in &design.switches {
                if switch.part_of.is_none_or(|whole| design[whole].kind == Kind::Crossing) {
                    row![out, switch.object];
                }
            }
        }),
        relation(
            "blades",
            switch(),
            "Everything that has a lie: each switch, and the second pair of blades in a three-way switch.",
            |facts, out| facts.design().switches.iter().for_each(|switch| row![out, switch.object]),
        ),
        relation(
            "partOf",
            [column(Kind::Switch), ("Whole", ANY)],
            "The blades are part of this slip or three-way switch.",
            |facts, out| {
                for switch in &facts.design().switches {
                    switch.part_of.into_iter().for_each(|whole| row![out, switch.object, whole]);
                }
            },
        ),
        relation(
            "centrallyWorked",
            switch(),
            "The switch is not marked `remoteOperated=\"false\"` or `isKeyLocked`.",
            |facts, out| {
                facts
                    .design()
                    .switches
                    .iter()
                    .filter(|switch| switch.centrally_worked)
                    .for_each(|switch| row![out, switch.object]);
            },
        ),
    ]
}

fn no_signal_types(design: &Design) -> Option<&'static str> {
    let untyped = !design.signals.is_empty() && design.signals.iter().all(|signal| signal.kind.is_none());
    untyped.then_some("no signal has a type: it needs `type` in railML 2, or a signalIL in railML 3")
}

fn no_signal_functions(design: &Design) -> Option<&'static str> {
    let none = design.signals.iter().all(|signal| signal.function.is_none());
    none.then_some("no signal has a `function`, such as home (entry) or exit")
}

fn signals() -> [Definition; 3] {
    let signal = || column(Kind::Signal);
    [
        relation(
            "signalType",
            [signal(), ("Type", words(SignalType::WORDS))],
            "No row where the file does not say.",
            |facts, out| {
                for signal in &facts.design().signals {
                    signal.kind.into_iter().for_each(|kind| row![out, signal.object, kind.word()]);
                }
            },
        )
        .needs(no_signal_types),
        relation(
            "signalFunction",
            [signal(), ("Function", words(SignalFunction::WORDS))],
            "No row where the file does not say. railML 3's `entry` is `home`, and its `block` is `blocking`.",
            |facts, out| {
                for signal in &facts.design().signals {
                    signal.function.into_iter().for_each(|function| row![out, signal.object, function.word()]);
                }
            },
        )
        .needs(no_signal_functions),
        relation("virtualSignal", [signal()], "The signal exists only in the interlocking.", |facts, out| {
            facts
                .design()
                .signals
                .iter()
                .filter(|signal| signal.is_virtual)
                .for_each(|signal| row![out, signal.object]);
        }),
    ]
}

/// A relation with rows for each object, asked either for one object or for all in the file.
fn property<const N: usize>(
    name: &'static str,
    columns: [(&'static str, Holds); N],
    doc: &'static str,
    rows: fn(&Facts, ObjectId, &Object, &mut Answer),
) -> Definition {
    let supply = move |facts: &Facts, out: &mut Answer| match out.object(0) {
        Some(id) => rows(facts, id, &facts.railway.object(id), out),
        None => facts.design().all().for_each(|(id, object)| rows(facts, id, object, out)),
    };
    relation(name, columns, doc, supply).asked(&[0], 1).asked(&[], 50_000)
}

fn properties() -> [Definition; 8] {
    let object = || ("Object", ANY);
    [
        property("id", [object(), ("Id", Holds::Text)], "Its id, or what stands in for a missing one.", |_, id, object, out| {
            row![out, id, object.id.as_str()];
        }),
        property("name", [object(), ("Name", Holds::Text)], "Its name or designator, or else its id.", |_, id, object, out| {
            row![out, id, object.name.as_str()];
        }),
        property("kind", [object(), ("Kind", Holds::Text)], "What it is, in words for a message.", |facts, id, _, out| {
            row![out, id, facts.noun(id).as_str()];
        }),
        property("element", [object(), ("Name", Holds::Text)], "The name of its XML element.", |_, id, object, out| {
            object.element.iter().for_each(|element| row![out, id, &**element]);
        }),
        property("belongsTo", [object(), ("Parent", ANY)], "The nearest enclosing element that has an id.", |_, id, object, out| {
            object.parent.into_iter().for_each(|parent| row![out, id, parent]);
        }),
        property("onTrack", [object(), ("Track", of(&[Kind::Track]))], "The track that it lies on, in either version.", |_, id, object, out| {
            object.track.into_iter().for_each(|track| row![out, id, track]);
        }),
        property(
            "pos",
            [object(), METRES],
            "Its position along its track (railML 2) or net element (railML 3), to the millimetre.",
            |facts, id, object, out| {
                let has_place = object.kind == Kind::Signal || !facts.railway.graph.arrivals(id).is_empty();
                if object.pos.is_some() || has_place {
                    row![out, id, object.pos];
                } else if let Some(pos) = object.attribute("pos") {
                    row![out, id, super::relation::figure(pos.parse().ok(), "its `pos` cannot be read")];
                }
            },
        ),
        property(
            "attribute",
            [object(), ("Name", Holds::Text), ("Value", Holds::Text)],
            "Any XML attribute, with or without its prefix. One on a child that has no id is named `\"child.attribute\"`.",
            |_, id, object, out| {
                let asked = out.given(1);
                let wanted = asked.map(|name| if let Value::Symbol(name) = name { name.as_str() } else { "" });
                let wanted = wanted.map(|name| name.rsplit(':').next().unwrap_or(name));
                for (name, value) in object.attributes.iter().filter(|(name, _)| wanted.is_none_or(|wanted| wanted == &**name)) {
                    // A figure also answers to its spelling in the file.
let spelt = out.given(2).filter(|&given| given == Value::text(value));
row![out, id, asked.unwrap_or_else(|| Value::text(name)), spelt.unwrap_or_else(|| Value::figure(value))];
                }
            },
        )
        .asked(&[1], 1000),
    ]
}
