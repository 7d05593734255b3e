//! Applying one pass, and keeping what our IR's ids stood for in LLVM.

use std::rc::Rc;

use llvm_sys::LLVMValueKind;
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use rustc_hash::FxHashMap;
use ssa_passes::{Block, Change, Error, Form, Function, Observer, Op, Pass, Type, Value};

use super::listing::{Listing, global_name, name};
use crate::llvm::function::{FunctionRef, Transformer, ValueMap};
use crate::llvm::message::take_message;

/// What a value of our IR stands for.
pub(crate) enum Meaning {
    /// The instruction with this index in the listing before the pass.
    Line(usize),
    /// An argument, or an instruction that the pass added, by its name without `%`.
    Local(Rc<str>),
    /// A constant, as LLVM writes it.
    Constant(Rc<str>),
    /// Nothing that has a name in LLVM, such as a φ that was placed and removed again.
    Nothing,
}

/// A pass that has been applied.
pub(crate) struct Applied<'a> {
    pub ir: &'a Function,
    /// By the index of our IR's value.
    pub meanings: Vec<Meaning>,
    /// By the index of our IR's block.
    pub blocks: Vec<Rc<str>>,
    /// The type of each value, and what each slot holds.
    pub types: FxHashMap<Type, Rc<str>>,
}

impl Transformer {
    /// How many φs `to-ssa` would add in `form`. The function stays as it is.
    pub fn count_phis(
        &mut self,
        function: &mut FunctionRef,
        form: Form,
        observer: &mut impl Observer,
    ) -> Result<usize, Error> {
        let plan = self.plan(function, &[Pass::ToSsa(form)], observer)?;
        Ok(plan.changes.iter().filter(|change| matches!(change, Change::Create { .. })).count())
    }

    /// Applies `pass` to the function that `before` lists. Also returns its new listing.
    pub fn apply_listed(
        &mut self,
        function: &mut FunctionRef,
        before: &Listing,
        pass: Pass,
        observer: &mut impl Observer,
    ) -> Result<(Applied<'_>, Listing), Error> {
        let plan = self.plan(function, &[pass], observer)?;
        let known_blocks: Vec<_> =
            plan.ir.blocks().map(|block| plan.value_map.block(block)).collect();
        let types = type_names(plan.ir, plan.value_map);
        let meaning = |value: Value| {
            let is_constant = plan.ir.ty(value) != Type::VOID
                && matches!(
                    plan.ir.op(value),
                    Op::Integer(_) | Op::Constant | Op::Undef | Op::Poison
                );
            let raw = match is_constant {
                true => plan.value_map.value(plan.ir, value),
                false => plan.value_map.get(value),
            };
            match before.line_indices.get(&raw) {
                Some(&index) => Meaning::Line(index),
                None if raw.is_null() => Meaning::Nothing,
                // SAFETY: nothing has been edited yet, so all that the value_map holds is live.
                None => unsafe { leaf(raw) },
            }
        };
        let mut meanings: Vec<Meaning> = plan.ir.values().map(meaning).collect();
        plan.apply();

        let after = function.listing(before);
        for (value, meaning) in self.ir.values().zip(&mut meanings) {
            if let Meaning::Nothing = meaning
                && let Some(&index) = after.line_indices.get(&self.value_map.get(value))
                && let Some(name) = &after.lines[index].result
            {
                *meaning = Meaning::Local(name.clone());
            }
        }
        // A block that the pass adds and removes again has no name in LLVM.
        let mut temporaries = (1..).map(|number| Rc::from(format!("#b{number}")));
        let block_name = |(block, raw): (Block, LLVMBasicBlockRef)| {
            let name_in = |listing: &Listing, raw| {
                Some(listing.blocks[*listing.block_indices.get(&raw)?].clone())
            };
            let name =
                name_in(before, raw).or_else(|| name_in(&after, self.value_map.block(block)));
            name.or_else(|| temporaries.next()).unwrap_or_default()
        };
        let blocks = self.ir.blocks().zip(known_blocks).map(block_name).collect();
        Ok((Applied { ir: &self.ir, meanings, blocks, types }, after))
    }
}

fn type_names(ir: &Function, value_map: &ValueMap) -> FxHashMap<Type, Rc<str>> {
    let mut names = FxHashMap::default();
    for value in ir.values() {
        let ty = if let Op::Slot(held) = ir.op(value) { held } else { ir.ty(value) };
        if ty != Type::VOID {
            names.entry(ty).or_insert_with(|| {
                // SAFETY: a type lives as long as its context.
                let text = unsafe { take_message(LLVMPrintTypeToString(value_map.ty(ir, ty))) };
                // LLVM follows the name of a struct with its definition.
                text.split(" = type ").next().unwrap_or_default().into()
            });
        }
    }
    names
}

/// An argument or a constant.
///
/// # Safety
/// `raw` must be live.
unsafe fn leaf(raw: LLVMValueRef) -> Meaning {
    use LLVMValueKind::*;
    // SAFETY: `raw` is live, and so is its type.
    unsafe {
        let text = match LLVMGetValueKind(raw) {
            LLVMArgumentValueKind => return Meaning::Local(name(raw)),
            LLVMMetadataAsValueValueKind => "metadata".to_owned(),
            _ if !LLVMIsAGlobalValue(raw).is_null() => format!("@{}", global_name(raw)),
            _ => {
                let typed = take_message(LLVMPrintValueToString(raw));
                let ty = take_message(LLVMPrintTypeToString(LLVMTypeOf(raw)));
                typed.strip_prefix(&ty).unwrap_or(&typed).trim_start().to_owned()
            }
        };
        Meaning::Constant(text.into())
    }
}
