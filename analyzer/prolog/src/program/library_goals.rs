//! Calls of built-in and library predicates: by the table, or by a rule of their own.

use pleach_automata::{Pattern, Store};
use pleach_prolog_source::{
    project::Target,
    syntax::{Form, Key, Term},
};

use super::{
    Action, Collect, Each, Goal, Lookup, Role,
    lower::{Lowering, Scope},
    undefined::Missing,
};
use crate::table::{self, Ending, Entry, Spec};

impl Lowering<'_> {
    pub(super) fn library_goal(
        &mut self,
        goal: &Term,
        key: &Key,
        library: Option<&str>,
        scope: Scope,
    ) -> Goal {
        self.notice_retraction(goal, scope);
        let is_usual = library.is_none_or(|it| {
            matches!(it, "lists" | "apply" | "error" | "aggregate" | "apply_macros")
        });
        let own = if is_usual { self.meta_call(goal, &key.name, scope) } else { None };
        let own =
            own.or_else(|| if is_usual { self.primitive(goal, &key.name, scope) } else { None });
        own.unwrap_or_else(|| match table::entry(key, library) {
            Some(entry) => self.tabled(goal, entry, scope),
            None => self.unknown(goal, scope),
        })
    }

    /// `retract/1` fails silently on a predicate that nothing declares, defines or asserts.
    fn notice_retraction(&mut self, goal: &Term, scope: Scope) {
        if let (("retract", [fact]), Some(module)) = (goal.view(), scope.module)
            && let Some(key) = fact.key().filter(|key| !matches!(&*key.name, ":" | ":-"))
            && self.resolver.resolve(module, &key) == Target::Undefined
            && !self.clause.is_conditional
        {
            self.missing.push(Missing {
                module,
                key,
                place: self.place(fact),
                effect: "so this always fails",
            });
        }
    }

    fn meta_call(&mut self, goal: &Term, name: &str, scope: Scope) -> Option<Goal> {
        let commit = |lowering: &mut Self| lowering.marker(Action::Commit, goal, scope);
        Some(match (name, &goal.args[..]) {
            ("once" | "$", [inner]) => Goal::All(vec![self.goal(inner, scope), commit(self)]),
            ("ignore", [inner]) => self.aside(inner, scope.guard()),
            ("forall", [condition, action]) => Goal::Aside(Box::new(Goal::All(vec![
                self.goal(condition, scope.guard()),
                self.goal(action, scope),
            ]))),
            ("catch" | "catch_with_backtrace", [inner, ball, recovery]) => {
                let attempt = self
                    .goal(inner, Scope { role: Role { is_caught: true, ..scope.role }, ..scope });
                self.opaque(ball, scope);
                Goal::All(vec![
                    Goal::Any(vec![attempt, self.goal(recovery, scope)]),
                    self.marker(Action::Unknown, goal, scope),
                ])
            }
            ("findall", [template, inner, list]) => {
                self.collect(goal, [template, inner, list], false, scope)
            }
            ("bagof" | "setof", [template, inner, list]) => {
                self.collect(goal, [template, inner, list], true, scope)
            }
            ("aggregate_all", [spec, inner, list])
                if matches!(spec.view(), ("bag" | "set", [_])) =>
            {
                self.collect(goal, [&spec.args[0], inner, list], false, scope)
            }
            ("aggregate_all", [spec, inner, result]) => {
                let search = self.aside(inner, scope.guard());
                self.opaque(spec, scope);
                let is_count = matches!(spec.view(), ("count", []));
                let set = if is_count { self.sets.named("natural") } else { Store::ANY };
                Goal::All(vec![search, self.require(goal, result, set, false, scope)])
            }
            ("findall", [_, inner, _, _]) => {
                Goal::All(vec![self.aside(inner, scope.guard()), self.unknown(goal, scope)])
            }
            ("phrase", [body, list]) => {
                self.phrase(body, list, &Term::leaf(Form::Nil, &goal.span), scope)
            }
            ("phrase" | "call_dcg", [body, list, rest]) => self.phrase(body, list, rest, scope),
            ("maplist", [closure, lists @ ..]) if !lists.is_empty() => {
                self.each(goal, closure, lists, 0, scope)
            }
            ("foldl", [closure, lists @ .., first, last]) if !lists.is_empty() => {
                self.opaque(first, scope);
                self.opaque(last, scope);
                self.each(goal, closure, lists, 2, scope)
            }
            ("include" | "exclude", [closure, list, kept]) => {
                let element = self.fresh_term(list);
                let test = closure.extended(std::slice::from_ref(&element));
                let member = Term::new("member", vec![element.clone(), list.clone()], &goal.span);
                let entry = table::entry(&member.key()?, Some("lists"))?;
                let pick = self.tabled(&member, entry, scope.meant());
                let test = if name == "include" {
                    self.goal(&test, scope.guard())
                } else {
                    self.aside(&test, scope.guard())
                };
                let [template, kept] = self.patterns([&element, kept], scope);
                let collect = Collect {
                    template,
                    goal: Goal::All(vec![pick, test]),
                    list: kept,
                    needs_answer: false,
                };
                let filter =
                    Goal::Collect(self.site(goal, [&goal.args[2]], scope), Box::new(collect));
                let filter = self.after_accesses(filter);
                Goal::All(vec![
                    self.require(goal, list, self.sets.named("list"), false, scope),
                    filter,
                ])
            }
            _ => return None,
        })
    }

    fn primitive(&mut self, goal: &Term, name: &str, scope: Scope) -> Option<Goal> {
        let action = match (name, &goal.args[..]) {
            ("is", [result, expression]) => {
                return Some(self.arithmetic(
                    goal,
                    Some(result),
                    std::slice::from_ref(expression),
                    scope,
                ));
            }
            ("<" | ">" | "=<" | ">=" | "=:=" | "=\\=", sides @ [_, _]) => {
                return Some(self.arithmetic(goal, None, sides, scope));
            }
            ("must_be" | "is_of_type", [written, value]) => {
                self.opaque(written, scope);
                let set = self.sets.written_type(written);
                return Some(self.require(goal, value, set, name == "must_be", scope));
            }
            ("==", [left, right]) => {
                let sides = self.patterns([left, right], scope);
                let test = self.step(goal, Action::Unify(sides), scope);
                return Some(Goal::All(vec![test, self.marker(Action::Commit, goal, scope)]));
            }
            (":<", [selection, dict]) => return Some(self.selection(goal, selection, dict, scope)),
            ("var", [term]) => Action::Unbound(self.pattern(term, scope)),
            ("append", [first, second, whole]) => {
                Action::Append(self.patterns([first, second, whole], scope))
            }
            ("get_dict", [key, dict, value]) => {
                Action::GetDict(self.patterns([key, dict, value], scope), Lookup::Plain)
            }
            ("put_dict", [new, old, result]) => {
                Action::PutDict(self.patterns([new, old, result], scope))
            }
            ("put_dict", [key, old, value, result]) => {
                let new = Term {
                    form: Form::Dict,
                    args: vec![self.fresh_term(key), key.clone(), value.clone()],
                    span: key.span.clone(),
                };
                let action = Action::PutDict(self.patterns([&new, old, result], scope));
                let site = self.site(goal, [key, old, result], scope);
                return Some(self.after_accesses(Goal::Step(site, action)));
            }
            _ => return None,
        };
        Some(self.step(goal, action, scope))
    }

    fn require(
        &mut self,
        goal: &Term,
        term: &Term,
        set: pleach_automata::StateId,
        throws: bool,
        scope: Scope,
    ) -> Goal {
        let action = Action::Require(self.pattern(term, scope), set, throws);
        let site = self.site(goal, [term], scope);
        self.after_accesses(Goal::Step(site, action))
    }

    /// `_{key: Value} :< Dict` looks up each key.
    fn selection(&mut self, goal: &Term, selection: &Term, dict: &Term, scope: Scope) -> Goal {
        let dicts = self.sets.dicts_or_pairs();
        let mut parts = vec![self.require(goal, dict, dicts, true, scope)];
        if selection.form != Form::Dict {
            parts.push(self.require(goal, selection, dicts, true, scope));
            return Goal::All(parts);
        }
        self.opaque(&selection.args[0], scope);
        for entry in selection.args[1..].chunks(2) {
            let terms = [&entry[0], dict, &entry[1]];
            let action = Action::GetDict(self.patterns(terms, scope), Lookup::Selection);
            let site = self.site(goal, terms, scope);
            parts.push(self.after_accesses(Goal::Step(site, action)));
        }
        Goal::All(parts)
    }

    fn collect(
        &mut self,
        goal: &Term,
        [template, inner, list]: [&Term; 3],
        needs_answer: bool,
        scope: Scope,
    ) -> Goal {
        let search = self.goal(inner, scope.guard());
        let template = self.pattern(template, scope.meant());
        // The template is built outside the goal, so an access in it is not followed.
        self.clause.accesses.clear();
        let collect =
            Collect { template, goal: search, list: self.pattern(list, scope), needs_answer };
        let collect = Goal::Collect(self.site(goal, [list], scope), Box::new(collect));
        self.after_accesses(collect)
    }

    /// `extra` is how many arguments the closure gets after the elements.
    fn each(
        &mut self,
        goal: &Term,
        closure: &Term,
        lists: &[Term],
        extra: usize,
        scope: Scope,
    ) -> Goal {
        let patterns = Vec::from_iter(lists.iter().map(|list| self.pattern(list, scope)));
        let mut parts = std::mem::take(&mut self.clause.accesses);
        let mut args = Vec::from_iter(lists.iter().map(|list| self.fresh_term(list)));
        let elements = Vec::from_iter(args.iter().filter_map(Term::variable));
        args.extend((0..extra).map(|_| self.fresh_term(closure)));
        let each = Each {
            lists: patterns.into_iter().zip(elements).collect(),
            goal: self.goal(&closure.extended(&args), scope),
        };
        parts.push(Goal::Each(self.site(goal, lists, scope), Box::new(each)));
        Goal::All(parts)
    }

    fn tabled(&mut self, goal: &Term, entry: &'static Entry, scope: Scope) -> Goal {
        let specs = || goal.args.iter().zip(&entry.rows[0]);
        let unbound = goal.args.iter().map(|arg| self.is_unbound(arg, scope)).collect();
        let mut args = Vec::new();
        for (arg, spec) in specs() {
            args.push(match spec {
                Spec::Data { .. } => self.pattern(arg, scope),
                Spec::Mutated => self.opaque(arg, scope),
                Spec::Goal(_) | Spec::Grammar | Spec::Called => Pattern::Member(Store::ANY),
            });
        }
        let mut parts = std::mem::take(&mut self.clause.accesses);
        // A clean-up may run after any of the other goals has failed, so it cannot count on them.
        for (arg, spec) in specs() {
            match *spec {
                Spec::Goal(extra) => parts.push(self.closure(arg, extra, scope.delayed())),
                Spec::Grammar => parts.push(self.grammar_closure(arg, scope.delayed())),
                _ => {}
            }
        }
        for (arg, _) in specs().filter(|(_, spec)| matches!(spec, Spec::Called)) {
            parts.push(self.goal(arg, scope));
        }
        let action = match entry.ending {
            Ending::Returns => Action::Tabled(entry, args, unbound),
            Ending::Throws => Action::Throw,
            Ending::Stops => Action::Fail,
        };
        parts.push(self.step(goal, action, scope));
        if parts.len() == 1 { parts.remove(0) } else { Goal::All(parts) }
    }
}
