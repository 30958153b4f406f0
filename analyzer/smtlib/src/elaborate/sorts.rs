//! Sort expressions, datatype declarations, and the instances of datatypes with parameters.

use std::{ops::Range, rc::Rc};

use indexmap::IndexSet;
use pleach_automata::{Budget, deep};
use pleach_notation::{Read, check_arity};
use rustc_hash::FxHashSet;

use super::scope::Declarations;
use crate::{
    sexp::{self, Content, Sexp},
    signature::{Constructor, ConstructorId, Field, Signature, Sort, SortId},
};

/// Each `define-sort` or parameter can double a sort, so its parts and its text are limited.
const MOST_PARTS: usize = 500;
const MOST_TEXT: usize = 5_000;
/// Each datatype with a parameter can double the number of instances.
const MOST_SORTS: usize = 50_000;

/// A position in [`Sorts::datatypes`].
pub(super) type DatatypeId = usize;

pub(super) const BOOL: DatatypeId = 0;
const INT: DatatypeId = 1;

/// A sort that may have parameters in it.
#[derive(Clone)]
pub(super) enum Template {
    Parameter(usize),
    Instance(DatatypeId, Vec<Template>),
}

pub(super) struct Datatype<'a> {
    name: &'a str,
    pub(super) parameters: usize,
    pub(super) variants: Rc<[Variant<'a>]>,
}

/// A constructor as it is declared.
pub(super) struct Variant<'a> {
    pub(super) name: &'a str,
    pub(super) fields: Vec<(&'a str, Template)>,
}

pub(super) struct SortName {
    parameters: usize,
    meaning: Template,
}

/// One datatype of a declaration, in either version of the syntax.
pub(super) struct Declaration<'a> {
    source: &'a Sexp<'a>,
    name: &'a str,
    parameters: Vec<&'a str>,
    constructors: &'a [Sexp<'a>],
}

#[derive(Default)]
pub(super) struct Sorts<'a> {
    pub(super) signature: Signature,
    pub(super) names: Declarations<'a, SortName>,
    pub(super) datatypes: Vec<Datatype<'a>>,
    /// What each sort is an instance of.
    instances: IndexSet<(DatatypeId, Vec<SortId>)>,
    /// The datatypes that are being declared.
    declaring: Range<DatatypeId>,
}

impl<'a> Sorts<'a> {
    pub(super) fn new() -> Self {
        let mut sorts = Self::default();
        let truths = ["false", "true"].map(|name| Variant { name, fields: Vec::new() });
        sorts.datatypes.push(Datatype { name: "Bool", parameters: 0, variants: truths.into() });
        sorts.datatypes.push(Datatype { name: "Int", parameters: 0, variants: [].into() });
        for datatype in [BOOL, INT] {
            let sort = sorts.intern(datatype, Vec::new());
            sorts.add_constructors(sort);
            sorts.signature.sorts[sort.0].example_size = 1;
        }
        sorts.signature.sorts[SortId::BOOL.0].example = Some(ConstructorId::of_truth(false));
        sorts
    }

    pub(super) fn sort(&mut self, sexp: &Sexp<'a>, budget: &mut Budget) -> Read<SortId> {
        let template = self.template(sexp, &[])?;
        let first = self.instances.len();
        let sort = self.substitute(&template, &[]);
        self.complete(first, sexp, budget)?;
        Ok(sort)
    }

    pub(super) fn instance(
        &mut self,
        datatype: DatatypeId,
        args: Vec<SortId>,
        source: &Sexp<'_>,
        budget: &mut Budget,
    ) -> Read<SortId> {
        let first = self.instances.len();
        let sort = self.intern(datatype, args);
        self.complete(first, source, budget)?;
        Ok(sort)
    }

    pub(super) fn origin(&self, sort: SortId) -> &(DatatypeId, Vec<SortId>) {
        &self.instances[sort.0]
    }

    /// The sort that a datatype without parameters is.
    pub(super) fn plain_instance(&self, datatype: DatatypeId) -> Option<SortId> {
        self.instances.get_index_of(&(datatype, Vec::new())).map(SortId)
    }

    /// The arguments of each instance of a datatype so far.
    pub(super) fn instances_of(&self, datatype: DatatypeId) -> impl Iterator<Item = &[SortId]> {
        self.instances.iter().filter(move |it| it.0 == datatype).map(|it| &it.1[..])
    }

    /// Whether the sort is an instance of the template, with these parameters or more.
    pub(super) fn fits(
        &self,
        template: &Template,
        sort: SortId,
        parameters: &mut [Option<SortId>],
    ) -> bool {
        match template {
            Template::Parameter(at) => *parameters[*at].get_or_insert(sort) == sort,
            Template::Instance(datatype, templates) => {
                let (origin, args) = self.origin(sort);
                let mut pairs = templates.iter().zip(args);
                origin == datatype && pairs.all(|(inner, &arg)| self.fits(inner, arg, parameters))
            }
        }
    }

    pub(super) fn define(
        &mut self,
        name: &Sexp<'a>,
        parameters: &Sexp<'a>,
        body: &Sexp<'a>,
    ) -> Read<()> {
        let parameters = parameter_names(parameters)?;
        let meaning = self.template(body, &parameters)?;
        self.add_name(name.symbol()?, SortName { parameters: parameters.len(), meaning }, name)
    }

    /// Declares datatypes that may refer to each other.
    pub(super) fn declare(
        &mut self,
        group: &[Declaration<'a>],
        budget: &mut Budget,
    ) -> Read<Range<DatatypeId>> {
        let ids = self.datatypes.len()..self.datatypes.len() + group.len();
        for (id, declaration) in ids.clone().zip(group) {
            let name = declaration.name;
            let parameters = declaration.parameters.len();
            let args = (0..parameters).map(Template::Parameter).collect();
            let meaning = Template::Instance(id, args);
            self.add_name(name, SortName { parameters, meaning }, declaration.source)?;
            self.datatypes.push(Datatype { name, parameters, variants: [].into() });
        }
        self.declaring = ids.clone();
        let variants: Read<Vec<_>> = group.iter().map(|it| self.variants(it)).collect();
        self.declaring = 0..0;
        for (id, variants) in ids.clone().zip(variants?) {
            self.datatypes[id].variants = variants.into();
        }
        for (id, declaration) in ids.clone().zip(group) {
            // Whether a datatype has values does not depend on its parameters, so any will do.
            let sorts = self.instances.len();
            let constructors = self.signature.constructors.len();
            let args = vec![SortId::BOOL; declaration.parameters.len()];
            self.instance(id, args, declaration.source, budget)?;
            if !declaration.parameters.is_empty() {
                self.forget_instances(sorts, constructors);
            }
        }
        Ok(ids)
    }

    fn variants(&self, declaration: &Declaration<'a>) -> Read<Vec<Variant<'a>>> {
        let mut variants = Vec::new();
        let mut names = FxHashSet::default();
        for constructor in declaration.constructors {
            let (name, selectors) = constructor.name_and_args()?;
            if !names.insert(name) {
                return Err(constructor.malformed(format!("`{name}` is declared twice")));
            }
            check_arity(selectors.len(), constructor.span.clone())?;
            let mut fields = Vec::new();
            for selector in selectors {
                let (name, sort) = selector.binding()?;
                let template = self.template(sort, &declaration.parameters)?;
                if !template.is_uniform(&self.declaring) {
                    return Err(sort.unsupported(
                        "non-uniform recursion (a datatype within itself, with larger parameters)",
                    ));
                }
                fields.push((name, template));
            }
            variants.push(Variant { name, fields });
        }
        Ok(variants)
    }

    fn add_name(&mut self, name: &'a str, meaning: SortName, source: &Sexp<'_>) -> Read<()> {
        if matches!(name, "Bool" | "Int") || !self.names.current.get(name).is_empty() {
            return Err(source.malformed(format!("the sort `{name}` is declared twice")));
        }
        self.names.current.add(name, meaning);
        Ok(())
    }

    fn template(&self, sexp: &Sexp<'a>, parameters: &[&str]) -> Read<Template> {
        let (name, args) = match sexp.form("_") {
            Some([name, ..]) => return Err(unknown_sort(name.symbol()?, sexp)),
            _ => sexp.name_and_args()?,
        };
        let plain = |meaning| SortName { parameters: 0, meaning };
        let found = match (parameters.iter().position(|&it| it == name), name) {
            (Some(at), _) => &plain(Template::Parameter(at)),
            (None, "Bool") => &plain(Template::Instance(BOOL, Vec::new())),
            (None, "Int") => &plain(Template::Instance(INT, Vec::new())),
            (None, _) => self.names.get(name).last().ok_or_else(|| unknown_sort(name, sexp))?,
        };
        // Before version 2.6, a datatype stood without its parameters in its own declaration.
        let is_recursive =
            matches!(found.meaning, Template::Instance(id, _) if self.declaring.contains(&id));
        let is_bare = is_recursive && found.parameters == parameters.len();
        if args.is_empty() && (found.parameters == 0 || is_bare) {
            return Ok(found.meaning.clone());
        }
        if args.len() != found.parameters {
            let (wanted, given) = (found.parameters, args.len());
            return Err(
                sexp.malformed(format!("the sort `{name}` takes {wanted} parameters, not {given}"))
            );
        }
        let args = args.iter().map(|arg| deep(|| self.template(arg, parameters)));
        let template = found.meaning.with(&args.collect::<Read<Vec<_>>>()?);
        if template.size() > MOST_PARTS {
            return Err(sexp.limit("this sort is too large once it is expanded"));
        }
        Ok(template)
    }

    fn substitute(&mut self, template: &Template, parameters: &[SortId]) -> SortId {
        match template {
            Template::Parameter(at) => parameters[*at],
            Template::Instance(datatype, args) => {
                let args = args.iter().map(|arg| self.substitute(arg, parameters)).collect();
                self.intern(*datatype, args)
            }
        }
    }

    /// A new sort has no constructors until it is completed.
    fn intern(&mut self, datatype: DatatypeId, args: Vec<SortId>) -> SortId {
        let (index, is_new) = self.instances.insert_full((datatype, args));
        if is_new {
            let mut text = sexp::symbol(self.datatypes[datatype].name);
            let args = &self.instances[index].1;
            for &arg in args {
                // Such a sort is refused when it is completed.
                if text.len() <= MOST_TEXT {
                    text = format!("{text} {}", self.signature[arg].text);
                }
            }
            if !args.is_empty() {
                text = format!("({text})");
            }
            let sort = Sort { text, constructors: Vec::new(), example: None, example_size: 0 };
            self.signature.sorts.push(sort);
        }
        SortId(index)
    }

    fn add_constructors(&mut self, sort: SortId) {
        let (datatype, args) = self.origin(sort).clone();
        for variant in Rc::clone(&self.datatypes[datatype].variants).iter() {
            let mut fields = Vec::new();
            for (selector, template) in &variant.fields {
                let sort = self.substitute(template, &args);
                fields.push(Field { selector: (*selector).into(), sort });
            }
            let id = ConstructorId(self.signature.constructors.len());
            self.signature.constructors.push(Constructor {
                name: variant.name.into(),
                sort,
                fields,
            });
            self.signature.sorts[sort.0].constructors.push(id);
        }
    }

    /// Gives constructors and examples to the sorts from `first` on, or else forgets them.
    fn complete(&mut self, first: usize, source: &Sexp<'_>, budget: &mut Budget) -> Read<()> {
        let constructors = self.signature.constructors.len();
        let completed = self
            .add_all_constructors(first, source, budget)
            .and_then(|()| self.find_examples(first, source, budget));
        if completed.is_err() {
            self.forget_instances(first, constructors);
        }
        completed
    }

    fn forget_instances(&mut self, sorts: usize, constructors: usize) {
        self.instances.truncate(sorts);
        self.signature.sorts.truncate(sorts);
        self.signature.constructors.truncate(constructors);
    }

    fn add_all_constructors(
        &mut self,
        first: usize,
        source: &Sexp<'_>,
        budget: &mut Budget,
    ) -> Read<()> {
        let mut next = first;
        while let Some(sort) = self.signature.sorts.get(next) {
            if sort.text.len() > MOST_TEXT || next > MOST_SORTS {
                return Err(source.limit("this sort is too large once it is expanded"));
            }
            self.add_constructors(SortId(next));
            sexp::spend(budget, self.signature.sorts[next].constructors.len(), &source.span)?;
            next += 1;
        }
        Ok(())
    }

    fn find_examples(&mut self, first: usize, source: &Sexp<'_>, budget: &mut Budget) -> Read<()> {
        let mut waiting: Vec<_> = (first..self.instances.len()).rev().map(SortId).collect();
        while let Some(&last) = waiting.last() {
            let before = waiting.len();
            sexp::spend(budget, before, &source.span)?;
            waiting.retain(|&sort| !self.find_example(sort));
            if waiting.len() == before {
                let text = &self.signature[last].text;
                return Err(source.malformed(format!("the datatype `{text}` has no finite value")));
            }
        }
        Ok(())
    }

    fn find_example(&mut self, sort: SortId) -> bool {
        let signature = &self.signature;
        let sized = |&constructor: &ConstructorId| {
            let mut size = 1_usize;
            for field in signature.field_sorts(constructor) {
                match signature[field].example_size {
                    0 => return None,
                    more => size = size.saturating_add(more),
                }
            }
            Some((size, constructor))
        };
        let smallest = signature[sort].constructors.iter().filter_map(sized).min();
        let Some((size, constructor)) = smallest else { return false };
        self.signature.sorts[sort.0].example = Some(constructor);
        self.signature.sorts[sort.0].example_size = size;
        true
    }
}

impl Template {
    fn with(&self, parameters: &[Self]) -> Self {
        match self {
            Self::Parameter(at) => parameters[*at].clone(),
            Self::Instance(datatype, args) => {
                Self::Instance(*datatype, args.iter().map(|arg| arg.with(parameters)).collect())
            }
        }
    }

    fn size(&self) -> usize {
        match self {
            Self::Parameter(_) => 1,
            Self::Instance(_, args) => 1 + args.iter().map(Self::size).sum::<usize>(),
        }
    }

    fn is_ground(&self) -> bool {
        matches!(self, Self::Instance(_, args) if args.iter().all(Self::is_ground))
    }

    /// Whether the group's datatypes are given only parameters and ground sorts, so that each
    /// instance leads to finitely many others.
    fn is_uniform(&self, group: &Range<DatatypeId>) -> bool {
        match self {
            Self::Parameter(_) => true,
            Self::Instance(datatype, args) if group.contains(datatype) => {
                args.iter().all(|arg| matches!(arg, Self::Parameter(_)) || arg.is_ground())
            }
            Self::Instance(_, args) => args.iter().all(|arg| arg.is_uniform(group)),
        }
    }
}

impl<'a> Declaration<'a> {
    /// A name, with `(constructor…)` or `(par (parameter…) (constructor…))`.
    pub(super) fn new(name: &'a str, source: &'a Sexp<'a>) -> Read<Self> {
        let (parameters, constructors) = match source.form("par") {
            Some([parameters, constructors]) => (parameter_names(parameters)?, constructors),
            Some(_) => return Err(source.malformed("`par` takes parameters and constructors")),
            None => (Vec::new(), source),
        };
        Ok(Self { source, name, parameters, constructors: constructors.list()? })
    }

    /// The two lists of `declare-datatypes`.
    pub(super) fn group(heads: &'a Sexp<'a>, bodies: &'a Sexp<'a>) -> Read<Vec<Self>> {
        let is_name = |sexp: &Sexp<'_>| matches!(sexp.content, Content::Symbol(_));
        let definitions = bodies.list()?;
        let mut group = Vec::new();
        // Before version 2.6 the first list held parameters, and a definition began with its name.
        if heads.list()?.iter().all(is_name)
            && definitions.iter().all(|it| it.application().is_ok())
        {
            for source in definitions {
                let (name, constructors) = source.application()?;
                group.push(Self {
                    source,
                    name,
                    parameters: parameter_names(heads)?,
                    constructors,
                });
            }
            return Ok(group);
        }
        if heads.list()?.len() != definitions.len() {
            return Err(bodies.malformed("expected one list of constructors for each sort"));
        }
        for (head, definition) in heads.list()?.iter().zip(definitions) {
            let (name, count) = match head.name_and_args()? {
                (name, []) => (name, 0),
                (name, [count]) => (name, count.count()?),
                _ => return Err(head.malformed("expected a name and a number of parameters")),
            };
            let declaration = Self::new(name, definition)?;
            let given = declaration.parameters.len();
            if given != count {
                let message = format!("`{name}` is declared with {count} parameters, not {given}");
                return Err(definition.malformed(message));
            }
            group.push(declaration);
        }
        Ok(group)
    }
}

fn parameter_names<'a>(list: &Sexp<'a>) -> Read<Vec<&'a str>> {
    let mut names = IndexSet::new();
    for item in list.list()? {
        let name = item.symbol()?;
        if !names.insert(name) {
            return Err(item.malformed(format!("the parameter `{name}` is declared twice")));
        }
    }
    if names.len() > MOST_PARTS {
        return Err(list.limit(format!("a sort has at most {MOST_PARTS} parameters")));
    }
    Ok(Vec::from_iter(names))
}

fn unknown_sort(name: &str, source: &Sexp<'_>) -> pleach_notation::ReadError {
    let theory = match name {
        "Real" => "reals",
        "Array" => "arrays",
        "BitVec" => "bit-vectors",
        "String" | "RegLan" | "RegEx" => "strings",
        "Seq" => "sequences",
        "FloatingPoint" | "Float16" | "Float32" | "Float64" | "Float128" | "RoundingMode" => {
            "floating-point numbers"
        }
        _ => return source.malformed(format!("there is no sort `{name}`")),
    };
    source.unsupported(format!("the theory of {theory} (the sort `{name}`)"))
}
