//! The normaliser beside two first-order provers, on the clauses that it solves.

use std::{path::Path, process::Command, time::Duration};

use crate::{
    measure::{check, file, heading, ms, once, pleach, row},
    workloads::symbolic,
};

struct Prover {
    program: &'static str,
    args: &'static [&'static str],
    /// What it prints when a check may fail, and when none can.
    answers: [&'static str; 2],
}

const PROVERS: [Prover; 2] = [
    Prover {
        program: "SPASS",
        args: &["-TPTP", "-TimeLimit=60", "-PGiven=0", "-PProblem=0"],
        answers: ["Proof found", "Completion found"],
    },
    Prover {
        program: "eprover",
        args: &["--auto", "--silent", "--cpu-limit=60"],
        answers: ["status Unsatisfiable", "status Satisfiable"],
    },
];

impl Prover {
    /// `None` if the prover is missing or gives no answer in time.
    fn time(&self, clauses: &Path, may_fail: bool) -> Option<Duration> {
        let run = once(Command::new(self.program).args(self.args).arg(clauses)).ok()?;
        assert!(
            !run.output.contains(self.answers[usize::from(may_fail)]),
            "{} disagrees",
            self.program
        );
        run.output.contains(self.answers[usize::from(!may_fail)]).then_some(run.time)
    }
}

/// Doubles the program until neither prover finishes. The first row has a case taken out.
pub(crate) fn compare() {
    heading(&[
        "program",
        "clauses",
        "answer",
        "`pleach check`",
        "SPASS",
        "E",
        "faster prover over Pleach",
    ]);
    let broken = symbolic(1).replace("  case neg0(A) then return minus(eval0(A))\n", "");
    let growing = (0..).map(|power| (format!("`symbolic {}`", 1 << power), symbolic(1 << power)));
    let mut in_the_race = [true; PROVERS.len()];
    for (name, text) in [("`symbolic 1`, broken".to_owned(), broken)].into_iter().chain(growing) {
        let program = file("symbolic.imp", &text);
        let tptp =
            once(pleach().args(["constraints", "--as", "tptp"]).arg(&program)).unwrap().output;
        let (ours, clauses) = (check(&program, 5), file("symbolic.p", &tptp));
        let may_fail = !ours.problems().is_empty();
        let times = [0, 1]
            .map(|at| in_the_race[at].then(|| PROVERS[at].time(&clauses, may_fail)).flatten());
        let Some(best) = times.iter().flatten().min() else { return };
        let [spass, e] = times.map(|time| time.map_or("no answer".into(), ms));
        let answer = if may_fail { "may fail" } else { "safe" };
        row(&[
            name,
            tptp.lines().count().to_string(),
            answer.into(),
            ms(ours.time),
            spass,
            e,
            format!("{:.0}", best.div_duration_f64(ours.time)),
        ]);
        in_the_race = times.map(|time| may_fail || time.is_some());
    }
}
