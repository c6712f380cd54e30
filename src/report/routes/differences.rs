//! How the declared control table differs from the derived one. Whether a difference is a fault is for the rules to say.

use rustc_hash::FxHashMap;

use super::{ControlTable, Row, Thing, rows};
use crate::design::{DeclaredRoute, Lie, ObjectId};
use crate::source::Problem;
use crate::topology::{Edge, Path, Railway, Route, Way};

impl ControlTable {
    /// Notes the differences in each row, and adds a row for each declared route that the layout does not give.
    pub(in crate::report) fn compared_with_declared(mut self, railway: &Railway) -> Result<Self, Problem> {
        let (listed, routes) = (&railway.design.table.routes, railway.declared_routes());
        if listed.is_empty() {
            return Ok(self);
        }
        let by_path: FxHashMap<Vec<Edge>, usize> = self.rows.iter().map(|row| row.path.clone()).zip(0..).collect();
        let declared = rows(railway, routes, railway.flanks()?, railway.overlaps()?);
        // A column that no row fills is not left out by each of them.
        let protects = |(listed, row): (_, &Row)| outer_guards(row).any(|guard| requires(listed, guard.number));
        let columns = Columns {
            sections: listed.iter().any(|row| !row.sections.is_blank()),
            flank: listed.iter().zip(&declared).any(protects),
        };
        for ((listed, route), mut own) in listed.iter().zip(routes).zip(declared) {
            own.differences.extend(way(railway, route));
            if let Some(path) = &route.path {
                own.differences.extend(columns.differences(railway, listed, path, &own));
            }
            let Some(row) = by_path.get(&own.path).map(|&n| &mut self.rows[n]) else {
                own.differences.insert(0, "declared, but not among the derived routes".to_owned());
                own.declared.push(own.route.clone());
                self.rows.push(own);
                continue;
            };
            if !listed.overlaps.is_empty() {
                (row.overlap, row.overlap_sections) = (own.overlap, own.overlap_sections);
            }
            row.declared.push(own.route);
            row.differences.extend(own.differences);
        }
        self.rows
            .iter_mut()
            .filter(|row| row.declared.is_empty())
            .for_each(|row| row.differences.push("not declared".to_owned()));
        Ok(Self { compared: true, ..self })
    }
}

fn way(railway: &Railway, route: &Route) -> Option<String> {
    Some(match route.way {
        Way::Found | Way::Barred => return None,
        Way::Ambiguous(Some(switch)) => format!("does not say which way to go at {}", railway.design[switch].name),
        Way::Ambiguous(None) => "does not say which of several ways to go".to_owned(),
        Way::Backwards => "starts against its entry signal".to_owned(),
        Way::Nowhere => "no track leads from its entry to its exit".to_owned(),
        Way::Unknown => "its row could not be read".to_owned(),
    })
}

/// What protects a route's flanks, less what needs no entry for it: buffer stops, and the route's own switches and signals.
fn outer_guards(row: &Row) -> impl Iterator<Item = &Thing> {
    let own = || row.switches.iter().map(|switch| &switch.0).chain(&row.entry).chain(&row.exit);
    let guards = row.guards.iter().map(|guard| &guard.0);
    guards.filter(move |guard| !guard.kind.ends_track() && own().all(|own| own.number != guard.number))
}

fn requires(row: &DeclaredRoute, object: ObjectId) -> bool {
    let mut lies = row.switches.entries.iter().chain(&row.derailers.entries);
    lies.any(|entry| entry.0 == object) || row.signals.entries.contains(&object)
}

struct Columns {
    sections: bool,
    flank: bool,
}

impl Columns {
    fn differences(&self, railway: &Railway, listed: &DeclaredRoute, path: &Path, row: &Row) -> Vec<String> {
        let phrase = |object: ObjectId| Thing::new(railway, object).phrase();
        let lie_of =
            |lies: &[(ObjectId, Lie)], wanted| lies.iter().find(|(object, _)| *object == wanted).map(|entry| entry.1);
        let is_guard = |object| row.guards.iter().any(|(guard, _)| guard.number == object);
        let (switches, sections) = (&listed.switches.entries, &listed.sections.entries);
        let mut differences = Vec::new();
        let mut needed = Vec::new();
        for passage in path.moves.iter().filter_map(|next| next.passage(&railway.design)) {
            needed.extend(passage.settings.iter().map(|setting| (setting.switch, setting.lie)).chain(passage.slip));
            if passage.slip.is_none_or(|(slip, _)| lie_of(switches, slip).is_none()) {
                let left_out = passage.settings.iter().filter(|s| s.facing && lie_of(switches, s.switch).is_none());
                differences.extend(left_out.map(|setting| format!("leaves out facing {}", phrase(setting.switch))));
            }
        }
        for &(switch, lie) in switches {
            match lie_of(&needed, switch) {
                Some(right) if right != lie => {
                    differences.push(format!("has {} {}, not {}", phrase(switch), lie.word(), right.word()))
                }
                None if !is_guard(switch) => differences.push(format!("adds {} {}", phrase(switch), lie.word())),
                _ => {}
            }
        }
        let left_out = row.sections.iter().filter(|section| self.sections && !sections.contains(&section.number));
        differences.extend(left_out.map(|section| format!("leaves out {}", section.phrase())));
        let added = sections.iter().filter(|&&listed| row.sections.iter().all(|section| section.number != listed));
        differences.extend(added.map(|&section| format!("adds {}", phrase(section))));
        let left_out = outer_guards(row).filter(|guard| self.flank && !requires(listed, guard.number));
        let names: Vec<&str> = left_out.map(|guard| guard.name.as_str()).collect();
        differences.extend((!names.is_empty()).then(|| format!("leaves out flank protection by {}", names.join(", "))));
        differences
    }
}
