//! A scratch directory in which a test types commands, as a user would.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use assert_cmd::assert::Assert;
use predicates::str::contains;
use tempfile::TempDir;

use crate::CHOICE;
use crate::support::{build_plugin, command, repository_file};

/// It starts with `in.ll`, which is [`CHOICE`], and `collatz.c`.
pub struct Directory {
    work: TempDir,
    /// The commands' `TMPDIR`.
    temporary: TempDir,
    /// Where a shell finds `ssa-llvm`.
    bin: PathBuf,
    /// Set in that shell.
    variables: Vec<(&'static str, &'static str)>,
}

impl Directory {
    pub fn new() -> Self {
        let work = TempDir::with_prefix("with space ").unwrap();
        let bin = build_plugin().parent().unwrap().to_owned();
        let directory =
            Self { work, temporary: TempDir::new().unwrap(), bin, variables: Vec::new() };
        directory.write("in.ll", CHOICE);
        directory.write("collatz.c", fs::read(repository_file("examples/collatz.c")).unwrap());
        directory
    }

    /// One whose shell takes `ssa-llvm` from the directory `bin`.
    pub fn preferring(self, bin: &Path) -> Self {
        Self { bin: bin.to_owned(), ..self }
    }

    /// One in which `ssa-llvm cc` always runs the installed clang.
    pub fn without_built_in_clang(self) -> Self {
        Self { variables: vec![("SSA_LLVM_EXTERNAL_CLANG", "1")], ..self }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.work.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    /// The names in the directory, sorted.
    pub fn names(&self) -> Vec<String> {
        names_in(self.work.path())
    }

    /// What the commands have left among the temporary files.
    pub fn litter(&self) -> Vec<String> {
        names_in(self.temporary.path())
    }

    /// A shell that finds the command under test and LLVM's tools first.
    pub fn process(&self, script: &str) -> Command {
        let ours = self.bin.display();
        let path = format!("{ours}:{}:{}", env!("SSA_LLVM_BINDIR"), env::var("PATH").unwrap());
        let mut bash = Command::new("bash");
        bash.args(["-eo", "pipefail", "-c", script]).current_dir(self.work.path());
        bash.env("PATH", path).env("TMPDIR", self.temporary.path()).env("LC_ALL", "C");
        bash.envs(self.variables.iter().copied());
        bash
    }

    /// Runs a script in that shell.
    #[track_caller]
    pub fn shell(&self, script: &str) -> Assert {
        assert_cmd::Command::from_std(self.process(script)).assert()
    }

    /// Runs the command under test by itself. `arguments` are split as a shell would.
    #[track_caller]
    pub fn ssa_llvm(&self, arguments: &str) -> Assert {
        let mut command = command();
        command.args(shlex::split(arguments).unwrap()).current_dir(self.work.path());
        command.env("TMPDIR", self.temporary.path()).assert()
    }

    /// The standard output of a script that must succeed.
    #[track_caller]
    pub fn run(&self, script: &str) -> String {
        String::from_utf8_lossy(&self.shell(script).success().get_output().stdout).into_owned()
    }

    /// Has the command refuse the file `name`. It must name the file, and harm nothing.
    #[track_caller]
    pub fn refusal(&self, name: &str, contents: impl AsRef<[u8]>) -> Assert {
        self.write(name, &contents);
        self.write("out.ll", "precious");
        let names = self.names();
        let refusal = self.ssa_llvm(&format!("{name} -o out.ll")).code(1);
        self.ssa_llvm(&format!("{name} -o {name}")).code(1);
        assert_eq!(self.text("out.ll"), "precious");
        assert!(self.bytes(name) == contents.as_ref());
        assert_eq!(self.names(), names);
        refusal.stderr(contains(format!("ssa-llvm: error: {name}:")))
    }
}

fn names_in(directory: &Path) -> Vec<String> {
    let name = |entry: fs::DirEntry| entry.file_name().to_string_lossy().into_owned();
    let mut names: Vec<_> =
        fs::read_dir(directory).unwrap().map(Result::unwrap).map(name).collect();
    names.sort();
    names
}
