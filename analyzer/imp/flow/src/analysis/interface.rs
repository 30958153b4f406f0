//! What the layers above may ask about a program without solving it.
//!
//! Each answer is worked out when it is first asked for, and kept until an edit changes it. Do not
//! ask while a [`Sets`] that has been used is alive: the answer may need the store too.

use std::sync::Arc;

use pleach_automata::{Exhausted, StateId};
use pleach_lang::{
    ConstructorReport, SourceMap,
    ir::{self, Function, TypeDef},
};

use super::{Analysis, sets::Sets};
use crate::{
    base::meter::Meter,
    queries::{
        db::{Access, Db, Item, unwind_if_cancelled},
        generate::{output::Template, template},
        items::{Outline, Scope, function, outline, scope, source_map, type_def},
        naming::{is_taken, spare_names},
        program::{call_graph, constructors},
        spelling::{Misspelling, misspellings},
        types::{Signature, signature, type_set, written_set},
    },
};

impl Analysis {
    /// The functions and types of all files.
    pub fn scope(&self) -> &Scope {
        scope(&self.db)
    }

    /// An item that is no function reads as an empty one.
    pub fn function(&self, item: Item) -> &Arc<Function> {
        function(&self.db, item)
    }

    pub fn type_def(&self, item: Item) -> Option<&Arc<TypeDef>> {
        type_def(&self.db, item)
    }

    /// Where the parts of an item are written. [`Analysis::place`] finds its spans in their files.
    pub fn source_map(&self, item: Item) -> &SourceMap {
        source_map(&self.db, item)
    }

    /// What a function calls, and whether it is an entry.
    pub fn outline(&self, item: Item) -> &Outline {
        outline(&self.db, item)
    }

    /// The sets that a function declares.
    pub fn signature(&self, item: Item) -> Signature {
        signature(&self.db, item)
    }

    /// A function's set constraints.
    pub fn template(&self, item: Item) -> &Template {
        template(&self.db, item)
    }

    /// The constructors that the program uses, with their arities.
    pub fn constructors(&self) -> &ConstructorReport {
        constructors(&self.db)
    }

    /// The functions that no entry calls, however indirectly, in source order.
    pub fn unused_functions(&self) -> &[Item] {
        &call_graph(&self.db).unused
    }

    /// In all files, in source order.
    pub fn misspellings(&self) -> &[Misspelling] {
        misspellings(&self.db)
    }

    /// Whether a function, a type or a constructor has this name.
    pub fn is_taken(&self, name: &str) -> bool {
        is_taken(&self.db, name)
    }

    /// Constants to stand for "any other value", the most familiar first. The last is in every
    /// open set.
    pub fn spare_names(&self) -> [String; 5] {
        spare_names(&self.db)
    }

    /// The store that holds every set of this analysis.
    pub fn sets(&self) -> Sets<'_> {
        Sets::new(self)
    }

    /// The members of a type, for these sets as its parameters.
    pub fn type_set(&self, item: Item, args: Vec<StateId>) -> Result<StateId, Exhausted> {
        type_set(&self.db, item, args)
    }

    /// The members of a set that is written in a function.
    pub fn written_set(&self, item: Item, set: ir::SetId) -> Result<StateId, Exhausted> {
        written_set(&mut Access::new(&self.db), item, set)
    }

    pub fn meter(&self) -> &Meter {
        self.db.meter()
    }

    /// Long work on a snapshot calls this now and then, so that an edit need not wait for it.
    pub fn unwind_if_cancelled(&self) {
        unwind_if_cancelled(&self.db);
    }

    /// An offset of the root file, at or before this one, at which an item starts or the file does.
    pub fn item_start_before(&self, offset: usize) -> usize {
        self.chunks_in(offset..offset).first().map_or(0, |placed| placed.start)
    }

    /// The items that may have code in a range of the root file: those of its chunks, and the main
    /// program if any of them has statements.
    pub fn items_in(&self, range: std::ops::Range<usize>) -> Vec<Item> {
        let scope = self.scope();
        let mut items = Vec::new();
        let mut has_main = false;
        for placed in self.chunks_in(range) {
            let chunk = placed.chunk;
            let parsed = chunk.parsed(&self.db);
            // A second definition of a name is no item.
            if let Some(header) = parsed.item()
                && [scope.function(&header.name), scope.type_named(&header.name)]
                    .contains(&Some(chunk))
            {
                items.push(chunk);
            }
            has_main |= parsed.has_statements();
        }
        if has_main {
            items.push(scope.functions[0]);
        }
        items
    }

    /// Whether the root file has top-level statements. Without them it is a library.
    pub fn has_main_program(&self) -> bool {
        !function(&self.db, scope(&self.db).functions[0]).body.is_empty()
    }

    /// Whether there is any code from which the analysis starts.
    pub fn has_entry(&self) -> bool {
        // The main program counts among the entries even when it is empty.
        self.has_main_program() || call_graph(&self.db).entries.len() > 1
    }
}
