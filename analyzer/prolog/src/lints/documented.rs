//! Calls that go against the types in the callee's PlDoc header.

use pleach_automata::Store;
use pleach_prolog_source::remark::Remark;
use rustc_hash::FxHashSet;

use super::Linter;

impl Linter<'_> {
    /// One for each argument of a predicate, as the header may be what is wrong. `earlier` are not repeated.
    pub(super) fn undocumented_arguments(&mut self, earlier: &[Remark]) -> Vec<Remark> {
        let warned = FxHashSet::from_iter(earlier.iter().map(|remark| remark.place));
        let mut reported = FxHashSet::default();
        let mut remarks = Vec::new();
        for visit in Vec::from_iter(self.flow.general.iter().flat_map(|&call| self.visits(call))) {
            let Some(id) = visit.callee.map(|it| self.flow.calls[it].predicate) else { continue };
            let (site, predicate) = (&self.program.sites[visit.site], &self.program.predicates[id]);
            let Some(documentation) = &predicate.documentation else { continue };
            if site.role.may_be_meant || warned.contains(&site.place) {
                continue;
            }
            for (position, (&arg, &input)) in
                visit.args.iter().zip(&documentation.inputs).enumerate()
            {
                if self.sets.meet(arg, input) == Store::EMPTY && reported.insert((id, position)) {
                    let [passed, wanted] = [arg, input].map(|it| self.brief(it));
                    let message = format!(
                        "argument {} is `{passed}`, but `{}` is documented to take `{wanted}`",
                        position + 1,
                        predicate.label()
                    );
                    let remark = Remark::new(Remark::MISMATCH, site.place, message)
                        .with_related(documentation.place, "it says so here");
                    remarks.push(Remark { value: Some(passed), ..remark });
                }
            }
        }
        remarks
    }
}
