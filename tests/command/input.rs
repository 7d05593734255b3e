//! Every ordinary form of input gives the clean file's result.

use predicates::prelude::*;
use predicates::str::contains;

use crate::directory::Directory;
use crate::{CHOICE, COLLATZ_OUTPUT};

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let directory = Directory::new();
    let clean = format!("; φ\n{}", CHOICE.replace("@choose", "@\"wähle𝜑\""));
    directory.write("clean.ll", &clean);
    let expected = directory.run("ssa-llvm clean.ll");
    assert!(expected.contains(r"w\C3\A4hle\F0\9D\9C\91"), "{expected}");
    let crlf = clean.replace('\n', "\r\n");
    let marked = format!("\u{FEFF}{crlf}");
    for (name, bytes) in [
        ("crlf", crlf.clone().into_bytes()),
        ("cr", clean.replace('\n', "\r").into_bytes()),
        ("unended", clean.trim_end().into()),
        ("marked", marked.clone().into_bytes()),
        ("powershell", utf16(&marked, u16::to_le_bytes)),
        ("big-endian", utf16(&marked, u16::to_be_bytes)),
        ("unmarked", utf16(&crlf, u16::to_le_bytes)),
    ] {
        directory.write(name, bytes);
        assert_eq!(directory.run(&format!("ssa-llvm {name}")), expected, "{name}");
        assert_eq!(directory.run(&format!("ssa-llvm < {name}")), expected, "{name}");
    }
}

#[test]
fn contents_tell_text_from_bitcode_wherever_they_come_from() {
    let directory = Directory::new();
    directory.write("in.ll", format!("source_filename = \"choice.c\"\n{CHOICE}"));
    let expected = directory.run("ssa-llvm in.ll");
    directory
        .run("llvm-as in.ll -o bitcode.ll; cp in.ll text.bc; cp in.ll text.c; cp in.ll ./-dash");
    for script in [
        "ssa-llvm bitcode.ll",
        "ssa-llvm text.bc",
        "ssa-llvm text.c",
        "ssa-llvm -- -dash",
        "ssa-llvm - < in.ll",
        "cat bitcode.ll | ssa-llvm",
        "ssa-llvm <(cat in.ll)",
        r"cp in.ll $'caf\xe9.ll'; ssa-llvm $'caf\xe9.ll' -o $'\xff.ll'; cat $'\xff.ll'",
    ] {
        assert_eq!(directory.run(script), expected, "{script}");
    }
}

#[test]
fn an_empty_module_stays_empty() {
    let directory = Directory::new();
    for text in ["", "\n", "; nothing", "\u{FEFF}"] {
        directory.write("empty.ll", text);
        assert_eq!(directory.run("ssa-llvm empty.ll").trim(), "");
        directory
            .shell("ssa-llvm empty.ll --emit bc | llvm-dis")
            .success()
            .stdout(contains("define").not());
    }
}

#[test]
fn ir_from_an_older_llvm_is_upgraded() {
    let directory = Directory::new();
    directory.run("clang-14 -g -S -emit-llvm collatz.c; clang-14 -g -c -emit-llvm collatz.c");
    assert!(directory.text("collatz.ll").contains("i32*"));
    for old in ["collatz.ll", "collatz.bc"] {
        let outcome = directory.ssa_llvm(old).success();
        outcome.stdout(contains("alloca").not()).stdout(contains("#dbg_value"));
        let script = format!("ssa-llvm {old} -o new.o; clang new.o -o program; ./program");
        assert_eq!(directory.run(&script), COLLATZ_OUTPUT);
    }
}

#[test]
fn a_module_without_a_target_gets_none() {
    Directory::new().ssa_llvm("in.ll").success().stdout(contains("target").not());
}

#[test]
fn names_may_be_quoted_numeric_or_not_utf8() {
    let directory = Directory::new();
    for (name, phi) in [
        (&b"%\"a b\""[..], "%\"a b"),
        (b"%\"7\"", "%\"7"),
        (b"%0", " = phi"),
        (b"%\"caf\xE9\"", "%\"caf\\E9"),
        (b"%\"caf\\E9\"", "%\"caf\\E9"),
    ] {
        let parts: Vec<&[u8]> = CHOICE.split("%x").map(str::as_bytes).collect();
        directory.write("named.ll", parts.join(name));
        let outcome = directory.ssa_llvm("named.ll --stats=json").success();
        outcome.stdout(contains("alloca").not()).stdout(contains(phi));
    }
}

#[test]
fn outdated_debug_info_is_dropped_with_a_warning() {
    let directory = Directory::new();
    directory.run("clang -g -S -emit-llvm collatz.c");
    let version = |number: u32| format!("\"Debug Info Version\", i32 {number}");
    directory.write("old.ll", directory.text("collatz.ll").replace(&version(3), &version(1)));
    directory
        .ssa_llvm("old.ll -o out.ll")
        .success()
        .stderr(contains("warning: old.ll: its debug info"));
    assert!(!directory.text("out.ll").contains("!dbg"));
}

/// rustc has LLVM 23, which prints floating-point literals in another syntax.
#[test]
fn rustc_output_keeps_the_bits_of_its_floats() {
    let directory = Directory::new();
    let floats = ["0.1", "3.1415927", "1e-45", "f32::MAX", "-f32::INFINITY", "f32::NAN"];
    let floats = floats.into_iter().chain(["f32::from_bits(0xFF80_0023)"]);
    let calls: String = floats
        .map(|it| format!("print(const {{ {it} }}, const {{ ({it}) as f64 / 3.0 }});"))
        .collect();
    let print = r#"#[inline(never)] fn print(a: f32, b: f64) { println!("{:x} {:x}", a.to_bits(), b.to_bits()) }"#;
    directory.write("floats.rs", format!("{print}\nfn main() {{ {calls} }}"));
    for flags in ["-g", "-O"] {
        let build = format!("rustc {flags} -C prefer-dynamic --emit=llvm-ir,link floats.rs");
        let setup = "export LD_LIBRARY_PATH=$(rustc --print target-libdir)";
        let expected = directory.run(&format!("{setup}; {build}; ./floats"));
        assert!(directory.text("floats.ll").contains(" f0x"));
        let rebuild = "ssa-llvm floats.ll -o ours.o; clang ours.o $LD_LIBRARY_PATH/libstd-*.so";
        assert_eq!(directory.run(&format!("{setup}; {rebuild}; ./a.out")), expected, "{flags}");
    }
}

#[test]
fn an_error_after_a_newer_literal_keeps_its_position() {
    let directory = Directory::new();
    let text = "@a = global float 0.1\n@b = global { float, i8 } { float +inf, i8 oops }\n";
    directory
        .refusal("new.ll", text)
        .stderr(contains("new.ll:2:44: "))
        .stderr(contains("newer LLVM"));
    for literal in ["1.0e+39", "1.0e-50", "f0x1234", "+nan(0xZ)", "inf"] {
        let text = format!("@a = global float +inf\n@b = global float {literal}\n");
        directory.refusal("invalid.ll", text).stderr(contains("invalid.ll:2:19: "));
    }
}

#[test]
fn a_rejected_file_from_rustc_names_the_newer_llvm() {
    let directory = Directory::new();
    directory.write("empty.rs", "");
    directory.run("rustc --crate-type=lib --emit=llvm-ir,llvm-bc empty.rs");
    let text = directory.text("empty.ll") + "teleport";
    directory.refusal("new.ll", text).stderr(contains("rustc 1.")).stderr(contains("newer LLVM"));
    let mut bitcode = directory.bytes("empty.bc");
    bitcode.truncate(bitcode.len() / 8 * 4);
    directory.refusal("new.bc", bitcode).stderr(contains("newer LLVM"));
}

#[test]
fn three_address_code_under_another_name_gets_a_hint() {
    let directory = Directory::new();
    for text in ["x = a + 1\n", "# a graph\nB0: → B1\nB1:\n", "L: if x < 1 goto L\r\nreturn x"] {
        directory.write("exercise.txt", text);
        for arguments in ["exercise.txt", "explain exercise.txt", "check exercise.txt", "explain -"]
        {
            let outcome = directory.shell(&format!("ssa-llvm {arguments} < exercise.txt")).code(1);
            let output = outcome.get_output();
            let message = [&output.stdout[..], &output.stderr].concat();
            assert!(String::from_utf8_lossy(&message).contains("ends in .tac"), "{arguments}");
        }
    }
    directory.refusal("fragment.ll", "%x = add i32 1, 2\n").stderr(contains(".tac").not());
}

#[test]
fn three_address_code_has_a_size_limit() {
    let directory = Directory::new();
    let mut text = format!("return 1 #{}", " ".repeat((8 << 20) - 10));
    directory.write("large.tac", &text);
    directory.ssa_llvm("large.tac --emit tac").success().stdout(contains("return 1"));
    text.push(' ');
    directory.refusal("large.tac", text).stderr(contains("limit of 8 MiB"));
}
