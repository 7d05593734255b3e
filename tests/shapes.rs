//! The stress shapes: right answers from the second methods, no recursion, and the limit on φs.

mod support;

use std::fmt::Write;
use std::{fs, thread};

use ssa_llvm::{Form, Module, Pipeline};
use support::{SHAPES, llvm_tool, shape, stdout_of};

fn after(passes: &str, text: &str) -> Result<Module, ssa_llvm::Error> {
    let mut module = Module::parse(text.as_bytes(), "shape.ll").unwrap();
    Pipeline::parse(passes, Form::default()).unwrap().run(&mut module)?;
    Ok(module)
}

fn checksum(text: &str) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, text).unwrap();
    stdout_of(llvm_tool("lli").arg("-O0").arg(file.path()))
}

/// At this size each shape has left the textbook method behind.
#[test]
fn every_shape_keeps_its_checksum_and_has_the_phis_of_mem2reg() {
    let phis = |module: &Module| module.to_text().matches(" = phi ").count();
    for name in SHAPES {
        let input = shape(name, 400);
        let expected = checksum(&input);
        for passes in ["to-ssa", "ssa-gvn", "ssa-opt", "to-ssa,svn,split-edges,from-ssa"] {
            let output = after(passes, &input).unwrap().to_text();
            assert_eq!(checksum(&output), expected, "{name} after {passes}");
        }
        let mut reference = Module::parse(input.as_bytes(), name).unwrap();
        reference.run_llvm_passes("mem2reg").unwrap();
        assert_eq!(phis(&after("to-ssa", &input).unwrap()), phis(&reference), "{name}");
    }
}

#[test]
fn deep_functions_need_no_deep_stack() {
    let work = || {
        for name in SHAPES {
            after("ssa-gvn,ssa-opt,from-ssa", &shape(name, 5_000)).unwrap().verify().unwrap();
        }
    };
    thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_large_struct_that_is_copied_often_does_not_grow() {
    let input = shape("copies", 300);
    let output = after("ssa-opt", &input).unwrap().to_text();
    assert!(output.lines().count() < input.lines().count());
}

#[test]
fn maximal_form_is_refused_with_the_count_and_the_limit() {
    let error = after("to-ssa<maximal>", &shape("wide", 3_000)).err().unwrap().to_string();
    let expected = "shape.ll: maximal SSA needs 9003000 φs with 18006000 inputs, \
                    and the limit is 10000000 inputs; use pruned form";
    assert_eq!(error, expected);
}

#[test]
fn the_limit_is_for_the_whole_module_and_nothing_is_changed_first() {
    let one = shape("wide", 1_000);
    let (function, runtime) = one.split_once("\n}").unwrap();
    let mut text = format!("{function}\n}}{runtime}");
    for copy in 0..5 {
        writeln!(text, "{}\n}}", function.replace("@shape", &format!("@copy{copy}"))).unwrap();
    }
    let mut module = Module::parse(text.as_bytes(), "six.ll").unwrap();
    let before = module.to_text();
    let pipeline = Pipeline::parse("to-ssa", Form::Maximal).unwrap();
    let error = pipeline.run(&mut module).unwrap_err().to_string();
    assert!(
        error.starts_with("six.ll: maximal SSA needs 6006000 φs with 12012000 inputs"),
        "{error}"
    );
    assert!(module.to_text() == before);
}
