//! The items of a whole program, ready to run.

mod membership;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::{FunctionId, Heap, Value};
use crate::check_types;
use crate::code::Code;
use crate::ir::{Function, Name, SetId, TypeDef};

#[derive(Debug)]
pub struct Program {
    /// Tells a heap whether what it remembers about sets is about this program.
    pub(super) identity: u64,
    functions: Vec<(Arc<Function>, OnceLock<Code>)>,
    function_ids: FxHashMap<Name, FunctionId>,
    pub(super) types: Vec<Arc<TypeDef>>,
    /// Leaves out invalid types, which have no least solution and count as `any`.
    pub(super) type_indices: FxHashMap<Name, usize>,
}

impl Program {
    /// Where two items share a name, the first counts.
    pub fn new(
        main: Arc<Function>,
        functions: impl IntoIterator<Item = Arc<Function>>,
        types: impl IntoIterator<Item = Arc<TypeDef>>,
    ) -> Self {
        static NEXT_IDENTITY: AtomicU64 = AtomicU64::new(1);

        let functions: Vec<_> = [main]
            .into_iter()
            .chain(functions)
            .map(|function| (function, OnceLock::new()))
            .collect();
        let function_ids = (0..functions.len())
            .rev()
            .filter_map(|index| Some((functions[index].0.name.clone()?, FunctionId(index))))
            .collect();

        let types: Vec<_> = types.into_iter().collect();
        let report = check_types(&types.iter().map(Arc::as_ref).collect::<Vec<_>>());
        let mut type_indices: FxHashMap<_, _> =
            types.iter().enumerate().rev().map(|(index, def)| (def.name.clone(), index)).collect();
        type_indices.retain(|_, index| report.is_valid[*index]);

        let identity = NEXT_IDENTITY.fetch_add(1, Ordering::Relaxed);
        Self { identity, functions, function_ids, types, type_indices }
    }

    pub fn function_ids(&self) -> impl Iterator<Item = FunctionId> + use<> {
        (0..self.functions.len()).map(FunctionId)
    }

    pub fn function_named(&self, name: &str) -> Option<FunctionId> {
        self.function_ids.get(name).copied()
    }

    pub fn function(&self, id: FunctionId) -> &Arc<Function> {
        &self.functions[id.0].0
    }

    /// Compiles the function when it is first asked for.
    pub fn code(&self, id: FunctionId) -> &Code {
        let (function, code) = &self.functions[id.0];
        code.get_or_init(|| Code::compile(function))
    }

    /// The valid type of this name.
    pub fn type_named(&self, name: &str) -> Option<&Arc<TypeDef>> {
        self.type_indices.get(name).map(|&index| &self.types[index])
    }

    /// Whether `value` is in one of `function`'s sets. The heap remembers the answers, so this is
    /// linear in the distinct subterms that have not been tested before.
    pub fn contains(
        &self,
        heap: &mut Heap,
        function: FunctionId,
        set: SetId,
        value: Value,
    ) -> bool {
        membership::contains(self, heap, function, set, value)
    }
}
