//! PLCopen XML diagrams.

use super::dialects::element;
use super::{EXACT, doubts, program, refusal, run, try_with, warnings};
use crate::ladder::{CoilOrder, Options, Program};

fn contact(id: usize, attributes: &str, from: &[usize], variable: &str) -> String {
    element("contact", id, attributes, from, variable)
}

fn coil(id: usize, attributes: &str, from: &[usize], variable: &str) -> String {
    element("coil", id, attributes, from, variable)
}

fn value(id: usize, text: &str) -> String {
    format!("<inVariable localId='{id}'><expression>{text}</expression></inVariable>")
}

/// Pins are written `NAME=source`, or `NAME` for an output.
fn block(id: usize, attributes: &str, pins: &str) -> String {
    let (mut inputs, mut outputs) = (String::new(), String::new());
    for pin in pins.split(' ') {
        match pin.split_once('=') {
            Some((name, from)) => {
                let point = format!("<connectionPointIn><connection refLocalId='{from}'/></connectionPointIn>");
                inputs += &format!("<variable formalParameter='{name}'>{point}</variable>");
            }
            None => outputs += &format!("<variable formalParameter='{pin}'><connectionPointOut/></variable>"),
        }
    }
    let pins = format!("<inputVariables>{inputs}</inputVariables><outputVariables>{outputs}</outputVariables>");
    format!("<block localId='{id}' {attributes}>{pins}</block>")
}

fn from_pin(element: String, pin: &str) -> String {
    element.replace("<connection ", &format!("<connection formalParameter='{pin}' "))
}

fn variables(list: &str, names: &str) -> String {
    let declare = |name: &str| match name.split_once(':') {
        Some((name, kind)) => format!("<variable name='{name}'><type><derived name='{kind}'/></type></variable>"),
        None => format!("<variable name='{name}'><type><BOOL/></type></variable>"),
    };
    format!("<{list}>{}</{list}>", names.split(' ').map(declare).collect::<String>())
}

fn ladder(elements: &[String]) -> String {
    format!("<LD><leftPowerRail localId='0'/>{}</LD>", elements.concat())
}

fn project(body: &str) -> String {
    let pass = ladder(&[contact(1, "", &[0], "x"), coil(2, "negated='true'", &[1], "y")]);
    format!(
        "<project xmlns='http://www.plcopen.org/xml/tc6_0201'><contentHeader modificationDateTime='2025-01-01'/>
         <types><pous><pou name='Invert' pouType='functionBlock'><interface>{}{}</interface><body>{pass}</body></pou>
         <pou name='main' pouType='program'><interface>{}</interface><body>{body}</body></pou></pous></types></project>",
        variables("inputVars", "x"),
        variables("outputVars", "y"),
        variables("localVars", "a b q r t:TON own:Invert n:INT pid:PID"),
    )
}

fn diagram(elements: &[String]) -> Program {
    program(&project(&ladder(elements)))
}

pub fn sample() -> String {
    project(&ladder(&[
        contact(1, "edge='rising'", &[0], "a"),
        coil(2, "storage='set'", &[1], "r"),
        contact(3, "", &[0], "r"),
        value(4, "T#2s"),
        block(5, "typeName='TON' instanceName='t'", "IN=3 PT=4 Q ET"),
        block(6, "typeName='Invert' instanceName='own'", "x=5 y"),
        "<connector name='on' localId='7'><connectionPointIn><connection refLocalId='6'/></connectionPointIn></connector>".into(),
        "<continuation name='ON' localId='8'/>".into(),
        coil(9, "negated='true'", &[8], "q"),
        contact(10, "", &[0], "T.q"),
        coil(11, "storage='reset'", &[10], "R"),
    ]))
}

#[test]
fn blocks_edges_and_connectors() {
    assert_eq!(run(&program(&sample()), "a,a,a,a,,a,,", "q"), "00100001");
    assert!(program(&sample()).warnings().is_empty());
}

#[test]
fn coils_pass_their_power_on() {
    let program = diagram(&[contact(1, "", &[0], "a"), coil(2, "edge='rising'", &[1], "r"), coil(3, "", &[2], "q")]);
    assert_eq!([run(&program, "a,a,", "r"), run(&program, "a,a,", "q")], ["100", "110"]);
}

#[test]
fn a_contact_that_feeds_two_coils_is_read_once() {
    let set = [contact(1, "", &[0], "a"), coil(2, "storage='set'", &[1], "r")];
    let used = [contact(3, "", &[0], "r"), coil(4, "storage='reset'", &[3], "r"), coil(5, "", &[3], "q")];
    let program = diagram(&[set.concat(), used.concat()]);
    assert_eq!(run(&program, "a,", "q"), "10");
    assert_eq!(warnings(&program), ["ladder-editor-dependent r"]);
}

#[test]
fn the_coil_order_is_told_where_it_matters() {
    let at = |coil: String, y: u32| coil.replace("<variable>", &format!("<position x='9' y='{y}'/><variable>"));
    let text = |second| {
        let first = [contact(1, "", &[0], "a"), at(coil(2, "", &[1], "r"), 90)];
        project(&ladder(&[first.concat(), contact(3, "", &[0], second), at(coil(4, "", &[3], "q"), 10)]))
    };
    let chosen = try_with(&text("r"), &Options { coil_order: Some(CoilOrder::Position), ..EXACT }).unwrap();
    let (new, old) = (program(&text("r")), program(&text("r").replace("2025", "2020")));
    assert_eq!([&new, &old, &chosen].map(|program| run(program, "a,", "q")), ["10", "01", "01"]);
    assert!(new.notes()[0].contains("--coil-order position") && chosen.notes()[0].contains("--coil-order document"));
    assert_eq!((warnings(&new), chosen.warnings().len()), (vec!["ladder-editor-dependent q".into()], 0));
    assert!(program(&text("b")).notes().is_empty());
    assert_eq!(run(&program(&text("r").replace("localId='4'", "localId='4' executionOrderId='1'")), "a,", "q"), "01");
}

#[test]
fn a_disabled_function_leaves_its_variable_alone() {
    let target = "<connectionPointIn><connection refLocalId='3' formalParameter='OUT'/></connectionPointIn>";
    let program = diagram(&[
        contact(1, "", &[0], "a"),
        value(2, "b"),
        block(3, "typeName='MOVE'", "EN=1 IN=2 ENO OUT"),
        format!("<outVariable localId='4'>{target}<expression>q</expression></outVariable>"),
        from_pin(coil(5, "", &[3], "r"), "ENO"),
    ]);
    assert_eq!([run(&program, "a b,,a,b", "q"), run(&program, "a b,,a,b", "r")], ["1100", "1010"]);
}

#[test]
fn a_wide_network_is_not_searched_path_by_path() {
    let stage = |n: usize| {
        let from = if n == 0 { vec![0] } else { vec![2 * n - 1, 2 * n] };
        contact(2 * n + 1, "", &from, "a") + &contact(2 * n + 2, "", &from, "b")
    };
    let program = diagram(&[(0..1500).map(stage).collect(), coil(9999, "", &[2999, 3000], "q")]);
    assert_eq!(run(&program, "a,,b", "q"), "101");
}

#[test]
fn text_bodies_point_into_the_file() {
    let body =
        "<ST><xhtml xmlns='http://www.w3.org/1999/xhtml'>r := a &lt;&gt; b;<br/><![CDATA[q := n < 2;]]></xhtml></ST>";
    let program = program(&project(body));
    assert_eq!(run(&program, "a,a b", "r"), "10");
    assert_eq!(program.unsupported(program.find("q")).0[0].labels[0].location.text(), "<");
    assert_eq!(program.contacts()[1].rung.as_ref().unwrap().location.text(), "r := a &lt;&gt; b");
}

#[test]
fn nothing_is_skipped() {
    let rung = contact(1, "", &[0], "a") + &coil(2, "", &[1], "q");
    let fed_by = |source: String| ladder(&[source, coil(2, "", &[1], "q")]);
    for (body, cause) in [
        (ladder(std::slice::from_ref(&rung)).replace("LD>", "FBD>"), "FBD"),
        ("<SFC><actionBlock localId='1'><action><reference name='q'/></action></actionBlock></SFC>".into(), "SFC"),
        ("<IL><p>LD a\nST q</p></IL>".into(), "IL"),
        (format!("<ST/><addData><data><CFC>{rung}</CFC></data></addData>"), "CFC"),
        (ladder(&["<jump localId='8' label='end'/>".into(), rung.clone()]), "jump"),
        (ladder(&["<block localId='8' typeName='EXECUTE'><STCode>q := 1;</STCode></block>".into()]), "EXECUTE"),
        (fed_by(block(1, "typeName='GT'", "IN1=0 IN2=0 OUT")), "GT"),
        (fed_by(block(1, "typeName='PID' instanceName='pid'", "AUTO=0 XOUT")), "PID"),
        (fed_by(contact(1, "", &[], "a")), "not connected"),
        (fed_by(contact(1, "", &[7], "a")), "missing"),
        (fed_by(contact(1, "", &[1], "a")), "loop"),
        (fed_by(contact(1, "", &[0], "n")), "INT"),
        (fed_by(contact(1, "edge='both'", &[0], "a")), "edge"),
    ] {
        let program = program(&project(&body));
        assert!(doubts(&program, "q").contains(cause), "{body}: {}", doubts(&program, "q"));
        assert_eq!(doubts(&program, "a"), "", "{body}");
    }
    assert!(refusal("<railml/>").contains("not a PLCopen"));
}

#[test]
fn codesys_keeps_its_units_under_add_data() {
    let unit = |name: &str, code: String| {
        format!("<data><pou name='{name}' pouType='program'><body>{code}</body></pou></data>")
    };
    let title = "<vendorElement localId='9'><addData><data><ElementType>networktitle</ElementType></data></addData></vendorElement>";
    let logic = ladder(&[title.repeat(2), contact(1, "", &[0], "Io.a"), coil(2, "", &[1], "q")]);
    let program = program(&format!(
        "<project xmlns='http://www.plcopen.org/xml/tc6_0200'><instances><configuration name='Device'>
         <resource name='Application'><task name='t'><pouInstance name='PLC_PRG' typeName=''/></task>{}
         <addData>{}{}</addData></resource></configuration></instances></project>",
        variables("globalVars", "a b q").replacen('>', " name='Io'>", 1),
        unit("Logic", logic),
        unit("PLC_PRG", "<ST>IF b THEN Logic(); END_IF</ST>".into()),
    ));
    assert_eq!(run(&program, "a,a b,,b", "IO.q"), "0110");
    assert_eq!(program.contacts()[1].rung.as_ref().unwrap().number, "2 of Logic");
}
