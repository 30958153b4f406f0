//! Copies templates into one system of clauses, and connects each call to a copy or a question.

use std::sync::{
    Mutex,
    atomic::{AtomicU64, Ordering},
};

use pleach_automata::Store;
use pleach_solver::{Body, Clauses, Normaliser, Predicate};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{CallId, Instance, InstanceId, Plan, Question, QuestionId, Serial, Sharing};
use crate::{
    base::ids::id_type,
    queries::{
        db::{Db, Item},
        generate::{output::Template, template},
        program::{call_graph, is_heavy, share_group},
        types::{Signature, signature},
    },
};

/// Past this many copies in one plan, further calls of a function share one. A tree of calls can
/// be exponentially larger than its program.
const MOST_COPIES: usize = 2000;

id_type!(FamilyId);

impl FamilyId {
    /// That of the instances that are shared by all their callers.
    const SHARED: Self = Self(0);
}

/// The instances that recursive calls from one place go to.
type Family = FxHashMap<Item, InstanceId>;

#[derive(Clone, Copy)]
struct Member<'db> {
    instance: Instance,
    template: &'db Template,
    family: FamilyId,
}

struct Linker<'db> {
    db: &'db dyn Db,
    sharing: Sharing,
    clauses: Clauses,
    /// One for each instance.
    members: Vec<Member<'db>>,
    families: Vec<Family>,
    /// The family that all further calls share, once there are too many copies.
    overflow: Option<FamilyId>,
    questions: Vec<Question>,
    /// Whether the root instance is.
    is_recursive: bool,
}

/// The `cyclic` calls get copies, and the others that share no instance become questions.
pub(super) fn link(db: &dyn Db, root: Item, sharing: Sharing, cyclic: &FxHashSet<CallId>) -> Plan {
    let is_recursive =
        template(db, root).calls.iter().any(|call| share_group(db, root, call.callee));
    let mut linker = Linker {
        db,
        sharing,
        clauses: Clauses::default(),
        members: Vec::new(),
        families: vec![Family::default()],
        overflow: None,
        questions: Vec::new(),
        is_recursive,
    };
    linker.start(root, None);
    if sharing == Sharing::All {
        for &entry in &call_graph(db).entries[1..] {
            linker.start(entry, Some(&signature(db, entry)));
        }
    }
    // The shared instances come first, so that they have the same ids in every round.
    let mut copied = Vec::new();
    linker.visit_calls(InstanceId::ROOT, |linker, call, callee| {
        if linker.is_shared(root, callee) {
            let instance = linker.member(FamilyId::SHARED, callee);
            linker.connect(call, instance);
        } else if cyclic.contains(&call) {
            copied.push((call, callee));
        } else {
            linker.ask(call, callee);
        }
    });
    let first_copy = InstanceId::new(linker.members.len());
    for (call, callee) in copied {
        linker.connect_to_copy(call, callee);
    }
    linker.visit_calls(first_copy, Linker::connect_to_copy);
    linker.finish()
}

impl Linker<'_> {
    /// Entry ⊇ unit; Param ⊇ its declared set, or the context's argument.
    fn start(&mut self, item: Item, declared: Option<&Signature>) {
        let id = if self.sharing == Sharing::All {
            self.member(FamilyId::SHARED, item)
        } else {
            self.instantiate(FamilyId::SHARED, item)
        };
        let Member { instance, template, .. } = self.members[id.index()];
        let unit = Body::Pop(self.db.shared().unit, Default::default());
        self.clauses.add(instance.of(template.entry), unit, None);
        for (position, &param) in template.params.iter().enumerate() {
            let body = match declared {
                Some(declared) => Body::Known(declared.params[position].unwrap_or(Store::ANY)),
                None => self.external(Question::Argument(position), SmallVec::new()),
            };
            self.clauses.add(instance.of(param), body, None);
        }
    }

    /// Visits the calls of the instances from `first` on, new ones included, breadth first.
    fn visit_calls(&mut self, first: InstanceId, mut visit: impl FnMut(&mut Self, CallId, Item)) {
        let mut caller = first;
        while let Some(&Member { template, .. }) = self.members.get(caller.index()) {
            for (position, call) in template.calls.iter().enumerate() {
                visit(self, CallId { caller, position }, call.callee);
            }
            caller = InstanceId::new(caller.index() + 1);
        }
    }

    fn is_shared(&self, root: Item, callee: Item) -> bool {
        self.sharing == Sharing::All
            || share_group(self.db, root, callee)
            || self.sharing == Sharing::Heavy && is_heavy(self.db, callee)
    }

    fn connect_to_copy(&mut self, call: CallId, callee: Item) {
        let copy = self.copy_for(call.caller, callee);
        self.connect(call, copy);
    }

    fn copy_for(&mut self, caller: InstanceId, callee: Item) -> InstanceId {
        let caller = self.members[caller.index()];
        if share_group(self.db, caller.instance.item, callee) {
            return self.member(caller.family, callee);
        }
        if let Some(overflow) = self.overflow {
            return self.member(overflow, callee);
        }
        let family = FamilyId::new(self.families.len());
        self.families.push(Family::default());
        if family.index() > MOST_COPIES {
            self.overflow = Some(family);
            return self.member(family, callee);
        }
        self.instantiate(family, callee)
    }

    /// The instance of a function that a family shares.
    fn member(&mut self, family: FamilyId, item: Item) -> InstanceId {
        if let Some(&known) = self.families[family.index()].get(&item) {
            return known;
        }
        let id = self.instantiate(family, item);
        self.families[family.index()].insert(item, id);
        id
    }

    fn instantiate(&mut self, family: FamilyId, item: Item) -> InstanceId {
        let template = template(self.db, item);
        let translation = self.clauses.translate(&template.constraints);
        let instance = Instance { item, translation, called_from: None };
        self.members.push(Member { instance, template, family });
        InstanceId::new(self.members.len() - 1)
    }

    /// Entry ⊇ Reach; Param ⊇ Arg, if Reach; Call ⊇ Result.
    fn connect(&mut self, at: CallId, callee: InstanceId) {
        if at.caller < callee {
            self.members[callee.index()].instance.called_from.get_or_insert(at);
        }
        let Member { instance: from, template: calling, .. } = self.members[at.caller.index()];
        let Member { instance: to, template: called, .. } = self.members[callee.index()];
        let call = &calling.calls[at.position];
        let guard = if self.db.shared().options.classic { None } else { Some(from.of(call.reach)) };
        let reach = guard.unwrap_or(from.of(calling.entry));
        self.clauses.add(to.of(called.entry), Body::Epsilon(reach), None);
        for (&param, &arg) in called.params.iter().zip(&call.args) {
            self.clauses.add(to.of(param), Body::Epsilon(from.of(arg)), guard);
        }
        self.clauses.add(from.of(call.result), Body::Epsilon(to.of(called.result)), None);
    }

    /// Call ⊇ what the callee gives for Args.
    fn ask(&mut self, at: CallId, callee: Item) {
        let Member { instance, template, .. } = self.members[at.caller.index()];
        let call = &template.calls[at.position];
        let reach = instance.of(call.reach);
        let args = call.args.iter().map(|&arg| instance.of(arg)).collect();
        let body = self.external(Question::Call { at, callee, reach }, args);
        // A guard spares the work for a call in dead code, but on a cycle it would draw in the
        // result and all that uses it.
        let may_be_on_cycle = call.in_loop || self.is_recursive || at.caller != InstanceId::ROOT;
        let guard = if may_be_on_cycle { None } else { Some(reach) };
        self.clauses.add(instance.of(call.result), body, guard);
    }

    fn external(&mut self, question: Question, args: SmallVec<[Predicate; 4]>) -> Body {
        let id = QuestionId::new(self.questions.len());
        self.questions.push(question);
        Body::External(id.key(), args)
    }

    /// The predicates that a summary is made from.
    fn wanted(&self) -> Vec<Predicate> {
        let mut wanted = Vec::new();
        for Member { instance, template, .. } in &self.members {
            wanted.push(instance.of(template.entry));
            for probed in &template.probes {
                wanted.push(instance.of(probed.reach));
            }
            for call in &template.calls {
                wanted.extend([instance.of(call.reach), instance.of(call.result)]);
            }
            for check in &template.checks {
                wanted.extend([instance.of(check.reach), instance.of(check.offending)]);
            }
        }
        let root = self.members[InstanceId::ROOT.index()];
        wanted.push(root.instance.of(root.template.result));
        wanted
    }

    fn finish(self) -> Plan {
        static MADE: AtomicU64 = AtomicU64::new(0);
        let wanted = self.wanted();
        Plan {
            serial: Serial(MADE.fetch_add(1, Ordering::Relaxed)),
            normaliser: Normaliser::for_predicates(self.clauses, wanted),
            instances: self.members.iter().map(|member| member.instance).collect(),
            questions: self.questions,
            merged: self.overflow.is_some(),
            memory: Mutex::default(),
        }
    }
}
