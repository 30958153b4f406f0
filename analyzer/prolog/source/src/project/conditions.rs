//! `:- if` and its kin. A condition that only running could decide leaves both branches possible.

use pleach_automata::deep;

use super::library::Library;
use crate::syntax::Term;

#[derive(Default)]
pub(super) struct Conditions(Vec<Level>);

/// `None` stands for "perhaps".
struct Level {
    is_taken: Option<bool>,
    was_taken: Option<bool>,
}

impl Conditions {
    /// Says whether the directive was one of these.
    pub(super) fn follow(&mut self, directive: &Term) -> bool {
        match (directive.view(), self.0.last_mut()) {
            (("if", [condition]), _) => self.open(truth(condition)),
            (("elif", [condition]), Some(level)) => level.go_on(truth(condition)),
            (("else", []), Some(level)) => level.go_on(Some(true)),
            (("endif", []), _) => self.close(),
            _ => return false,
        }
        true
    }

    pub(super) fn open(&mut self, is_taken: Option<bool>) {
        self.0.push(Level { is_taken, was_taken: is_taken });
    }

    pub(super) fn close(&mut self) {
        self.0.pop();
    }

    /// Whether what comes now is loaded.
    pub(super) fn is_loaded(&self) -> Option<bool> {
        self.0.iter().map(|level| level.is_taken).fold(Some(true), both)
    }
}

impl Level {
    fn go_on(&mut self, condition: Option<bool>) {
        self.is_taken = both(not(self.was_taken), condition);
        self.was_taken = either(self.was_taken, condition);
    }
}

fn truth(condition: &Term) -> Option<bool> {
    deep(|| match condition.view() {
        ("true", []) => Some(true),
        ("fail" | "false", []) => Some(false),
        ("\\+", [inner]) => not(truth(inner)),
        (",", [first, second]) => both(truth(first), truth(second)),
        (";", [first, second]) if !matches!(first.name(), "->" | "*->") => {
            either(truth(first), truth(second))
        }
        ("current_prolog_flag", [flag, value]) if flag.name() == "dialect" => {
            value.atom().map(|it| it == "swi")
        }
        ("current_predicate", [indicator]) => {
            Library::is_protected(&indicator.indicated()?).then_some(true)
        }
        _ => None,
    })
}

fn not(value: Option<bool>) -> Option<bool> {
    value.map(|it| !it)
}

fn both(first: Option<bool>, second: Option<bool>) -> Option<bool> {
    if first == Some(false) || second == Some(false) { Some(false) } else { first.and(second) }
}

fn either(first: Option<bool>, second: Option<bool>) -> Option<bool> {
    not(both(not(first), not(second)))
}
