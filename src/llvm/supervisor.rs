//! Keeps a hostile or damaged file from taking the command down without a word.
//!
//! LLVM trusts its input: a reader may crash, abort, recurse without end, loop, or allocate what a
//! damaged length says. None of that can be undone within the process, so the supervisor ends it
//! with status 1, the file's name and the cause.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{mem, ptr};

use llvm_sys::error_handling::LLVMInstallFatalErrorHandler;

use super::guard::{MIB, STACK_SIZE, STACK_START, Usage, subject, with_large_stack};
use crate::error::Error;

const WATCH_INTERVAL: Duration = Duration::from_millis(50);

/// Runs the command's `work` under supervision.
pub(crate) fn supervise<T: Send, E: From<Error> + Send>(
    work: impl FnOnce() -> Result<T, E> + Send,
) -> Result<T, E> {
    install_handlers();
    let (running, finished) = mpsc::channel::<()>();
    let work = move || {
        let running = running;
        STACK_START.store((&raw const running).addr(), Relaxed);
        work()
    };
    with_large_stack(work, || {
        while finished.recv_timeout(WATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            enforce_limit();
        }
    })
}

fn enforce_limit() {
    let Some(limit) = subject().limit else { return };
    let usage = Usage::so_far();
    if usage.peak_memory > limit.peak_memory {
        give_up(b"it takes more memory than the limit for a file of this size");
    }
    if usage.processor_time > limit.processor_time {
        give_up(b"it takes more time than the limit for a file of this size");
    }
}

fn install_handlers() {
    // SAFETY: zeros are a valid `sigaction`, and the handlers have the signatures that are asked
    // for. Rust gives each thread the alternate stack that a handler needs after an overflow.
    unsafe {
        LLVMInstallFatalErrorHandler(Some(on_fatal_error));
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = on_crash as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        for signal in
            [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGTRAP, libc::SIGABRT]
        {
            libc::sigaction(signal, &action, ptr::null_mut());
        }
        // A file that outgrows its quota becomes a failed write.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

extern "C" fn on_fatal_error(reason: *const c_char) {
    // SAFETY: LLVM passes a string that ends in 0.
    give_up(unsafe { CStr::from_ptr(reason) }.to_bytes().trim_ascii_end());
}

extern "C" fn on_crash(signal: c_int, info: *const libc::siginfo_t, _: *mut c_void) {
    // SAFETY: the kernel passes a valid `siginfo_t`.
    let depth = STACK_START.load(Relaxed).wrapping_sub(unsafe { (*info).si_addr() }.addr());
    give_up(match signal {
        libc::SIGSEGV if depth.abs_diff(STACK_SIZE) < MIB => {
            b"the nesting is too deep, and overflows the stack's limit of 256 MiB"
        }
        libc::SIGABRT => b"it aborted, or ran out of memory",
        _ => b"it crashed",
    });
}

/// Reports and exits. It runs in signal handlers, so it allocates nothing; and the one lock that
/// it takes is never held while LLVM runs.
fn give_up(cause: &[u8]) -> ! {
    let subject = subject();
    let stage: &[u8] = match subject.limit {
        Some(_) => b": corrupt or unsupported input: ",
        None => b": cannot be processed: ",
    };
    let party = subject.party.as_deref().unwrap_or("ssa-llvm").as_bytes();
    let name = subject.name.as_bytes();
    // SAFETY: each slice goes with its length, and both calls are async-signal-safe.
    unsafe {
        for part in [b"ssa-llvm: error: ", name, stage, party, b" failed: ", cause, b"\n"] {
            libc::write(libc::STDERR_FILENO, part.as_ptr().cast(), part.len());
        }
        libc::_exit(1)
    }
}
