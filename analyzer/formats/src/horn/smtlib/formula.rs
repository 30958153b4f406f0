//! From s-expressions to formulas in negation normal form, over terms of constructors alone.
//!
//! A term with `ite`, a selector or a formula inside is a list of cases, each with a condition.

use std::rc::Rc;

use pleach_automata::{Pattern, deep};
use pleach_solver::Atom;

use super::{
    sexp::Sexp,
    signature::{BOOL, Meaning, Signature, Sort},
};
use crate::syntax::{MAX_NESTING, Read, ReadError};

/// `let` and definitions are expanded, which can be exponential.
const MOST_NODES: usize = 2_000_000;

/// Every variable is existential.
#[derive(Clone, Debug)]
pub(super) enum Formula {
    All(Vec<Formula>),
    Any(Vec<Formula>),
    Holds(Atom, bool),
    Equal(Pattern, Pattern),
    Differ(Pattern, Pattern, Sort),
    /// A selector has been applied to another constructor, where SMT-LIB leaves its value open.
    Unspecified,
}

type Cases = Vec<(Formula, Pattern)>;

#[derive(Clone)]
enum Bound<'a> {
    Variable(usize),
    /// Expanded at each use, where its polarity is known.
    Expression(&'a Sexp<'a>, Scope<'a>),
}

#[derive(Clone, Default)]
struct Scope<'a>(Option<Rc<(Bindings<'a>, Scope<'a>)>>);

type Bindings<'a> = std::collections::HashMap<&'a str, Bound<'a>>;

impl<'a> Scope<'a> {
    fn with(&self, bindings: impl IntoIterator<Item = (&'a str, Bound<'a>)>) -> Self {
        Self(Some(Rc::new((bindings.into_iter().collect(), self.clone()))))
    }

    fn find(&self, name: &str) -> Option<Bound<'a>> {
        std::iter::successors(self.0.as_ref(), |level| level.1.0.as_ref())
            .find_map(|level| level.0.get(name).cloned())
    }
}

pub(super) struct Elaborator<'s, 'a> {
    signature: &'s Signature<'a>,
    scope: Scope<'a>,
    sorts: Vec<Sort>,
    nodes: usize,
    depth: usize,
}

impl<'s, 'a> Elaborator<'s, 'a> {
    pub(super) fn new(signature: &'s Signature<'a>) -> Self {
        Self { signature, scope: Scope::default(), sorts: Vec::new(), nodes: 0, depth: 0 }
    }

    pub(super) fn variable_count(&self) -> usize {
        self.sorts.len()
    }

    /// What makes the expression have this truth value.
    pub(super) fn formula(&mut self, sexp: &'a Sexp<'a>, truth: bool) -> Read<Formula> {
        self.expanded(sexp, |this, sexp| this.connective(sexp, truth))
    }

    fn term(&mut self, sexp: &'a Sexp<'a>) -> Read<(Sort, Cases)> {
        self.expanded(sexp, Self::cases)
    }

    /// Looks through `let`, annotations, bound expressions and definitions.
    fn expanded<T>(
        &mut self,
        mut sexp: &'a Sexp<'a>,
        then: impl FnOnce(&mut Self, &'a Sexp<'a>) -> Read<T>,
    ) -> Read<T> {
        let outer = self.scope.clone();
        self.depth += 1;
        loop {
            self.charge(sexp, 1)?;
            let (name, args) = parts(sexp);
            let here = |value| Bound::Expression(value, self.scope.clone());
            (sexp, self.scope) =
                match (name, args, self.scope.find(name).filter(|_| args.is_empty())) {
                    (_, _, Some(Bound::Expression(value, scope))) => (value, scope),
                    ("!", [inner, ..], _) | ("as", [inner, _], _) => (inner, self.scope.clone()),
                    ("let", [bindings, body], _) => {
                        let bindings = bindings
                            .list()?
                            .iter()
                            .map(|it| it.binding().map(|(name, value)| (name, here(value))));
                        (body, self.scope.with(bindings.collect::<Read<Vec<_>>>()?))
                    }
                    (_, _, None)
                        if let Some(&Meaning::Definition { params, body }) =
                            self.signature.names.get(name) =>
                    {
                        arity(sexp, name, params.len(), args)?;
                        let bindings = params
                            .iter()
                            .zip(args)
                            .map(|(param, arg)| Ok((param.binding()?.0, here(arg))));
                        (body, Scope::default().with(bindings.collect::<Read<Vec<_>>>()?))
                    }
                    _ => break,
                };
        }
        let result = deep(|| then(self, sexp));
        (self.scope, self.depth) = (outer, self.depth - 1);
        result
    }

    fn connective(&mut self, sexp: &'a Sexp<'a>, truth: bool) -> Read<Formula> {
        let (name, args) = parts(sexp);
        let join = |is_conjunction: bool, parts| {
            if is_conjunction == truth { Formula::All(parts) } else { Formula::Any(parts) }
        };
        if let Some((constructor, subject)) = self.tester(sexp) {
            return self.test(constructor, subject, truth);
        }
        Ok(match (name, args) {
            ("not", [inner]) => self.formula(inner, !truth)?,
            ("and" | "or", _) => join(
                name == "and",
                args.iter().map(|arg| self.formula(arg, truth)).collect::<Read<_>>()?,
            ),
            ("=>", [_, _, ..]) => join(
                false,
                (1..)
                    .zip(args)
                    .map(|(at, arg)| self.formula(arg, truth == (at == args.len())))
                    .collect::<Read<_>>()?,
            ),
            ("ite", [condition, yes, no]) => {
                let mut branch = |holds, branch| {
                    Ok(Formula::All(vec![
                        self.formula(condition, holds)?,
                        self.formula(branch, truth)?,
                    ]))
                };
                Formula::Any(vec![branch(true, yes)?, branch(false, no)?])
            }
            ("=", [_, _, ..]) => join(
                true,
                args.windows(2)
                    .map(|pair| self.equality(&pair[0], &pair[1], truth))
                    .collect::<Read<_>>()?,
            ),
            ("distinct", [_, _, ..]) | ("xor", [_, _]) => {
                let pairs =
                    (0..args.len()).flat_map(|right| (0..right).map(move |left| (left, right)));
                join(
                    true,
                    pairs
                        .map(|(left, right)| self.equality(&args[left], &args[right], !truth))
                        .collect::<Read<_>>()?,
                )
            }
            ("forall" | "exists", [_, _]) if (name == "exists") != truth => {
                return Err(sexp.unsupported(
                    "a non-Horn quantifier (`exists` in a head, or `forall` in a body)",
                ));
            }
            ("forall" | "exists", [variables, body]) => {
                let sorted = variables.list()?.iter().map(|it| {
                    it.binding().and_then(|(name, sort)| Ok((name, self.signature.sort(sort)?)))
                });
                let sorted: Vec<_> = sorted.collect::<Read<_>>()?;
                self.scope = self.scope.with(
                    sorted
                        .iter()
                        .zip(self.sorts.len()..)
                        .map(|(&(name, _), number)| (name, Bound::Variable(number))),
                );
                self.sorts.extend(sorted.iter().map(|variable| variable.1));
                self.formula(body, truth)?
            }
            _ if let Some(&Meaning::Relation(relation)) =
                self.signature.names.get(name).filter(|_| !self.is_variable(sexp)) =>
            {
                let tuples =
                    self.arguments(sexp, name, &self.signature.arguments[&relation], args)?;
                Formula::Any(
                    tuples
                        .into_iter()
                        .map(|(condition, args)| {
                            Formula::All(vec![
                                condition,
                                Formula::Holds(Atom { relation, args }, truth),
                            ])
                        })
                        .collect(),
                )
            }
            _ if is_connective(name) => {
                return Err(sexp.malformed(format!("`{name}` has the wrong number of arguments")));
            }
            _ => {
                let cases = self.sorted(sexp, BOOL)?;
                Formula::Any(
                    cases
                        .into_iter()
                        .map(|(condition, value)| {
                            Formula::All(vec![condition, Formula::Equal(value, self.truth(truth))])
                        })
                        .collect(),
                )
            }
        })
    }

    fn equality(&mut self, left: &'a Sexp<'a>, right: &'a Sexp<'a>, truth: bool) -> Read<Formula> {
        let (sort, lefts) = self.term(left)?;
        let rights = self.sorted(right, sort)?;
        self.charge(left, lefts.len() * rights.len())?;
        let pairs = lefts
            .iter()
            .flat_map(|left| rights.iter().map(move |right| (left.clone(), right.clone())));
        let related = |a, b| if truth { Formula::Equal(a, b) } else { Formula::Differ(a, b, sort) };
        Ok(Formula::Any(
            pairs
                .map(|((if_a, a), (if_b, b))| Formula::All(vec![if_a, if_b, related(a, b)]))
                .collect(),
        ))
    }

    /// `((_ is C) t)`, or the older `(is-C t)`.
    fn tester(&self, sexp: &'a Sexp<'a>) -> Option<((Sort, usize), &'a Sexp<'a>)> {
        let [tester, subject] = sexp.list().ok()? else { return None };
        let name = match tester.application() {
            Ok(("_", [is, name])) if is.word() == Ok("is") => name.word().ok()?,
            _ => tester
                .word()
                .ok()
                .filter(|name| !self.signature.names.contains_key(name))?
                .strip_prefix("is-")?,
        };
        let &Meaning::Constructor(sort, position) = self.signature.names.get(name)? else {
            return None;
        };
        Some(((sort, position), subject))
    }

    fn test(
        &mut self,
        (sort, position): (Sort, usize),
        subject: &'a Sexp<'a>,
        truth: bool,
    ) -> Read<Formula> {
        let mut options = Vec::new();
        for (condition, value) in self.sorted(subject, sort)? {
            let roots =
                (0..self.signature.sorts[sort].len()).filter(|&other| (other == position) == truth);
            options.push(Formula::All(vec![
                condition,
                Formula::Any(
                    roots
                        .map(|root| Formula::Equal(value.clone(), self.fresh_term(sort, root)))
                        .collect(),
                ),
            ]));
        }
        Ok(Formula::Any(options))
    }

    fn cases(&mut self, sexp: &'a Sexp<'a>) -> Read<(Sort, Cases)> {
        let (name, args) = parts(sexp);
        if let Some(Bound::Variable(variable)) = self.scope.find(name).filter(|_| args.is_empty()) {
            return Ok((
                self.sorts[variable],
                vec![(Formula::All(Vec::new()), Pattern::Variable(variable))],
            ));
        }
        match (self.signature.names.get(name), args) {
            (Some(&Meaning::Constructor(sort, position)), _) => {
                let constructor = &self.signature.sorts[sort][position];
                let tuples = self.arguments(sexp, name, &constructor.fields, args)?;
                Ok((
                    sort,
                    tuples
                        .into_iter()
                        .map(|(condition, args)| {
                            (condition, Pattern::Apply(constructor.symbol, args))
                        })
                        .collect(),
                ))
            }
            (Some(&Meaning::Selector(sort, position, field)), _) => {
                arity(sexp, name, 1, args)?;
                self.selection(sort, position, field, &args[0])
            }
            (None, [condition, yes, no]) if name == "ite" => {
                let (sort, yes) = self.term(yes)?;
                let mut cases = Vec::new();
                for (holds, branch) in [(true, yes), (false, self.sorted(no, sort)?)] {
                    let condition = self.formula(condition, holds)?;
                    cases.extend(
                        branch.into_iter().map(|(own, value)| {
                            (Formula::All(vec![condition.clone(), own]), value)
                        }),
                    );
                }
                Ok((sort, cases))
            }
            (meaning, _)
                if meaning.is_some() || is_connective(name) || self.tester(sexp).is_some() =>
            {
                Ok((
                    BOOL,
                    vec![
                        (self.formula(sexp, true)?, self.truth(true)),
                        (self.formula(sexp, false)?, self.truth(false)),
                    ],
                ))
            }
            _ if name.starts_with(|c: char| c.is_ascii_digit() || c == '#')
                || ["+", "-", "*", "/", "div", "mod", "abs", "<", "<=", ">", ">="]
                    .contains(&name) =>
            {
                Err(sexp.unsupported("arithmetic"))
            }
            _ if ["match", "select", "store", "_", ""].contains(&name) => {
                Err(sexp.unsupported("`match`, an array or an indexed function"))
            }
            _ => Err(sexp.malformed(format!("`{name}` is not declared"))),
        }
    }

    fn selection(
        &mut self,
        sort: Sort,
        position: usize,
        field: usize,
        subject: &'a Sexp<'a>,
    ) -> Read<(Sort, Cases)> {
        let (result, mut cases) = (self.signature.sorts[sort][position].fields[field], Vec::new());
        for (condition, value) in self.sorted(subject, sort)? {
            for root in 0..self.signature.sorts[sort].len() {
                let whole = self.fresh_term(sort, root);
                let (selected, caveat) = match &whole {
                    Pattern::Apply(_, fields) if root == position => {
                        (fields[field].clone(), Formula::All(Vec::new()))
                    }
                    _ => (self.fresh_variable(result), Formula::Unspecified),
                };
                cases.push((
                    Formula::All(vec![
                        condition.clone(),
                        Formula::Equal(value.clone(), whole),
                        caveat,
                    ]),
                    selected,
                ));
            }
        }
        self.charge(subject, cases.len()).map(|()| (result, cases))
    }

    fn arguments(
        &mut self,
        sexp: &Sexp<'_>,
        name: &str,
        sorts: &[Sort],
        args: &'a [Sexp<'a>],
    ) -> Read<Vec<(Formula, Vec<Pattern>)>> {
        arity(sexp, name, sorts.len(), args)?;
        let mut tuples = vec![(Vec::new(), Vec::new())];
        for (arg, &sort) in args.iter().zip(sorts) {
            let mut cases = self.sorted(arg, sort)?;
            self.charge(arg, tuples.len() * cases.len())?;
            let (last, mut longer) = (cases.pop(), Vec::new());
            for (condition, value) in cases {
                longer.extend(tuples.iter().map(|(conditions, values): &(Vec<_>, Vec<_>)| {
                    (
                        [&conditions[..], std::slice::from_ref(&condition)].concat(),
                        [&values[..], std::slice::from_ref(&value)].concat(),
                    )
                }));
            }
            // Nearly always there is one case, which then need not be copied.
            let mut last = std::iter::repeat_n(last, tuples.len()).flatten();
            tuples.iter_mut().zip(&mut last).for_each(
                |((conditions, values), (condition, value))| {
                    conditions.push(condition);
                    values.push(value);
                },
            );
            tuples.append(&mut longer);
        }
        Ok(tuples
            .into_iter()
            .map(|(conditions, values)| (Formula::All(conditions), values))
            .collect())
    }

    fn sorted(&mut self, sexp: &'a Sexp<'a>, wanted: Sort) -> Read<Cases> {
        let name = |sort: Sort| self.signature.sorts.get_index(sort).map_or("", |sort| *sort.0);
        match self.term(sexp)? {
            (sort, cases) if sort == wanted => Ok(cases),
            (sort, _) => Err(sexp.malformed(format!(
                "expected a term of sort `{}`, but this is of sort `{}`",
                name(wanted),
                name(sort)
            ))),
        }
    }

    fn is_variable(&self, sexp: &Sexp<'_>) -> bool {
        sexp.word().is_ok_and(|name| self.scope.find(name).is_some())
    }

    fn truth(&self, truth: bool) -> Pattern {
        Pattern::Apply(self.signature.sorts[BOOL][usize::from(truth)].symbol, Vec::new())
    }

    fn fresh_term(&mut self, sort: Sort, position: usize) -> Pattern {
        let constructor = &self.signature.sorts[sort][position];
        Pattern::Apply(
            constructor.symbol,
            constructor.fields.iter().map(|&field| self.fresh_variable(field)).collect(),
        )
    }

    fn fresh_variable(&mut self, sort: Sort) -> Pattern {
        self.sorts.push(sort);
        Pattern::Variable(self.sorts.len() - 1)
    }

    fn charge(&mut self, sexp: &Sexp<'_>, nodes: usize) -> Read<()> {
        self.nodes = self.nodes.saturating_add(nodes);
        if self.nodes > MOST_NODES || self.depth > MAX_NESTING {
            let message = "this assertion is too large once it is expanded";
            return Err(ReadError::limit(sexp.span.clone(), message.into()));
        }
        Ok(())
    }
}

/// A name alone is applied to nothing. Anything else has the name `""`.
fn parts<'a>(sexp: &'a Sexp<'a>) -> (&'a str, &'a [Sexp<'a>]) {
    sexp.word().map(|name| (name, &[][..])).or_else(|_| sexp.application()).unwrap_or_default()
}

fn is_connective(name: &str) -> bool {
    ["not", "and", "or", "=>", "=", "distinct", "xor", "ite", "forall", "exists"].contains(&name)
}

fn arity(sexp: &Sexp<'_>, name: &str, wanted: usize, args: &[Sexp<'_>]) -> Read<()> {
    if args.len() == wanted {
        Ok(())
    } else {
        Err(sexp.malformed(format!("`{name}` takes {wanted} arguments, not {}", args.len())))
    }
}
