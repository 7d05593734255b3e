//! Real programs: C libraries as cargo fetched them, each with a driver of ours, and a program of
//! ours in C++ and in Rust.

use std::ffi::OsString;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use super::{llvm_tool, repository_file, stdout_of};

/// A real program. Its `main` runs a workload and prints the results. An optional argument repeats
/// the workload; the default, 1, takes a fraction of a second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Program {
    Sqlite,
    Lua,
    Zlib,
    /// Small inline functions, specialised by constant arguments.
    Lz4,
    /// Small inline functions, and SIMD intrinsics.
    Libdeflate,
    /// Small inline functions that pass structs by value.
    TreeSitter,
    /// C++ that uses the standard containers.
    Containers,
    /// Rust that uses the standard collections and iterators.
    Iterators,
    /// An audio codec: filters and transforms in floating point.
    Opus,
    /// An image codec: arithmetic on blocks of pixels.
    Webp,
    /// Hash functions, with short loops over lanes.
    Xxhash,
    /// Geometry in C++.
    Meshopt,
}

impl Program {
    /// The programs that every kind of test runs on.
    pub const ALL: [Self; 8] = [
        Self::Sqlite,
        Self::Lua,
        Self::Zlib,
        Self::Lz4,
        Self::Libdeflate,
        Self::TreeSitter,
        Self::Containers,
        Self::Iterators,
    ];

    /// More programs for `cc`, which spend their time in loops. They are built without their
    /// hand-written SIMD code, so that the compiler has that work to do.
    pub const NUMERIC: [Self; 4] = [Self::Opus, Self::Webp, Self::Xxhash, Self::Meshopt];

    pub fn name(self) -> &'static str {
        match self {
            Self::Sqlite => "sqlite",
            Self::Lua => "lua",
            Self::Zlib => "zlib",
            Self::Lz4 => "lz4",
            Self::Libdeflate => "libdeflate",
            Self::TreeSitter => "tree-sitter",
            Self::Containers => "containers",
            Self::Iterators => "iterators",
            Self::Opus => "opus",
            Self::Webp => "webp",
            Self::Xxhash => "xxhash",
            Self::Meshopt => "meshopt",
        }
    }

    pub fn is_c(self) -> bool {
        !matches!(self, Self::Containers | Self::Iterators | Self::Meshopt)
    }

    /// Every source file, the driver last. Compile them with [`Self::flags`], and link with
    /// [`Self::libraries`].
    pub fn sources(self) -> Vec<PathBuf> {
        let is_source = |path: &PathBuf| {
            let name = path.file_name().unwrap().to_string_lossy();
            (name.ends_with(".c") || name.ends_with(".cpp")) && !self.leaves_out(&name)
        };
        let mut sources: Vec<PathBuf> = self
            .directories()
            .iter()
            .flat_map(|directory| files_in(directory))
            .filter(is_source)
            .collect();
        sources.push(self.drivers().join(match self {
            Self::Containers | Self::Meshopt => "main.cpp",
            Self::Iterators => "main.rs",
            _ => "main.c",
        }));
        sources
    }

    /// Whether a file of this name belongs to another program, or to another way to build this one.
    fn leaves_out(self, name: &str) -> bool {
        let marks: &[&str] = match self {
            Self::Sqlite => &["wasm32-wasi-vfs.c"],
            Self::Lz4 => &["lz4file.c"],
            Self::TreeSitter => return name == "lib.c",
            Self::Opus => &["_demo.c", "opus_compare.c"],
            Self::Webp => &["_sse", "_avx", "_neon", "_mips", "_msa"],
            _ => &[],
        };
        marks.iter().any(|mark| name.contains(mark))
    }

    /// What clang needs besides the sources.
    pub fn flags(self) -> Vec<OsString> {
        // The drivers take in their workloads with `#embed`, and Opus has a word to say on -O0.
        let mut flags = vec!["-Wno-c23-extensions".into(), "-Wno-#pragma-messages".into()];
        flags.extend(
            self.directories().into_iter().flat_map(|directory| ["-I".into(), directory.into()]),
        );
        if self == Self::Webp {
            flags.extend(["-I".into(), self.drivers().into()]);
        }
        let macros: &[&str] = match self {
            Self::Zlib => &["HAVE_UNISTD_H"],
            Self::Opus => &["OPUS_BUILD", "VAR_ARRAYS", "HAVE_LRINTF"],
            Self::Webp => &["HAVE_CONFIG_H", "NDEBUG"],
            Self::Xxhash => &["XXH_VECTOR=XXH_SCALAR"],
            Self::Meshopt => &["MESHOPTIMIZER_NO_SIMD", "NDEBUG"],
            _ => &[],
        };
        flags.extend(macros.iter().map(|name| format!("-D{name}").into()));
        flags
    }

    /// What clang needs to link the program.
    pub fn libraries(self) -> Vec<OsString> {
        match self {
            Self::Containers | Self::Meshopt => vec!["-lstdc++".into(), "-lm".into()],
            Self::Iterators => {
                let directory = stdout_of(rustc().args(["--print", "target-libdir"]));
                let directory = directory.trim_end();
                let shared = |path: &PathBuf| path.extension().is_some_and(|end| end == "so");
                let libraries = files_in(directory.as_ref()).into_iter().filter(shared);
                libraries
                    .map(Into::into)
                    .chain([format!("-Wl,-rpath,{directory}").into()])
                    .collect()
            }
            _ => vec!["-lm".into()],
        }
    }

    /// The whole program as one module of text, as its compiler gives it without optimisation.
    /// It has no `optnone`, so that LLVM's passes work on it too.
    pub fn ir(self) -> PathBuf {
        self.link_ir("unoptimised.ll", &[])
    }

    /// As [`Self::ir`], with debug information.
    pub fn ir_with_debug_info(self) -> PathBuf {
        self.link_ir("debug.ll", &["-g"])
    }

    fn link_ir(self, name: &str, flags: &[&str]) -> PathBuf {
        self.cached(name, |result, scratch| {
            let compile = |(index, source): (usize, PathBuf)| {
                let module = scratch.join(format!("{index}.bc"));
                stdout_of(self.front_end().args(flags).arg(source).arg("-o").arg(&module));
                module
            };
            let modules = self.sources().into_iter().enumerate().map(compile);
            stdout_of(llvm_tool("llvm-link").args(modules).arg("-S").arg("-o").arg(result));
        })
    }

    /// A command that turns a source file into bitcode.
    fn front_end(self) -> Command {
        if self == Self::Iterators {
            let mut rustc = rustc();
            rustc.args(["--edition=2024", "--emit=llvm-bc", "-Cprefer-dynamic"]);
            return rustc;
        }
        let mut clang = llvm_tool("clang");
        clang.args(["-c", "-emit-llvm", "-Xclang", "-disable-O0-optnone"]).args(self.flags());
        clang
    }

    /// [`Self::ir`] after `opt -passes=PASSES`, as text.
    pub fn ir_after(self, passes: &str) -> PathBuf {
        let input = self.ir();
        self.cached(&format!("{passes}.ll"), |result, _| {
            let mut opt = llvm_tool("opt");
            stdout_of(opt.args(["-S", "-passes", passes]).arg(input).arg("-o").arg(result));
        })
    }

    /// What the program prints when plain clang builds it.
    pub fn expected_output(self) -> String {
        let input = self.ir();
        let output = self.cached("output.txt", |result, scratch| {
            let program = scratch.join(self.name());
            stdout_of(llvm_tool("clang").arg(input).args(self.libraries()).arg("-o").arg(&program));
            fs::write(result, stdout_of(&mut Command::new(program))).unwrap();
        });
        fs::read_to_string(output).unwrap()
    }

    /// Where the library's sources and headers are.
    fn directories(self) -> Vec<PathBuf> {
        let within = |package: &str, directories: &[&str]| -> Vec<PathBuf> {
            directories.iter().map(|directory| crate_directory(package).join(directory)).collect()
        };
        match self {
            Self::Sqlite => within("libsqlite3-sys", &["sqlite3"]),
            Self::Lua => within("lua-src", &["lua-5.4.9"]),
            Self::Zlib => within("libz-sys", &["src/zlib"]),
            Self::Lz4 => within("lz4-sys", &["liblz4/lib"]),
            Self::Libdeflate => within(
                "libdeflate-sys",
                &["libdeflate", "libdeflate/lib", "libdeflate/lib/arm", "libdeflate/lib/x86"],
            ),
            Self::TreeSitter => {
                [within("tree-sitter", &["include", "src"]), within("tree-sitter-json", &["src"])]
                    .concat()
            }
            Self::Opus => within(
                "audiopus_sys",
                &["opus/include", "opus/src", "opus/celt", "opus/silk", "opus/silk/float"],
            ),
            Self::Webp => within(
                "libwebp-sys",
                &[
                    "vendor",
                    "vendor/sharpyuv",
                    "vendor/src/dec",
                    "vendor/src/dsp",
                    "vendor/src/enc",
                    "vendor/src/utils",
                ],
            ),
            Self::Xxhash => within("xxhash-c-sys", &["src/c"]),
            Self::Meshopt => within("meshopt", &["vendor/src"]),
            Self::Containers | Self::Iterators => Vec::new(),
        }
    }

    fn drivers(self) -> PathBuf {
        repository_file("tests/support/drivers").join(self.name())
    }

    /// The file that `make(result, scratch_directory)` writes, made once for all tests and processes.
    fn cached(self, name: &str, make: impl FnOnce(&Path, &Path)) -> PathBuf {
        let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!(
            "{}-{:016x}",
            self.name(),
            self.fingerprint()
        ));
        fs::create_dir_all(&directory).unwrap();
        let lock = File::create(directory.join(format!("{name}.lock"))).unwrap();
        lock.lock().unwrap();
        let result = directory.join(name);
        if !result.exists() {
            let scratch = tempfile::tempdir_in(&directory).unwrap();
            let draft = scratch.path().join(name);
            make(&draft, scratch.path());
            fs::rename(draft, &result).unwrap();
        }
        result
    }

    /// Changes whenever a cached file would: with the sources, the compiler, this file or the driver.
    fn fingerprint(self) -> u64 {
        let mut hasher = DefaultHasher::new();
        (self.directories(), env!("SSA_LLVM_LLVM_VERSION")).hash(&mut hasher);
        (include_str!("programs.rs"), include_str!("drivers/common.h")).hash(&mut hasher);
        files_in(&self.drivers()).iter().for_each(|file| fs::read(file).ok().hash(&mut hasher));
        if self == Self::Iterators {
            stdout_of(rustc().arg("--version")).hash(&mut hasher);
        }
        hasher.finish()
    }
}

/// The compiler that belongs to the cargo that built the tests.
fn rustc() -> Command {
    Command::new(Path::new(env!("CARGO")).with_file_name("rustc"))
}

pub(super) fn files_in(directory: &Path) -> Vec<PathBuf> {
    let mut files: Vec<_> =
        fs::read_dir(directory).unwrap().map(|file| file.unwrap().path()).collect();
    files.sort();
    files
}

/// Where cargo unpacked a dependency. Asking makes cargo fetch it.
fn crate_directory(name: &str) -> PathBuf {
    static METADATA: LazyLock<serde_json::Value> = LazyLock::new(|| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["metadata", "--format-version=1"]).current_dir(repository_file(""));
        serde_json::from_str(&stdout_of(&mut cargo)).unwrap()
    });
    let packages = METADATA["packages"].as_array().unwrap();
    let package = packages.iter().find(|package| package["name"] == name).unwrap();
    Path::new(package["manifest_path"].as_str().unwrap()).parent().unwrap().to_owned()
}
