// How the shim hands text and bytes to Rust.

#ifndef SSA_LLVM_SHIM_SINK_H
#define SSA_LLVM_SHIM_SINK_H

#include "rust/sink.h"

#include <llvm/Support/raw_ostream.h>

// A stream that leads to a Rust writer.
class SinkStream final : public llvm::raw_ostream {
public:
  explicit SinkStream(rust::SinkRef sink) : sink(sink) {}
  ~SinkStream() override { flush(); }

private:
  void write_impl(const char *bytes, size_t size) override {
    rust::ssa_sink_write(sink, bytes, size);
    written += size;
  }
  uint64_t current_pos() const override { return written; }
  size_t preferred_buffer_size() const override { return size_t{1} << 16; }

  rust::SinkRef sink;
  uint64_t written = 0;
};

#endif
