//! A file's clauses, and what its directives say about them.

use std::ops::Range;

use pleach_automata::deep;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    grammar,
    operators::{Operators, TOP_PRIORITY},
    parser::{Parser, Unreadable},
    remark::Remark,
    term::{Form, Term},
};

pub(crate) struct Clause {
    /// `None` if the clause belongs to another module.
    pub(crate) head: Option<Term>,
    pub(crate) body: Term,
    /// Whether it may rule out later clauses with no cut in sight, as a `=>` rule does.
    pub(crate) commits: bool,
    pub(crate) span: Range<usize>,
}

#[derive(Default)]
pub(crate) struct Source {
    pub(crate) clauses: Vec<Clause>,
    pub(crate) remarks: Vec<Remark>,
    /// For each meta-predicate, the arguments that a call wraps in a module.
    pub(crate) qualified: FxHashMap<(String, usize), Vec<bool>>,
    module: Option<String>,
    /// Predicates that may have other clauses than those read. No arity means every arity.
    open: FxHashSet<(String, Option<usize>)>,
    is_all_open: bool,
    /// How many `:- if` surround the next clause.
    conditions: usize,
}

impl Source {
    pub(crate) fn read(parser: &mut Parser<'_>) -> Self {
        let mut source = Self::default();
        // The compiler knows these, whatever clauses they have.
        for name in ["call", "$", "@"] {
            source.open.insert((name.into(), None));
        }
        while let Some(clause) = parser.clause() {
            match clause {
                Ok(term) => match term.view() {
                    ("end_of_file", []) => {
                        if parser.clause().is_some() {
                            let message = "Prolog stops reading here, so the rest is left out";
                            source.remark(Remark::NOT_FOLLOWED, message, &term.span);
                        }
                        break;
                    }
                    (":-" | "?-", [directive]) => source.directive(directive, parser),
                    _ => source.clause(&term),
                },
                Err(Unreadable { error, names }) => {
                    for name in names {
                        source.open.insert((name, None));
                    }
                    let message = format!(
                        "{}; the predicates that this clause names count as unknown",
                        error.message
                    );
                    source.remark(Remark::UNREADABLE, &message, &error.span);
                }
            }
        }
        source
    }

    fn remark(&mut self, code: &'static str, message: &str, span: &Range<usize>) {
        self.remarks.push(Remark { code, message: message.into(), span: span.clone() });
    }

    pub(crate) fn is_open(&self, name: &str, arity: usize) -> bool {
        self.is_all_open
            || self.open.contains(&(name.into(), None))
            || self.open.contains(&(name.into(), Some(arity)))
    }

    /// The term without this module's name before it. `None` if it has another's.
    pub(crate) fn local<'t>(&self, mut term: &'t Term) -> Option<&'t Term> {
        while let (":", [module, inner]) = term.view() {
            if module.name() != self.module.as_deref().unwrap_or("user") {
                return None;
            }
            term = inner;
        }
        Some(term)
    }

    fn clause(&mut self, whole: &Term) {
        let Some(term) = self.local(whole) else { return self.open_all_in(whole) };
        let (neck, parts) = term.view();
        let mut commits = matches!((neck, parts), ("=>" | "?=>" | "==>", [_, _]));
        let (head, mut body) = match (neck, parts) {
            (":-", [head, body]) => (head.clone(), body.clone()),
            ("-->", [head, body]) => grammar::expand(head, body),
            ("==>", [head, _]) => return self.open_all_in(head),
            (_, [head, body]) if commits => match head.view() {
                (",", [head, guard]) => {
                    (head.clone(), Term::new(",", vec![guard.clone(), body.clone()], &term.span))
                }
                _ => (head.clone(), body.clone()),
            },
            _ => (term.clone(), Term::new("true", Vec::new(), &term.span)),
        };
        let mut bare = &head;
        while let (":", [_, inner]) = bare.view() {
            bare = inner;
        }
        if ["term_expansion", "goal_expansion"].contains(&bare.name()) {
            self.open_all_in(term);
            let message =
                "expansions are not run; the predicates that this one names count as unknown";
            self.remark(Remark::NOT_FOLLOWED, message, &head.span);
        }
        if matches!(bare.form, Form::Variable(_) | Form::Int(_) | Form::Float | Form::String(_)) {
            let message = "a head must be an atom or a compound, so this clause defines nothing";
            self.remark(Remark::UNREADABLE, message, &head.span);
        }
        let head = self.local(&head).filter(|head| matches!(head.form, Form::Name(_))).cloned();
        if let Some(head) = &head
            && self.conditions > 0
        {
            self.open.insert((head.name().into(), Some(head.args.len())));
        }
        // Where a term changes in place, what one goal says of it need not hold at the next.
        if has_destructive_assignment(&body) {
            body = Term::leaf(Form::Opaque, &body.span);
            commits = true;
        }
        self.clauses.push(Clause { head, body, commits, span: term.span.clone() });
    }

    fn open_all_in(&mut self, term: &Term) {
        term.visit(&mut |part| {
            self.open.insert((part.name().into(), None));
        });
    }

    fn directive(&mut self, directive: &Term, parser: &mut Parser<'_>) {
        match directive.view() {
            ("," | "[|]", parts) => {
                for part in parts {
                    deep(|| self.directive(part, parser));
                }
            }
            (":", [_, inner]) => deep(|| self.directive(inner, parser)),
            ("module", [name, exports, ..]) => {
                self.module = Some(name.name().into());
                deep(|| self.directive(exports, parser));
            }
            ("op", [priority, kind, names]) => {
                declare_operators(priority, kind.name(), names, &mut parser.operators);
            }
            ("use_module" | "ensure_loaded" | "reexport", [file, imports @ ..]) => {
                file.visit(&mut |part| parser.operators.import(part.name()));
                for import in imports {
                    deep(|| self.directive(import, parser));
                }
            }
            ("set_prolog_flag", [flag, value]) if flag.name() == "double_quotes" => {
                parser.double_quotes = value.name().into()
            }
            ("dynamic" | "multifile" | "thread_local", [specs, ..]) => self.open_specs(specs, true),
            ("table", [specs]) => self.open_specs(specs, false),
            ("persistent" | "record" | "chr_constraint" | "rdf_meta", [specs]) => {
                self.open_all_in(specs)
            }
            ("meta_predicate" | "html_meta", [specs]) => {
                specs.visit(&mut |spec| self.meta_predicate(spec));
            }
            ("if", [_]) => self.conditions += 1,
            ("endif", []) => self.conditions = self.conditions.saturating_sub(1),
            ("include", [_]) => {
                self.is_all_open = true;
                let message = "the included file is not read, and may add to any predicate, so all count as unknown";
                self.remark(Remark::NOT_FOLLOWED, message, &directive.span);
            }
            _ => {}
        }
    }

    fn meta_predicate(&mut self, spec: &Term) {
        let is_qualified = |arg: &Term| {
            matches!(arg.form, Form::Int(_))
                || matches!(arg.view(), (":" | "^" | "//" | "html", []))
        };
        let qualified: Vec<_> = spec.args.iter().map(is_qualified).collect();
        if qualified.contains(&true) {
            self.qualified.insert((spec.name().into(), spec.args.len()), qualified);
        }
    }

    /// Plain tabling changes no answer, but modes combine answers into new ones.
    fn open_specs(&mut self, specs: &Term, plain_too: bool) {
        match specs.view() {
            ("," | "[|]", parts) => {
                for part in parts {
                    deep(|| self.open_specs(part, plain_too));
                }
            }
            (":", [_, inner]) => deep(|| self.open_specs(inner, plain_too)),
            ("as", [inner, _]) => deep(|| self.open_specs(inner, true)),
            ("/" | "//", [_, _]) if !plain_too => {}
            (slash @ ("/" | "//"), [name, Term { form: Form::Int(arity @ 0..=65_535), .. }]) => {
                let mut arity = *arity as usize;
                if slash == "//" {
                    // A non-terminal also takes the two ends of its input.
                    arity += 2;
                }
                name.visit(&mut |part| {
                    self.open.insert((part.name().into(), Some(arity)));
                });
            }
            (name, _) => {
                self.open.insert((name.into(), None));
            }
        }
    }
}

fn has_destructive_assignment(body: &Term) -> bool {
    let mut found = false;
    body.visit(&mut |part| {
        if let ("setarg" | "nb_setarg" | "nb_linkarg", [_, _, _]) = part.view() {
            found = true;
        }
    });
    found
}

/// Follows `op/3`, unless Prolog would refuse the priority.
fn declare_operators(priority: &Term, kind: &str, names: &Term, operators: &mut Operators) {
    let Form::Int(priority) = priority.form else { return };
    let Ok(priority @ 0..=TOP_PRIORITY) = u16::try_from(priority) else { return };
    names.visit(&mut |name| {
        if let (name, []) = name.view()
            && name != "[]"
        {
            operators.declare(priority, kind, name);
        }
    });
}
