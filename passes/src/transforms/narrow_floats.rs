//! Computing in `float` what C computes in `double`, where the result is the same.
//!
//! A value is *exact* if it is a `double` that a `float` can hold: an extended `float`, or a constant
//! such as `0.5`. Comparing exact values needs no `double`. Nor does one `+ − × ÷` whose result is
//! rounded to `float`: a `double` has over twice the digits, so rounding twice is as good as once
//! (Figueroa, "When Is Double Rounding Innocuous?", 1995).
//!
//! ```text
//! (float)((double)x * 0.5)      →      x * 0.5f
//! fabs((double)x) > 1.0         →      fabsf(x) > 1.0f
//! ```

use std::ops::Range;

use crate::context::FunctionContext;
use crate::ir::{FloatOp::*, Op, Shape, Type, Value};
use crate::observer::{Phase, Rule};

/// Through how many operations an exact value is followed.
const DEPTH: u32 = 3;
/// In bytes.
const FLOAT_SIZE: u32 = 4;
const DOUBLE_SIZE: u32 = 8;

/// Returns whether anything has changed. The wide instructions are then dead code.
pub(crate) fn narrow_floats(context: &mut FunctionContext) -> bool {
    let before = context.statistics.expressions_combined;
    // The type `float`, once an extension has shown it. There is nothing to find before that.
    let mut single = None;
    for &block in context.cfg().reverse_postorder() {
        let mut cursor = context.function.cursor(block);
        while let Some(root) = cursor.next(context.function) {
            let op = context.function.op(root);
            if !matches!(op, Op::Float(FpExt | FpTrunc) | Op::FloatCompare(_)) {
                continue;
            }
            let from = context.function.ty(context.function.operand(root, 0));
            if op == Op::Float(FpExt) && is_float(context, from, FLOAT_SIZE) {
                single = context.host.can_create(Op::Float(FAbs)).then_some(from);
            } else if let Some(single) = single.filter(|_| is_float(context, from, DOUBLE_SIZE))
                && let Some(narrow) = (Narrower { context, root, single }).narrow_root(op)
            {
                context.enter(Phase::Algebra);
                context.replace(
                    root,
                    narrow,
                    Rule::Identity("float gives the same result as double"),
                );
                context.statistics.expressions_combined += 1;
            }
        }
    }
    context.statistics.expressions_combined > before
}

fn is_float(context: &mut FunctionContext, ty: Type, size: u32) -> bool {
    matches!(context.function.shape(ty), Shape::Float { .. })
        && context.function.size_of(ty) == Some(size)
}

struct Narrower<'a, 'b> {
    context: &'a mut FunctionContext<'b>,
    /// A comparison of `double`s, or a conversion of one. New instructions go before it.
    root: Value,
    single: Type,
}

impl Narrower<'_, '_> {
    fn narrow_root(&mut self, op: Op) -> Option<Value> {
        let (wide, ty) =
            (self.context.function.operand(self.root, 0), self.context.function.ty(self.root));
        if let Op::FloatCompare(_) = op {
            return self.are_exact(self.root, 0..2, DEPTH).then(|| self.copy(self.root, 0..2, ty));
        }
        (op == Op::Float(FpTrunc) && ty == self.single).then_some(())?;
        if self.is_exact(wide, DEPTH) {
            return Some(self.narrowed(wide));
        }
        (matches!(self.context.function.op(wide), Op::Float(FAdd | FSub | FMul | FDiv))
            && self.context.function.has_one_use(wide)
            && self.are_exact(wide, 0..2, DEPTH))
        .then_some(())?;
        let narrow = self.copy(wide, 0..2, ty);
        // It may overflow where the wide one promised not to.
        self.context.function.weaken(narrow);
        Some(narrow)
    }

    fn is_exact(&mut self, value: Value, depth: u32) -> bool {
        let function = &*self.context.function;
        match function.op(value) {
            // A target may flush a subnormal `float` to zero.
            Op::Constant => function.as_float(value).is_some_and(|number| {
                f64::from(number as f32) == number && !(number as f32).is_subnormal()
            }),
            Op::Float(FpExt) => function.ty(function.operand(value, 0)) == self.single,
            Op::Float(FNeg | FAbs) => self.are_exact(value, 0..1, depth),
            Op::Select => self.are_exact(value, 1..3, depth),
            _ => false,
        }
    }

    fn are_exact(&mut self, user: Value, mut positions: Range<usize>, depth: u32) -> bool {
        depth > 0
            && positions.all(|at| self.is_exact(self.context.function.operand(user, at), depth - 1))
    }

    /// The `float` that equals an exact value.
    fn narrowed(&mut self, value: Value) -> Value {
        let function = &mut *self.context.function;
        if let Some(number) = function.as_float(value) {
            return function.float(self.single, number);
        }
        match function.op(value) {
            Op::Float(FpExt) => function.operand(value, 0),
            Op::Float(FNeg) => self.copy(value, 0..1, self.single),
            Op::Float(FAbs) => {
                let operand = self.narrowed(self.context.function.operand(value, 0));
                let kind = (Op::Float(FAbs), self.single);
                self.context.function.insert(self.root, kind, &[operand], Some(value))
            }
            _select => self.copy(value, 1..3, self.single),
        }
    }

    /// A copy of `wide` whose result is a `ty`, and whose operands at these positions are narrowed.
    fn copy(&mut self, wide: Value, positions: Range<usize>, ty: Type) -> Value {
        let mut operands = self.context.function.operands(wide).to_vec();
        operands[positions].iter_mut().for_each(|operand| *operand = self.narrowed(*operand));
        self.context.function.copy_as(ty, wide, self.root, &operands)
    }
}
