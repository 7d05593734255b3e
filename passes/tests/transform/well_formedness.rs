//! The verifier and the text form, on the random programs.

use fastrand::Rng;
use ssa_passes::{Block, Form, Function, Pass, Value, Workspace};

use crate::{Program, instructions, seeds};

#[test]
fn the_text_form_round_trips() {
    let workspace = &mut Workspace::default();
    for program in seeds(20).map(Program::new) {
        let optimised =
            program.transformed(workspace, &[Pass::Scalar, Pass::Loops, Pass::FromSsa], &mut ());
        for function in [&program.function, &optimised] {
            let text = function.to_string();
            let parsed: Function = text.parse().unwrap_or_else(|error| panic!("{error}\n{text}"));
            for (found, expected) in parsed.to_string().lines().zip(text.lines()) {
                assert_eq!(found, expected);
            }
            assert_eq!(instructions(&parsed).count(), instructions(function).count());
            for (old, new) in instructions(function).zip(instructions(&parsed)) {
                assert_eq!(function.flags(old), parsed.flags(new));
                assert_eq!(function.attributes(old), parsed.attributes(new));
            }
        }
    }
}

#[test]
fn mutated_operands_and_successors_cause_no_panic() {
    let (workspace, mut error_count) = (&mut Workspace::default(), 0);
    let passes: Vec<Pass> = Pass::all(Form::Pruned).collect();
    for seed in seeds(30) {
        let (original, rng) = (Program::new(seed).function, &mut Rng::with_seed(seed));
        let users: Vec<Value> = instructions(&original).collect();
        for _ in 0..8 {
            let (mut function, user) = (original.clone(), *rng.choice(&users).unwrap());
            let (mut operands, block_count) =
                (function.operands(user).to_vec(), function.blocks().len());
            let value = Value::new(rng.usize(..function.value_count() + 20));
            match (rng.u8(..5), rng.choice(0..operands.len())) {
                (0..2, Some(index)) => operands[index] = value,
                (2, Some(index)) => _ = operands.remove(index),
                (3, _) => operands.push(value),
                _ => {
                    let successors =
                        (0..rng.usize(..3)).map(|_| Block::new(rng.usize(..=block_count)));
                    function.set_successors(original.block(user).unwrap(), successors);
                }
            }
            function.set_operands(user, operands);
            let pass = *rng.choice(&passes).unwrap();
            error_count +=
                u32::from(workspace.transform(&[pass], &mut function, &mut (), &mut ()).is_err());
        }
    }
    assert!(error_count > 120, "only {error_count} mutants are rejected");
}
