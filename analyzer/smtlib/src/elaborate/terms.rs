//! Terms: literals, binders and annotations.

use pleach_automata::deep;
use pleach_notation::Read;
use rustc_hash::FxHashSet;

use super::{
    application::Application,
    context::{Context, Meaning},
};
use crate::{
    sexp::{self, Content, Sexp},
    signature::{ConstructorId, SortId},
    term::{Operator, TermId},
};

impl<'a> Context<'a> {
    pub(super) fn term_of_sort(&mut self, sexp: &'a Sexp<'a>, sort: SortId) -> Read<TermId> {
        let term = self.term(sexp)?;
        self.expect_sort(term, sort, sexp)?;
        Ok(term)
    }

    /// New variables for `(name sort)…`, and a term in their scope.
    pub(super) fn abstraction(
        &mut self,
        variables: &'a [Sexp<'a>],
        body: &'a Sexp<'a>,
        sort: SortId,
    ) -> Read<(Vec<TermId>, TermId)> {
        let mut bindings = Vec::new();
        for variable in variables {
            let (name, sort) = variable.binding()?;
            let sort = self.sort(sort)?;
            bindings.push((name, self.terms.fresh_variable(sort), variable));
        }
        let term = self.within(&bindings, body)?;
        self.expect_sort(term, sort, body)?;
        Ok((bindings.iter().map(|binding| binding.1).collect(), term))
    }

    fn term(&mut self, sexp: &'a Sexp<'a>) -> Read<TermId> {
        sexp::spend(self.budget, 1, &sexp.span)?;
        match &sexp.content {
            Content::Symbol(_) => self.application(sexp, sexp, &[]),
            Content::Numeral(digits) => Ok(self.numeral(digits)),
            Content::Decimal => Err(sexp.unsupported("the theory of reals")),
            Content::BitVector => Err(sexp.unsupported("the theory of bit-vectors")),
            Content::String(_) => Err(sexp.unsupported("the theory of strings")),
            Content::Reserved(_) | Content::Keyword(_) => Err(sexp.expected("a term")),
            Content::List(items) => deep(|| self.compound(sexp, items)),
        }
    }

    fn compound(&mut self, sexp: &'a Sexp<'a>, items: &'a [Sexp<'a>]) -> Read<TermId> {
        let Some((head, args)) = items.split_first() else {
            return Err(sexp.malformed("this list is empty"));
        };
        let Content::Reserved(word) = head.content else {
            return self.application(sexp, head, args);
        };
        match (word, args) {
            ("as" | "_", _) => self.application(sexp, sexp, &[]),
            ("let", [bindings, body]) => {
                let mut values = Vec::new();
                for binding in bindings.list()? {
                    let (name, value) = binding.binding()?;
                    values.push((name, self.term(value)?, binding));
                }
                self.within(&values, body)
            }
            ("forall" | "exists", [variables, body]) => {
                let (variables, body) = self.abstraction(variables.list()?, body, SortId::BOOL)?;
                let quantifier = if word == "forall" { Operator::Forall } else { Operator::Exists };
                Ok(self.terms.quantified(quantifier, &variables, body))
            }
            ("match", [subject, cases]) => self.case_analysis(subject, cases),
            ("!", [inner, attributes @ ..]) => {
                let term = self.term(inner)?;
                // The other attributes are hints, which do not change what a term means.
                for attribute in sexp::attributes(attributes)? {
                    match attribute {
                        (":named", Some(name)) => self.declare(name, Meaning::Named(term))?,
                        (":named", None) => return Err(sexp.malformed("`:named` needs a name")),
                        _ => {}
                    }
                }
                Ok(term)
            }
            ("par", _) => Err(head.expected("a function")),
            _ => Err(sexp.malformed(format!("`{word}` has the wrong number of arguments"))),
        }
    }

    fn within(
        &mut self,
        bindings: &[(&'a str, TermId, &Sexp<'a>)],
        body: &'a Sexp<'a>,
    ) -> Read<TermId> {
        let mut names = FxHashSet::default();
        if let Some((name, _, source)) = bindings.iter().find(|it| !names.insert(it.0)) {
            return Err(source.malformed(format!("`{name}` is bound twice")));
        }
        let mark = self.locals.mark();
        for &(name, value, _) in bindings {
            self.locals.add(name, value);
        }
        let term = self.term(body);
        self.locals.return_to(mark);
        term
    }

    /// The head is a name, `(as name sort)` or `(_ name index…)`.
    fn application(
        &mut self,
        source: &'a Sexp<'a>,
        head: &'a Sexp<'a>,
        operands: &'a [Sexp<'a>],
    ) -> Read<TermId> {
        let (identifier, result) = match head.form("as") {
            Some([identifier, sort]) => (identifier, Some(self.sort(sort)?)),
            Some(_) => return Err(head.malformed("`as` takes a name and a sort")),
            None => (head, None),
        };
        let args = operands.iter().map(|it| self.term(it)).collect::<Read<Vec<_>>>()?;
        let application = |name| Application { name, args: &args, result, source, operands };
        let term = match (identifier.form("_"), &identifier.content) {
            (Some([name, indices @ ..]), _) => {
                self.indexed(&application(name.symbol()?), indices)?
            }
            // The standard qualifies only names, but `(as (f x) sort)` is plain enough.
            (None, Content::List(_)) if result.is_some() && operands.is_empty() => {
                self.term(identifier)?
            }
            _ => self.apply(&application(identifier.symbol()?))?,
        };
        if let Some(result) = result {
            self.expect_sort(term, result, source)?;
        }
        Ok(term)
    }

    /// `match` is a chain of `ite` over testers, in which pattern variables stand for selectors.
    fn case_analysis(&mut self, subject: &'a Sexp<'a>, cases: &'a Sexp<'a>) -> Read<TermId> {
        let value = self.term(subject)?;
        let sort = self.terms[value].sort;
        if sort == SortId::INT {
            return Err(subject.malformed("`match` needs a datatype, but this is of sort `Int`"));
        }
        let mut missing = FxHashSet::from_iter(self.sorts.signature[sort].constructors.clone());
        let mut arms = Vec::new();
        let mut result = None;
        for case in cases.list()? {
            let [pattern, body] = case.list()? else {
                return Err(case.malformed("expected a pattern and a term"));
            };
            let (constructor, term) = self.arm(value, pattern, body)?;
            self.expect_sort(term, *result.get_or_insert(self.terms[term].sort), body)?;
            let is_reachable = match constructor {
                Some(constructor) => missing.remove(&constructor),
                None => !std::mem::take(&mut missing).is_empty(),
            };
            if is_reachable {
                arms.push((constructor, term));
            }
        }
        if let Some(&constructor) = missing.iter().min() {
            let name = &self.sorts.signature[constructor].name;
            return Err(cases.malformed(format!("this `match` has no case for `{name}`")));
        }
        let (_, mut term) = arms.pop().expect("a datatype has a constructor, which has a case");
        for (constructor, arm) in arms.into_iter().rev() {
            let constructor = constructor.expect("no arm is reachable after a variable");
            let test = self.terms.formula(Operator::Test(constructor), &[value]);
            term = self.terms.add(Operator::Ite, &[test, arm, term], self.terms[arm].sort);
        }
        Ok(term)
    }

    /// The constructor that a case is for, unless it is for all, and its term.
    fn arm(
        &mut self,
        value: TermId,
        pattern: &'a Sexp<'a>,
        body: &'a Sexp<'a>,
    ) -> Read<(Option<ConstructorId>, TermId)> {
        let is_wildcard = |sexp: &Sexp<'_>| matches!(sexp.content, Content::Reserved("_"));
        if is_wildcard(pattern) {
            return Ok((None, self.term(body)?));
        }
        let sort = self.terms[value].sort;
        let (name, variables) = pattern.name_and_args()?;
        let Some(constructor) = self.constructor_of(sort, name) else {
            if pattern.list().is_ok() {
                let sort = self.sort_text(sort);
                return Err(pattern.malformed(format!("`{name}` is not a constructor of `{sort}`")));
            }
            return Ok((None, self.within(&[(name, value, pattern)], body)?));
        };
        let fields: Vec<_> = self.sorts.signature.field_sorts(constructor).collect();
        if fields.len() != variables.len() {
            let (wanted, given) = (fields.len(), variables.len());
            return Err(
                pattern.malformed(format!("`{name}` takes {wanted} arguments, not {given}"))
            );
        }
        let mut bindings = Vec::new();
        for (at, variable) in variables.iter().enumerate() {
            if !is_wildcard(variable) {
                let field = self.terms.add(Operator::Select(constructor, at), &[value], fields[at]);
                bindings.push((variable.symbol()?, field, variable));
            }
        }
        Ok((Some(constructor), self.within(&bindings, body)?))
    }
}
