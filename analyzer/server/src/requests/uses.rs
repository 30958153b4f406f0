//! Where a name is used, in the whole workspace.
//!
//! All the files of a program share their global names. So two programs share a name if both read a
//! file that has it, and then so does any third program that shares it with either.

use std::{collections::BTreeMap, path::PathBuf};

use gen_lsp_types::Location;
use pleach_flow::{Analysis, Options, Sources};
use pleach_ide::Meaning;

use crate::{context::Context, query::Query, transport::Answer};

pub(super) struct Use {
    pub(super) location: Location,
    pub(super) defines: bool,
}

/// By the identity of the file, and the offset in it.
type Uses = BTreeMap<(PathBuf, usize), Use>;

/// One meaning of the name in one of the workspace's other programs.
struct Candidate {
    program: usize,
    meaning: Meaning,
    uses: Uses,
}

/// The uses in the order of files and offsets. Each program that has some is shown to `approve`,
/// with what the name means there.
pub(super) fn find(
    query: &Query<'_, '_>,
    meaning: &Meaning,
    approve: impl Fn(&Analysis, &Meaning) -> Answer<()>,
) -> Answer<Vec<Use>> {
    approve(query.analysis, meaning)?;
    let mut found = uses_in(query.analysis, meaning, query.context);
    if meaning.is_global() {
        let (programs, mut candidates) = candidates(query, meaning);
        while let Some(index) =
            candidates.iter().position(|it| it.uses.keys().any(|place| found.contains_key(place)))
        {
            let candidate = candidates.swap_remove(index);
            approve(&programs[candidate.program], &candidate.meaning)?;
            for (place, usage) in candidate.uses {
                found.entry(place).or_insert(usage);
            }
        }
    }
    Ok(found.into_values().collect())
}

/// The other programs that have the name, and what it means in each.
fn candidates(query: &Query<'_, '_>, meaning: &Meaning) -> (Vec<Analysis>, Vec<Candidate>) {
    let documents = &query.context.documents;
    let own = documents.identify(&query.file().path);
    let mut programs = Vec::new();
    let mut candidates = Vec::new();
    for path in documents.programs() {
        // A file that imports nothing links no files, and is read with whatever imports it.
        let may_import = documents.read(&path).is_ok_and(|text| text.contains("import"));
        if !may_import || documents.identify(&path) == own {
            continue;
        }
        let Ok(analysis) = Analysis::open(&path, documents, Options::default()) else { continue };
        let before = candidates.len();
        for meaning in meaning.namesakes() {
            let uses = uses_in(&analysis, &meaning, query.context);
            if !uses.is_empty() {
                candidates.push(Candidate { program: programs.len(), meaning, uses });
            }
        }
        if candidates.len() > before {
            programs.push(analysis);
        }
    }
    (programs, candidates)
}

fn uses_in(analysis: &Analysis, meaning: &Meaning, context: &Context) -> Uses {
    let mut uses = Uses::new();
    let occurrences = pleach_ide::occurrences(analysis, meaning);
    for in_file in occurrences.chunk_by(|a, b| a.place.file == b.place.file) {
        let path = &analysis.file(in_file[0].place.file).path;
        let identity = context.documents.identify(path);
        let uri = context.documents.uri(path);
        for occurrence in in_file {
            let range = context.range(analysis, occurrence.place);
            let location = Location { uri: uri.clone(), range };
            let usage = Use { location, defines: occurrence.defines };
            uses.insert((identity.clone(), occurrence.place.start), usage);
        }
    }
    uses
}
