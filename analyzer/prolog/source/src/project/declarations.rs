//! What directives, and goals that work like them, say of predicates and of the syntax.

use pleach_automata::deep;

use super::{
    Clause,
    loader::{Loader, Reading},
    modules::{Declared, Meta, Module, ModuleId},
};
use crate::syntax::{Declaration, Form, Key, Name, Quotes, Term};

impl Loader {
    pub(super) fn directive(&mut self, reading: &mut Reading, directive: &Term, names: &[Name]) {
        if self.follow(reading, directive) {
            return;
        }
        self.notice_declarations(reading, reading.module, directive);
        // A library may expand it into clauses for what it names.
        if !matches!(directive.name(), "initialization" | "," | ";" | "->") {
            let named = directive.args.iter().filter_map(|arg| Some(arg.key()?.name));
            self.project.modules[reading.module].perhaps_defined.extend(named);
        }
        let clause = Clause::directive(
            directive.clone(),
            reading.module,
            reading.place(directive),
            names.to_vec(),
        );
        self.project.clauses.push(Clause { is_conditional: reading.is_conditional(), ..clause });
    }

    /// Says whether the directive is only a declaration, so that there is no goal to analyse.
    fn follow(&mut self, reading: &mut Reading, directive: &Term) -> bool {
        let module = reading.module;
        match directive.view() {
            (",", [first, second]) => {
                let is_first_followed = deep(|| self.follow(reading, first));
                return deep(|| self.follow(reading, second)) && is_first_followed;
            }
            ("module", [name, exports, ..]) => self.begin_module(reading, name, exports),
            ("export", [exports]) => self.export(reading, exports),
            ("use_module" | "ensure_loaded" | "consult" | "autoload", [specs, list @ ..]) => {
                self.import(reading, specs, list.first(), false);
            }
            ("reexport", [specs, list @ ..]) => self.import(reading, specs, list.first(), true),
            ("load_files", [specs, ..]) => self.import(reading, specs, None, false),
            ("[|]", [_, _]) => self.import(reading, directive, None, false),
            ("include", [spec]) => self.include(reading, spec),
            ("begin_tests", [unit, ..]) => {
                let name = format!("plunit_{}", unit.name()).into();
                reading.module = self.add_module(Module {
                    name,
                    parent: Some(module),
                    is_declared: true,
                    ..Module::default()
                });
                return false;
            }
            ("end_tests", [_]) => {
                reading.module = self.project.modules[module].parent.unwrap_or(module)
            }
            ("op", [_, _, names]) => {
                for operator in Declaration::all_in(directive) {
                    reading.dialect.operators.declare(&operator);
                    if self.project.modules[module].is_user || names.unqualified().0.is_some() {
                        self.lessons.operators.push(operator);
                    }
                }
            }
            ("set_prolog_flag", [flag, value]) if flag.name() == "unknown" => {
                self.project.modules[module].is_incomplete |= value.name() != "error";
            }
            ("set_prolog_flag", [flag, value]) => set_flag(reading, flag.name(), value.name()),
            ("chr_option", [_, _]) | ("chr_type", [_]) => {}
            ("encoding", [encoding]) => {
                let is_narrow = matches!(encoding.name(), "iso_latin_1" | "octet" | "ascii");
                reading.dialect.flags.is_bytewise =
                    is_narrow && self.project.files[reading.file].is_utf8;
            }
            ("style_check", [styles]) => {
                for style in styles.items() {
                    if let (sign @ ("+" | "-"), [name]) = style.view()
                        && name.name() == "singleton"
                    {
                        reading.checks_singletons = sign == "+";
                    }
                }
            }
            ("arithmetic_function", [_]) => {
                self.project.has_arithmetic_functions = true;
                self.skip(directive);
            }
            (":", [_, inner]) if matches!(inner.name(), "op" | "set_prolog_flag") => {
                return deep(|| self.follow(reading, inner));
            }
            (name, [specs, ..]) => return self.declare(module, name, specs),
            _ => return false,
        }
        true
    }

    /// Says whether the name is that of a declaration.
    fn declare(&mut self, module: ModuleId, name: &str, specs: &Term) -> bool {
        let change: fn(&mut Declared, &Term) = match name {
            "dynamic" | "thread_local" | "multifile" | "coinductive" | "chr_constraint"
            | "abolish" => |it, _| open(it),
            "public" => |it, _| it.is_entry = true,
            "discontiguous" | "redefine_system_predicate" => |it, _| it.exists = true,
            "det" | "volatile" | "module_transparent" | "noprofile" | "non_terminal" | "mode" => {
                |_, _| {}
            }
            // Plain tabling changes no answer, but modes combine answers into new ones.
            "table" => |it, spec| {
                if spec.indicated().is_none() {
                    open(it);
                }
            },
            "meta_predicate" | "html_meta" => {
                |it, spec| it.meta = spec.args.iter().map(meta).collect()
            }
            "rdf_meta" => |it, _| it.expands_prefixes = true,
            "record" | "persistent" => {
                let stems = specs.items().into_iter().map(|it| it.unqualified().1.name().into());
                self.project.modules[module].stems.extend(stems);
                return true;
            }
            _ => return false,
        };
        let mut pending = vec![(module, specs)];
        while let Some((module, spec)) = pending.pop() {
            match spec.view() {
                ("," | "[|]", [first, rest]) => pending.extend([(module, first), (module, rest)]),
                ("as", [inner, options]) => {
                    if options.items().iter().any(|it| it.name() == "dynamic") {
                        self.declare(module, "dynamic", inner);
                    }
                    pending.push((module, inner));
                }
                (":", [qualifier, inner]) => {
                    pending
                        .extend(qualifier.atom().map(|it| (self.module_named(it, module), inner)));
                }
                _ => self.declare_one(module, spec, change),
            }
        }
        if name == "table" {
            // The predicates that combine answers are named within the modes.
            let modes = specs
                .items()
                .into_iter()
                .filter(|it| it.indicated().is_none() && it.name() != "as");
            modes.flat_map(|it| &it.args).for_each(|mode| self.skip(mode));
        }
        true
    }

    fn declare_one(&mut self, mut module: ModuleId, spec: &Term, change: fn(&mut Declared, &Term)) {
        let key = match spec.view() {
            ("/" | "//", [name, _]) => {
                if let Some(qualifier) = name.unqualified().0.and_then(Term::atom) {
                    module = self.module_named(qualifier, module);
                }
                spec.indicated()
            }
            _ => spec.key(),
        };
        if let Some(key) = key {
            change(self.project.modules[module].declare(key), spec);
        }
    }

    /// Finds the goals within a body that make predicates exist or change.
    pub(super) fn notice_declarations(
        &mut self,
        reading: &mut Reading,
        module: ModuleId,
        body: &Term,
    ) {
        let mut goals = Vec::new();
        body.visit(&mut |part| goals.push(part));
        for goal in goals {
            match goal.view() {
                (name @ ("dynamic" | "abolish" | "multifile" | "thread_local"), [specs]) => {
                    _ = self.declare(module, name, specs)
                }
                ("abolish", [name, Term { form: Form::Int(arity @ 0..=255), .. }]) => {
                    open(
                        self.project.modules[module]
                            .declare(Key::new(name.name(), *arity as usize)),
                    );
                }
                ("assert" | "asserta" | "assertz", []) => self.project.asserts_unseen_terms = true,
                ("assert" | "asserta" | "assertz" | "retractall", [clause, ..])
                | ("wrap_predicate", [clause, _, _, _]) => {
                    self.notice_change(reading, module, clause);
                }
                ("copy_predicate_clauses", [_, target]) => {
                    _ = self.declare(module, "dynamic", target)
                }
                ("current_predicate" | "predicate_property" | "import", [spec, ..]) => {
                    self.project.modules[module].perhaps_defined.insert(asked_name(spec).into());
                }
                (
                    "use_module" | "ensure_loaded" | "consult" | "load_files" | "reexport",
                    [specs, list @ ..],
                ) if specs.unqualified().0.is_none_or(|it| it.atom().is_some())
                    && list.len() < 2 =>
                {
                    // It happens at run time, if at all.
                    reading.conditions.open(None);
                    let operators = reading.dialect.operators.clone();
                    self.import(
                        reading,
                        specs,
                        list.first().filter(|_| goal.name() == "use_module"),
                        false,
                    );
                    reading.dialect.operators = operators;
                    reading.conditions.close();
                }
                (
                    "use_foreign_library" | "load_foreign_library" | "open_shared_object",
                    [_, ..],
                ) => {
                    self.project.modules[module].is_incomplete = true;
                    self.project.has_foreign_code = true;
                }
                (
                    "compile_aux_clauses"
                    | "compile_predicates"
                    | "add_import_module"
                    | "set_module"
                    | "expects_dialect",
                    [_, ..],
                ) => {
                    self.project.modules[module].is_incomplete = true;
                }
                _ => {}
            }
        }
    }

    fn notice_change(&mut self, reading: &Reading, mut module: ModuleId, clause: &Term) {
        let mut head = clause;
        loop {
            head = match head.view() {
                (":", [qualifier, inner]) => {
                    module = qualifier.atom().map_or(module, |it| self.module_named(it, module));
                    inner
                }
                (":-", [inner, _]) => inner,
                _ => break,
            };
        }
        self.notice_search_path(reading, head);
        match head.key() {
            Some(key) => open(self.project.modules[module].declare(key)),
            None => self.project.asserts_unseen_terms = true,
        }
    }
}

/// The name in a head or an indicator.
fn asked_name(mut spec: &Term) -> &str {
    while let (":", [_, inner]) | ("/" | "//", [inner, _]) = spec.view() {
        spec = inner;
    }
    spec.name()
}

fn open(declared: &mut Declared) {
    declared.is_open = true;
    declared.is_entry = true;
    declared.exists = true;
}

fn meta(spec: &Term) -> Meta {
    match (&spec.form, spec.name()) {
        (&Form::Int(extra @ 0..=9), _) => Meta::Goal(extra as usize),
        (_, "//") => Meta::Grammar,
        (_, ":" | "^" | "html") => Meta::Qualified,
        _ => Meta::Data,
    }
}

fn set_flag(reading: &mut Reading, flag: &str, value: &str) {
    let quotes = match value {
        _ if reading.is_conditional() => Quotes::Unknown,
        "codes" => Quotes::Codes,
        "chars" => Quotes::Chars,
        "atom" => Quotes::Atom,
        "string" => Quotes::String,
        _ => Quotes::Unknown,
    };
    let flags = &mut reading.dialect.flags;
    match flag {
        "double_quotes" => flags.double_quotes = quotes,
        "back_quotes" => flags.back_quotes = quotes,
        "character_escapes" => flags.has_escapes = value != "false",
        "rational_syntax" => flags.has_natural_rationals = value == "natural",
        "var_prefix" => flags.has_variable_prefix = value == "true",
        _ => {}
    }
}
