//! What a CAD plug-in does: it checks the drawing in memory after each edit, and marks the objects at fault.

use railcheck::{File, Project};

const CONFIGURATION: &str = r#"
packs = ["bane-nor"]
only = ["home-signal-distance"]
"#;

/// Stands for the tool's own railML export: a home signal, and a switch to a siding at 900 m.
fn export(signal_position: u32) -> String {
    format!(
        r#"<railml xmlns="https://www.railml.org/schemas/2018" version="2.4">
  <infrastructure id="drawing"><tracks>
    <track id="line">
      <trackTopology>
        <trackBegin id="line-begin" pos="0"><openEnd id="south"/></trackBegin>
        <trackEnd id="line-end" pos="1500"><openEnd id="north"/></trackEnd>
        <connections>
          <switch id="switch-1" name="1" pos="900">
            <connection id="to-siding" ref="from-line" orientation="outgoing" course="right"/>
          </switch>
        </connections>
      </trackTopology>
      <ocsElements><signals>
        <signal id="signal-a" name="A" pos="{signal_position}" dir="up" type="main" function="home"/>
      </signals></ocsElements>
    </track>
    <track id="siding">
      <trackTopology>
        <trackBegin id="siding-begin" pos="0"><connection id="from-line" ref="to-siding"/></trackBegin>
        <trackEnd id="siding-end" pos="250"><bufferStop id="siding-stop"/></trackEnd>
      </trackTopology>
    </track>
  </tracks></infrastructure>
</railml>"#
    )
}

fn main() -> Result<(), railcheck::Error> {
    let mut project = Project::default();
    project.configuration = Some(File { name: "railcheck.toml", bytes: CONFIGURATION.as_bytes() });

    for position in [780, 650] {
        println!("The engineer drags signal A to {position} m.");
        let railml = export(position);
        let remarks = railcheck::check(File { name: "drawing", bytes: railml.as_bytes() }, &project)?.remarks();
        if remarks.is_empty() {
            println!("  Nothing to mark.");
        }
        for remark in remarks {
            let ids: Vec<&str> = remark.objects.iter().map(|object| object.id.as_str()).collect();
            println!("  {:?} at {}: {}", remark.kind, ids.join(" and "), remark.message);
        }
    }
    Ok(())
}
