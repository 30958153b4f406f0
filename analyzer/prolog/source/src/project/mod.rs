//! A project as Prolog would load it: its files, modules and clauses. Nothing in it is run.

mod clauses;
mod conditions;
mod declarations;
mod expansions;
mod library;
mod loader;
mod modules;
mod paths;
mod resolve;
mod singletons;

use std::{path::PathBuf, sync::Arc};

use pleach_notation::Read;

pub use self::{
    library::Library,
    modules::{Declared, Meta, Module, ModuleId},
    resolve::{Resolver, Target},
};
use crate::{
    remark::{Place, Remark},
    syntax::{Dialect, Key, Name, Reader, Sentence, Term},
};

#[derive(Clone, Debug)]
pub struct File {
    pub path: PathBuf,
    /// Exactly as it is stored, since quoted text keeps its line endings.
    pub text: Arc<str>,
    pub is_utf8: bool,
}

pub struct Project {
    /// Those that were given, and then those that they load.
    pub files: Vec<File>,
    /// How many were given. Only they get warnings.
    pub given: usize,
    pub unreadable_clauses: usize,
    pub modules: Vec<Module>,
    pub clauses: Vec<Clause>,
    pub remarks: Vec<Remark>,
    /// Names in text that is not analysed, and so may be called with anything.
    pub escaped: Vec<Name>,
    pub has_foreign_code: bool,
    /// Whether a clause is asserted that is not written at that place, so that any term may become one.
    pub asserts_unseen_terms: bool,
    pub has_arithmetic_functions: bool,
    /// How a goal is read: in the module of the first file, and as that ends.
    pub top: (ModuleId, Dialect),
    pub library: library::Library,
}

/// A clause, or a directive, which has no head.
pub struct Clause {
    /// With the module that it is defined in.
    pub head: Option<(ModuleId, Term)>,
    pub body: Term,
    /// Where the body's predicates are looked up.
    pub module: ModuleId,
    pub place: Place,
    /// The names of the variables that are written.
    pub names: Vec<Name>,
    /// With those that a grammar rule adds.
    pub variables: usize,
    pub neck: Neck,
    /// Under a condition that is not decided, so that it may not be loaded.
    pub is_conditional: bool,
    /// The comments before it.
    pub preamble: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Neck {
    Plain,
    Grammar,
    /// `=>`, which commits to the clause once its head subsumes the call.
    SingleSided,
}

impl Clause {
    fn directive(body: Term, module: ModuleId, place: Place, names: Vec<Name>) -> Self {
        let preamble = Place { end: place.start, ..place };
        Self {
            head: None,
            body,
            module,
            place,
            variables: names.len(),
            names,
            neck: Neck::Plain,
            is_conditional: false,
            preamble,
        }
    }

    pub fn key(&self) -> Option<Key> {
        self.head.as_ref()?.1.key()
    }
}

impl Project {
    /// Reads the files, and those that they load. A missing or malformed one only leaves remarks.
    pub fn load(files: Vec<File>) -> Self {
        let mut project = loader::load(files);
        expansions::apply(&mut project);
        singletons::gather(&mut project.remarks);
        project
    }

    pub fn read_term(&self, text: &str) -> Read<Sentence> {
        Reader::new(text).whole(&self.top.1)
    }

    /// A goal as a directive of the first file. Its text becomes a further file.
    pub fn query(&mut self, text: &str) -> Read<Clause> {
        let Sentence { term, variables } = self.read_term(text)?;
        let place = Place::new(self.files.len(), &term.span);
        self.files.push(File { path: PathBuf::new(), text: text.into(), is_utf8: true });
        Ok(Clause::directive(term, self.top.0, place, variables))
    }

    pub fn text(&self, place: Place) -> &str {
        &self.files[place.file].text[place.start..place.end]
    }
}
