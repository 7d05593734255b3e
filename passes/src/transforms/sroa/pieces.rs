//! What each piece between two cuts holds: a value of some type, or bytes that stay in memory.

use std::ops::Range;

use super::accesses::{AccessKind, Bytes, Candidate, CopyEnds, Scalar};
use crate::context::FunctionContext;
use crate::ir::{Function, Shape, Type, Value};

/// Bytes that are only copied become a value if there are no more than this.
const MAX_UNTYPED_SIZE: u32 = 8;

#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub bytes: Bytes,
    /// `None` if it stays in memory.
    pub ty: Option<Type>,
    /// The old slot, until the piece has its own.
    pub slot: Value,
}

/// A slot's pieces, in order. Bytes that nothing accesses are in none.
pub(super) type Plan = Vec<Piece>;

/// The pieces that share bytes with `bytes`.
pub(super) fn overlapping<T>(pieces: &[T], of: impl Fn(&T) -> Bytes, bytes: Bytes) -> Range<usize> {
    let first = pieces.partition_point(|piece| of(piece).end <= bytes.start);
    first..pieces.partition_point(|piece| of(piece).start < bytes.end).max(first)
}

/// How the accesses use the bytes of one piece.
#[derive(Clone, Copy)]
struct Usage {
    bytes: Bytes,
    /// Of the scalars that fill the piece exactly, the one whose type loses least. See [`Self::add`].
    exact: Option<Scalar>,
    /// Whether some scalar is not of that type, or is only in part in the piece.
    is_converted: bool,
    is_copied: bool,
}

/// The plan for each candidate that is split.
pub(super) fn plan(
    context: &mut FunctionContext,
    candidates: &[Candidate],
    copies: &CopyEnds,
    cuts: Vec<Option<Vec<u32>>>,
) -> Vec<Option<Plan>> {
    let pairs = candidates.iter().zip(cuts);
    let mut usages: Vec<Vec<Usage>> =
        pairs.map(|(at, cuts)| usages_of(at, &cuts?)).map(Option::unwrap_or_default).collect();
    share_types(candidates, copies, &mut usages);
    let plan = |(candidate, usages): (&Candidate, Vec<Usage>)| {
        let (slot, address) = (candidate.slot, context.function.ty(candidate.slot));
        let piece = |usage: Usage| Piece {
            bytes: usage.bytes,
            ty: usage.choose_type(context.function, address),
            slot,
        };
        let pieces: Plan = usages.into_iter().map(piece).collect();
        pieces.iter().any(|piece| piece.ty.is_some()).then_some(pieces)
    };
    candidates.iter().zip(usages).map(plan).collect()
}

/// `None` if something opaque would have to be converted.
fn usages_of(candidate: &Candidate, cuts: &[u32]) -> Option<Vec<Usage>> {
    let unused = |ends: &[u32]| Usage {
        bytes: Bytes { start: ends[0], end: ends[1] },
        exact: None,
        is_converted: false,
        is_copied: false,
    };
    let mut usages: Vec<Usage> = cuts.windows(2).map(unused).collect();
    for &scalar in &candidate.scalars {
        let touched = overlapping(&usages, |usage| usage.bytes, scalar.bytes);
        usages[touched].iter_mut().for_each(|usage| usage.add(scalar));
    }
    for access in candidate
        .accesses
        .iter()
        .filter(|at| matches!(at.kind, AccessKind::Copy(_) | AccessKind::Fill))
    {
        let touched = overlapping(&usages, |usage| usage.bytes, access.bytes);
        usages[touched].iter_mut().for_each(|usage| usage.is_copied = true);
    }
    usages.retain(|usage| usage.exact.is_some() || usage.is_converted || usage.is_copied);
    usages.iter().all(Usage::is_possible).then_some(usages)
}

/// A piece that is only copied takes the type of one that it is copied to or from, so that the
/// value needs no conversion on its way.
fn share_types(candidates: &[Candidate], copies: &CopyEnds, usages: &mut [Vec<Usage>]) {
    let mut links: Vec<[(usize, usize); 2]> = Vec::new();
    for access in
        candidates.iter().flat_map(|at| &at.accesses).filter(|at| at.kind == AccessKind::Copy(0))
    {
        let [Some((to, written)), Some((from, read))] = copies[&access.instruction] else {
            continue;
        };
        for index in overlapping(&usages[to], |usage| usage.bytes, written) {
            let bytes = usages[to][index].bytes;
            let Some(start) = (bytes.start + read.start).checked_sub(written.start) else {
                continue;
            };
            let source = usages[from].binary_search_by_key(&start, |usage| usage.bytes.start);
            if let Some(source) =
                source.ok().filter(|&at| usages[from][at].bytes.size() == bytes.size())
            {
                links.extend([[(to, index), (from, source)], [(from, source), (to, index)]]);
            }
        }
    }
    links.sort_unstable();
    let has_type = |usage: &Usage| usage.exact.is_some() || usage.is_converted;
    let mut worklist: Vec<(usize, usize)> = links.iter().map(|link| link[0]).collect();
    worklist.dedup();
    worklist.retain(|&(slot, index)| has_type(&usages[slot][index]));
    while let Some(typed) = worklist.pop() {
        let given = usages[typed.0][typed.1];
        let own = links[links.partition_point(|link| link[0] < typed)..].iter();
        for &[_, (slot, index)] in own.take_while(|link| link[0] == typed) {
            let own = usages[slot][index];
            let shared = Usage { exact: given.exact, is_converted: given.is_converted, ..own };
            if !has_type(&own) && shared.is_possible() {
                usages[slot][index] = shared;
                worklist.push((slot, index));
            }
        }
    }
}

impl Usage {
    /// What is opaque can only be loaded and stored as itself.
    fn is_possible(&self) -> bool {
        self.exact.is_none_or(|scalar| scalar.shape != Shape::Opaque)
            || !(self.is_converted || self.is_copied)
    }

    fn add(&mut self, scalar: Scalar) {
        // An address keeps its provenance only as one, and a vector its lanes' poison apart.
        let rank = |scalar: Scalar| match scalar.shape {
            Shape::Opaque => 4,
            Shape::Pointer => 3,
            Shape::Vector => 2,
            Shape::Integer => 1,
            _ => 0,
        };
        self.is_converted |=
            scalar.bytes != self.bytes || self.exact.is_some_and(|at| at.ty != scalar.ty);
        if scalar.bytes == self.bytes && self.exact.is_none_or(|best| rank(best) < rank(scalar)) {
            self.exact = Some(scalar);
        }
    }

    /// `address` is the type of the slot's own address.
    fn choose_type(self, function: &mut Function, address: Type) -> Option<Type> {
        let size = self.bytes.size();
        let holds_other_bits = self.is_converted || self.is_copied;
        match self.exact {
            Some(Scalar { shape: Shape::Integer | Shape::Float { keeps_bits: false }, .. })
                if holds_other_bits => {}
            Some(scalar) => return Some(scalar.ty),
            None if self.is_converted => {}
            None if size > MAX_UNTYPED_SIZE => return None,
            // The bytes may be an address, which would lose its provenance in an integer.
            None if function.size_of(address) == Some(size)
                && function.shape(address) == Shape::Pointer =>
            {
                return Some(address);
            }
            None => {}
        }
        Some(function.integer_type(8 * size))
    }
}
