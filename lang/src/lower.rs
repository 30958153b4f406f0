//! Syntax trees to [`ir`], with the checks that need only one item and the others' arities.

mod exprs;
mod patterns;
mod sets;
mod stmts;
mod terms;

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::check::fixed_arity;
use crate::error::arguments;
use crate::ir::{self, Name};
use crate::source_map::Origin;
use crate::syntax::ast;
use crate::{Parsed, SourceMap, Span, StaticError};

/// Of a constructor, a function or a type. What a pattern leaves over is quadratic in it.
const MAX_ARITY: usize = 2_000;

/// The functions and types in scope, with their numbers of parameters.
pub trait Names {
    fn function_arity(&self, name: &str) -> Option<usize>;
    fn type_arity(&self, name: &str) -> Option<usize>;
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lowered<T> {
    pub item: T,
    pub source_map: SourceMap,
    /// In source order, and without the [syntax errors](Parsed::errors).
    pub errors: Vec<StaticError>,
}

/// The types that need no definition.
pub const BUILT_IN_TYPES: [&str; 4] = ["any", "never", "int", "list"];

/// Gives `None` unless the chunk's [item](Parsed::item) is a function.
pub fn lower_function(parsed: &Parsed, names: &dyn Names) -> Option<Lowered<ir::Function>> {
    let Some(ast::Item::Function(def)) = &parsed.chunk.item else { return None };
    let mut output = Output::default();
    let mut lowering = Lowering { parsed, chunk: 0, names, output: &mut output };
    let param_names = lowering.parameters(def.params.items.iter().map(|param| param.name));
    for (name, param) in param_names.into_iter().zip(&def.params.items) {
        // Even a repeated name gets a local of its own, so that parameter `i` is local `i`.
        let local = lowering.output.function.locals.alloc(name.clone());
        lowering.output.locals.entry(name).or_insert(local);
        let set = param.set.map(|set| lowering.set(set));
        lowering.output.function.params.push(ir::Param { local, set });
    }
    let result = def.result.map(|set| lowering.set(set));
    let body = lowering.block(&def.body);
    output.source_map.name = Some(def.name);
    output.source_map.params_close = Some(def.params.closer);
    output.source_map.end = def.end;
    let name = Some(parsed.name(def.name));
    Some(output.finish(|function| ir::Function { name, result, body, ..function }))
}

/// Gives `None` unless the chunk's [item](Parsed::item) is a type.
pub fn lower_type(parsed: &Parsed, names: &dyn Names) -> Option<Lowered<ir::TypeDef>> {
    let Some(ast::Item::Type(def)) = &parsed.chunk.item else { return None };
    let name = parsed.name(def.name);
    let mut output = Output::default();
    let mut lowering = Lowering { parsed, chunk: 0, names, output: &mut output };
    if BUILT_IN_TYPES.contains(&name.as_str()) {
        let message = format!("`{name}` is a built-in type, so it cannot be defined again");
        lowering.error(StaticError::DUPLICATE_DEFINITION, def.name, message);
    } else if fixed_arity(&name).is_some() {
        let message = format!("the type `{name}` shares its name with a built-in constructor");
        lowering.error(StaticError::DUPLICATE_DEFINITION, def.name, message);
    }
    let params = lowering.parameters(def.params.items.iter().copied());
    lowering.output.type_params = params.iter().cloned().zip(0..).collect();
    let body = lowering.set(def.body);
    output.source_map.name = Some(def.name);
    output.source_map.end = def.end;
    Some(output.finish(|function| ir::TypeDef { name, params, body, sets: function.sets }))
}

/// Lowers the top-level statements of `chunks`, in order, as one body.
pub fn lower_main(chunks: &[&Parsed], names: &dyn Names) -> Lowered<ir::Function> {
    let mut output = Output::default();
    let mut body = Vec::new();
    for (parsed, chunk) in chunks.iter().zip(0..) {
        let mut lowering = Lowering { parsed, chunk, names, output: &mut output };
        body.extend(lowering.block(&parsed.chunk.statements));
    }
    if let Some(&last) = body.last() {
        output.source_map.end = output.source_map.stmt(last).empty_at_end();
    }
    output.finish(|function| ir::Function { body: body.into(), ..function })
}

/// What lowering one item builds up. A type uses only the arena of sets.
#[derive(Default)]
struct Output {
    function: ir::Function,
    source_map: SourceMap,
    errors: Vec<StaticError>,
    locals: FxHashMap<Name, ir::Local>,
    type_params: FxHashMap<Name, usize>,
    labels: FxHashMap<Name, Span>,
    /// The variables that the current pattern has named so far.
    bound: FxHashMap<Name, Span>,
    open_loops: usize,
}

impl Output {
    fn finish<T>(mut self, item: impl FnOnce(ir::Function) -> T) -> Lowered<T> {
        self.errors.sort_by_key(|error| error.span);
        Lowered { item: item(self.function), source_map: self.source_map, errors: self.errors }
    }
}

/// Lowers from one chunk. Spans get the chunk's number only as they enter the output.
struct Lowering<'a> {
    parsed: &'a Parsed,
    chunk: u32,
    names: &'a dyn Names,
    output: &'a mut Output,
}

impl Lowering<'_> {
    fn parameters(&mut self, spans: impl Iterator<Item = Span>) -> Vec<Name> {
        let mut seen = FxHashMap::default();
        let mut names = Vec::new();
        for span in spans {
            if names.len() == MAX_ARITY {
                self.refuse_arity(span);
            }
            let name = self.parsed.name(span);
            self.output.errors.extend(define(&mut seen, "parameter", &name, span));
            self.output.source_map.params.push(span);
            names.push(name);
        }
        names
    }

    fn local(&mut self, name: Name) -> ir::Local {
        let Output { locals, function, .. } = self.output;
        *locals.entry(name).or_insert_with_key(|name| function.locals.alloc(name.clone()))
    }

    fn integer(&mut self, integer: ast::Integer) -> Option<i64> {
        let integer = ast::Integer { digits: self.located(integer.digits), ..integer };
        integer.value(&self.parsed.text).map_err(|error| self.output.errors.push(error)).ok()
    }

    /// Whether a function or type with `arity` parameters can take `args`.
    fn check_arity<T>(
        &mut self,
        kind: &str,
        name: Span,
        arity: usize,
        args: &ast::List<T>,
    ) -> bool {
        let given = args.items.len();
        if given != arity && !args.is_broken {
            let message = format!(
                "the {kind} `{}` takes {}, but is given {}",
                self.parsed.name(name),
                arguments(arity),
                if given == 0 { "none".to_owned() } else { given.to_string() },
            );
            self.error(StaticError::ARITY_MISMATCH, name, message);
        }
        given == arity
    }

    fn refuse_arity(&mut self, span: Span) {
        let message = format!("there can be at most {MAX_ARITY} arguments");
        self.error(StaticError::LIMIT_EXCEEDED, span, message);
    }

    /// Whether `name` is free to be a constructor with at least so many arguments.
    fn check_constructor(&mut self, name: &str, arity: usize, span: Span) -> bool {
        if arity > MAX_ARITY {
            self.refuse_arity(span);
            return false;
        }
        // A type named like a built-in constructor is reported once, where it is defined.
        let is_type = BUILT_IN_TYPES.contains(&name)
            || fixed_arity(name).is_none() && self.names.type_arity(name).is_some();
        if is_type {
            let message = format!("the constructor `{name}` shares its name with a type");
            let help = format!("rename it, or test for the type with `X is {name}`");
            self.error_with_help(StaticError::DUPLICATE_DEFINITION, span, message, help);
        }
        !is_type
    }

    fn error(&mut self, code: &'static str, span: Span, message: String) {
        self.output.errors.push(StaticError::new(code, self.located(span), message));
    }

    fn error_with_help(&mut self, code: &'static str, span: Span, message: String, help: String) {
        self.output
            .errors
            .push(StaticError::new(code, self.located(span), message).with_help(help));
    }

    fn located(&self, span: Span) -> Span {
        Span { chunk: self.chunk, ..span }
    }

    fn origin(&self, span: Span, name: Option<Span>) -> Origin {
        Origin { span: self.located(span), name: name.map(|name| self.located(name)) }
    }
}

/// Records a name that may appear only once, and gives the error if this is its second time.
fn define(
    seen: &mut FxHashMap<Name, Span>,
    kind: &str,
    name: &Name,
    span: Span,
) -> Option<StaticError> {
    match seen.entry(name.clone()) {
        Entry::Vacant(entry) => {
            entry.insert(span);
            None
        }
        Entry::Occupied(first) => {
            let message = format!("the {kind} `{name}` appears twice");
            let error = StaticError::new(StaticError::DUPLICATE_DEFINITION, span, message);
            Some(error.with_related(*first.get(), "it first appears here"))
        }
    }
}
