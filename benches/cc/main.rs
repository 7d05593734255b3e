//! Build time, run time and memory with `ssa-llvm cc`, against clang at each level.
//!
//! `cargo bench --bench cc` prints the tables of `docs/cc.md`, and draws `docs/cc.svg`.

mod compiler;
#[allow(dead_code, reason = "the other benchmark uses the rest")]
#[path = "../llvm/measure.rs"]
mod measure;
mod plot;
mod subject;
#[path = "../../tests/support/mod.rs"]
mod support;
mod table;

use clap::{Parser, ValueEnum};

use compiler::Compiler;
use subject::{Measured, Subject};
use support::repository_file;
use table::Table;

#[derive(Parser)]
struct Options {
    /// Measure only these, and draw nothing: programs and kernels by name, or the groups programs,
    /// c, general, numeric, c++ and kernels
    only: Vec<String>,
    /// The compilers to hold against clang -O2 [default: all]
    #[arg(long, value_delimiter = ',')]
    columns: Vec<Compiler>,
    /// The fastest of this many compiles of each file counts
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..))]
    builds: u8,
    /// The fastest of this many runs counts
    #[arg(long, default_value_t = 11, value_parser = clap::value_parser!(u8).range(1..))]
    runs: u8,
    /// cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() {
    let Options { only, columns, builds, runs, .. } = Options::parse();
    let mut compilers =
        if columns.is_empty() { Compiler::value_variants().into() } else { columns };
    compilers.push(Compiler::ClangO2);
    let mut subjects = Subject::all();
    for word in &only {
        assert!(subjects.iter().any(|subject| subject.answers_to(word)), "nothing is named {word}");
    }
    subjects.retain(|subject| only.is_empty() || only.iter().any(|word| subject.answers_to(word)));
    let (kernels, programs): (Vec<Measured>, Vec<Measured>) = (subjects.into_iter())
        .map(|subject| subject.measure(&compilers, builds.into(), runs.into()))
        .partition(|result| result.subject.group.is_kernel());

    let results = &programs;
    let build = Table { title: "build time", unit: "s", results, figures: |it| &it.build_seconds };
    let run = Table { title: "run time", figures: |it| &it.run_seconds, ..build };
    let memory =
        Table { title: "peak memory", unit: "MB", figures: |it| &it.peak_megabytes, results };
    let of_kernels = Table { title: "run time of kernels", results: &kernels, ..run };
    for table in [&build, &run, &memory, &of_kernels] {
        table.print(&compilers);
    }
    if only.is_empty() {
        let panels = [("C", table::C), ("C++", table::CXX)].map(|(title, groups)| {
            let ratios = build.means(groups).unwrap().into_iter().zip(run.means(groups).unwrap());
            let points = compilers.iter().copied().zip(ratios);
            let points = points.filter(|&(compiler, _)| compiler != Compiler::ExternalClang);
            plot::Panel { title, points: points.collect() }
        });
        plot::draw(&panels, &repository_file("docs/cc.svg")).unwrap();
    }
}
