//! Applying a name: the choice among overloaded declarations, and the operators of the theories.

use pleach_notation::{Read, ReadError};

use super::{
    context::{Context, Meaning},
    sorts::{BOOL, DatatypeId},
};
use crate::{
    sexp::{self, Sexp},
    signature::{ConstructorId, SortId},
    term::{Operator, TermId},
};

pub(super) struct Application<'s> {
    pub(super) name: &'s str,
    pub(super) args: &'s [TermId],
    /// The sort that `as` gives.
    pub(super) result: Option<SortId>,
    pub(super) source: &'s Sexp<'s>,
    /// The source of each argument.
    pub(super) operands: &'s [Sexp<'s>],
}

impl Context<'_> {
    pub(super) fn apply(&mut self, application: &Application<'_>) -> Read<TermId> {
        let Application { name, args, source, .. } = *application;
        if let Some(&value) = self.locals.get(name).last() {
            if !args.is_empty() {
                let message = format!("`{name}` is a variable here, and takes no arguments");
                return Err(source.malformed(message));
            }
            return Ok(value);
        }
        let meanings = self.meanings(name);
        sexp::spend(self.budget, meanings.len(), &source.span)?;
        let mut readings = Vec::new();
        for &meaning in &meanings {
            readings.extend(self.reading(meaning, application)?);
        }
        match readings[..] {
            [term] => Ok(term),
            [] => match self.operator(application)? {
                Some(term) => Ok(term),
                None => Err(self.misfit(&meanings, application)),
            },
            _ => Err(application.ambiguous()),
        }
    }

    /// `((_ name index…) args…)`
    pub(super) fn indexed(
        &mut self,
        application: &Application<'_>,
        indices: &[Sexp<'_>],
    ) -> Read<TermId> {
        match (application.name, indices) {
            // Z3 writes the constructor with its sorts, as in `(_ is (s (Nat) Nat))`.
            ("is", [constructor]) => self.test(constructor.name_and_args()?.0, application),
            ("divisible", [divisor]) if divisor.count()? > 0 => {
                self.check_operands(application, 1..=1, SortId::INT)?;
                let args = [application.args[0], self.numeral(&divisor.count()?.to_string())];
                let remainder = self.terms.add(Operator::Modulo, &args, SortId::INT);
                let zero = self.numeral("0");
                Ok(self.terms.formula(Operator::Equal, &[remainder, zero]))
            }
            (name, _) => Err(application.foreign().unwrap_or_else(|| {
                application.source.unsupported(format!("the indexed function `{name}`"))
            })),
        }
    }

    pub(super) fn numeral(&mut self, digits: &str) -> TermId {
        let digits = match digits.trim_start_matches('0') {
            "" => "0",
            digits => digits,
        };
        self.terms.add(Operator::Numeral(digits.into()), &[], SortId::INT)
    }

    pub(super) fn constructor_of(&self, sort: SortId, name: &str) -> Option<ConstructorId> {
        self.meanings(name).into_iter().find_map(|meaning| match meaning {
            Meaning::Constructor(datatype, position) if datatype == self.sorts.origin(sort).0 => {
                Some(self.sorts.signature[sort].constructors[position])
            }
            _ => None,
        })
    }

    fn meanings(&self, name: &str) -> Vec<Meaning> {
        let mut meanings = self.names.get(name).to_vec();
        if let Ok(truth) = name.parse::<bool>() {
            meanings.push(Meaning::Constructor(BOOL, usize::from(truth)));
        }
        meanings
    }

    /// The term under one meaning of its name, if the sorts allow that meaning.
    fn reading(&mut self, meaning: Meaning, application: &Application<'_>) -> Read<Option<TermId>> {
        let Application { name, args, result, source, .. } = *application;
        let given = self.sorts_of(args);
        let rank = self.rank(meaning);
        if rank.as_ref().is_some_and(|rank| rank.0 != given) {
            return Ok(None);
        }
        let term = match meaning {
            Meaning::Constructor(datatype, position) => {
                let Some(sort) = self.constructed(datatype, position, application)? else {
                    return Ok(None);
                };
                let constructor = self.sorts.signature[sort].constructors[position];
                self.terms.add(Operator::Construct(constructor), args, sort)
            }
            Meaning::Selector(datatype, position, field) => {
                if given.len() != 1 || self.sorts.origin(given[0]).0 != datatype {
                    return Ok(None);
                }
                let constructor = self.sorts.signature[given[0]].constructors[position];
                let sort = self.sorts.signature[constructor].fields[field].sort;
                self.terms.add(Operator::Select(constructor, field), args, sort)
            }
            Meaning::Function(id) => {
                self.terms.add(Operator::Apply(id), args, self.sorts.signature[id].result)
            }
            Meaning::Definition(id) => {
                let sort = self.terms[self.definitions.all[id].body].sort;
                self.terms.add(Operator::Call(id), args, sort)
            }
            Meaning::Named(term) => {
                let subterms = self.terms.subterms(term);
                sexp::spend(self.budget, subterms.len(), &source.span)?;
                if !self.terms.free_variables(&subterms).is_empty() {
                    return Err(
                        source.malformed(format!("`{name}` names a term with free variables"))
                    );
                }
                term
            }
            Meaning::Variable(term) => term,
        };
        Ok(result.is_none_or(|sort| sort == self.terms[term].sort).then_some(term))
    }

    /// The instance of a datatype that a constructor builds from these arguments.
    fn constructed(
        &mut self,
        datatype: DatatypeId,
        position: usize,
        application: &Application<'_>,
    ) -> Read<Option<SortId>> {
        let declared = &self.sorts.datatypes[datatype];
        let mut parameters = match application.result.map(|sort| self.sorts.origin(sort)) {
            Some((origin, _)) if *origin != datatype => return Ok(None),
            Some((_, args)) => args.iter().copied().map(Some).collect(),
            None => vec![None; declared.parameters],
        };
        let fields = &declared.variants[position].fields;
        let mut pairs = fields.iter().zip(self.sorts_of(application.args));
        if fields.len() != application.args.len()
            || !pairs.all(|(field, sort)| self.sorts.fits(&field.1, sort, &mut parameters))
        {
            return Ok(None);
        }
        let args = match parameters.iter().copied().collect() {
            Some(args) => args,
            None => {
                // As in Z3, a bare `nil` will do while there is only one sort of lists.
                let agrees = |args: &&[SortId]| {
                    args.iter().zip(&parameters).all(|(&arg, it)| it.is_none_or(|it| it == arg))
                };
                match self.sorts.instances_of(datatype).filter(agrees).collect::<Vec<_>>()[..] {
                    [only] => only.to_vec(),
                    _ => return Err(application.ambiguous()),
                }
            }
        };
        self.sorts.instance(datatype, args, application.source, self.budget).map(Some)
    }

    fn test(&mut self, name: &str, application: &Application<'_>) -> Read<TermId> {
        let &[subject] = application.args else { return Err(application.miscounted(1)) };
        let sort = self.terms[subject].sort;
        let Some(constructor) = self.constructor_of(sort, name) else {
            let message = format!("`{name}` is not a constructor of `{}`", self.sort_text(sort));
            return Err(application.source.malformed(message));
        };
        Ok(self.terms.formula(Operator::Test(constructor), &[subject]))
    }

    /// The term, if the name is that of an operator of the core or of the integers.
    fn operator(&mut self, application: &Application<'_>) -> Read<Option<TermId>> {
        const ANY: usize = usize::MAX;
        let Application { name, args, operands, .. } = *application;
        let first_sort = args.first().map_or(SortId::BOOL, |&arg| self.terms[arg].sort);
        let (counts, sort) = match name {
            "not" => (1..=1, SortId::BOOL),
            "and" | "or" => (0..=ANY, SortId::BOOL),
            "=>" | "implies" | "xor" => (2..=ANY, SortId::BOOL),
            "=" | "distinct" => (2..=ANY, first_sort),
            "+" | "-" | "*" => (1..=ANY, SortId::INT),
            "div" | "<" | "<=" | ">" | ">=" => (2..=ANY, SortId::INT),
            "mod" => (2..=2, SortId::INT),
            "abs" => (1..=1, SortId::INT),
            "ite" => {
                let &[condition, yes, no] = args else { return Err(application.miscounted(3)) };
                let sort = self.terms[yes].sort;
                self.expect_sort(condition, SortId::BOOL, &operands[0])?;
                self.expect_sort(no, sort, &operands[2])?;
                return Ok(Some(self.terms.add(Operator::Ite, args, sort)));
            }
            _ => return self.nonstandard(application),
        };
        self.check_operands(application, counts, sort)?;
        Ok(Some(self.normal_form(name, args)))
    }

    /// Z3's tester `is-C` and its numeral `-1`.
    fn nonstandard(&mut self, application: &Application<'_>) -> Read<Option<TermId>> {
        if let Some(name) = application.name.strip_prefix("is-")
            && self.meanings(name).iter().any(|it| matches!(it, Meaning::Constructor(..)))
        {
            return self.test(name, application).map(Some);
        }
        if let Some(digits) = application.name.strip_prefix('-')
            && digits.bytes().all(|byte| byte.is_ascii_digit())
            && application.args.is_empty()
        {
            let numeral = self.numeral(digits);
            return Ok(Some(self.terms.add(Operator::Negate, &[numeral], SortId::INT)));
        }
        Ok(None)
    }

    fn normal_form(&mut self, name: &str, args: &[TermId]) -> TermId {
        let terms = &mut self.terms;
        match (name, args) {
            ("not", _) => terms.not(args[0]),
            ("and", _) => terms.formula(Operator::And, args),
            ("or", _) => terms.formula(Operator::Or, args),
            ("=>" | "implies", [premises @ .., conclusion]) => {
                let mut options: Vec<_> = premises.iter().map(|&it| terms.not(it)).collect();
                options.push(*conclusion);
                terms.formula(Operator::Or, &options)
            }
            ("xor", [first, rest @ ..]) | ("distinct", [first, rest @ ..])
                if name == "xor" || rest.len() == 1 =>
            {
                rest.iter().fold(*first, |left, &right| {
                    let equal = terms.formula(Operator::Equal, &[left, right]);
                    terms.not(equal)
                })
            }
            ("distinct", _) => terms.formula(Operator::Distinct, args),
            ("+", _) => terms.add(Operator::Add, args, SortId::INT),
            ("*", _) => terms.add(Operator::Multiply, args, SortId::INT),
            ("-", [_]) => terms.add(Operator::Negate, args, SortId::INT),
            ("-", [first, rest @ ..]) => {
                let mut summands = vec![*first];
                for &arg in rest {
                    summands.push(terms.add(Operator::Negate, &[arg], SortId::INT));
                }
                terms.add(Operator::Add, &summands, SortId::INT)
            }
            ("div", [first, rest @ ..]) => rest.iter().fold(*first, |left, &right| {
                terms.add(Operator::Divide, &[left, right], SortId::INT)
            }),
            ("mod", _) => terms.add(Operator::Modulo, args, SortId::INT),
            ("abs", _) => terms.add(Operator::Absolute, args, SortId::INT),
            _ => self.chain(name, args),
        }
    }

    /// `(< a b c)` is `(and (< a b) (< b c))`.
    fn chain(&mut self, comparison: &str, args: &[TermId]) -> TermId {
        let mut links = Vec::new();
        for pair in args.windows(2) {
            let turned = &[pair[1], pair[0]];
            links.push(match comparison {
                "<" => self.terms.formula(Operator::Less, pair),
                "<=" => self.terms.formula(Operator::LessOrEqual, pair),
                ">" => self.terms.formula(Operator::Less, turned),
                ">=" => self.terms.formula(Operator::LessOrEqual, turned),
                _ => self.terms.formula(Operator::Equal, pair),
            });
        }
        match links[..] {
            [only] => only,
            _ => self.terms.formula(Operator::And, &links),
        }
    }

    fn check_operands(
        &self,
        application: &Application<'_>,
        counts: std::ops::RangeInclusive<usize>,
        sort: SortId,
    ) -> Read<()> {
        if !counts.contains(&application.args.len()) {
            let message = format!("`{}` has the wrong number of arguments", application.name);
            return Err(application.source.malformed(message));
        }
        let mut operands = application.args.iter().zip(application.operands);
        operands.try_for_each(|(&arg, source)| self.expect_sort(arg, sort, source))
    }

    /// Why no meaning of the name will do.
    fn misfit(&self, meanings: &[Meaning], application: &Application<'_>) -> ReadError {
        let Application { name, args, result, source, operands } = *application;
        if meanings.is_empty() {
            let undeclared = || source.malformed(format!("`{name}` is not declared"));
            return application.foreign().unwrap_or_else(undeclared);
        }
        if let [only] = *meanings
            && let Some(wanted) = self.parameters(only)
        {
            if wanted.len() != args.len() {
                return application.miscounted(wanted.len());
            }
            for ((&arg, sort), operand) in args.iter().zip(wanted).zip(operands) {
                if let Err(error) = self.expect_sort(arg, sort, operand) {
                    return error;
                }
            }
        }
        let given: Vec<_> = self.sorts_of(args).into_iter().map(|it| self.sort_text(it)).collect();
        let given = given.join(" ");
        source.malformed(match result.map(|sort| self.sort_text(sort)) {
            Some(sort) if args.is_empty() => format!("`{name}` is not of sort `{sort}`"),
            Some(sort) => format!("`{name}` does not give a `{sort}` for the sorts `({given})`"),
            None => format!("`{name}` does not take arguments of the sorts `({given})`"),
        })
    }

    /// The sorts of the arguments, unless they depend on a datatype's parameters.
    fn parameters(&self, meaning: Meaning) -> Option<Vec<SortId>> {
        let signature = &self.sorts.signature;
        match meaning {
            Meaning::Constructor(datatype, position) => {
                let sort = self.sorts.plain_instance(datatype)?;
                Some(signature.field_sorts(signature[sort].constructors[position]).collect())
            }
            Meaning::Selector(datatype, ..) => Some(vec![self.sorts.plain_instance(datatype)?]),
            _ => Some(self.rank(meaning)?.0),
        }
    }
}

impl Application<'_> {
    fn ambiguous(&self) -> ReadError {
        let name = self.name;
        self.source.malformed(format!("`{name}` is ambiguous here; write `(as {name} SORT)`"))
    }

    fn miscounted(&self, wanted: usize) -> ReadError {
        let (name, given) = (self.name, self.args.len());
        self.source.malformed(format!("`{name}` takes {wanted} arguments, not {given}"))
    }

    /// The refusal of a name that belongs to another theory.
    fn foreign(&self) -> Option<ReadError> {
        let name = self.name;
        let theory = match name {
            "/" | "to_real" | "to_int" | "is_int" => "reals",
            "select" | "store" => "arrays",
            "concat" | "extract" | "int2bv" => "bit-vectors",
            _ if name.starts_with("bv") && self.source.list().is_ok() => "bit-vectors",
            _ if name.starts_with("str.") || name.starts_with("re.") => "strings",
            _ if name.starts_with("seq.") => "sequences",
            _ if name.starts_with("fp.") => "floating-point numbers",
            _ => return None,
        };
        Some(self.source.unsupported(format!("the theory of {theory} (`{name}`)")))
    }
}
