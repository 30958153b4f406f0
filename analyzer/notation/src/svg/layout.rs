//! Lays an automaton out as a forest that grows to the right, so that no two lines cross.
//!
//! A state is unfolded into its rules where a breadth-first walk first meets it, and is only named
//! everywhere else. The work is linear in what is drawn.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use unicode_width::UnicodeWidthStr;

use crate::{excerpt::shorten, listing::Listing};

/// Past this, states are no longer unfolded.
const MOST_NODES: usize = 600;
const MOST_ROOTS: usize = 100;
const MOST_DEPTH: usize = 40;
const MOST_RULES: usize = 64;
const MOST_ARGUMENTS: usize = 24;
const LONGEST_LABEL: usize = 40;

/// The width of a character of the monospaced font. All lengths are in pixels.
pub(super) const CHARACTER: usize = 8;
pub(super) const MARGIN: usize = 16;
pub(super) const ROW: usize = 36;
/// Between a node and its children.
const GAP: usize = 40;
/// Around a label, on both sides together.
const PADDING: usize = 14;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// The name of a set.
    Title,
    State(usize),
    /// A state that is unfolded elsewhere, or nowhere.
    Mention(usize),
    Rule,
    /// Stands for what is left out.
    Gap,
}

pub(super) struct Node {
    pub(super) kind: Kind,
    pub(super) label: String,
    pub(super) parent: Option<usize>,
    /// Which argument of its parent this is, from 1.
    pub(super) argument: Option<usize>,
    /// The arguments of a rule that lead straight back to its state.
    pub(super) loops: Vec<usize>,
    /// The left edge and the middle.
    pub(super) x: usize,
    pub(super) y: usize,
    pub(super) width: usize,
    depth: usize,
    children: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Layout {
    pub(super) nodes: Vec<Node>,
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) is_cut: bool,
    unfolded: FxHashSet<usize>,
}

impl Layout {
    pub(super) fn new(listing: &Listing, labels: &[String]) -> Self {
        let mut layout = Self { height: MARGIN, ..Self::default() };
        layout.is_cut = listing.roots.len() > MOST_ROOTS;
        let mut titles = Vec::new();
        for (&root, label) in listing.roots.iter().zip(labels).take(MOST_ROOTS) {
            let title = layout.add(Kind::Title, label, None);
            titles.push(title);
            let mut pending = VecDeque::from([layout.mention(listing, root, title, None)]);
            while let Some(node) = pending.pop_front() {
                layout.unfold(listing, node, &mut pending);
            }
        }
        let widths = titles.iter().map(|&title| layout.nodes[title].width);
        let widest = widths.max().unwrap_or(0);
        for title in titles {
            layout.place(title, MARGIN + widest - layout.nodes[title].width);
            layout.height += ROW / 3;
        }
        layout
    }

    pub(super) fn unfolded_states(&self) -> usize {
        self.unfolded.len()
    }

    fn add(&mut self, kind: Kind, label: &str, parent: Option<usize>) -> usize {
        let label = shorten(label, LONGEST_LABEL);
        let id = self.nodes.len();
        self.nodes.push(Node {
            kind,
            width: label.width() * CHARACTER + PADDING,
            label,
            parent,
            depth: parent.map_or(0, |parent| self.nodes[parent].depth + 1),
            argument: None,
            loops: Vec::new(),
            x: 0,
            y: 0,
            children: Vec::new(),
        });
        if let Some(parent) = parent {
            self.nodes[parent].children.push(id);
        }
        id
    }

    fn mention(
        &mut self,
        listing: &Listing,
        state: usize,
        parent: usize,
        argument: Option<usize>,
    ) -> usize {
        let node = self.add(Kind::Mention(state), &listing.name(state), Some(parent));
        self.nodes[node].argument = argument;
        node
    }

    fn cut(&mut self, parent: usize) {
        self.is_cut = true;
        self.add(Kind::Gap, "…", Some(parent));
    }

    fn unfold(&mut self, listing: &Listing, node: usize, pending: &mut VecDeque<usize>) {
        let Kind::Mention(state) = self.nodes[node].kind else { return };
        if self.unfolded.contains(&state) {
            return;
        }
        if self.nodes.len() >= MOST_NODES || self.nodes[node].depth > MOST_DEPTH {
            return self.cut(node);
        }
        self.unfolded.insert(state);
        self.nodes[node].kind = Kind::State(state);
        let mut rules: Vec<_> = listing.states[state].alternatives().collect();
        // There is room for one loop, above the first rule.
        rules.sort_by_key(|(_, args)| !args.contains(&state));
        let has_loop = rules.iter().filter(|(_, args)| args.contains(&state)).count() == 1;
        for (label, args) in rules {
            if self.nodes.len() >= MOST_NODES || self.nodes[node].children.len() >= MOST_RULES {
                return self.cut(node);
            }
            let rule = self.add(Kind::Rule, &label, Some(node));
            for (position, &arg) in (1..=MOST_ARGUMENTS).zip(args) {
                if has_loop && arg == state {
                    self.nodes[rule].loops.push(position);
                } else {
                    pending.push_back(self.mention(listing, arg, rule, Some(position)));
                }
            }
            if args.len() > MOST_ARGUMENTS {
                self.cut(rule);
            }
        }
    }

    /// Gives each leaf a row, and centres each parent on its children.
    fn place(&mut self, node: usize, x: usize) {
        let right = x + self.nodes[node].width;
        self.width = self.width.max(right + MARGIN);
        if !self.nodes[node].loops.is_empty() {
            self.height += ROW * 2 / 3;
        }
        let children = std::mem::take(&mut self.nodes[node].children);
        for &child in &children {
            self.place(child, right + GAP);
        }
        self.nodes[node].x = x;
        self.nodes[node].y = match children.first().zip(children.last()) {
            Some((&first, &last)) => self.nodes[first].y.midpoint(self.nodes[last].y),
            None => {
                self.height += ROW;
                self.height - ROW / 2
            }
        };
    }
}
