//! Puts `x = 1; if (…) x = 2; return x;` into SSA form, with no IR.

use ssa_passes::ssa::{Definition, SsaBuilder};
use ssa_passes::{Block, Error, Form};

fn main() -> Result<(), Error> {
    let [entry, then, join] = [0, 1, 2].map(Block::new);
    let mut builder = SsaBuilder::default();
    let x = builder.add_variable();
    builder.add_block([then, join]); // entry: x = 1
    let one = builder.add_definition(x);
    builder.add_block([join]); // then: x = 2
    let two = builder.add_definition(x);
    builder.add_block([]); // join: return x
    let result = builder.add_use(x);

    let ssa = builder.build(Form::Pruned)?;
    let phi = ssa.phis_in(join).next().expect("x needs a φ at the join");
    let inputs: Vec<_> = ssa.phi_inputs(phi).collect();
    assert_eq!(inputs, [(entry, Definition::Access(one)), (then, Definition::Access(two))]);
    assert_eq!(ssa.reaching_definition(result), Definition::Phi(phi));
    Ok(())
}
