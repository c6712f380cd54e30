//! Rows and columns, as aligned text, CSV or JSON.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::{Serialize, Serializer};
use unicode_width::UnicodeWidthStr;

use super::json::{Document, Each, Pairs};
use super::text::{padding, printable};
use super::{Format, buffered};

/// One long cell must not push every other row's columns off the screen.
const WIDEST_COLUMN: usize = 60;

#[derive(Clone, Debug, Default)]
pub struct Table {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    /// A caveat on the rows as a whole. Only JSON has a place for it.
    pub note: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Empty,
    Text(String),
    Number(f64),
    /// People see the name, and programs the id.
    Object {
        id: String,
        name: String,
    },
}

impl<T: Into<String>> From<T> for Cell {
    fn from(text: T) -> Self {
        Self::Text(text.into())
    }
}

impl Cell {
    pub(super) fn for_people(&self) -> String {
        match self {
            Self::Empty => "-".to_owned(),
            Self::Text(text) => printable(text).into_owned(),
            Self::Number(number) => number.to_string(),
            Self::Object { id, name } if name.is_empty() || name == id => printable(id).into_owned(),
            Self::Object { id, name } => printable(&format!("{name} ({id})")).into_owned(),
        }
    }

    fn for_spreadsheets(&self) -> Cow<'_, str> {
        match self {
            Self::Empty => "".into(),
            Self::Number(number) => number.to_string().into(),
            Self::Text(text) | Self::Object { id: text, .. } => inert(text),
        }
    }
}

/// Text that a spreadsheet will not run as a formula, even one that splits cells at semicolons.
fn inert(text: &str) -> Cow<'_, str> {
    let formula = |part: &str| part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']);
    let text = printable(text);
    if !text.split(';').any(formula) {
        return text;
    }
    let parts = text.split(';').map(|part| if formula(part) { format!("'{part}") } else { part.to_owned() });
    parts.collect::<Vec<_>>().join(";").into()
}

impl Serialize for Cell {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Empty => serializer.serialize_none(),
            Self::Number(number) => serializer.serialize_f64(*number),
            Self::Text(text) | Self::Object { id: text, .. } => serializer.serialize_str(text),
        }
    }
}

impl Table {
    pub fn new(columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { columns: columns.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// A format other than JSON and CSV gives text.
    pub fn render(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        buffered(out, |out| match format {
            Format::Json => {
                let rows = Each(|| self.rows.iter().map(|row| Pairs(|| self.columns.iter().zip(row.iter()))));
                let document = Document::open(out)?.member("rows", rows)?;
                self.note.iter().try_fold(document, |document, note| document.member("note", note))?.close()
            }
            Format::Csv => self.csv(out),
            _ => self.aligned(out),
        })
    }

    fn csv(&self, out: &mut impl Write) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(self.columns.iter().map(|column| inert(column).into_owned()))?;
        for row in &self.rows {
            writer.write_record(row.iter().map(|cell| cell.for_spreadsheets().into_owned()))?;
        }
        let bytes = writer.into_inner().map_err(|error| error.into_error())?;
        // Without a byte-order mark Excel reads the file in the system's legacy encoding.
        if !bytes.is_ascii() {
            out.write_all("\u{feff}".as_bytes())?;
        }
        out.write_all(&bytes)
    }

    fn aligned(&self, out: &mut impl Write) -> io::Result<()> {
        let heading: Vec<String> = self.columns.iter().map(|column| printable(column).into_owned()).collect();
        let rows: Vec<Vec<String>> = self.rows.iter().map(|row| row.iter().map(Cell::for_people).collect()).collect();
        let layout: Vec<(usize, bool)> = (0..heading.len())
            .map(|n| {
                let widest = rows.iter().chain([&heading]).map(|row| row[n].width()).max().unwrap_or(0);
                let numeric = self.rows.iter().all(|row| matches!(row[n], Cell::Number(_) | Cell::Empty));
                (widest.min(WIDEST_COLUMN), numeric)
            })
            .collect();
        let rule = layout.iter().map(|&(width, _)| "─".repeat(width)).collect();
        for row in [&heading, &rule].into_iter().chain(&rows) {
            let cells = row.iter().zip(&layout).map(|(text, &(width, numeric))| {
                if numeric { padding(text, width) + text } else { format!("{text}{}", padding(text, width)) }
            });
            writeln!(out, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rendered(rows: Vec<Vec<Cell>>, format: Format) -> String {
        let mut out = Vec::new();
        Table { rows, ..Table::new(["S", "P"]) }.render(format, &mut out).unwrap();
        String::from_utf8(out).unwrap()
    }

    fn signals() -> Vec<Vec<Cell>> {
        let signal = Cell::Object { id: "s1".into(), name: "서울".into() };
        vec![vec![signal, Cell::Number(200.0)], vec!["B".into(), Cell::Empty]]
    }

    #[test]
    fn columns_line_up_with_wide_characters() {
        assert_eq!(
            rendered(signals(), Format::Human),
            "S            P\n─────────  ───\n서울 (s1)  200\nB            -\n"
        );
    }

    #[test]
    fn json_has_ids_and_numbers() {
        let expected = r#"{"format":1,"rows":[{"S":"s1","P":200.0},{"S":"B","P":null}]}"#;
        assert_eq!(rendered(signals(), Format::Json).trim(), expected);
    }

    #[test]
    fn formulas_are_disarmed_but_numbers_are_kept() {
        let rows = vec![vec!["=1+1".into(), Cell::Number(-2.5)], vec!["\t@x".into(), "a;+b".into()]];
        assert_eq!(rendered(rows, Format::Csv), "S,P\n'=1+1,-2.5\n' @x,a;'+b\n");
    }

    #[test]
    fn csv_beyond_ascii_is_marked_as_utf_8() {
        assert_eq!(rendered(vec![vec!["Ås".into(), Cell::Empty]], Format::Csv), "\u{feff}S,P\nÅs,\n");
    }
}
