//! Compiles the C++ shim against headers that are generated from its Rust side.
//!
//! Each file `src/llvm/PATH.rs` that has `extern "C"` functions gets a header `rust/PATH.h`. It
//! declares them, and the file's `#[repr]` types that they use, in the namespace `rust`. The shim
//! defines them as `rust::name`, which compiles only if the two sides agree.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs};

use cbindgen::{Builder, Config};

use crate::llvm_config::LlvmConfig;
use crate::sources;

/// A header has the path of its source under `src/llvm`, or else under `src`.
const RUST_SIDE: [&str; 2] = ["src/llvm", "src/plugin"];
const SHIM: &str = "src/llvm/shim";
const LIBRARY: &str = "ssa_llvm_shim";

/// `parts` are the shim's optional directories, each with whether it is enabled.
pub fn compile(llvm: &LlvmConfig, out: &Path, parts: &[(&str, bool)]) {
    let root = env::current_dir().expect("cargo starts us in the package");
    let mut build = cc::Build::new();
    // NDEBUG: the inline functions in LLVM's headers must match its release build.
    build.cpp(true).debug(false).define("NDEBUG", None).include(root.join(SHIM));
    // A function that has lost its `rust::` would be a new one, which nothing checks.
    build.flag("-Werror=missing-declarations");
    for flag in llvm.ask("--cxxflags").split_whitespace() {
        match flag.strip_prefix("-I") {
            Some(directory) => build.flag("-isystem").flag(directory),
            None => build.flag(flag),
        };
    }
    let is_disabled = |source: &Path| {
        let is_in = |directory: &str| source.starts_with(Path::new(SHIM).join(directory));
        parts.iter().any(|&(directory, is_enabled)| is_in(directory) && !is_enabled)
    };
    let sources = files(SHIM, "cpp").filter(|source| !is_disabled(source));

    // The build script runs after any change to the sources, and most leave the shim as it is.
    let settings =
        (format!("{:?}", build.get_compiler().to_command()), parts, llvm.ask("--version"));
    let inputs = sources::files(SHIM).chain(rust_side()).chain([file!().into()]);
    let stamp = sources::hash(inputs, settings).to_string();
    let stamp_file = out.join("shim.stamp");
    if !fs::read_to_string(&stamp_file).is_ok_and(|last| last == stamp) {
        fs::write(&stamp_file, "").expect("OUT_DIR is writable");
        generate_headers(&out.join("rust"));
        build.files(write_translation_units(sources, out));
        // Each set of features has another `out`. As long as no command names it for its headers,
        // a compiler cache serves them all from one compilation.
        env::set_current_dir(out).expect("OUT_DIR exists");
        build.include(".").cargo_metadata(false).compile(LIBRARY);
        env::set_current_dir(root).expect("the package is still there");
        fs::write(stamp_file, stamp).expect("OUT_DIR is writable");
    }
    println!("cargo::rustc-link-search=native={}", out.display());
    println!("cargo::rustc-link-lib=static={LIBRARY}");
    println!("cargo::rustc-link-lib=stdc++");
}

/// Writes one translation unit for each directory of `sources`, and returns their names in `out`.
/// Parsing LLVM's headers once for each source would take most of the build.
fn write_translation_units(sources: impl Iterator<Item = PathBuf>, out: &Path) -> Vec<PathBuf> {
    let mut units: BTreeMap<PathBuf, String> = BTreeMap::new();
    for source in sources {
        let directory = source.parent().and_then(Path::file_name).expect("it is in a directory");
        let path = source.strip_prefix(SHIM).expect("it was found there");
        let unit = units.entry(Path::new(directory).with_extension("unit.cpp")).or_default();
        *unit += &format!("#include \"{}\"\n", path.display());
    }
    for (name, text) in &units {
        fs::write(out.join(name), text).expect("OUT_DIR is writable");
    }
    units.into_keys().collect()
}

/// The files that get a header.
fn rust_side() -> impl Iterator<Item = PathBuf> {
    let text = |source: &PathBuf| fs::read_to_string(source).expect("the sources are readable");
    RUST_SIDE
        .into_iter()
        .flat_map(|directory| files(directory, "rs"))
        .filter(move |source| text(source).contains("extern \"C\""))
}

fn generate_headers(directory: &Path) {
    if directory.exists() {
        fs::remove_dir_all(directory).expect("OUT_DIR is writable");
    }
    for source in rust_side() {
        let path = source
            .strip_prefix(RUST_SIDE[0])
            .or(source.strip_prefix("src"))
            .expect("it was found there");
        let header = directory.join(path).with_extension("h");
        generator().with_src(&source).generate().expect("it is valid Rust").write_to_file(header);
    }
}

fn generator() -> Builder {
    Builder::new()
        .with_config(Config { usize_is_size_t: true, ..Config::default() })
        .with_pragma_once(true)
        .with_no_includes()
        .with_include("llvm_types.h")
        .with_namespace("rust")
        .with_documentation(false)
}

fn files(directory: &str, extension: &str) -> impl Iterator<Item = PathBuf> {
    sources::files(directory)
        .filter(move |path| path.extension().is_some_and(|end| end == extension))
}
