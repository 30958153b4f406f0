//! Processes in a normal form, so that equal ones have one number.

use pleach_automata::{Alphabet, Symbol, deep, id};

use crate::FxIndexSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Process(u32);

impl Process {
    pub(super) const ZERO: Self = Self(0);
    /// `_` in a pattern.
    pub(super) const ANY: Self = Self(1);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Lists nest to the right, and have no 0. Threads are in order.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Zero,
    Any,
    Name(Symbol),
    Then(Process, Process),
    Beside(Process, Process),
}

pub struct Terms {
    nodes: FxIndexSet<Node>,
    pub(super) alphabet: Alphabet,
    /// How an automaton spells `0`, `.` and `||`.
    pub(super) zero: Symbol,
    pub(super) seq: Symbol,
    pub(super) par: Symbol,
}

impl Terms {
    pub(super) fn new() -> Self {
        let mut alphabet = Alphabet::default();
        let [zero, seq, par] =
            [("0", 0), ("seq", 2), ("par", 2)].map(|it| alphabet.symbol(it.0, it.1));
        Self { nodes: FxIndexSet::from_iter([Node::Zero, Node::Any]), alphabet, zero, seq, par }
    }

    pub(super) fn node(&self, process: Process) -> Node {
        self.nodes[process.index()]
    }

    pub(super) fn count(&self) -> usize {
        self.nodes.len()
    }

    fn add(&mut self, node: Node) -> Process {
        Process(id(self.nodes.insert_full(node).0))
    }

    pub(super) fn name(&mut self, name: &str) -> Process {
        let symbol = self.alphabet.symbol(name, 0);
        self.add(Node::Name(symbol))
    }

    /// Every name so far.
    pub(super) fn all_names(&self) -> Vec<(Process, Symbol)> {
        let nodes = self.nodes.iter().enumerate();
        nodes
            .filter_map(
                |(at, node)| {
                    if let Node::Name(it) = *node { Some((Process(id(at)), it)) } else { None }
                },
            )
            .collect()
    }

    /// The first part of a sequence, and the rest.
    pub(super) fn pop(&self, process: Process) -> (Process, Process) {
        match self.node(process) {
            Node::Then(first, rest) => (first, rest),
            _ => (process, Process::ZERO),
        }
    }

    pub(super) fn sequence(&self, mut process: Process) -> Vec<Process> {
        let mut parts = Vec::new();
        while process != Process::ZERO {
            let (first, rest) = self.pop(process);
            parts.push(first);
            process = rest;
        }
        parts
    }

    pub(super) fn threads(&self, mut process: Process) -> Vec<Process> {
        let mut threads = Vec::new();
        while let Node::Beside(first, rest) = self.node(process) {
            threads.push(first);
            process = rest;
        }
        threads.extend((process != Process::ZERO).then_some(process));
        threads
    }

    /// It takes time only for the first.
    pub(super) fn then(&mut self, first: Process, second: Process) -> Process {
        if second == Process::ZERO {
            return first;
        }
        self.sequence(first).into_iter().rfold(second, |rest, part| {
            let is_absorbed = part == Process::ANY && self.pop(rest).0 == Process::ANY;
            if is_absorbed { rest } else { self.add(Node::Then(part, rest)) }
        })
    }

    pub(super) fn in_sequence(&mut self, parts: &[Process]) -> Process {
        parts.iter().rfold(Process::ZERO, |rest, &part| self.then(part, rest))
    }

    pub(super) fn in_parallel(&mut self, parts: &[Process]) -> Process {
        let mut threads = Vec::from_iter(parts.iter().flat_map(|&it| self.threads(it)));
        threads.sort_unstable();
        threads.dedup_by(|a, b| [*a, *b] == [Process::ANY; 2]);
        let last = threads.pop().unwrap_or(Process::ZERO);
        threads.into_iter().rfold(last, |rest, thread| self.add(Node::Beside(thread, rest)))
    }

    /// From left to right, each as often as it occurs.
    pub(super) fn names(&self, process: Process) -> Vec<Process> {
        let mut names = Vec::new();
        let mut pending = vec![process];
        while let Some(process) = pending.pop() {
            match self.node(process) {
                Node::Name(_) => names.push(process),
                Node::Then(first, rest) | Node::Beside(first, rest) => {
                    pending.extend([rest, first])
                }
                Node::Zero | Node::Any => {}
            }
        }
        names
    }

    /// `.` binds more tightly than `||`.
    pub fn text(&self, process: Process) -> String {
        let operand = |part: Process| match self.node(part) {
            Node::Beside(..) => format!("({})", deep(|| self.text(part))),
            _ => deep(|| self.text(part)),
        };
        match self.node(process) {
            Node::Zero => "0".into(),
            Node::Any => "_".into(),
            Node::Name(symbol) => self.alphabet.name(symbol).into(),
            Node::Then(..) => {
                Vec::from_iter(self.sequence(process).into_iter().map(operand)).join(" . ")
            }
            Node::Beside(..) => {
                Vec::from_iter(self.threads(process).into_iter().map(operand)).join(" || ")
            }
        }
    }
}
