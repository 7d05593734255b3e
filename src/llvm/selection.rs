//! What a pipeline works on: a valid module, or one valid function of a module in any state.

use inkwell::module::Module;
use inkwell::values::{AsValueRef, FunctionValue};
use llvm_sys::core::{LLVMGetGlobalParent, LLVMGetModuleIdentifier};
use llvm_sys::prelude::*;

use super::function::FunctionRef;
use super::layout::{self, TemporaryLayout};
use super::program::{LlvmProgram, OwnManagers, Runner};
use super::{llvm_passes, verify};
use crate::error::Error;

pub(crate) struct Selection<'a, 'context> {
    /// What stands for the module in errors.
    name: String,
    part: SelectedScope<'a, 'context>,
}

enum SelectedScope<'a, 'context> {
    Module(&'a Module<'context>),
    Function { function: FunctionValue<'context>, _layout: TemporaryLayout<'context> },
}

impl<'a, 'context> Selection<'a, 'context> {
    /// # Safety
    /// The module must be valid.
    pub(super) unsafe fn of_valid_module(module: &'a Module<'context>, name: String) -> Self {
        Self { name, part: SelectedScope::Module(module) }
    }

    /// A client's module, once it is seen to be valid. It gets its target's layout if it has none.
    pub(crate) fn of_module(module: &'a Module<'context>) -> Result<Self, Error> {
        let name = module.get_name().to_string_lossy().into_owned();
        let check_each = |check: fn(FunctionValue) -> Result<(), String>| {
            module.get_functions().filter(has_body).try_for_each(|function| {
                check(function).map_err(|complaints| invalid(&name, function, &complaints))
            })
        };
        check_each(verify::links)?;
        if let Err(complaints) = verify::module(module) {
            check_each(verify::function)?;
            return Err(Error::new(name, format!("invalid IR: {complaints}")));
        }
        layout::complete(module);
        Ok(Self { name, part: SelectedScope::Module(module) })
    }

    /// A client's function, once it is seen to be valid; none for a declaration.
    pub(crate) fn of_function(function: FunctionValue<'context>) -> Result<Option<Self>, Error> {
        if !has_body(&function) {
            return Ok(None);
        }
        let name = module_name(function);
        verify::function(function).map_err(|complaints| invalid(&name, function, &complaints))?;
        let part = SelectedScope::Function { function, _layout: TemporaryLayout::around(function) };
        Ok(Some(Self { name, part }))
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The functions that have a body, to be changed.
    pub(crate) fn functions(&mut self) -> impl Iterator<Item = FunctionRef<'_>> {
        let functions: Vec<LLVMValueRef> = match self.part {
            SelectedScope::Module(module) => definitions(module).collect(),
            SelectedScope::Function { function, .. } => vec![function.as_value_ref()],
        };
        // SAFETY: the functions are valid, and each comes once. inkwell's handles stay on their
        // thread, so nothing else touches them while the pipeline runs.
        functions.into_iter().map(|function| unsafe { FunctionRef::from_raw(function) })
    }

    /// Removes `optnone`, so that passes do not skip the functions.
    pub(crate) fn strip_optnone(&mut self) {
        self.functions().for_each(|mut function| function.strip_optnone());
    }

    /// Gives `work` the whole module. `None` if only one function is selected.
    pub(crate) fn with_program<T>(
        &mut self,
        runner: &mut Runner,
        work: impl FnOnce(&mut LlvmProgram) -> T,
    ) -> Option<T> {
        let SelectedScope::Module(module) = self.part else { return None };
        // SAFETY: the module is valid, nothing else touches it meanwhile, and the managers are its own.
        unsafe {
            let managers = OwnManagers::new(module.as_mut_ptr());
            Some(work(&mut LlvmProgram::new(module.as_mut_ptr(), managers.0, runner)))
        }
    }

    /// Runs LLVM's `reg2mem`. After an error, nothing has changed.
    pub(crate) fn demote(&mut self) -> Result<(), Error> {
        match self.part {
            SelectedScope::Module(module) => llvm_passes::demote_module(module),
            SelectedScope::Function { function, .. } => llvm_passes::demote_function(function),
        }
        .map_err(|cause| Error::new(&self.name, cause))
    }
}

/// The functions that have a body.
pub(super) fn definitions(module: &Module) -> impl Iterator<Item = LLVMValueRef> {
    module.get_functions().filter(has_body).map(|function| function.as_value_ref())
}

fn has_body(function: &FunctionValue) -> bool {
    function.get_first_basic_block().is_some()
}

fn module_name(function: FunctionValue) -> String {
    let mut size = 0;
    // SAFETY: inkwell makes no function without a module, whose name is `size` bytes.
    String::from_utf8_lossy(unsafe {
        let name = LLVMGetModuleIdentifier(LLVMGetGlobalParent(function.as_value_ref()), &mut size);
        std::slice::from_raw_parts(name.cast(), size)
    })
    .into_owned()
}

fn invalid(module: &str, function: FunctionValue, complaints: &str) -> Error {
    let name = function.get_name().to_string_lossy();
    Error::new(module, format!("invalid IR in function @{name}: {complaints}"))
}
