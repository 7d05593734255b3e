//! The options of the main job, and wrong usage.

use predicates::prelude::*;
use predicates::str::contains;
use ssa_passes::{Form, Pass};

use crate::directory::Directory;

#[test]
fn slots_become_named_phis() {
    let result = Directory::new().run("ssa-llvm in.ll");
    assert!(!result.contains("alloca"), "{result}");
    let phi = result.lines().find(|line| line.contains(" = phi i32 ")).unwrap();
    assert!(phi.starts_with("  %x"), "{phi}");
    assert!(phi.contains("[ 1, %entry ]") && phi.contains("[ 2, %then ]"), "{phi}");
}

#[test]
fn optnone_functions_are_transformed_unless_kept() {
    let directory = Directory::new();
    directory.run("clang -S -emit-llvm collatz.c");
    let outcome = directory.ssa_llvm("collatz.ll").success();
    outcome.stdout(contains("alloca").not()).stdout(contains("optnone").not());
    let slots = directory.text("collatz.ll").matches("alloca").count();
    let kept = directory.ssa_llvm("collatz.ll --keep-optnone").success();
    kept.stdout(contains("optnone")).stdout(contains("alloca").count(slots));
}

#[test]
fn reg2mem_demotes_first() {
    let directory = Directory::new();
    directory.run("ssa-llvm in.ll -o ssa.ll");
    directory.ssa_llvm("ssa.ll --passes reg2mem").success().stdout(contains("phi").not());
    let again = directory.ssa_llvm("ssa.ll --passes reg2mem,to-ssa").success();
    again.stdout(contains("= alloca").not()).stdout(contains(" = phi ").count(1));
}

#[test]
fn the_form_option_is_the_default_parameter() {
    let directory = Directory::new();
    directory.run("clang -S -emit-llvm collatz.c");
    let with = |options: &str| directory.run(&format!("ssa-llvm collatz.ll {options}"));
    assert_eq!(with("--passes to-ssa --form maximal"), with("--passes 'to-ssa<maximal>'"));
    assert_eq!(with("--passes 'to-ssa<pruned>' --form maximal"), with("--passes to-ssa"));
    assert_ne!(with("--passes to-ssa --form maximal"), with("--passes to-ssa"));
}

#[test]
fn wrong_usage_is_status_2_and_names_the_mistake() {
    let directory = Directory::new();
    for (options, mistake) in [
        ("--frobnicate", "--frobnicate"),
        ("--passes licm", "our 'hoist-invariants' does its job"),
        ("--passes 'sroa<modify-cfg>'", "our 'split-slots' does its job"),
        ("--passes inline", "our 'ssa-inline' does its job"),
        ("--passes to-sa", "unknown pass 'to-sa'"),
        ("--passes mem2reg", "our 'to-ssa' does its job"),
        ("--passes 'to-ssa<prune>'", "unknown form 'prune'"),
        ("--passes 'lvn<pruned>'", "takes no parameter"),
        ("--form prune", "semi-pruned"),
        ("--emit exe", "ll, bc, asm, obj"),
        ("--target vax", "not a target"),
        ("-O --passes to-ssa", "cannot be used with"),
        ("second.ll", "second.ll"),
    ] {
        directory.ssa_llvm(&format!("in.ll -o out.ll {options}")).code(2).stderr(contains(mistake));
    }
    assert!(!directory.path("out.ll").exists());
}

#[test]
fn a_terminal_is_neither_awaited_nor_sent_binary_output() {
    let directory = Directory::new();
    let on_terminal =
        |line: &str| directory.shell(&format!("script -qec '{line}' /dev/null")).code(2);
    on_terminal("ssa-llvm").stdout(contains("no input"));
    on_terminal("ssa-llvm in.ll --emit bc").stdout(contains("binary output"));
}

#[test]
fn the_help_lists_every_pass() {
    for subcommand in ["", "explain"] {
        let mut help = Directory::new().ssa_llvm(&format!("{subcommand} --help")).success();
        for pass in Pass::all(Form::default()) {
            help = help.stdout(contains(format!(" {},", pass.name())));
        }
    }
}

#[test]
fn the_version_names_llvm() {
    let directory = Directory::new();
    let llvm = directory.run("llvm-config --version");
    let expected = format!("ssa-llvm {} (LLVM {})\n", env!("CARGO_PKG_VERSION"), llvm.trim());
    assert_eq!(directory.run("ssa-llvm --version"), expected);
}

#[test]
fn bash_completes_options_and_their_values() {
    let completed = Directory::new().run(
        r#"source <(ssa-llvm completions bash)
        function=$(complete -p ssa-llvm | grep -o '_ssa\w*')
        tab() {
            COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
            $function ssa-llvm "${@: -1}" "${@: -2:1}"; echo $COMPREPLY
        }
        tab ssa-llvm --keep; tab ssa-llvm --form se; tab ssa-llvm check --cand"#,
    );
    assert_eq!(completed, "--keep-optnone\nsemi-pruned\n--candidate\n");
}
