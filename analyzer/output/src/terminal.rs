//! Diagnostics drawn on the source, with ariadne.

use std::{
    cell::RefCell,
    collections::BTreeMap,
    io::{self, IsTerminal, Write},
    ops::Range,
    rc::Rc,
};

use ariadne::{Color, Config, IndexType, Label, Report, ReportKind, Source};
use pleach_flow::{FileId, Place, SourceFile};
use pleach_ide::{Diagnostic, Severity};

use crate::texts::Texts;

/// On a longer line, only the neighbourhood of each label is drawn.
const LONGEST_LINE: usize = 400;
const NEIGHBOURHOOD: usize = 60;

pub struct Terminal<'a> {
    texts: &'a dyn Texts,
    colour: bool,
    whole_files: RefCell<BTreeMap<FileId, Rc<Excerpt>>>,
}

impl<'a> Terminal<'a> {
    pub fn stdout(texts: &'a dyn Texts) -> Self {
        Self { texts, colour: wants_colour(&io::stdout()), whole_files: RefCell::default() }
    }

    pub fn stderr(texts: &'a dyn Texts) -> Self {
        Self { texts, colour: wants_colour(&io::stderr()), whole_files: RefCell::default() }
    }

    pub fn complain(&self, diagnostics: &[Diagnostic]) {
        // There is nowhere left to say that standard error is closed.
        let _ = self.write(diagnostics, &mut io::BufWriter::new(io::stderr()));
    }

    pub fn write(&self, diagnostics: &[Diagnostic], out: &mut dyn Write) -> io::Result<()> {
        for (number, diagnostic) in diagnostics.iter().enumerate() {
            if number > 0 {
                writeln!(out)?;
            }
            let (title, colour) = match diagnostic.severity {
                Severity::Error => ("error", Color::Red),
                Severity::Warning => ("warning", Color::Yellow),
                Severity::Note => ("note", Color::Cyan),
            };
            let primary = (diagnostic.place, diagnostic.label.as_deref().unwrap_or("here"), colour);
            let related = diagnostic
                .related
                .iter()
                .map(|(place, label)| (*place, label.as_str(), Color::Blue));
            let title = format!("{title}[{}]", diagnostic.code);
            let notes: Vec<_> = self
                .texts
                .program()
                .and_then(|program| diagnostic.route(program))
                .into_iter()
                .chain(diagnostic.notes.iter().cloned())
                .collect();
            let command = diagnostic
                .run
                .as_ref()
                .zip(self.texts.program())
                .map(|(run, program)| format!("to see it fail: {}", run.command(program)));
            let drawing = Drawing {
                kind: ReportKind::Custom(&title, colour),
                message: &diagnostic.message,
                notes: &notes,
                help: &Vec::from_iter(diagnostic.help.iter().cloned().chain(command)),
            };
            self.draw(&drawing, &[primary].into_iter().chain(related).collect::<Vec<_>>(), out)?;
        }
        Ok(())
    }

    /// The first label says where the drawing is about.
    pub fn draw(
        &self,
        drawing: &Drawing<'_>,
        labels: &[(Place, &str, Color)],
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut places: BTreeMap<FileId, Vec<Place>> = BTreeMap::new();
        labels.iter().for_each(|label| places.entry(label.0.file).or_default().push(label.0));
        let excerpts: BTreeMap<_, _> =
            places.iter().map(|(&file, places)| (file, self.excerpt(file, places))).collect();
        let span = |place: Place| (place.file, excerpts[&place.file].range(place));

        let config = Config::default().with_color(self.colour).with_index_type(IndexType::Byte);
        let mut report = Report::build(drawing.kind, span(labels[0].0))
            .with_config(config)
            .with_message(printable(drawing.message));
        let mut labels = labels.to_vec();
        let main = labels[0].0;
        labels.sort_by_key(|label| (label.0.file != main.file, label.0));
        for &(place, text, colour) in &labels {
            report.add_label(
                Label::new(span(place)).with_message(printable(text)).with_color(colour),
            );
        }
        drawing.notes.iter().for_each(|note| report.add_note(printable(note)));
        drawing.help.iter().for_each(|help| report.add_help(printable(help)));
        let mut text = Vec::new();
        report.finish().write(Excerpts { texts: self.texts, excerpts: &excerpts }, &mut text)?;
        let text = String::from_utf8_lossy(&text);
        let text = if self.colour { text.into_owned() } else { without_colour(&text) };
        let others = labels.chunk_by(|a, b| a.0.file == b.0.file).skip(1).map(|it| it[0].0);
        let mut headed = [main].into_iter().chain(others);
        text.lines().try_for_each(|line| {
            let heading =
                is_heading(line).then(|| self.with_column(line, headed.next()?)).flatten();
            writeln!(out, "{}", heading.as_deref().unwrap_or(line).trim_end())
        })
    }

    /// ariadne counts the column in the excerpt, which may lack the start of the line.
    fn with_column(&self, heading: &str, place: Place) -> Option<String> {
        let (start, rest) = heading.rsplit_once(':')?;
        let column = self.texts.file(place.file).position(place.start).column;
        Some(format!("{start}:{column}{}", rest.trim_start_matches(|c: char| c.is_ascii_digit())))
    }

    fn excerpt(&self, id: FileId, places: &[Place]) -> Rc<Excerpt> {
        let file = self.texts.file(id);
        let is_long = |offset: usize| {
            file.line_range(file.line_of(offset)).is_some_and(|line| line.len() > LONGEST_LINE)
        };
        if places.iter().any(|place| is_long(place.start) || is_long(place.end)) {
            return Rc::new(Excerpt::near(file, places));
        }
        Rc::clone(
            self.whole_files
                .borrow_mut()
                .entry(id)
                .or_insert_with(|| Rc::new(Excerpt::whole(file))),
        )
    }
}

pub struct Drawing<'a> {
    pub kind: ReportKind<'a>,
    pub message: &'a str,
    pub notes: &'a [String],
    pub help: &'a [String],
}

/// What ariadne is shown of a file.
struct Excerpt {
    source: Source<String>,
    /// Each copied stretch of the file, and where it starts in the excerpt.
    copied: Vec<(Range<usize>, usize)>,
}

impl Excerpt {
    fn whole(file: &SourceFile) -> Self {
        // The space gives a label at the very end something to point at.
        Self {
            source: Source::from(blanked(&file.text) + " "),
            copied: vec![(0..file.text.len(), 0)],
        }
    }

    /// ariadne draws a line whole however long it is, so this keeps only what is near the labels.
    fn near(file: &SourceFile, places: &[Place]) -> Self {
        let mut lines: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for offset in places.iter().flat_map(|place| [place.start, place.end]) {
            lines.entry(file.line_of(offset)).or_default().push(offset);
        }
        let (mut text, mut copied, mut current) = (String::new(), Vec::new(), 1);
        for (line, mut offsets) in lines {
            text.extend(std::iter::repeat_n('\n', line - std::mem::replace(&mut current, line)));
            let range = file.line_range(line).unwrap_or_default();
            let reach = if range.len() > LONGEST_LINE { NEIGHBOURHOOD } else { LONGEST_LINE };
            offsets.sort_unstable();
            let mut done = range.start;
            for offset in offsets {
                let start = file
                    .text
                    .floor_char_boundary(offset.saturating_sub(reach))
                    .clamp(done, range.end);
                let end = file.text.ceil_char_boundary(offset + reach).min(range.end);
                text.extend((start > done).then_some('…'));
                copied.push((start..end, text.len()));
                text += &blanked(&file.text[start..end]);
                done = end;
            }
            text.push(if done < range.end { '…' } else { ' ' });
        }
        Self { source: Source::from(text), copied }
    }

    fn range(&self, place: Place) -> Range<usize> {
        let moved = |offset: usize| {
            let (range, start) = &self.copied
                [self.copied.partition_point(|it| it.0.start <= offset).saturating_sub(1)];
            start + offset.clamp(range.start, range.end) - range.start
        };
        moved(place.start)..moved(place.end)
    }
}

struct Excerpts<'a> {
    texts: &'a dyn Texts,
    excerpts: &'a BTreeMap<FileId, Rc<Excerpt>>,
}

impl ariadne::Cache<FileId> for Excerpts<'_> {
    type Storage = String;

    fn fetch(&mut self, file: &FileId) -> Result<&Source<String>, impl std::fmt::Debug> {
        self.excerpts
            .get(file)
            .map(|excerpt| &excerpt.source)
            .ok_or("every labelled file has an excerpt")
    }

    fn display<'a>(&self, file: &'a FileId) -> Option<impl std::fmt::Display + 'a> {
        Some(printable(&self.texts.file(*file).path.display().to_string()))
    }
}

/// Whether this is the line that names a file and a place in it.
fn is_heading(line: &str) -> bool {
    ["╭─[", "├─["].iter().any(|mark| without_colour(line).trim_start().starts_with(mark))
}

fn wants_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// ariadne colours a custom title whatever its configuration says.
fn without_colour(text: &str) -> String {
    let mut parts = text.split('\x1b');
    let first = parts.next();
    first
        .into_iter()
        .chain(parts.map(|part| part.split_once('m').map_or(part, |(_, rest)| rest)))
        .collect()
}

/// A terminal would obey these, or start a new line at them.
fn is_unprintable(c: char) -> bool {
    c.is_control() && c != '\t' || matches!(c, '\u{2028}' | '\u{2029}')
}

/// The text with as many spaces in place of a control character as that had bytes.
fn blanked(text: &str) -> String {
    let mut blanked = String::with_capacity(text.len() + 1);
    for c in text.chars() {
        match c {
            '\r' | '\n' => blanked.push(c),
            _ if is_unprintable(c) => blanked.extend(std::iter::repeat_n(' ', c.len_utf8())),
            _ => blanked.push(c),
        }
    }
    blanked
}

/// The text with tabs as spaces, and control characters made visible.
pub fn printable(text: &str) -> String {
    text.replace('\t', "    ").replace(is_unprintable, "\u{fffd}")
}
