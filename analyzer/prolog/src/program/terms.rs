//! The terms in a clause as patterns over sets.

use pleach_automata::{IntSet, Pattern, Store, Symbol, deep};
use pleach_prolog_source::syntax::{Form, Name, Term};

use super::{
    Action, Evaluation, Goal, Lookup,
    lower::{Lowering, Scope},
};

/// These give an integer whatever their arguments are.
const INTEGRAL: &str = r"// mod rem div >> << /\ \/ xor \ gcd msb random";
/// These give an integer if their arguments are. Rounding leaves an infinite float as it is.
const EXACT: &str = "+ - * abs min max sign succ plus integer truncate floor ceiling round";

impl Lowering<'_> {
    pub(super) fn fresh(&mut self) -> usize {
        self.clause.names.push(Name::default());
        self.clause.seen.insert(self.clause.names.len() - 1);
        self.clause.names.len() - 1
    }

    pub(super) fn fresh_term(&mut self, near: &Term) -> Term {
        Term::leaf(Form::Variable(self.fresh()), &near.span)
    }

    /// A term that is not followed. It may bind its variables, and call what it names.
    pub(super) fn opaque(&mut self, term: &Term, scope: Scope) -> Pattern {
        self.clause.seen.extend(term.variables());
        self.mentions.add_all(term, scope.module);
        Pattern::Member(Store::ANY)
    }

    /// Whether it is a variable that nothing can have bound yet.
    pub(super) fn is_unbound(&self, term: &Term, scope: Scope) -> bool {
        !scope.role.is_delayed && term.variable().is_some_and(|it| !self.clause.seen.contains(&it))
    }

    pub(super) fn pattern(&mut self, term: &Term, scope: Scope) -> Pattern {
        let set = match &term.form {
            &Form::Variable(variable) if !self.clause.changing.contains(&variable) => {
                self.clause.seen.insert(variable);
                return Pattern::Variable(variable);
            }
            Form::Variable(_) | Form::Opaque => return self.opaque(term, scope),
            Form::Dict => return self.dict(term, scope),
            Form::Access => return self.access(term, scope),
            Form::Name(name) if term.args.is_empty() => {
                self.mentions.add(name, 0, scope.module);
                self.sets.atom(name)
            }
            Form::Name(name) | Form::Nullary(name) => return self.compound(name, term, scope),
            Form::Nil => self.sets.named("nil"),
            &Form::Int(value) => self.sets.store.ints(IntSet::single(value)),
            Form::HugeInt => Store::INT,
            Form::Rational => self.sets.named("rational"),
            Form::Float => self.sets.named("float"),
            Form::String(text) => self.sets.string(text),
        };
        Pattern::Member(set)
    }

    pub(super) fn patterns<const N: usize>(
        &mut self,
        terms: [&Term; N],
        scope: Scope,
    ) -> [Pattern; N] {
        terms.map(|term| self.pattern(term, scope))
    }

    fn compound(&mut self, name: &Name, term: &Term, mut scope: Scope) -> Pattern {
        if let (":", [_, _]) = term.view() {
            scope.module = None;
            if scope.expands_prefixes {
                return self.opaque(term, scope);
            }
        }
        self.mentions.add(name, term.args.len(), scope.module);
        let is_mutable = term.key().is_some_and(|key| self.mutation.functors.contains(&key));
        let args = term
            .args
            .iter()
            .map(|arg| {
                if is_mutable { self.opaque(arg, scope) } else { deep(|| self.pattern(arg, scope)) }
            })
            .collect();
        let functor = self.sets.functor(name, term.args.len());
        self.apply(functor, args)
    }

    /// A term without variables becomes a set at once.
    fn apply(&mut self, functor: Symbol, args: Vec<Pattern>) -> Pattern {
        let sets =
            args.iter().map(|arg| if let &Pattern::Member(set) = arg { Some(set) } else { None });
        match sets.collect::<Option<Vec<_>>>() {
            Some(sets) => Pattern::Member(self.sets.store.construct(functor, &sets)),
            None => Pattern::Apply(functor, args),
        }
    }

    fn dict(&mut self, term: &Term, scope: Scope) -> Pattern {
        let symbols = self.sets.symbols;
        let tag = self.pattern(&term.args[0], scope);
        let mut entries = Vec::new();
        for entry in term.args[1..].chunks(2) {
            let is_mutable = entry[0].atom().is_some_and(|key| self.mutation.keys.contains(key));
            let value = if is_mutable {
                self.opaque(&entry[1], scope)
            } else {
                deep(|| self.pattern(&entry[1], scope))
            };
            let parts = vec![self.pattern(&entry[0], scope), value];
            entries.push((entry[0].atom(), self.apply(symbols.pair, parts)));
        }
        entries.sort_by_key(|(key, _)| *key);
        let mut list = Pattern::Member(Store::ANY);
        if entries.iter().all(|(key, _)| key.is_some()) {
            let nil = Pattern::Member(self.sets.named("nil"));
            list = entries
                .into_iter()
                .rfold(nil, |tail, (_, entry)| self.apply(symbols.cons, vec![entry, tail]));
        }
        self.apply(symbols.dict, vec![tag, list])
    }

    /// A variable for the value, and a goal that finds it.
    fn access(&mut self, term: &Term, scope: Scope) -> Pattern {
        let [dict, function] = [&term.args[0], &term.args[1]];
        let value = Pattern::Variable(self.fresh());
        let subject = deep(|| self.pattern(dict, scope));
        let action = match function.view() {
            _ if function.atom().is_some() => Action::GetDict(
                [self.pattern(function, scope), subject, value.clone()],
                Lookup::Access,
            ),
            _ => {
                // It may be a function of any module.
                deep(|| self.pattern(function, Scope { module: None, ..scope }));
                Action::GetDict(
                    [Pattern::Member(Store::ANY), subject, Pattern::Member(Store::ANY)],
                    Lookup::Access,
                )
            }
        };
        let site = self.site(term, [function, dict, term], scope);
        self.clause.accesses.push(Goal::Step(site, action));
        if function.name() == "put" {
            let site = self.site(term, [term], scope);
            self.clause.accesses.push(Goal::Step(
                site,
                Action::Require(value.clone(), self.sets.named("dict"), false),
            ));
        }
        value
    }

    /// `is/2` or a comparison.
    pub(super) fn arithmetic(
        &mut self,
        goal: &Term,
        result: Option<&Term>,
        expressions: &[Term],
        scope: Scope,
    ) -> Goal {
        let mut operands = Vec::new();
        let mut integer_if = Some(Vec::new());
        let mut pending = Vec::from_iter(expressions.iter().rev().map(|it| (it, true)));
        while let Some((term, matters)) = pending.pop() {
            let is_among = |names: &str| names.split(' ').any(|it| it == term.name());
            match term.form {
                Form::Int(_) | Form::HugeInt => {}
                Form::Name(_) if !term.args.is_empty() => {
                    let is_exact = is_among(EXACT);
                    integer_if.take_if(|_| matters && !is_exact && !is_among(INTEGRAL));
                    if matches!(term.name(), "[|]" | "roundtoward" | "cmpflags")
                        || self.project.has_arithmetic_functions
                    {
                        self.opaque(term, scope);
                        integer_if = None;
                    } else {
                        pending
                            .extend(term.args.iter().rev().map(|arg| (arg, matters && is_exact)));
                    }
                }
                _ => {
                    integer_if
                        .iter_mut()
                        .filter(|_| matters)
                        .for_each(|it| it.push(operands.len()));
                    operands.push(term);
                }
            }
        }
        let unbound = operands.iter().position(|it| self.is_unbound(it, scope));
        let patterns = operands.iter().map(|it| self.pattern(it, scope)).collect();
        let evaluation = Evaluation {
            result: result.map(|it| self.pattern(it, scope)),
            operands: patterns,
            integer_if,
            unbound,
        };
        let site = self.site(goal, operands.into_iter().chain(result), scope);
        self.after_accesses(Goal::Step(site, Action::Evaluate(Box::new(evaluation))))
    }
}
