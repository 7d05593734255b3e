//! Links LLVM in a build that includes the command. In any other, llvm-sys does.

use std::fs;
use std::path::Path;

use crate::clang::{self, Clang};
use crate::llvm_config::LlvmConfig;

const SHARED_LLVM: &str = "libLLVM-22.so";
const PLUGIN_ENTRY: &str = "llvmGetPassPluginInfo";

/// How the command gets LLVM.
pub enum Linking {
    /// As a shared library that is outside the linker's default path.
    Elsewhere,
    Shared,
    /// From the archives that this text names, as a linker script would.
    Static(String, Option<Clang>),
}

impl Linking {
    pub fn plan(llvm: &LlvmConfig) -> Self {
        if !linker_finds_unaided(&Path::new(&llvm.ask("--libdir")).join(SHARED_LLVM)) {
            return Self::Elsewhere;
        }
        [Clang::find(llvm), None]
            .into_iter()
            .find_map(|clang| Some(Self::Static(static_libraries(llvm, clang.as_ref())?, clang)))
            .unwrap_or(Self::Shared)
    }

    pub fn clang(&self) -> Option<&Clang> {
        if let Self::Static(_, clang) = self { clang.as_ref() } else { None }
    }

    pub fn tell_cargo(&self, llvm: &LlvmConfig, out: &Path) {
        if let Self::Elsewhere = self {
            return link_from_its_directory(llvm);
        }
        println!("cargo::rustc-link-lib=dylib=LLVM-22");
        if let Self::Static(libraries, _) = self {
            link_command_statically(libraries, out);
        }
        if self.clang().is_some() {
            // The built-in clang loads the command itself as its plugin.
            println!("cargo::rustc-link-arg-bins=-Wl,--undefined={PLUGIN_ENTRY}");
            println!("cargo::rustc-link-arg-bins=-Wl,--export-dynamic-symbol={PLUGIN_ENTRY}");
        }
    }
}

fn link_from_its_directory(llvm: &LlvmConfig) {
    let directory = llvm.ask("--libdir");
    println!("cargo::rustc-link-search=native={directory}");
    for library in llvm.ask("--link-shared --libs").split_whitespace() {
        println!("cargo::rustc-link-lib=dylib={}", library.trim_start_matches("-l"));
    }
    // The loader would not look there either.
    println!("cargo::rustc-link-arg=-Wl,-rpath,{directory}");
}

/// Whether `library` is the one that the linker's default path has under that name.
fn linker_finds_unaided(library: &Path) -> bool {
    let found = system_library(SHARED_LLVM).and_then(|path| fs::canonicalize(path).ok());
    found.is_some() && found == library.canonicalize().ok()
}

/// LLVM's archives and what they depend on, if they are installed.
fn static_libraries(llvm: &LlvmConfig, clang: Option<&Clang>) -> Option<String> {
    // inkwell's modules know how to free an execution engine, and the levels ask about the target.
    let mut question = "--link-static --libfiles passes executionengine x86 aarch64".to_owned();
    if clang.is_some() {
        question += &format!(" {}", clang::LLVM_COMPONENTS);
    }
    let answer = llvm.try_ask(&question)?;
    // Polly is a package of its own, and the built-in clang does without it.
    let archives = answer.split(' ').filter(|archive| !archive.contains("/libPolly"));
    let mut libraries = archives.collect::<Vec<_>>().join(" ");
    for archive in clang.iter().flat_map(|clang| &clang.archives) {
        libraries += &format!(" {}", archive.display());
    }
    for name in ["libz.so.1", "libzstd.so.1"] {
        libraries += &format!(" AS_NEEDED({})", system_library(name)?);
    }
    Some(libraries)
}

fn system_library(name: &str) -> Option<String> {
    let mut compiler = cc::Build::new().get_compiler().to_command();
    let answer = compiler.arg(format!("-print-file-name={name}")).output().ok()?;
    let path = String::from_utf8(answer.stdout).ok()?;
    path.starts_with('/').then(|| path.trim_end().to_owned())
}

/// The library and the plugin use the shared libLLVM, as their hosts do. The command is better off
/// with only the parts that it needs: it starts sooner, and takes 30 MB less.
fn link_command_statically(libraries: &str, out: &Path) {
    // Cargo cannot take a library away from one target. So the command's linker is shown a script
    // under the shared library's name, which it finds before the real one.
    let directory = out.join("static");
    let substitute = |name: &str, inputs: &str| {
        fs::create_dir_all(&directory)
            .and_then(|()| fs::write(directory.join(name), format!("GROUP({inputs})\n")))
            .expect("OUT_DIR is writable");
    };
    substitute(SHARED_LLVM, &format!("{libraries} AS_NEEDED(-lstdc++ -lm -lc)"));
    // Loading the C++ library is a sixth of the time of an empty file.
    if let Some(archive) = system_library("libstdc++.a") {
        substitute("libstdc++.so", &archive);
    }
    println!("cargo::rustc-link-arg-bins=-L{}", directory.display());
    // At a fixed address, the loader has none of LLVM's tables to relocate.
    println!("cargo::rustc-link-arg-bins=-no-pie");
    // LLVM's hundreds of initialisers then share a few pages.
    println!("cargo::rustc-link-arg-bins=-Wl,-z,keep-text-section-prefix");
}
