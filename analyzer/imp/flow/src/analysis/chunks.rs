//! Keeps a file's chunks in step with its text, changing as few of them as it can.

use std::ops::Range;

use pleach_lang::Parsed;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    base::{
        meter::{Count, Meter, Stage},
        threads::{MANY_CHUNKS, start_threads},
    },
    queries::db::{Chunk, Database, Db},
};

/// A chunk, with the offset at which it starts.
#[derive(Clone, Copy)]
pub(super) struct Placed {
    pub(super) chunk: Chunk,
    pub(super) start: usize,
}

/// In the order of the text.
#[derive(Clone, Default)]
pub(super) struct Chunks {
    placed: Vec<Placed>,
}

impl Chunks {
    pub(super) fn all(&self) -> &[Placed] {
        &self.placed
    }

    /// Those that overlap a range or end where it starts.
    pub(super) fn touching(&self, range: Range<usize>) -> &[Placed] {
        let first =
            self.placed.partition_point(|placed| placed.start < range.start).saturating_sub(1);
        let end = self.placed.partition_point(|placed| placed.start <= range.end);
        &self.placed[first..end.max(first)]
    }

    /// Only the chunks that touch a changed line are split again.
    pub(super) fn revise(&mut self, db: &mut Database, old: &str, new: &str) {
        let lines = changed_lines(old.as_bytes(), new.as_bytes());
        let first =
            self.placed.partition_point(|placed| placed.start <= lines.start).saturating_sub(1);
        let last = self.placed.partition_point(|placed| placed.start <= lines.end);
        for later in &mut self.placed[last..] {
            later.start = later.start + new.len() - old.len();
        }
        let start = self.placed.get(first).map_or(0, |placed| placed.start);
        let end = self.placed.get(last).map_or(new.len(), |placed| placed.start);
        let region = &new[start..end];
        let pieces = pleach_lang::split(region);
        let texts: Vec<&str> = pieces.iter().map(|piece| &region[piece.clone()]).collect();

        let reused = reuse(db, &self.placed[first..last], &texts);
        let mut changed = Vec::with_capacity(texts.len());
        for (&text, chunk) in texts.iter().zip(&reused) {
            let is_same = chunk.is_some_and(|chunk| chunk.parsed(db).text() == text);
            changed.push(if is_same { None } else { Some(text) });
        }
        let parsed = parse_all(&changed, db.meter());

        let mut revised = Vec::with_capacity(pieces.len());
        for ((piece, chunk), parsed) in pieces.iter().zip(reused).zip(parsed) {
            let chunk = match (chunk, parsed) {
                (Some(chunk), None) => chunk,
                (Some(chunk), Some(parsed)) => {
                    chunk.update(db, parsed);
                    chunk
                }
                (None, Some(parsed)) => Chunk::create(db, parsed),
                (None, None) => unreachable!("only the text that a chunk has is left unparsed"),
            };
            revised.push(Placed { chunk, start: start + piece.start });
        }
        self.placed.splice(first..last, revised);
    }
}

/// Whole lines of the old text, outside which nothing has changed. That is all of it if either text
/// has the one token that can span lines: a `/* */` comment, which is read to report it.
fn changed_lines(old: &[u8], new: &[u8]) -> Range<usize> {
    let has_block_comment = |text| memchr::memmem::find(text, b"/*").is_some();
    if has_block_comment(old) || has_block_comment(new) {
        return 0..old.len();
    }
    let prefix = common_length(old.chunks(BLOCK), new.chunks(BLOCK));
    let suffix = common_length(old[prefix..].rchunks(BLOCK), new[prefix..].rchunks(BLOCK));
    let tail = old.len() - suffix;
    let start = memchr::memrchr2(b'\n', b'\r', &old[..prefix]).unwrap_or(0);
    let end = memchr::memchr2(b'\n', b'\r', &old[tail..]).map_or(old.len(), |at| tail + at);
    start..end
}

/// For each text, the old chunk that it takes over: one that has that text, failing that one with
/// its first words, and failing that any.
fn reuse(db: &Database, old: &[Placed], texts: &[&str]) -> Vec<Option<Chunk>> {
    let mut reused: Vec<Option<Chunk>> = vec![None; texts.len()];
    let mut free: Vec<Chunk> = old.iter().map(|placed| placed.chunk).collect();
    let keys: [fn(&str) -> &str; 3] = [|text| text, heading, |_| ""];
    for key in keys {
        if free.is_empty() {
            break;
        }
        let mut by_key: FxHashMap<&str, Vec<Chunk>> = FxHashMap::default();
        for &chunk in free.iter().rev() {
            by_key.entry(key(chunk.parsed(db).text())).or_default().push(chunk);
        }
        for (text, chunk) in texts.iter().zip(&mut reused) {
            if chunk.is_none() {
                *chunk = by_key.get_mut(key(text)).and_then(Vec::pop);
            }
        }
        let left: FxHashSet<Chunk> = by_key.into_values().flatten().collect();
        free.retain(|chunk| left.contains(chunk));
    }
    reused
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
