//! A compiler with its own IR takes a program into SSA, through the scalar and the loop
//! optimiser, and out again.
//!
//! `cargo run -p ssa-passes --example three_address`. The part to copy is `bridge.rs`.

mod bridge;
mod interpret;
mod ir;
mod parse;

use std::error::Error;

use ssa_passes::{Form, Pass, Workspace};

/// Fibonacci numbers below the argument, with one sum computed twice, and then a loop to unroll.
const SOURCE: &str = "
    0:
      a = 0
      b = 1
      goto 1
    1:
      print a
      sum = a + b
      if sum < $0 goto 2 3
    2:
      next = b + a
      a = b
      b = next
      goto 1
    3:
      i = 0
      goto 4
    4:
      if i < 3 goto 5 6
    5:
      scaled = b * i
      print scaled
      i = i + 1
      goto 4
    6:
      return
";

fn main() -> Result<(), Box<dyn Error>> {
    let mut program = parse::parse(SOURCE)?;
    let mut workspace = Workspace::default();
    println!("── source\n{program}prints {:?}\n", interpret::run(&program, &[40], 100));
    for pass in [Pass::ToSsa(Form::Pruned), Pass::SsaOpt, Pass::Loops, Pass::FromSsa] {
        bridge::run(&[pass], &mut program, &mut workspace)?;
        println!("── after {pass}\n{program}prints {:?}\n", interpret::run(&program, &[40], 100));
    }
    Ok(())
}
