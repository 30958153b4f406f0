//! Reads each file once, and follows the directives that load others.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::Arc,
};

use pleach_automata::deep;
use pleach_notation::{excerpt, text::decode};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    File, Project,
    conditions::Conditions,
    library::Library,
    modules::{Import, Module, ModuleId, Selection, USER},
    paths::{Paths, Spec},
};
use crate::{
    remark::{Place, Remark},
    syntax::{Declaration, Dialect, Flags, Key, Name, Reader, Sentence, Term, Unreadable},
};

/// A larger file that another loads counts as missing.
const LARGEST_FILE: u64 = 64 << 20;
/// Files that include others twice over could be read exponentially often.
const MOST_INCLUSIONS: usize = 10_000;
/// An unreadable directive matters only if it is one of these.
const OPENING_DIRECTIVES: [&str; 7] =
    ["dynamic", "multifile", "thread_local", "table", "persistent", "record", "chr_constraint"];

pub(super) struct Loader {
    pub(super) project: Project,
    pub(super) lessons: Lessons,
    /// Those of an earlier pass.
    known: Lessons,
    pub(super) has_missed_a_file: bool,
    by_identity: FxHashMap<PathBuf, usize>,
    /// For each file that has been started, where its clauses go.
    started: FxHashMap<usize, ModuleId>,
    by_name: FxHashMap<Name, ModuleId>,
    libraries: FxHashMap<String, Option<ModuleId>>,
    including: Vec<usize>,
    inclusions: usize,
}

/// What the first pass would have needed to know from the start. The order in which Prolog loads a
/// project depends on how it is started.
#[derive(Clone, Default)]
pub(super) struct Lessons {
    pub(super) paths: Paths,
    pub(super) has_aliases: bool,
    /// Those that may be in `user`, which all modules see.
    pub(super) operators: Vec<Declaration>,
    /// Files without a module that others load.
    parts: FxHashSet<usize>,
    has_misplaced_part: bool,
}

/// The state of reading one file.
pub(super) struct Reading {
    pub(super) file: usize,
    pub(super) module: ModuleId,
    pub(super) dialect: Dialect,
    pub(super) conditions: Conditions,
    pub(super) checks_singletons: bool,
    /// Where the last clause ended.
    pub(super) last_end: usize,
}

impl Reading {
    pub(super) fn place(&self, term: &Term) -> Place {
        Place::new(self.file, &term.span)
    }

    pub(super) fn is_conditional(&self) -> bool {
        self.conditions.is_loaded().is_none()
    }
}

pub(super) fn load(files: Vec<File>) -> Project {
    let mut lessons = Lessons::default();
    files.iter().for_each(|file| lessons.paths.add_file(&file.path));
    let first = Loader::run(files.clone(), lessons);
    let lessons = &first.lessons;
    let lacked_operators =
        first.project.unreadable_clauses > 0 && !lessons.operators.is_empty() && files.len() > 1;
    if lacked_operators
        || lessons.has_misplaced_part
        || lessons.has_aliases && first.has_missed_a_file
    {
        return Loader::run(files, first.lessons).project;
    }
    first.project
}

impl Loader {
    fn run(files: Vec<File>, known: Lessons) -> Self {
        let user = Module { name: "user".into(), is_user: true, ..Module::default() };
        let identities =
            files.iter().enumerate().map(|(position, file)| (identity(&file.path), position));
        let mut loader = Self {
            by_identity: identities.rev().collect(),
            project: Project {
                given: files.len(),
                files,
                unreadable_clauses: 0,
                modules: vec![user],
                clauses: Vec::new(),
                remarks: Vec::new(),
                escaped: Vec::new(),
                has_foreign_code: false,
                asserts_unseen_terms: false,
                has_arithmetic_functions: false,
                top: (USER, Dialect::default()),
                library: Library::default(),
            },
            lessons: Lessons { paths: known.paths.clone(), ..Lessons::default() },
            known,
            has_missed_a_file: false,
            started: FxHashMap::default(),
            by_name: FxHashMap::from_iter([("user".into(), USER)]),
            libraries: FxHashMap::default(),
            including: Vec::new(),
            inclusions: 0,
        };
        let mut order = Vec::from_iter(loader.by_identity.values().copied());
        order.sort_by_key(|file| (loader.known.parts.contains(file), *file));
        for file in order {
            if !loader.started.contains_key(&file) {
                let scope = loader.add_module(Module {
                    name: "user".into(),
                    is_user: true,
                    ..Module::default()
                });
                loader.start(file, scope, Dialect::default());
            }
        }
        loader
    }

    /// Reads a file whose clauses go into `module`, unless it has its own.
    fn start(&mut self, file: usize, module: ModuleId, dialect: Dialect) -> Dialect {
        self.started.insert(file, module);
        let conditions = Conditions::default();
        let mut reading =
            Reading { file, module, dialect, conditions, checks_singletons: true, last_end: 0 };
        deep(|| self.read(&mut reading));
        if file == 0 {
            self.project.top = (reading.module, reading.dialect.clone());
        }
        reading.dialect
    }

    fn read(&mut self, reading: &mut Reading) {
        let text = Arc::clone(&self.project.files[reading.file].text);
        let mut reader = Reader::new(&text);
        loop {
            reading.last_end = reader.offset();
            let mut again = reader;
            let Some(sentence) = reader.next(&reading.dialect) else { return };
            let sentence =
                sentence.or_else(|error| self.with_all_operators(&mut again, reading).ok_or(error));
            let is_skipped = reading.conditions.is_loaded() == Some(false);
            match sentence {
                Ok(Sentence { term, .. }) if matches!(term.view(), (":-", [directive]) if reading.conditions.follow(directive)) =>
                    {}
                Err(error) if error.directive.as_deref() == Some("if") => {
                    reading.conditions.open(None)
                }
                _ if is_skipped => {}
                Ok(Sentence { term, .. }) if matches!(term.view(), ("end_of_file", [])) => {
                    if reader.next(&reading.dialect).is_some() {
                        self.note(
                            reading.place(&term),
                            "Prolog stops reading here, so the rest is left out",
                        );
                    }
                    return;
                }
                Ok(sentence) => self.sentence(reading, sentence),
                Err(error) => self.unreadable(reading, error),
            }
        }
    }

    fn with_all_operators(&self, reader: &mut Reader<'_>, reading: &Reading) -> Option<Sentence> {
        if self.known.operators.is_empty() {
            return None;
        }
        let mut dialect = reading.dialect.clone();
        self.known.operators.iter().for_each(|it| dialect.operators.declare(it));
        reader.next(&dialect)?.ok()
    }

    fn unreadable(
        &mut self,
        reading: &Reading,
        Unreadable { error, names, directive }: Unreadable,
    ) {
        self.project.unreadable_clauses += 1;
        let module = &mut self.project.modules[reading.module];
        let mut message = error.message;
        match directive.as_deref() {
            Some("module" | "use_module" | "reexport" | "include" | "ensure_loaded") => {
                module.is_incomplete = true
            }
            Some(name) if !OPENING_DIRECTIVES.contains(&name) => {}
            _ => {
                module.open_names.extend(names.iter().cloned());
                message += "; the predicates that this clause names count as unknown";
            }
        }
        self.project.escaped.extend(names);
        // The branch may be for another Prolog, and a missing file may have operators.
        let lacks_a_file =
            self.project.modules[reading.module].imports.iter().any(|it| it.source.is_none());
        let code = if reading.is_conditional() || lacks_a_file {
            Remark::NOT_FOLLOWED
        } else {
            Remark::UNREADABLE
        };
        self.project.remarks.push(Remark::new(
            code,
            Place::new(reading.file, &error.span),
            message,
        ));
    }

    pub(super) fn note(&mut self, place: Place, message: impl Into<String>) {
        self.project.remarks.push(Remark::new(Remark::NOT_FOLLOWED, place, message));
    }

    pub(super) fn add_module(&mut self, module: Module) -> ModuleId {
        self.project.modules.push(module);
        self.project.modules.len() - 1
    }

    /// The module that `name:` means in a file.
    pub(super) fn module_named(&mut self, name: &Name, from: ModuleId) -> ModuleId {
        if self.project.modules[from].name == *name {
            return from;
        }
        if let Some(&known) = self.by_name.get(name) {
            return known;
        }
        let module = self.add_module(Module { name: name.clone(), ..Module::default() });
        self.by_name.insert(name.clone(), module);
        module
    }

    /// Follows `:- module(Name, Exports)`.
    pub(super) fn begin_module(&mut self, reading: &mut Reading, name: &Term, exports: &Term) {
        let stem = self.project.files[reading.file].path.file_stem().unwrap_or_default();
        let name = name.atom().cloned().unwrap_or_else(|| stem.to_string_lossy().into());
        let mut module = self.module_named(&name, USER);
        // Two files may have one name for their modules if no program loads both.
        if self.project.modules[module].is_declared || module == USER {
            module = self.add_module(Module { name, ..Module::default() });
        }
        self.project.modules[module].is_declared = true;
        self.started.insert(reading.file, module);
        reading.module = module;
        let flags = Flags { is_bytewise: reading.dialect.flags.is_bytewise, ..Flags::default() };
        reading.dialect = Dialect { flags, ..Dialect::default() };
        self.export(reading, exports);
    }

    pub(super) fn export(&mut self, reading: &mut Reading, exports: &Term) {
        for item in exports.items() {
            let place = reading.place(item);
            let module = &mut self.project.modules[reading.module];
            module.exports.extend(item.indicated().map(|key| (key, Some(place))));
            for operator in Declaration::all_in(item) {
                reading.dialect.operators.declare(&operator);
                module.operators.push(operator.clone());
                self.lessons.operators.push(operator);
            }
        }
    }

    /// Follows `use_module/2` and its kin.
    pub(super) fn import(
        &mut self,
        reading: &mut Reading,
        specs: &Term,
        list: Option<&Term>,
        is_reexport: bool,
    ) {
        let (into, specs) = specs.unqualified();
        let into = into
            .and_then(Term::atom)
            .map_or(reading.module, |name| self.module_named(name, reading.module));
        for spec in specs.items() {
            let source = self.open(reading, spec, into);
            if source == Some(into) {
                continue;
            }
            let (selection, operators) = self.select(source, list);
            operators.iter().for_each(|it| reading.dialect.operators.declare(it));
            if self.project.modules[into].is_user {
                self.lessons.operators.extend(operators.iter().cloned());
            }
            let module = &mut self.project.modules[into];
            if is_reexport {
                module.operators.extend(operators);
            }
            module.imports.push(Import { source, selection, is_reexport });
        }
    }

    fn select(
        &self,
        source: Option<ModuleId>,
        list: Option<&Term>,
    ) -> (Selection, Vec<Declaration>) {
        let exported = source.map_or(&[][..], |it| &self.project.modules[it].operators).to_vec();
        let items = match list.map(|it| (it, it.view())) {
            None | Some((_, ("all", []))) => return (Selection::AllExcept(Vec::new()), exported),
            Some((_, ("except", [excepted]))) => {
                let keys = excepted.items().into_iter().filter_map(Term::indicated).collect();
                return (Selection::AllExcept(keys), exported);
            }
            Some((list, _)) => list.items(),
        };
        let mut names = FxHashMap::default();
        let mut operators = Vec::new();
        for item in items {
            match item.view() {
                ("as", [original, alias]) => {
                    names.extend(
                        original.indicated().map(|key| (Key::new(alias.name(), key.arity), key)),
                    );
                }
                ("op", [_, _, name]) if !item.variables().is_empty() => {
                    let is_wanted =
                        |it: &&Declaration| name.atom().is_none_or(|name| *name == it.name);
                    operators.extend(exported.iter().filter(is_wanted).cloned());
                }
                ("op", _) => operators.extend(Declaration::all_in(item)),
                _ => names.extend(item.indicated().map(|key| (key.clone(), key))),
            }
        }
        (Selection::Only(names), operators)
    }

    /// Loads what a term names, and gives the module that its clauses are in.
    fn open(&mut self, reading: &mut Reading, term: &Term, into: ModuleId) -> Option<ModuleId> {
        let spec = Spec::of(term);
        let library = spec.as_ref().filter(|it| it.alias.as_deref() == Some("library"));
        let own = spec.as_ref().and_then(|it| self.lessons.paths.find(it, self.folder(reading)));
        let own = own.and_then(|path| self.file_at(path)).filter(|&file| file != reading.file);
        if own.is_none()
            && let Some(module) = library.and_then(|it| self.library(&it.path))
        {
            return Some(module);
        }
        let Some(file) = own.or_else(|| self.guess(reading, spec.as_ref()?)) else {
            self.miss(reading, term, "what it defines counts as unknown");
            return None;
        };
        let is_new = !self.started.contains_key(&file);
        if is_new {
            let dialect =
                Dialect { flags: Flags::default(), operators: reading.dialect.operators.clone() };
            let dialect = self.start(file, into, dialect);
            if self.started[&file] == into {
                reading.dialect.operators = dialect.operators;
            }
        }
        let module = self.started[&file];
        if module == into || !self.project.modules[module].is_declared {
            self.lessons.parts.insert(file);
            self.lessons.has_misplaced_part |= !is_new && module != into;
        }
        Some(module)
    }

    /// Follows `include/1`.
    pub(super) fn include(&mut self, reading: &mut Reading, term: &Term) {
        let file = Spec::of(term).and_then(|spec| {
            let path = self.lessons.paths.find(&spec, self.folder(reading));
            path.and_then(|it| self.file_at(it)).or_else(|| self.guess(reading, &spec))
        });
        self.inclusions += 1;
        let is_followed = |file: &usize| {
            *file != reading.file
                && !self.including.contains(file)
                && self.inclusions <= MOST_INCLUSIONS
        };
        let Some(file) = file.filter(is_followed) else {
            self.project.modules[reading.module].is_all_open = true;
            self.project.modules[reading.module].is_incomplete = true;
            return self.miss(
                reading,
                term,
                "it may add to any predicate here, so all count as unknown",
            );
        };
        self.lessons.parts.insert(file);
        self.lessons.has_misplaced_part |= self.started.insert(file, reading.module).is_some();
        self.including.push(std::mem::replace(&mut reading.file, file));
        deep(|| self.read(reading));
        reading.file = self.including.pop().expect("it was just pushed");
    }

    fn miss(&mut self, reading: &Reading, term: &Term, consequence: &str) {
        self.has_missed_a_file = true;
        let place = reading.place(term);
        if !reading.is_conditional() && term.variables().is_empty() {
            self.note(
                place,
                format!("`{}` was not found; {consequence}", excerpt(self.project.text(place))),
            );
        }
    }

    fn guess(&mut self, reading: &Reading, spec: &Spec) -> Option<usize> {
        spec.alias.as_ref()?;
        let path = self.lessons.paths.ending_in(Path::new(&spec.path), self.folder(reading))?;
        self.file_at(path).filter(|&file| file != reading.file)
    }

    fn library(&mut self, path: &str) -> Option<ModuleId> {
        if let Some(&known) = self.libraries.get(path) {
            return known;
        }
        let module = self.project.library.exports(path).map(|exports| {
            self.add_module(Module {
                library: Some(path.into()),
                exports: exports.predicates.into_iter().map(|key| (key, None)).collect(),
                operators: exports.operators,
                is_incomplete: exports.is_partial,
                ..Module::default()
            })
        });
        self.libraries.insert(path.into(), module);
        module
    }

    pub(super) fn folder(&self, reading: &Reading) -> &Path {
        self.project.files[reading.file].path.parent().unwrap_or(Path::new(""))
    }

    fn file_at(&mut self, path: PathBuf) -> Option<usize> {
        let identity = identity(&path);
        if let Some(&known) = self.by_identity.get(&identity) {
            return Some(known);
        }
        fs::metadata(&path).ok().filter(|it| it.len() <= LARGEST_FILE)?;
        let decoded = decode(fs::read(&path).ok()?).ok()?;
        self.project.files.push(File {
            path,
            text: decoded.text.into(),
            is_utf8: decoded.guessed.is_none(),
        });
        self.by_identity.insert(identity, self.project.files.len() - 1);
        Some(self.project.files.len() - 1)
    }
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
