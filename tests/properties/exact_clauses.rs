//! The exact clauses of a program, read back and solved, against its runs and its verdicts.

use pleach_automata::{Budget, Store};
use pleach_solver::decide;

use crate::{
    open,
    programs::program,
    runs::{Interpreter, Observation},
    seeds,
    short_programs::{program_with_a_counter, program_with_a_flag},
};

#[test]
fn the_clauses_are_unsatisfiable_just_if_a_check_can_fail() {
    let generators: [fn(u64) -> String; 3] =
        [|seed| program(seed, true), program_with_a_flag, program_with_a_counter];
    let mut verdicts = [0; 2];
    for (seed, generate) in seeds(12).flat_map(|seed| generators.map(|it| (seed, it))) {
        let text = generate(seed);
        let analysis = open(&text, false);
        let report = analysis.report();
        let script = pleach_ide::constraints(&report, pleach_ide::ConstraintForm::Smtlib).unwrap();
        let mut store = Store::new();
        let named = pleach_smtlib::read(&script, &mut store).unwrap();
        let verdict = decide(&mut store, &named.problem, &Budget::steps(2_000_000));
        let Some(can_fail) = verdict.is_derivable() else { continue };
        verdicts[usize::from(can_fail)] += 1;
        if can_fail {
            let tally = pleach_ide::findings(&report).tally;
            assert!(tally.failing + tally.undecided > 0, "seed {seed}: all is proved\n{text}");
        } else {
            let mut interpreter = Interpreter::new(&text, seed);
            let mut observations = (0..100).flat_map(|_| interpreter.run());
            assert!(
                !observations.any(|it| matches!(it, Observation::Failed(..))),
                "seed {seed}\n{text}"
            );
        }
    }
    assert!(verdicts.iter().all(|&count| count >= 8), "{verdicts:?}");
}
