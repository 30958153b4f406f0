//! Errors that are found without solving anything.

use pleach_lang::{ItemKind, Node, Span, StaticError, UseId};

use super::{Diagnostic, Severity};
use crate::{
    Analysis, FileId, OutOfTime, Place, Report,
    db::Item,
    generate::template,
    in_time,
    items::{Definition, lowered, outline, scope, source_map, with_syntax_errors},
    program::{call_graph, constructor_users, constructors, recursive_types},
};

impl Analysis {
    /// The solved program, or the errors that make its results meaningless.
    pub fn checked_report(&self) -> Result<Report<'_>, Vec<Diagnostic>> {
        let unless_any =
            |errors: Vec<Diagnostic>| if errors.is_empty() { Ok(()) } else { Err(errors) };
        unless_any(self.static_errors())?;
        let report = in_time(|| self.report()).map_err(|cause| vec![self.out_of_time(cause)])?;
        unless_any(report.limit_errors())?;
        Ok(report)
    }

    /// It is about the whole program, so it stands at the start of the file.
    pub(super) fn out_of_time(&self, cause: OutOfTime) -> Diagnostic {
        let start = Place { file: FileId::ROOT, start: 0, end: 0 };
        error(StaticError::LIMIT_EXCEEDED, start, cause.to_string())
            .with_label("nothing in this program is decided")
            .with_help("`--timeout` allows more")
    }

    /// In source order. A program that has any has no meaning, and cannot be run.
    pub fn static_errors(&self) -> Vec<Diagnostic> {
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
            let mut error = error(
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
            let mut error =
                error(StaticError::ARITY_MISMATCH, self.constructor_use(clash.at), clash.message());
            error.related.extend(
                clash.earlier.map(|earlier| (self.constructor_use(earlier), clash.earlier_label())),
            );
            errors.push(error);
        }
        for invalid in &recursive_types(db).0.errors {
            let item = scope.types[invalid.item];
            let place = self.place(item, source_map(db, item).set(invalid.set));
            errors.push(error(StaticError::INVALID_TYPE, place, invalid.message()));
        }
        errors.sort_by_key(|error| error.place);
        errors
    }

    pub(super) fn constructor_use(&self, used: UseId) -> Place {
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

    fn static_error(&self, item: Item, static_error: &StaticError) -> Diagnostic {
        let StaticError { code, message, span, related, help } = static_error.clone();
        let related =
            related.into_iter().map(|(span, label)| (self.place(item, span), label)).collect();
        Diagnostic { related, help, ..error(code, self.place(item, span), message) }
    }
}

impl Report<'_> {
    /// The written sets that were too costly to work out. If there is one, nothing else in this
    /// report can be relied on.
    pub fn limit_errors(&self) -> Vec<Diagnostic> {
        let flagged = self.notable().filter(|it| it.1.visits.iter().any(|it| it.1.is_too_complex));
        let too_complex = flagged.filter_map(|(item, _)| {
            let span = source_map(self.db, item).set(template(self.db, item).too_complex?);
            let error = error(
                StaticError::LIMIT_EXCEEDED,
                self.analysis.place(item, span),
                "this set is too complex to work out",
            );
            Some(error.with_help(
                "use fewer `~`, `&` and nested types in it, or allow more work with `--budget 10`",
            ))
        });
        too_complex.collect()
    }
}

fn error(code: &'static str, place: Place, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(code, Severity::Error, place, message)
}
