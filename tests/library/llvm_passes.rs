//! When LLVM's own passes fail, the error names them, and the module can still be used.

use ssa_llvm::{Module, Pipeline};

use crate::support::repository_file;

#[test]
fn a_failure_names_the_passes_and_changes_nothing() {
    let mut module =
        Module::read(repository_file("llvm-tests/command/reference-breaks.ll")).unwrap();
    let before = module.to_text();
    for (passes, cause) in [
        ("reg2mem", "made invalid IR of valid input: "),
        ("no-such-pass", "failed: unknown pass name"),
        // It reports through the context that it has no profile.
        ("pgo-instr-use", "failed: "),
        ("zero\0", "failed: nul byte"),
    ] {
        let message = module.run_llvm_passes(passes).unwrap_err().to_string();
        assert!(message.contains(&format!("breaks.ll: LLVM's {passes} {cause}")), "{message}");
        assert_eq!(module.to_text(), before);
    }
    Pipeline::default().run(&mut module).unwrap();
    module.verify().unwrap();
}
