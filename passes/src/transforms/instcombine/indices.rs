//! Rules for two addresses in one array whose indices are variable or negative.

use super::terms::Pattern::{Binary, Extend};
use super::terms::Term::{Int, Var};
use super::terms::{Found, Rewriter};
use crate::ir::integer::{compare, signed};
use crate::ir::{AddressMode, BinaryOp, Cast, Flags, Op, Predicate, Value};

/// Through how many offsets a common base is sought.
const DEPTH: usize = 4;

/// An address as `base + bytes + index * stride`, where nothing wraps.
#[derive(Clone, Copy)]
struct Element {
    base: Value,
    bytes: i128,
    /// A signed index, with its stride.
    scaled: Option<(Value, u32)>,
}

impl Rewriter<'_> {
    /// For a root that compares or subtracts two addresses.
    #[rustfmt::skip]
    pub(super) fn of_indices(&mut self, op: Op, addresses: [Value; 2]) -> Found {
        let width = 8 * self.function.size_of(self.function.ty(addresses[0]))?;
        let [left, right] = addresses.map(|address| self.elements(address, width));
        let (a, b) = left.iter().find_map(|a| Some((a, right.iter().find(|b| b.base == a.base)?)))?;
        // Within one object, addresses are ordered as their signed offsets are.
        let predicate = match op {
            Op::Compare(it) => Some(signed_form(it)?),
            _ => None,
        };
        Some(match (predicate, a.scaled, b.scaled) {
            (Some(it), x, y) if x == y => ("&p[i + a] < &p[i + b] = a < b", Int(compare(it, a.bytes as u128, b.bytes as u128, 128).into())),
            (None, x, y) if x == y => ("&p[i + a] - &p[i + b] = a - b", Int((a.bytes - b.bytes) as u128)),
            _ if a.bytes != b.bytes => return None,
            (Some(it), Some((i, _)), None) => ("&p[i] < p = i < 0", self.compare(it, Var(i), Int(0))),
            (Some(it), None, Some((j, _))) => ("&p[i] < p = i < 0", self.compare(it, Int(0), Var(j))),
            (Some(it), Some((i, stride)), Some((j, other))) if stride == other && self.ty(Var(i)) == self.ty(Var(j)) =>
                ("&p[i] < &p[j] = i < j", self.compare(it, Var(i), Var(j))),
            (None, Some((i, stride)), None) if self.width(Var(self.root)) == width => {
                let index = self.resize(Cast::SignExtend, Var(i));
                ("&p[i] - p = i * size", self.binary_with(BinaryOp::Mul, Flags::NO_SIGNED_WRAP, index, Int(stride.into())))
            }
            _ => return None,
        })
    }

    /// The address in terms of itself, and then of each base that it is derived from.
    fn elements(&mut self, address: Value, width: u32) -> Vec<Element> {
        let itself = Element { base: address, bytes: 0, scaled: None };
        std::iter::successors(Some(itself), |&it| self.further_back(it, width))
            .take(DEPTH + 1)
            .collect()
    }

    fn further_back(
        &mut self,
        Element { base: offset, mut bytes, mut scaled }: Element,
        width: u32,
    ) -> Option<Element> {
        let is_in_bounds = self.function.flags(offset).contains(Flags::NO_SIGNED_WRAP);
        (is_in_bounds && width <= u64::BITS).then_some(())?;
        let mode = match self.function.op(offset) {
            Op::Offset(addressing) => self.function.address_mode(addressing),
            Op::ByteOffset(offset) => AddressMode::Strided { offset, strides: Default::default() },
            _ => return None,
        };
        let AddressMode::Strided { offset: constant, strides } = mode else { return None };
        bytes += i128::from(constant);
        let (&base, indices) = self.function.operands(offset).split_first()?;
        for (&index, stride) in indices.iter().zip(strides).filter(|&(_, stride)| stride > 0) {
            // A wider index would be truncated.
            self.function.ty(index).bits().filter(|&bits| bits <= width)?;
            let (variable, constant) = self.split_index(index);
            bytes += constant * i128::from(stride);
            if variable.is_some_and(|variable| scaled.replace((variable, stride)).is_some()) {
                return None;
            }
        }
        Some(Element { base, bytes, scaled })
    }

    /// The index as a variable and a constant, both signed.
    fn split_index(&self, index: Value) -> (Option<Value>, i128) {
        let index = match self.pattern(Var(index)) {
            Extend(Cast::SignExtend, Var(narrow)) => narrow,
            _ => index,
        };
        let (width, is_exact) =
            (self.width(Var(index)), self.wrap_flags(Var(index)).contains(Flags::NO_SIGNED_WRAP));
        match (self.term(index), self.pattern(Var(index))) {
            (Int(bits), _) => (None, signed(bits, width)),
            (_, Binary(BinaryOp::Add, Var(x), Int(bits))) if is_exact => {
                (Some(x), signed(bits, width))
            }
            _ => (Some(index), 0),
        }
    }
}

/// `None` for a signed comparison of addresses, since an object may lie across the middle.
fn signed_form(predicate: Predicate) -> Option<Predicate> {
    use Predicate::*;
    [Eq, Ne, Slt, Sle, Sgt, Sge].into_iter().find(|it| it.unsigned() == predicate)
}
