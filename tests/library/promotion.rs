//! `to-ssa` works on LLVM's function directly, except with statistics, when it goes through the
//! passes' IR. On random functions, both must give the same valid output. Where a slot points
//! to another they take different numbers of rounds, and must leave the same slots.

use std::fmt::Write;

use fastrand::Rng;
use ssa_llvm::{Form, Module, Pipeline};

const SEED_COUNT: u64 = 400;
const SLOT_COUNT: usize = 4;
const DECLARATIONS: &str = "declare i32 @produce()\ndeclare void @consume(i32)
declare void @capture(ptr)\ndeclare i32 @personality(...)\n";

/// One of the block's `values`, an argument or a constant.
fn choose_value(rng: &mut Rng, values: &[String]) -> String {
    let invariants = ["undef", "poison", "1", "2", "%argument", "%defined"];
    match rng.choice(values).filter(|_| rng.u8(..3) > 0) {
        Some(value) => value.clone(),
        None => invariants[rng.usize(..invariants.len())].to_owned(),
    }
}

fn generate_instruction(rng: &mut Rng, name: String, values: &mut Vec<String>) -> String {
    let (slot, value) = (format!("%slot{}", rng.usize(..SLOT_COUNT)), choose_value(rng, values));
    let expression = match rng.u8(..100) {
        0..30 => return format!("store i32 {value}, ptr {slot}"),
        30..38 => return format!("call void @consume(i32 {value})"),
        38..41 => return format!("call void @llvm.lifetime.start.p0(ptr {slot})"),
        41..43 => return format!("call void (...) @llvm.fake.use(ptr {slot}, ptr %slot0)"),
        43 => return format!("call void @capture(ptr {slot})"),
        44 => return format!("store ptr {slot}, ptr %pointer"),
        45..47 => {
            return format!(
                "{name} = getelementptr i32, ptr {slot}, i64 0\nstore ptr {name}, ptr %pointer"
            );
        }
        47 => return format!("{name} = load ptr, ptr %pointer\nstore i32 {value}, ptr {name}"),
        48 => return format!("store i8 0, ptr {slot}"),
        49 => format!("load volatile i32, ptr {slot}"),
        50..56 => format!("add i32 {value}, 1"),
        56..60 => format!("add nsw i32 {value}, 1"),
        _ => format!("load i32, ptr {slot}"),
    };
    values.push(name.clone());
    format!("{name} = {expression}")
}

/// Loops, irreducible and unreachable regions, parallel edges and `invoke` all occur.
fn generate_module(rng: &mut Rng) -> String {
    let mut text = format!(
        "{DECLARATIONS}define void @f(i32 %argument, i32 noundef %defined) personality ptr @personality {{
        b0:\n%pointer = alloca ptr\n"
    );
    (0..SLOT_COUNT).for_each(|slot| writeln!(text, "%slot{slot} = alloca i32").unwrap());
    let block_count = rng.usize(2..12);
    for block in 0..block_count {
        let mut values = Vec::new();
        for index in 0..rng.usize(..6) {
            let name = format!("%v{block}.{index}");
            writeln!(text, "{}", generate_instruction(rng, name, &mut values)).unwrap();
        }
        let [first, second] = [(block + 1).min(block_count - 1), rng.usize(1..block_count)];
        let value = choose_value(rng, &values);
        let terminator = match rng.u8(..8) {
            0 => "ret void".to_owned(),
            1 | 2 => format!("br label %b{first}"),
            3 => format!(
                "%result{block} = invoke i32 @produce() to label %normal{block} unwind label %pad{block}
                normal{block}:\nstore i32 %result{block}, ptr %slot1\nbr label %b{first}
                pad{block}:\nlandingpad i32 cleanup\nbr label %b{second}"
            ),
            4 => format!(
                "switch i32 {value}, label %b{first} [i32 1, label %b{second} i32 2, label %b{first}]"
            ),
            _ => format!(
                "%test{block} = icmp eq i32 {value}, 0
                br i1 %test{block}, label %b{first}, label %b{second}"
            ),
        };
        writeln!(text, "{terminator}\nb{}:", block + 1).unwrap();
    }
    text + "ret void\n}\n"
}

#[test]
fn direct_promotion_equals_promotion_in_the_ir() {
    let (mut phi_count, mut removed_phi_count) = (0, 0);
    for seed in 0..SEED_COUNT {
        let text = generate_module(&mut Rng::with_seed(seed));
        for form in Form::ALL {
            let pipeline = Pipeline::parse("to-ssa", form).unwrap();
            let [mut direct, mut through_ir] =
                [(); 2].map(|()| Module::parse(text.as_bytes(), "random.ll").unwrap());
            pipeline.run(&mut direct).unwrap();
            let stats = pipeline.run_with_stats(&mut through_ir).unwrap();
            direct.verify().unwrap();
            let [direct, through_ir] = [direct, through_ir].map(|module| module.to_text());
            let list_slots = |text: &str| -> Vec<String> {
                text.lines().filter(|line| line.contains("alloca")).map(str::to_owned).collect()
            };
            let is_equal = match form == Form::Pruned && text.contains(", ptr %pointer") {
                true => list_slots(&direct) == list_slots(&through_ir),
                false => direct == through_ir,
            };
            assert!(is_equal, "seed {seed}, {form}\n{text}\n{direct}\n{through_ir}");
            phi_count += stats.counts().phis_placed;
            removed_phi_count += stats.counts().phis_removed;
        }
    }
    assert!(phi_count > 5_000 && removed_phi_count > 100, "{phi_count}, {removed_phi_count}");
}
