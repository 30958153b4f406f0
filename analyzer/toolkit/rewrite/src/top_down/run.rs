//! The output for one input.

use pleach_automata::{Term, deep};
use rustc_hash::FxHashMap;

use super::{
    Call, Piece, Right, TopDown,
    forest::Forest,
    slp::{Part, Words},
    write::tree_text,
};

/// Of a longer input or output, only the start is written.
pub(super) const MOST_PIECES: usize = 100_000;

struct Runner<'a> {
    transducer: &'a TopDown,
    forest: &'a Forest,
    words: Words,
    known: FxHashMap<(usize, usize), Option<usize>>,
}

impl TopDown {
    /// The text of the output, if there is one.
    pub fn run(&self, input: &Term) -> Option<String> {
        let mut forest = Forest::default();
        let root = forest.add_term(input);
        self.output_text(&forest, root, MOST_PIECES)
    }

    pub(super) fn output_text(
        &self,
        forest: &Forest,
        input: usize,
        most_pieces: usize,
    ) -> Option<String> {
        let mut runner = Runner {
            transducer: self,
            forest,
            words: Words::default(),
            known: FxHashMap::default(),
        };
        let word = runner.right(&self.axiom, &[input])?;
        let pieces = Vec::from_iter(runner.words.pieces(word).take(most_pieces));
        let mut text = tree_text(&pieces, &self.alphabet, |_| String::new());
        if self.writes_strings {
            text = format!("{text:?}");
        }
        let length = runner.words.length(word);
        if length > pieces.len().into() {
            text += &format!(
                "… ({length} {})",
                if self.writes_strings { "letters" } else { "symbols" }
            );
        }
        Some(text)
    }
}

impl Runner<'_> {
    fn right(&mut self, right: &Right, children: &[usize]) -> Option<usize> {
        for &guard in &right.guards {
            self.call(guard, children)?;
        }
        let parts = right.output.iter().map(|&piece| match piece {
            Piece::Call(call) => self.call(call, children).map(Part::Rule),
            _ => Some(Part::Piece(piece)),
        });
        let parts = parts.collect::<Option<_>>()?;
        Some(self.words.add(parts))
    }

    fn call(&mut self, Call { state, child }: Call, children: &[usize]) -> Option<usize> {
        let node = children[child];
        if let Some(&known) = self.known.get(&(state, node)) {
            return known;
        }
        let Some(Piece::Symbol(symbol)) = self.forest.label(node) else { return None };
        let right = self.transducer.rules[state].get(&symbol)?;
        let word = deep(|| self.right(right, self.forest.children(node)));
        self.known.insert((state, node), word);
        word
    }
}
