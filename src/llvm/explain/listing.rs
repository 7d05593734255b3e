//! A function's code and names as text.

use std::hash::BuildHasher;
use std::rc::Rc;
use std::slice;

use llvm_sys::core::*;
use llvm_sys::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::llvm::function::{FunctionRef, name_of};
use crate::llvm::list::list;
use crate::llvm::message::take_message;

/// One instruction.
pub(crate) struct Line {
    pub block: usize,
    pub result: Option<Rc<str>>,
    /// As LLVM writes it, but on one line.
    pub text: String,
    /// The same in every listing that holds the instruction.
    pub identity: u64,
    /// If debug information gives one, in the function's own file.
    pub source_line: Option<usize>,
}

/// A copy of a function's code at one moment. Its pointers are only keys, and are never followed.
#[derive(Default)]
pub(crate) struct Listing {
    pub header: String,
    /// As debug information names it. Empty if there is none.
    pub source_file: String,
    pub arguments: Vec<Rc<str>>,
    pub blocks: Vec<Rc<str>>,
    pub lines: Vec<Line>,
    pub(super) line_indices: FxHashMap<LLVMValueRef, usize>,
    pub(super) block_indices: FxHashMap<LLVMBasicBlockRef, usize>,
    numbers_taken: usize,
}

impl FunctionRef<'_> {
    /// The name without `@`, or the number of a function that has none.
    pub fn readable_name(&self) -> Rc<str> {
        // SAFETY: the function is live.
        unsafe { global_name(self.0) }
    }

    pub fn block_count(&self) -> usize {
        // SAFETY: the function is live.
        unsafe { LLVMCountBasicBlocks(self.0) as usize }
    }

    /// Lists the code. LLVM would renumber unnamed values after every pass, so each is first given
    /// a number as its name: one that `earlier` has not taken.
    pub fn listing(&mut self, earlier: &Listing) -> Listing {
        let mut listing = Listing { numbers_taken: earlier.numbers_taken, ..Listing::default() };
        // SAFETY: the function is live and ours to change, and naming changes none of its lists.
        unsafe {
            let mut named = |value: LLVMValueRef| {
                if name(value).is_empty() {
                    let number = listing.numbers_taken.to_string();
                    LLVMSetValueName2(value, number.as_ptr().cast(), number.len());
                    listing.numbers_taken += 1;
                }
                name(value)
            };
            listing.arguments =
                list(LLVMGetFirstParam(self.0), LLVMGetNextParam).map(&mut named).collect();
            let mut instructions = Vec::new();
            for block in list(LLVMGetFirstBasicBlock(self.0), LLVMGetNextBasicBlock) {
                let index = listing.blocks.len();
                listing.block_indices.insert(block, index);
                listing.blocks.push(named(LLVMBasicBlockAsValue(block)));
                for raw in list(LLVMGetFirstInstruction(block), LLVMGetNextInstruction) {
                    let is_void =
                        LLVMTypeOf(raw) == LLVMVoidTypeInContext(LLVMGetValueContext(raw));
                    instructions.push((raw, index, (!is_void).then(|| named(raw))));
                }
            }
            let (header, texts) = split(&take_message(LLVMPrintValueToString(self.0)));
            assert_eq!(texts.len(), instructions.len(), "LLVM prints each instruction once");
            (listing.header, listing.source_file) = (header, source_file(self.0));
            for ((raw, block, result), text) in instructions.into_iter().zip(texts) {
                // A new instruction may have the address of one that is gone.
                let identity = FxBuildHasher.hash_one((raw, LLVMGetInstructionOpcode(raw) as u32));
                let source_line = Some(LLVMGetDebugLocLine(raw) as usize)
                    .filter(|&line| line > 0 && source_file(raw) == listing.source_file);
                listing.line_indices.insert(raw, listing.lines.len());
                listing.lines.push(Line { block, result, text, identity, source_line });
            }
        }
        listing
    }
}

/// The header and the instructions of a printed function. Printing them one by one would be
/// quadratic.
fn split(function: &str) -> (String, Vec<String>) {
    let mut lines = function.lines().skip_while(|line| !line.starts_with("define"));
    let header = lines.next().unwrap_or_default().trim_end_matches(" {");
    let header = header.rsplit_once(" !dbg !").map_or(header, |(code, _)| code).to_owned();
    let mut instructions: Vec<String> = Vec::new();
    for line in lines.filter_map(|line| line.strip_prefix("  ")) {
        match instructions.last_mut() {
            _ if line.trim_start().starts_with("#dbg_") => {}
            Some(last) if line.starts_with([' ', ']']) => last.extend([" ", line.trim_start()]),
            _ => instructions.push(line.to_owned()),
        }
    }
    (header, instructions)
}

/// # Safety
/// `raw` must be a live function or instruction.
unsafe fn source_file(raw: LLVMValueRef) -> String {
    let mut length = 0;
    // SAFETY: `raw` is live. The name has `length` bytes, and is copied at once.
    unsafe {
        let name = LLVMGetDebugLocFilename(raw, &mut length);
        let bytes =
            if length == 0 { &[] } else { slice::from_raw_parts(name.cast(), length as usize) };
        String::from_utf8_lossy(bytes).into_owned()
    }
}

/// # Safety
/// `raw` must be live.
pub(super) unsafe fn global_name(raw: LLVMValueRef) -> Rc<str> {
    // SAFETY: `raw` is live.
    let name = unsafe { name(raw) };
    if !name.is_empty() {
        return name;
    }
    // SAFETY: likewise. Only the printer knows the number, and puts it after the first `@`.
    let text = unsafe { take_message(LLVMPrintValueToString(raw)) };
    let number = text.split_once('@').map_or("", |(_, rest)| rest);
    number.split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default().into()
}

/// # Safety
/// `raw` must be live.
pub(super) unsafe fn name(raw: LLVMValueRef) -> Rc<str> {
    // SAFETY: `raw` is live, and its name is copied at once.
    readable(unsafe { name_of(raw) })
}

/// A name that is safe to print: control characters and broken UTF-8 become escapes such as `\1B`.
pub(crate) fn readable(name: &[u8]) -> Rc<str> {
    let escapes =
        |bytes: &[u8]| bytes.iter().map(|byte| format!("\\{byte:02X}")).collect::<String>();
    let mut text = String::with_capacity(name.len());
    for chunk in name.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character.is_control() {
                true => text += &escapes(character.to_string().as_bytes()),
                false => text.push(character),
            }
        }
        text += &escapes(chunk.invalid());
    }
    text.into()
}
