//! The crate as other programs use it.

#[path = "../support/mod.rs"]
mod support;

mod in_place;
mod llvm_passes;
mod outside;
mod promotion;
mod random_modules;
