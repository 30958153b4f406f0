//! Random runs of a program in the interpreter, on inputs that the analysis had no say in.

use pleach_lang::{
    Lowered, Names, Parsed, SourceMap,
    ir::{Failure, Name, SetId, Stmt},
    run::{Event, FunctionId, Heap, Machine, Points, Program, Value},
};
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus, seq::IndexedRandom};

const CANDIDATES: &[&str] = &[
    "a",
    "b",
    "z",
    "s(z)",
    "s(s(z))",
    "s(a)",
    "true",
    "false",
    "leaf",
    "stranger",
    "odd(a, b)",
    "unbuilt(a, b)",
    "unbuilt(a, a)",
    "unbuilt(a, a, a)",
    "unbuilt(a, a, b)",
    "unbuilt(a, a, b, 0)",
    "0",
    "1",
    "2",
    "3",
    "5",
    "-1",
    "-2",
    "19",
    "[]",
    "[a]",
    "[b]",
    "[a, b]",
    "[b, a]",
    "[a, a, b]",
    "[0]",
    "[3, 1]",
    "[z]",
    "[s(z), z]",
    "[[], 0]",
    "a :: b",
    "z :: z",
    "pair(a, a)",
    "pair(a, b)",
    "pair(z, 0)",
    "pair(0, [])",
    "s(0)",
    "s([])",
    "node(leaf, a, leaf)",
    "node(leaf, 0, node(leaf, 1, leaf))",
    "[1, 2, 3, 0]",
];

pub(crate) enum Observation {
    AtLabel(Name, Vec<(Name, Value)>),
    /// With the offset at which the failing code starts.
    Failed(Failure, usize),
}

pub(crate) struct Interpreter {
    program: Program,
    /// For each function, its source map and the offsets of its chunks.
    maps: Vec<(SourceMap, Vec<usize>)>,
    pub(crate) heap: Heap,
    candidates: Vec<Value>,
    rng: Xoshiro256PlusPlus,
}

struct Items<'a>(&'a [Parsed]);

impl Items<'_> {
    fn arity(&self, kind: pleach_lang::ItemKind, name: &str) -> Option<usize> {
        self.0
            .iter()
            .filter_map(Parsed::item)
            .find(|item| item.kind == kind && item.name == name)
            .map(|item| item.arity)
    }
}

impl Names for Items<'_> {
    fn function_arity(&self, name: &str) -> Option<usize> {
        self.arity(pleach_lang::ItemKind::Function, name)
    }

    fn type_arity(&self, name: &str) -> Option<usize> {
        self.arity(pleach_lang::ItemKind::Type, name)
    }
}

impl Interpreter {
    pub(crate) fn new(text: &str, seed: u64) -> Self {
        let ranges = pleach_lang::split(text);
        let chunks: Vec<_> =
            ranges.iter().map(|range| pleach_lang::parse(&text[range.clone()])).collect();
        let names = Items(&chunks);
        let main = pleach_lang::lower_main(&chunks.iter().collect::<Vec<_>>(), &names);
        let mut maps = vec![(main.source_map, ranges.iter().map(|range| range.start).collect())];
        let mut functions = Vec::new();
        for (chunk, range) in chunks.iter().zip(&ranges) {
            if let Some(Lowered { item, source_map, .. }) =
                pleach_lang::lower_function(chunk, &names)
            {
                functions.push(item.into());
                maps.push((source_map, vec![range.start]));
            }
        }
        let types = chunks
            .iter()
            .filter_map(|chunk| Some(pleach_lang::lower_type(chunk, &names)?.item.into()));
        let (program, mut heap) = (Program::new(main.item.into(), functions, types), Heap::new());
        let candidates = CANDIDATES.iter().map(|text| heap.parse_value(text).unwrap()).collect();
        Self { program, maps, heap, candidates, rng: Xoshiro256PlusPlus::seed_from_u64(seed) }
    }

    /// Leaves only those inputs to choose from whose text starts like this.
    pub(crate) fn keep_inputs(&mut self, start: &str) {
        self.candidates.retain(|&value| self.heap.display(value, 100).starts_with(start));
    }

    /// One run from a random entry.
    pub(crate) fn run(&mut self) -> Vec<Observation> {
        let entries: Vec<_> = self
            .program
            .function_ids()
            .filter(|&id| self.program.function(id).is_entry())
            .collect();
        let entry = *entries.choose(&mut self.rng).unwrap();
        let params = self.program.function(entry).params.clone();
        let args: Option<Vec<_>> =
            params.iter().map(|param| self.member(entry, param.set.unwrap())).collect();
        let Some(args) = args else { return Vec::new() };
        let (mut machine, mut fuel) =
            (Machine::at_function(&self.program, entry, &args).unwrap(), 1500);
        let mut seen = Vec::new();
        loop {
            match machine.resume(&self.program, &mut self.heap, &mut fuel, Points::Labels) {
                Event::NeedsChoice => machine.supply(self.rng.random_ratio(3, 5).into()),
                Event::NeedsInput { function, set } => match self.member(function, set) {
                    Some(value) => machine.supply(value),
                    None => return seen,
                },
                Event::Point(stmt) => {
                    let function = self.program.function(machine.function());
                    let Stmt::Label(label) = &function.stmts[stmt] else { unreachable!() };
                    let values = machine
                        .locals(&self.program)
                        .map(|(local, value)| (function.locals[local].clone(), value));
                    seen.push(Observation::AtLabel(label.clone(), values.collect()));
                }
                Event::Failed(fault) => {
                    let (map, offsets) = &self.maps[fault.function.index()];
                    let span = map.site(fault.site);
                    seen.push(Observation::Failed(
                        fault.failure,
                        offsets[span.chunk as usize] + span.start as usize,
                    ));
                    return seen;
                }
                Event::Print(_) => {}
                Event::Finished(_) | Event::Discarded | Event::Limit(_) => return seen,
            }
        }
    }

    fn member(&mut self, function: FunctionId, set: SetId) -> Option<Value> {
        let mut members = self.candidates.clone();
        members.retain(|&value| self.program.contains(&mut self.heap, function, set, value));
        members.choose(&mut self.rng).copied()
    }
}
