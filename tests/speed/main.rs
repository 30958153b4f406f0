//! The benchmarks. `cargo bench` prints every table, `cargo bench -- NAME…` some of them, and
//! `cargo bench -- print SHAPE N` a workload.

mod automata;
#[path = "../editor/client.rs"]
mod client;
mod editing;
mod logic;
mod measure;
mod processes;
mod provers;
#[path = "../public_data.rs"]
mod public_data;
mod realistic;
mod scaling;
mod solving;
mod workloads;

// The parsing that `check` is compared with gets the allocator that `check` has.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const TABLES: [(&str, fn()); 11] = [
    ("realistic", realistic::programs),
    ("small", scaling::small_programs),
    ("growth", scaling::growth),
    ("parsing", scaling::against_parsing),
    ("editing", editing::latency),
    ("provers", provers::compare),
    ("solving", solving::horn),
    ("prolog", solving::prolog),
    ("automata", || automata::compare(None)),
    ("processes", processes::growth),
    ("logic", logic::compare),
];

fn main() {
    let args: Vec<String> = std::env::args().skip(1).filter(|arg| !arg.starts_with("--")).collect();
    if let [print, name, size] = &args[..]
        && print == "print"
    {
        let shape =
            workloads::SHAPES.iter().find(|shape| shape.0 == name).expect("no such shape").1;
        return print!("{}", shape(size.parse().expect("the size is a number")));
    }
    if let [parse, path] = &args[..]
        && parse == "parse"
    {
        return scaling::parse(path.as_ref());
    }
    if let [vata, path] = &args[..]
        && vata == "vata"
    {
        return automata::compare(Some(path.as_ref()));
    }
    if let [folder, path] = &args[..]
        && folder == "folder"
    {
        return solving::folder(path.as_ref());
    }
    if let [project, paths @ ..] = &args[..]
        && project == "project"
    {
        return realistic::prolog_projects(paths);
    }
    if let Some(unknown) = args.iter().find(|&arg| TABLES.iter().all(|table| table.0 != arg)) {
        eprintln!("there is no table `{unknown}`; choose from {:?}", TABLES.map(|table| table.0));
        std::process::exit(2);
    }
    TABLES
        .iter()
        .filter(|table| args.is_empty() || args.iter().any(|arg| arg == table.0))
        .for_each(|table| table.1());
}
