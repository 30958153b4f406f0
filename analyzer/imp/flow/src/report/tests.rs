use std::time::{Duration, Instant};

use crate::{
    analysis::{Analysis, deadline::OutOfTime},
    base::{meter::Count, options::Options, threads::is_cancellation},
};

/// Each function calls the next with two arguments, so the contexts double at every level.
fn doubling(levels: usize) -> String {
    let mut text = format!("fn f{levels}(X) do return done end\n");
    for level in 0..levels {
        let next = level + 1;
        text += &format!("fn f{level}(X) do f{next}(a(X)) return f{next}(b(X)) end\n");
    }
    text + "R := f0(z) @A"
}

fn open(text: &str, options: Options) -> Analysis {
    Analysis::open("a.imp".as_ref(), &text, options).unwrap()
}

/// The set of `R`, and whether calls were merged to find it.
fn result(analysis: &Analysis) -> (String, bool) {
    let report = analysis.try_report().unwrap();
    assert_eq!(report.imprecise().count(), 0);
    let set = report.labelled_points()[0].variables[0].set;
    (report.text(set).expression, report.is_merged())
}

#[test]
fn a_solve_that_runs_out_of_contexts_leaves_no_wrong_summary() {
    assert_eq!(result(&open(&doubling(4), Options::default())), ("done".into(), false));
    let analysis = open(&doubling(14), Options::default());
    for _ in 0..2 {
        assert_eq!(result(&analysis), ("done".into(), true));
    }
}

#[test]
fn solving_past_the_deadline_is_an_error() {
    let deadline = Some(Instant::now() - Duration::from_secs(1));
    let analysis = open(&doubling(4), Options { deadline, ..Options::default() });
    assert_eq!(analysis.try_report().err(), Some(OutOfTime));
    assert_eq!(analysis.meter().count(Count::Contexts), 0);
}

#[test]
fn an_edit_interrupts_a_solve_that_would_never_end() {
    let analysis = open(&doubling(60), Options { budget: u64::MAX, ..Options::default() });
    let snapshot = analysis.snapshot();
    let solving = std::thread::spawn(move || snapshot.try_report().is_ok());
    while analysis.meter().count(Count::Contexts) == 0 {
        std::thread::yield_now();
    }
    let analysis = analysis.updated(&doubling(4).as_str()).unwrap();
    assert!(is_cancellation(&*solving.join().unwrap_err()));
    assert_eq!(result(&analysis), ("done".into(), false));
}
