//! `pleach wsks` beside MONA, on public formulas.

use std::{process::Command, time::Duration};

use crate::{
    measure::{heading, ms, once, pleach, row},
    public_data,
};

const RUNS: usize = 3;

pub(crate) fn compare() {
    let (mut times, mut wrong) = (Vec::new(), 0);
    for cells in public_data::rows("mona/expected.tsv") {
        let (path, mut best) = (public_data::path("mona").join(&cells[0]), [Duration::MAX; 2]);
        for run in 0..RUNS {
            let ours = once(pleach().arg("wsks").arg(&path)).unwrap();
            let Ok(theirs) = once(Command::new("mona").arg("-q").arg(&path)) else {
                return eprintln!("mona is not installed");
            };
            wrong += usize::from(run == 0 && ours.output.lines().next() != Some(&cells[2]));
            best = [best[0].min(ours.time), best[1].min(theirs.time)];
        }
        times.push((best, cells[0].clone()));
    }
    let ratio = |[ours, theirs]: [Duration; 2]| ours.div_duration_f64(theirs);
    let Some(worst) = times.iter().max_by(|a, b| ratio(a.0).total_cmp(&ratio(b.0))) else { return };
    let total = [0, 1].map(|at| times.iter().map(|it| it.0[at]).sum());
    heading(&["formulas", "wrong", "Pleach", "MONA", "ratio", "worst ratio"]);
    row(&[
        times.len().to_string(),
        wrong.to_string(),
        ms(total[0]),
        ms(total[1]),
        format!("{:.2}", ratio(total)),
        format!(
            "{:.2}: {} against {}, {}",
            ratio(worst.0),
            ms(worst.0[0]),
            ms(worst.0[1]),
            worst.1
        ),
    ]);
}
