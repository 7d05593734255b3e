//! The `ssa-llvm` command.

#[cfg(built_in_clang)]
#[path = "llvm/built_in_clang.rs"]
mod built_in_clang;

/// Also replaces `malloc`, where LLVM spends much of its time. The library and the plugin use the
/// allocator of their host process.
#[cfg(feature = "mimalloc")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    #[cfg(built_in_clang)]
    return ssa_llvm::run_command_with(built_in_clang::run);
    #[cfg(not(built_in_clang))]
    ssa_llvm::run_command()
}
