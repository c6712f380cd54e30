//! What the page's scripts need beyond the markup. `assets/data.d.ts` describes it.

use std::io;

use serde_json::{Map, Value, json};

use crate::report::{Report, Station, Trace, Wiring, svg};

/// JSON that cannot end the script element that holds it.
pub fn json(report: &Report, traces: &[&Trace]) -> io::Result<String> {
    let stations: Vec<Value> = report.stations.iter().map(station).collect();
    let traces: Vec<Value> = traces.iter().map(|each| trace(each)).collect();
    Ok(serde_json::to_string(&json!({ "stations": stations, "traces": traces }))?.replace('<', "\\u003c"))
}

fn station(station: &Station) -> Value {
    let mut places = Map::new();
    for (number, place) in &station.places {
        let thing = &place.thing;
        let mut value = json!({ "kind": thing.kind.noun(), "name": thing.name, "id": thing.id });
        if let Some(point) = place.point {
            value["point"] = json!([point.x.round() as i64, point.y.round() as i64]);
        }
        if !place.lines.is_empty() {
            value["path"] = svg::path(&place.lines).into();
        }
        places.insert(number.0.to_string(), value);
    }
    for blade in &station.plan.blades {
        if let Some(switch) = places.get_mut(&blade.switch.0.to_string()) {
            switch["blades"][blade.lie.word()] = svg::path([&blade.line.to_vec()]).into();
        }
    }
    json!({ "file": station.source.name(), "places": places })
}

fn bits(values: &[bool]) -> String {
    values.iter().map(|&value| if value { '1' } else { '0' }).collect()
}

fn trace(trace: &Trace) -> Value {
    let timelines = trace
        .timelines
        .iter()
        .map(|line| json!({ "name": line.variable, "input": line.input, "values": bits(&line.values) }));
    let rungs = trace.rungs.iter().map(|rung| {
        json!({ "coil": rung.coil, "caption": rung.label.text, "logic": wiring(&rung.logic), "values": bits(&rung.values) })
    });
    let states = trace.states.iter().map(|state| {
        let object = &state.object;
        json!({ "state": state.state, "object": object.number, "name": object.phrase(), "detail": state.detail, "values": bits(&state.values) })
    });
    json!({
        "scans": trace.scans.len(),
        "timelines": timelines.collect::<Vec<_>>(),
        "rungs": rungs.collect::<Vec<_>>(),
        "states": states.collect::<Vec<_>>(),
        "events": trace.events,
    })
}

fn wiring(logic: &Wiring) -> Value {
    let all = |parts: &[Wiring]| parts.iter().map(wiring).collect::<Vec<_>>();
    match logic {
        Wiring::Contact { name, negated, closed } => {
            json!({ "contact": name, "negated": negated, "closed": bits(closed) })
        }
        Wiring::Series(parts) => json!({ "series": all(parts) }),
        Wiring::Parallel(parts) => json!({ "parallel": all(parts) }),
    }
}
