//! Gives each sentence its head, its body and its module.

use pleach_automata::deep;

use super::{
    Clause, Neck,
    library::Library,
    loader::{Loader, Reading},
    modules::ModuleId,
    paths::Spec,
    singletons,
};
use crate::{
    remark::{Place, Remark},
    syntax::{Form, Name, Sentence, Term, grammar},
};

impl Loader {
    pub(super) fn sentence(
        &mut self,
        reading: &mut Reading,
        Sentence { term, variables }: Sentence,
    ) {
        if reading.checks_singletons && !matches!(term.view(), (":-" | "?-", [_])) {
            self.project.remarks.extend(singletons::find(&term, &variables, reading.file));
        }
        let module = reading.module;
        self.clause(reading, module, term, &variables);
    }

    fn clause(&mut self, reading: &mut Reading, module: ModuleId, mut term: Term, names: &[Name]) {
        let place = reading.place(&term);
        let mut variables = names.len();
        let (head, body, neck) = match term.view() {
            (":-" | "?-", [directive]) => return self.directive(reading, directive, names),
            (":", [qualifier, inner]) => {
                let Some(name) = qualifier.atom() else { return self.skip(&term) };
                let module = self.module_named(name, module);
                // Whether such a rule is translated depends on the version.
                if let ("-->", [head, _]) = inner.view() {
                    self.project.modules[module].open_names.insert(head.name().into());
                    return self.skip(&term);
                }
                let inner = Term { span: term.span.clone(), ..inner.clone() };
                return deep(|| self.clause(reading, module, inner, names));
            }
            ("[|]", [_, _]) => {
                for item in term.elements().0 {
                    deep(|| self.clause(reading, module, item.clone(), names));
                }
                return;
            }
            ("<=>" | "==>" | "@" | "pragma", [_, _]) if self.uses_library(module, "chr") => {
                return self.skip(&term);
            }
            ("-->", [head, body]) => {
                let (head, body) = grammar::rule(head, body, &mut variables);
                (head, body, Neck::Grammar)
            }
            ("==>", [head, body]) => {
                let (head, guard) = split_guard(head);
                // A list there is pushed back, as in any grammar rule.
                if guard.is_some_and(|it| it.name() == "[|]") {
                    self.project.modules[module]
                        .open_names
                        .insert(head.unqualified().1.name().into());
                    return self.skip(&term);
                }
                let guard = guard.map(|it| Term::new("{}", vec![it.clone()], &it.span));
                let (head, body) = grammar::rule(head, &committed(guard, body), &mut variables);
                (head, body, Neck::SingleSided)
            }
            ("=>", [head, body]) => {
                let (head, guard) = split_guard(head);
                (head.clone(), committed(guard.cloned(), body), Neck::SingleSided)
            }
            (neck @ (":-" | "?=>"), [_, _]) => {
                let neck = if neck == ":-" { Neck::Plain } else { Neck::SingleSided };
                let body = term.args.remove(1);
                (term.args.remove(0), body, neck)
            }
            _ => {
                let body = Term::new("true", Vec::new(), &term.span);
                (term, body, Neck::Plain)
            }
        };
        let Some(head) = self.head(reading, module, head) else { return self.skip(&body) };
        self.notice_declarations(reading, module, &body);
        self.project.clauses.push(Clause {
            head: Some(head),
            body,
            module,
            place,
            names: names.to_vec(),
            variables,
            neck,
            is_conditional: reading.is_conditional(),
            preamble: Place { start: reading.last_end.min(place.start), end: place.start, ..place },
        });
    }

    /// The head without its module, and that module. `None` if the clause defines nothing known.
    fn head(
        &mut self,
        reading: &Reading,
        from: ModuleId,
        mut head: Term,
    ) -> Option<(ModuleId, Term)> {
        let mut module = from;
        let mut is_entry = from != reading.module;
        if let (Some(qualifier), bare) = head.unqualified() {
            module = self.module_named(qualifier.atom()?, from);
            head = bare.clone();
            is_entry = true;
        }
        if let (":=", [access, result]) = head.view()
            && let (Form::Access, [dict, function]) = (&access.form, &access.args[..])
        {
            head = Term {
                span: head.span.clone(),
                ..function.extended(&[dict.clone(), result.clone()])
            };
            is_entry = true;
        }
        let Some(key) = head.key() else {
            let message = "a head must be an atom or a compound, so this clause defines nothing";
            self.project.remarks.push(Remark::new(
                Remark::UNREADABLE,
                reading.place(&head),
                message,
            ));
            return None;
        };
        let is_redefined = self.project.modules[module].declared.contains_key(&key);
        if Library::is_protected(&key)
            && !is_redefined
            && self.project.modules[module].name != "system"
        {
            if !reading.is_conditional() {
                let message = format!(
                    "`{key}` is built in and cannot be redefined, so Prolog refuses this clause"
                );
                let mut remark = Remark::new(Remark::IGNORED, reading.place(&head), message);
                remark.help = (key.name == ",")
                    .then(|| "the clause before may end in `.` where it should go on".into());
                self.project.remarks.push(remark);
            }
            return None;
        }
        self.notice_search_path(reading, &head);
        if is_entry || reading.is_conditional() {
            let declared = self.project.modules[module].declare(key);
            declared.is_entry |= is_entry;
            declared.is_open |= reading.is_conditional();
        }
        Some((module, head))
    }

    pub(super) fn notice_search_path(&mut self, reading: &Reading, fact: &Term) {
        if let ("file_search_path", [alias, meaning]) = fact.view()
            && let (Some(alias), Some(spec)) = (alias.atom(), Spec::of(meaning))
        {
            let folder = self.folder(reading).to_owned();
            self.lessons.has_aliases |= self.lessons.paths.add_alias(alias, spec, &folder);
        }
    }

    /// What is not analysed may call whatever it names.
    pub(super) fn skip(&mut self, term: &Term) {
        term.visit(&mut |part| self.project.escaped.extend(part.key().map(|key| key.name)));
    }

    fn uses_library(&self, module: ModuleId, name: &str) -> bool {
        let modules = &self.project.modules;
        let mut sources = modules[module].imports.iter().filter_map(|import| import.source);
        sources.any(|source| modules[source].library.as_deref() == Some(name))
    }
}

fn split_guard(head: &Term) -> (&Term, Option<&Term>) {
    match head.view() {
        (",", [head, guard]) => (head, Some(guard)),
        _ => (head, None),
    }
}

/// `guard, !, body`
fn committed(guard: Option<Term>, body: &Term) -> Term {
    let cut = Term::new("!", Vec::new(), &(body.span.start..body.span.start));
    let rest = Term::new(",", vec![cut, body.clone()], &body.span);
    match guard {
        Some(guard) => Term::new(",", vec![guard, rest], &body.span),
        None => rest,
    }
}
