//! Turns LLVM's constants into lanes and bytes.

use rustc_hash::FxHashMap;

use super::address::{self, Region};
use super::cell::{Cell, PAGE};
use super::lane::{Field, Kind, Lane};
use crate::llvm::inspect::{DataLayout, Scalar, TypeClass, TypeLayout, Value};

/// The constants of one module.
pub(super) struct Constants<'m> {
    pub layout: DataLayout<'m>,
    /// The number of each function and variable.
    pub numbers: FxHashMap<Value<'m>, usize>,
}

impl<'m> Constants<'m> {
    /// Appends a lane for each of the constant's fields, if it has a type that is supported.
    pub fn flatten(&self, constant: Option<Value<'m>>, ty: TypeLayout, lanes: &mut Vec<Lane>) {
        match (ty.class(), constant) {
            (TypeClass::Sequence(count) | TypeClass::Struct(count), _) => {
                for index in 0..count {
                    self.flatten(
                        constant.and_then(|it| it.element(index)),
                        ty.element(index).1,
                        lanes,
                    );
                }
            }
            _ => lanes.extend(Field::all_of(ty).into_iter().map(|field| {
                constant.map_or(Lane::UNKNOWN, |constant| self.scalar(constant, field))
            })),
        }
    }

    /// `field` is the constant's only one, or one of its limbs.
    fn scalar(&self, constant: Value<'m>, field: Field) -> Lane {
        match constant.as_scalar(field.offset as u32) {
            _ if field.kind == Kind::Unsupported => Lane::UNKNOWN,
            Scalar::Bits(bits) => Lane::of(bits & field.mask()),
            Scalar::Undef => Lane::undef(field.width),
            Scalar::Poison => Lane::POISON,
            Scalar::Address(global, offset) => {
                self.numbers.get(&global).map_or(Lane::UNKNOWN, |&it| {
                    Lane::of(Region::Symbol.start(it as u64).wrapping_add_signed(offset).into())
                })
            }
            Scalar::Label(block) => Lane::of(address::label(block.identity()).into()),
            Scalar::Cast(operand) if field.kind != Kind::Limb => {
                let lane = self.scalar(operand, Field::all_of(self.layout.type_of(operand))[0]);
                lane.known().map_or(Lane::UNKNOWN, |it| Lane::of(it & field.mask()))
            }
            Scalar::Cast(_) | Scalar::Other => Lane::UNKNOWN,
        }
    }

    /// Writes what `page` holds of a constant that begins `start` bytes after it, or before it.
    pub fn write(&self, constant: Value<'m>, start: i64, page: &mut [Cell; PAGE]) {
        let ty = self.layout.type_of(constant);
        let (size, length) = (ty.size().unwrap_or(0).cast_signed(), PAGE as i64);
        if size <= 0 || start >= length || start.saturating_add(size) <= 0 {
            return;
        }
        let mut put = |cells: &mut dyn Iterator<Item = Cell>, from: i64| {
            let placed = (from..length).zip(cells).filter(|&(at, _)| at >= 0);
            placed.for_each(|(at, cell)| page[at as usize] = cell);
        };
        let unknown = || (start.max(0)..start + size).map(|_| Cell::of(Lane::UNKNOWN, 0));
        let elements = match ty.class() {
            TypeClass::Sequence(_)
                if !ty.element(1).0.is_multiple_of(8) || constant.element(0).is_none() =>
            {
                return put(&mut unknown(), start.max(0));
            }
            TypeClass::Sequence(count) => {
                let stride = ty.element(1).0 / 8;
                let first = (-start).max(0).cast_unsigned() / stride;
                first..count.min(first + PAGE as u64 / stride + 2)
            }
            TypeClass::Struct(count) => 0..count,
            _ => {
                for field in Field::all_of(ty) {
                    if field.kind == Kind::Unsupported {
                        return put(&mut unknown(), start.max(0));
                    }
                    let mut cells = vec![Cell::UNDEF; field.bytes()];
                    Cell::split(self.scalar(constant, field), field, &mut cells);
                    put(&mut cells.into_iter(), start + (field.offset / 8).cast_signed());
                }
                return;
            }
        };
        for (index, element) in elements.filter_map(|it| Some((it, constant.element(it)?))) {
            self.write(element, start + (ty.element(index).0 / 8).cast_signed(), page);
        }
    }
}
