//! The page's control tables.

use std::io;

use super::{cells, table};
use crate::report::routes::{COLUMNS, KEY, Row};
use crate::report::text::count;
use crate::report::xml::Xml;
use crate::report::{Cell, Report, Station, svg};

pub fn write(report: &Report, xml: &mut Xml) -> io::Result<()> {
    xml.verbatim(include_str!("assets/route-filters.html"))?;
    for (n, station) in report.stations.iter().enumerate() {
        if report.stations.len() > 1 {
            xml.text("h3", &[], station.source.name())?;
        }
        let control = match &station.table {
            Ok(control) => control,
            Err(problem) => {
                xml.text("p", &[], &format!("The routes could not be derived: {problem}"))?;
                continue;
            }
        };
        let different = control.rows.iter().filter(|row| !row.differences.is_empty()).count();
        let comparison = if control.compared {
            format!("The declared table differs in {different} of them.")
        } else {
            "The design declares none to compare with.".to_owned()
        };
        xml.text("p", &[], &format!("{}. {comparison} {KEY}", count(control.rows.len(), "route")))?;
        let extra = if control.compared { &["declared as", "how the declared row differs"][..] } else { &[] };
        table(&[&COLUMNS, extra].concat(), xml, |xml| {
            control.rows.iter().try_for_each(|each| row(station, n, each, control.compared, xml))
        })?;
    }
    Ok(())
}

fn row(station: &Station, number: usize, row: &Row, compared: bool, xml: &mut Xml) -> io::Result<()> {
    let [path, flank, overlap] =
        [&row.path, &row.flank, &row.overlap].map(|edges| svg::path(&station.lines(edges.iter().copied())));
    let ends: Vec<String> = row.entry.iter().chain(&row.exit).map(|end| end.number.0.to_string()).collect();
    let guards =
        row.guards.iter().map(|(guard, lie)| format!("{}:{}", guard.number.0, lie.map_or("", |lie| lie.word())));
    let attributes = [
        ("class", if row.differences.is_empty() { "route" } else { "route differs" }),
        ("tabindex", "0"),
        ("data-station", &number.to_string()),
        ("data-objects", &ends.join(" ")),
        ("data-guards", &guards.collect::<Vec<_>>().join(" ")),
        ("data-path", &path),
        ("data-flank", &flank),
        ("data-overlap", &overlap),
        ("data-length", &row.length.map(|length| length.to_string()).unwrap_or_default()),
    ];
    let mut texts: Vec<String> = row.cells().iter().map(Cell::for_people).collect();
    if compared {
        texts.push(row.declared.iter().map(|route| route.name.as_str()).collect::<Vec<_>>().join(", "));
        texts.push(if row.differences.is_empty() { "-".to_owned() } else { row.differences.join("; ") });
    }
    xml.element("tr", &attributes, |xml| cells(&texts, xml))
}
