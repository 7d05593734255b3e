//! Target triples; `shim/target.cpp` has the other half.

use std::ffi::{CStr, CString, c_char};
use std::str::FromStr;

#[cfg(feature = "cli")]
use inkwell::targets::TargetTriple;
#[cfg(feature = "cli")]
use llvm_sys::prelude::*;

#[cfg(feature = "cli")]
use super::module::Module;
use super::sink::{self, SinkRef};
#[cfg(feature = "cli")]
use crate::error::Error;

/// A triple in its normal form, whose architecture LLVM knows.
#[derive(Clone)]
pub(crate) struct Target(CString);

unsafe extern "C" {
    fn ssa_target_normalize(name: *const c_char, sink: SinkRef);
    fn ssa_target_is_known(name: *const c_char) -> bool;
    #[cfg(feature = "cli")]
    fn ssa_target_suits(name: *const c_char, module: LLVMModuleRef) -> bool;
}

impl Target {
    pub(super) fn as_c_str(&self) -> &CStr {
        &self.0
    }
}

#[cfg(feature = "cli")]
impl Target {
    /// The machine that the command runs on.
    pub(crate) fn host() -> Self {
        env!("SSA_LLVM_HOST").parse().expect("LLVM knows its own host")
    }

    /// Makes this the target of a module that names none. Refuses a module made for another: the
    /// front end has already built that target's sizes and calling convention into it.
    pub(crate) fn adopt(&self, module: &mut Module) -> Result<(), Error> {
        let (target, triple) = (self.0.to_string_lossy(), module.inkwell().get_triple());
        // SAFETY: the module is live, and the name ends in 0.
        let suits = unsafe { ssa_target_suits(self.0.as_ptr(), module.raw()) };
        let made_for = match (suits, triple.as_str().is_empty()) {
            (true, false) => return Ok(()),
            (true, true) => {
                module.inkwell().set_triple(&TargetTriple::create(&target));
                return Ok(());
            }
            (false, false) => triple.as_str().to_string_lossy().into_owned(),
            (false, true) => {
                format!("the data layout {:?}", module.inkwell().get_data_layout().as_str())
            }
        };
        let advice = format!("compile its source again with `clang --target={target}`");
        let cause =
            format!("the IR was made for {made_for}, not for the ABI of {target}; {advice}");
        Err(Error::new(module.name(), cause))
    }
}

impl FromStr for Target {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let unknown = "not a target that LLVM knows, such as aarch64-linux-gnu";
        let name = CString::new(name).map_err(|_| unknown)?;
        // SAFETY: the name ends in 0, and the sink is live.
        let name = sink::bytes(|sink| unsafe { ssa_target_normalize(name.as_ptr(), sink) });
        let name = CString::new(name).map_err(|_| unknown)?;
        // SAFETY: the name ends in 0.
        if unsafe { ssa_target_is_known(name.as_ptr()) } { Ok(Self(name)) } else { Err(unknown) }
    }
}
