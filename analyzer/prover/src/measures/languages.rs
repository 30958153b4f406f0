//! The regular languages that goals ask about, read off the clauses of unary relations.
//!
//! A goal such as "the result is outside the declared set" can only be ruled out by a measure that
//! tells the members of that set from other terms. Any total function is a sound measure, so the
//! parts of a clause that no tree automaton could test are left out.

use pleach_arithmetic::{Formula, Linear};
use pleach_automata::{Pattern, Symbol, deep};
use rustc_hash::FxHashMap;

use crate::{
    signature::{Datatype, Sort},
    task::{Clause, Task, parts},
};

/// Each language doubles the classes of its datatype, so later ones are taken to have all terms.
const MOST_LANGUAGES: usize = 24;

/// A state of a tree automaton.
pub(crate) struct Language {
    pub(super) datatype: Datatype,
    pub(super) transitions: Vec<Transition>,
}

pub(super) struct Transition {
    pub(super) constructor: Symbol,
    /// The position of a field, and of a language that it must be in.
    pub(super) fields: Vec<(usize, usize)>,
    /// On the integer fields, whose positions are its variables.
    pub(super) constraint: Formula,
}

pub(crate) fn of_goals(task: &Task) -> Vec<Language> {
    let mut reader = Reader { task, languages: Vec::new(), by_relation: FxHashMap::default() };
    for goal in task.clauses.iter().filter(|clause| clause.head.is_none()) {
        for atom in &goal.body {
            reader.relation(parts(atom).0);
        }
    }
    reader.languages
}

struct Reader<'a> {
    task: &'a Task,
    languages: Vec<Language>,
    by_relation: FxHashMap<Symbol, Option<usize>>,
}

impl Reader<'_> {
    /// The language of a unary relation whose clauses each take its argument apart.
    fn relation(&mut self, relation: Symbol) -> Option<usize> {
        if let Some(&known) = self.by_relation.get(&relation) {
            return known;
        }
        let &[Sort::Datatype(datatype)] = self.task.signature.arguments(relation)? else {
            return None;
        };
        let mut cases = Vec::new();
        for clause in &self.task.clauses {
            match clause.head.as_ref().map(parts) {
                Some((head, [term])) if head == relation => cases.push((clause, term)),
                _ => {}
            }
        }
        let is_regular = cases.iter().all(|&(clause, term)| is_push_clause(clause, term));
        let language = if is_regular { self.add(datatype) } else { None };
        self.by_relation.insert(relation, language);
        let language = language?;
        for (clause, term) in cases {
            self.add_transition(language, clause, term);
        }
        Some(language)
    }

    fn add(&mut self, datatype: Datatype) -> Option<usize> {
        if self.languages.len() == MOST_LANGUAGES {
            return None;
        }
        self.languages.push(Language { datatype, transitions: Vec::new() });
        Some(self.languages.len() - 1)
    }

    fn add_transition(&mut self, language: usize, clause: &Clause, term: &Pattern) {
        let (constructor, args) = parts(term);
        let mut fields = Vec::new();
        for (field, arg) in args.iter().enumerate() {
            let languages = deep(|| self.languages_of(clause, arg));
            fields.extend(languages.into_iter().map(|inner| (field, inner)));
        }
        let field_of = |variable| args.iter().position(|arg| *arg == Pattern::Variable(variable));
        let mut conjuncts = Vec::new();
        for conjunct in clause.constraint.conjuncts() {
            if conjunct.variables().all(|variable| field_of(variable).is_some()) {
                let field =
                    &mut |variable| Linear::variable(field_of(variable).unwrap_or_default());
                conjuncts.push(conjunct.substitute(field));
            }
        }
        let transition = Transition { constructor, fields, constraint: Formula::all(conjuncts) };
        self.languages[language].transitions.push(transition);
    }

    /// The languages that a clause asks a part of its head to be in.
    fn languages_of(&mut self, clause: &Clause, term: &Pattern) -> Vec<usize> {
        if let Pattern::Apply(constructor, _) = term {
            let language = self.task.signature.result(*constructor).and_then(|it| self.add(it));
            if let Some(language) = language {
                self.add_transition(language, clause, term);
            }
            return Vec::from_iter(language);
        }
        let tests = clause.body.iter().map(parts).filter(|(_, args)| args[0] == *term);
        tests.filter_map(|(relation, _)| self.relation(relation)).collect()
    }
}

/// Whether the head has a constructor, and the body only tests variables of the head one by one.
fn is_push_clause(clause: &Clause, term: &Pattern) -> bool {
    let is_test = |atom| match parts(atom).1 {
        [Pattern::Variable(variable)] => term.variables().contains(variable),
        _ => false,
    };
    matches!(term, Pattern::Apply(..)) && clause.body.iter().all(is_test)
}
