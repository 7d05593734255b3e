//! The lists of passes that a seed tries. They come from the tables of passes and of levels, and so
//! miss none.

use fastrand::Rng;
use ssa_passes::{Form, Pass};

use super::random::pick;
use crate::pipeline::levels::Level;

/// Every function pass and every module pass. Maximal form is left out: it grows with the square
/// of the size, again with each pass.
pub(super) fn all(rng: &mut Rng) -> Vec<String> {
    let form = pick(&[Form::Pruned, Form::Pruned, Form::SemiPruned, Form::Minimal], rng);
    let levels = Level::ALL.map(|level| level.name().to_owned());
    Pass::all(form).map(|pass| pass.to_string()).chain(levels).collect()
}

/// The seeds take the passes in turn. Each mostly gets SSA form to work on.
pub(super) fn one_pass(turn: u32, rng: &mut Rng) -> String {
    let passes = all(rng);
    let pass = &passes[turn as usize % passes.len()];
    match rng.u8(..4) {
        0 => pass.clone(),
        // What it makes of slots shows only once they are promoted.
        1 => format!("to-ssa,{pass},to-ssa"),
        _ => format!("to-ssa,{pass}"),
    }
}

/// One of the pipelines that most programs are built with.
pub(super) fn level(rng: &mut Rng) -> String {
    pick(&[Level::O1, Level::O2, Level::O2], rng).name().to_owned()
}

/// A few passes in any order.
pub(super) fn random(rng: &mut Rng) -> String {
    let pass = |_| {
        let mut passes = all(rng);
        passes.swap_remove(rng.usize(..passes.len()))
    };
    (0..4).map(pass).collect::<Vec<_>>().join(",")
}
