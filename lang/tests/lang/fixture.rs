//! Takes one file through every step, as the analyzer does.

use std::fmt::Write;
use std::sync::Arc;

use pleach_lang::ir::{Function, TypeDef};
use pleach_lang::run::{Event, Heap, Machine, Points, Program};
use pleach_lang::{
    ItemHeader, ItemKind, Lowered, Names, Parsed, SourceMap, Span, StaticError, UseId,
    check_constructors, check_types, lower_function, lower_main, lower_type, parse, split,
};

pub(crate) struct File<'a> {
    text: &'a str,
    starts: Vec<usize>,
    /// The main program first. Each comes with the chunk that its spans count from.
    pub(crate) functions: Vec<(usize, Lowered<Function>)>,
    pub(crate) types: Vec<(usize, Lowered<TypeDef>)>,
    errors: Vec<StaticError>,
}

struct Headers(Vec<ItemHeader>);

impl Headers {
    fn arity(&self, kind: ItemKind, name: &str) -> Option<usize> {
        self.0.iter().find(|item| item.kind == kind && item.name == name).map(|item| item.arity)
    }
}

impl Names for Headers {
    fn function_arity(&self, name: &str) -> Option<usize> {
        self.arity(ItemKind::Function, name)
    }

    fn type_arity(&self, name: &str) -> Option<usize> {
        self.arity(ItemKind::Type, name)
    }
}

impl<'a> File<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        let ranges = split(text);
        let chunks: Vec<Parsed> = ranges.iter().map(|range| parse(&text[range.clone()])).collect();
        let names = Headers(chunks.iter().filter_map(Parsed::item).collect());
        let mut file = Self {
            text,
            starts: ranges.iter().map(|range| range.start).collect(),
            functions: vec![(0, lower_main(&chunks.iter().collect::<Vec<_>>(), &names))],
            types: Vec::new(),
            errors: Vec::new(),
        };
        for (chunk, parsed) in chunks.iter().enumerate() {
            file.errors.extend(in_chunk(chunk, parsed.errors()));
            file.functions.extend(lower_function(parsed, &names).map(|lowered| (chunk, lowered)));
            file.types.extend(lower_type(parsed, &names).map(|lowered| (chunk, lowered)));
        }
        file.check_items();
        file.errors.sort_by_key(|error| error.span);
        file
    }

    fn check_items(&mut self) {
        let mut summaries = Vec::new();
        let mut spans: Vec<Vec<Span>> = Vec::new();
        let mut locate = |chunk, map: &SourceMap, nodes: Vec<_>| {
            spans.push(nodes.into_iter().map(|node| shift(chunk, map.span(node))).collect());
        };
        for (chunk, Lowered { item, source_map, errors }) in &self.types {
            self.errors.extend(in_chunk(*chunk, errors));
            summaries.push(item.constructor_uses());
            locate(*chunk, source_map, item.locate_constructor_uses());
        }
        for (chunk, Lowered { item, source_map, errors }) in &self.functions {
            self.errors.extend(in_chunk(*chunk, errors));
            summaries.push(item.constructor_uses());
            locate(*chunk, source_map, item.locate_constructor_uses());
        }
        let span = |id: UseId| spans[id.item][id.index];
        let summaries: Vec<_> = summaries.iter().map(Vec::as_slice).collect();
        for clash in check_constructors(&summaries).clashes {
            let error =
                StaticError::new(StaticError::ARITY_MISMATCH, span(clash.at), clash.message());
            let related = clash.earlier.map(|earlier| (span(earlier), clash.earlier_label()));
            self.errors.push(StaticError { related, ..error });
        }
        let types: Vec<_> = self.types.iter().map(|(_, lowered)| &lowered.item).collect();
        for error in check_types(&types).errors {
            let (chunk, lowered) = &self.types[error.item];
            let span = shift(*chunk, lowered.source_map.set(error.set));
            self.errors.push(StaticError::new(StaticError::INVALID_TYPE, span, error.message()));
        }
    }

    pub(crate) fn source(&self, chunk: usize, span: Span) -> &str {
        &self.text[self.starts[chunk + span.chunk as usize]..][span.range()]
    }

    fn place(&self, chunk: usize, span: Span) -> String {
        let start = self.starts[chunk + span.chunk as usize] + span.start as usize;
        format!("{} «{}»", self.text[..start].split('\n').count(), self.source(chunk, span))
    }

    pub(crate) fn errors(&self) -> String {
        let mut report = String::new();
        for StaticError { code, message, span, related, help } in &self.errors {
            writeln!(report, "{} {code}: {message}", self.place(0, *span)).unwrap();
            if let Some((span, label)) = related {
                writeln!(report, "  {}: {label}", self.place(0, *span)).unwrap();
            }
            if let Some(help) = help {
                writeln!(report, "  help: {help}").unwrap();
            }
        }
        report
    }

    pub(crate) fn program(&self) -> Program {
        let mut functions =
            self.functions.iter().map(|(_, lowered)| Arc::new(lowered.item.clone()));
        let types = self.types.iter().map(|(_, lowered)| Arc::new(lowered.item.clone()));
        Program::new(functions.next().unwrap(), functions, types)
    }

    /// What the run prints, and how it ends unless it finishes.
    pub(crate) fn run(&self, mut heap: Heap, mut fuel: u64) -> String {
        let (program, mut machine) = (self.program(), Machine::at_main());
        let mut output = Vec::new();
        loop {
            match machine.resume(&program, &mut heap, &mut fuel, Points::None) {
                Event::Print(value) => {
                    output.push(heap.display(value, 200));
                    continue;
                }
                Event::Finished(_) => {}
                Event::Failed(fault) => {
                    let (chunk, lowered) = &self.functions[fault.function.index()];
                    let site = self.source(*chunk, lowered.source_map.site(fault.site));
                    let value =
                        fault.value.map(|value| format!(" on {}", heap.display(value, 200)));
                    output.push(format!(
                        "{} at «{site}»{}",
                        fault.failure.code(),
                        value.unwrap_or_default()
                    ));
                }
                other => output.push(format!("{other:?}")),
            }
            return output.join("; ");
        }
    }
}

fn shift(chunk: usize, span: Span) -> Span {
    Span { chunk: span.chunk + chunk as u32, ..span }
}

fn in_chunk(chunk: usize, errors: &[StaticError]) -> impl Iterator<Item = StaticError> {
    errors.iter().cloned().map(move |error| StaticError {
        span: shift(chunk, error.span),
        related: error.related.map(|(span, label)| (shift(chunk, span), label)),
        ..error
    })
}

/// The static errors of several programs, each after its text.
pub(crate) fn errors(programs: &[&str]) -> String {
    let report =
        |text: &&str| format!("> {}\n{}", text.replace('\n', "\n> "), File::new(text).errors());
    programs.iter().map(report).collect::<Vec<_>>().join("\n")
}

/// Runs a program that has no static errors.
#[track_caller]
pub(crate) fn check_run(text: &str, expected: &str) {
    let file = File::new(text);
    assert_eq!(file.errors(), "");
    assert_eq!(file.run(Heap::new(), 100_000_000), expected);
}
