//! Reads response files as clang does; `shim/cli/response_files.cpp` has the other half.

use std::ffi::{CString, OsStr, OsString, c_char};
use std::os::unix::ffi::OsStrExt;

use super::sink::{self, SinkRef};

unsafe extern "C" {
    /// Writes the resulting words to `sink`, each with a 0 after it.
    fn ssa_expand_response_files(
        words: *const *const c_char,
        count: usize,
        quotes_as_windows: bool,
        sink: SinkRef,
    ) -> bool;
}

/// `arguments`, with the words of the file in place of each `@file`. `None` if one cannot be read.
pub(crate) fn expand_response_files(
    arguments: &[OsString],
    quotes_as_windows: bool,
) -> Option<Vec<OsString>> {
    let words: Vec<CString> =
        arguments.iter().map(|word| CString::new(word.as_bytes()).ok()).collect::<Option<_>>()?;
    let words: Vec<*const c_char> = words.iter().map(|word| word.as_ptr()).collect();
    let mut is_read = false;
    // SAFETY: the words are C strings, and the sink is live.
    let bytes = sink::bytes(|sink| unsafe {
        is_read = ssa_expand_response_files(words.as_ptr(), words.len(), quotes_as_windows, sink);
    });
    let words = bytes.split_inclusive(|&byte| byte == 0).map(|word| &word[..word.len() - 1]);
    is_read.then(|| words.map(|word| OsStr::from_bytes(word).to_owned()).collect())
}
