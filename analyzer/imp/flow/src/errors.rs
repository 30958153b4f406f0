//! Errors that are found without solving anything.

use pleach_lang::{ItemKind, Node, Span, StaticError, UseId};

use crate::{
    Analysis, Place,
    db::Item,
    items::{Definition, lowered, outline, scope, source_map, with_syntax_errors},
    program::{call_graph, constructor_users, constructors, recursive_types},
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
        let (db, scope) = (&self.db, scope(&self.db));
        let mut errors = Vec::new();
        for &chunk in with_syntax_errors(db) {
            errors.extend(
                chunk.parsed(db).errors().iter().map(|error| self.static_error(chunk, error)),
            );
        }
        errors.extend(
            self.import_errors.iter().map(|(chunk, error)| self.static_error(*chunk, error)),
        );
        let ill_formed = db.filter(constructor_users(db), |db, item| {
            outline(db, item);
            !lowered(db, item).source.0.1.is_empty()
        });
        db.prepare(&[|db| _ = constructors(db), |db| _ = call_graph(db)]);
        for item in ill_formed {
            errors.extend(
                lowered(db, item).source.0.1.iter().map(|error| self.static_error(item, error)),
            );
        }
        for &(again, first) in &scope.duplicates {
            let Some((header, earlier)) = again.parsed(db).item().zip(first.parsed(db).item())
            else {
                continue;
            };
            let kind = if header.kind == ItemKind::Type { "type" } else { "function" };
            let message = format!("the {kind} `{}` is defined twice", header.name);
            let mut error = ProgramError::new(
                StaticError::DUPLICATE_DEFINITION,
                self.place(again, header.name_span),
                message,
            );
            error
                .related
                .push((self.place(first, earlier.name_span), "it is first defined here".into()));
            errors.push(error);
        }
        for clash in &constructors(db).clashes {
            let mut error = ProgramError::new(
                StaticError::ARITY_MISMATCH,
                self.constructor_use(clash.at),
                clash.message(),
            );
            error.related.extend(
                clash.earlier.map(|earlier| (self.constructor_use(earlier), clash.earlier_label())),
            );
            errors.push(error);
        }
        for invalid in &recursive_types(db).0.errors {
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
