//! Lets the shim write to a Rust writer; `shim/sink.h` has the other half.

use std::ffi::{c_char, c_void};
use std::io::{self, Write};
use std::slice;

/// The address of a [`Sink`], which the shim only passes back.
pub(super) type SinkRef = *mut c_void;

struct Sink<'a> {
    out: &'a mut dyn Write,
    result: io::Result<()>,
}

/// Gives `produce` a sink that leads to `out`, and is valid during that call.
pub(super) fn stream(out: &mut dyn Write, produce: impl FnOnce(SinkRef)) -> io::Result<()> {
    let mut sink = Sink { out, result: Ok(()) };
    produce((&raw mut sink).cast());
    sink.result
}

/// All that `produce` writes to its sink.
pub(super) fn bytes(produce: impl FnOnce(SinkRef)) -> Vec<u8> {
    let mut bytes = Vec::new();
    stream(&mut bytes, produce).expect("a vector takes every write");
    bytes
}

/// As [`bytes`], for text.
pub(super) fn text(produce: impl FnOnce(SinkRef)) -> String {
    String::from_utf8_lossy(&bytes(produce)).into_owned()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ssa_sink_write(sink: SinkRef, bytes: *const c_char, size: usize) {
    // SAFETY: the shim passes on the sink of `stream`, and a stream's buffer with its length.
    let (sink, bytes) =
        unsafe { (&mut *sink.cast::<Sink>(), slice::from_raw_parts(bytes.cast(), size)) };
    if sink.result.is_ok() {
        sink.result = sink.out.write_all(bytes);
    }
}
