//! Keeps a file's chunks in step with its text, changing as few of them as it can.

use pleach_lang::Parsed;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::{
    Count, Meter, Stage,
    db::{Chunk, Database, Db},
    parallel::{MANY_CHUNKS, start_threads},
};

/// Each chunk with the offset at which it starts.
#[derive(Clone, Default)]
pub(super) struct Chunks(Vec<(Chunk, usize)>);

impl Chunks {
    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = (Chunk, usize)> {
        self.0.iter().copied()
    }

    /// Those that overlap a range or end where it starts.
    pub(super) fn touching(&self, range: std::ops::Range<usize>) -> &[(Chunk, usize)] {
        let first = self.0.partition_point(|&(_, start)| start < range.start).saturating_sub(1);
        &self.0[first..self.0.partition_point(|&(_, start)| start <= range.end).max(first)]
    }

    /// Only the chunks that touch a changed line are split again. That is enough unless the text
    /// has the one token that can span lines: a `/* */` comment, which is read to report it.
    pub(super) fn revise(&mut self, db: &mut Database, old: &str, new: &str) {
        let (old_bytes, new_bytes) = (old.as_bytes(), new.as_bytes());
        let (mut prefix, mut suffix) = (0, 0);
        if [old_bytes, new_bytes].iter().all(|text| memchr::memmem::find(text, b"/*").is_none()) {
            prefix = common_length(old_bytes.chunks(BLOCK), new_bytes.chunks(BLOCK));
            suffix = common_length(
                old_bytes[prefix..].rchunks(BLOCK),
                new_bytes[prefix..].rchunks(BLOCK),
            );
        }
        let line_start = memchr::memrchr2(b'\n', b'\r', &old_bytes[..prefix]).unwrap_or(0);
        let tail = old.len() - suffix;
        let line_end =
            memchr::memchr2(b'\n', b'\r', &old_bytes[tail..]).map_or(old.len(), |at| tail + at);

        let first = self.0.partition_point(|&(_, start)| start <= line_start).saturating_sub(1);
        let last = self.0.partition_point(|&(_, start)| start <= line_end);
        let start = self.0.get(first).map_or(0, |chunk| chunk.1);
        let end = self.0.get(last).map_or(new.len(), |chunk| chunk.1 + new.len() - old.len());
        let pieces = pleach_lang::split(&new[start..end]);
        let text = |piece: &std::ops::Range<usize>| &new[start + piece.start..start + piece.end];

        // A piece takes over the chunk that has its text, or failing that one with its first words.
        let mut taken: Vec<Option<Chunk>> = vec![None; pieces.len()];
        let mut free: Vec<Chunk> = self.0[first..last].iter().map(|chunk| chunk.0).collect();
        let keys: [fn(&str) -> &str; 3] = [|text| text, heading, |_| ""];
        for key in keys {
            let mut by_key: FxHashMap<&str, Vec<Chunk>> = FxHashMap::default();
            free.iter().rev().for_each(|&chunk| {
                by_key.entry(key(chunk.parsed(db).text())).or_default().push(chunk)
            });
            for (piece, chunk) in pieces
                .iter()
                .zip(&mut taken)
                .filter(|(_, chunk)| chunk.is_none() && !free.is_empty())
            {
                *chunk = by_key.get_mut(key(text(piece))).and_then(Vec::pop);
            }
            let left: rustc_hash::FxHashSet<Chunk> = by_key.into_values().flatten().collect();
            free.retain(|chunk| left.contains(chunk));
        }
        let changed = pieces.iter().zip(&taken).map(|(piece, chunk)| {
            Some(text(piece)).filter(|&text| chunk.is_none_or(|it| it.parsed(db).text() != text))
        });
        let parsed = parse_all(&Vec::from_iter(changed), db.meter());
        let chunks = taken.into_iter().zip(parsed).map(|(chunk, parsed)| match parsed {
            None => chunk.expect("only the text that a chunk has is left unparsed"),
            Some(parsed) if let Some(chunk) = chunk => {
                chunk.update(db, parsed);
                chunk
            }
            Some(parsed) => Chunk::create(db, parsed),
        });
        let revised = Vec::from_iter(chunks.zip(pieces.iter().map(|piece| start + piece.start)));
        self.0[last..].iter_mut().for_each(|chunk| chunk.1 = chunk.1 + new.len() - old.len());
        self.0.splice(first..last, revised);
    }
}

fn parse_all(texts: &[Option<&str>], meter: &Meter) -> Vec<Option<Parsed>> {
    let parse = |text: &Option<&str>| {
        let text = (*text)?;
        meter.add(Count::ChunksParsed, 1);
        Some(meter.during(Stage::Parse, || pleach_lang::parse(text)))
    };
    if texts.len() < MANY_CHUNKS {
        texts.iter().map(parse).collect()
    } else {
        start_threads();
        texts.par_iter().panic_fuse().map(parse).collect()
    }
}

/// Texts are compared a block at a time. Stopping short only means splitting a little more.
const BLOCK: usize = 64;

fn common_length<'a>(
    a: impl Iterator<Item = &'a [u8]>,
    b: impl Iterator<Item = &'a [u8]>,
) -> usize {
    a.zip(b).take_while(|(a, b)| a == b).map(|(block, _)| block.len()).sum()
}

/// `fn name` or `type name`.
fn heading(text: &str) -> &str {
    text.split(['(', '=', '\n']).next().unwrap_or(text)
}
