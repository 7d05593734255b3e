//! The identity of what an instruction does to its operands.
//!
//! Its flags come from LLVM's object. The rest is the line that LLVM prints for it, which is only
//! ever compared. The printer loses nothing, so two instructions whose lines are equal, once their
//! operands are blanked, do the same, whatever attributes a later LLVM may add.

use std::rc::Rc;

use super::listing::Speller;
use crate::llvm::inspect;

/// The flags that a pass may drop, and may not add.
const FLAGS: [&str; 16] = [
    "nsw", "nuw", "exact", "disjoint", "nneg", "samesign", "tail", "nusw", "inbounds", "nnan",
    "ninf", "nsz", "arcp", "contract", "afn", "reassoc",
];
/// The metadata that does not change a result, but makes it undefined behaviour to be wrong.
const CONDITIONS: [&str; 10] = [
    "tbaa",
    "tbaa.struct",
    "alias.scope",
    "noalias",
    "noundef",
    "dereferenceable",
    "dereferenceable_or_null",
    "invariant.load",
    "llvm.access.group",
    "llvm.loop",
];
/// The metadata that LLVM's objects give as attributes of the result.
const MODELLED: [&str; 4] = ["range", "nonnull", "align", "noundef"];
/// The metadata that means nothing to a run.
const HINTS: [&str; 5] = ["prof", "unpredictable", "nontemporal", "annotation", "srcloc"];

/// The flags of an instruction, by what they mean for a run.
#[derive(Clone, Copy, Default, PartialEq)]
pub(in crate::check) struct Flags {
    pub nsw: bool,
    pub nuw: bool,
    /// `exact`, `disjoint`, `nneg` or `samesign`, of which an opcode can have only one.
    pub special: bool,
    pub nusw: bool,
    pub inbounds: bool,
    pub nnan: bool,
    pub ninf: bool,
    pub nsz: bool,
    /// Whether a pass may change how the result is rounded.
    pub approximate: bool,
}

#[derive(Clone, Default, PartialEq)]
pub(in crate::check) struct Operation {
    /// The line without its result, its operands, and what the other fields hold.
    pub name: String,
    /// A bit for each of [`FLAGS`].
    flags: u32,
    /// The metadata that can make the result poison, or that we do not know.
    limits: Vec<Rc<str>>,
    /// The metadata of [`CONDITIONS`], and a load's alignment.
    conditions: Vec<Rc<str>>,
}

impl Operation {
    /// `line` is the text of `instruction` with its operands blanked, and no local names.
    pub(super) fn new(
        instruction: inspect::Instruction,
        line: &str,
        speller: &mut Speller,
    ) -> Self {
        let flags = instruction.get_flags().into_iter().fold(0, |all, flag| all | bit(flag));
        let mut operation = Self { flags, ..Self::default() };
        let numbered = line.strip_prefix('%').and_then(|rest| rest.split_once(" = "));
        let mut line = numbered.map_or(line, |(_, rest)| rest);
        while let Some((rest, kind, attachment)) = last_attachment(line) {
            line = rest;
            if CONDITIONS.contains(&kind) {
                operation.conditions.push(speller.spell_attachment(attachment));
            } else if !HINTS.contains(&kind) {
                operation.limits.push(speller.spell_attachment(attachment));
            }
        }
        if line.starts_with("load ")
            && let Some((rest, alignment)) = line.rsplit_once(", ")
        {
            line = rest;
            operation.conditions.push(alignment.into());
        }
        let line = strip_flags(line);
        let (opcode, rest) = line.split_once(' ').unwrap_or((line, ""));
        let rest = strip_flags(rest);
        operation.name = format!("{opcode} {}", speller.spell(&without_block_numbers(rest)));
        operation
    }

    pub fn has(&self, flag: &str) -> bool {
        self.flags != 0 && self.flags & bit(flag) != 0
    }

    pub fn flags(&self) -> Flags {
        let any = |flags: [&str; 4]| flags.into_iter().any(|flag| self.has(flag));
        Flags {
            nsw: self.has("nsw"),
            nuw: self.has("nuw"),
            special: any(["exact", "disjoint", "nneg", "samesign"]),
            nusw: self.has("nusw"),
            inbounds: self.has("inbounds"),
            nnan: self.has("nnan"),
            ninf: self.has("ninf"),
            nsz: self.has("nsz"),
            approximate: any(["arcp", "contract", "afn", "reassoc"]),
        }
    }

    pub fn has_flags(&self) -> bool {
        self.flags != 0
    }

    pub fn has_only_flags_of(&self, other: &Self) -> bool {
        self.flags & !other.flags == 0
    }

    /// Whether it has no flag or metadata to make poison of a result that `other` lacks.
    pub fn adds_no_poison_to(&self, other: &Self) -> bool {
        self.has_only_flags_of(other)
            && self.limits.iter().all(|limit| other.limits.contains(limit))
    }

    /// Whether it gives the result of `other` for the same operands, if it can run.
    pub fn computes(&self, other: &Self) -> bool {
        self.name == other.name && self.adds_no_poison_to(other)
    }

    /// Whether it can also run wherever `other` can.
    pub fn can_replace(&self, other: &Self) -> bool {
        self.computes(other) && self.conditions.iter().all(|c| other.conditions.contains(c))
    }

    pub fn metadata(&self) -> impl Iterator<Item = &str> {
        self.limits.iter().chain(&self.conditions).map(|text| &**text)
    }

    /// Its metadata, other than hints and the attributes of its result.
    pub fn get_unmodelled_metadata(&self) -> impl Iterator<Item = &Rc<str>> {
        self.limits.iter().chain(&self.conditions).filter(|it| !is_modelled(it))
    }

    /// The part of that which may make the result poison.
    pub fn get_unmodelled_poison_metadata(&self) -> impl Iterator<Item = &Rc<str>> {
        self.limits.iter().filter(|it| !is_modelled(it))
    }

    /// All of it, for a message.
    pub fn print_in_full(&self) -> String {
        let flags = FLAGS.into_iter().filter(|flag| self.has(flag));
        [&*self.name].into_iter().chain(flags).chain(self.metadata()).collect::<Vec<_>>().join(", ")
    }
}

/// `text` without the flags that it begins with.
fn strip_flags(mut text: &str) -> &str {
    while let Some((word, rest)) = text.split_once(' ')
        && (word == "fast" || FLAGS.contains(&word))
    {
        text = rest;
    }
    text
}

fn is_modelled(metadata: &str) -> bool {
    metadata.split_once(' ').is_some_and(|(kind, _)| MODELLED.contains(&kind))
}

fn bit(flag: &str) -> u32 {
    FLAGS.iter().position(|&known| known == flag).map_or(0, |position| 1 << position)
}

/// Splits `…, !kind !1` into what comes before, `kind`, and `kind !1`.
fn last_attachment(line: &str) -> Option<(&str, &str, &str)> {
    let (rest, attachment) = line.rsplit_once(", !")?;
    let (kind, number) = attachment.split_once(" !")?;
    number.bytes().all(|byte| byte.is_ascii_digit()).then_some((rest, kind, attachment))
}

/// Successors are paired by position. Only a block whose address is taken has a name that stays.
fn without_block_numbers(text: &str) -> String {
    let mut parts = text.split("label %");
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| {
        text + "label %" + part.trim_start_matches(|digit: char| digit.is_ascii_digit())
    })
}
