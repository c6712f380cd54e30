//! The pieces that terminal output is made of. All users' text passes through here, and is made printable.

use std::io::{self, Write};

use console::Color;
use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, MietteError, MietteSpanContents, SourceCode,
    SourceSpan, SpanContents, ThemeCharacters, ThemeStyles,
};

use crate::report::excerpt::{Excerpt, excerpts};
use crate::report::text::printable;
use crate::report::{Age, Finding, Style};
use crate::source::Label;

pub struct Screen<'a> {
    out: &'a mut dyn Write,
    style: Style,
    handler: GraphicalReportHandler,
}

impl<'a> Screen<'a> {
    pub fn new(style: Style, out: &'a mut dyn Write) -> Self {
        let styles = if style.colour { ThemeStyles::ansi() } else { ThemeStyles::none() };
        let handler =
            GraphicalReportHandler::new_themed(GraphicalTheme { characters: ThemeCharacters::unicode(), styles })
                .with_context_lines(0)
                .with_wrap_lines(false)
                .without_primary_span_start();
        Self { out, style, handler }
    }

    /// How many of something to show: `usual`, unless everything was asked for.
    pub fn most(&self, usual: usize) -> usize {
        if self.style.all { usize::MAX } else { usual }
    }

    pub fn shows(&self, finding: &Finding) -> bool {
        !(self.style.changes_only && finding.age == Some(Age::Old))
    }

    fn paint(&self, text: &str, style: console::Style) -> String {
        style.force_styling(self.style.colour).apply_to(printable(text)).to_string()
    }

    pub fn line(&mut self, text: &str) -> io::Result<()> {
        writeln!(self.out, "{}", printable(text).trim_end())
    }

    /// `error[rule]: message`.
    pub fn heading(&mut self, colour: Color, tag: &str, message: &str) -> io::Result<()> {
        let bold = console::Style::new().bold();
        writeln!(self.out, "{}: {}", self.paint(tag, bold.clone().fg(colour)), self.paint(message, bold))
    }

    /// `  help: text`, with any further lines under the first.
    pub fn remark(&mut self, name: &str, text: &str) -> io::Result<()> {
        let mut lead = self.paint(&format!("{name}:"), console::Style::new().cyan());
        for line in text.lines() {
            writeln!(self.out, "  {lead} {}", printable(line))?;
            lead = " ".repeat(name.len() + 1);
        }
        Ok(())
    }

    /// The labelled lines, in one frame for each file.
    ///
    /// miette would print whole lines and search the file from its start for each. So it is given
    /// one excerpt at a time, and its frames are joined.
    pub fn labels(&mut self, labels: &[&Label]) -> io::Result<()> {
        let digits = |excerpt: &Excerpt| excerpt.line.to_string().len();
        let excerpts = excerpts(labels);
        let gutter = excerpts.iter().map(digits).max().unwrap_or(0);
        for file in excerpts.chunk_by(|a, b| a.source == b.source) {
            let first = labels.iter().find(|label| label.location.source == *file[0].source);
            let place = first.map(|label| label.location.to_string()).unwrap_or_default();
            for (n, excerpt) in file.iter().enumerate() {
                if n > 0 && excerpt.line != file[n - 1].line + 1 {
                    writeln!(self.out, "{:gutter$}  ⋮", "")?;
                }
                let frame = self.frame(excerpt, &place)?;
                // The first line is miette's own heading; the next and the last are the frame's edges.
                let lines: Vec<&str> = frame.lines().collect();
                let shown = (if n == 0 { 1 } else { 2 })..lines.len() - usize::from(n + 1 < file.len());
                for line in &lines[shown] {
                    writeln!(self.out, "{:1$}{line}", "", gutter - digits(excerpt))?;
                }
            }
        }
        Ok(())
    }

    fn frame(&self, excerpt: &Excerpt, place: &str) -> io::Result<String> {
        let marks = excerpt.marks.iter().map(|(range, text)| {
            LabeledSpan::new_with_span((!text.is_empty()).then(|| printable(text).into_owned()), range.clone())
        });
        let line =
            Line { place: printable(place).into_owned(), number: excerpt.line, text: format!("{}\n", excerpt.text) };
        let diagnostic = miette::Report::new(MietteDiagnostic::new("-").with_labels(marks)).with_source_code(line);
        let mut frame = String::new();
        self.handler.render_report(&mut frame, diagnostic.as_ref()).map_err(io::Error::other)?;
        Ok(frame)
    }
}

/// One line that knows its place in its file.
struct Line {
    place: String,
    number: usize,
    text: String,
}

impl SourceCode for Line {
    fn read_span<'a>(
        &'a self,
        _: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let whole = (0..self.text.len()).into();
        Ok(Box::new(MietteSpanContents::new_named(
            self.place.clone(),
            self.text.as_bytes(),
            whole,
            self.number - 1,
            0,
            1,
        )))
    }
}
