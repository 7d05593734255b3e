// Collects the properties of a function that select its code generator passes.

#ifndef SSA_LLVM_SHIM_PLUGIN_FUNCTION_FEATURES_H
#define SSA_LLVM_SHIM_PLUGIN_FUNCTION_FEATURES_H

#include "rust/plugin/code_generator.h"

rust::FunctionFeatures collectFeatures(llvm::Function &function);

#endif
