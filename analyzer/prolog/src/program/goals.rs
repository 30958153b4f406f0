//! Control constructs, and calls of the project's own predicates.

use pleach_automata::{Pattern, Store, deep};
use pleach_prolog_source::{
    project::{Meta, Target},
    syntax::{Form, Term, grammar},
};
use rustc_hash::FxHashMap;

use super::{
    Action, Goal, PredicateId,
    lower::{Lowering, Scope},
    undefined::Missing,
};

impl Lowering<'_> {
    pub(super) fn goal(&mut self, goal: &Term, scope: Scope) -> Goal {
        deep(|| match goal.view() {
            _ if self.is_expanded(goal, scope) => self.unknown(goal, scope),
            ("true", []) => Goal::All(Vec::new()),
            (",", [_, _]) => {
                Goal::All(goal.conjuncts().into_iter().map(|it| self.goal(it, scope)).collect())
            }
            (";" | "|", [_, _]) => self.disjunction(goal, scope),
            ("->" | "*->", [condition, then]) => {
                let is_trap =
                    then.conjuncts().last().is_some_and(|it| matches!(it.name(), "fail" | "false"));
                let first =
                    self.goal(condition, if is_trap { scope.meant() } else { scope.guard() });
                Goal::All(vec![
                    first,
                    self.marker(Action::Commit, goal, scope),
                    self.goal(then, scope),
                ])
            }
            (":", [module, inner]) => {
                let from = scope.module.unwrap_or_default();
                let module = module.atom().and_then(|name| self.resolver.module_named(name, from));
                self.clause.seen.extend(goal.args[0].variables());
                self.goal(inner, Scope { module, ..scope })
            }
            ("not" | "tnot", [_]) | ("^", [_, _]) if self.is_redefined(goal, scope) => {
                self.call(goal, scope)
            }
            ("\\+" | "not" | "tnot", [inner]) => self.aside(inner, scope.meant()),
            ("^", [_, inner]) => self.goal(inner, scope),
            ("!" | "$", []) => self.marker(Action::Cut, goal, scope),
            ("fail" | "false", []) => self.step(goal, Action::Fail, scope),
            ("=", [left, right]) => {
                let sides = self.patterns([left, right], scope);
                self.step(goal, Action::Unify(sides), scope)
            }
            ("call", [callee, args @ ..]) => {
                let call = Term { span: goal.span.clone(), ..callee.extended(args) };
                Goal::All(vec![self.goal(&call, scope), self.marker(Action::Commit, goal, scope)])
            }
            (">>", [parameters, body, args @ ..]) => {
                self.lambda(goal, parameters, body, args, scope)
            }
            _ => self.call(goal, scope),
        })
    }

    /// A step that is not written as a goal of its own.
    pub(super) fn marker(&mut self, action: Action, near: &Term, scope: Scope) -> Goal {
        let site = self.site(near, [], scope);
        self.program.sites[site].is_written = false;
        Goal::Step(site, action)
    }

    pub(super) fn aside(&mut self, goal: &Term, scope: Scope) -> Goal {
        Goal::Aside(Box::new(self.goal(goal, scope)))
    }

    /// A closure with so many more arguments, of which nothing is known.
    pub(super) fn closure(&mut self, closure: &Term, extra: usize, scope: Scope) -> Goal {
        let args = Vec::from_iter((0..extra).map(|_| self.fresh_term(closure)));
        self.aside(&closure.extended(&args), scope)
    }

    pub(super) fn phrase(&mut self, body: &Term, from: &Term, to: &Term, scope: Scope) -> Goal {
        let mut variables = self.clause.names.len();
        let goal = grammar::phrase(body, from, to, &mut variables);
        while self.clause.names.len() < variables {
            self.fresh();
        }
        self.goal(&goal, scope)
    }

    pub(super) fn grammar_closure(&mut self, body: &Term, scope: Scope) -> Goal {
        let [from, to] = [self.fresh_term(body), self.fresh_term(body)];
        Goal::Aside(Box::new(self.phrase(body, &from, &to, scope)))
    }

    /// It may be a meta-predicate, so even the dict accesses in it may never be made.
    pub(super) fn unknown(&mut self, goal: &Term, scope: Scope) -> Goal {
        self.opaque(goal, scope);
        Goal::Step(self.site(goal, [], scope), Action::Unknown)
    }

    fn is_expanded(&self, goal: &Term, scope: Scope) -> bool {
        scope.module.is_some_and(|it| self.project.modules[it].expanded_goals.contains(goal.name()))
    }

    fn is_redefined(&mut self, goal: &Term, scope: Scope) -> bool {
        let target = scope.module.zip(goal.key()).map(|(it, key)| self.resolver.resolve(it, &key));
        matches!(target, Some(Target::Defined(_)))
    }

    fn disjunction(&mut self, mut goal: &Term, scope: Scope) -> Goal {
        let mut branches = Vec::new();
        while let (";" | "|", [first, rest]) = goal.view() {
            let is_conditional = matches!(first.view(), ("->" | "*->", [_, _]));
            branches.push(self.goal(first, if is_conditional { scope } else { scope.guard() }));
            goal = rest;
            if let ("->", [condition, _]) = first.view()
                && let ("var", [subject]) = condition.view()
            {
                let bound =
                    Action::Require(self.pattern(subject, scope), self.sets.named("nonvar"), false);
                self.clause.accesses.clear();
                let otherwise =
                    vec![self.marker(bound, condition, scope.meant()), self.goal(goal, scope)];
                branches.push(Goal::All(otherwise));
                return Goal::Any(branches);
            }
        }
        branches.push(self.goal(goal, scope));
        Goal::Any(branches)
    }

    /// The lambda is copied before it is called, so it binds only its arguments.
    fn lambda(
        &mut self,
        goal: &Term,
        parameters: &Term,
        body: &Term,
        args: &[Term],
        scope: Scope,
    ) -> Goal {
        let parameters = match parameters.view() {
            ("/", [_, parameters]) => parameters,
            _ => parameters,
        };
        let (written, rest) = parameters.elements();
        if rest.form != Form::Nil || written.len() > args.len() {
            return self.unknown(goal, scope);
        }
        let mut parts = Vec::new();
        let mut copies = FxHashMap::default();
        for variable in parameters.variables().into_iter().chain(body.variables()) {
            if !copies.contains_key(&variable) && !self.clause.changing.contains(&variable) {
                let copy = self.fresh();
                self.clause.names[copy] = self.clause.names[variable].clone();
                self.clause.seen.insert(variable);
                copies.insert(variable, copy);
                parts.push(self.marker(Action::Copy(variable, copy), goal, scope));
            }
        }
        let rename = &mut |variable| copies.get(&variable).copied().unwrap_or(variable);
        for (parameter, arg) in written.iter().zip(args) {
            let passing =
                Term::new("=", vec![parameter.renamed(rename), arg.clone()], &parameter.span);
            parts.push(self.goal(&passing, scope));
        }
        parts.push(self.goal(&body.renamed(rename).extended(&args[written.len()..]), scope));
        Goal::All(parts)
    }

    fn call(&mut self, goal: &Term, scope: Scope) -> Goal {
        let (Some(module), Some(key)) = (scope.module, goal.key()) else {
            return self.unknown(goal, scope);
        };
        match self.resolver.resolve(module, &key) {
            Target::Defined(predicate) => self.defined(goal, predicate, scope),
            Target::Library(key, library) => {
                self.library_goal(goal, &key, library.as_deref(), scope)
            }
            Target::Unknown => self.unknown(goal, scope),
            Target::Undefined => {
                if !self.clause.is_conditional && !scope.role.is_caught {
                    self.missing.push(Missing {
                        module,
                        key,
                        place: self.place(goal),
                        effect: "so this call throws",
                    });
                }
                goal.args.iter().for_each(|arg| _ = self.opaque(arg, scope));
                Goal::Step(self.site(goal, [], scope), Action::Unknown)
            }
        }
    }

    /// The scope of a goal that a meta-predicate is given. It may have that under `\+`, or expect it to throw.
    fn argument_scope(&self, predicate: PredicateId, position: usize, scope: Scope) -> Scope {
        let mut inner = scope.delayed();
        for &clause in &self.program.predicates[predicate].clauses {
            let clause = &self.project.clauses[clause];
            let goal = clause.head.as_ref().and_then(|(_, head)| head.args[position].variable());
            let has_goal = |part: &Term| goal.is_some_and(|it| part.variables().contains(&it));
            let fails = |part: &Term| part.conjuncts().iter().any(|it| it.name() == "fail");
            clause.body.visit(&mut |part| match part.view() {
                ("\\+" | "not", [negated]) if has_goal(negated) => inner = inner.meant(),
                ("catch", [tried, _, _]) if has_goal(tried) && fails(tried) => {
                    inner = inner.meant()
                }
                _ => {}
            });
        }
        inner
    }

    fn defined(&mut self, goal: &Term, predicate: PredicateId, scope: Scope) -> Goal {
        let meta = self.declared(predicate).map(|it| it.meta.clone()).unwrap_or_default();
        let mut parts = Vec::new();
        let mut wrapped = Vec::new();
        for (position, (arg, &kind)) in goal.args.iter().zip(&meta).enumerate() {
            if kind == Meta::Data {
                continue;
            }
            let inner = self.argument_scope(predicate, position, scope);
            match kind {
                Meta::Goal(_) if self.wrappers.contains(&(predicate, position)) => {
                    wrapped.push(self.goal(arg, inner))
                }
                Meta::Goal(extra) => parts.push(self.closure(arg, extra, inner)),
                Meta::Grammar => parts.push(self.grammar_closure(arg, inner)),
                Meta::Qualified | Meta::Data => {}
            }
        }
        let data = Scope { expands_prefixes: self.expands_prefixes(predicate), ..scope };
        let mut args = Vec::new();
        for (position, arg) in goal.args.iter().enumerate() {
            args.push(match meta.get(position) {
                None | Some(Meta::Data) => self.pattern(arg, data),
                Some(Meta::Qualified) => self.opaque(arg, scope),
                Some(Meta::Goal(_) | Meta::Grammar) => Pattern::Member(Store::ANY),
            });
        }
        let call = self.step(goal, Action::Call(predicate, args), scope);
        parts.push(if wrapped.is_empty() {
            call
        } else {
            // Each of them may be reached though another fails.
            wrapped.push(call);
            Goal::Together(wrapped)
        });
        if parts.len() == 1 { parts.remove(0) } else { Goal::All(parts) }
    }
}
