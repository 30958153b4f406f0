//! `% pleach: allow CODE` silences that code on its own line, or on the next if it stands alone. Just
//! before a clause, it does so in the whole clause.

use pleach_prolog_source::{
    project::Project,
    remark::{Place, Remark},
    syntax::LINE_ENDS,
};

const MARK: &str = "pleach: allow";

/// Each stretch of text with the codes that are allowed in it.
pub(crate) struct Silences<'p>(Vec<(Place, &'p str)>);

impl<'p> Silences<'p> {
    pub(crate) fn new(project: &'p Project) -> Self {
        let mut silences = Vec::new();
        for (file, text) in project.files.iter().map(|file| &*file.text).enumerate() {
            let line_end = |from: usize| {
                let end = text[from..].find(LINE_ENDS).map_or(text.len(), |it| from + it + 1);
                end + usize::from(text[..end].ends_with('\r') && text[end..].starts_with('\n'))
            };
            for (at, _) in text.match_indices(MARK) {
                let start = text[..at].rfind(LINE_ENDS).map_or(0, |it| it + 1);
                let Some(before) = text[start..at].trim_end().strip_suffix('%') else { continue };
                let mut end = line_end(at);
                let codes = &text[at + MARK.len()..end];
                if before.trim_matches([' ', '\t', '%']).is_empty() {
                    let is_next = |preamble: Place| {
                        preamble.file == file && (preamble.start..preamble.end).contains(&at)
                    };
                    let next = project.clauses.iter().find(|clause| is_next(clause.preamble));
                    end = next.map_or(line_end(end), |clause| clause.place.end);
                }
                silences.push((Place { file, start, end }, codes));
            }
        }
        Self(silences)
    }

    pub(crate) fn cover(&self, remark: &Remark) -> bool {
        self.0.iter().any(|(place, codes)| {
            place.file == remark.place.file
                && (place.start..place.end).contains(&remark.place.start)
                && codes
                    .split(|c: char| !c.is_alphanumeric() && c != '-')
                    .any(|word| word == remark.code)
        })
    }
}
