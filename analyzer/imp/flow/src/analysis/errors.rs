//! Errors that are found without solving anything.

use pleach_lang::{ItemKind, Node, Span, StaticError, UseId};

use super::Analysis;
use crate::{
    base::source::Place,
    queries::{
        db::Item,
        items::{
            Definition, lowered, lowering_errors, outline, scope, source_map, with_syntax_errors,
        },
        program::{call_graph, constructor_users, constructors, recursive_types},
    },
};

/// One of the language's static errors, at its place in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProgramError {
    pub code: &'static str,
    pub message: String,
    pub place: Place,
    pub related: Vec<(Place, String)>,
    pub help: Option<String>,
}

impl Analysis {
    /// In source order. A program that has any has no meaning, and cannot be run.
    pub fn errors(&self) -> Vec<ProgramError> {
        let db = &self.db;
        let scope = scope(db);
        let mut errors = Vec::new();
        for &chunk in with_syntax_errors(db) {
            for error in chunk.parsed(db).errors() {
                errors.push(self.static_error(chunk, error));
            }
        }
        for (chunk, error) in &self.import_errors {
            errors.push(self.static_error(*chunk, error));
        }
        let ill_formed = db.filter(constructor_users(db), |db, item| {
            // It is needed next, and is best made on the thread that has lowered the item.
            outline(db, item);
            !lowering_errors(db, item).is_empty()
        });
        db.prepare(&[
            |db| {
                constructors(db);
            },
            |db| {
                call_graph(db);
            },
        ]);
        for item in ill_formed {
            for error in lowering_errors(db, item) {
                errors.push(self.static_error(item, error));
            }
        }
        for &(again, first) in &scope.duplicates {
            let Some(header) = again.parsed(db).item() else { continue };
            let Some(earlier) = first.parsed(db).item() else { continue };
            let kind = if header.kind == ItemKind::Type { "type" } else { "function" };
            let message = format!("the {kind} `{}` is defined twice", header.name);
            let place = self.place(again, header.name_span);
            let mut error = ProgramError::new(StaticError::DUPLICATE_DEFINITION, place, message);
            let first_place = self.place(first, earlier.name_span);
            error.related.push((first_place, "it is first defined here".into()));
            errors.push(error);
        }
        for clash in &constructors(db).clashes {
            let place = self.constructor_use(clash.at);
            let mut error = ProgramError::new(StaticError::ARITY_MISMATCH, place, clash.message());
            if let Some(earlier) = clash.earlier {
                error.related.push((self.constructor_use(earlier), clash.earlier_label()));
            }
            errors.push(error);
        }
        let (types, _) = recursive_types(db);
        for invalid in &types.errors {
            let item = scope.types[invalid.item];
            let place = self.place(item, source_map(db, item).set(invalid.set));
            errors.push(ProgramError::new(StaticError::INVALID_TYPE, place, invalid.message()));
        }
        errors.sort_by_key(|error| error.place);
        errors
    }

    /// Where a constructor is written.
    pub fn constructor_use(&self, used: UseId) -> Place {
        let item = constructor_users(&self.db)[used.item];
        let nodes = match &lowered(&self.db, item).definition {
            Definition::Function(function) => function.locate_constructor_uses(),
            Definition::Type(def) => def.locate_constructor_uses(),
            Definition::None => Vec::new(),
        };
        let map = source_map(&self.db, item);
        let span = |&node: &Node| map.name_of(node).unwrap_or(map.span(node));
        self.place(item, nodes.get(used.index).map_or(Span::default(), span))
    }

    fn static_error(&self, item: Item, static_error: &StaticError) -> ProgramError {
        let StaticError { code, message, span, related, help } = static_error.clone();
        let related =
            related.into_iter().map(|(span, label)| (self.place(item, span), label)).collect();
        ProgramError { related, help, ..ProgramError::new(code, self.place(item, span), message) }
    }
}

impl ProgramError {
    fn new(code: &'static str, place: Place, message: String) -> Self {
        Self { code, message, place, related: Vec::new(), help: None }
    }
}
