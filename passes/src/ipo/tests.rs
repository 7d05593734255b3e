//! The inliner's estimates and verdicts, on functions that are built in the IR.

use rustc_hash::FxHashMap;

use super::context::{Context, Counts};
use super::frequency::{Frequency, frequencies};
use super::inline_cost::{Budget, Callee, Limits};
use super::outline::{CallSite, Outline};
use super::size::Known;
use super::*;
use crate::ir::{BinaryOp, Block, Flags, Function, Op, Predicate, Type, Value};

/// A program of one function, which can only be read.
#[derive(Default)]
struct OneFunction {
    ir: Function,
    descriptions: FxHashMap<Value, Description<()>>,
}

impl Program for OneFunction {
    type Id = ();

    fn model(&self) -> &Function {
        &self.ir
    }
    fn describe(&self, value: Value) -> Description<()> {
        self.descriptions.get(&value).cloned().unwrap_or(Description::Plain)
    }
    fn symbols(&self) -> Vec<()> {
        vec![()]
    }
    fn properties(&self, (): ()) -> Properties {
        Properties::FUNCTION
    }
    fn uses(&self, (): ()) -> Vec<Use<()>> {
        Vec::new()
    }
    fn read(&mut self, (): ()) {}
    fn arguments(&self, (): ()) -> Vec<Argument<()>> {
        Vec::new()
    }
    fn summary(&self, (): ()) -> Summary {
        Summary::default()
    }
    fn permission(&mut self, (): ()) -> Permission {
        Permission::Forbidden
    }
    fn optimise(&mut self, (): (), _: &[Pass]) -> bool {
        false
    }
    fn inline(&mut self, (): ()) -> Option<Vec<Call<()>>> {
        None
    }
    fn edit(&mut self, _: Edit<()>) -> bool {
        false
    }
}

impl OneFunction {
    fn add(&mut self, op: Op, ty: Type, operands: &[Value]) -> Value {
        self.ir.append(op, ty, Flags::empty(), operands)
    }

    /// Adds a block of nothing but a terminator.
    fn add_block(&mut self, op: Op, flags: Flags, successors: &[usize]) -> Value {
        let block = self.ir.add_block();
        let condition = [self.ir.input(Type::integer(1, 1))];
        self.ir.set_successors(block, successors.iter().map(|&to| Block::new(to)));
        self.ir.append(op, Type::VOID, flags, if op == Op::Branch { &condition } else { &[] })
    }

    fn outline(&mut self) -> Outline<()> {
        Outline::of(&Context::new(self, &mut Counts::default()).body(()))
    }
}

/// `if (n + 1 < 8) return; *p = n;`, with so many copies of the store.
fn guarded_stores(stores: usize) -> Outline<()> {
    let (int, mut program) = (Type::integer(0, 32), OneFunction::default());
    let n = program.ir.argument(0, int, Flags::empty());
    let p = program.ir.argument(1, Type::opaque(2), Flags::empty());
    let [one, eight] = [1, 8].map(|bits| program.ir.integer(int, bits));
    let entry = program.ir.add_block();
    let next = program.add(Op::Binary(BinaryOp::Add), int, &[n, one]);
    let is_small = program.add(Op::Compare(Predicate::Slt), Type::integer(1, 1), &[next, eight]);
    program.add(Op::Branch, Type::VOID, &[is_small]);
    program.ir.set_successors(entry, [1, 2].map(Block::new));
    program.add_block(Op::Return, Flags::empty(), &[]);
    program.ir.add_block();
    (0..stores).for_each(|_| _ = program.add(Op::Store, Type::VOID, &[n, p]));
    program.add(Op::Return, Type::VOID, &[]);
    program.outline()
}

#[test]
fn constant_arguments_decide_what_is_left_of_a_copy() {
    let profile = guarded_stores(20).profile;
    let units = |n: Known| profile.estimate(&[n, Known::Nothing], u32::MAX).size.units;
    assert_eq!((profile.total.units, units(Known::Nothing)), (23, 23));
    assert_eq!(units(Known::Integer(6)), 0);
    assert_eq!(units(Known::Integer(7)), 20);
    assert_eq!(units(Known::Integer(-5_i32 as u32 as u128)), 0);
    assert_eq!(profile.estimate(&[Known::Nothing, Known::Slot], u32::MAX).slot_accesses, 20);
}

#[test]
fn a_block_is_rare_only_where_there_is_another_way() {
    use Frequency::*;
    let (mut program, plain) = (OneFunction::default(), Flags::empty());
    let expects = program.add_block(Op::Branch, Flags::WEIGHTED, &[1, 2]);
    program.descriptions.insert(expects, Description::Weights(vec![1, 2000]));
    program.add_block(Op::Jump, plain, &[2]);
    program.add_block(Op::Branch, plain, &[3, 4]); // The loop's header.
    program.add_block(Op::Unreachable, plain, &[]); // An abort.
    program.add_block(Op::Branch, plain, &[2, 5]);
    program.add_block(Op::Jump, plain, &[6]);
    program.add_block(Op::Unreachable, plain, &[]); // The `exit` at the end of `main`.
    let found = frequencies(&Context::new(&mut program, &mut Counts::default()).body(()));
    let found: Vec<_> = program.ir.blocks().map(|block| found[block]).collect();
    assert_eq!(found, [Ordinary, Rare, InLoop, Rare, InLoop, Ordinary, Ordinary]);
}

const LIMITS: Limits =
    Limits { ordinary: [8, 30], in_loop: [30, 80], last_use: 400, freeing_slot: 0 };

fn pay(budget: &mut Budget, stores: usize, properties: Properties, frequency: Frequency) -> bool {
    let call =
        Call { id: (), callee: Some(()), arguments: 2, copied: 0, flags: CallFlags::empty() };
    let (arguments, slots) = Default::default();
    let site = CallSite { call, callee: (), arguments, slots, frequency, has_handler: false };
    let callee = Callee { properties, outline: &guarded_stores(stores), is_unoptimised: false };
    budget.price(&site, frequency, &callee).and_then(|price| budget.pay(price, u64::MAX)).is_ok()
}

#[test]
fn the_limit_goes_by_frequency_and_by_what_becomes_of_the_callee() {
    use Frequency::*;
    let (plain, for_size) = (Properties::empty(), Properties::PREFERS_SIZE);
    // The call saves 6 units, and the test before the stores takes 3.
    for (caller, callee, frequency, max_stores) in [
        (plain, plain, Rare, 3),
        (plain, plain, Ordinary, 33),
        (plain, plain, InLoop, 83),
        (for_size, plain, InLoop, 3),
        (plain, Properties::USED_ONCE, Ordinary, 403),
        (plain, Properties::USED_ONCE, Rare, 3),
        (for_size, Properties::INLINE_ONLY, Rare, 103),
    ] {
        let fits = |stores| pay(&mut Budget::new(LIMITS, caller, 0), stores, callee, frequency);
        assert!(fits(max_stores) && !fits(max_stores + 1), "{callee:?} {frequency:?} {caller:?}");
    }
}

#[test]
fn a_caller_stops_growing_except_for_what_it_needs_to_link() {
    let budget = &mut Budget::new(LIMITS, Properties::empty(), 150);
    let copies = (0..100).filter(|_| pay(budget, 33, Properties::empty(), Frequency::Ordinary));
    assert_eq!(copies.count(), (300 + 2 * 150) / 30);
    assert!(pay(budget, 33, Properties::INLINE_ONLY, Frequency::Ordinary));
}

#[test]
fn a_summary_is_put_in_the_terms_of_the_caller() {
    let callee = Summary {
        reads: Objects::only(0),
        writes: Objects::only(70),
        keeps: 1,
        ..Summary::default()
    };
    let arguments = (0..71).map(|number| match number {
        0 => Objects::only(2) | Objects::only(3),
        70 => Objects::OTHERS,
        _ => Objects::NONE,
    });
    let caller = callee.given(arguments);
    assert_eq!(
        (caller.reads.numbered, caller.writes, caller.keeps),
        (0b1100, Objects::OTHERS, 0b1100)
    );
    // The write may be through a copy of what was kept.
    assert_eq!(caller.with_copies().writes.numbered, 0b1100);
}
