//! What the control table lists, and how its rows fit the layout.

use rustc_hash::FxHashMap;

use super::Facts;
use super::layout::no_detectors;
use super::relation::{ANY, Answer, Definition, column, fallible, lie, of, relation, row, words};
use super::routes::each_overlap;
use crate::datalog::{Holds, Symbol, Value};
use crate::design::{DeclaredRoute, Design, Kind, Lie, Listed, ObjectId};
use crate::topology::{Route, Way};

const UNREAD: &str = "an entry in the row cannot be read; the integrity pack says why";

pub(super) fn relations() -> Vec<Definition> {
    let rows = columns().into_iter().chain(fit()).chain(overlaps()).map(|definition| definition.needs(no_table));
    let apart = relation(
        "keptApart",
        [("A", of(&[Kind::Route])), ("B", of(&[Kind::Route]))],
        "Either route's row excludes the other. Unlike `listedConflict`, this may be used on a design that lists none.",
        |facts, out| {
            for &(a, b) in &facts.design().table.conflicts {
                row![out, a, b];
                row![out, b, a];
            }
        },
    );
    rows.chain(sections()).chain([apart]).collect()
}

fn no_table(design: &Design) -> Option<&'static str> {
    design.table.routes.is_empty().then_some("the design declares no routes")
}

fn each_row<const N: usize>(
    name: &'static str,
    columns: [(&'static str, Holds); N],
    doc: &'static str,
    rows: fn(&Facts, &DeclaredRoute, &Route, &mut Answer),
) -> Definition {
    let supply = move |facts: &Facts, out: &mut Answer| {
        facts
            .design()
            .table
            .routes
            .iter()
            .zip(facts.railway.declared_routes())
            .for_each(|(row, route)| rows(facts, row, route, out));
    };
    relation(name, columns, doc, supply)
}

/// An entry that could not be read may have been any.
fn add_damage<T>(owner: ObjectId, listed: &Listed<T>, width: usize, out: &mut Answer) {
    if listed.damaged {
        let row = [Value::Object(owner.0), Value::unknown(UNREAD), Value::unknown(UNREAD)];
        out.rows.push_doubtful(&row[..width], Symbol::new(UNREAD));
    }
}

fn add_objects(owner: ObjectId, listed: &Listed<ObjectId>, out: &mut Answer) {
    listed.entries.iter().for_each(|&entry| row![out, owner, entry]);
    add_damage(owner, listed, 2, out);
}

/// Listing a slip as a whole lists its two halves, in the lies that `moves` has them in.
fn add_lies(
    facts: &Facts,
    owner: ObjectId,
    listed: &Listed<(ObjectId, Lie)>,
    moves: &[crate::topology::Move],
    out: &mut Answer,
) {
    for &(object, lie) in &listed.entries {
        let passages = moves.iter().filter_map(|next| next.passage(facts.design()));
        match passages.into_iter().find(|passage| passage.slip == Some((object, lie))) {
            Some(passage) => passage.settings.iter().for_each(|setting| row![out, owner, setting.switch, setting.lie]),
            None => row![out, owner, object, lie],
        }
    }
    add_damage(owner, listed, 3, out);
}

fn columns() -> [Definition; 8] {
    let route = || column(Kind::Route);
    [
        each_row("declaredRoute", [route()], "A route that the design declares.", |_, row, _, out| {
            row![out, row.object]
        }),
        each_row("shuntingRoute", [route()], "A declared route whose type is shunting.", |_, row, _, out| {
            if row.shunting {
                row![out, row.object];
            }
        }),
        each_row(
            "listedSwitch",
            [route(), ("Switch", of(&[Kind::Switch, Kind::Crossing])), lie()],
            "The row requires the switch in this lie, on its path or beside it.",
            |facts, row, route, out| {
                add_lies(facts, row.object, &row.switches, route.path.as_ref().map_or(&[], |path| &path.moves), out)
            },
        ),
        each_row(
            "listedSection",
            [route(), column(Kind::Section)],
            "The row requires the section clear.",
            |_, row, _, out| {
                add_objects(row.object, &row.sections, out);
            },
        )
        .needs(|design| {
            let blank = design.table.routes.iter().all(|route| route.sections.is_blank());
            blank.then_some("no route lists its sections: it needs `hasTvdSection` or `trackSectionRef`")
        }),
        each_row(
            "listedFlankSection",
            [route(), column(Kind::Section)],
            "The row requires the section clear by a route relation, or for its flank.",
            |_, row, _, out| {
                row.flank_sections.iter().for_each(|&section| row![out, row.object, section]);
            },
        ),
        each_row(
            "listedDerailer",
            [route(), column(Kind::Derailer), ("State", words(&["off", "on"]))],
            "The row requires the derailer off the rail, or on it.",
            |_, row, _, out| {
                for &(derailer, lie) in &row.derailers.entries {
                    row![out, row.object, derailer, if lie == Lie::Normal { "off" } else { "on" }];
                }
                add_damage(row.object, &row.derailers, 3, out);
            },
        ),
        each_row(
            "listedSignal",
            [route(), column(Kind::Signal)],
            "The row requires the signal at stop.",
            |_, row, _, out| {
                add_objects(row.object, &row.signals, out);
            },
        ),
        relation(
            "listedConflict",
            [route(), ("Other", of(&[Kind::Route]))],
            "The row excludes the other route.",
            |facts, out| {
                facts.design().table.conflicts.iter().for_each(|&(a, b)| row![out, a, b]);
            },
        )
        .needs(|design| {
            design.table.conflicts.is_empty().then_some("no route lists its conflicts: it needs `conflictingRoute`")
        }),
    ]
}

fn fit() -> [Definition; 4] {
    let route = || column(Kind::Route);
    let derived = || ("Derived", of(&[Kind::Route]));
    [
        each_row(
            "routeWay",
            [route(), ("Way", words(&["found", "ambiguous", "barred", "backwards", "nowhere", "unread"]))],
            "How the row leads from entry to exit. A `barred` row does so only if its lies are ignored, and a `backwards` one only against its entry signal.",
            |_, _, route, out| {
                let word = match route.way {
                    Way::Found => "found",
                    Way::Ambiguous(_) => "ambiguous",
                    Way::Barred => "barred",
                    Way::Backwards => "backwards",
                    Way::Nowhere => "nowhere",
                    Way::Unknown => "unread",
                };
                row![out, route.id, word];
            },
        ),
        each_row(
            "routeForks",
            [route(), column(Kind::Switch)],
            "Both legs of the switch lead to the exit, and the row lists neither.",
            |_, _, route, out| {
                if let Way::Ambiguous(Some(switch)) = route.way {
                    row![out, route.id, switch];
                }
            },
        ),
        fallible(
            "derivedRoute",
            [derived(), column(Kind::Signal), ("Exit", ANY)],
            "A route that the layout alone gives.",
            |facts, out| {
                for route in facts.railway.derived_routes()? {
                    route.entry.zip(route.exit).into_iter().for_each(|(entry, exit)| row![out, route.id, entry, exit]);
                }
                Ok(())
            },
        ),
        fallible(
            "declares",
            [route(), derived()],
            "The declared route has the path of the derived one.",
            |facts, out| {
                let derived: FxHashMap<_, _> = facts
                    .railway
                    .derived_routes()?
                    .iter()
                    .map(|route| ((route.entry, route.exit, &route.path), route.id))
                    .collect();
                for route in facts.railway.declared_routes() {
                    derived
                        .get(&(route.entry, route.exit, &route.path))
                        .into_iter()
                        .for_each(|&same| row![out, route.id, same]);
                }
                Ok(())
            },
        ),
    ]
}

fn overlaps() -> [Definition; 3] {
    let overlap = || column(Kind::Overlap);
    [
        each_overlap("declaredOverlap", [overlap()], "An overlap that the design declares.", |_, overlap, out| {
            overlap.declared.iter().for_each(|_| row![out, overlap.id]);
        }),
        each_overlap(
            "listedOverlapSection",
            [overlap(), column(Kind::Section)],
            "The overlap requires the section clear.",
            |_, overlap, out| {
                overlap.declared.iter().for_each(|declared| add_objects(overlap.id, &declared.sections, out));
            },
        ),
        each_overlap(
            "listedOverlapSwitch",
            [overlap(), ("Switch", of(&[Kind::Switch, Kind::Crossing])), lie()],
            "The overlap requires the switch in this lie.",
            |facts, overlap, out| {
                overlap
                    .declared
                    .iter()
                    .for_each(|declared| add_lies(facts, overlap.id, &declared.switches, &overlap.moves, out));
            },
        ),
    ]
}

fn sections() -> [Definition; 3] {
    let section = || column(Kind::Section);
    [
        relation("declaredSection", [section()], "A section that the design declares.", |facts, out| {
            facts.design().table.sections.iter().for_each(|section| row![out, section.object]);
        }),
        relation("listedLimit", [section(), ("Limit", ANY)], "A limit that a declared section lists.", |facts, out| {
            facts.design().table.sections.iter().for_each(|section| add_objects(section.object, &section.limits, out));
        })
        .needs(|design| design.table.sections.is_empty().then_some("the design declares no sections")),
        relation(
            "sectionClosed",
            [section()],
            "The section is derived, or its listed limits enclose a piece of track.",
            |facts, out| {
                facts
                    .railway
                    .sections()
                    .all
                    .iter()
                    .filter(|section| section.closed)
                    .for_each(|section| row![out, section.id]);
            },
        )
        .needs(no_detectors),
    ]
}
