//! `query` and `facts`.

use serde_json::json;

use crate::support::{Folder, assert_contains};

#[test]
fn a_query_gives_ids_to_programs_and_names_to_people() {
    let folder = Folder::project();
    let rows = &folder.json(0, "query a.xml 'signal(S), pos(S, P)'")["rows"];
    assert_eq!(*rows, json!([{ "S": "sA", "P": 100.0 }, { "S": "sB", "P": 600.0 }]));
    assert_contains(&folder.expect(0, "query a.xml 'lateSignal(S, _)'").out, &["B (sB)", "1 answer"]);
    assert_eq!(folder.expect(0, "query a.xml 'switch(_)'").out, "no\n");
    folder.refuses("query a.xml 'singal(S)'", &["`signal`"]);
}

#[test]
fn an_unknown_value_is_null() {
    let folder = Folder::project();
    folder.write("a.xml", folder.read("a.xml").replace("pos='600'", ""));
    assert_eq!(folder.json(0, "query a.xml 'signal(S), pos(S, P)'")["rows"][1], json!({ "S": "sB", "P": null }));
}

#[test]
fn facts_are_clauses_in_which_repeated_ids_stay_apart() {
    let folder = Folder::project();
    assert_contains(
        &folder.expect(0, "facts a.xml").out,
        &["track(\"t\").", "pos(\"sB\", 600).", "signalType(\"sA\", main)."],
    );
    folder.write("a.xml", folder.read("a.xml").replace("sB", "sA"));
    assert_contains(&folder.expect(0, "facts a.xml signal").out, &["signal(\"sA\").\nsignal(\"sA#1\")."]);
    folder.refuses("facts a.xml signals", &["`signal`"]);
}
