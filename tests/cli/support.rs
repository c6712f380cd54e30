//! A folder to work in, and the small inputs that most tests share.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

pub const LATE_SIGNAL: &str = "\
%% How far along its track a signal may stand, in metres.
param last = 500.

%| rule: Signal too far along
%| id: late-signal
%| severity: error
%| message: {S} stands at {P} m
lateSignal(S, P) :- signal(S), pos(S, P), P > $last.
";

/// One straight track with these signals, each given by name and position. Signal `A` has the id `sA`.
pub fn line(signals: &[(&str, u32)]) -> String {
    let signal =
        |(name, pos): &(&str, u32)| format!("<signal id='s{name}' name='{name}' pos='{pos}' dir='up' type='main'/>\n");
    let signals: String = signals.iter().map(signal).collect();
    format!(
        "<railml xmlns='https://www.railml.org/schemas/2018' version='2.4'><infrastructure id='i'><tracks>
<track id='t'><trackTopology><trackBegin id='b' pos='0'><openEnd id='west'/></trackBegin>
<trackEnd id='e' pos='1000'><openEnd id='east'/></trackEnd></trackTopology><ocsElements><signals>
{signals}</signals></ocsElements></track></tracks></infrastructure></railml>"
    )
}

pub struct Folder(tempfile::TempDir);

pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn empty() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A project that runs `late-signal` alone, and whose `a.xml` breaks it with signal B.
    pub fn project() -> Self {
        let folder = Self::empty();
        folder.write("late.dl", LATE_SIGNAL).write("a.xml", line(&[("A", 100), ("B", 600)])).configure("");
        folder
    }

    pub fn configure(&self, more: &str) -> &Self {
        self.write("railcheck.toml", format!("packs = []\nrules = ['late.dl']\n{more}"))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The arguments are split at spaces, except between single quotes.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_railcheck"));
        for (n, part) in arguments.split('\'').enumerate() {
            command.args(if n % 2 == 0 { part.split_whitespace().collect() } else { vec![part] });
        }
        command.current_dir(self.0.path());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        let output = self.command(arguments).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { status: output.status.code().unwrap(), out, err }
    }

    /// Runs a command that must end with this status.
    #[track_caller]
    pub fn expect(&self, status: i32, arguments: &str) -> Run {
        let run = self.run(arguments);
        assert_eq!(run.status, status, "railcheck {arguments}\n{}{}", run.out, run.err);
        run
    }

    #[track_caller]
    pub fn json(&self, status: i32, arguments: &str) -> Value {
        serde_json::from_str(&self.expect(status, &format!("{arguments} --format json")).out).unwrap()
    }

    /// Runs a command that must be refused with all of these words.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, words: &[&str]) {
        assert_contains(&self.expect(2, arguments).err, words);
    }
}

#[track_caller]
pub fn assert_contains(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "no `{word}` in:\n{text}");
    }
}

/// One member of each entry of a list, as text. An absent member is empty.
pub fn each(list: &Value, member: &str) -> Vec<String> {
    list.as_array().unwrap().iter().map(|entry| entry[member].as_str().unwrap_or_default().to_owned()).collect()
}
