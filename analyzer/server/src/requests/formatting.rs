//! The layout of `pleach fmt`, as an edit.

use gen_lsp_types::{DocumentFormattingParams, TextEdit};

use crate::{
    query::Query,
    transport::{Answer, Refusal},
};

pub(crate) fn format(
    query: &Query<'_, '_>,
    _: DocumentFormattingParams,
) -> Answer<Option<Vec<TextEdit>>> {
    let old = &*query.file().text;
    let new = pleach_lang::format(old)
        .map_err(|_| Refusal::Failed("a file with syntax errors is not formatted".into()))?;
    if old == new {
        return Ok(Some(Vec::new()));
    }
    // Replacing only the lines that differ leaves the cursor and marks on the others alone.
    let before = common_length(old.split_inclusive('\n'), new.split_inclusive('\n'));
    let after = common_length(
        old[before..].split_inclusive('\n').rev(),
        new[before..].split_inclusive('\n').rev(),
    );
    Ok(Some(vec![query.edit(before..old.len() - after, &new[before..new.len() - after])]))
}

/// The bytes in the lines with which both start.
fn common_length<'a>(
    old: impl Iterator<Item = &'a str>,
    new: impl Iterator<Item = &'a str>,
) -> usize {
    old.zip(new).take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
}
