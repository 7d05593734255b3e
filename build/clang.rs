//! Finds clang's static libraries, which let `cc` compile without starting another program.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use crate::llvm_config::LlvmConfig;

/// What running a compiler job can reach, each as `libclangNAME.a`.
const LIBRARIES: &str = "Frontend Driver Options CodeGen Parse Sema Serialization Analysis \
    AnalysisLifetimeSafety AST ASTMatchers APINotes Edit Lex Basic Support";
/// The parts of LLVM that those need.
pub const LLVM_COMPONENTS: &str = "x86 aarch64 coverage frontenddriver frontendhlsl frontendopenmp \
    hipstdpar lto option plugins windowsdriver";

pub struct Clang {
    pub archives: Vec<PathBuf>,
    /// The size and the date of the installed program, by which `cc` notices an upgrade.
    pub stamp: String,
}

impl Clang {
    /// `None` unless the program, its libraries and their headers are all installed.
    pub fn find(llvm: &LlvmConfig) -> Option<Self> {
        let program = Path::new(&llvm.ask("--bindir")).join("clang");
        let file = fs::metadata(&program).ok()?;
        println!("cargo::rerun-if-changed={}", program.display());
        let directory = PathBuf::from(llvm.ask("--libdir"));
        let archive = |name: &str| directory.join(format!("libclang{name}.a"));
        let archives: Vec<PathBuf> = LIBRARIES.split_whitespace().map(archive).collect();
        let header = Path::new(&llvm.ask("--includedir")).join("clang/Driver/Driver.h");
        let is_complete = archives.iter().chain([&header]).all(|path| path.exists());
        if !is_complete {
            // They may be installed later.
            println!("cargo::rerun-if-changed={}", directory.display());
        }
        is_complete.then(|| Self { archives, stamp: format!("{} {}", file.size(), file.mtime()) })
    }
}
