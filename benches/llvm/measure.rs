//! Timing that copes with a busy machine.

use std::process::Command;

use wait4::Wait4;

/// What one process took.
#[derive(Clone, Copy)]
pub struct Cost {
    /// User and system time together.
    pub milliseconds: f64,
    pub megabytes: f64,
}

pub fn cost_of(command: &mut Command) -> Cost {
    let ended = command.spawn().unwrap().wait4().unwrap();
    assert!(ended.status.success(), "{command:?} failed");
    Cost {
        milliseconds: (ended.rusage.utime + ended.rusage.stime).as_secs_f64() * 1e3,
        megabytes: ended.rusage.maxrss as f64 / 1e6,
    }
}

/// The least that each rival measures in `rounds` turns. They alternate, so that a slow spell of
/// the machine hits them all.
pub fn least_of_each<T>(
    rounds: usize,
    rivals: &[T],
    mut measure: impl FnMut(&T) -> f64,
) -> Vec<f64> {
    let mut least = vec![f64::INFINITY; rivals.len()];
    for _ in 0..rounds {
        for (least, rival) in least.iter_mut().zip(rivals) {
            *least = least.min(measure(rival));
        }
    }
    least
}

/// The same for a fixed number of rivals.
pub fn least<T, const N: usize>(
    rounds: usize,
    rivals: [T; N],
    measure: impl FnMut(&T) -> f64,
) -> [f64; N] {
    least_of_each(rounds, &rivals, measure).try_into().unwrap()
}

pub fn ratio(ours: f64, peer: f64, unit: &str) -> String {
    format!("**{:.2}×** ({ours:.1} / {peer:.1} {unit})", ours / peer)
}
