//! `run_on_module` and `run_on_function`, on a client's own inkwell module.

use std::fs;

use ssa_llvm::inkwell::OptimizationLevel;
use ssa_llvm::inkwell::basic_block::BasicBlock;
use ssa_llvm::inkwell::builder::Builder;
use ssa_llvm::inkwell::context::Context;
use ssa_llvm::inkwell::memory_buffer::MemoryBuffer;
use ssa_llvm::inkwell::module::{Linkage, Module};
use ssa_llvm::inkwell::values::{AnyValue, FunctionValue};
use ssa_llvm::{Form, Pipeline};

use crate::support::repository_file;

const TWO_FUNCTIONS: &str = concat!(
    "declare void @elsewhere()\n",
    include_str!("../fixtures/choice.ll"),
    "define i32 @other() {
entry:
  %y = alloca i32
  store i32 7, ptr %y
  %result = load i32, ptr %y
  ret i32 %result
}
"
);

fn load<'a>(context: &'a Context, text: impl AsRef<[u8]>) -> Module<'a> {
    let buffer = MemoryBuffer::create_from_memory_range_copy(text.as_ref(), "client");
    context.create_module_from_ir(buffer).unwrap()
}

fn load_lit_test<'a>(context: &'a Context, name: &str) -> Module<'a> {
    load(context, fs::read(repository_file("llvm-tests/command").join(name)).unwrap())
}

fn function<'a>(module: &Module<'a>, name: &str) -> FunctionValue<'a> {
    module.get_function(name).unwrap()
}

fn text(function: FunctionValue) -> String {
    function.print_to_string().to_string()
}

fn pipeline(passes: &str) -> Pipeline {
    Pipeline::parse(passes, Form::Pruned).unwrap()
}

#[test]
fn a_module_is_transformed_and_runs_in_the_jit() {
    let context = Context::create();
    let module = load(&context, TWO_FUNCTIONS);
    Pipeline::default().run_on_module(&module).unwrap();
    assert!(!module.to_string().contains("alloca"));
    let engine = module.create_jit_execution_engine(OptimizationLevel::None).unwrap();
    // SAFETY: the function has this signature, and touches no memory.
    let results = unsafe {
        let choose = engine.get_function::<unsafe extern "C" fn(bool) -> i32>("choose").unwrap();
        [choose.call(false), choose.call(true)]
    };
    assert_eq!(results, [1, 2]);
}

#[test]
fn a_function_is_transformed_alone_while_the_rest_is_unfinished() {
    for passes in ["ssa-gvn", "to-ssa,reg2mem,to-ssa", "to-ssa<maximal>"] {
        let context = Context::create();
        let module = load(&context, TWO_FUNCTIONS);
        let (choose, other) = (function(&module, "choose"), function(&module, "other"));
        context.append_basic_block(other, "unfinished");
        module.add_function("later", other.get_type(), Some(Linkage::Internal));
        let before = text(other);
        pipeline(passes).run_on_function(choose).unwrap();
        assert!(text(choose).contains(" = phi i32 ") && !text(choose).contains("= alloca"));
        assert_eq!(text(other), before);
    }
}

#[test]
fn declarations_and_protected_functions_are_left_alone() {
    let context = Context::create();
    let module = load(&context, TWO_FUNCTIONS.replace("%flag) {", "%flag) noinline optnone {"));
    let before = module.to_string();
    let protective = pipeline("reg2mem,ssa-gvn").keep_optnone(true);
    for name in ["elsewhere", "choose"] {
        protective.run_on_function(function(&module, name)).unwrap();
    }
    assert_eq!(module.to_string(), before);
    protective.run_on_module(&context.create_module("empty")).unwrap();
}

/// Has `harm` go on from the block `then` of `@choose`, whose jump is gone. Both entry points must
/// refuse the result for `cause`, and change nothing.
#[track_caller]
fn assert_refused(
    cause: &str,
    harm: impl for<'a> FnOnce(&Builder<'a>, &Module<'a>, BasicBlock<'a>),
) {
    let context = Context::create();
    let (module, builder) = (load(&context, TWO_FUNCTIONS), context.create_builder());
    let choose = function(&module, "choose");
    let [_, then, done] = choose.get_basic_blocks()[..] else { panic!("it has three blocks") };
    then.get_terminator().unwrap().erase_from_basic_block();
    builder.position_at_end(then);
    harm(&builder, &module, done);

    let (before, pipeline) = (module.to_string(), Pipeline::default());
    for result in [pipeline.run_on_function(choose), pipeline.run_on_module(&module)] {
        let message = result.unwrap_err().to_string();
        assert!(message.starts_with("client: invalid IR in function @choose: "), "{message}");
        assert!(message.contains(cause), "{message}");
        assert_eq!(module.to_string(), before);
    }
    // LLVM cannot free a module whose links are broken.
    std::mem::forget((builder, module));
    std::mem::forget(context);
}

fn entry_of_other<'a>(module: &Module<'a>) -> BasicBlock<'a> {
    function(module, "other").get_first_basic_block().unwrap()
}

#[test]
fn an_unfinished_function_is_refused() {
    assert_refused("block %then has no terminator", |_, _, _| {});
}

#[test]
fn an_invalid_function_is_refused() {
    assert_refused("return type", |builder, _, _| drop(builder.build_return(None)));
    assert_refused("Terminator found in the middle", |builder, _, done| {
        builder.build_unconditional_branch(done).unwrap();
        builder.build_unconditional_branch(done).unwrap();
    });
}

#[test]
fn links_that_leave_the_function_are_refused() {
    assert_refused("a block that is not in the function", |builder, module, _| {
        builder.build_unconditional_branch(entry_of_other(module)).unwrap();
    });
    assert_refused("a block that is not in the function", |builder, module, done| {
        let detached = module.get_context().insert_basic_block_after(done, "detached");
        builder.build_unconditional_branch(detached).unwrap();
        detached.remove_from_function().unwrap();
    });
    assert_refused("used outside the function", |builder, module, done| {
        builder.build_unconditional_branch(done).unwrap();
        let entry = function(module, "choose").get_first_basic_block().unwrap();
        let slot = entry.get_first_instruction().unwrap().try_into().unwrap();
        builder.position_before(&entry_of_other(module).get_terminator().unwrap());
        builder.build_load(module.get_context().i32_type(), slot, "stolen").unwrap();
    });
}

#[test]
fn a_fault_outside_the_functions_is_refused() {
    let context = Context::create();
    let module = load(&context, TWO_FUNCTIONS);
    function(&module, "elsewhere").set_linkage(Linkage::Internal);
    let before = module.to_string();
    let message = Pipeline::default().run_on_module(&module).unwrap_err().to_string();
    assert!(message.starts_with("client: invalid IR: ") && message.contains("@elsewhere"));
    assert_eq!(module.to_string(), before);
}

#[test]
fn names_need_not_be_utf8() {
    let context = Context::create();
    let odd = TWO_FUNCTIONS.replace("@choose", r#"@"\FF""#).replace("%x", r#"%"\FE""#);
    let module = load(&context, odd);
    let odd = module.get_functions().nth(1).unwrap();
    Pipeline::default().run_on_function(odd).unwrap();
    assert!(text(odd).contains(r#"%"\FE"#) && !text(odd).contains("alloca"));
    context.append_basic_block(odd, "unfinished");
    let message = Pipeline::default().run_on_module(&module).unwrap_err().to_string();
    assert!(message.contains("function @\u{FFFD}: "), "{message}");
}

#[test]
fn the_triple_decides_the_layout() {
    let context = Context::create();
    let layout = |module: &Module| module.get_data_layout().as_str().to_str().unwrap().to_owned();

    let module = load_lit_test(&context, "no-layout.ll");
    Pipeline::default().run_on_module(&module).unwrap();
    assert!(module.to_string().contains("ret i32 2"));
    assert!(layout(&module).contains("-p:32:32"));

    let module = load_lit_test(&context, "no-layout.ll");
    Pipeline::default().run_on_function(function(&module, "overlap")).unwrap();
    assert!(module.to_string().contains("ret i32 2"));
    assert!(!module.to_string().contains("datalayout"));
    assert_eq!(layout(&module), "");
}

#[test]
fn what_reg2mem_would_break_is_left_as_it_was() {
    let context = Context::create();
    let module = load_lit_test(&context, "reference-breaks.ll");
    let (nested, reg2mem) = (function(&module, "nested"), pipeline("reg2mem"));
    let before = text(nested);
    for result in [reg2mem.run_on_function(nested), reg2mem.run_on_module(&module)] {
        assert!(result.unwrap_err().to_string().starts_with("client: LLVM's reg2mem made invalid"));
        assert_eq!(text(nested), before);
    }
}

#[test]
fn a_level_inlines_and_drops_functions_and_needs_the_whole_module() {
    let context = Context::create();
    let text = "define internal i32 @twice(i32 %n) {\n%sum = add i32 %n, %n\nret i32 %sum\n}
                define i32 @answer() {\n%result = call i32 @twice(i32 21)\nret i32 %result\n}";
    let (module, level) = (load(&context, text), Pipeline::parse("ssa-O2", Form::Pruned).unwrap());
    let answer = module.get_function("answer").unwrap();
    let refusal = level.run_on_function(answer).unwrap_err().to_string();
    assert_eq!(refusal, "client: ssa-O2 runs on a whole module, not on one function");

    level.run_on_module(&module).unwrap();
    assert!(module.get_function("twice").is_none());
    assert!(answer.print_to_string().to_string().contains("ret i32 42"));
}
