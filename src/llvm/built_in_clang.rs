//! The clang that is linked into the command; `shim/clang/` has the other half. This file is a part
//! of the command, and not of the library, which links no clang.

use std::env;
use std::ffi::{CString, OsStr, c_char, c_int};
use std::iter;
use std::process::{Command, ExitCode};

unsafe extern "C" {
    fn ssa_clang_run(
        words: *const *const c_char,
        count: usize,
        ourselves: *const c_char,
        status: &mut c_int,
    ) -> bool;
}

/// Does what running `clang` would do, with our passes in place of LLVM's optimiser. It declines a
/// compiler job that needs what is not linked in. Call it only before any thread is started.
pub fn run(clang: &Command) -> Option<ExitCode> {
    let c_string = |word: &OsStr| CString::new(word.as_encoded_bytes()).ok();
    let ourselves = c_string(env::current_exe().ok()?.as_os_str())?;
    let words = iter::once(clang.get_program()).chain(clang.get_args());
    let words: Vec<CString> = words.map(c_string).collect::<Option<_>>()?;
    let words: Vec<*const c_char> = words.iter().map(|word| word.as_ptr()).collect();
    let variables = clang.get_envs().filter_map(|(name, value)| Some((name, value?)));
    let mut status = 0;
    // SAFETY: no other thread can be reading the environment, and the words are C strings.
    let is_done = unsafe {
        variables.for_each(|(name, value)| env::set_var(name, value));
        ssa_clang_run(words.as_ptr(), words.len(), ourselves.as_ptr(), &mut status)
    };
    // As in C, only the low byte of a status counts.
    is_done.then(|| ExitCode::from(status as u8))
}
