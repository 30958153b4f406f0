//! What is fuzzed. No input may make a target panic or hang, and an error must have a place in the text.

use std::{
    ops::Range,
    time::{Duration, Instant},
};

use pleach_automata::{Alphabet, Automaton, Budget, Pattern, Store};
use pleach_flow::{Analysis, Options};
use pleach_formats::{horn, sets, timbuk};
use pleach_logic::{
    Limits, Quantifiers, mona,
    omega::{Ba, Buchi, Space},
};
use pleach_notation::{ReadError, text};
use pleach_prolog as prolog;
use pleach_rewrite::{
    process::System,
    top_down::{Equivalence, TopDown},
};

pub(crate) fn run(target: &str, bytes: &[u8]) {
    let Ok(decoded) = text::decode(bytes.into()) else { return };
    let (source, text) = (&*decoded.text, &*text::normalise(&decoded.text));
    let outcome = match target {
        "syntax" => return syntax(source),
        "program" => return program(source),
        "grammar" => return grammar(text),
        "prolog" => return prolog(text),
        "sets" => sets::read(text, &mut Store::new(), &mut budget()).map(drop),
        "tptp" => horn::tptp::read(text).map(drop),
        "smtlib" => smtlib(text),
        "timbuk" => timbuk(text),
        "mona" => mona(text),
        "hoa" => buchi(|space| space.read_hoa(text).map(Some), text),
        "ba" => buchi(
            |space| Ok(space.with_letters(&[Ba::read(text)?]).ok().and_then(|mut it| it.pop())),
            text,
        ),
        _ => panic!("there is no target `{target}`"),
    };
    if let Err(error) = outcome {
        assert_in(text, error.span);
    }
}

fn budget() -> Budget {
    Budget::steps(20_000)
}

#[track_caller]
fn assert_in(text: &str, span: Range<usize>) {
    assert!(text.get(span.clone()).is_some(), "{span:?} is not a part of the text");
}

fn syntax(text: &str) {
    let _ = pleach_lang::run::Heap::new().parse_value(text);
    if let Ok(formatted) = pleach_lang::format(text) {
        assert_eq!(pleach_lang::format(&formatted).as_ref(), Ok(&formatted));
    }
}

fn program(text: &str) {
    let deadline = Some(Instant::now() + Duration::from_millis(5));
    let options = Options { deadline, classic: text.len() % 8 == 7, ..Options::default() };
    let analysis = Analysis::open("fuzz.imp".as_ref(), &text, options).unwrap();
    let diagnostics = pleach_ide::checked_report(&analysis)
        .map_or_else(|errors| errors, |it| pleach_ide::findings(&it).diagnostics);
    for diagnostic in diagnostics {
        assert_in(text, diagnostic.place.range());
        diagnostic.related.iter().for_each(|related| assert_in(text, related.0.range()));
    }
    // An editor asks even about a program with errors.
    let (report, middle) = (analysis.report(), text.floor_char_boundary(text.len() / 2));
    let _ = (
        pleach_ide::hover(&report, middle),
        pleach_ide::completions(&report, middle),
        pleach_ide::hints(&report, 0..text.len()),
    );
}

fn grammar(text: &str) {
    let _ = Pattern::parse(text, &mut Alphabet::default(), |name, _| name.starts_with('X'));
    match text.parse::<Automaton>() {
        Ok(automaton) => assert_same(&automaton, &automaton.to_string().parse().unwrap()),
        Err(error) => assert_in(text, error.span),
    }
}

fn prolog(text: &str) {
    let store = &mut Store::new();
    let file = prolog::File { path: "-".into(), text: text.into(), is_utf8: true };
    let mut analysis =
        prolog::Analysis::new(prolog::Project::load(vec![file]), prolog::Options::default());
    analysis
        .findings()
        .remarks
        .into_iter()
        .for_each(|it| assert_in(text, it.place.start..it.place.end));
    for set in analysis.summaries().into_iter().flat_map(|it| it.answers).flatten() {
        analysis.text(set);
    }
    let program = prolog::Clauses::new(&mut analysis, store);
    pleach_solver::decide(store, &program.problem, &budget());
}

fn smtlib(text: &str) -> Result<(), ReadError> {
    let store = &mut Store::new();
    let named = pleach_smtlib::read(text, store)?;
    pleach_solver::decide(store, &named.problem, &budget());
    Ok(())
}

fn timbuk(text: &str) -> Result<(), ReadError> {
    if let Some(mut system) = System::read(text)? {
        for (_, pattern) in system.patterns.clone() {
            let _ = system.decide(pattern, &mut budget());
            let _ = system.reaching(pattern, &mut budget());
        }
    }
    if let Some(transducer) = TopDown::read(text, &Alphabet::default())? {
        let verdict = transducer.equivalence(&transducer, None, &mut budget());
        assert!(!matches!(verdict, Ok(Equivalence::No(_))), "it differs from itself");
    }
    for language in timbuk::read(text).into_iter().flatten() {
        let again = timbuk::read(&timbuk::write_automaton(&language.automaton)).unwrap();
        assert_same(&language.automaton, &again[0].automaton);
    }
    pleach_rewrite::timbuk::read_specification(text, &Alphabet::default()).map(drop)
}

fn mona(text: &str) -> Result<(), ReadError> {
    let source = mona::read(text, &mut ())?;
    let mut problem = source.problem(Quantifiers::Inward)?;
    if source.is_s1s() {
        let _ = problem.decide_periodic(&mut Limits::new(budget(), 1 << 24));
        return Ok(());
    }
    let _ = problem.decide(&mut Limits::new(budget(), 1 << 24));
    let _ = problem.automaton(&mut Limits::new(budget(), 1 << 24));
    Ok(())
}

fn buchi(
    read: impl FnOnce(&mut Space) -> Result<Option<Buchi>, ReadError>,
    text: &str,
) -> Result<(), ReadError> {
    let space = &mut Space::new(&Limits::new(budget(), 1 << 24));
    let Some(automaton) = read(space)? else { return Ok(()) };
    let _ = space.read_word(text);
    if let Ok(complement) = space.complement(&automaton) {
        let both = space.intersection(&automaton, &complement).and_then(|it| space.example(&it));
        assert!(!matches!(both, Ok(Some(_))), "a word is in the complement too");
        let _ = space.not_included(&space.universal(), &automaton);
        let _ = space.write_hoa(&complement);
    }
    Ok(())
}

#[track_caller]
fn assert_same(a: &Automaton, b: &Automaton) {
    let difference = a.not_equivalent_to(b, &mut budget());
    assert!(!matches!(difference, Ok(Some(_))), "it is read back as another language");
}
