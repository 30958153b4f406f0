//! What `constraints` prints solves to the sets that `analyze` shows.

use pleach_automata::{Budget, Store};
use pleach_formats::sets;
use pleach_ide::ConstraintForm;
use pleach_notation::Listing;
use pleach_solver::{Clauses, Normaliser};

use crate::{
    listings::is_subset,
    open,
    programs::{program, seeds},
};

#[test]
fn printed_constraints_solve_to_the_same_sets() {
    let (mut compared, mut different) = (0, Vec::new());
    for (seed, classic) in seeds(100).flat_map(|seed| [(seed, false), (seed, true)]) {
        let analysis = open(&program(seed, seed % 2 == 1), classic);
        let (report, mut store) = (analysis.report(), Store::new());
        let text = pleach_ide::constraints(&report, ConstraintForm::Sets).unwrap();
        let system = sets::read(&text, &mut store, &mut Budget::unlimited())
            .unwrap_or_else(|error| panic!("seed {seed}: {error:?}\n{text}"));
        let mut clauses = Clauses::default();
        let translation = clauses.translate(&system.constraints);
        let solution = Normaliser::new(clauses).solve(&mut store);
        for point in report.labelled_points() {
            let owner = point.function.as_ref().map(|name| format!("_{name}")).unwrap_or_default();
            for variable in &point.variables {
                let name = format!("{}{owner}_{}", variable.name, point.label.as_ref().unwrap());
                let solved = Listing::new(
                    store.automaton(),
                    [solution[translation.of(system.variables[&name])]],
                );
                let shown = report.listing(&[variable.set]);
                let both = [is_subset(&solved, &shown), is_subset(&shown, &solved)];
                different
                    .extend(both.contains(&Some(false)).then_some((seed, classic, name, both)));
                compared += 1;
            }
        }
    }
    assert_eq!(different, []);
    assert!(compared > 500, "only {compared} sets were compared");
}
