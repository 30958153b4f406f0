//! How each clause comes from the input, and refutations in TSTP's format.

use logos::Logos;
use pleach_automata::Store;
use pleach_solver::ProofStep;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    sorts::Signature,
    tokens::{Token, quote, spell},
};
use crate::horn::term_text;

/// A position in [`Derivation::lines`].
#[derive(Clone, Copy, Debug)]
pub(super) struct LineId(usize);

#[derive(Debug)]
pub(super) struct Line {
    /// Whether the formula is written as `cnf` would take it, if the problem has no sorts.
    pub(super) is_clause: bool,
    pub(super) role: &'static str,
    pub(super) formula: String,
    pub(super) source: Source,
}

#[derive(Debug)]
pub(super) enum Source {
    File {
        path: String,
        name: String,
    },
    /// An axiom about new symbols. `kind` is TSTP's word for them.
    Introduced {
        reason: &'static str,
        kind: &'static str,
        symbols: Vec<String>,
    },
    /// `status` is the SZS relation between the parents and the formula.
    Inference {
        rule: &'static str,
        status: &'static str,
        parents: Vec<LineId>,
    },
}

/// Parents come before their children.
#[derive(Debug, Default)]
pub(super) struct Derivation {
    lines: Vec<Line>,
    /// For each clause of the problem, its line.
    pub(super) clauses: Vec<LineId>,
}

impl Derivation {
    pub(super) fn add(&mut self, line: Line) -> LineId {
        self.lines.push(line);
        LineId(self.lines.len() - 1)
    }

    /// The lines that the proof rests on, and then its steps.
    pub(super) fn refutation(
        &self,
        steps: &[ProofStep],
        signature: &Signature,
        store: &Store,
    ) -> Vec<String> {
        let mut writer = Writer::new(&self.lines, signature.is_typed);
        let mut names = vec![String::new(); self.lines.len()];
        for (position, is_used) in self.used_lines(steps).into_iter().enumerate() {
            if is_used {
                names[position] = writer.line(&self.lines[position], &names);
            }
        }
        let mut step_names: Vec<String> = Vec::new();
        for step in steps {
            let mut parents = vec![&*names[self.clauses[step.clause].0]];
            parents.extend(step.premises.iter().map(|&premise| &*step_names[premise]));
            let rule = if step.premises.is_empty() { "instantiation" } else { "hyper_resolution" };
            let source = inference(rule, "thm", &parents);
            let fact = match &step.fact {
                Some(fact) => term_text(store, &fact.to_pattern(), &spell),
                None => "$false".into(),
            };
            let name = writer.fresh_name("s");
            writer.write(true, &name, "plain", &fact, &source);
            step_names.push(name);
        }
        if signature.is_typed {
            writer.declare(signature);
        }
        writer.text
    }

    fn used_lines(&self, steps: &[ProofStep]) -> Vec<bool> {
        let mut is_used = vec![false; self.lines.len()];
        for step in steps {
            is_used[self.clauses[step.clause].0] = true;
        }
        for (position, line) in self.lines.iter().enumerate().rev() {
            if is_used[position]
                && let Source::Inference { parents, .. } = &line.source
            {
                for parent in parents {
                    is_used[parent.0] = true;
                }
            }
        }
        is_used
    }
}

fn inference(rule: &str, status: &str, parents: &[&str]) -> String {
    format!("inference({rule}, [status({status})], [{}])", parents.join(", "))
}

struct Writer<'a> {
    is_typed: bool,
    /// The names of the input formulas, which no other line may take.
    reserved: FxHashSet<&'a str>,
    /// Those of them that a line has. Two formulas of the input may share a name.
    taken: FxHashSet<&'a str>,
    counters: FxHashMap<&'static str, usize>,
    text: Vec<String>,
}

impl<'a> Writer<'a> {
    fn new(lines: &'a [Line], is_typed: bool) -> Self {
        let mut reserved = FxHashSet::default();
        for line in lines {
            if let Source::File { name, .. } = &line.source {
                reserved.insert(&**name);
            }
        }
        let taken = FxHashSet::default();
        Self { is_typed, reserved, taken, counters: FxHashMap::default(), text: Vec::new() }
    }

    fn fresh_name(&mut self, prefix: &'static str) -> String {
        loop {
            let counter = self.counters.entry(prefix).or_default();
            *counter += 1;
            let name = format!("{prefix}{counter}");
            if !self.reserved.contains(&*name) {
                return name;
            }
        }
    }

    /// Writes the line, and gives its name. `names` has those of the earlier lines.
    fn line(&mut self, line: &'a Line, names: &[String]) -> String {
        let name = match &line.source {
            Source::File { name, .. } if self.taken.insert(name) => spell_name(name),
            _ => self.fresh_name("f"),
        };
        let source = match &line.source {
            Source::File { path, name } => format!("file({}, {})", quote(path), spell_name(name)),
            Source::Introduced { reason, kind, symbols } => {
                format!("introduced({reason}, [new_symbols({kind}, [{}])])", symbols.join(", "))
            }
            Source::Inference { rule, status, parents } => {
                let parents: Vec<_> = parents.iter().map(|parent| &*names[parent.0]).collect();
                inference(rule, status, &parents)
            }
        };
        self.write(line.is_clause, &name, line.role, &line.formula, &source);
        name
    }

    fn write(&mut self, is_clause: bool, name: &str, role: &str, formula: &str, source: &str) {
        let language = match (self.is_typed, is_clause) {
            (true, _) => "tff",
            (false, true) => "cnf",
            (false, false) => "fof",
        };
        self.text.push(format!("{language}({name}, {role}, {formula}, {source})."));
    }

    /// Puts the types of the symbols that have been written before all else.
    fn declare(&mut self, signature: &Signature) {
        let lines = std::mem::take(&mut self.text);
        let mut words = FxHashSet::default();
        for line in &lines {
            words.extend(Token::lexer(line).spanned().map(|(_, span)| &line[span]));
        }
        for declaration in signature.declarations(&words) {
            let name = self.fresh_name("t");
            self.text.push(format!("tff({name}, type, {declaration})."));
        }
        self.text.extend(lines);
    }
}

/// A formula's name is a word or an integer.
fn spell_name(name: &str) -> String {
    let is_integer = name.bytes().all(|byte| byte.is_ascii_digit());
    if is_integer || name.starts_with(|first: char| first.is_ascii_lowercase()) {
        spell(name)
    } else {
        quote(name)
    }
}
