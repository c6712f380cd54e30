//! `check --watch`.

use std::io::{BufRead, BufReader};
use std::process::Child;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use crate::support::{Folder, LATE_SIGNAL, assert_contains, line};

struct Watch {
    child: Child,
    lines: Receiver<String>,
}

impl Watch {
    fn start(folder: &Folder, arguments: &str) -> Self {
        let (reader, writer) = std::io::pipe().unwrap();
        let child = folder.command(arguments).stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
        let (sender, lines) = channel();
        std::thread::spawn(move || BufReader::new(reader).lines().try_for_each(|line| sender.send(line.ok()?).ok()));
        Self { child, lines }
    }

    /// What is printed until it waits again.
    fn round(&self) -> String {
        let lines =
            std::iter::repeat_with(|| self.lines.recv_timeout(Duration::from_secs(120)).expect("another round"));
        lines.take_while(|line| !line.starts_with("Watching")).collect::<Vec<_>>().join("\n")
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// Saves as many tools do, by renaming. A busy test machine then cannot show a save in two steps.
fn save(folder: &Folder, name: &str, content: &str) {
    folder.write(".saving", content);
    std::fs::rename(folder.path(".saving"), folder.path(name)).unwrap();
}

#[test]
fn each_save_shows_what_is_new_and_what_is_fixed() {
    let folder = Folder::project();
    let watch = Watch::start(&folder, "check . --watch --format json --output report.json");
    assert_contains(&watch.round(), &["B stands at 600 m"]);

    let next = line(&[("A", 100), ("B", 600), ("C", 700)]);
    save(&folder, "a.xml", &next[..200]);
    assert_contains(&watch.round(), &["error", "a.xml"]);
    std::fs::remove_file(folder.path("a.xml")).unwrap();
    assert_contains(&watch.round(), &["no railML file"]);
    save(&folder, "a.xml", &next);
    let round = watch.round();
    assert_contains(&round, &["C stands at 700 m", "1 new, 1 old, 0 fixed"]);
    assert!(!round.contains("B stands"), "{round}");
    assert_contains(&folder.read("report.json"), &["B stands", "C stands"]);

    save(&folder, "late.dl", &LATE_SIGNAL.replace("500", "650"));
    assert_contains(&watch.round(), &["B stands at 600 m", "0 new, 1 old, 1 fixed"]);
}

#[test]
fn a_mended_ladder_is_proved_again() {
    let folder = Folder::project();
    folder.write("late.dl", "always follows: \"G\" -> \"REQ\".").write("a.ladder", "G := REQ | G;");
    let watch = Watch::start(&folder, "check a.xml --ladder a.ladder --watch");
    assert_contains(&watch.round(), &["0 proved, 1 violated"]);
    save(&folder, "a.ladder", "G := REQ;");
    assert_contains(&watch.round(), &["now proved", "1 proved, 0 violated"]);
}
