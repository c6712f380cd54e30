//! The report as SARIF 2.1.0, for code-review and CI systems.

use std::fmt::Write as _;
use std::io::{self, Write};

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::entries::{Entry, Status, entries};
use super::{Age, Report, Rule, Severity};
use crate::source::{Label, sha256};

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

pub fn report(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    // Only rules with a result are described: there may be tens of thousands of proved conditions.
    let mut rules = Vec::new();
    let mut indexes = FxHashMap::default();
    let mut results = Vec::new();
    for entry in entries(report) {
        let index = *indexes.entry(entry.rule.id.as_str()).or_insert(rules.len());
        if index == rules.len() {
            rules.push(descriptor(entry.rule));
        }
        results.push(result(&entry, index));
    }
    let mut artifacts: Vec<Value> = Vec::new();
    for input in &report.inputs {
        let artifact = json!({ "location": { "uri": uri(&input.file) }, "hashes": { "sha-256": input.sha256 } });
        artifacts.extend((!artifacts.contains(&artifact)).then_some(artifact));
    }
    let problems =
        report.unusable.0.iter().map(|problem| json!({ "level": "error", "message": { "text": problem.to_string() } }));
    let run = json!({
        "tool": { "driver": { "name": "railcheck", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
        "invocations": [{
            "executionSuccessful": report.unusable.0.is_empty(),
            "exitCode": report.exit_status(),
            "toolExecutionNotifications": problems.collect::<Vec<_>>(),
        }],
        "artifacts": artifacts,
        "columnKind": "unicodeCodePoints",
        "results": results,
        "properties": { "summary": report.summary(), "assumptions": report.assumptions, "thresholds": report.thresholds },
    });
    serde_json::to_writer(&mut *out, &json!({ "$schema": SCHEMA, "version": "2.1.0", "runs": [run] }))?;
    writeln!(out)
}

fn level(severity: Severity) -> &'static str {
    if severity == Severity::Info { "note" } else { severity.name() }
}

fn descriptor(rule: &Rule) -> Value {
    let mut descriptor = json!({ "id": rule.id, "defaultConfiguration": { "level": level(rule.severity) } });
    let texts = [
        ("shortDescription", rule.heading()),
        ("fullDescription", rule.why.as_deref()),
        ("help", rule.help.as_deref()),
    ];
    for (field, text) in texts {
        text.into_iter().for_each(|text| descriptor[field] = json!({ "text": text }));
    }
    descriptor["properties"] = json!({ "tags": rule.pack.as_slice(), "source": rule.source });
    descriptor
}

fn result(entry: &Entry, rule_index: usize) -> Value {
    let mut places = entry.places();
    let whole_file = (!entry.file.is_empty())
        .then(|| json!({ "physicalLocation": { "artifactLocation": { "uri": uri(entry.file) } } }));
    let first = places.next().map(location).or(whole_file);
    let related = places.enumerate().map(|(n, label)| {
        let mut related = location(label);
        related["id"] = n.into();
        related
    });
    // Line numbers change with every export, so a result is known by its rule and objects.
    let identity = entry.objects.iter().fold(entry.rule.id.clone(), |identity, object| identity + "\0" + &object.id);
    let mut result = json!({
        "ruleId": entry.rule.id,
        "ruleIndex": rule_index,
        "kind": if matches!(entry.status, Status::Finding | Status::Violated) { "fail" } else { "open" },
        "level": entry.severity.map_or("none", level),
        "message": { "text": entry.message },
        "locations": first.as_slice(),
        "relatedLocations": related.collect::<Vec<_>>(),
        "partialFingerprints": { "ruleAndObjects/v1": sha256(identity.as_bytes()) },
        "suppressions": entry.waived.map(|reason| json!({ "kind": "external", "status": "accepted", "justification": reason })).as_slice(),
    });
    if let Some(age) = entry.age {
        result["baselineState"] = if age == Age::New { "new" } else { "unchanged" }.into();
    }
    result
}

fn location(label: &Label) -> Value {
    let source = &label.location.source;
    let (start, end) = (label.location.line_column(), source.line_column(label.location.span.range().end));
    json!({
        "physicalLocation": {
            "artifactLocation": { "uri": uri(source.name()) },
            "region": { "startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column },
        },
        "message": { "text": label.text },
    })
}

/// A path as a URI reference: relative if the path is.
fn uri(path: &str) -> String {
    let path = path.replace('\\', "/");
    let (mut uri, rest) = match path.as_bytes() {
        [drive, b':', b'/', ..] if drive.is_ascii_alphabetic() => (format!("file:///{}", &path[..2]), &path[2..]),
        [b'/', b'/', ..] => ("file:".to_owned(), &path[..]),
        [b'/', ..] => ("file://".to_owned(), &path[..]),
        _ => (String::new(), &path[..]),
    };
    for byte in rest.bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            uri.push(byte.into());
        } else {
            _ = write!(uri, "%{byte:02X}");
        }
    }
    uri
}

#[cfg(test)]
mod tests {
    use super::uri;

    #[test]
    fn paths_become_uris() {
        assert_eq!(uri("plans/Ås #2.xml"), "plans/%C3%85s%20%232.xml");
        assert_eq!(uri(r"C:\plans\a.xml"), "file:///C:/plans/a.xml");
        assert_eq!(uri(r"\\server\plans\a.xml"), "file://server/plans/a.xml");
        assert_eq!(uri("/plans/a:b.xml"), "file:///plans/a%3Ab.xml");
    }
}
