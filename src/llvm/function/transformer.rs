//! Reading a function once, running passes on it, and holding their changes until they are applied.

use ssa_passes::{Changes, Error, Function, Observer, Pass, Workspace};

use super::handle::FunctionRef;
use super::read;
use super::value_map::ValueMap;
use super::write::{self, Changed};

/// Runs passes on LLVM functions. It keeps its arrays from one function to the next.
#[derive(Default)]
pub(crate) struct Transformer {
    pub workspace: Workspace,
    pub(in crate::llvm) ir: Function,
    pub(in crate::llvm) value_map: ValueMap,
    reading: read::Buffers,
    writing: write::Scratch,
}

/// The changes that passes have computed for a function, which is still unchanged.
pub(crate) struct Plan<'a> {
    pub(in crate::llvm) ir: &'a Function,
    pub(in crate::llvm) value_map: &'a mut ValueMap,
    pub(in crate::llvm) changes: &'a Changes,
    writing: &'a mut write::Scratch,
}

impl Transformer {
    /// Reads `function` into the IR without running a pass.
    pub fn read(&mut self, function: &FunctionRef) {
        read::read(function, &mut self.ir, &mut self.value_map, &mut self.reading);
    }

    pub fn plan<'a>(
        &'a mut self,
        function: &'a mut FunctionRef,
        passes: &[Pass],
        observer: &mut dyn Observer,
    ) -> Result<Plan<'a>, Error> {
        let Self { workspace, ir, value_map, reading, writing } = self;
        read::read(function, ir, value_map, reading);
        let changes = workspace.transform_unverified(passes, ir, value_map, observer)?;
        Ok(Plan { ir, value_map, changes, writing })
    }
}

impl Plan<'_> {
    /// What a value of our IR was read from, unless a pass made it.
    pub fn original(&self, value: ssa_passes::Value) -> Option<llvm_sys::prelude::LLVMValueRef> {
        Some(self.value_map.get(value)).filter(|raw| !raw.is_null())
    }

    pub fn apply(self) -> Changed {
        write::apply(self.ir, self.value_map, self.changes, self.writing)
    }
}
