//! Every rule of `combine`, on all values of a few bits, against plain arithmetic with poison.

mod evaluate;
mod template;

use std::collections::BTreeSet;

use evaluate::evaluate;
use fastrand::Rng;
use ssa_passes::{
    DataLayout, Event, Flags, Function, Host, Op, Pass, Rule, Type, TypeInfo, Workspace,
};
use template::Filler;

/// `template.rs` explains the notation.
const TEMPLATES: &str = "
    (op (same x a) b)                 (op (op x a) b)                  (add (sub a x) b)
    (add (add x a) b)                 (sub (add x a) b)                (add (sub x a) b)
    (shift (shift x a) b)             (shift (shift x a) a)            (div (mul x a) a)
    (op x a)                          (op a x)                         (xor (cmp x y) a)
    (op x (op 0 y))                   (sum x (sum x y))                (sum (sum x y) x)
    (sum (sum x y) (sum x z))         (sum (sum x a) (sum x b))        (bit (and x a) (bit x b))
    (op (ext3 u) (ext3 v))            (bit (shl x a) (shift x b))      (add (lshr x a) (shl x b))
    (sum (bit x y) (bit x y))         (add (or x y) (and y x))         (add (and x a) (or x a))
    (add (and x y) (or x z))          (add (and x a) (or x b))
    (bit (shl p q) (lshr p (sub a q)))
    (bit (lshr p q) (shl p (sub 4 q)))
    (bit (shl p (and q 3)) (lshr p (and (sub a q) 3)))
    (or (shl p (and q a)) (lshr p (and (sub 0 q) b)))
    (or (shl p (ext4 x)) (lshr p (ext4 (sub a x))))
    (ext4 (ext3 u))                   (trunc2 (trunc3 p))              (trunc3 (ext4 u))
    (shift (ext3 u) a)
    (trunc2 (ext4 x))                 (trunc8 (op (ext9 B) a))         (trunc8 (op (ext9 B) (ext9 u)))
    (trunc8 (select c (op (ext9 B) a) (ext9 B)))
    (trunc8 (select (cmp (ext9 B) (ext9 u)) (ext9 B) (ext9 u)))
    (trunc8 (shift (ext9 B) a))       (cmp (srem x a) 0)
    (cmp (select c a b) k)            (cmp (ext3 c) a)                 (cmp (ext3 u) a)
    (cmp (op x a) b)                  (cmp (op x y) 0)                 (cmp (sum x a) b)
    (cmp a (sum x b))                 (cmp (add (ext3 u) a) b)         (cmp (ext3 u) (ext3 v))
    (cmp (sum x y) x)                 (cmp x (sum x a))                (cmp (sum x y) (sum x z))
    (cmp (sum x a) (sum x b))         (cmp (bit (op x a) b) k)         (bit (op (op x a) b) k)
    (bit (cmp x a) (cmp x b))         (bit (cmp x y) (cmp x y))        (bit (cmp x y) (cmp y x))
    (select (cmp x a) (cmp (sum x b) k) d)
    (select (cmp (ext3 u) a) d (cmp (ext3 u) b))
    (select (cmp x y) (cmp y x) d)    (select (cmp x a) (cmp y b) d)   (select c a b)
    (select (xor c a) x y)            (select c (select c x y) z)      (select c x (select c y z))
    (select (cmp x y) x y)            (select (cmp x y) y x)           (select (cmp u v) (ext3 u) (ext3 v))
    (select (cmp x a) x b)            (select (cmp x a) b x)           (select (cmp x y) (trunc2 x) (trunc2 y))
    (select (cmp x a) (trunc2 x) b)   (select (cmp u a) (ext3 u) b)    (select (cmp (ext3 u) a) b (ext3 u))
    (select (cmp x a) a (select (cmp x b) b x))
    (select (cmp x a) (select (cmp x b) x b) a)
    (select (cmp x a) (select (cmp x b) y z) z)  (select (cmp x y) z (select (cmp x y) z x))  (sum x (sub 0 y))
    (select (cmp x a) (sub 0 x) x)    (select (cmp x a) x (sub 0 x))   (select (cmp u a) (sub 0 (ext3 u)) (ext3 u))
";

/// A host that can create every builtin.
struct Machine;

impl Host for Machine {
    fn can_create(&mut self, _: Op) -> bool {
        true
    }
}

/// Combines one filling of the template, and compares the results on all inputs.
fn check(
    workspace: &mut Workspace,
    text: &str,
    mut filler: Filler,
    rules: &mut BTreeSet<&'static str>,
) {
    let mut original = Function::default();
    let pointer_type = original.add_type(TypeInfo::default(), 0);
    original.info.data_layout = Some(DataLayout { is_big_endian: false, pointer_type });
    original.info.division_is_undefined = true;
    original.add_block();
    let (expression, inputs) = filler.build(&mut original, text);
    let exit = original.append(Op::Return, Type::VOID, Flags::empty(), &[expression]);
    let mut function = original.clone();
    let mut observer = |event: Event| {
        if let Event::Replaced { rule: Rule::Identity(rule), .. } = event {
            rules.insert(rule);
        }
    };
    if workspace
        .transform(&[Pass::Combine], &mut function, &mut Machine, &mut observer)
        .unwrap()
        .is_empty()
    {
        return;
    }
    let result = function.operands(exit)[0];
    assert_eq!(function.ty(result), original.ty(expression), "{original}\nbecomes\n{function}");
    let widths = inputs.iter().map(|&input| original.ty(input).bits().unwrap());
    for all in 0..1_i64 << widths.sum::<u32>() {
        let mut rest = all;
        let mut values = vec![0; original.value_count()];
        for input in &inputs {
            let count = 1 << original.ty(*input).bits().unwrap();
            (values[input.index()], rest) = (rest % count, rest / count);
        }
        let Some(expected) = evaluate(&original, expression, &values) else { continue };
        let actual = evaluate(&function, result, &values);
        assert_eq!(actual, Some(expected), "{original}\nbecomes\n{function}\non {values:?}");
    }
}

/// `SSA_SEEDS=10000` tries more fillings of each template.
#[test]
fn every_rule_holds_for_all_values() {
    let fillings = std::env::var("SSA_SEEDS").map_or(150, |count| count.parse().unwrap());
    let (mut workspace, mut rules) = (Workspace::default(), BTreeSet::new());
    for text in TEMPLATES
        .split(['\n'])
        .flat_map(|line| line.split("  "))
        .map(str::trim)
        .filter(|it| !it.is_empty())
    {
        for seed in 0..fillings {
            check(&mut workspace, text, Filler::new(Rng::with_seed(seed)), &mut rules);
        }
    }
    let sources = [
        include_str!("../../src/transforms/instcombine/arithmetic.rs"),
        include_str!("../../src/transforms/instcombine/comparisons.rs"),
        include_str!("../../src/transforms/instcombine/selects.rs"),
    ];
    // The only strings in those files are the names of rules.
    let names = sources.into_iter().flat_map(|source| source.split('"').skip(1).step_by(2));
    let missed: Vec<&str> = names.filter(|name| !rules.contains(name)).collect();
    assert!(missed.is_empty(), "no template reaches {missed:#?}");
}
