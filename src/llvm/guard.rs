//! Notes what LLVM is working on, and gives it room to recurse. In the command, the supervisor
//! reads these notes to enforce the limits and to say who has failed.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{mem, panic, thread};

use crate::error::Error;

pub(super) const MIB: usize = 1 << 20;
/// LLVM recurses along chains of types and metadata. Only the pages that it touches cost anything.
pub(super) const STACK_SIZE: usize = 256 * MIB;

/// The file that was last given to LLVM.
pub(super) struct Subject {
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the supervisor reads it"))]
    pub name: String,
    /// Set while it is being read.
    pub limit: Option<Usage>,
    /// The part of LLVM that is at work on it, if any.
    pub party: Option<String>,
}

static SUBJECT: Mutex<Subject> =
    Mutex::new(Subject { name: String::new(), limit: None, party: None });
/// An address near the start of the supervised thread's stack; 0 without a supervisor.
pub(super) static STACK_START: AtomicUsize = AtomicUsize::new(0);

#[derive(Clone, Copy)]
pub(super) struct Usage {
    pub processor_time: Duration,
    pub peak_memory: usize,
}

impl Usage {
    pub fn so_far() -> Self {
        // SAFETY: zeros are a valid `rusage`, and the call only fills it in.
        let usage = unsafe {
            let mut usage: libc::rusage = mem::zeroed();
            libc::getrusage(libc::RUSAGE_SELF, &mut usage);
            usage
        };
        let duration =
            |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
        Self {
            processor_time: duration(usage.ru_utime) + duration(usage.ru_stime),
            peak_memory: usage.ru_maxrss as usize * 1024,
        }
    }

    /// What reading `size` bytes may add: many times what the densest valid file needs.
    fn with_allowance(self, size: usize) -> Self {
        let seconds = 5.0 + 10.0 * size as f64 / MIB as f64;
        Self {
            processor_time: self.processor_time + Duration::from_secs_f64(seconds),
            peak_memory: self.peak_memory + 256 * MIB + 500 * size,
        }
    }
}

/// Runs `read`, which gives LLVM the `size` bytes of the file `name`, with room to recurse and,
/// under the supervisor, within limits.
pub(crate) fn reading<T: Send>(
    name: &str,
    size: usize,
    read: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    if STACK_START.load(Relaxed) == 0 {
        return with_large_stack(read, || ());
    }
    let limit = Some(Usage::so_far().with_allowance(size));
    *subject() = Subject { name: name.to_owned(), limit, party: None };
    let result = blaming("LLVM's reader", read);
    subject().limit = None;
    result
}

/// Runs `work`, which is all `party`'s: if it crashes, the supervisor says whose fault that is.
pub(crate) fn blaming<T>(party: &str, work: impl FnOnce() -> T) -> T {
    let before = subject().party.replace(party.to_owned());
    let result = work();
    subject().party = before;
    result
}

/// Runs `work` on a new thread, and `meanwhile` on this one.
pub(super) fn with_large_stack<T: Send, E: From<Error> + Send>(
    work: impl FnOnce() -> Result<T, E> + Send,
    meanwhile: impl FnOnce(),
) -> Result<T, E> {
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work);
        let worker = worker.map_err(|cause| Error::new("cannot start a thread", cause))?;
        meanwhile();
        worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
    })
}

pub(super) fn subject() -> MutexGuard<'static, Subject> {
    SUBJECT.lock().unwrap_or_else(PoisonError::into_inner)
}
